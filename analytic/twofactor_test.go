package analytic_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
)

// Package gallery checks the step-option table of Kwok's notes.

func TestStepFunctionsGiveTheReferenceValues(t *testing.T) {
	at := func(spot float64) analytic.Market { return market(spot, 0.05, 0, 0.6) }
	o, s := call(100, 0.5), analytic.Step{Level: 95}
	for id, got := range map[string]float64{
		"step/proportional-step-85":      must(at(85).ProportionalStep(o, s, 26.34)),
		"step/proportional-step-105":     must(at(105).ProportionalStep(o, s, 26.34)),
		"two-factor/simple-step-95":      must(at(95).SimpleStep(o, s, 25)),
		"two-factor/delayed-barrier-102": must(at(102).DelayedBarrier(o, s, 0.1)),
	} {
		cases.Near(t, id, got, cases.Get(t, id).Value, 1e-10)
	}
	seasoned := analytic.Step{Level: 95, Accrued: 0.05}
	cases.Near(t, "a seasoned delayed barrier", must(at(102).DelayedBarrier(o, seasoned, 0.15)), cases.Get(t, "two-factor/delayed-barrier-102").Value, 1e-10)
	cases.Near(t, "a seasoned step", must(at(85).ProportionalStep(o, seasoned, 26.34)), math.Exp(-26.34*0.05)*cases.Get(t, "step/proportional-step-85").Value, 1e-10)
}

func TestAllFourRegionsForCallsAndPutsOnBothSides(t *testing.T) {
	for kind := 0; kind < 16; kind += map[bool]int{true: 5, false: 1}[testing.Short()] {
		spot, o := []float64{90, 104}[kind&1], analytic.Option{Strike: []float64{88, 103}[kind>>1&1], Maturity: 0.5, Put: kind&4 > 0}
		want := onGrid(t, `{"model": "gbm", "start": %g, "rate": 0.05, "dividend": 0.02, "vol": 0.4, "horizon": 0.5, "payoff": "%s(%g)", "potential": "7*(x %s 95)"}`,
			spot, []string{"call", "put"}[kind>>2&1], o.Strike, []string{"<", ">"}[kind>>3])
		cases.Near(t, fmt.Sprint("kind ", kind), must(market(spot, 0.05, 0.02, 0.4).ProportionalStep(o, analytic.Step{Level: 95, Above: kind >= 8}, 7)), want, 1e-9)
	}
}

func TestStepLimitsAndTheJumpInGamma(t *testing.T) {
	value := func(spot, rate float64) float64 {
		return must(market(spot, 0.05, 0, 0.6).ProportionalStep(call(100, 0.5), analytic.Step{Level: 95}, rate))
	}
	m := market(100, 0.05, 0, 0.6)
	cases.Near(t, "rate 0", value(100, 0), must(m.BlackScholes(call(100, 0.5))), 1e-10)
	knockOut := barrier(m, call(100, 0.5), analytic.Barriers{Lower: 95})
	cases.Near(t, "the order in the rate", math.Log10((value(100, 1e6)-knockOut)/(value(100, 1e8)-knockOut))/2, 0.5, 0.01)
	gamma := func(h float64) float64 {
		return (2*value(95, 26.34) - 5*value(95+h, 26.34) + 4*value(95+2*h, 26.34) - value(95+3*h, 26.34)) / (h * h)
	}
	cases.Near(t, "the jump in gamma", gamma(-0.02)-gamma(0.02), 2*26.34/(0.36*95*95)*value(95, 26.34), 1e-6)
}

func TestPerpetualStepSolvesItsEquation(t *testing.T) {
	for _, above := range []bool{false, true} {
		f := func(x float64) float64 {
			return must(market(x, 0.05, 0.02, 0.3).PerpetualStep(analytic.Step{Level: 1, Above: above}, 4))
		}
		const h = 1e-4
		for _, x := range []float64{0.8, 1.3} {
			rate := 0.05
			if (x > 1) == above {
				rate += 4
			}
			cases.Near(t, "the residual", 0.045*x*x*(f(x+h)-2*f(x)+f(x-h))/(h*h)+0.03*x*(f(x+h)-f(x-h))/(2*h)-rate*f(x), 0, 1e-6)
		}
		cases.Near(t, "the jump in slope", (f(1+1e-7)-2*f(1)+f(1-1e-7))/1e-7, 0, 1e-5)
	}
	cases.Near(t, "a share that is never killed", must(market(70, 0.05, 0, 0.3).PerpetualStep(analytic.Step{Level: 95}, 0)), 70, 1e-11)
}

func TestOccupationLaws(t *testing.T) {
	cases.Near(t, "Lévy's uniform law for a bridge", must(analytic.OccupationDensity(0, 0, 0.3, 2)), 1/math.Sqrt(2*math.Pi*8), 1e-15)
	cases.Near(t, "the kernel at the level", must(analytic.KilledKernel(0, 0, 3, 2)), -math.Expm1(-6)/(3*math.Sqrt(2*math.Pi*8)), 1e-14)
	for _, x := range []float64{-0.4, 0.7} {
		for _, z := range []float64{-0.2, 0.5} {
			cases.Near(t, "the kernel without killing", must(analytic.KilledKernel(x, z, 0, 1)), distuv.UnitNormal.Prob(z-x), 1e-13)
		}
	}
	solve := func(payoff string) float64 {
		p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "occupation_above": 0, "payoff": "`+payoff+`"}`)
		return cases.Solve(t, p, analytic.Scheme{}, corridor.Options{Tol: 1e-10}).Value
	}
	cases.Near(t, "the arcsine law", solve("tau < 0.25"), 1.0/3, 1e-11)
	cases.Near(t, "a switch option", solve("tau"), 0.5, 1e-11)
	cases.Near(t, "an occupation-time option", solve("max(tau - 0.5, 0)"), 1/(2*math.Pi), 1e-11)
	cases.Near(t, "a payoff in both", solve("x*tau"), 2/(3*math.Sqrt(2*math.Pi)), 1e-11)
}

func TestQuantiles(t *testing.T) {
	m := market(100, 0.05, 0.01, 0.3)
	p := cases.Parse(t, `{"model": "gbm", "start": 100, "dividend": -0.04, "vol": 0.3, "horizon": 1, "occupation_below": 104, "payoff": "tau >= 0.3"}`)
	cases.Near(t, "the law", must(m.QuantileCDF(0.3, 1, 104)), cases.Solve(t, p, analytic.Scheme{}, corridor.Options{Tol: 1e-10}).Value, 1e-10)
	cases.Near(t, "the maximum", must(m.QuantileCDF(1, 1, 120)), math.Exp(0.05)*touch(m, 1, analytic.Barriers{Upper: 120}).None, 1e-12)
	// The law has a kink at the spot.
	below := quad.Fixed(func(k float64) float64 { return must(m.QuantileCDF(0.6, 1, k)) }, 10, 95, 30, nil, 0)
	cases.Near(t, "a put on the quantile", must(m.QuantileOption(put(95, 1), 0.6)), math.Exp(-0.05)*below, 1e-8)
}

func TestBivariateNormal(t *testing.T) {
	normal := distuv.UnitNormal
	for _, rho := range []float64{-1, -0.999999, -0.6, 0, 0.3, 0.93, 1 - 1e-12, 1} {
		cases.Near(t, "Sheppard's formula", analytic.BivariateNormal(0, 0, rho), 0.25+math.Asin(rho)/(2*math.Pi), 1e-15)
	}
	for _, rho := range []float64{-0.995, -0.6, 0.3, 0.93, 0.995} {
		for _, h := range []float64{-4, -0.5, 1.2} {
			for _, k := range []float64{-1, 1.2001, 5} {
				want := 0.0
				for x := h; x > -9; x -= 0.25 {
					want += quad.Fixed(func(x float64) float64 { return normal.Prob(x) * normal.CDF((k-rho*x)/math.Sqrt(1-rho*rho)) }, x-0.25, x, 24, nil, 0)
				}
				cases.Near(t, fmt.Sprint(h, k, rho), analytic.BivariateNormal(h, k, rho), want, 1e-14)
			}
		}
	}
}

func TestExternalBarrier(t *testing.T) {
	m := market(100, 0.06, 0, 0.25)
	trigger := func(rho float64) corridor.Trigger {
		return corridor.Trigger{Start: 50, Vol: 0.3, Dividend: 0.02, Correlation: rho}
	}
	cases.Near(t, "down-and-out", must(m.ExternalBarrier(call(95, 0.75), trigger(0.6), analytic.Barriers{Lower: 44})), cases.Get(t, "two-factor/external-down-out-call").Value, 1e-11)
	cases.Near(t, "up-and-out", must(m.ExternalBarrier(put(105, 0.75), trigger(-0.4), analytic.Barriers{Upper: 58})), cases.Get(t, "two-factor/external-up-out-put").Value, 1e-11)
	for _, in := range []bool{false, true} {
		b := analytic.Barriers{Upper: 125, In: in}
		for _, rho := range []float64{1 - 1e-9, 1} {
			twin := corridor.Trigger{Start: 100, Vol: 0.25, Correlation: rho}
			p := cases.Parse(t, `{"model": "gbm", "start": 100, "rate": 0.06, "vol": 0.25, "horizon": 0.75, "upper": 125, "payoff": "call(95)"}`)
			p.Trigger, p.KnockIn = &twin, in
			cases.Near(t, "the formula as ρ → 1", must(m.ExternalBarrier(call(95, 0.75), twin, b)), barrier(m, call(95, 0.75), b), 1e-7)
			cases.Near(t, "the scheme as ρ → 1", cases.Solve(t, p, analytic.Scheme{}, corridor.Options{Tol: 1e-9}).Value, barrier(m, call(95, 0.75), b), 1e-7)
		}
	}
}

func TestHalfSpaceGreenPricesTheExternalBarrier(t *testing.T) {
	h := analytic.HalfSpace{Drift: []float64{0.06/0.25 - 0.125, 0.04/0.3 - 0.15}, Correlation: mat.NewSymDense(2, []float64{1, 0.6, 0.6, 1})}
	from := []float64{0, math.Log(50.0/44) / 0.3}
	value := quad.Fixed(func(y0 float64) float64 {
		return (100*math.Exp(0.25*y0) - 95) * quad.Fixed(func(y1 float64) float64 { return must(h.Green(0.75, from, []float64{y0, y1})) }, 0, 8, 50, nil, 0)
	}, math.Log(0.95)/0.25, 8, 50, nil, 0)
	cases.Near(t, "the value", math.Exp(-0.045)*value, cases.Get(t, "two-factor/external-down-out-call").Value, 1e-10)
}

func TestVasicekOptionIsBlackScholesWithoutRateVol(t *testing.T) {
	model := cases.Get(t, "two-factor/vasicek-up-in-call").Problem.Model.(process.GBMVasicek)
	model.RateVol = 0
	average := 0.05 - 0.02*-math.Expm1(-0.4)/0.4
	cases.Near(t, "the call", must(analytic.Vasicek(model, 100, call(100, 1))), must(market(100, average, 0, 0.2).BlackScholes(call(100, 1))), 1e-12)
}
