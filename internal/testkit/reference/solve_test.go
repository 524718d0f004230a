package reference

import (
	"go/build"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
)

func normalCDF(z float64) float64 {
	return math.Erfc(-z/math.Sqrt2) / 2
}

// blackScholes returns the value of a call on an asset without dividends.
func blackScholes(start, strike, vol, rate, horizon float64) float64 {
	deviation := vol * math.Sqrt(horizon)
	score := (math.Log(start/strike)+rate*horizon)/deviation + deviation/2
	return start*normalCDF(score) - strike*math.Exp(-rate*horizon)*normalCDF(score-deviation)
}

// downAndIn returns the value of a call from 100 that knocks in at a barrier below its strike, by reflection.
func downAndIn(barrier, strike, vol, rate, horizon float64) float64 {
	weight := math.Pow(barrier/100, 2*rate/(vol*vol)-1)
	return weight * blackScholes(barrier*barrier/100, strike, vol, rate, horizon)
}

func exact(name string, value float64, p Problem) known {
	return known{name: name, value: complex(value, 0), problem: p}
}

var closedForms = []known{
	exact("call", blackScholes(100, 105, 0.3, 0.05, 1), gbm(0.3, 0.05, 0, Problem{Payoff: call(105)})),
	exact("call over fifty years", blackScholes(100, 105, 0.5, -0.01, 50),
		gbm(0.5, -0.01, 0, Problem{Horizon: 50, Payoff: call(105)})),
	exact("knock-in", downAndIn(90, 100, 0.3, 0.05, 1),
		gbm(0.3, 0.05, 0, Problem{Payoff: call(100), Lower: flat(90), KnockIn: true})),
	exact("survival under a line", normalCDF(1.5)-math.Exp(-1)*normalCDF(-0.5),
		Problem{Horizon: 1, Vol: Const(1), Payoff: Const(1),
			Upper: curve(func(t float64) float64 { return 1 + t/2 })}),
	// Brownian motion from 0 stays below 0 during [s, 1] with the chance arcsin(√s)/π.
	exact("arcsine law", math.Asin(math.Sqrt(0.3))/math.Pi,
		Problem{Horizon: 1, Vol: Const(1), Payoff: Const(1), Upper: flat(0), Window: &Interval{0.3, 1}}),
	// A symmetric random walk stays negative for four steps with the chance C(8, 4)/4⁴ (Sparre Andersen 1953).
	exact("random walk", 70.0/256,
		Problem{Horizon: 4, Every: 1, Vol: Const(1), Payoff: Const(1), Upper: flat(0)}),
	exact("reflected Brownian motion", math.Sqrt(2/math.Pi),
		Problem{Horizon: 1, Vol: Const(1), Payoff: identity, Lower: Boundary{Level: Const(0), Reflects: true}}),
	// A walk that is put back on 0 has the mean Σ E[S_k⁺]/k after its steps (Spitzer 1956).
	exact("reflected random walk", (1+1/math.Sqrt2+1/math.Sqrt(3))/math.Sqrt(2*math.Pi),
		Problem{Horizon: 3, Every: 1, Vol: Const(1), Payoff: identity,
			Lower: Boundary{Level: Const(0), Reflects: true}}),
	// With no interest, a price that drops by 90 but not below 0 has the mean of a call.
	exact("ruinous dividend", blackScholes(100, 90, 0.3, 0, 0.5),
		gbm(0.3, 0, 0, Problem{Payoff: identity, Dividends: []Dividend{{0.5, 90}}})),
	// The grid for a Lévy model spans some forty powers of e here, and the discounted price is a martingale.
	exact("forward over sixty years", 100, gbm(0.2, 0.01, 0, Problem{
		Horizon: 60, Levy: VarianceGamma(0.25, 0.05, -0.2), Payoff: identity})),
	// The discounted price is a martingale, also if it is stopped where a jump lands.
	exact("overshoot", 100, gbm(0.15, 0.05, 0, Problem{
		Horizon: endless, Jumps: kou,
		Lower: Boundary{Level: Const(85), Rebate: identity}, Upper: Boundary{Level: Const(125), Rebate: identity}})),
}

func TestClosedForms(t *testing.T) {
	for _, c := range closedForms {
		checkKnown(t, c, 1e-6)
	}
}

// TestStoppingOnAMovingMirror has a payoff e^x that grows faster than it is discounted, so that the holder stops only
// on the mirror. In a frame that moves with the mirror, the mirror is flat and the potential is less by its speed.
func TestStoppingOnAMovingMirror(t *testing.T) {
	const speed, potential = 0.3, 0.1
	moving := Problem{Horizon: 1, Vol: Const(1), Potential: Const(potential), Payoff: OfX(math.Exp), American: true}
	resting := moving
	moving.Upper = Boundary{Level: OfT(func(t float64) float64 { return 0.5 + speed*t }), Reflects: true}
	resting.Upper = Boundary{Level: Const(0.5), Reflects: true}
	resting.Drift = Const(-speed)
	resting.Potential = Const(potential - speed)
	want, err := Solve(resting, Options{Tol: 1e-6, Work: testWork})
	if err != nil {
		t.Fatal(err)
	}
	checkKnown(t, known{"moving frame", want.Value, want.Uncertainty, moving}, 2e-6)
}

func lookUp(t *testing.T, name string) known {
	all := slices.Concat(closedForms, diffusions, americans, jumps)
	index := slices.IndexFunc(all, func(c known) bool { return c.name == name })
	if index < 0 {
		t.Fatalf("no problem is named %q", name)
	}
	return all[index]
}

// TestOrderIsTwo measures the order between the third and the fifth grid, before any extrapolation.
func TestOrderIsTwo(t *testing.T) {
	american := map[string]bool{
		"call":                         false,
		"knock-in":                     false,
		"survival under a line":        false,
		"down-out-call-95-m5":          false,
		"moving-mirror":                false,
		"proportional-step-95":         false,
		"dividends-down-out-call":      false,
		"bermudan-continuous-barrier":  false,
		"kou-down-out-put-rebate":      false,
		"merton-double-out":            false,
		"cgmy-rough":                   false,
		"put":                          true,
		"american-digital-with-a-cost": true,
	}
	for name, isAmerican := range american {
		c := lookUp(t, name)
		c.problem.American = isAmerican
		result, err := Solve(c.problem, Options{Grids: 5, Tol: 1, Work: testWork})
		if err != nil {
			t.Fatal(err)
		}
		order := math.Log2(cmplx.Abs(result.Levels[2]-c.value)/cmplx.Abs(result.Levels[4]-c.value)) / 2
		if !(1.8 < order && order < 2.2) {
			t.Errorf("%s: the order is %.2f, want 2", name, order)
		}
	}
}

// TestUncertaintyCoversTheTruncation has jumps so much larger than the spread that the first truncation is too tight.
func TestUncertaintyCoversTheTruncation(t *testing.T) {
	const horizon = 0.01
	rare := Merton{Rate: 0.5, Mean: 0.1, Vol: 0.4}
	want := 0.0
	chance := math.Exp(-rare.Rate * horizon)
	for count := range 8 {
		k := float64(count)
		start := 100 * math.Pow(rare.meanFactor(), k) * math.Exp(-rare.Rate*horizon*(rare.meanFactor()-1))
		want += chance * blackScholes(start, 100, math.Sqrt(0.1*0.1+k*rare.Vol*rare.Vol/horizon), 0, horizon)
		chance *= rare.Rate * horizon / (k + 1)
	}
	p := gbm(0.1, 0, 0, Problem{Horizon: horizon, Jumps: rare, Payoff: call(100)})
	tight, _, err := p.march(resolution{level: 3, reach: 1})
	if err != nil {
		t.Fatal(err)
	}
	if !(math.Abs(real(tight)-want) > 1e-2) {
		t.Errorf("the first truncation gives %v for %v, so that this test shows nothing", tight, want)
	}
	checkKnown(t, exact("rare jumps", want, p), 1e-6)
}

func TestRefusals(t *testing.T) {
	closing := curve(func(t float64) float64 { return 120 - 50*t })
	cases := map[string]Problem{
		"horizon":          {Vol: Const(1)},
		"not finite":       gbm(0.2, 0, 0, Problem{Payoff: Const(math.NaN())}),
		"too close":        gbm(0.2, 0, 0, Problem{Payoff: Const(1), Lower: flat(80), Upper: closing}),
		"endless":          {Horizon: endless, Vol: Const(1), Upper: Boundary{Level: Const(1), Rebate: Const(1)}},
		"monitoring dates": gbm(0, 0, 0, Problem{Levy: NIG(15, -5, 0.5), Lower: flat(80)}),
		"only the payoff":  gbm(0.2, 0, 0, Problem{Running: identity, Trigger: &Trigger{Start: 1, Vol: 0.2}}),
	}
	for reason, p := range cases {
		_, err := Solve(p, Options{})
		if err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got the error %v, want one that says %q", err, reason)
		}
	}
}

func TestImportsNothingOfTheProduct(t *testing.T) {
	info, err := build.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range info.Imports {
		standard := !strings.Contains(path, ".")
		if !standard && !strings.HasPrefix(path, "gonum.org/") {
			t.Errorf("the reference imports %s; it may use only the standard library and gonum", path)
		}
	}
}
