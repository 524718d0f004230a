package plots

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/internal/fault"
)

// Axis is a label and a scale.
type Axis struct {
	Label string
	Log   bool
	// Ticks, if not empty, are the values to label, as far as there is room.
	Ticks []float64
	// Min and Max, if not nil, are the limits: write new(1e-10), say.
	Min, Max *float64
}

func (a Axis) shows(v float64) bool { return math.Abs(v) < 1e300 && (!a.Log || v > 1e-300) }

func (a Axis) holds(v float64) bool {
	return a.shows(v) && (a.Min == nil || v >= *a.Min) && (a.Max == nil || v <= *a.Max)
}

func (a Axis) like(other Axis) bool { return a.Label == other.Label && a.Log == other.Log }

func (a Axis) changedBy(change Axis) Axis {
	a.Label, a.Log = cmp.Or(change.Label, a.Label), a.Log || change.Log
	a.Min, a.Max = cmp.Or(change.Min, a.Min), cmp.Or(change.Max, a.Max)
	if len(change.Ticks) > 0 {
		a.Ticks = change.Ticks
	}
	return a
}

func (a Axis) check(name string) error {
	for _, limit := range []*float64{a.Min, a.Max} {
		switch {
		case limit == nil || a.shows(*limit):
		case a.Log && *limit <= 0:
			return fault.Invalid(name+" limit", "is %g, but the axis is logarithmic; give a positive number", *limit)
		default:
			return fault.Invalid(name+" limit", "is %g; give a finite number", *limit)
		}
	}
	if a.Min != nil && a.Max != nil && !(*a.Max-*a.Min > resolution*math.Abs(*a.Max)) {
		return fault.Invalid(name+" limits", "are %g and %g; the second must be clearly the greater", *a.Min, *a.Max)
	}
	return nil
}

// resolution is the least range of an axis, over its size.
const resolution = 1e-11

// scale is an axis with its range. lo and hi are logarithms if the axis is.
type scale struct {
	Axis
	lo, hi float64
	// whole reports that the data are whole numbers, as the labels should then be.
	whole bool
}

// fit returns the scale that holds [lo, hi] with a margin, whatever those are, unless its limits are set.
func (a Axis) fit(lo, hi, margin float64) scale {
	s := scale{Axis: a}
	lo, hi = s.forward(lo), s.forward(hi)
	if !(lo <= hi && fault.Finite(hi-lo)) {
		lo, hi = 0, 1
	}
	if a.Min != nil {
		lo = s.forward(*a.Min)
		hi = max(lo, hi)
	}
	if a.Max != nil {
		hi = s.forward(*a.Max)
		lo = min(lo, hi)
	}
	pad := margin * (hi - lo)
	if size := max(math.Abs(lo), math.Abs(hi)); hi-lo <= resolution*size || a.Log && hi-lo <= resolution {
		if pad = size / 10; a.Log || size == 0 {
			pad = 0.5
		}
	}
	if s.lo, s.hi = lo, hi; a.Min == nil {
		s.lo -= pad
	}
	if a.Max == nil {
		s.hi += pad
	}
	if a.Log {
		s.lo, s.hi = max(s.lo, -305), min(s.hi, 305)
	}
	return s
}

func (s scale) forward(v float64) float64 {
	if s.Log {
		return math.Log10(v)
	}
	return v
}

// share returns how far along the axis a value lies. Far outside it is capped, so that it can be clipped.
func (s scale) share(v float64) float64 { return min(max((s.forward(v)-s.lo)/(s.hi-s.lo), -1e9), 1e9) }

// value is the inverse of share.
func (s scale) value(share float64) float64 {
	v := (1-share)*s.lo + share*s.hi
	if s.Log {
		return math.Pow(10, v)
	}
	return v
}

func onAxis(share float64) bool { return share >= -1e-9 && share <= 1+1e-9 }
