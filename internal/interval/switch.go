package interval

import (
	"math"
	"slices"
)

// Kind says what a function may do where one of its switches changes sign.
type Kind uint8

const (
	// Hard is for a kink or a jump.
	Hard Kind = iota
	// Soft is for a pole, a cusp, or the middle of a smooth feature that may be narrow.
	Soft
	// Probe is for a smooth place at which an approximation is worth checking.
	Probe
)

// Switch is a function whose changes of sign mark the features of another.
type Switch struct {
	At func(t, x float64) float64
	// Enclose bounds At. It is nil for a switch that can only be sampled.
	Enclose func(t, x Bounds) Bounds
	Kind    Kind
	// Integer makes the passing of every integer count, in place of the passing of 0.
	Integer bool
	// Equation marks the difference of the two sides of == or !=.
	Equation bool
	InT, InX bool
}

// Hints is what is known of a function beyond its values.
type Hints struct {
	// Switches lists each switch after those that it is built from.
	Switches []Switch
	// Enclose, if not nil, bounds the function, and then Switches is complete.
	Enclose func(t, x Bounds) Bounds
	// Polynomial promises that the function is one between its switches, and so hides no narrow bump.
	Polynomial bool
	// Linear promises that, at any one time, it is a straight line in x between its hard switches, and so is each of them.
	Linear bool
	// Cost is roughly the nanoseconds that one value takes, or 0 if that is not known.
	Cost float64
}

// Later returns the hints of (t, x) ↦ f(t + dt, x).
func (h Hints) Later(dt float64) Hints {
	h.Switches, h.Enclose = slices.Clone(h.Switches), later(h.Enclose, dt)
	for i, s := range h.Switches {
		h.Switches[i].At = func(t, x float64) float64 { return s.At(t+dt, x) }
		h.Switches[i].Enclose = later(s.Enclose, dt)
	}
	return h
}

func later(enclose func(t, x Bounds) Bounds, dt float64) func(t, x Bounds) Bounds {
	if enclose == nil {
		return nil
	}
	return func(t, x Bounds) Bounds { return enclose(Add(t, Constant(dt)), x) }
}

// band numbers the stretches of values within which the switch does not change.
func (s *Switch) band(v float64) float64 {
	if s.Integer {
		return math.Floor(v)
	}
	return Signum(v)
}

// rests reports that the switch cannot change while its values stay in the interval.
func (s *Switch) rests(values Interval) bool {
	return values.IsEmpty() || s.band(values.Lo) == s.band(values.Hi)
}
