package fn

import (
	"slices"

	"github.com/corridor/corridor/internal/fault"
)

// maxPoints is the limit on the points of a term structure. It equals corridor.MaxDates.
const maxPoints = 100_000

// Points returns the term structure that joins the points (times[i], values[i]) by straight lines, and
// is flat beyond the first and the last. A time given twice makes a step, and one given three times
// has the middle value for that instant. There may be at most
// 100,000 points.
func Points(times, values []float64) (Func, error) {
	if len(times) == 0 || len(times) != len(values) {
		return Func{}, fault.Invalid("", "needs one or more points, each with a time and a value")
	}
	if len(times) > maxPoints {
		return Func{}, fault.Invalid("", "has %d points, and the limit is %d; give fewer", len(times), maxPoints)
	}
	for i, t := range times {
		if !fault.Finite(t) || !fault.Finite(values[i]) {
			return Func{}, fault.Invalid("", "point %d is (%g, %g); both numbers must be finite", i+1, t, values[i])
		}
		if i > 0 && t < times[i-1] {
			return Func{}, fault.Invalid("", "point %d goes back in time to %g; list the points in order", i+1, t)
		}
	}
	if slices.Min(values) == slices.Max(values) {
		return Const(values[0]), nil
	}
	times, values = slices.Clone(times), slices.Clone(values)
	return OfT(func(t float64) float64 {
		i, exact := slices.BinarySearch(times, t)
		if exact && i+2 < len(times) && times[i+2] == t {
			return values[i+1]
		}
		if exact || i == 0 || i == len(times) {
			return values[min(i, len(times)-1)]
		}
		return values[i-1] + (values[i]-values[i-1])*(t-times[i-1])/(times[i]-times[i-1])
	}).WithCorners(times...), nil
}
