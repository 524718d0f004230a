package corridor_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

// The bond of Cox, Ingersoll and Ross (1985), with and without Feller's condition.
func TestSquareRootProcessNeedsNoBoundaryAtZero(t *testing.T) {
	const speed, horizon = 0.5, 3
	for _, c := range [][3]float64{{0.05, 0.15, 0.04}, {0.04, 0.2, 0.04}, {0.04, 0.4, 0.04}, {0, 0.3, 0.04}, {0.04, 0.4, 0}} {
		mean, vol, rate := c[0], c[1], c[2]
		g := math.Sqrt(speed*speed + 2*vol*vol)
		d := (g+speed)*math.Expm1(g*horizon) + 2*g
		bond := math.Pow(2*g*math.Exp((speed+g)*horizon/2)/d, 2*speed*mean/(vol*vol)) * math.Exp(-2*math.Expm1(g*horizon)/d*rate)
		check(t, bond, `"start": %g, "horizon": %d, "drift": "%g*(%g - x)", "vol": "%g*sqrt(x)", "potential": "x"`, rate, horizon, speed, mean, vol)
	}
}

// The square of a Bessel process grows at the rate of its dimension, wherever its pole lies.
func TestBesselProcess(t *testing.T) {
	for _, dimension := range []float64{0.5, 1.5, 2, 3, 5} {
		check(t, 0.25+dimension, `"start": -0.5, "horizon": 1, "drift": "%g/x", "payoff": "x^2"`, (dimension-1)/2)
		check(t, 0.25+dimension, `"start": 0.8, "horizon": 1, "drift": "%g/(x - 0.3)", "payoff": "(x - 0.3)^2"`, (dimension-1)/2)
		check(t, dimension, `"start": 0, "horizon": 1, "drift": "%g/x", "payoff": "x^2"`, (dimension-1)/2)
	}
}

// unabsorbed is the chance that dX = Xᵝ dW has not reached 0 from 1 by time t: an incomplete gamma function.
func unabsorbed(beta, t float64) float64 {
	return mathext.GammaIncReg(1/(2-2*beta), 1/(2*(1-beta)*(1-beta)*t))
}

func TestAPathStaysWhereTheVolVanishes(t *testing.T) {
	skipIfShort(t)
	for _, beta := range []float64{-0.5, 0.25, 0.5, 0.75} {
		model := fmt.Sprintf(`"start": 1, "horizon": 2, "vol": "x^(%g)"`, beta)
		alive := unabsorbed(beta, 2)
		check(t, 1, `%s, "payoff": "x"`, model)
		check(t, alive, `%s, "payoff": "x > 0"`, model)
		check(t, alive, `%s, "lower": 0`, model)
		check(t, 1, `%s, "lower": -1`, model)
		// A path that lies on 0 is found there by the next date, or when a window opens.
		check(t, unabsorbed(beta, 1.5), `%s, "lower": 0, "monitoring": [0.5, 1.5]`, model)
		check(t, 3*(1-unabsorbed(beta, 1.5)), `%s, "lower": 0, "window": [1, 1.5], "payoff": 0, "rebate": 3`, model)
		// It is discounted like any other.
		check(t, math.Exp(-0.6)*(1-alive), `%s, "payoff": "x <= 0", "potential": "0.3 + 0*x"`, model)
	}
}

// The logarithm of a plane Brownian motion's distance is a martingale, however small the hole.
func TestAWallNextToAPole(t *testing.T) {
	for _, hole := range []float64{1e-3, 1e-12, 1e-60} {
		check(t, math.Log(0.5)/math.Log(hole), `"start": 0.5, "horizon": 50, "drift": "0.5/x", "lower": %g, "upper": 1, "payoff": 0, "rebate_lower": 1`, hole)
	}
}

// Under dX = (μX − c) dt + σX dW, ruin comes when a perpetuity exceeds the start, and that
// has an inverse gamma law (Dufresne 1990).
func TestRuinUnderALinearVol(t *testing.T) {
	const mu, sigma, c, start = 1.5, 1.0, 1.0, 0.8
	want := mathext.GammaIncReg(2*mu/(sigma*sigma)-1, 2*c/(sigma*sigma*start))
	check(t, want, `"start": %g, "horizon": 60, "drift": "%g*x - %g", "vol": "%g*x", "lower": 0, "payoff": 0, "rebate": 1`, start, mu, c, sigma)
}

// 0.04 − 0.3x has no zero among the floats, and a closure gives no hints.
func TestAPointThatNoFloatHits(t *testing.T) {
	p := corridor.Problem{Horizon: 3, Payoff: fn.OfX(func(x float64) float64 { return x }), Model: process.Diffusion{
		Drift: fn.OfX(func(x float64) float64 { return -x }), Vol: fn.OfX(func(x float64) float64 { return math.Sqrt(0.04 - 0.3*x) })}}
	p.Start = 0.1
	cases.Case{ID: "mean", Value: 0.1 * math.Exp(-3)}.Judge(t, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-7}), 1e-7)
}

// A term structure under a square-root vol is a change of clock.
func TestAnEdgeUnderAVolInTime(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 1, "horizon": 1, "vol": "sqrt((1 + 2*t)*x)", "payoff": "x > 0"}`)
	cases.Case{ID: "clock", Value: unabsorbed(0.5, 2)}.Judge(t, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-6}), 1e-6)
}

func TestLawsAtAnEdge(t *testing.T) {
	for _, monitoring := range []string{`"continuous"`, "4"} {
		p := cases.Parse(t, `{"model": "diffusion", "start": 1, "horizon": 2, "vol": "sqrt(x)", "lower": 0, "monitoring": `+monitoring+`}`)
		laws := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Laws: true}).Laws
		cases.Near(t, "the estimate", laws.ErrorEstimate, 0, 1e-4)
		for k, time := range laws.Times {
			cases.Near(t, "survival", laws.Survival[k], -math.Expm1(-2/time), laws.ErrorEstimate)
			cases.Near(t, "the exit", laws.ExitLower[k], math.Exp(-2/time), laws.ErrorEstimate)
		}
	}
}

// For dX = (a − X) dt + σ√X dW, E X² has a closed form, and a shift h of the vol adds 2σh·∫E √X to
// its source. From the stationary law's mean and over a long time, E √X is that of a gamma law.
func TestGreeksOfASquareRootProcess(t *testing.T) {
	skipIfShort(t)
	const a, sigma, start, horizon = 0.04, 0.6, 0.04, 20.0
	p := cases.Parse(t, `{"model": "diffusion", "start": 0.04, "horizon": 20, "drift": "0.04 - x", "vol": "0.6*sqrt(x)", "payoff": "x^2"}`)
	_, g, err := greeks.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{Tol: 1e-8})
	if err != nil {
		t.Fatal(err)
	}
	shape, scale := 2*a/(sigma*sigma), sigma*sigma/2
	root := math.Sqrt(scale) * math.Gamma(shape+0.5) / math.Gamma(shape)
	cases.Near(t, "vega", g.Vega, sigma*root, 1e-6)
	cases.Near(t, "delta", g.Delta, 2*start*math.Exp(-2*horizon)+(2*a+sigma*sigma)*math.Exp(-horizon), 1e-6)
}

// With the drift −x/(2√t), X is Gaussian with the integrating factor exp(√t).
func TestACoefficientThatIsInfiniteAtTheStart(t *testing.T) {
	skipIfShort(t)
	check(t, math.Exp(-1), `"start": 1, "horizon": 1, "drift": "-x/(2*sqrt(t))", "payoff": "x"`)
	// ∫ t^(−0.8)·W dt is normal with variance 2∫∫ s^0.2·t^(−0.8) ds dt.
	check(t, math.Exp(1/(1.2*1.4)), `"start": 0, "horizon": 1, "potential": "t^(-0.8)*x"`)
}

// However strong the drift away from it, the noise can first carry a path to a wall just behind
// the start. The chance of that comes from the scale function x^(−199).
func TestAWallJustBehindAStrongDrift(t *testing.T) {
	const model = `"start": 0.3, "horizon": 1, "drift": 100, "vol": "sqrt(x)"`
	check(t, math.Pow(0.299/0.3, 199), `%s, "lower": 0.299, "payoff": 0, "rebate": 1`, model)
	check(t, 100.3, `%s, "payoff": "x"`, model)
	check(t, 2, `"start": 0, "horizon": 2, "drift": 1, "vol": "x", "payoff": "x"`)
	check(t, 0.04-(0.04-1e-6)*math.Exp(-2), `"start": 1e-6, "horizon": 1, "drift": "2*(0.04 - x)", "vol": "0.5*x", "payoff": "x"`)
}

// Without immigration, Feller's branching process dies out from x by time t with chance exp(−2x/t).
func TestAnEdgeThatSticksForPartOfTheTime(t *testing.T) {
	const model = `"start": 1, "horizon": 2, "vol": "sqrt(x)"`
	check(t, math.Pow(2, -0.6)/math.E, `%s, "drift": "0.3*(t < 1)", "payoff": "x <= 0"`, model)
	check(t, 1-math.Exp(-2), `%s, "drift": "0.3*(t > 1.1)", "lower": 0, "monitoring": 2`, model)
	check(t, 1.15, `%s, "drift": "0.3*max(t - 1, 0)", "payoff": "x"`, model)
}

func TestAStartOnAnEdge(t *testing.T) {
	check(t, math.Exp(-0.6), `"start": 1, "horizon": 3, "drift": "-0.2*x", "vol": "sqrt(x*(1 - x))", "payoff": "x"`)
	check(t, math.Exp(-3), `"start": 1, "horizon": 3, "drift": "-x", "vol": "sqrt(1 - x^2)", "payoff": "x"`)
}

// Just on Feller's condition, the process comes close to 0 and never gets there. The value is from a
// recursion with the Bessel transition density.
func TestDatesJustOnFellersCondition(t *testing.T) {
	check(t, 0.09271823104804, `"drift": "2*(0.04-x)", "vol": "0.4*sqrt(x)", "potential": 0.05, "start": 0.09, "horizon": 0.25, "monitoring": 252,
		"payoff": "x>0.09602077902952004", "lower": 0.04464364820054769, "upper": 0.15109512541094697`)
}
