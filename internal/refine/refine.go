// Package refine turns the values of a scheme at finer and finer resolutions into a
// best value and an estimate of its error.
package refine

import "math"

// Law says how a scheme converges.
type Law struct {
	// Powers are the p in the error's expansion in n⁻ᵖ, which are eliminated in turn.
	// The resolutions must then grow by a constant ratio.
	Powers []float64
	// Gain is the most by which one refinement is trusted to shrink the error. The
	// estimate never falls faster, so two values that agree by luck fool nobody.
	// With a Gain of 0 the latest change alone is the estimate.
	Gain float64
	// Slowest, if not 0, is a power of n that the error may contain although it is not eliminated. The
	// rest of its series then counts in the estimate. The resolutions must double.
	Slowest float64
}

// Sequence holds Richardson's table for one quantity.
type Sequence struct {
	Law
	row     []float64
	lastN   int
	changes []float64 // between the best values of successive levels
}

// Add records the value at resolution n.
func (s *Sequence) Add(n int, value float64) {
	row := append(make([]float64, 0, len(s.row)+1), value)
	for j := 0; j < len(s.row) && j < len(s.Powers); j++ {
		ratio := math.Pow(float64(n)/float64(s.lastN), s.Powers[j])
		row = append(row, row[j]+(row[j]-s.row[j])/(ratio-1))
	}
	if s.row != nil {
		s.changes = append(s.changes, math.Abs(row[len(row)-1]-s.Best()))
	}
	s.row, s.lastN = row, n
}

// Best returns the most extrapolated value.
func (s *Sequence) Best() float64 { return s.row[len(s.row)-1] }

// Estimate bounds the error of Best, given the level of rounding noise. It is +Inf
// until there are enough levels to judge by.
func (s *Sequence) Estimate(noise float64) float64 { return s.Change(noise) + noise }

// Change is the part of Estimate that refinement can remove.
func (s *Sequence) Change(noise float64) float64 {
	n := len(s.changes)
	if n == 1 && s.Gain == 0 {
		return s.changes[0]
	}
	if n < 2 {
		return math.Inf(1)
	}
	latest, previous := s.changes[n-1], s.changes[n-2]
	erratic := 0.0
	if s.Gain == 1 && n > 2 {
		// An error that follows no law may rest for three levels.
		erratic = s.changes[n-3] / 4
	}
	if s.Slowest > 0 {
		erratic = max(erratic, latest/(math.Exp2(s.Slowest)-1))
	}
	if latest > previous/2 && latest > 4*noise {
		// Slow or no convergence: count the rest of a geometric series, up to a point.
		ratio := min(latest/previous, 0.8)
		return max(max(latest, previous)*ratio/(1-ratio), erratic)
	}
	gain := s.Gain
	if n > 2 && len(s.Powers) > 0 && previous > 4*noise {
		// Nor is extrapolation trusted to do much better than it did the time before.
		gain = min(gain, max(4, 1.5*s.changes[n-3]/previous))
	}
	if gain > 0 {
		latest = max(latest, previous/gain)
	}
	return max(latest, erratic)
}

// Distrust counts a change tenfold while the value has fewer than two digits. A small value
// can meet an absolute tolerance by then, though no law of convergence holds yet.
func Distrust(change, value, noise float64) float64 {
	if change > max(math.Abs(value)/100, 100*noise) {
		return 10 * change
	}
	return change
}

// Earlier returns the change before the latest, or 0 for a law that needs only one. The error
// is below it even when the last two values agree by luck.
func (s *Sequence) Earlier() float64 {
	if n := len(s.changes); n > 1 && s.Gain > 0 {
		return s.changes[n-2]
	}
	return 0
}

// Stalled reports that the changes have sunk into the noise, so that further levels
// cannot help.
func (s *Sequence) Stalled(noise float64) bool {
	n := len(s.changes)
	return n >= 2 && s.changes[n-1] <= 8*noise && s.changes[n-2] <= 8*noise
}

// Latest returns the change at the latest level, or +Inf before there is one.
func (s *Sequence) Latest() float64 {
	if len(s.changes) == 0 {
		return math.Inf(1)
	}
	return s.changes[len(s.changes)-1]
}
