package fn

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/interval"
)

// Line is Level + Slope·x, for x between Lo and Hi.
type Line struct{ Lo, Hi, Level, Slope float64 }

const maxLines = 64

// Lines returns x ↦ f(t, x) as straight lines that cover the whole axis in order, if it is known to
// be made of them. A constant, a call and a put are, and so is a formula built from such parts.
func (f Func) Lines(t float64) (lines []Line, ok bool) {
	hints := f.analysis()
	if f.inX && !hints.Linear {
		return nil, false
	}
	lines = append(make([]Line, 0, 4), Line{Lo: math.Inf(-1), Hi: math.Inf(1)})
	// Each switch is straight between the changes of those before it.
	for _, s := range hints.Switches {
		for i := 0; i < len(lines) && s.Kind == interval.Hard && s.InX; i++ {
			line := lines[i]
			line.fit(s.At, t)
			root := -line.Level / line.Slope
			if root > line.Lo && root < line.Hi {
				// A step of Newton's method leaves only the rounding of the switch itself.
				if polished := root - s.At(t, root)/line.Slope; polished > line.Lo && polished < line.Hi {
					root = polished
				}
				lines = slices.Insert(lines, i, Line{Lo: line.Lo, Hi: root})
				i++
				lines[i].Lo = root
			}
			if len(lines) > maxLines || !line.holds(s.At, t) {
				return nil, false
			}
		}
	}
	for i := range lines {
		if lines[i].fit(f.At, t); !lines[i].holds(f.At, t) {
			return nil, false
		}
	}
	return lines, true
}

// points returns the point inside that is nearest to 0, where Level is best seen, and one far from it.
func (l *Line) points() (near, far float64) {
	const farthest = 0x1p1020
	lo, hi := max(l.Lo, -farthest), min(l.Hi, farthest)
	inset := func(end float64) float64 { return min(max(math.Abs(end)*0x1p-20, 0x1p-1000), (hi-lo)/8) }
	switch {
	case lo >= 0:
		near = lo + inset(lo)
	case hi <= 0:
		near = hi - inset(hi)
	}
	if hi > -lo {
		return near, hi - (hi-lo)/8
	}
	return near, lo + (hi-lo)/8
}

func (l *Line) fit(f func(t, x float64) float64, t float64) {
	near, far := l.points()
	there, here := f(t, far), f(t, near)
	if !fault.Finite(there) && math.Abs(far) > 0x1p1000 {
		far *= 0x1p-100
		there = f(t, far)
	}
	l.Slope = (there - here) / (far - near)
	l.Level = math.FMA(-l.Slope, near, here)
}

// holds reports that the line gives a third value to rounding, as it does not if the formula
// cancels, overflows or has no value.
func (l *Line) holds(f func(t, x float64) float64, t float64) bool {
	near, far := l.points()
	x := near + math.Copysign(0.381966*min(math.Abs(far-near), max(math.Abs(near), 1)), far-near)
	return math.Abs(f(t, x)-l.Level-l.Slope*x) <= 4e-16*(math.Abs(l.Level)+math.Abs(l.Slope*x)) && fault.Finite(l.Level+l.Slope)
}
