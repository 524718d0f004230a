package spectral

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// This file solves the gaps between the exercise regions, and makes one layer of them.

// solve takes one gap through its step, on a mesh of its own.
func (s *tracker) solve(g *gap) error {
	g.aim()
	inner, leg := s.inner, &g.view
	if span := g.Span(leg.T0); !fault.Finite(span.Hi - span.Lo) {
		return errLost()
	}
	inner.marks = append(inner.marks[:0], s.rough...)
	if err := inner.divide(leg, &kernel.Data{Gate: grid.OpenGate(), Inside: s.data.At}, 0); err != nil {
		return err
	}
	for i, layer := range [2]*kernel.Layer{&g.from, &g.to} {
		span := g.Span([2]float64{leg.T1, leg.T0}[i])
		span.Breaks = g.Levels(span.Time)
		if err := inner.Fit(&layer.Slice, span); err != nil {
			return err
		}
		if layer.Allocate(s.eq); i == 0 {
			inner.project(layer, &s.data, leg)
		}
	}
	g.edges = append(g.edges[:0], inner.edges...)
	if err := cmp.Or(inner.Step(&g.to, &g.from, leg), s.eq.Err()); err != nil || fault.Finite(floats.Sum(g.to.Re)) {
		return err
	}
	return errLost()
}

func errLost() error { return fault.Unsupported("it has lost track of the exercise boundary") }

// join makes one layer of the gaps and the claim between them, which is the data for the next step.
func (s *tracker) join(t float64) error {
	span := s.claim.leg.Span(t)
	edges, owners := []float64{span.Lo}, []*gap{}
	fill := func(to float64) {
		from := edges[len(edges)-1]
		if to-from < 1e3*s.claim.nudge(to) {
			return
		}
		lower, upper := s.claim.leg.Poles(t)
		for _, stop := range numeric.Edges(from, to, s.claim.breaks(t))[1:] {
			for y := edges[len(edges)-1]; y < stop; {
				size := max(s.claim.scale*(0.1+0.5*min(y-from, to-y)/s.claim.scale), (to-from)/200)
				size = min(size, max(s.claim.scale, (to-from)/20), max(y-lower, 0.01*size), max((upper-y)/2, 0.01*size))
				if y += size; y > stop-size/4 {
					y = stop
				}
				edges, owners = append(edges, y), append(owners, nil)
			}
		}
	}
	for _, g := range s.gaps {
		fill(g.edges[0])
		for _, y := range g.edges[1:] {
			if y-edges[len(edges)-1] > s.claim.nudge(y) {
				edges, owners = append(edges, y), append(owners, g)
			}
		}
	}
	fill(span.Hi)
	l, step := &s.layer, s.inner.size-1
	if err := l.Elements(span, edges, step+1); err != nil {
		return err
	}
	l.Allocate(s.eq)
	for e, g := range owners {
		if g == nil {
			ys := slices.Clone(l.Nodes[e*step:][:step+1])
			ys[0], ys[step] = ys[0]+3*s.claim.nudge(ys[0]), ys[step]-3*s.claim.nudge(ys[step])
			s.claim.leg.Claim(l.Re[e*step:][:step+1], t, ys)
		}
	}
	for e, g := range owners {
		if g == nil {
			continue
		}
		if own := numeric.Above(g.edges, edges[e]) - 1; own >= 0 && g.edges[own] == edges[e] {
			copy(l.Re[e*step:][:step+1], g.to.Re[own*step:])
			continue
		}
		for j := e * step; j <= (e+1)*step; j++ {
			l.Re[j], _ = g.to.At(l.Nodes[j]) // two gaps overlap
		}
	}
	s.data = kernel.Data{Gate: grid.OpenGate(), Inner: l, Knots: edges, Inside: l.At}
	return nil
}
