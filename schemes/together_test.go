package schemes_test

import (
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/schemes"
)

// This file has problems in which American exercise meets another feature.

func TestAutoWhereFeaturesMeet(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	cases.Check(t, schemes.Auto{}, 1e-6, "traps-2")
}

// auto would hide a fault of the tracker, by going on to another scheme.
func TestTheTrackerKeepsItsRegions(t *testing.T) {
	for cause, id := range map[string]string{
		"a gap beside a jump of the payoff":    "american-digital-with-a-cost",
		"a gap beside a mirror":                "american-straddle-far-mirror",
		"a jump that enters a moving domain":   "three-century-digital",
		"a strike that enters such a domain":   "american-vol-thirty",
		"a thin region that is born on a wall": "american-knock-out-dividends",
	} {
		t.Run(cause, func(t *testing.T) {
			if t.Parallel(); testing.Short() && id != "american-digital-with-a-cost" {
				t.Skip("slow under the race detector")
			}
			c := cases.Get(t, "traps-2/"+id)
			c.Judge(t, cases.Solve(t, c.Problem, scheme(t, "spectral"), corridor.Options{Tol: 1e-6, MaxN: 12}), 1e-6)
		})
	}
}

func TestIdentitiesOfAmericanClaims(t *testing.T) {
	const vol = "vol=25*(1 + 0.4*tanh(abs(x - 103)/20))"
	for name, twins := range map[string][2]string{
		"a convex payoff of a martingale is never taken early": {
			"model=diffusion;rate=;" + vol, "model=diffusion;rate=;exercise=;" + vol},
		"a knock-in deep in the region earns until then, and is then a rebate": {
			"lower=70;knock=in;running=-2", "exercise=;payoff=0;lower=70;rebate=30;running=-2"},
		"it keeps its mirror": {
			"lower=70;upper=120;reflect=upper;knock=in", "exercise=;payoff=0;lower=70;upper=120;reflect=upper;rebate=30"},
		"a random start that has knocked in stops at once": {
			"start=[60, 90];lower=70;knock=in", "start=[60, 90];exercise=;payoff=0;lower=70;rebate=100 - x"},
		"a barrier that steps past the paths knocks them in": {
			"lower=t < 0.5 ? 55 : 70;knock=in", "exercise=;payoff=0;lower=t < 0.5 ? 55 : 70;rebate=100 - x"},
	} {
		t.Run(name, func(t *testing.T) {
			if t.Parallel(); testing.Short() {
				t.Skip("slow under the race detector")
			}
			european := cases.Solve(t, varied(t, strings.Split(twins[1], ";")...), schemes.Auto{}, corridor.Options{Tol: 1e-8})
			want := cases.Case{ID: name, Value: european.Value, Uncertainty: european.ErrorEstimate}
			american := varied(t, strings.Split(twins[0], ";")...)
			want.Judge(t, cases.Solve(t, american, scheme(t, "spectral"), corridor.Options{Tol: 1e-6}), 1e-6)
			want.Judge(t, cases.Solve(t, american, scheme(t, "obstacle"), corridor.Options{Tol: 1e-4}), 1e-4)
		})
	}
}

// The overshoot of a step after a jump in the data would be harvested by the holder.
func TestObstacleKeepsItsOrderBesideATallJump(t *testing.T) {
	// Under a positive drift and no discount, the holder waits for the jump, so it is a barrier.
	keys := []string{"rate=", "dividend=-0.02", "horizon=0.02", "payoff=x*(x <= 100.5)"}
	barrier := varied(t, append(keys, "exercise=", "upper=100.5", "rebate=100.5")...)
	want := cases.Case{Problem: varied(t, keys...), Value: cases.Solve(t, barrier, schemes.Auto{}, corridor.Options{Tol: 1e-12}).Value}
	cases.Near(t, "the order", want.Order(t, scheme(t, "obstacle"), 64, 128, 256), 2, 0.1)
}

func TestAnEndlessProblemWaitsForItsTrigger(t *testing.T) {
	const rebate = `"rate": 0.04, "horizon": "inf", "lower": 30.4, "rebate": "5 + 2*min(t, 1)"}`
	triggered := cases.Parse(t, `{"model": "gbm", "start": 100, "vol": 0.289, "dividend": 0.147,
		"trigger_start": 50.7, "trigger_vol": 0.277, "trigger_dividend": 0.0858, "correlation": 0.33, `+rebate)
	alone := cases.Parse(t, `{"model": "gbm", "start": 50.7, "vol": 0.277, "dividend": 0.0858, `+rebate)
	want := cases.Case{ID: "the trigger alone", Value: cases.Solve(t, alone, schemes.Auto{}, corridor.Options{Tol: 1e-11}).Value}
	want.Judge(t, cases.Solve(t, triggered, schemes.Auto{}, corridor.Options{Tol: 1e-6}), 1e-6)
}

// The potential varies on a far shorter length than the paths spread over, and only the mesh can follow it.
// The value is that of the cross-check's reference solver.
func TestASmoothPotentialOverALongHorizon(t *testing.T) {
	p := cases.Parse(t, `{"model": "gbm", "start": [83.5, 125.8], "start_density": "1 + 0.629/(1 + ((x - 77.3)/60)^2)",
		"vol": 0.378, "rate": 0.0519, "dividend": 0.0459, "cash_dividends": [[19.5, 2.79], [37.2, 3.78], [41.4, 2.12]],
		"horizon": 60, "potential": "-0.00437*(1 + 1/(1 + ((x - 81.7)/60)^2))", "payoff": "x <= 191.2"}`)
	want := cases.Case{ID: "sixty years", Value: 0.061975163211, Uncertainty: 1.3e-9}
	want.Judge(t, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-6}), 1e-6)
}

func TestAKernelWithoutSingularEdgesTakesASmile(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	p := cases.Parse(t, `{"model": "diffusion", "start": 100, "horizon": 1, "drift": "0.03*x", "potential": 0.03,
		"vol": "x*(0.2 + 0.28*log(x/100)^2)", "payoff": "put(100)"}`)
	high := cases.Solve(t, p, scheme(t, "spectral"), corridor.Options{Tol: 1e-6})
	low := cases.Solve(t, p, scheme(t, "fdm"), corridor.Options{Tol: 1e-4})
	cases.Near(t, "two kernels", low.Value, high.Value, low.ErrorEstimate+high.ErrorEstimate)
}

// The holder leaves the jump of the payoff within one long step. The value is that of the cross-check's reference solver.
func TestAFreeBoundaryThatLeavesAJump(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	p := varied(t, "vol=0.289", "rate=0.037", "horizon=30", "payoff=10*(x >= 100)", "potential=0.0224*(x <= 147.7)",
		"upper=148.9", "monitoring=[1.65, 20.3, 24.4, 25.7, 30]", "rebate=57.5*(1 - 0.484*t/30)")
	want := cases.Case{ID: "thirty years", Value: 13.788140816, Uncertainty: 4.1e-6}
	want.Judge(t, cases.Solve(t, p, scheme(t, "spectral"), corridor.Options{Tol: 1e-6}), 1e-6)
}

// With next to no noise, the domain sweeps past the jump of the payoff in a moment.
func TestADigitalWithNextToNoNoise(t *testing.T) {
	p := varied(t, "vol=1e-5", "rate=0.1", "horizon=2", "payoff=10*(x >= 110)")
	for _, name := range []string{"spectral", "obstacle"} {
		cases.Case{ID: "a one-touch", Value: 10 / 1.1}.Judge(t, cases.Solve(t, p, scheme(t, name), corridor.Options{Tol: 1e-6}), 1e-6)
	}
}

// In the long run the paths spread far wider than the stretch that pays.
func TestAnEndlessRewardInANarrowBand(t *testing.T) {
	keys := []string{"exercise=", "payoff=0", "horizon=inf", "vol=0.2", "lower=80", "running=put(100)"}
	stationary := cases.Solve(t, varied(t, keys...), scheme(t, "stationary"), corridor.Options{Tol: 1e-10})
	marched := cases.Solve(t, varied(t, keys...), scheme(t, "spectral"), corridor.Options{Tol: 1e-6})
	cases.Case{ID: "a band", Value: stationary.Value}.Judge(t, marched, 1e-6)
}

func TestADividendTodayIsPaidAtOnce(t *testing.T) {
	const today = "cash_dividends=[[0, 5]]"
	o := corridor.Options{Tol: 1e-8}
	for name, twins := range map[string][2][]string{
		"a European call":       {{"exercise=", "payoff=call(100)", today}, {"exercise=", "payoff=call(100)", "start=95"}},
		"before a later one":    {{"exercise=", "cash_dividends=[[0, 5], [0.5, 1]]"}, {"exercise=", "cash_dividends=[[0.5, 1]]", "start=95"}},
		"an American put":       {{today}, {"start=95"}},
		"a drop that knocks in": {{"lower=97", "knock=in", today}, {"start=95"}},
	} {
		got, want := cases.Solve(t, varied(t, twins[0]...), schemes.Auto{}, o), cases.Solve(t, varied(t, twins[1]...), schemes.Auto{}, o)
		cases.Near(t, name, got.Value, want.Value, 1e-9)
	}
	for name, c := range map[string]struct {
		keys []string
		want float64
	}{
		"a drop that knocks out":         {[]string{"exercise=", "lower=97", "rebate=x", today}, 95},
		"a start that has knocked":       {[]string{"exercise=", "upper=99", "rebate=2", today}, 2},
		"a call that is taken before it": {[]string{"payoff=call(50)", today}, 50},
	} {
		cases.Near(t, name, cases.Solve(t, varied(t, c.keys...), schemes.Auto{}, o).Value, c.want, 1e-12)
	}

	// The price less the dividend is a martingale, once it is discounted.
	for name, c := range map[string]struct {
		keys []string
		want greeks.Greeks
	}{
		"the forward":             {[]string{"exercise=", "payoff=x", "dividend=0.1", today}, greeks.Greeks{Delta: math.Exp(-0.1), Theta: 9.5 * math.Exp(-0.1)}},
		"a negative start":        {[]string{"model=brownian", "rate=", "exercise=", "start=-9", "payoff=x", today}, greeks.Greeks{Delta: 1}},
		"a call that stops first": {[]string{"payoff=call(50)", today}, greeks.Greeks{Delta: 1}},
	} {
		_, got, err := greeks.SolveFor(t.Context(), varied(t, c.keys...), schemes.Auto{}, corridor.Options{}, greeks.Delta, greeks.Theta)
		if err != nil {
			t.Fatal(name, err)
		}
		cases.Near(t, name+": delta", got.Delta, c.want.Delta, 1e-6)
		cases.Near(t, name+": theta", got.Theta, c.want.Theta, 1e-4)
	}
}
