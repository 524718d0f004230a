// Package interval bounds a formula and its slope over a range of its argument, and with those bounds finds every
// point at which the formula changes sign.
//
// Ends are rounded to nearest, not outward. Rounding is monotone, so the bounds are those of the formula as
// computed, which is the function that a solver meets.
package interval

import "math"

// Interval holds the numbers from Lo to Hi. One with NaN ends is empty.
type Interval struct{ Lo, Hi float64 }

var (
	whole = Interval{math.Inf(-1), math.Inf(1)}
	empty = Interval{math.NaN(), math.NaN()}
)

func point(v float64) Interval { return Interval{v, v} }

func between(a, b float64) Interval { return Interval{min(a, b), max(a, b)} }

// IsEmpty reports whether a holds no number.
func (a Interval) IsEmpty() bool { return math.IsNaN(a.Lo) }

// Holds reports whether v lies in a.
func (a Interval) Holds(v float64) bool { return a.Lo <= v && v <= a.Hi }

func (a Interval) isPoint() bool { return a.Lo == a.Hi }

func (a Interval) magnitude() float64 { return max(-a.Lo, a.Hi) }

func (a Interval) neg() Interval { return Interval{-a.Hi, -a.Lo} }

func (a Interval) hull(b Interval) Interval {
	switch {
	case a.IsEmpty():
		return b
	case b.IsEmpty():
		return a
	}
	return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)}
}

// corners returns the hull of an operation's values at the four corners, leaving out those like 0·∞.
func corners(p, q, r, s float64) Interval {
	if all := (Interval{min(p, q, r, s), max(p, q, r, s)}); !all.IsEmpty() {
		return all
	}
	return point(p).hull(point(q)).hull(point(r)).hull(point(s))
}

func (a Interval) add(b Interval) Interval {
	return corners(a.Lo+b.Lo, a.Lo+b.Hi, a.Hi+b.Lo, a.Hi+b.Hi)
}

func (a Interval) mul(b Interval) Interval {
	product := corners(a.Lo*b.Lo, a.Lo*b.Hi, a.Hi*b.Lo, a.Hi*b.Hi)
	if a == whole && b == point(0) || b == whole && a == point(0) {
		return point(0)
	}
	return product
}

func (a Interval) div(b Interval) Interval {
	if a.IsEmpty() || b.IsEmpty() {
		return empty
	}
	if b.Holds(0) && !b.isPoint() {
		switch {
		case a == point(0):
			return a
		case b.Lo == 0:
			b.Lo = 0 // the zero may be a negative one
		case b.Hi == 0:
			b.Hi = math.Copysign(0, -1)
		default:
			return whole
		}
	}
	return corners(a.Lo/b.Lo, a.Lo/b.Hi, a.Hi/b.Lo, a.Hi/b.Hi)
}

func (a Interval) abs() Interval {
	if a.Holds(0) {
		return Interval{0, a.magnitude()}
	}
	return a.through(math.Abs)
}

// through returns the image of a under a monotone function.
func (a Interval) through(f func(float64) float64) Interval {
	if a.isPoint() {
		return point(f(a.Lo))
	}
	return between(f(a.Lo), f(a.Hi))
}

// nonNegative returns the part of a on which a logarithm or a root has a value.
func (a Interval) nonNegative() Interval {
	if !(a.Hi >= 0) {
		return empty
	}
	return Interval{max(a.Lo, 0), a.Hi}
}

// meets reports whether a holds phase + k·period for some integer k.
func (a Interval) meets(phase, period float64) bool {
	return math.Ceil((a.Lo-phase)/period) <= math.Floor((a.Hi-phase)/period)
}
