package fn

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/interval"
)

// instant is a time at which a function of time has a Value unlike its limits Before and After. The Value is NaN if
// the instant is that of an equation which holds at no float, as t*t == 0.5 does.
type instant struct{ Time, Value, Before, After float64 }

// Instants returns the times in (from, to] at which a function of t takes a value of its own, as t == 1 ? 100 : inf
// does. Integrals and continuous monitoring pass over such a time. A jump that lands on either side's limit is none.
// Only a formula or a list of points can be searched.
func (f private) Instants(from, to float64) (instants []instant) {
	if !f.inT || !(to > from) {
		return nil
	}
	times := []float64{to}
	for _, corner := range f.corners {
		if differ(f.At(corner, 0), f.At(math.Nextafter(corner, 0), 0)) {
			times = append(times, corner)
		}
	}
	if f.hints != nil {
		times = append(times, f.mark(alongT(nil, from, to), from, to, nil, false).timed...)
	}
	slices.Sort(times)
	for _, t := range times {
		if at, found := f.instantNear(t); found && at.Time > from && at.Time <= to {
			instants = append(instants, at)
		}
	}
	return instants
}

// instantNear looks at the few floats within which the change of a switch is located.
func (f Func) instantNear(change float64) (at instant, found bool) {
	const floats = 4
	first, last := change, change
	for range floats {
		first, last = math.Nextafter(first, math.Inf(-1)), math.Nextafter(last, math.Inf(1))
	}
	if !f.settled(first, -1) || !f.settled(last, 1) {
		return at, false // a cusp has no limit within a few floats
	}
	at.Before, at.After = f.At(first, 0), f.At(last, 0)
	for at.Time = first; at.Time < last; at.Time = math.Nextafter(at.Time, last) {
		at.Value = f.At(at.Time, 0)
		if differ(at.Value, at.Before) && differ(at.Value, at.After) {
			return at, true
		}
	}
	at.Time, at.Value = change, math.NaN()
	return at, slices.ContainsFunc(f.analysis().Switches, func(s interval.Switch) bool {
		return s.Equation && !s.InX && skipsZero(s.At, first, last)
	})
}

// skipsZero reports a function that changes sign between two times, and is 0 at no float on the way.
func skipsZero(gap func(t, x float64) float64, first, last float64) bool {
	for t := first; t < last; t = math.Nextafter(t, last) {
		if gap(t, 0) == 0 {
			return false
		}
	}
	before, after := gap(first, 0), gap(last, 0)
	return before*after < 0 && !differ(before, after)
}

// settled reports that f at time t is its limit from one direction.
func (f Func) settled(t, direction float64) bool {
	return !differ(f.At(t, 0), f.At(t*(1+direction*1e-14), 0))
}

func differ(a, b float64) bool {
	return a != b && !(math.Abs(a-b) <= 1e-9*min(math.Abs(a), math.Abs(b))+1e-12)
}
