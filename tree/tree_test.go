package tree_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/tree"
)

var call = corridor.Problem{Model: process.GBM{Vol: fn.Const(0.25), Rate: fn.Const(0.1)}, Start: 95, Horizon: 1, Payoff: fn.Call(100), Lower: fn.Const(90)}

var repaired = []corridor.Scheme{tree.Binomial{BoyleLau: true}, tree.Binomial{DermanKani: true}, tree.Trinomial{}}

// counted values the call on the plain tree by counting paths, with the reflection principle.
func counted(n int) (value float64) {
	dt := 1 / float64(n)
	u := math.Exp(0.25 * math.Sqrt(dt))
	up, depth := (math.Exp(0.1*dt)-1/u)/(u-1/u), int(math.Ceil(math.Log(95.0/90)/math.Log(u)))
	choose := func(k int) float64 {
		if k > n {
			return 0
		}
		return combin.GeneralizedBinomial(float64(n), float64(k))
	}
	for k := range n + 1 {
		if payoff := 95*math.Pow(u, float64(2*k-n)) - 100; payoff > 0 {
			value += (choose(k) - choose(k+depth)) * math.Pow(up, float64(k)) * math.Pow(1-up, float64(n-k)) * payoff
		}
	}
	return math.Exp(-0.1) * value
}

func TestThePlainTreeCountsPaths(t *testing.T) {
	for _, n := range []int{1, 2, 3, 25, 86, 100, 341, 343} {
		cases.Near(t, fmt.Sprint("n = ", n), cases.Solve(t, call, tree.Binomial{}, corridor.Options{N: n}).Value, counted(n), 1e-10)
	}
}

func TestBoyleAndLauRaiseTheSteps(t *testing.T) {
	// m²σ²T/ln²(95/90) is 21.4, 85.5, 192.4 and 342.1.
	for asked, want := range map[int]int{1: 21, 21: 21, 22: 85, 100: 192, 342: 342} {
		r := cases.Solve(t, call, tree.Binomial{BoyleLau: true}, corridor.Options{N: asked})
		if cases.Near(t, "the value", r.Value, counted(want), 1e-10); r.N != want {
			t.Errorf("%d steps became %d, not %d", asked, r.N, want)
		}
	}
}

// typical returns the mean error at ten resolutions from n to 2n.
func typical(t *testing.T, p corridor.Problem, s corridor.Scheme, exact float64, n int) (mean float64) {
	for k := range 10 {
		mean += math.Abs(cases.Solve(t, p, s, corridor.Options{N: n + k*n/10 + k%2}).Value-exact) / 10
	}
	return mean
}

func TestTheRepairsHaveOrderOne(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const gbm = `"model": "gbm", "start": 100, "rate": 0.05, "dividend": 0.02, "vol": 0.25, "horizon": 1, `
	for keys, takers := range map[string][]corridor.Scheme{
		gbm + `"payoff": "put(105)", "upper": 118, "rebate": 3`:                                                             repaired,
		gbm + `"payoff": "call(100)", "lower": 85, "knock": "in", "rebate": 1`:                                              repaired,
		gbm + `"payoff": "call(95)", "lower": 83, "upper": 131, "rebate_upper": 5`:                                          repaired[1:],
		gbm + `"payoff": "put(105)", "lower": 71, "upper": 117, "rebate_lower": 5`:                                          repaired[1:],
		gbm + `"payoff": "call(120)", "lower": 115, "window": [0.5, 1]`:                                                     repaired[:1],
		gbm + `"payoff": "call(100)", "lower": 82, "window": [0, 0.5]`:                                                      repaired,
		`"model": "brownian", "start": 0, "drift": "0.5 - t", "vol": "1 + t", "horizon": 2, "upper": 1.5, "potential": 0.1`: repaired,
	} {
		p := cases.Parse(t, "{"+keys+"}")
		exact := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-8}).Value
		for _, s := range takers {
			// At small n the errors of the barrier and the strike may cancel, so the ratio starts beyond that.
			coarse, fine := typical(t, p, s, exact, 400), typical(t, p, s, exact, 6400)
			if order := math.Log(coarse/fine) / math.Log(16); order < 0.75 || fine > 5e-4 {
				t.Errorf("%s on %s has order %.2f, and is off by %.1e", s.Name(), keys, order, fine)
			}
		}
	}
}

func TestInterpolationOnAMovingBoundaryHasOrderThreeQuarters(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	// The plain tree's boundary climbs a stair every √n steps, and each climb disturbs it like 1/√steps.
	p := call
	p.Lower = fn.OfT(func(t float64) float64 { return 80 + 15*t })
	exact := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-8}).Value
	s := tree.Binomial{DermanKani: true}
	cases.Near(t, "the order", math.Log(typical(t, p, s, exact, 200)/typical(t, p, s, exact, 3200))/math.Log(16), 0.75, 0.15)
}

func TestDatesLeaveOrderOneHalf(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	p := call
	p.Dates, p.Rebate = []float64{0.21, 0.5, 0.77, 1}, fn.Const(1)
	exact := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-8}).Value
	for _, s := range []corridor.Scheme{tree.Binomial{}, tree.Trinomial{}} {
		cases.Near(t, s.Name(), math.Log(typical(t, p, s, exact, 80)/typical(t, p, s, exact, 1280))/math.Log(16), 0.5, 0.2)
	}
}

func TestGreeksComeFromTheNodes(t *testing.T) {
	for _, start := range []float64{91, 95, 110} {
		p := call
		p.Start = start
		wanted := []greeks.Greek{greeks.Delta, greeks.Gamma, greeks.Theta}
		_, exact, err := greeks.SolveFor(t.Context(), p, schemes.Auto{}, corridor.Options{}, wanted...)
		for _, s := range repaired {
			_, g, failure := greeks.SolveFor(t.Context(), p, s, corridor.Options{N: 4000}, wanted...)
			if err != nil || failure != nil {
				t.Fatal(err, failure)
			}
			for i, name := range wanted {
				cases.Near(t, fmt.Sprint(s.Name(), " ", name, " at ", start), g.Get(name), exact.Get(name), [...]float64{3e-3, 1e-3, 3e-2}[i])
			}
		}
	}
}

func TestGreeksWhereTheTrinomialNeverStays(t *testing.T) {
	// With 400 steps the stretch is exactly 1. The value is erf((1 − x)/√2).
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1)}
	result, g, err := greeks.Solve(t.Context(), p, tree.Trinomial{}, corridor.Options{N: 400})
	if err != nil || len(result.Warnings) != 1 {
		t.Fatal(err, result.Warnings)
	}
	gamma := -2 * math.Exp(-0.5) / math.Sqrt(2*math.Pi)
	cases.Near(t, "gamma", g.Gamma, gamma, 3e-3)
	cases.Near(t, "theta", g.Theta, -gamma/2, 3e-3)
}

func TestARareKnockInComesFromOneTree(t *testing.T) {
	p := call
	p.Lower, p.KnockIn = fn.Const(60), true
	exact := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-9}).Value
	for _, s := range repaired {
		cases.Near(t, s.Name(), cases.Solve(t, p, s, corridor.Options{N: 500}).Value, exact, exact/10)
	}
}

func TestRefusals(t *testing.T) {
	curved, dated, drifting := call, call, call
	curved.Lower = fn.OfT(func(t float64) float64 { return 90 - t })
	dated.Dates = corridor.EvenDates(4, 1)
	drifting.Model = process.GBM{Vol: fn.Const(0.01), Rate: fn.Const(0.5)}
	for _, c := range []struct {
		p    corridor.Problem
		s    corridor.Scheme
		n    int
		want string
	}{
		{curved, tree.Trinomial{}, 100, "flat boundary"},
		{curved, tree.Binomial{BoyleLau: true}, 100, "flat boundary"},
		{dated, tree.Binomial{DermanKani: true}, 100, "continuous monitoring"},
		{drifting, tree.Binomial{}, 100, "a chance is negative"},
		{call, tree.Trinomial{}, 21, "raise n to 22"},
		{call, tree.Binomial{}, 1 << 20, "limit on work"},
		{call, tree.Binomial{}, 1 << 21, "its limit is"},
	} {
		if err := corridor.Check(c.p, c.s, corridor.Options{N: c.n}); !errors.Is(err, corridor.ErrUnsupported) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gave %v, not %q", c.s.Name(), err, c.want)
		}
	}
	if _, err := corridor.Solve(t.Context(), call, tree.Trinomial{}, corridor.Options{Tol: 0.1}); !errors.Is(err, corridor.ErrTolerance) {
		t.Errorf("a tolerance gave %v", err)
	}
}

func ExampleBinomial() {
	p := corridor.Problem{Model: process.GBM{Vol: fn.Const(0.25), Rate: fn.Const(0.1)}, Start: 95, Horizon: 1, Payoff: fn.Call(100), Lower: fn.Const(90)}
	for _, s := range []tree.Binomial{{}, {BoyleLau: true}} {
		result, err := corridor.Solve(context.Background(), p, s, corridor.Options{N: 100})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d steps: %.2f\n", result.N, result.Value)
	}
	// Output:
	// 100 steps: 7.50
	// 192 steps: 6.01
}
