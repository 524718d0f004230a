package process

import (
	"math"

	"github.com/corridor/corridor/fn"
)

// GBMVasicek is [GBM] with the short rate dr = RateReversion·(RateMean − r) dt +
// RateVol dZ (Vasicek 1977), started at Rate. Correlation is that of dZ with dW.
type GBMVasicek struct {
	Vol, Dividend                          fn.Func
	Rate, RateReversion, RateMean, RateVol float64
	Correlation                            float64
}

func (GBMVasicek) Name() string      { return "gbm-vasicek" }
func (m GBMVasicek) Validate() error { return Check(m) }

func (m GBMVasicek) Dynamics() Dynamics {
	return Dynamics{Geometric: true, Vol: m.Vol, Dividend: m.Dividend, ShortRate: new(m.shortRate())}
}

func (m GBMVasicek) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	edit(relativeVol(&m.Vol))
	edit(dividend(&m.Dividend))
	edit(Parameter{Key: "rate", About: "the short rate at the start", Number: &m.Rate})
	edit(Parameter{Key: "rate_reversion", About: "the speed at which it reverts", Number: &m.RateReversion, Required: true, Max: math.Inf(1)})
	edit(Parameter{Key: "rate_mean", About: "the level to which it reverts", Number: &m.RateMean, Required: true})
	edit(Parameter{Key: "rate_vol", About: "its volatility", Number: &m.RateVol, Required: true, Max: math.Inf(1)})
	edit(Parameter{Key: "correlation", About: "between its noise and that of x", Number: &m.Correlation, Min: -1, Max: 1})
	return m
}

func (m GBMVasicek) shortRate() ShortRate {
	return ShortRate{Start: m.Rate, Reversion: m.RateReversion, Mean: m.RateMean, Vol: m.RateVol, Correlation: m.Correlation}
}

// Step returns the law of a step of length dt under the pricing measure.
func (m GBMVasicek) Step(dt float64) RateStep { return m.shortRate().Step(dt) }

// Bond returns the price of one unit paid after the given time when the short rate is r.
func (m GBMVasicek) Bond(r, maturity float64) float64 {
	step := m.Step(maturity)
	return math.Exp(step.IntegralVar/2 - step.IntegralShift - step.Duration*r)
}
