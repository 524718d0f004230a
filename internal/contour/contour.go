// Package contour outlines the regions in which a function is at least a given level, by marching squares.
package contour

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/fault"
)

// Field is a function sampled on the unit square. Where it is not finite it is blank, and the edge
// of a blank is found by bisection, so that it shows no steps.
type Field struct {
	// Min and Max are the extremes of the samples, or +Inf and −Inf if all are blank.
	Min, Max float64

	size   int
	values []float64 // with a blank rim, so that every outline closes
	brinks map[edge]brink
}

// edge joins a node to the next one in x or, if upward, in y.
type edge struct {
	node   int
	upward bool
}

// brink is the last point before a blank.
type brink struct {
	at    r2.Vec
	value float64
}

// Sample evaluates f with so many cells each way, one column of equal x after another.
func Sample(f func(x, y float64) float64, cells int) *Field {
	s := &Field{Min: math.Inf(1), Max: math.Inf(-1), size: cells + 3, brinks: map[edge]brink{}}
	s.values = make([]float64, s.size*s.size)
	at := func(p r2.Vec) float64 {
		v := f(p.X, p.Y)
		if !fault.Finite(v) {
			return math.NaN()
		}
		s.Min, s.Max = min(s.Min, v), max(s.Max, v)
		return v
	}
	for node := range s.values {
		if s.values[node] = math.NaN(); !s.onRim(node) {
			s.values[node] = at(s.position(node))
		}
	}
	for node := range len(s.values) - s.size {
		for _, e := range [...]edge{{node, true}, {node, false}} {
			if inside, outside := s.ends(e, math.Inf(-1)); !math.IsNaN(s.values[inside]) && math.IsNaN(s.values[outside]) {
				s.brinks[e] = s.bisect(at, inside, outside)
			}
		}
	}
	return s
}

// Blank reports whether the sample nearest a point is, as all are outside the square.
func (s *Field) Blank(p r2.Vec) bool {
	index := func(v float64) int { return int(min(max(math.Round(v*float64(s.size-3))+1, 0), float64(s.size-1))) }
	return math.IsNaN(s.values[index(p.X)*s.size+index(p.Y)])
}

func (s *Field) onRim(node int) bool {
	i, j := node/s.size, node%s.size
	return min(i, j) == 0 || max(i, j) == s.size-1
}

func (s *Field) position(node int) r2.Vec {
	cells := float64(s.size - 3)
	return r2.Vec{X: float64(node/s.size-1) / cells, Y: float64(node%s.size-1) / cells}
}

// ends returns the nodes of an edge, first one that is at least the level if there is one.
func (s *Field) ends(e edge, level float64) (inside, outside int) {
	other := e.node + s.size
	if e.upward {
		other = e.node + 1
	}
	if s.values[e.node] >= level {
		return e.node, other
	}
	return other, e.node
}

func (s *Field) bisect(f func(r2.Vec) float64, inside, outside int) brink {
	last, blank := brink{s.position(inside), s.values[inside]}, s.position(outside)
	for halvings := 0; halvings < 6 && !s.onRim(outside); halvings++ {
		middle := between(last.at, blank, 0.5)
		if v := f(middle); math.IsNaN(v) {
			blank = middle
		} else {
			last = brink{middle, v}
		}
	}
	return last
}

func between(a, b r2.Vec, share float64) r2.Vec { return r2.Add(a, r2.Scale(share, r2.Sub(b, a))) }

// crossing returns where the function falls below the level, or ends, along an edge.
func (s *Field) crossing(e edge, level float64) r2.Vec {
	inside, outside := s.ends(e, level)
	far := brink{s.position(outside), s.values[outside]}
	if math.IsNaN(far.value) {
		if far = s.brinks[e]; far.value >= level {
			return far.at
		}
	}
	return between(s.position(inside), far.at, (s.values[inside]/2-level/2)/(s.values[inside]/2-far.value/2))
}

// Above returns the closed outlines of where the function is at least the level. Each has that
// region on its left, so holes run the other way round.
func (s *Field) Above(level float64) (outlines [][]r2.Vec) {
	next := map[edge]edge{}
	var starts []edge
	for node := range len(s.values) - s.size - 1 {
		// The corners and sides of a cell, anticlockwise.
		corners := [4]int{node, node + s.size, node + s.size + 1, node + 1}
		sides := [4]edge{{node, false}, {node + s.size, true}, {node + 1, false}, {node, true}}
		in := func(k int) bool { return s.values[corners[k%4]] >= level }
		for k := range 4 {
			if !in(k) || in(k+1) {
				continue
			}
			back := k + 1
			for !in(back + 1) {
				back++
			}
			next[sides[k]], starts = sides[back%4], append(starts, sides[k])
		}
	}
	for _, e := range starts {
		var outline []r2.Vec
		for following, open := next[e]; open; following, open = next[e] {
			outline = append(outline, s.crossing(e, level))
			delete(next, e)
			e = following
		}
		if len(outline) > 2 {
			outlines = append(outlines, outline)
		}
	}
	return outlines
}
