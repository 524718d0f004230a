package freeboundary

import (
	"math"

	"github.com/corridor/corridor/kernel"
)

// This file locates the free boundaries between the nodes.

// liftObstacle corrects for a free boundary that lies between two nodes, and reports whether there is one.
//
// Beside a free boundary b, smooth pasting makes v − g = c·(y − b)², where c is the rate at which
// waiting loses. The discrete problem makes v − g vanish at the nearest node k instead, and so comes
// out too low by c·(y_k − b)². That is of order 2 like the other errors, but extrapolation cannot remove
// it, and while the boundary stands still several levels share it. So it is added to the obstacle at k.
//
// The distance follows from the rates λ at which the discrete problem loses by waiting. With h the width
// of a cell, λ is c at the next node inside the exercise interval, and c·(½ − (b − y_k)/h) at k, where
// distances are taken inward.
func (s *stepper) liftObstacle(layer *kernel.Layer, step float64) bool {
	system, nodes := &s.system, layer.Nodes
	s.pasted = s.pasted[:0]
	for k := 1; k+1 < len(nodes); k++ {
		if !system.stops[k] || system.stops[k-1] == system.stops[k+1] || s.onLevel(k) {
			continue
		}
		inside, outside := k+1, k-1
		if system.stops[k-1] {
			inside, outside = outside, inside
		}
		rate := s.lossRate(layer, inside)
		if !(rate > 0) || s.onLevel(inside) {
			continue
		}
		inward, outward := nodes[inside]-nodes[k], nodes[k]-nodes[outside]
		// With unequal cells, node k weighs the two sides by their widths.
		distance := (inward - min(s.lossRate(layer, k)/rate, 1)*(inward+outward)) / 2
		// In a step too short to diffuse across a cell, the parabola has no time to form.
		formed := step / (step + outward*outward)
		end := pastedEnd{node: k, y: nodes[k] + distance, stops: distance*inward < 0, claim: system.obstacle[k]}
		s.pasted = append(s.pasted, end)
		system.obstacle[k] += formed * rate * distance * distance
	}
	return len(s.pasted) > 0
}

// pastedEnd is a free boundary, and the node nearest to it.
type pastedEnd struct {
	node int
	y    float64
	// stops says that the node lies within the exercise interval, where the value is the claim.
	stops bool
	claim float64
}

// dropLifts gives the claim back to each lifted node that lies within an exercise interval. The lift there
// continues the parabola for the sake of the next node, and is no value that the holder gets.
func (s *stepper) dropLifts(values []float64) {
	for _, end := range s.pasted {
		if end.stops {
			values[end.node] = end.claim
		}
	}
}

// Exercised implements [kernel.Exerciser].
func (s *stepper) Exercised(visit func(t float64, ends []float64)) {
	layer, system := s.latest, &s.system
	last := len(layer.Nodes) - 1
	// Where the claim is 0 and the value has all but underflowed, the holder gains nothing by stopping.
	const negligibleShare = 1e-6
	negligible := negligibleShare * max(math.Abs(layer.Re[0]), math.Abs(layer.Re[last/2]), math.Abs(layer.Re[last]))
	stops := func(j int) bool {
		j = min(max(j, 1), last-1) // a wall goes with its neighbour
		return system.stops[j] && (system.obstacle[j] != 0 || s.lossRate(layer, j)*s.eq.Duration() > negligible)
	}
	var ends []float64
	if stops(0) {
		ends = append(ends, math.Inf(-1))
	}
	for j := 1; j <= last; j++ {
		switch within := len(ends)%2 == 1; {
		case stops(j) == within:
		case within:
			ends = append(ends, max(s.endBetween(j-1, j), ends[len(ends)-1]))
		default:
			ends = append(ends, s.endBetween(j, j-1))
		}
	}
	if len(ends)%2 == 1 {
		ends = append(ends, math.Inf(1))
	}
	visit(layer.Time, ends)
}

// endBetween locates the end of an exercise interval, given its last node and the first beyond.
func (s *stepper) endBetween(last, beyond int) float64 {
	for _, end := range s.pasted {
		if end.node == last {
			return end.y
		}
	}
	nodes := s.latest.Nodes
	if s.onLevel(last) {
		return nodes[last]
	}
	return (nodes[last] + nodes[beyond]) / 2
}

// lossRate returns the rate at which a holder who stops at node j would lose by waiting.
func (s *stepper) lossRate(layer *kernel.Layer, j int) float64 {
	return -s.system.residual(layer.Re, j) / s.generator.mass[j]
}

// onLevel reports a node at which the claim or a coefficient has a break, which may hold a free boundary.
func (s *stepper) onLevel(node int) bool {
	block := node / s.division
	return node%s.division == 0 && block < len(s.places) && s.places[block].share == 0
}
