package domain

import (
	"math"
	"sort"

	"github.com/corridor/corridor/process"
)

// tails has the cumulant of Lévy jumps, less that of their mean, at some θ on each side of 0.
type tails struct {
	mean              float64
	thetas, cumulants [2][]float64
}

func newTails(jumps *process.LevyJumps, horizon float64) (t tails) {
	t.mean, _ = jumps.Moments()
	for side, limit := range [2]float64{jumps.Down, jumps.Up} {
		// They crowd toward the end of the strip, where the best bound on a far tail lies.
		for theta := min(0.4/math.Sqrt(horizon), limit/8); theta < min(0.99*limit, 3000/math.Sqrt(horizon)); theta += min(0.45*theta, 0.5*(limit-theta)) {
			signed := outward(side) * theta
			if cumulant := jumps.Cumulant(signed) - signed*t.mean; cumulant < math.Inf(1) {
				t.thetas[side], t.cumulants[side] = append(t.thetas[side], theta), append(t.cumulants[side], cumulant)
			}
		}
	}
	return t
}

// levyOffset is chernoff for those jumps.
func (s *Survey) levyOffset(side int, t, k float64) float64 {
	variance, best := s.Unit.Variance(0, t), math.Inf(1)
	for i, theta := range s.tails.thetas[side] {
		best = min(best, (t*s.tails.cumulants[side][i]+k*k/2)/theta+variance*theta/2)
	}
	if t == 0 {
		return 0
	}
	return best
}

// fatTailed reports independent increments, or a second factor, under which y is not normal with the unit's variance.
func (s *Survey) fatTailed() bool {
	return s.Unit.Jumps().Rate > 0 || s.Unit.Levy() != nil || s.Second != nil
}

// factorOffset is chernoff under a second factor.
func (s *Survey) factorOffset() func(side int, t, k float64) float64 {
	var tails [2][]func(k float64) float64
	for side := range tails {
		for _, t := range s.times {
			tails[side] = append(tails[side], s.Second.Tail(outward(side), t))
		}
	}
	return func(side int, t, k float64) float64 { return tails[side][sort.SearchFloat64s(s.times, t)](k) }
}
