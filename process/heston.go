package process

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

// Heston is [GBM] with the vol √v, where dv = VarianceReversion·(VarianceMean − v) dt + VarianceVol·√v dZ
// from v = Variance (Heston 1993). Correlation is that of dZ with dW. Feller's condition need not hold.
type Heston struct {
	Rate, Dividend                                         fn.Func
	Variance, VarianceMean, VarianceReversion, VarianceVol float64
	Correlation                                            float64
}

func (Heston) Name() string { return "heston" }

func (m Heston) Validate() error {
	var still error
	if m.Variance == 0 && m.VarianceMean*m.VarianceReversion == 0 {
		still = fault.Invalid("variance", "is 0 and would stay so; make it positive, or both variance_mean and variance_reversion")
	}
	return cmp.Or(Check(m), still)
}

func (m Heston) Dynamics() Dynamics {
	return Dynamics{Geometric: true, Rate: m.Rate, Dividend: m.Dividend,
		Variance: &Variance{Start: m.Variance, Reversion: m.VarianceReversion, Mean: m.VarianceMean, Vol: m.VarianceVol, Correlation: m.Correlation}}
}

func (m Heston) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	edit(rate(&m.Rate))
	edit(dividend(&m.Dividend))
	edit(Parameter{Key: "variance", About: "the square of the vol at the start", Number: &m.Variance, Required: true, Max: math.Inf(1)})
	edit(Parameter{Key: "variance_mean", About: "the level to which it reverts", Number: &m.VarianceMean, Required: true, Max: math.Inf(1)})
	edit(Parameter{Key: "variance_reversion", About: "the speed at which it does", Number: &m.VarianceReversion, Required: true, Max: math.Inf(1)})
	edit(Parameter{Key: "variance_vol", About: "its volatility, over its square root", Number: &m.VarianceVol, Required: true, Max: math.Inf(1)})
	edit(Parameter{Key: "correlation", About: "between its noise and that of x", Number: &m.Correlation, Min: -1, Max: 1})
	return m
}

// Variance is dv = Reversion·(Mean − v) dt + Vol·√v dZ, from Start. Correlation is that of dZ with the noise of the asset.
type Variance struct{ Start, Reversion, Mean, Vol, Correlation float64 }

func (v Variance) valid() bool {
	return ShortRate(v).valid() && v.Start >= 0 && v.Mean >= 0 && v.Start+v.Mean*v.Reversion > 0
}

// average is the mean of v over the time up to t.
func (v Variance) average(t float64) float64 {
	x := v.Reversion * t
	return v.Start*expRemainder(1, x) + v.Mean*x*expRemainder(2, x)
}
