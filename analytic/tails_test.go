package analytic_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
)

const (
	standard  = `"model": "brownian", "start": 0, "horizon": 1, `
	lognormal = `"model": "gbm", "start": 100, "horizon": 1, `
	merton    = `"model": "merton", "start": 100, "horizon": 1, "vol": 0.2, `
	triggered = lognormal + `"trigger_start": 50, "trigger_vol": 0.2, "lower": 1e-3, `
)

var relative = corridor.Options{Tol: 1e-9, Relative: true}

// tail is the chance that a standard normal exceeds z.
func tail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

func parse(t *testing.T, keys string) corridor.Problem { return cases.Parse(t, "{"+keys+"}") }

// keepsDigits checks a value relative to its size, and its estimate against its error. The references are
// good to about 1e-12.
func keepsDigits(t *testing.T, keys string, want float64) {
	t.Helper()
	got, err := corridor.Solve(t.Context(), parse(t, keys), analytic.Scheme{}, relative)
	if err != nil || !(math.Abs(got.Value-want) <= got.ErrorEstimate+2e-12*math.Abs(want)) {
		t.Errorf("%s: got %.15g ± %.1e (%v), want %.15g", keys, got.Value, got.ErrorEstimate, err, want)
	}
}

func TestSolvesTheTrapsAndTailsWithStraightLines(t *testing.T) {
	for _, id := range strings.Fields(`traps/huge-variance traps/very-long-horizon traps/payoff-beyond-the-scan
		traps/growth-outweighs-killing traps/tiny-survival-large-payoff traps/weibull-hazard traps/vol-switches-weekly
		tails/line tails/long-survival tails/far-strike tails/far-knock-in`) {
		c := cases.Get(t, id)
		got := cases.Solve(t, c.Problem, analytic.Scheme{}, relative)
		cases.Near(t, id, got.Value, c.Value, got.ErrorEstimate+c.Uncertainty)
	}
}

func TestWeighsTheWholeLine(t *testing.T) {
	for keys, want := range map[string]float64{
		lognormal + `"vol": 30, "payoff": "x"`:                                  100,
		lognormal + `"vol": 200, "payoff": "put(100)"`:                          100,
		lognormal + `"vol": 20, "payoff": "log(x/100)"`:                         -200,
		standard + `"payoff": "1e90*(20 < x < 20.01)"`:                          1e90 * (tail(20) - tail(20.01)),
		standard + `"payoff": "1 + 1e200*(x < -30)"`:                            1 + 1e200*tail(30),
		standard + `"payoff": "1e50*exp(-1e6*(x - 15)^2)"`:                      1e50 * math.Exp(-225/(2+1e-6)) / math.Sqrt(1+2e6),
		standard + `"payoff": "exp(0.45*x^2)"`:                                  math.Sqrt(10),
		standard + `"payoff": "sqrt(x + 10)^2"`:                                 10,
		standard + `"payoff": 1e-300, "potential": -800`:                        1e-300 * math.Exp(400) * math.Exp(400),
		standard + `"payoff": "x > 2", "upper": 1`:                              0,
		standard + `"payoff": "1e50*(x > 15)*(tau < 2)", "occupation_above": 0`: 1e50 * tail(15),
	} {
		keepsDigits(t, keys, want)
	}
}

// The discounted price is a martingale, whichever numbers of jumps carry it.
func TestWeighsEveryNumberOfJumps(t *testing.T) {
	for _, jumps := range []string{
		`"jump_rate": 10000, "jump_mean": -0.1, "jump_vol": 0.1`,
		`"jump_rate": 1, "jump_mean": 2, "jump_vol": 1`,
		`"jump_rate": 3, "jump_mean": 0.2, "jump_vol": 0`,
	} {
		keepsDigits(t, merton+jumps+`, "payoff": "x"`, 100)
	}
}

// With so much vol a call is worth its share, although the paths that pay for it overflow.
func TestAFormulaReachesBeyondDoublePrecision(t *testing.T) {
	for _, vol := range []string{"40", "50"} {
		r, err := corridor.Solve(t.Context(), parse(t, lognormal+`"payoff": "call(100)", "vol": `+vol), analytic.Scheme{}, corridor.Options{})
		if err != nil || !(math.Abs(r.Value-100) <= r.ErrorEstimate) {
			t.Errorf("vol %s gave %v ± %g, %v", vol, r.Value, r.ErrorEstimate, err)
		}
	}
}

func TestRefusesWhatDoublePrecisionCannotHold(t *testing.T) {
	for keys, cause := range map[string]string{
		standard + `"payoff": "exp(0.5*x^2)"`:                                               "may be infinite",
		standard + `"payoff": "exp(0.001*x^3)"`:                                             "may be infinite",
		standard + `"payoff": "exp(200*x - 20000)"`:                                         "overflows",
		standard + `"potential": -800`:                                                      "too large",
		lognormal + `"vol": 40, "payoff": "call(100)^0.999"`:                                "double precision",
		lognormal + `"vol": 200, "payoff": "call(100)^0.999"`:                               "double precision",
		lognormal + `"vol": 50, "payoff": "x^0.001"`:                                        "double precision",
		merton + `"jump_rate": 10, "jump_mean": 20, "jump_vol": 0.1, "payoff": "call(100)"`: "double precision",
	} {
		err := corridor.Check(parse(t, keys), analytic.Scheme{}, corridor.Options{})
		if !errors.Is(err, corridor.ErrUnsupported) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s gave %v", keys, err)
		}
	}
	undefined := parse(t, standard+`"payoff": "sqrt(x + 5)"`)
	if err := corridor.Check(undefined, analytic.Scheme{}, corridor.Options{}); !errors.Is(err, corridor.ErrInvalid) {
		t.Errorf("a payoff that is NaN five deviations out gave %v", err)
	}
}

func TestPromisesNoDigitsOfWhatCancelsOrUnderflows(t *testing.T) {
	for _, payoff := range []string{"x", "cos(9*x)", "x > 100"} {
		_, err := corridor.Solve(t.Context(), parse(t, standard+`"payoff": "`+payoff+`"`), analytic.Scheme{}, relative)
		if !errors.Is(err, corridor.ErrTolerance) {
			t.Errorf("%s gave %v", payoff, err)
		}
	}
}

func TestScalingScalesValueAndEstimate(t *testing.T) {
	for _, keys := range []string{
		lognormal + `"vol": 0.3, "lower": 80, "upper": 130, "payoff": "c*call(100)", "rebate": "c*exp(-t)"`,
		standard + `"upper": "0.5 - t*log(0.25*(1 + sqrt(1 + 8*exp(-1/t))))", "payoff": "c*x", "rebate": "c"`,
		standard + `"occupation_above": 0.2, "payoff": "c*exp(-tau)*call(0)"`,
		triggered + `"vol": 0.3, "correlation": 0.6, "payoff": "c*put(90)"`,
	} {
		solve := func(c float64) corridor.Result {
			return cases.Solve(t, parse(t, fmt.Sprintf(`%s, "params": {"c": %g}`, keys, c)), analytic.Scheme{}, relative)
		}
		unit := solve(1)
		for _, c := range []float64{1e-30, 1e30} {
			scaled := solve(c)
			cases.Near(t, keys, scaled.Value/c, unit.Value, unit.ErrorEstimate)
			cases.Near(t, "the log of the ratio of estimates", math.Log(scaled.ErrorEstimate/c/unit.ErrorEstimate), 0, 0.7)
		}
	}
}

func TestRareRebates(t *testing.T) {
	hitBy := func(t float64) float64 { return 2 * tail(1/math.Sqrt(t)) }
	const touch = `"payoff": 0, "upper": 1, `
	for keys, want := range map[string]float64{
		standard + `"payoff": 0, "rebate": 1, "upper": "1 + 100*t"`:                         math.Exp(-200),
		standard + `"payoff": 0, "rebate_lower": 1, "lower": -21, "upper": 30`:              2 * tail(21),
		standard + touch + `"rebate": "t < 0.002"`:                                          hitBy(0.002),
		standard + touch + `"rebate": "0.3 < t < 0.301"`:                                    hitBy(0.301) - hitBy(0.3),
		standard + touch + `"rebate": 1, "potential": 1e4`:                                  math.Exp(-math.Sqrt(2e4)),
		standard + touch + `"rebate": "t > 0.4", "potential": "1e4*(0.3 < t < 0.30078125)"`: math.Exp(-7.8125) * (hitBy(1) - hitBy(0.4)),
		// The gambler's ruin, from a start next to the other side.
		`"model": "brownian", "start": 1e-14, "horizon": 50, "lower": 0, "upper": 1, "payoff": 0, "rebate_upper": 1`: 1e-14,
	} {
		keepsDigits(t, keys, want)
	}
}

func TestRareSurvival(t *testing.T) {
	keepsDigits(t, standard+`"upper": 1e-14`, math.Erf(1e-14/math.Sqrt2))
	keepsDigits(t, standard+`"lower": -1e-14, "upper": 20`, math.Erf(1e-14/math.Sqrt2))
	keepsDigits(t, standard+`"upper": 1, "drift": 21`, tail(20)-math.Exp(42)*tail(22))
}

func TestRareKnockIns(t *testing.T) {
	const in = `"knock": "in", `
	keepsDigits(t, standard+in+`"upper": 21`, 2*tail(21))
	keepsDigits(t, standard+in+`"lower": -12, "upper": 12.1`, 2*tail(12)+2*tail(12.1))
	keepsDigits(t, standard+in+`"upper": 9, "payoff": "x < 0"`, tail(18))
	keepsDigits(t, standard+in+`"upper": 12, "rebate": 1e-33`, 2*tail(12)+1e-33)
	// A path that ends above 10 has touched 1.
	keepsDigits(t, standard+in+`"lower": -1, "upper": 1, "payoff": "x > 10"`, tail(10))

	// The images of Daniels' curve give its chance of being touched as a sum of tails.
	const near, far = 1e-12, 1e-23
	level := 1.5 - 2.0/3*math.Log(near/2+math.Sqrt(near*near/4+far*math.Exp(-4.5)))
	want := tail(level/math.Sqrt2) + near*tail((3-level)/math.Sqrt2) + far*tail((6-level)/math.Sqrt2)
	const daniels = `"model": "brownian", "start": 0, "horizon": 2,
		"lower": "t/3*log(5e-13 + sqrt(2.5e-25 + 1e-23*exp(-9/t))) - 1.5", `
	keepsDigits(t, daniels+`"knock": "in"`, want)
	keepsDigits(t, daniels+`"payoff": 0, "rebate": 1`, want)

	c := cases.Get(t, "tails/far-knock-in")
	got := barrier(market(100, 0.05, 0, 0.1), put(100, 1), analytic.Barriers{Lower: 40, In: true})
	cases.Near(t, "the function", got/c.Value, 1, 1e-11)
}

// Where nothing is rare, parity is a check on the direct route, on both sides of the change of series.
func TestDirectKnockInAgreesWithParity(t *testing.T) {
	for _, walls := range []string{`"lower": "-1 + 0.2*t", "upper": "0.6 + 0.1*t"`, `"lower": -0.3, "upper": 0.6`, `"lower": "t - 0.4", "upper": 0.4`} {
		p := parse(t, standard+walls+`, "knock": "in", "payoff": "exp(x)", "rebate": 3, "potential": 0.1`)
		job, err := analytic.Scheme{}.PrepareKnockIn(p, relative)
		if err != nil {
			t.Fatal(err)
		}
		direct, err := job(t.Context())
		cases.Near(t, walls, must(direct.Value, err), cases.Solve(t, p, analytic.Scheme{}, relative).Value, 1e-13)
	}
}

func TestRareOccupation(t *testing.T) {
	keepsDigits(t, standard+`"occupation_above": 20, "payoff": "tau > 0"`, 2*tail(20))
	keepsDigits(t, standard+`"occupation_above": 0, "payoff": "tau < 1e-12"`, 2/math.Pi*math.Asin(1e-6))
}

// A barrier that the trigger never meets leaves the plain value, whatever the correlation.
func TestTriggerKeepsTheDigitsOfAFarStrike(t *testing.T) {
	for _, rho := range []float64{0, 0.5, -0.9, 0.999, 1} {
		keepsDigits(t, fmt.Sprintf(triggered+`"vol": 0.1, "payoff": "x > 1000", "correlation": %g`, rho), tail(math.Ln10/0.1+0.05))
	}
	keepsDigits(t, triggered+`"vol": 20, "payoff": "call(100)", "correlation": 0.7`, 100)
}

func TestVasicekBondMayUnderflow(t *testing.T) {
	keepsDigits(t, `"model": "gbm-vasicek", "start": 1, "horizon": 1, "vol": 0.1, "rate": 800, "rate_mean": 800,
		"rate_reversion": 1, "rate_vol": 0, "payoff": 1e300`, 1e300*math.Exp(-400)*math.Exp(-400))
}

func TestNoCurvePassesForALine(t *testing.T) {
	refused := func(name string, p corridor.Problem) {
		if err := corridor.Check(p, analytic.Scheme{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) {
			t.Errorf("%s gave %v", name, err)
		}
	}
	for _, upper := range []string{
		"1 - 0.9*(1e-9 < t < 2e-9)",
		"1 - 0.9*sqrt(1e20*t)*exp(-1e20*t)",
		"1 - 0.5*(cos(2*pi*64*t) < -0.9999)",
		"1 + 1e-12*sin(2*pi*16*t)*sin(2*pi*(16*t - 0.382))*sin(pi*t/0.382)",
		"0.5 - t*log(0.25*(1 + sqrt(1 + 8*exp(-1/t)))) - 0.1*(0.6 < t < 0.600001)",
	} {
		refused(upper, parse(t, standard+`"upper": "`+upper+`"`))
	}
	refused("a pulse in the drift", parse(t, standard+`"upper": 1, "drift": "1e3*((0.6 < t < 0.6001) - (0.6001 < t < 0.6002))"`))
	p := parse(t, standard+`"upper": 1`)
	p.Upper = fn.OfT(func(t float64) float64 { return 1 + 0.1*math.Sin(2*math.Pi*500*t) })
	refused("a wiggle without hints", p)
}

func TestOrdinaryBarrierOptionIsCheap(t *testing.T) {
	p, count := parse(t, lognormal+`"vol": 0.2, "lower": 95`), 0
	p.Payoff = fn.OfX(func(x float64) float64 { count++; return max(x-100, 0) }).
		WithSwitches(func(_, x float64) float64 { return x - 100 })
	if cases.Solve(t, p, analytic.Scheme{}, corridor.Options{}); count > 400 {
		t.Errorf("the payoff was evaluated %d times", count)
	}
}
