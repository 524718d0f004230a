// Package fn holds the one function type from which problems are built: payoffs,
// boundaries, coefficients, rebates and potentials are all a [Func].
//
// A Func knows which variables it reads, so that a solver can skip work, and finds
// its own kinks and jumps, so that nobody has to list them.
package fn

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/interval"
)

// Func is a function of time t and state x. In a payoff, t stands for the
// occupation time. The zero Func is unset: it evaluates to 0, and a field that
// holds it takes its default.
//
// The wrapped Go function must be pure and safe to call from several goroutines.
type Func struct {
	at            func(t, x float64) float64
	value         float64
	set, inT, inX bool
	hints         *interval.Hints // shared between copies, and so never changed; nil if there are none
	corners       []float64
}

// Const returns the constant c.
func Const(c float64) Func { return Func{value: c, set: true} }

// OfT wraps a function of time.
func OfT(f func(t float64) float64) Func {
	if f == nil {
		return Func{}
	}
	return Func{at: func(t, _ float64) float64 { return f(t) }, set: true, inT: true}
}

// OfX wraps a function of the state.
func OfX(f func(x float64) float64) Func {
	if f == nil {
		return Func{}
	}
	return Func{at: func(_, x float64) float64 { return f(x) }, set: true, inX: true}
}

// OfTX wraps a function of time and state.
func OfTX(f func(t, x float64) float64) Func {
	if f == nil {
		return Func{}
	}
	return Func{at: f, set: true, inT: true, inX: true}
}

// Call returns the payoff max(x − strike, 0).
func Call(strike float64) Func { return vanilla(1, strike) }

// Put returns the payoff max(strike − x, 0).
func Put(strike float64) Func { return vanilla(-1, strike) }

func vanilla(sign, strike float64) Func {
	gain := func(_, x float64) float64 { return sign * (x - strike) }
	enclose := func(_, x interval.Bounds) interval.Bounds {
		return interval.Mul(interval.Constant(sign), interval.Sub(x, interval.Constant(strike)))
	}
	hints := interval.Hints{Switches: []interval.Switch{{At: gain, Enclose: enclose, InX: true}}, Polynomial: true, Linear: true}
	return OfX(func(x float64) float64 { return max(gain(0, x), 0) }).WithAnalysis(hints)
}

// At evaluates f.
func (f Func) At(t, x float64) float64 {
	if f.at == nil {
		return f.value
	}
	return f.at(t, x)
}

// Cost returns roughly the nanoseconds that one value of a formula takes. A Go function is taken to be a short one.
func (f Func) Cost() float64 {
	if f.at == nil {
		return 0
	}
	return cmp.Or(f.analysis().Cost, 20)
}

// IsSet reports whether f is anything but the zero Func.
func (f Func) IsSet() bool { return f.set }

// IsZero reports whether f is unset or the constant 0.
func (f Func) IsZero() bool { return f.at == nil && f.value == 0 }

// ReadsT reports whether f may depend on time.
func (f Func) ReadsT() bool { return f.inT }

// ReadsX reports whether f may depend on the state.
func (f Func) ReadsX() bool { return f.inX }

// Or returns f, or the constant fallback if f is unset.
func (f Func) Or(fallback float64) Func {
	if f.set {
		return f
	}
	return Const(fallback)
}

// Plus returns f + c.
func (f Func) Plus(c float64) Func {
	if at := f.at; at != nil {
		f.at = func(t, x float64) float64 { return at(t, x) + c }
	}
	f.value += c
	f.set = true
	return f
}

// Then returns (t, x) ↦ g(f(t, x)) for a smooth g, with the kinks and jumps of f.
// A nil g leaves f as it is.
func (f Func) Then(g func(float64) float64) Func {
	if g == nil {
		return f
	}
	at := f.at
	if at == nil {
		return Const(g(f.value))
	}
	if f.at = func(t, x float64) float64 { return g(at(t, x)) }; f.hints != nil {
		f.hints = &interval.Hints{Switches: f.hints.Switches}
	}
	return f
}

// Later returns f as seen from a clock started at time dt: (t, x) ↦ f(t + dt, x).
func (f Func) Later(dt float64) Func {
	if !f.inT {
		return f
	}
	at := f.at
	f.at = func(t, x float64) float64 { return at(t+dt, x) }
	f.corners = slices.Clone(f.corners)
	if f.hints != nil {
		f = f.WithAnalysis(f.hints.Later(dt))
	}
	for i := range f.corners {
		f.corners[i] -= dt
	}
	return f
}

// AtTime returns x ↦ f(t, x).
func (f Func) AtTime(t float64) Func {
	if !f.inX {
		return Const(f.At(t, 0))
	}
	f = f.Later(t)
	at := f.at
	f.at, f.inT, f.corners = func(_, x float64) float64 { return at(0, x) }, false, nil
	return f
}

// WithSwitches returns f with a hint: it may have a kink or jump wherever one of
// the switches changes sign. Hints locate a break exactly, and reveal features too
// narrow for sampling. List a switch after those it is built from.
func (f Func) WithSwitches(switches ...func(t, x float64) float64) Func {
	hints := f.analysis()
	hints.Switches = slices.Clone(hints.Switches)
	for _, s := range switches {
		if s != nil {
			hints.Switches = append(hints.Switches, interval.Switch{At: s, InT: true, InX: true})
		}
	}
	return f.WithAnalysis(hints)
}

// WithAnalysis returns f with the hints that the compiler of formulas derives. Other code has no use for it.
func (f Func) WithAnalysis(hints interval.Hints) Func {
	f.hints = new(hints)
	return f
}

func (f Func) analysis() interval.Hints {
	if f.hints == nil {
		return interval.Hints{}
	}
	return *f.hints
}

// WithCorners returns f with a hint: it may have a kink or jump at these times.
func (f Func) WithCorners(times ...float64) Func {
	f.corners = slices.DeleteFunc(slices.Concat(f.corners, times), math.IsNaN)
	return f
}
