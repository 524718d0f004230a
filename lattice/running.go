package lattice

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// earn adds one half of the trapezoidal rule for the running reward.
func (s *stepper) earn(values []float64) {
	if s.eq.Has(kernel.Running) {
		floats.Add(values, s.rewards)
	}
}

// findRewards evaluates the running reward after the given number of steps.
func (s *stepper) findRewards(steps int) {
	if !s.eq.Has(kernel.Running) {
		return
	}
	t := s.time(steps)
	origin, span := s.origin(t), s.leg.Span(t)
	inset := 1e-9 * s.spacing
	place := func(node float64) float64 { return min(max(origin+node*s.spacing, span.Lo+inset), span.Hi-inset) }
	s.rewards, s.points = numeric.Resize(s.rewards, len(s.smooth)), numeric.Resize(s.points, len(s.smooth))
	for j := 0; j < len(s.points) && s.eq.Has(kernel.StateRunning); j++ {
		s.points[j] = place(float64(j))
	}
	factor := s.leg.Running(s.rewards, t, s.points)
	var levels []float64
	for _, level := range s.leg.Levels(t) {
		levels = append(levels, (level-origin)/s.spacing)
	}
	// A sample beside a jump would be wrong by the place of the jump, so the reward is projected there.
	reward := make([]float64, 2)
	for _, level := range levels {
		for j := max(math.Floor(level)-1, 0); j < min(level+2, float64(len(s.rewards))); j++ {
			weighed := func(node float64) float64 {
				reward[1] = place(node)
				s.leg.Running(reward[:1], t, reward[1:])
				return reward[0] * cardinal(math.Abs(node-j))
			}
			edges, sum := numeric.Edges(j-2, j+2, []float64{j - 1, j, j + 1}, levels), 0.0
			for i := 1; i < len(edges); i++ {
				sum += numeric.Gauss(3).Sum(weighed, edges[i-1], edges[i])
			}
			s.rewards[int(j)] = sum
		}
	}
	floats.Scale(factor*(s.leg.T1-s.leg.T0)/float64(2*s.steps), s.rewards)
}

// cardinal is the weight that cubic interpolation gives a node at a distance of up to two cells.
func cardinal(distance float64) float64 {
	if distance < 1 {
		return (1 - distance*distance) * (2 - distance) / 2
	}
	return (1 - distance) * (2 - distance) * (3 - distance) / 6
}
