package domain

import "math"

// Drain returns the time, from begin up to limit, by which the chance of having stayed in a
// corridor of the given width has fallen to exp(−wanted), and the exponent reached. Paths
// die at the rate π²/(2·width²) on the clock, or faster.
func (s *Survey) Drain(begin, limit, wanted float64, width func(t float64) float64) (t, exponent float64) {
	for t = begin; exponent < wanted && limit-t > 1e-10*(limit-begin); {
		w := width(t)
		dt := min((limit-t)/4, w*w/s.Unit.Pace(max(t, 1e-9*limit)))
		w = max(w, width(t+dt/2), width(t+dt))
		exponent += math.Pi * math.Pi / (2 * w * w) * (s.Unit.Clock(t+dt) - s.Unit.Clock(t))
		if t+dt == t || w*w > 20*(limit-t) && width(limit) > w/2 {
			break
		}
		t += dt
	}
	return t, exponent
}
