package lattice

import "github.com/corridor/corridor/internal/numeric"

// holder is the state of American exercise at the nodes of the latest step.
type holder struct {
	time          float64
	nodes, claims []float64
	stops         []bool
}

// project raises the values after so many steps to the claim, on the nodes from first up to end.
func (s *stepper) project(smooth []float64, steps, first, end int) {
	h, t := &s.holder, s.time(steps)
	span, origin := s.leg.Span(t), s.origin(t)
	h.nodes, h.stops = h.nodes[:0], h.stops[:0]
	for ; first < end && origin+float64(first)*s.spacing < span.Lo; first++ {
	}
	for j := first; j < end && origin+float64(j)*s.spacing <= span.Hi; j++ {
		h.nodes = append(h.nodes, origin+float64(j)*s.spacing)
	}
	h.claims = numeric.Resize(h.claims, len(h.nodes))
	s.leg.Claim(h.claims, t, h.nodes)
	shift := s.origin(s.leg.T1) - origin
	for i, claim := range h.claims {
		floor := claim + s.evolvedTails(h.nodes[i]+shift, s.leg.T1-t)
		h.stops = append(h.stops, floor > smooth[first+i] && claim != 0)
		smooth[first+i] = max(smooth[first+i], floor)
	}
}

// Exercised implements [kernel.Exerciser].
func (s *stepper) Exercised(visit func(t float64, ends []float64)) {
	visit(s.holder.time, numeric.Runs(nil, s.holder.nodes, func(j int) bool { return s.holder.stops[j] }))
}
