package lattice

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

// walls is the corridor at one step, in node numbers.
type walls struct {
	lower, upper float64 // infinite where there is none
	below, above float64 // the smoothed solution there
	first, end   int     // the nodes at least one spacing inside, which the stencil updates
}

func (s *stepper) wallsAfter(steps int) (w walls) {
	t := s.time(steps)
	origin, elapsed := s.origin(t), s.leg.T1-t
	lower, upper := s.leg.Walls(t)
	w.below, w.above = s.leg.Rebates(t)
	w.lower, w.upper = (lower-origin)/s.spacing, (upper-origin)/s.spacing
	// At the very end the tails jump on the wall; an instant later they are half way.
	shift, elapsed := s.origin(s.leg.T1)-origin, max(elapsed, 1e-12*s.spacing*s.spacing)
	if s.leg.LowerWall {
		w.below += s.evolvedTails(lower+shift, elapsed)
	}
	if s.leg.UpperWall {
		w.above += s.evolvedTails(upper+shift, elapsed)
	}
	last := float64(len(s.smooth) - 1)
	w.first = int(min(max(math.Ceil(w.lower+1), 1), last))
	w.end = max(w.first, int(max(min(math.Floor(w.upper), last), 0)))
	return w
}

// extend fills the nodes near the walls that the next step will read, and returns the
// nodes that it will update.
func (s *stepper) extend() (first, end int) {
	next := s.wallsAfter(s.done + 1)
	for j := next.first - 1; j <= next.end && next.first < next.end; j++ {
		if j >= s.walls.first && j < s.walls.end {
			j = s.walls.end - 1
		} else if j < s.walls.first && s.leg.LowerWall || j >= s.walls.end && s.leg.UpperWall {
			s.smooth[j] = s.between(float64(j), 5)
		}
	}
	s.walls = next
	return next.first, next.end
}

// between evaluates, at a fractional node number, the polynomial through the nearest
// few known points: the walls and the nodes that the stencil has updated.
func (s *stepper) between(position float64, width int) float64 {
	w := s.walls
	lo, hi := w.first, w.end
	if s.leg.LowerWall {
		lo--
	}
	if s.leg.UpperWall {
		hi++
	}
	width = min(width, hi-lo)
	first := lo + numeric.Stencil(int(math.Ceil(position))-lo, width, hi-lo)
	var nodes, values [6]float64
	for k := range width {
		switch j := first + k; {
		case j < w.first:
			nodes[k], values[k] = w.lower, w.below
		case j >= w.end:
			nodes[k], values[k] = w.upper, w.above
		default:
			nodes[k], values[k] = float64(j), s.smooth[j]
		}
	}
	return numeric.Taylor(nodes[:width], values[:], position)[0]
}
