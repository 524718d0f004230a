package lattice

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/smoothing"
)

// split finds a tail for each break of the data, and samples the smooth sum.
func (s *stepper) split(data *kernel.Data) {
	leg, smoother := s.leg, s.smoother()
	span := leg.Span(leg.T1)
	value := s.reflected(data)
	inset := 1e-9 * s.spacing
	edges := numeric.Edges(span.Lo+inset, span.Hi-inset, data.Breaks)
	edges[0], edges[len(edges)-1] = span.Lo, span.Hi
	for i, edge := range edges {
		first, last := i == 0, i == len(edges)-1
		side, radius := smoothing.Below, s.spacing
		if edge == data.Hi || edge != data.Lo && edge > (span.Lo+span.Hi)/2 {
			side = smoothing.Above
		}
		if !first {
			radius = min(radius, edge-edges[i-1])
		}
		if !last {
			radius = min(radius, edges[i+1]-edge)
		}
		switch {
		case smoother.Degree == smoothing.Off || first && !leg.LowerWall || last && !leg.UpperWall:
		case data.Inner != nil && !first && !last && !s.eq.Has(kernel.ExerciseDates|kernel.CashDividends|kernel.American|kernel.Overshoot):
			s.tails = append(s.tails, smoother.Tail(edge, side, gateJump(data, edge, side)))
		default:
			s.tails = append(s.tails, smoother.Cancel(value, edge, radius, side))
		}
	}
	origin := s.origin(leg.T1)
	for j := range s.smooth {
		y := origin + float64(j)*s.spacing
		// On a break, rounding could put the data and the tail on different sides.
		if i := sort.SearchFloat64s(edges, y-inset); i < len(edges) && edges[i] < y+inset {
			y = edges[i] + inset
		}
		if leg.LowerWall && y < span.Lo || leg.UpperWall && y > span.Hi {
			s.smooth[j] = 0
			continue
		}
		s.smooth[j] = value(y) + s.evolvedTails(y, 0)
	}
}

// gateJump returns the value and derivatives of the next leg's solution at a barrier,
// less the rebate, from the cubic through the four nodes around it.
func gateJump(data *kernel.Data, edge float64, side smoothing.Side) [4]float64 {
	inner := data.Inner
	first := numeric.Stencil(sort.SearchFloat64s(inner.Nodes, edge), 4, len(inner.Nodes))
	jump := numeric.Taylor(inner.Nodes[first:first+4], inner.Re[first:], edge)
	if side == smoothing.Below {
		jump[0] -= data.Below
	} else {
		jump[0] -= data.Above
	}
	return jump
}

// reflected returns the data continued past each wall as the method of images does,
// which turns a mismatch between payoff and rebate into an ordinary jump.
func (s *stepper) reflected(data *kernel.Data) func(y float64) float64 {
	leg := s.leg
	t0, t1 := s.time(1), leg.T1
	bridge, span := leg.Bridge(t0, t1), leg.Span(t1)
	below, above := leg.Rebates(t1)
	mirror := func(y, start, end, rebate float64) float64 {
		speed := (end - start - s.origin(t1) + s.origin(t0)) / (t1 - t0)
		inside, _ := data.At(2*end - y)
		return rebate - math.Exp(2*speed*(y-end))*(inside-rebate)
	}
	return func(y float64) float64 {
		switch {
		case y < bridge.Lower1:
			return mirror(y, bridge.Lower0, bridge.Lower1, below)
		case y > bridge.Upper1:
			return mirror(y, bridge.Upper0, bridge.Upper1, above)
		}
		value, _ := data.At(min(max(y, span.Lo), span.Hi))
		return value
	}
}

// integrate takes the last leg in one exact step.
func (s *stepper) integrate(to *kernel.Layer, variance float64) {
	span, deviation := s.leg.Span(s.leg.T1), math.Sqrt(variance)
	var nodes, weighted []float64
	panels := numeric.Even(span.Lo, span.Hi, int(math.Ceil((span.Hi-span.Lo)/(3*deviation))))
	s.exact.Quadrature(panels, 14, func(y, weight, value, _ float64) {
		nodes, weighted = append(nodes, y), append(weighted, weight*value/math.Sqrt(2*math.Pi*variance))
	})
	shift, reach := s.origin(s.leg.T1)-s.origin(to.Time), s.eq.Reach(1, variance)*deviation
	for j, y := range to.Nodes {
		first, end := sort.SearchFloat64s(nodes, y+shift-reach), sort.SearchFloat64s(nodes, y+shift+reach)
		to.Re[j] = simd.Bell{Mean: y + shift, Scale: 1 / (2 * variance)}.Dot(nodes[first:end], weighted[first:end])
	}
}
