package markovchain_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/markovchain"
)

// plainChain is equations (6) to (8) of the paper with dense rows and an exponential for
// each term, on the nodes of the given chain, for an upper wall and perhaps a lower one.
type plainChain struct {
	lower, upper func(t float64) float64
	// drift returns μ and its derivatives in t, x and xx.
	drift     func(t, x float64) [4]float64
	potential func(x float64) float64
}

func (c plainChain) entry(t, dt, x, y float64) float64 {
	mu := c.drift(t, x)
	mean, variance := (mu[0]+dt/2*(mu[1]+mu[0]*mu[2]+mu[3]/2))*dt, math.Pow(1+dt/2*mu[2], 2)*dt
	density := math.Exp(-(y-x-mean)*(y-x-mean)/(2*variance)) / math.Sqrt(2*math.Pi*variance)
	bridge := 1 - math.Exp(-2/dt*(c.upper(t)-x)*(c.upper(t+dt)-y)) - math.Exp(-2/dt*(c.lower(t)-x)*(c.lower(t+dt)-y))
	return density * bridge * math.Exp(-dt/2*(c.potential(x)+c.potential(y)))
}

// value follows the paper to the letter, with γ = 2, δ = 0 and a payoff of 1.
func (c plainChain) value(n int) float64 {
	dt := 1 / float64(n)
	lattice := func(k int) (nodes []float64, h float64) {
		lower, upper, unit := c.lower(float64(k)*dt), c.upper(float64(k)*dt), math.Sqrt(dt)
		if k == n {
			unit = dt
		}
		cells := math.Floor(2 * (upper - lower) / unit)
		for j := 1.0; j < cells; j++ {
			nodes = append(nodes, upper-j*(upper-lower)/cells)
		}
		return nodes, (upper - lower) / cells
	}
	sources, h := lattice(n)
	values := make([]float64, len(sources))
	for j := range values {
		values[j] = 1
	}
	for k := n - 1; k >= 0; k-- {
		targets, spacing := []float64{0}, 0.0
		if k > 0 {
			targets, spacing = lattice(k)
		}
		// The walls are evaluated once a step, as anyone would.
		t, frozen := float64(k)*dt, c
		walls := [4]float64{c.lower(t), c.lower(t + dt), c.upper(t), c.upper(t + dt)}
		pick := func(start, end float64) func(float64) float64 {
			return func(s float64) float64 {
				if s == t {
					return start
				}
				return end
			}
		}
		frozen.lower, frozen.upper = pick(walls[0], walls[1]), pick(walls[2], walls[3])
		next := make([]float64, len(targets))
		for i, x := range targets {
			for j, y := range sources {
				next[i] += frozen.entry(t, dt, x, y) * h * values[j]
			}
		}
		sources, values, h = targets, next, spacing
	}
	return values[0]
}

func plainDaniels() plainChain {
	return plainChain{
		lower:     func(float64) float64 { return -7 },
		upper:     func(t float64) float64 { return 0.5 - t*math.Log(0.25*(1+math.Sqrt(1+8*math.Exp(-1/t)))) },
		drift:     func(_, _ float64) [4]float64 { return [4]float64{} },
		potential: func(float64) float64 { return 0 },
	}
}

func TestEntriesAreThePapersFormulas(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 0, "horizon": 1, "drift": "sin(x)*(1 + t)",
		"lower": "-2 + 0.3*t^2", "upper": "1.5 + 0.2*sin(3*t)", "potential": "x^2"}`)
	plain := plainChain{
		lower: func(t float64) float64 { return -2 + 0.3*t*t },
		upper: func(t float64) float64 { return 1.5 + 0.2*math.Sin(3*t) },
		drift: func(t, x float64) [4]float64 {
			return [4]float64{math.Sin(x) * (1 + t), math.Sin(x), math.Cos(x) * (1 + t), -math.Sin(x) * (1 + t)}
		},
		potential: func(x float64) float64 { return x * x },
	}
	const n = 20
	chain, err := markovchain.Scheme{}.Chain(context.Background(), p, n)
	if err != nil {
		t.Fatal(err)
	}
	for k, step := range chain.Steps[:n-1] {
		h := step.Columns[1] - step.Columns[0]
		for i, x := range step.Rows {
			for j, y := range step.Columns {
				cases.Near(t, "entry", step.Re.At(i, j), h*plain.entry(float64(k)/n, 1.0/n, x, y), 1e-9)
			}
		}
	}
}

// The paper's last slice has n nodes and an error of its own, of order n⁻², where ours has
// Gauss panels. So the two differ by a multiple of n⁻², and meet in the limit.
func TestFastAndPlainVersionsShareTheirLimit(t *testing.T) {
	c := cases.Get(t, "continuous/daniels")
	gap := func(n int) float64 {
		return plainDaniels().value(n) - cases.Solve(t, c.Problem, markovchain.Scheme{}, corridor.Options{N: n}).Value
	}
	cases.Near(t, "the plain error at n = 32", c.Value-plainDaniels().value(32), 4.6e-5, 5e-7)
	cases.Near(t, "the ratio of the gaps", gap(32)/gap(64), 4, 0.1)
}

// BenchmarkAgainstPlain reports how many times faster the scheme is than the formulas
// written plainly, on Daniels' boundary at n = 256.
func BenchmarkAgainstPlain(b *testing.B) {
	p, began := cases.Get(b, "continuous/daniels").Problem, time.Now()
	plainDaniels().value(256)
	plain := time.Since(began)
	for b.Loop() {
		cases.Solve(b, p, markovchain.Scheme{}, corridor.Options{N: 256})
	}
	b.ReportMetric(plain.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "×plain")
}
