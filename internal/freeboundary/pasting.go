package freeboundary

import "github.com/corridor/corridor/kernel"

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
func (s *stepper) liftObstacle(layer *kernel.Layer, step float64) (lifted bool) {
	system, nodes := &s.system, layer.Nodes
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
		system.obstacle[k] += formed * rate * distance * distance
		lifted = true
	}
	return lifted
}

// onLevel reports a node at which the claim or a coefficient has a break, which may hold a free boundary.
func (s *stepper) onLevel(node int) bool {
	block := node / s.division
	return node%s.division == 0 && block < len(s.places) && s.places[block].share == 0
}
