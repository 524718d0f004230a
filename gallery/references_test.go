package gallery_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/gallery"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/spectral"
)

// checkAgainstReference holds our value to one from another method, and so closely that
// both get the same verdict. Only the output of a particular approximation may go without.
func checkAgainstReference(t *testing.T, exhibit string, row gallery.Row) {
	t.Helper()
	want, ok := reference(t, exhibit, row)
	if !ok {
		if row.Known != nil && !strings.HasPrefix(exhibit, "horfelt-table-5") && exhibit != "kwok-hazard-bounds" {
			t.Errorf("%s differs, and has no reference", row.Label)
		}
		return
	}
	margin := math.Abs(math.Abs(want-row.Printed) - row.Tolerance)
	cases.Near(t, row.Label, row.Ours, want, min(margin, 2e-7*max(1, math.Abs(want))))
	if row.Known != nil {
		cases.Near(t, row.Label+", as recorded", row.Known.Expected, want, row.Known.Within)
	}
}

func reference(t *testing.T, exhibit string, row gallery.Row) (value float64, ok bool) {
	reads := func(format string, into ...any) bool {
		_, err := fmt.Sscanf(row.Label+"\n", format+"\n", into...)
		return err == nil
	}
	var strike, vol, dates, level, mu float64
	var name string
	switch {
	case row.Label == "no boundaries, real part":
		return real(cmplx.Sqrt(1 / cmplx.Cos(1+1i))), true
	case row.Label == "no boundaries, imaginary part":
		return imag(cmplx.Sqrt(1 / cmplx.Cos(1+1i))), true
	case reads("K=%g σ=%g m=%g H=%g %s", &strike, &vol, &dates, &level, &name):
		m := market{start: 110, strike: strike, rate: 0.1, carry: 0.1, vol: vol, horizon: 0.2}
		if dates == 250 {
			m.horizon = 1
		}
		return m.upAndOut(name, level, dates), true
	case reads("H=%g continuous", &level):
		return market{100, 100, 0.1, 0.1, 0.3, 0.2}.between(level, 100, math.Inf(1)), true
	case reads("S=%g proportional step", &level):
		p := cases.Parse(t, `{"model": "gbm", "start": 1, "rate": 0.05, "vol": 0.6, "horizon": 0.5,
			"payoff": "call(100)", "potential": "26.34*(x < 95)"}`)
		p.Start = level
		return cases.Solve(t, p, spectral.Scheme{}, corridor.Options{Tol: 1e-8}).Value, true
	case exhibit == "ishitani-2017":
		greek, rest, _ := strings.Cut(row.Label, " μ=")
		if _, err := fmt.Sscanf(rest, "%g %s", &mu, &name); err != nil {
			t.Fatal(err)
		}
		total, interior := ishitani(greek, mu)
		return map[string]float64{"direct": total, "chain": total, "I": interior, "B⁻": interior - total}[name], true
	}
	return 0, false
}

func cdf(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

type market struct{ start, strike, rate, carry, vol, horizon float64 }

// between values x − strike, paid if x ends between lo and hi and never met the barrier, by reflection.
func (m market) between(barrier, lo, hi float64) float64 {
	deviation := m.vol * math.Sqrt(m.horizon)
	above := func(start, level float64) float64 {
		forward := start * math.Exp(m.carry*m.horizon)
		d := math.Log(forward/level)/deviation + deviation/2
		return forward*cdf(d) - m.strike*cdf(d-deviation)
	}
	free := func(start float64) float64 { return above(start, lo) - above(start, hi) }
	image := math.Pow(barrier/m.start, 2*m.carry/(m.vol*m.vol)-1) * free(barrier*barrier/m.start)
	return math.Exp(-m.rate*m.horizon) * (free(m.start) - image)
}

func (m market) upAndOut(column string, barrier, dates float64) float64 {
	const overshoot = 0.5825971579390107 // −ζ(½)/√(2π)
	shifted := barrier * math.Exp(overshoot*m.vol*math.Sqrt(m.horizon/dates))
	switch column {
	case "continuous":
		return m.between(barrier, m.strike, barrier)
	case "horfelt":
		return m.between(shifted, m.strike, barrier)
	case "bgk":
		return m.between(shifted, m.strike, shifted)
	}
	return m.onDates(barrier, dates)
}

// onDates values an up-and-out call by Gauss quadrature in the log price, date by date.
func (m market) onDates(barrier, dates float64) float64 {
	const order = 10
	dt := m.horizon / dates
	deviation, drift := m.vol*math.Sqrt(dt), (m.carry-m.vol*m.vol/2)*dt
	kink := math.Log(m.strike / m.start)
	var nodes, weights []float64
	for _, part := range [][2]float64{{kink - 6*m.vol*math.Sqrt(m.horizon), kink}, {kink, math.Log(barrier / m.start)}} {
		edges := floats.Span(make([]float64, int((part[1]-part[0])/(3*deviation))+2), part[0], part[1])
		for i := 1; i < len(edges); i++ {
			x, w := make([]float64, order), make([]float64, order)
			quad.Legendre{}.FixedLocations(x, w, edges[i-1], edges[i])
			nodes, weights = append(nodes, x...), append(weights, w...)
		}
	}
	from := func(x float64) (row []float64) {
		for j, y := range nodes {
			z := (y - x - drift) / deviation
			row = append(row, weights[j]*max(math.Exp(-z*z/2), 1e-100)/(deviation*math.Sqrt(2*math.Pi)))
		}
		return row
	}
	var matrix [][]float64
	values, next := make([]float64, len(nodes)), make([]float64, len(nodes))
	for i, x := range nodes {
		matrix, values[i] = append(matrix, from(x)), max(m.start*math.Exp(x)-m.strike, 0)
	}
	for range int(dates) - 1 {
		for i, row := range matrix {
			next[i] = floats.Dot(row, values)
		}
		values, next = next, values
	}
	return math.Exp(-m.rate*m.horizon) * floats.Dot(from(0), values)
}

// ishitani returns a derivative of the closed-form price, and its part I: the change in the
// payoff of a fixed path of W, against the density of the paths that survive.
func ishitani(greek string, mu float64) (total, interior float64) {
	const start, strike, barrier, vol, horizon = 100, 105, 95.0, 0.15, 0.75
	price := func(h float64) float64 {
		m := market{start, strike, 0, mu, vol, horizon}
		if greek == "vega" {
			m.vol *= 1 + h
		} else {
			m.start *= 1 + h
		}
		return m.between(barrier, strike, math.Inf(1))
	}
	const h = 1e-4
	total = (8*(price(h)-price(-h)) - (price(2*h) - price(-2*h))) / (12 * h)
	total /= map[string]float64{"vega": vol, "delta": start}[greek]

	variance, mean, wall := vol*vol*horizon, (mu-vol*vol/2)*horizon, math.Log(barrier/start)
	interior = quad.Fixed(func(y float64) float64 {
		density := math.Exp(-(y-mean)*(y-mean)/(2*variance)) / math.Sqrt(2*math.Pi*variance)
		density *= -math.Expm1(2 * wall * (y - wall) / variance)
		if greek == "vega" {
			return density * start * math.Exp(y) * ((y-mean)/vol - vol*horizon)
		}
		return density * math.Exp(y)
	}, math.Log(1.0*strike/start), 2, 200, nil, 0)
	return total, interior
}
