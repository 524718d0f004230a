package markovchain

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

// mirror is a reflecting wall over one step.
type mirror struct {
	end    float64 // where it is then
	inward float64
	drift  float64 // away from it, as seen from it, in the middle of the step
}

// findMirrors takes the mirrors out of the bridge.
func (s *stepper) findMirrors(t0, t1 float64) {
	s.mirrors = s.mirrors[:0]
	b := &s.bridge
	for side, ends := range [2][2]*float64{{&b.Lower0, &b.Lower1}, {&b.Upper0, &b.Upper1}} {
		if ![2]bool{s.leg.LowerMirror, s.leg.UpperMirror}[side] {
			continue
		}
		lower, upper := s.leg.Walls((t0 + t1) / 2)
		drift, inward := []float64{0}, float64(1-2*side)
		s.leg.Drift(drift, (t0+t1)/2, []float64{[2]float64{lower, upper}[side]})
		s.mirrors = append(s.mirrors, mirror{*ends[1], inward, inward * (drift[0] - (*ends[1]-*ends[0])/(t1-t0))})
		*ends[0], *ends[1] = math.Inf(2*side-1), math.Inf(2*side-1)
	}
}

// reflected sums row i over the paths that the mirror has sent back. With distances x and y from it, a drift ν and
// a variance Δ, their density is that of a free step times exp(−2xy/Δ)·(1 − 2ν√Δ·Mills((x + y + νΔ)/√Δ)).
// Here x is chosen to give the free step its right mean.
func (s *stepper) reflected(m mirror, i int, weighted []float64) (sum float64) {
	mean, deviation, inverse := s.moments.of(i, s.targets[i])
	centre, speed := m.inward*(mean-m.end)*inverse, m.drift*deviation
	x, nodes := centre-speed, s.from.Nodes
	for k := range nodes {
		j := k
		if m.inward < 0 {
			j = len(nodes) - 1 - k
		}
		y := m.inward * (nodes[j] - m.end) * inverse
		exponent := -(y-centre)*(y-centre)/2 - 2*x*y
		if exponent < -s.reach*s.reach/2 && y > speed-x && x+y+speed > 0 {
			break
		}
		sum += weighted[j] * (math.Exp(exponent-numeric.LogRootTwoPi) - 2*speed*math.Exp(2*speed*y)*numeric.CDF(-x-y-speed))
	}
	return sum * inverse
}
