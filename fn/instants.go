package fn

import "math"

// instant is a time at which a function of time has a Value unlike its limits Before and After.
type instant struct{ Time, Value, Before, After float64 }

// Instants returns the times in (from, to] at which a formula in t takes a value of its own, as t == 1 ? 100 : inf
// does. Integrals and continuous monitoring pass over such a time. A jump that lands on either side's limit is none.
func (f private) Instants(from, to float64) (instants []instant) {
	if !f.inT || f.hints == nil || !(to > from) {
		return nil
	}
	for _, change := range append(f.mark(alongT(nil, from, to), from, to, nil, false).timed, to) {
		// The change of a switch is located to within a few floats.
		const floats = 4
		first, last := change, change
		for range floats {
			first, last = math.Nextafter(first, math.Inf(-1)), math.Nextafter(last, math.Inf(1))
		}
		before, after := f.At(first, 0), f.At(last, 0)
		if !f.settled(first, -1) || !f.settled(last, 1) {
			continue // a cusp has no limit within a few floats
		}
		for t := first; t < last; t = math.Nextafter(t, last) {
			if value := f.At(t, 0); t > from && t <= to && differ(value, before) && differ(value, after) {
				instants = append(instants, instant{t, value, before, after})
				break
			}
		}
	}
	return instants
}

// settled reports that f at time t is its limit from one direction.
func (f Func) settled(t, direction float64) bool {
	return !differ(f.At(t, 0), f.At(t*(1+direction*1e-14), 0))
}

func differ(a, b float64) bool {
	return a != b && !(math.Abs(a-b) <= 1e-9*min(math.Abs(a), math.Abs(b))+1e-12)
}
