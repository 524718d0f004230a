// Package process holds the models, and their change of variables to a process with
// unit diffusion, which is all that a kernel has to handle.
package process

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

// Model is one of [Brownian], [Diffusion], [GBM], [Merton] and [GBMVasicek].
type Model interface {
	// Name is the model's name in a problem file.
	Name() string
	// Validate reports a parameter that is missing or out of range.
	Validate() error
	dynamics() dynamics
}

// Brownian is dX = Drift(t) dt + Vol(t) dW. The zero value is standard Brownian motion.
type Brownian struct{ Drift, Vol fn.Func }

// Diffusion is dX = Drift(t, X) dt + Vol(t, X) dW. Vol defaults to 1.
type Diffusion struct{ Drift, Vol fn.Func }

// GBM is dX/X = (Rate(t) − Dividend(t)) dt + Vol(t) dW, discounted at Rate.
type GBM struct{ Vol, Rate, Dividend fn.Func }

// Merton is [GBM] with compensated jumps (Merton 1976) that arrive at JumpRate and
// whose logarithm is normal with mean JumpMean and standard deviation JumpVol.
type Merton struct {
	Vol, Rate, Dividend         fn.Func
	JumpRate, JumpMean, JumpVol float64
}

// GBMVasicek is [GBM] with the short rate dr = RateReversion·(RateMean − r) dt +
// RateVol dZ (Vasicek 1977), started at Rate. Correlation is that of dZ with dW.
type GBMVasicek struct {
	Vol, Dividend                          fn.Func
	Rate, RateReversion, RateMean, RateVol float64
	Correlation                            float64
}

// dynamics is the form that all models share.
type dynamics struct {
	geometric                  bool
	drift, vol, rate, dividend fn.Func
	jumps                      Jumps
}

// Jumps is a Poisson stream of normal jumps.
type Jumps struct{ Rate, Mean, Vol float64 }

func (Brownian) Name() string   { return "brownian" }
func (Diffusion) Name() string  { return "diffusion" }
func (GBM) Name() string        { return "gbm" }
func (Merton) Name() string     { return "merton" }
func (GBMVasicek) Name() string { return "gbm-vasicek" }

func (m Brownian) dynamics() dynamics  { return Diffusion(m).dynamics() }
func (m Diffusion) dynamics() dynamics { return dynamics{drift: m.Drift, vol: m.Vol.Or(1)} }
func (m GBM) dynamics() dynamics {
	return dynamics{geometric: true, vol: m.Vol, rate: m.Rate, dividend: m.Dividend}
}
func (m Merton) dynamics() dynamics {
	d := GBM{m.Vol, m.Rate, m.Dividend}.dynamics()
	d.jumps = Jumps{m.JumpRate, m.JumpMean, m.JumpVol}
	return d
}

// The short rate is a second factor, left to the schemes that take it.
func (m GBMVasicek) dynamics() dynamics { return GBM{Vol: m.Vol, Dividend: m.Dividend}.dynamics() }

func (m Brownian) Validate() error {
	if m.Drift.ReadsX() || m.Vol.ReadsX() {
		key := "vol"
		if m.Drift.ReadsX() {
			key = "drift"
		}
		return fault.Invalid(key, "depends on x, which the brownian model does not allow; use the diffusion model")
	}
	return nil
}

func (Diffusion) Validate() error { return nil }

func (m GBM) Validate() error {
	if !m.Vol.IsSet() {
		return fault.Invalid("vol", "is missing; this model has no default volatility")
	}
	for i, f := range [...]fn.Func{m.Vol, m.Rate, m.Dividend} {
		if f.ReadsX() {
			return fault.Invalid([...]string{"vol", "rate", "dividend"}[i],
				"depends on x, but in this model it may depend only on t; use the diffusion model")
		}
	}
	return nil
}

func (m Merton) Validate() error {
	return cmp.Or(GBM{m.Vol, m.Rate, m.Dividend}.Validate(),
		fault.Within("jump_rate", m.JumpRate, 0, math.Inf(1)),
		fault.Within("jump_mean", m.JumpMean, -20, 20),
		fault.Within("jump_vol", m.JumpVol, 0, 10))
}

func (m GBMVasicek) Validate() error {
	return cmp.Or(GBM{Vol: m.Vol, Dividend: m.Dividend}.Validate(),
		fault.Number("rate", m.Rate), fault.Number("rate_mean", m.RateMean),
		fault.Within("rate_reversion", m.RateReversion, 0, math.Inf(1)),
		fault.Within("rate_vol", m.RateVol, 0, math.Inf(1)),
		fault.Within("correlation", m.Correlation, -1, 1))
}

// Geometric reports whether the model lives on the positive numbers.
func Geometric(m Model) bool { return m.dynamics().geometric }

// Map returns m with each coefficient f replaced by change(key, f), where key is
// "drift", "vol", "rate" or "dividend". The initial rate of a [GBMVasicek] is a
// number and stays as it is.
func Map(m Model, change func(key string, f fn.Func) fn.Func) Model {
	switch m := m.(type) {
	case Brownian:
		return Brownian{change("drift", m.Drift), change("vol", m.Vol.Or(1))}
	case Diffusion:
		return Diffusion{change("drift", m.Drift), change("vol", m.Vol.Or(1))}
	case GBM:
		return GBM{change("vol", m.Vol), change("rate", m.Rate), change("dividend", m.Dividend)}
	case Merton:
		m.Vol, m.Rate, m.Dividend = change("vol", m.Vol), change("rate", m.Rate), change("dividend", m.Dividend)
		return m
	case GBMVasicek:
		m.Vol, m.Dividend = change("vol", m.Vol), change("dividend", m.Dividend)
		return m
	}
	return m
}
