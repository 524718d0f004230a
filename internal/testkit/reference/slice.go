package reference

// edge is one end of the interval on which the equation holds at some time.
type edge struct {
	x float64
	// node is the index of the outermost node at which the value is unknown.
	node int
	// An edge that absorbs has a Dirichlet condition. A mirror and the truncation of the line have ∂v/∂x = 0.
	absorbs bool
	value   complex128
}

// slice is the value at one time. It is defined on the nodes from that of one edge to that of the other.
type slice struct {
	grid   *grid
	values []complex128
	edges  [2]edge
}

func newSlice(g *grid) *slice {
	return &slice{grid: g, values: make([]complex128, len(g.nodes))}
}

// span returns the first and the last node of the slice.
func (s *slice) span() (first, last int) {
	return s.edges[lower].node, s.edges[upper].node
}

// cubicPoints is the size of the stencil that interpolates a slice.
const cubicPoints = 4

// at interpolates the slice by a cubic whose stencil crosses no rough node. Between the outermost node and its edge
// the interpolation is linear, and beyond an edge the result is the value on the edge.
func (s *slice) at(x float64) complex128 {
	nodes := s.grid.nodes
	first, last := s.span()
	if x <= nodes[first] {
		return s.nearEdge(lower, x)
	}
	if x >= nodes[last] {
		return s.nearEdge(upper, x)
	}
	from := s.grid.cell(x)
	if x == nodes[from] {
		return s.values[from]
	}
	to := from + 1
	for range cubicPoints - 2 {
		if to-from+1 < cubicPoints && from > first && !s.grid.rough[from] {
			from--
		}
		if to-from+1 < cubicPoints && to < last && !s.grid.rough[to] {
			to++
		}
	}
	return lagrange(nodes[from:to+1], s.values[from:to+1], x)
}

func (s *slice) nearEdge(side side, x float64) complex128 {
	e := s.edges[side]
	if float64(side.outward())*(x-e.x) >= 0 {
		return e.value
	}
	share := (x - e.x) / (s.grid.nodes[e.node] - e.x)
	return e.value + times(share, s.values[e.node]-e.value)
}

// extend fills the nodes that a moving wall uncovers between this slice and the next, by a quadratic
// extrapolation. The time step needs the smooth continuation of the value there, and not the rebate.
func (s *slice) extend(next *slice) {
	nodes := s.grid.nodes
	for _, side := range sides {
		e := s.edges[side]
		out := side.outward()
		xs := []float64{nodes[e.node], nodes[e.node-out], nodes[e.node-2*out]}
		values := []complex128{s.values[e.node], s.values[e.node-out], s.values[e.node-2*out]}
		if e.absorbs {
			xs[0] = e.x
			values[0] = e.value
		}
		for i := e.node + out; out*(next.edges[side].node-i) >= 0; i += out {
			s.values[i] = lagrange(xs, values, nodes[i])
		}
	}
}

// closeMirrors sets the value on each edge that does not absorb, from the parabola
// through the two outermost nodes that has its vertex on the edge.
func (s *slice) closeMirrors() {
	for _, side := range sides {
		e := &s.edges[side]
		if e.absorbs {
			continue
		}
		inner := e.node - side.outward()
		near := s.grid.nodes[e.node] - e.x
		far := s.grid.nodes[inner] - e.x
		e.value = s.values[e.node] - times(near*near/(far*far-near*near), s.values[inner]-s.values[e.node])
	}
}

// profile returns the slice as a function. It is valid until the slice is written again.
func (s *slice) profile() profile {
	breaks := []float64{s.edges[lower].x, s.edges[upper].x}
	for i, rough := range s.grid.rough {
		if rough {
			breaks = append(breaks, s.grid.nodes[i])
		}
	}
	return profile{at: s.at, breaks: breaks}
}

// load sets the slice from a profile. A node takes the value of the profile, unless a break lies in a cell
// beside it. It then takes the mean under its hat function, so that the place of the break within the cell
// affects the result only at third order (Kreiss, Thomée and Widlund 1970).
func (s *slice) load(data profile) {
	nodes := s.grid.nodes
	first, last := s.span()
	for i := first; i <= last; i++ {
		s.values[i] = data.at(nodes[i])
	}
	averaged := map[int]bool{}
	for _, x := range data.breaks {
		if x <= s.edges[lower].x || x >= s.edges[upper].x {
			continue
		}
		cell := s.grid.cell(x)
		averaged[cell] = true
		if x > nodes[cell] {
			averaged[cell+1] = true
		}
	}
	for i := range averaged {
		// Node 0 is left alone, since it may be the price 0, which carries a mass of its own.
		if max(first, 1) <= i && i <= last {
			s.values[i] = s.hatMean(data, i)
		}
	}
	s.closeMirrors()
}

// neighbours returns the points on either side of node i, which are nodes or edges.
func (s *slice) neighbours(i int) (left, right float64) {
	left = s.edges[lower].x
	if i > s.edges[lower].node {
		left = s.grid.nodes[i-1]
	}
	right = s.edges[upper].x
	if i < s.edges[upper].node {
		right = s.grid.nodes[i+1]
	}
	return left, right
}

// hatMean returns the mean of a profile under the hat function of node i.
func (s *slice) hatMean(data profile, i int) complex128 {
	node := s.grid.nodes[i]
	left, right := s.neighbours(i)
	var sum complex128
	for _, foot := range []float64{left, right} {
		if foot == node {
			continue
		}
		cell := Interval{min(foot, node), max(foot, node)}
		quadrature(cell, 1, data.breaks, func(x, weight float64) {
			sum += times(weight*(x-foot)/(node-foot), data.at(x))
		})
	}
	return times(2/(right-left), sum)
}
