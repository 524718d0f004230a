// Package factor describes a second state variable z, a variance or a short rate: its coefficients, how far
// it strays, and how far it lets the first factor stray. The first is the y of a [process.Unit].
package factor

import (
	"math"

	"github.com/corridor/corridor/process"
)

// Coefficients are those of the equation at one time and one z:
//
//	∂v/∂t + Diffusion·v_yy + Drift·v_y + Cross·v_yz + OwnDiffusion·v_zz + OwnDrift·v_z − Rate·v + f = 0.
type Coefficients struct{ Diffusion, Drift, Cross, OwnDiffusion, OwnDrift, Rate float64 }

// Law says where a second factor goes from its Start: anywhere from Low to High, and beyond them as a normal variable
// with that Deviation does. With Root, those three are for its square root, and the diffusion of y vanishes with it.
type Law struct {
	Start, Low, High, Deviation float64
	Root                        bool
	// Power is the p for which the chance of a z near 0 goes as z to the p, with Root. Below 1, Feller's condition fails.
	Power float64
	// Brief is the shortest time between two chances to knock or stop, as a share of the horizon. The solution is finer near 0 the less it is.
	Brief float64
}

// Score returns the k for which z is reached with a chance of about exp(−k²/2).
func (l Law) Score(z float64) float64 {
	if l.Root {
		z = math.Sqrt(z)
	}
	return max(l.Low-z, z-l.High, 0) / l.Deviation
}

// Range returns the two z of a score.
func (l Law) Range(k float64) (lo, hi float64) {
	if lo, hi = l.Low-k*l.Deviation, l.High+k*l.Deviation; l.Root {
		return math.Pow(max(lo, 0), 2), hi * hi
	}
	return lo, hi
}

// Factor is a second state variable. Its times are calendar times.
type Factor interface {
	// Name is the key of its start.
	Name() string
	// Coefficients sets dst[i] to those at zs[i].
	Coefficients(dst []Coefficients, t float64, zs []float64)
	// Law describes where z goes up to time t, also if the paths are weighted by the price.
	Law(t float64) Law
	// LogBond is the log of the mean discount up to time t that the factor causes.
	LogBond(t float64) float64
	// Tail returns the function that gives, for a score k, how far beyond [process.Unit.Mean] y gets in a direction of ±1 by time t,
	// with a discounted chance of at most exp(−k²/2) bonds. Shift is a part of that which is certain.
	Tail(direction, t float64) func(k float64) float64
	Shift(t float64) float64
}

// New returns the second factor of a model, or nil.
func New(d process.Dynamics, unit *process.Unit) Factor {
	if d.ShortRate == nil && d.Variance == nil {
		return nil
	}
	first, second := unit.Stretch(0, 0)
	if d.ShortRate != nil {
		return shortRate{*d.ShortRate, unit, second / first, 1}
	}
	return variance{*d.Variance, unit, second / first}
}

// decayed returns the integral of exp(−rate·s) up to t.
func decayed(rate, t float64) float64 {
	if rate == 0 {
		return t
	}
	return -math.Expm1(-rate*t) / rate
}

type shortRate struct {
	process.ShortRate
	unit  *process.Unit
	scale float64 // of log x, in y
	// discounts is 1, or 0 if the rate only drives the price.
	discounts float64
}

// Undiscounted returns the same factor, or nil, with no discounting.
func Undiscounted(f Factor) Factor {
	if r, ok := f.(shortRate); ok {
		r.discounts = 0
		return r
	}
	return f
}

func (shortRate) Name() string { return "rate" }

func (r shortRate) Coefficients(dst []Coefficients, t float64, zs []float64) {
	pace := r.unit.Pace(t)
	trend, cross := pace*r.unit.Drift(t, 0), r.Correlation*r.Vol*math.Sqrt(pace)
	for i, z := range zs {
		dst[i] = Coefficients{pace / 2, trend + z/r.scale, cross, r.Vol * r.Vol / 2, r.Reversion * (r.Mean - z), r.discounts * z}
	}
}

func (r shortRate) Law(t float64) Law {
	step := r.Step(t)
	// The discount and the price each tilt the law.
	mean, tilt := step.RateShift+step.Decay*r.Start, step.RateIntegralCov+math.Abs(step.RateWCov)*r.scale
	low, high := min(r.Start, mean)-tilt, max(r.Start, mean)+tilt
	return Law{Start: r.Start, Low: low, High: high, Deviation: max(math.Sqrt(step.RateVar), (high-low)/10, 1e-3/t)}
}

func (r shortRate) LogBond(t float64) float64 {
	step := r.Step(t)
	return r.discounts * (step.IntegralVar/2 - step.IntegralShift - step.Duration*r.Start)
}

func (r shortRate) Shift(t float64) float64 {
	step := r.Step(t)
	return (step.IntegralShift + step.Duration*r.Start - r.discounts*step.IntegralVar) / r.scale
}

func (r shortRate) Tail(_, t float64) func(k float64) float64 {
	// This holds for any correlation, and any vol in t.
	own, integral := math.Sqrt(r.unit.Clock(t)), math.Sqrt(r.Step(t).IntegralVar)
	return func(k float64) float64 { return k*(own+integral/r.scale) + math.Abs(r.Correlation)*own*integral }
}
