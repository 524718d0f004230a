package fdm

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// obstacle solves each step as a complementarity problem, by the policy iteration of Howard (1960): the
// holder stops at some nodes, and changes that set until nothing is gained.
type obstacle struct {
	stepper[float64]
	time                   float64
	nodes                  []float64
	stops                  []bool
	claims, right, carried []float64
}

// Times crowds the steps toward the end of a leg, where the boundary moves like a square root.
func (s *obstacle) Times(dst []float64, leg *kernel.Leg) []float64 {
	first := len(dst)
	dst = s.layout.Times(dst, leg)
	for i, t := range dst[first+1:] {
		if s.theta() >= 0.5 {
			dst[first+1+i] = leg.T1 - (leg.T1-t)*(leg.T1-t)/(leg.T1-leg.T0)
		}
	}
	return dst
}

func (s *obstacle) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	theta, dt, n := s.theta(), from.Time-to.Time, len(to.Nodes)
	if s.implicit > 0 {
		theta = 1
		s.implicit--
	}
	if !s.eq.Has(kernel.StateDrift) {
		s.key.drift = s.uniformDrift(leg, to, from.Time, theta)
	}
	s.assemble(to, from, leg, theta)
	s.findClaims(to, leg)
	s.right = numeric.Resize(s.right, n)
	for j, v := range from.Re {
		s.right[j] = v + (1-theta)*dt*(s.sub[j]*from.Re[max(j-1, 0)]+s.diagonal[j]*v+s.super[j]*from.Re[min(j+1, n-1)])
	}
	if s.eq.Has(kernel.Running) {
		s.findReward(leg, from.Time-theta*dt, dt)
		s.earn(s.right, 1)
	}
	// A wall is a node at which the holder must stop.
	first, end := 0, n
	lowerHeld, upperHeld := leg.Absorbs()
	below, above := leg.Rebates(to.Time)
	if lowerHeld {
		first, s.stops[0], s.claims[0] = 1, true, below
	}
	if upperHeld {
		end, s.stops[n-1], s.claims[n-1] = n-1, true, above
	}
	for range n + 2 {
		if s.solve(to.Re, theta*dt); !s.improve(to.Re, theta*dt, first, end) {
			return nil
		}
	}
	return fault.Unsupported("the holder's choice does not settle; raise n")
}

func (s *obstacle) findClaims(to *kernel.Layer, leg *kernel.Leg) {
	n := len(to.Nodes)
	if len(s.stops) != n {
		s.stops = make([]bool, n)
	}
	s.time, s.nodes, s.claims = to.Time, to.Nodes, numeric.Resize(s.claims, n)
	leg.Claim(s.claims, to.Time, to.Nodes)
	// On a jump, the higher side counts.
	for _, y := range to.Breaks {
		var sides [2]float64
		nudge := 1e-12 * (to.Hi - to.Lo)
		leg.Claim(sides[:], to.Time, []float64{y - nudge, y + nudge})
		s.claims[max(numeric.Above(to.Nodes, y+nudge)-1, 0)] = max(sides[0], sides[1])
	}
}

// solve sets the values under the present choice.
func (s *obstacle) solve(v []float64, weight float64) {
	s.carried = numeric.Resize(s.carried, len(v))
	carried, value := 0.0, 0.0
	for j := range v {
		if s.stops[j] {
			carried, value = 0, s.claims[j]
		} else {
			pivot := 1 / (1 - weight*(s.diagonal[j]+s.sub[j]*carried))
			carried, value = weight*s.super[j]*pivot, (s.right[j]+weight*s.sub[j]*value)*pivot
		}
		s.carried[j], v[j] = carried, value
	}
	for j := len(v) - 2; j >= 0; j-- {
		v[j] += s.carried[j] * v[j+1]
	}
}

// improve reports whether the holder has changed the choice at some node, for more than rounding.
func (s *obstacle) improve(v []float64, weight float64, first, end int) (changed bool) {
	for j := first; j < end; j++ {
		gain, noise := s.claims[j]-v[j], 1e-14*math.Abs(v[j])*(1-weight*s.diagonal[j])+1e-290
		if s.stops[j] {
			gain = s.right[j] - v[j] + weight*(s.sub[j]*v[max(j-1, 0)]+s.diagonal[j]*v[j]+s.super[j]*v[min(j+1, len(v)-1)])
		}
		if gain > noise {
			s.stops[j], changed = !s.stops[j], true
		}
	}
	return changed
}

// Exercised implements [kernel.Exerciser].
func (s *obstacle) Exercised(visit func(t float64, ends []float64)) {
	last := len(s.nodes) - 1
	visit(s.time, numeric.Runs(nil, s.nodes, func(j int) bool {
		inner := min(max(j, 1), last-1) // a wall goes with its neighbour
		return s.stops[inner] && s.claims[inner] != 0
	}))
}
