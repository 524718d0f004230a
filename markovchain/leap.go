package markovchain

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/gaussstep"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// longestLeap is the most nodes times steps in a leap, which nothing can interrupt.
const longestLeap = 1 << 22

// Leap implements [kernel.Leaper]. The latest step has left all that these need.
func (s *stepper) Leap(to, from *kernel.Layer, legs []kernel.Leg) (taken int) {
	b, nodes := &s.band, from.Nodes
	if !s.banded || !gaussstep.Exact(s.eq) || !samePanels(b.sources, nodes, s.order) {
		return 0
	}
	legs = legs[max(0, len(legs)-1-longestLeap/len(nodes)):]
	gate, jumps := legs[0].Entry(), s.eq.Has(kernel.Jumps)
	first, end := numeric.Above(nodes, gate.Lo), numeric.Above(nodes, gate.Hi)
	if jumps && len(s.jumps.mixture) > 0 && !samePanels(s.jumps.targets.nodes, nodes[first:end], s.order) {
		return 0
	}
	// Early on, no path has got far. The margin allows for being tested at every step.
	sigmas, tapers := s.eq.Reach(1, s.eq.Duration())+0.6, !s.eq.Has(kernel.StateDrift|kernel.Jumps)
	lowest, highest := s.eq.Starts()
	values, weighted := from.Re, b.weighted[b.ghosts:][:len(nodes)]
	for i := range slices.Backward(legs) {
		t, lo, hi := legs[i].T0, first, end
		if centre, reach := t*s.moments.shift/s.moments.duration, sigmas*math.Sqrt(t); tapers {
			lo = max(lo, numeric.Above(nodes, lowest+centre-reach))
			hi = max(lo, min(hi, numeric.Above(nodes, highest+centre+reach)))
		}
		simd.Mul(weighted, values, from.Weights)
		if values = b.multiply(lo, hi); jumps {
			s.jumps.addTo(values[lo:hi], weighted)
		}
		if s.eq.Has(kernel.Running) {
			gaussstep.AddEarned(values[lo:hi], &legs[i], t, legs[i].T1)
		}
		gate = legs[i].Entry()
		numeric.Fill(values[:lo], gate.Below)
		numeric.Fill(values[hi:], gate.Above)
	}
	span := from.Span
	if span.Time = legs[0].T0; s.Fit(&to.Slice, span) != nil || !samePanels(to.Nodes, nodes, s.order) {
		return 0
	}
	to.Allocate(s.eq)
	copy(to.Re, values)
	s.effort = s.effortOf(bandEffort) * float64(len(legs))
	return len(legs)
}
