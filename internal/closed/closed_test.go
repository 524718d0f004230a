package closed_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/closed"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/spectral"
)

func TestBlackScholesAndItsGreeks(t *testing.T) {
	const spot, strike, rate, vol, horizon = 90.0, 100.0, 0.05, 0.3, 2.0
	root := vol * math.Sqrt(horizon)
	d1 := (math.Log(spot/strike)+rate*horizon)/root + root/2
	cdf := func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	density, cash := math.Exp(-d1*d1/2)/math.Sqrt(2*math.Pi), strike*math.Exp(-rate*horizon)*cdf(d1-root)
	want := closed.Figures{Value: spot*cdf(d1) - cash, Delta: cdf(d1), Gamma: density / (spot * root), Vega: spot * density * root / vol,
		Rho: horizon * cash, Theta: -spot*density*root/(2*horizon) - rate*cash}
	got, _, ok := closed.Solve(corridor.Problem{Model: process.GBM{Vol: fn.Const(vol), Rate: fn.Const(rate)}, Start: spot, Horizon: horizon, Payoff: fn.Call(strike)}, 0)
	if !ok {
		t.Fatal("it declined")
	}
	compare(t, "a call", got, want, 1e-13)
}

func compare(t *testing.T, what string, got, want closed.Figures, tol float64) {
	t.Helper()
	for name, pair := range map[string][2]float64{"value": {got.Value, want.Value}, "delta": {got.Delta, want.Delta}, "gamma": {got.Gamma, want.Gamma},
		"vega": {got.Vega, want.Vega}, "rho": {got.Rho, want.Rho}, "theta": {got.Theta, want.Theta}} {
		if !math.IsNaN(pair[1]) {
			cases.Near(t, name+" of "+what, pair[0], pair[1], tol*max(1, math.Abs(pair[1])))
		}
	}
}

// contract draws a standard one.
func contract(r *rand.Rand) string {
	between := func(lo, hi float64) float64 { return math.Round(1e3*(lo+(hi-lo)*r.Float64())) / 1e3 }
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	model := pick(fmt.Sprintf(`"gbm", "vol": %g, "rate": %g, "dividend": %g`, between(0.05, 0.6), between(-0.03, 0.1), between(0, 0.05)),
		fmt.Sprintf(`"brownian", "vol": %g, "drift": %g, "potential": %g`, between(5, 40), between(-20, 20), between(-0.1, 0.2)))
	lower, upper := fmt.Sprintf(`, "lower": %g`, between(60, 99)), fmt.Sprintf(`, "upper": %g`, between(101, 160))
	payoff := pick("call(K)", "put(K)", "x > K", "min(call(K), 7)", "abs(x - K)/2 + 1", "x < K ? x : 3", "(90 < x < K + 20)*x", "2")
	return fmt.Sprintf(`{"model": %s, "start": 100, "horizon": %g, "payoff": %q, "params": {"K": %g}%s%s%s}`, model, between(0.05, 3), payoff,
		between(80, 125), pick("", lower, lower, upper, upper, lower+upper), pick("", "", `, "rebate": 1.5`), pick("", `, "knock": "in"`))
}

// As a Go function the same payoff goes to the quadrature, which shares no formula with the images.
func TestRandomContractsMatchTheQuadrature(t *testing.T) {
	random, taken := rand.New(rand.NewPCG(16, 1)), 0
	const count = 600
	for range count {
		text := contract(random)
		p := cases.Parse(t, text)
		got, errors, ok := closed.Solve(p, 1e-8)
		if !ok {
			continue
		}
		taken++
		payoff := p.Payoff
		p.Payoff = fn.OfX(func(x float64) float64 { return payoff.At(0, x) })
		if payoff.ReadsX() {
			p.Payoff = payoff.Then(func(v float64) float64 { return v })
		}
		want := cases.Solve(t, p, analytic.Scheme{}, corridor.Options{Tol: 1e-11})
		cases.Near(t, text, got.Value, want.Value, errors.Value+want.ErrorEstimate)
	}
	if taken < count*3/4 {
		t.Errorf("only %d of %d contracts had a formula", taken, count)
	}
}

func TestRandomGreeksMatchAKernel(t *testing.T) {
	random := rand.New(rand.NewPCG(16, 2))
	for range 60 {
		text := contract(random)
		p := cases.Parse(t, text)
		got, _, ok := closed.Solve(p, 1e-8)
		if !ok {
			continue
		}
		r, g, err := greeks.Solve(t.Context(), p, spectral.Scheme{}, corridor.Options{Tol: 1e-8})
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		compare(t, text, got, closed.Figures{Value: r.Value, Delta: g.Delta, Gamma: g.Gamma, Vega: g.Vega, Rho: g.Rho, Theta: g.Theta}, 1e-6)
	}
}

func TestItDeclinesWhatItCannotHold(t *testing.T) {
	const market = `{"model": "gbm", "start": 100, "horizon": 1, `
	for _, keys := range []string{
		`"vol": 0.2, "payoff": "x^2"`,
		`"vol": "0.2 + t"`,
		`"vol": 0.2, "lower": "80 + t"`,
		`"vol": 0.2, "lower": 80, "monitoring": 4`,
		`"vol": 0.2, "lower": 99, "upper": 101`,
		`"vol": 0.2, "lower": 99.9999999, "payoff": "call(100)"`,
		`"vol": 0.001, "rate": 0.1, "upper": 110.5`,
		`"vol": 0.2, "payoff": "call(1e9)"`,
	} {
		if got, _, ok := closed.Solve(cases.Parse(t, market+keys+"}"), 1e-6); ok {
			t.Errorf("%s gave %v", keys, got.Value)
		}
	}
}

// The chance that a Brownian motion stays below 1 is erf(1/√2).
func ExampleSolve() {
	figures, _, ok := closed.Solve(corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1)}, 1e-10)
	fmt.Printf("%.12f %v\n", figures.Value, ok)
	// Output: 0.682689492137 true
}
