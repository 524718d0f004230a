package process

import (
	"math"

	"github.com/corridor/corridor/fn"
)

// setClock scales a volatility that depends on time alone, and integrates its square.
func (u *Unit) setClock() {
	variance := func(t float64) float64 { v := u.Vol(t, u.start); return v * v }
	u.clock = u.integrate("vol", variance, u.knots, u.onset, 0)
	u.scale = math.Sqrt(u.clock.total() / u.horizon)
}

// integrateTrends integrates the rate and, if it does not read x, the drift.
func (u *Unit) integrateTrends() {
	u.logBond = u.integral("rate", func(t float64) float64 { return -u.Rate(t) }, u.rate.ReadsT(), 1/u.horizon)
	if u.Additive() {
		u.mean = u.integral("drift", func(t float64) float64 { return u.trend(t, u.start) }, u.Varies(), 1/math.Sqrt(u.horizon))
	}
}

// integral returns t ↦ ∫₀ᵗ f, for an f made of the model's coefficients.
func (u *Unit) integral(key string, f func(float64) float64, varies bool, floor float64) func(float64) float64 {
	if varies {
		return u.integrate(key, f, u.knots, u.onset, floor).at
	}
	slope := f(u.horizon / 2)
	return func(t float64) float64 { return slope * t }
}

// Discounter returns t ↦ exp(−∫₀ᵗ (rate + potential)). A potential that reads x is no
// mere discount, and is left out. Afterwards [Unit.Err] reports a potential that cannot be integrated.
func (u *Unit) Discounter(potential fn.Func) func(t float64) float64 {
	logarithm := u.LogDiscounter(potential)
	return func(t float64) float64 { return math.Exp(logarithm(t)) }
}

// LogDiscounter returns the logarithm of [Unit.Discounter], also where that would overflow or underflow.
func (u *Unit) LogDiscounter(potential fn.Func) func(t float64) float64 {
	if u == nil {
		return func(float64) float64 { return math.NaN() }
	}
	if potential.IsZero() || potential.ReadsX() {
		return u.logBond
	}
	checked := func(t float64) float64 { return u.faults.Check("potential", potential.At(t, 0), t, math.NaN()) }
	if !potential.ReadsT() {
		rate := checked(u.horizon / 2)
		return func(t float64) float64 { return u.logBond(t) - rate*t }
	}
	shape, onset, err := u.scanIntegrand("potential", potential, 1)
	if err != nil {
		u.faults.Fail(err)
		return u.logBond
	}
	integral := u.integrate("potential", checked, shape.Knots, onset, 1/u.horizon)
	return func(t float64) float64 { return u.logBond(t) - integral.at(t) }
}

// Pace returns ds/dt.
func (u *Unit) Pace(t float64) float64 {
	if u == nil {
		return math.NaN()
	}
	if u.chart != nil || !u.vol.ReadsT() {
		return 1
	}
	ratio := u.Vol(t, u.start) / u.scale
	return ratio * ratio
}

// Clock returns s(t).
func (u *Unit) Clock(t float64) float64 {
	if u == nil {
		return math.NaN()
	}
	if u.clock == nil || t <= 0 {
		return t
	}
	return u.horizon * (u.clock.at(t) / u.clock.total())
}

// Time is the inverse of Clock.
func (u *Unit) Time(s float64) float64 {
	if u == nil {
		return math.NaN()
	}
	switch {
	case u.clock == nil || s <= 0:
		return s
	case s >= u.horizon:
		return u.horizon
	}
	return u.clock.inverse(u.clock.total() * (s / u.horizon))
}

// onsetTime is that of [private.Unit].
func (u *Unit) onsetTime() float64 { return u.onset }
