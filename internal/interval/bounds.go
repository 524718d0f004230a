package interval

import "math"

// epsilon bounds the relative error of one operation.
const epsilon = 0x1p-52

// Bounds encloses an expression while one variable runs over a range.
type Bounds struct {
	// Value holds its values, NaN aside. Slope holds its derivative, and is the whole line if it may jump.
	Value, Slope Interval
	// Noise estimates its rounding error. It has a meaning only if the range is a point.
	Noise float64
	// Origin, unless 0, names an expression that this one equals over the whole range. It lets max(a, b) − b be
	// exactly 0 where b is the larger.
	Origin int
}

// Constant returns the bounds of an exact number.
func Constant(v float64) Bounds { return Bounds{Value: point(v)} }

// Variable returns the bounds of the variable that runs between a and b.
func Variable(a, b float64) Bounds {
	value := between(a, b)
	return Bounds{Value: value, Slope: point(1), Noise: epsilon * value.magnitude()}
}

// rounded returns the result of an operation, given the noise that it inherits.
func rounded(value, slope Interval, noise float64) Bounds {
	if slope.IsEmpty() {
		slope = whole
	}
	return Bounds{Value: value, Slope: slope, Noise: noise + epsilon*value.magnitude()}
}

// stepped returns the bounds of a function that is constant between jumps.
func stepped(value Interval) Bounds {
	if value.isPoint() {
		return Bounds{Value: value}
	}
	return Bounds{Value: value, Slope: whole}
}

// Neg encloses −a.
func Neg(a Bounds) Bounds { return Bounds{Value: a.Value.neg(), Slope: a.Slope.neg(), Noise: a.Noise} }

// Add encloses a + b.
func Add(a, b Bounds) Bounds {
	return rounded(a.Value.add(b.Value), a.Slope.add(b.Slope), a.Noise+b.Noise)
}

// Sub encloses a − b.
func Sub(a, b Bounds) Bounds {
	if a.Origin != 0 && a.Origin == b.Origin {
		return Constant(0)
	}
	return Add(a, Neg(b))
}

// Mul encloses a·b.
func Mul(a, b Bounds) Bounds {
	slope := a.Slope.mul(b.Value).add(b.Slope.mul(a.Value))
	return rounded(a.Value.mul(b.Value), slope, a.Noise*b.Value.magnitude()+b.Noise*a.Value.magnitude())
}

// Div encloses a/b.
func Div(a, b Bounds) Bounds {
	value := a.Value.div(b.Value)
	if b.Value.Holds(0) {
		if b.Slope == whole && !value.IsEmpty() {
			// A divisor that jumps may rest on a zero of either sign.
			value = whole
		}
		return rounded(value, whole, 0)
	}
	slope := a.Slope.add(value.mul(b.Slope).neg()).div(b.Value)
	return rounded(value, slope, (a.Noise+b.Noise*value.magnitude())/b.Value.magnitude())
}

// Max encloses max(a, b).
func Max(a, b Bounds) Bounds {
	switch {
	case a.Value.IsEmpty() || b.Value.IsEmpty():
		return Bounds{Value: empty}
	case a.Value.Lo >= b.Value.Hi:
		return a
	case b.Value.Lo >= a.Value.Hi:
		return b
	}
	value := Interval{max(a.Value.Lo, b.Value.Lo), max(a.Value.Hi, b.Value.Hi)}
	return Bounds{Value: value, Slope: a.Slope.hull(b.Slope)}
}

// Min encloses min(a, b).
func Min(a, b Bounds) Bounds {
	switch {
	case a.Value.IsEmpty() || b.Value.IsEmpty():
		return Bounds{Value: empty}
	case a.Value.Hi <= b.Value.Lo:
		return a
	case b.Value.Hi <= a.Value.Lo:
		return b
	}
	return Neg(Max(Neg(a), Neg(b)))
}

// Compare encloses holds(a, b) as 0 or 1, for one of the six comparisons.
func Compare(a, b Bounds, holds func(a, b float64) bool) Bounds {
	worth := func(l, r float64) Interval {
		if holds(l, r) {
			return point(1)
		}
		return point(0)
	}
	if a.Value.isPoint() && b.Value.isPoint() && !math.IsNaN(a.Value.Lo+b.Value.Lo) {
		return stepped(worth(a.Value.Lo, b.Value.Lo))
	}
	gap := Sub(a, b).Value
	if gap.IsEmpty() {
		return Bounds{Value: empty}
	}
	value := worth(gap.Lo, 0).hull(worth(gap.Hi, 0))
	if gap.Holds(0) {
		value = value.hull(worth(0, 0))
	}
	return stepped(value)
}

// Choice encloses condition ? yes : no.
func Choice(condition Bounds, yes, no func() Bounds) Bounds {
	switch {
	case condition.Value.IsEmpty():
		return Bounds{Value: empty}
	case !condition.Value.Holds(0):
		return yes()
	case condition.Value.isPoint():
		return no()
	}
	return stepped(yes().Value.hull(no().Value))
}
