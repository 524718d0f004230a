package reference

import "math"

// sampled is a function at the nodes of a grid.
type sampled struct {
	f      Func
	grid   *grid
	values []float64
}

func newSampled(f Func, g *grid) *sampled {
	s := &sampled{f: f, grid: g, values: make([]float64, len(g.nodes))}
	if !f.readsT {
		s.fill(0, 0, len(g.nodes)-1)
	}
	return s
}

// update brings the values on a range of nodes to time t.
func (s *sampled) update(t float64, first, last int) {
	if s.f.readsT {
		s.fill(t, first, last)
	}
}

func (s *sampled) fill(t float64, first, last int) {
	if s.f.readsX {
		for i := first; i <= last; i++ {
			s.values[i] = s.grid.sample(s.f, t, i)
		}
		return
	}
	value := s.f.At(t, 0)
	for i := first; i <= last; i++ {
		s.values[i] = value
	}
}

// coefficients are those of the backward equation at the nodes.
type coefficients struct {
	geometric bool
	// compensator is the drift that makes up for the mean of the jumps.
	compensator                                   float64
	drift, vol, potential, potentialImag, running *sampled
}

func newCoefficients(p *Problem, g *grid) *coefficients {
	c := &coefficients{
		geometric:     p.Geometric,
		drift:         newSampled(p.Drift, g),
		vol:           newSampled(p.Vol, g),
		potential:     newSampled(p.Potential, g),
		potentialImag: newSampled(p.PotentialImag, g),
		running:       newSampled(p.Running, g),
	}
	if p.Jumps != nil {
		c.compensator = -p.Jumps.rate() * (p.Jumps.meanFactor() - 1)
	}
	return c
}

func (c *coefficients) update(t float64, first, last int) {
	for _, s := range []*sampled{c.drift, c.vol, c.potential, c.potentialImag, c.running} {
		s.update(t, first, last)
	}
}

// dynamics returns μ and σ² at node i, whose state is x.
func (c *coefficients) dynamics(i int, x float64) (drift, variance float64) {
	drift = c.drift.values[i] + c.compensator
	vol := c.vol.values[i]
	if c.geometric {
		drift *= x
		vol *= x
	}
	return drift, vol * vol
}

// rates returns the weights of the two neighbours in the three-point formula for μ v′ + ½σ² v″, when they lie
// at the distances left and right. With a wall as one neighbour, it is the formula of Shortley and Weller (1938).
// Where a cell is so wide that a weight would be negative, σ² is raised until the weight is 0, so that the matrix
// is an M-matrix. That has order 1, and ends once the grid is fine enough.
func rates(drift, variance, left, right float64) (down, up float64) {
	if variance < drift*right {
		variance = drift * right
	}
	if variance < -drift*left {
		variance = -drift * left
	}
	scale := 1 / (left * right * (left + right))
	return (variance - drift*right) * right * scale, (variance + drift*left) * left * scale
}

// mirrorRate returns the weight of the inner neighbour at the node next to a mirror. The value is taken as the
// parabola with its vertex on the mirror, from which the two nodes lie at the signed distances near and far.
func mirrorRate(drift, variance, near, far float64) float64 {
	return math.Max(variance+2*drift*near, 0) / (far*far - near*near)
}

// assemble writes the equations (shift − L) v = f for the nodes of a slice at time t,
// with the conditions on its edges. The imaginary part of the potential is left to solveComplex.
func (m *system) assemble(s *slice, c *coefficients, t, shift float64) {
	nodes := s.grid.nodes
	first, last := s.span()
	c.update(t, first, last)
	for i := first + 1; i < last; i++ {
		drift, variance := c.dynamics(i, nodes[i])
		m.down[i], m.up[i] = rates(drift, variance, nodes[i]-nodes[i-1], nodes[i+1]-nodes[i])
	}
	for _, side := range sides {
		m.assembleEdge(s, c, side)
	}
	for i := first; i <= last; i++ {
		m.diagonal[i] = shift + c.potential.values[i] + m.down[i] + m.up[i]
		m.right[i] = complex(c.running.values[i], 0)
	}
	// The values on the edges are known, and move to the right-hand side.
	m.right[first] += times(m.down[first], s.edges[lower].value)
	m.right[last] += times(m.up[last], s.edges[upper].value)
	m.down[first] = 0
	m.up[last] = 0
}

// assembleEdge sets the weights of the outermost node on one side.
func (m *system) assembleEdge(s *slice, c *coefficients, side side) {
	e := s.edges[side]
	i := e.node
	x := s.grid.nodes[i]
	drift, variance := c.dynamics(i, x)
	if e.absorbs {
		left, right := s.neighbours(i)
		m.down[i], m.up[i] = rates(drift, variance, x-left, right-x)
		return
	}
	inward := mirrorRate(drift, variance, x-e.x, s.grid.nodes[i-side.outward()]-e.x)
	if side == lower {
		m.down[i], m.up[i] = 0, inward
	} else {
		m.down[i], m.up[i] = inward, 0
	}
}
