package analytic_test

import (
	"errors"
	"fmt"
	"log"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/spectral"
)

// Package gallery checks the approximations against Hörfelt's tables 4.1 to 4.3.

func must(value float64, err error) float64 {
	if err != nil {
		panic(err)
	}
	return value
}

func barrier(m analytic.Market, o analytic.Option, b analytic.Barriers) float64 {
	value, bound, err := m.Barrier(o, b)
	if !(bound < 1e-12) {
		err = fmt.Errorf("the tail bound is %g", bound)
	}
	return must(value, err)
}

func touch(m analytic.Market, maturity float64, b analytic.Barriers) analytic.Touches {
	touches, err := m.Touch(maturity, b)
	must(0, err)
	return touches
}

func market(spot, rate, dividend, vol float64) analytic.Market {
	return analytic.Market{Spot: spot, Rate: rate, Dividend: dividend, Vol: vol}
}

func call(strike, maturity float64) analytic.Option {
	return analytic.Option{Strike: strike, Maturity: maturity}
}

func put(strike, maturity float64) analytic.Option {
	return analytic.Option{Strike: strike, Maturity: maturity, Put: true}
}

func onGrid(t *testing.T, format string, args ...any) float64 {
	return cases.Solve(t, cases.Parse(t, fmt.Sprintf(format, args...)), spectral.Scheme{}, corridor.Options{Tol: 1e-11}).Value
}

func TestFunctionsGiveTheReferenceValues(t *testing.T) {
	type b = analytic.Barriers
	paying, flat, still := market(100, 0.06, 0.02, 0.25), market(100, 0.05, 0, 0.2), market(50, 0.04, 0.01, 1e-6)
	two, narrow := touch(flat, 1, b{Lower: 80, Upper: 130}), touch(market(50, 0.01, 0, 0.25), 0.1, b{Lower: 49.9, Upper: 50.6})
	for id, got := range map[string]float64{
		"continuous/down-out-call-95":       barrier(market(100, 0.1, 0, 0.3), call(100, 0.2), b{Lower: 95}),
		"continuous/up-out-call-130":        barrier(market(110, 0.1, 0, 0.3), call(100, 0.2), b{Upper: 130}),
		"continuous/up-in-put-rebate":       barrier(paying, put(105, 0.75), b{Upper: 112, In: true}) + 2*touch(paying, 0.75, b{Upper: 112}).None,
		"continuous/down-out-put-rebate":    barrier(paying, put(105, 0.75), b{Lower: 85}) + 2*touch(paying, 0.75, b{Lower: 85}).LowerAtHit,
		"continuous/double-out-two-rebates": barrier(flat, call(95, 1), b{Lower: 80, Upper: 130}) + two.LowerAtHit + 4*two.UpperAtHit,
		"continuous/exponential-corridor":   barrier(flat, call(100, 0.5), b{Lower: 80, Upper: 125, LowerGrowth: -0.1, UpperGrowth: 0.1}),
		"hard/tiny-vol-misses":              barrier(still, put(52.5, 1), b{Upper: 53}) + 2*touch(still, 1, b{Upper: 53}).UpperAtHit,
		"hard/tiny-vol-hits":                barrier(still, put(50, 1), b{Upper: 50.8}) + 2*touch(still, 1, b{Upper: 50.8}).UpperAtHit,
		"hard/already-in":                   barrier(market(40, 0.02, 0, 0.3), put(42, 0.5), b{Lower: 45, In: true}),
		"hard/symmetric-no-touch":           touch(market(60, 0.03, 0, 0.25), 0.06, b{Lower: 45, Upper: 80}).None,
		"hard/negative-rates-one-touch":     touch(market(1.1, -0.0075, -0.008, 0.06), 2, b{Upper: 1.18}).UpperAtHit,
		"hard/narrow-corridor":              narrow.LowerAtHit + narrow.UpperAtHit,
		"hard/strike-below-corridor":        barrier(flat, call(70, 0.5), b{Lower: 90, Upper: 115}),
		"hard/long-and-wild":                barrier(market(100, 0.03, 0, 1.2), call(100, 20), b{Lower: 50}),
		"continuous/daniels":                must(analytic.Daniels{Distance: 1, Near: 0.5, Far: 0.5}.Survival(1)),
	} {
		c := cases.Get(t, id)
		cases.Near(t, id, got, c.Value, c.Uncertainty+1e-12)
	}
}

func TestEightSingleBarriersOnBothSidesOfTheStrike(t *testing.T) {
	for kind := range 16 {
		o, b := analytic.Option{Strike: []float64{85, 120}[kind&1], Maturity: 0.7, Put: kind&2 > 0}, analytic.Barriers{In: kind&4 > 0}
		wall := `"lower": 90`
		if b.Lower = 90; kind&8 > 0 {
			b.Lower, b.Upper, wall = 0, 115, `"upper": 115`
		}
		want := onGrid(t, `{"model": "gbm", "start": 100, "rate": 0.04, "dividend": 0.07, "vol": 0.3, "horizon": 0.7, %s, "payoff": "%s(%g)", "knock": "%s"}`,
			wall, []string{"call", "put"}[kind>>1&1], o.Strike, []string{"out", "in"}[kind>>2&1])
		cases.Near(t, fmt.Sprintf("%+v %+v", o, b), barrier(market(100, 0.04, 0.07, 0.3), o, b), want, 1e-9)
	}
}

// The series switch from images to eigenfunctions at a time near 1.
func TestStripConservesProbability(t *testing.T) {
	strip := analytic.Strip{Lower: analytic.Line{Level: -0.3, Slope: 0.2}, Upper: analytic.Line{Level: 0.7, Slope: 0.25}}
	for _, horizon := range []float64{0.1, 1, 1.1, 1.6} {
		lower, upper, err := strip.Exit(horizon)
		inside := quad.Fixed(func(y float64) float64 { return must(strip.Density(horizon, y)) }, -0.3+0.2*horizon, 0.7+0.25*horizon, 60, nil, 0)
		cases.Near(t, "the total", must(lower+upper+inside, err), 1, 1e-14)
		flux := quad.Fixed(func(s float64) float64 { _, upper, err := strip.ExitDensity(s); return must(upper, err) }, 0, horizon, 200, nil, 0)
		cases.Near(t, "the integral of the exit density", flux, upper, 1e-12)
		cases.Near(t, "survival", inside, onGrid(t, `{"model": "brownian", "start": 0, "horizon": %g, "lower": "-0.3+0.2*t", "upper": "0.7+0.25*t"}`, horizon), 1e-11)
	}
}

func TestDanielsFamilyIsRecognisedOnEitherSide(t *testing.T) {
	const problem = `{"model": "brownian", "start": 1, "vol": 2, "horizon": 1.5, "rebate": "exp(-t)", "payoff": "put(2)",
		"lower": "1 - 2*(0.6 - t/1.2*log(0.4 + sqrt(0.16 + 0.3*exp(-1.44/t))))"}`
	cases.Near(t, "the value", cases.Solve(t, cases.Parse(t, problem), analytic.Scheme{}, corridor.Options{Tol: 1e-11}).Value, onGrid(t, "%s", problem), 1e-10)
}

func TestSchemeRefusesAnAlmostStraightBoundary(t *testing.T) {
	for _, upper := range []string{"1 + 1e-9*t^2", "1 - 0.5*(abs(t - 0.7) < 0.001)", "1 - 0.5*exp(-1e6*(t - 0.7)^2)"} {
		p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "upper": "`+upper+`"}`)
		if err := corridor.Check(p, analytic.Scheme{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) {
			t.Errorf("%s gave %v", upper, err)
		}
	}
}

func TestMerton(t *testing.T) {
	p := cases.Get(t, "jumps/merton-down-out-m5").Problem.Plain()
	want := cases.Solve(t, p, fgt.Scheme{}, corridor.Options{Tol: 1e-12}).Value
	cases.Near(t, "the function", must(market(100, 0.1, 0, 0.3).Merton(call(100, 0.2), process.Jumps{Rate: 2, Mean: -0.045, Vol: 0.3})), want, 1e-11)
	cases.Near(t, "the scheme", cases.Solve(t, p, analytic.Scheme{}, corridor.Options{Tol: 1e-12}).Value, want, 1e-11)
}

func TestAccumulator(t *testing.T) {
	dates := []float64{0.1, 0.2, 0.35}
	for _, settlements := range [][]float64{nil, {0.22, 0.22, 0.37}} {
		want := 0.0
		for i, date := range dates {
			delay := 0.0
			if settlements != nil {
				delay = settlements[i] - date
			}
			want += onGrid(t, `{"model": "gbm", "start": 100, "rate": 0.05, "dividend": 0.02, "vol": 0.3, "horizon": %g, "upper": 105,
				"payoff": "(x*exp(-0.02*d) - 90*exp(-0.05*d))*(x < 90 ? 2 : 1)", "params": {"d": %g}}`, date, delay)
		}
		got := must(market(100, 0.05, 0.02, 0.3).Accumulator(analytic.Accumulator{Strike: 90, Barrier: 105, Dates: dates, Settlements: settlements}))
		cases.Near(t, "the accumulator", got, want, 1e-9)
	}
}

func TestHazardBoundsEncloseTheValue(t *testing.T) {
	c := cases.Get(t, "continuous/decaying-rate-up-in")
	value := func(bound analytic.Bound) float64 {
		return cases.Solve(t, c.Problem, analytic.Hazard{Bound: bound}, corridor.Options{N: 16}).Value
	}
	if lower, upper := value(analytic.LowerBound), value(analytic.UpperBound); !(lower < c.Value && c.Value < upper) {
		t.Errorf("[%.7f, %.7f] misses %.7f", lower, upper, c.Value)
	}
	cases.Near(t, "the tangent approximation", value(analytic.Tangent), c.Value, 2e-4)
	line := cases.Get(t, "continuous/linear")
	cases.Near(t, "a straight boundary", cases.Solve(t, line.Problem, analytic.Hazard{}, corridor.Options{N: 16}).Value, line.Value, 1e-7)
}

func TestBadInputIsAnError(t *testing.T) {
	_, vol := market(100, 0, 0, -1).BlackScholes(call(100, 1))
	_, _, crossed := market(100, 0, 0, 1).Barrier(call(100, 1), analytic.Barriers{Lower: 120, Upper: 80})
	_, dates := market(100, 0, 0, 1).Accumulator(analytic.Accumulator{})
	_, strip := analytic.Strip{}.Density(1, 0)
	_, green := analytic.HalfSpace{}.Green(1, nil, nil)
	for i, err := range []error{vol, crossed, dates, strip, green} {
		if !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("mistake %d gave %v", i, err)
		}
	}
}

func ExampleMarket_Barrier() {
	market := analytic.Market{Spot: 100, Rate: 0.1, Vol: 0.3}
	value, _, err := market.Barrier(analytic.Option{Strike: 100, Maturity: 0.2}, analytic.Barriers{Lower: 95})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", value)
	// Output: 4.397503
}
