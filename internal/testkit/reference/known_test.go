package reference

import (
	"math"
	"math/cmplx"
	"testing"
)

func call(strike float64) Func {
	return OfX(func(x float64) float64 { return max(x-strike, 0) }, strike)
}

func put(strike float64) Func {
	return OfX(func(x float64) float64 { return max(strike-x, 0) }, strike)
}

// above returns the indicator of x ≥ level.
func above(level float64) Func {
	return OfX(func(x float64) float64 {
		if x >= level {
			return 1
		}
		return 0
	}, level)
}

func below(level float64) Func {
	return Const(1).Minus(above(level))
}

var identity = OfX(func(x float64) float64 { return x })

func flat(level float64) Boundary {
	return Boundary{Level: Const(level)}
}

func curve(level func(t float64) float64) Boundary {
	return Boundary{Level: OfT(level)}
}

func evenDates(count int, horizon float64) []float64 {
	var dates []float64
	for k := 1; k <= count; k++ {
		dates = append(dates, horizon*float64(k)/float64(count))
	}
	return dates
}

// gbm completes a problem with a geometric Brownian motion, from 100 and over one year unless it says otherwise.
func gbm(vol, rate, dividend float64, p Problem) Problem {
	p.Geometric = true
	p.Vol = Const(vol)
	p.Drift = Const(rate - dividend)
	p.Potential = p.Potential.Plus(Const(rate))
	if p.Start == 0 {
		p.Start = 100
	}
	if p.Horizon == 0 {
		p.Horizon = 1
	}
	return p
}

// known is a problem with a value that was found by other means, and the uncertainty of that value.
type known struct {
	name        string
	value       complex128
	uncertainty float64
	problem     Problem
}

var endless = math.Inf(1)

// The names are those of the cases in testdata/cases, from which the values come.
var diffusions = []known{
	{"daniels", 0.5202506450311194, 0, Problem{Vol: Const(1), Horizon: 1, Payoff: Const(1),
		Upper: curve(func(t float64) float64 { return 0.5 - t*math.Log(0.25*(1+math.Sqrt(1+8*math.Exp(-1/t)))) })}},
	{"down-out-call-95-m5", 5.671105134328255, 0,
		gbm(0.3, 0.1, 0, Problem{Horizon: 0.2, Payoff: call(100), Lower: flat(95), Dates: evenDates(5, 0.2)})},
	{"complex-potential", 0.7994576157034136 + 0.37146454830205883i, 0, Problem{Vol: Const(1), Horizon: 1,
		Payoff: Const(1), PotentialImag: OfX(func(x float64) float64 { return -x * x }),
		Lower: curve(func(t float64) float64 { return t*t - 4 }),
		Upper: curve(func(t float64) float64 { return 4 - t*t })}},
	{"proportional-step-95", 6.500644287821584, 0, gbm(0.6, 0.05, 0,
		Problem{Start: 95, Horizon: 0.5, Payoff: call(100), Potential: below(95).Times(Const(26.34))})},
	{"proportional-step-105, as an occupation time", 15.090278105333821, 0, gbm(0.6, 0.05, 0, Problem{
		Start: 105, Horizon: 0.5, Payoff: call(100),
		Occupation: &Occupation{Level: 95, Terms: []Exponential{{1, 26.34}}}})},
	{"moving-mirror", 0.10148722705857734, 0, Problem{Start: 0.2, Horizon: 1, Vol: Const(0.8),
		Drift: identity.Times(Const(-1)), Payoff: identity.Times(identity), Upper: flat(1),
		Lower: Boundary{Level: OfT(func(t float64) float64 { return -0.6 + 0.3*math.Sin(3*t) }), Reflects: true}}},
	{"dividends-until-default", 49.58221406651882, 0, gbm(0.25, 0.05, 0, Problem{
		Horizon: 3, Payoff: call(90), Running: identity.Times(Const(0.04)),
		Lower: Boundary{Level: OfT(func(t float64) float64 { return 70 * math.Exp(0.05*t) }), Rebate: Const(30)}})},
	{"start-density", 0.2574095389865417, 0, Problem{Horizon: 1, Vol: Const(1), Drift: Const(-0.4), Payoff: Const(1),
		Lower: flat(0), Upper: flat(2),
		RandomStart: &RandomStart{Interval{0, 2}, OfX(func(x float64) float64 { return x * (2 - x) * (2 - x) })}}},
	{"mean-exit", 3.453125, 0,
		Problem{Start: 0.3, Horizon: endless, Vol: Const(0.8), Running: Const(1), Lower: flat(-1), Upper: flat(2)}},
	{"wald", 0.03840129871434805, 0, Problem{Horizon: endless, Every: 1, Drift: Const(-0.125), Vol: Const(0.5),
		Lower: flat(-2.25), Upper: Boundary{Level: Const(2.89), Rebate: Const(1)}}},
	{"dividends-down-out-call", 9.62888599218441, 0,
		gbm(0.25, 0.05, 0, Problem{Payoff: call(100), Lower: flat(85), Dividends: []Dividend{{0.5, 3}}})},
	{"dividend-today", 89.19963000046765, 0,
		gbm(0.3, 0.094, 0.063, Problem{Payoff: call(0), Dividends: []Dividend{{0, 5}}})},
	{"bermudan-continuous-barrier", 8.379761695496027, 0,
		gbm(0.25, 0.05, 0, Problem{Payoff: put(105), Upper: flat(115), ExerciseDates: []float64{0.2, 0.55, 0.9, 1}})},
	{"external-down-out-call", 7.99593089759063, 0, gbm(0.25, 0.06, 0, Problem{Horizon: 0.75, Payoff: call(95),
		Lower: flat(44), Trigger: &Trigger{Start: 50, Drift: Const(0.04), Vol: 0.3, Correlation: 0.6}})},
}

var americans = []known{
	{"put", 7.974482342264729, 0, gbm(0.25, 0.05, 0, Problem{Payoff: put(100)})},
	{"put-near-the-boundary", 24.017475662854118, 0, gbm(0.25, 0.05, 0, Problem{Start: 76, Payoff: put(100)})},
	{"down-out-put", 7.6288379304627485, 0, gbm(0.25, 0.05, 0, Problem{Payoff: put(100), Lower: flat(85)})},
	{"perpetual-put", 17.68728881793155, 0, gbm(0.25, 0.05, 0, Problem{Horizon: endless, Payoff: put(100)})},
	{"dividends-american-call", 15.123876329593037, 0,
		gbm(0.25, 0.05, 0, Problem{Payoff: call(90), Dividends: []Dividend{{0.4, 4}, {0.9, 4}}})},
	{"american-digital-with-a-cost", 6.027204915555903, 2e-7,
		gbm(0.2, 0, 0, Problem{Payoff: above(110).Times(Const(10)), Running: Const(-0.01)})},
	{"american-straddle-far-mirror", 8.322788425500816, 4e-7, gbm(0.2, 0, 0.1, Problem{
		Start: 108, Horizon: 0.1, Payoff: put(100).Plus(call(100)),
		Lower: Boundary{Level: Const(82), Reflects: true}})},
	{"perpetual-put-stops-at-barrier", 11.448668044798925, 0,
		gbm(0.2, 0.05, 0, Problem{Horizon: endless, Payoff: put(100), Lower: flat(80)})},
	{"perpetual-digital", 1 / 1.1, 0, gbm(0.1, 0.05, 0, Problem{Horizon: endless, Payoff: above(110)})},
	{"three-century-digital", 9.387197187960275, 1e-9,
		gbm(0.1, 0.05, 0.1, Problem{Start: 97, Horizon: 300, Payoff: below(90).Times(Const(10))})},
	{"american-knock-in-random-start", 5.519424362762579, 1e-9, gbm(0.2, 0.05, 0, Problem{
		RandomStart: &RandomStart{Interval{95, 105}, Const(1)}, Payoff: put(100), Lower: flat(85), KnockIn: true})},
	{"american-knock-out-dividends", 11.3787826, 3e-6, gbm(0.3, 0.1, 0.05, Problem{Start: 118, Horizon: 10,
		Payoff: put(100).Minus(Const(3)), Lower: flat(60), Dividends: []Dividend{{3, 0.5}, {8, 1}}})},
}

var (
	kou     = Kou{Rate: 3, Up: 0.3, UpMean: 0.025, DownMean: 1.0 / 12}
	merton  = Merton{Rate: 1, Mean: -0.1, Vol: 0.2}
	wave    = OfT(func(t float64) float64 { return 5 * math.Sin(3*t) })
	forward = identity.Times(OfT(func(t float64) float64 { return math.Exp(-0.02 * (1 - t)) }))
)

var jumps = []known{
	{"kou-down-out-put-rebate", 2.144766853533203, 0, gbm(0.2, 0.05, 0.02,
		Problem{Jumps: kou, Payoff: put(100), Lower: Boundary{Level: Const(80), Rebate: Const(3)}})},
	{"kou-down-out-call-monthly", 8.867453486744678, 0,
		gbm(0.1, 0.05, 0.02, Problem{Jumps: kou, Payoff: call(100), Lower: flat(80), Dates: evenDates(12, 1)})},
	{"merton-double-out", 3.5640297949404873, 0,
		gbm(0.15, 0.05, 0.02, Problem{Jumps: merton, Payoff: call(100), Lower: flat(80), Upper: flat(130)})},
	{"merton-overshoot", 98.01986733067554, 1e-10, gbm(0.15, 0.05, 0.02, Problem{Jumps: merton, Payoff: identity,
		Lower: Boundary{Level: Const(85).Plus(wave), Rebate: forward},
		Upper: Boundary{Level: Const(125), Rebate: forward}})},
	{"nig-down-out-call-monthly", 8.983106036288664, 0, gbm(0, 0.05, 0.02,
		Problem{Levy: NIG(15, -5, 0.5), Payoff: call(100), Lower: flat(80), Dates: evenDates(12, 1)})},
	{"cgmy-rough", 2.989943052208748, 0, gbm(0, 0.05, 0.02,
		Problem{Levy: CGMY(0.1, 5, 8, 1.5), Payoff: put(100), Lower: flat(70), Dates: evenDates(24, 1)})},
	{"vg-up-out-call-quarterly", 4.344960778553836, 0, gbm(0, 0.05, 0.02,
		Problem{Levy: VarianceGamma(0.16, 0.1, -0.2), Payoff: call(100), Upper: flat(125), Dates: evenDates(4, 1)})},
}

// testWork is enough for each problem of these tests to reach its tolerance.
const testWork = 3e7

// checkKnown asserts that the solver reaches the tolerance, and that its uncertainty covers its error.
func checkKnown(t *testing.T, c known, tol float64) {
	t.Run(c.name, func(t *testing.T) {
		if testing.Short() {
			tol *= 100
		}
		result, err := Solve(c.problem, Options{Tol: tol, Work: testWork})
		if err != nil {
			t.Fatal(err)
		}
		gap := cmplx.Abs(result.Value - c.value)
		t.Logf("error %.1e, uncertainty %.1e, %d grids", gap, result.Uncertainty, len(result.Levels))
		if !(gap <= result.Uncertainty+c.uncertainty) {
			t.Errorf("got %v ± %.2g, want %v", result.Value, result.Uncertainty, c.value)
		}
		if !(result.Uncertainty <= tol*max(1, cmplx.Abs(c.value))) {
			t.Errorf("the uncertainty is %.2g, which is above the tolerance %g", result.Uncertainty, tol)
		}
	})
}

func TestDiffusionsAgainstKnownValues(t *testing.T) {
	for _, c := range diffusions {
		checkKnown(t, c, 1e-6)
	}
}

func TestAmericanExerciseAgainstKnownValues(t *testing.T) {
	for _, c := range americans {
		c.problem.American = true
		checkKnown(t, c, 2e-6)
	}
}

func TestJumpsAgainstKnownValues(t *testing.T) {
	for _, c := range jumps {
		checkKnown(t, c, 1e-6)
	}
}

// TestJumpOnAMovingWall has the slowest convergence of all: where the payoff meets a moving
// wall with a jump, a term of order 2½ survives the extrapolation.
func TestJumpOnAMovingWall(t *testing.T) {
	p := gbm(0.15, 0.05, 0.02, Problem{Jumps: merton, Payoff: call(100),
		Lower: Boundary{Level: Const(80).Plus(wave), Rebate: Const(2)},
		Upper: curve(func(t float64) float64 { return 140 - 10*t*t })})
	checkKnown(t, exact("merton-curved", 4.574608542231511, p), 5e-5)
}

// TestWallThatEndsInARoot has a wall of infinite speed at the horizon, which the graded steps must follow.
func TestWallThatEndsInARoot(t *testing.T) {
	root := curve(func(t float64) float64 { return 1 + 0.5*math.Sqrt(1-t) })
	p := Problem{Vol: Const(1), Horizon: 1, Payoff: Const(1), Upper: root}
	checkKnown(t, exact("cusp-square-root", 0.7705511682598991, p), 2e-5)
}
