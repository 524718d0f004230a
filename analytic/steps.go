package analytic

import (
	"cmp"
	"context"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Step says which occupation time τ wears an option down (Linetsky 1999).
type Step struct {
	Level float64
	// Above counts the time above the level instead of below.
	Above bool
	// Accrued is the occupation time already behind a seasoned option.
	Accrued float64
}

// ProportionalStep values the option with its payoff multiplied by exp(−rate·τ).
func (m Market) ProportionalStep(o Option, s Step, rate float64) (float64, error) {
	return m.step(o, s, rate, func(tau float64) float64 { return math.Exp(-rate * tau) }, math.NaN())
}

// SimpleStep values the option with its payoff multiplied by max(1 − rate·τ, 0).
func (m Market) SimpleStep(o Option, s Step, rate float64) (float64, error) {
	return m.step(o, s, rate, func(tau float64) float64 { return max(1-rate*tau, 0) }, 1/rate)
}

// DelayedBarrier values the option that is knocked out once τ reaches the allowance.
func (m Market) DelayedBarrier(o Option, s Step, allowance float64) (float64, error) {
	return m.step(o, s, allowance, func(tau float64) float64 {
		if tau < allowance {
			return 1
		}
		return 0
	}, allowance)
}

func (o Option) payoff() fn.Func {
	if o.Put {
		return fn.Put(o.Strike)
	}
	return fn.Call(o.Strike)
}

func (m Market) step(o Option, s Step, parameter float64, factor func(tau float64) float64, corner float64) (float64, error) {
	if err := cmp.Or(m.check(o), fault.Within("Accrued", s.Accrued, 0, math.Inf(1)), fault.Within("the rate or allowance", parameter, 0, math.Inf(1))); err != nil {
		return 0, err
	}
	plain := o.payoff()
	payoff := fn.OfTX(func(tau, x float64) float64 { return factor(s.Accrued+tau) * plain.At(0, x) }).
		WithSwitches(func(_, x float64) float64 { return x - o.Strike }).WithCorners(corner - s.Accrued)
	return solve(corridor.Problem{Model: m.model(), Start: m.Spot, Horizon: o.Maturity, Payoff: payoff,
		Occupation: &corridor.Occupation{Level: s.Level, Above: s.Above}})
}

// solve serves the functions that are a single call of the scheme, and over in milliseconds.
func solve(p corridor.Problem) (float64, error) {
	result, err := corridor.Solve(context.Background(), p, Scheme{}, corridor.Options{Tol: 1e-9})
	return result.Value, err
}

// PerpetualStep values the claim that never matures, is killed at the given rate while
// τ runs, and far from the level behaves as the power of the price that solves the
// stationary Black-Scholes equation: the share itself, if it pays no dividend.
func (m Market) PerpetualStep(s Step, rate float64) (float64, error) {
	if err := cmp.Or(m.validate(1), fault.Positive("Level", s.Level), fault.Within("rate", rate, 0, math.Inf(1)), fault.Number("Accrued", s.Accrued)); err != nil {
		return 0, err
	}
	drift, side := m.drift(), 1.0
	if s.Above {
		side = -1
	}
	if drift*drift+2*m.Rate <= 0 {
		return 0, fault.Invalid("Rate", "is %g, so negative that a perpetual claim has no finite value", m.Rate)
	}
	root := func(discount, sign float64) float64 { return (sign*math.Sqrt(drift*drift+2*discount) - drift) / m.Vol }
	far, decaying, killed := root(m.Rate, side), root(m.Rate, -side), root(m.Rate+rate, side)
	// The value and the slope are continuous at the level.
	ratio, through := m.Spot/s.Level, (far-decaying)/(killed-decaying)
	value := through * math.Pow(ratio, killed)
	if side*(ratio-1) > 0 {
		value = math.Pow(ratio, far) - (1-through)*math.Pow(ratio, decaying)
	}
	return finite(math.Exp(-rate*s.Accrued) * math.Pow(s.Level, far) * value)
}

// QuantileCDF returns the chance that the α-quantile of the price path is at most
// level: that the path spends at least the share α of its time at or below it.
func (m Market) QuantileCDF(alpha, maturity, level float64) (float64, error) {
	if err := cmp.Or(m.validate(maturity), fault.Positive("level", level)); err != nil {
		return 0, err
	}
	return m.overQuantile(alpha, maturity, level, func(x float64) float64 {
		if x <= level {
			return 1
		}
		return 0
	})
}

// QuantileOption values the option on the α-quantile of the price path. α = 1 is the
// maximum and α = 0 the minimum.
func (m Market) QuantileOption(o Option, alpha float64) (float64, error) {
	if err := m.check(o); err != nil {
		return 0, err
	}
	payoff := o.payoff()
	mean, err := m.overQuantile(alpha, o.Maturity, o.Strike, func(x float64) float64 { return payoff.At(0, x) })
	return math.Exp(-m.Rate*o.Maturity) * mean, err
}

// overQuantile returns the mean of f at the quantile, which has the law of the maximum
// over the time α·T plus an independent minimum over the rest.
func (m Market) overQuantile(alpha, maturity, kink float64, f func(x float64) float64) (float64, error) {
	if err := fault.Within("alpha", alpha, 0, 1); err != nil {
		return 0, err
	}
	overMaximum := func(drift, t, kink float64, g func(float64) float64) float64 {
		if t == 0 {
			return g(0)
		}
		deviation := math.Sqrt(t)
		lo, hi := max(0, drift*t-9*deviation), max(0, drift*t)+(9+m.Vol*deviation)*deviation
		value, _ := numeric.Integrate(func(y float64) float64 {
			return g(y) * 2 * (numeric.Gaussian(y-drift*t, t) - drift*math.Exp(2*drift*y+numeric.LogCDF(-(y+drift*t)/deviation)))
		}, numeric.Edges(lo, hi, numeric.Even(lo, hi, 6), []float64{kink}, numeric.Toward(0, -64/drift, 0.25, 3)), 1e-13)
		return value
	}
	drift, k := m.drift(), math.Log(kink/m.Spot)/m.Vol
	return finite(overMaximum(drift, alpha*maturity, k, func(high float64) float64 {
		return overMaximum(-drift, (1-alpha)*maturity, high-k, func(low float64) float64 { return f(m.Spot * math.Exp(m.Vol*(high-low))) })
	}))
}
