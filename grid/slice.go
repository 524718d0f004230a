// Package grid lays nodes and weights on a slice of the corridor at one time, fitted
// to its ends: uniform, Gauss, Lobatto or double-exponential. It also interpolates
// values given at those nodes.
package grid

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// MaxNodes is the most nodes that one slice may hold.
const MaxNodes = 1 << 21

// Span is the interval that a slice must cover, and what is known about it.
type Span struct {
	Time, Lo, Hi float64
	// LoWall and HiWall mark an end that is a continuously monitored boundary. Any
	// other end is a monitoring level or a cut too far out to matter.
	LoWall, HiWall bool
	// Before and After are the lengths of the time steps that meet here, or 0.
	Before, After float64
	// Rough marks values that need not fall off smoothly at the ends, such as a
	// payoff. The trapezoidal rule is inaccurate on them.
	Rough bool
	// Breaks are the points inside at which a quadrature rule should be split.
	Breaks []float64
}

// Scale is the standard deviation of the shorter of the two steps: the finest
// feature that the nodes must resolve.
func (s Span) Scale() float64 {
	if s.Before == 0 || s.After == 0 {
		return math.Sqrt(s.Before + s.After)
	}
	return math.Sqrt(min(s.Before, s.After))
}

// Slice is a quadrature rule on a span, with nodes in increasing order. The methods
// that lay it reuse its memory, and do nothing if it is laid so already: do not change
// the nodes or weights by hand.
type Slice struct {
	Span
	Nodes, Weights []float64
	// pieces are the stretches on which values are smooth.
	pieces []piece
	rule   numeric.Rule // the rule of every piece, or empty if they are evenly spaced
}

type piece struct {
	lo, hi       float64
	first, count int
}

// Clone returns a copy that shares nothing that either may change.
func (s *Slice) Clone() Slice {
	c := *s
	c.Breaks, c.pieces = slices.Clone(s.Breaks), slices.Clone(s.pieces)
	c.Nodes, c.Weights = slices.Clone(s.Nodes), slices.Clone(s.Weights)
	return c
}

// Reset empties the slice, but keeps its memory.
func (s *Slice) Reset() { *s = Slice{Nodes: s.Nodes[:0], Weights: s.Weights[:0], pieces: s.pieces[:0]} }

func (s *Slice) reset(span Span, nodes float64, rule numeric.Rule) error {
	if nodes < 0 {
		return fault.Unsupported("the domain is empty at t = %g", span.Time)
	}
	if !(nodes <= MaxNodes) {
		return fault.Unsupported("a slice would need %.3g nodes, and the limit is %d", nodes, MaxNodes)
	}
	s.Span, s.rule, s.pieces = span, rule, s.pieces[:0]
	s.Nodes, s.Weights = slices.Grow(s.Nodes[:0], int(nodes)), slices.Grow(s.Weights[:0], int(nodes))
	return nil
}

// Uniform lays the trapezoidal rule with the given number of cells, rounded down
// but at least one. It has nodes on both ends.
func (s *Slice) Uniform(span Span, cells float64) error {
	return s.Segments(span, []float64{span.Lo, span.Hi}, []float64{cells})
}

// Segments lays the trapezoidal rule with cells[i] equal cells between edges[i] and
// edges[i+1]. Interpolation never crosses an edge.
func (s *Slice) Segments(span Span, edges, cells []float64) error {
	if len(cells) == 0 || len(edges) != len(cells)+1 {
		return fault.Invalid("edges", "has %d entries for %d segments; it needs one more", len(edges), len(cells))
	}
	total, same := 1.0, s.rule.Nodes == nil && len(s.pieces) == len(cells)
	for i, count := range cells {
		total += max(count, 1)
		same = same && s.pieces[i] == piece{edges[i], edges[i+1], s.pieces[i].first, int(max(count, 1)) + 1}
	}
	if same {
		s.Span = span
		return nil
	}
	if err := s.reset(span, total, numeric.Rule{}); err != nil {
		return err
	}
	s.Nodes, s.Weights = append(s.Nodes, edges[0]), append(s.Weights, 0)
	for i, count := range cells {
		n, first := int(max(count, 1)), len(s.Nodes)-1
		lo, step := edges[i], (edges[i+1]-edges[i])/float64(n)
		s.pieces = append(s.pieces, piece{lo, edges[i+1], first, n + 1})
		s.Nodes, s.Weights = s.Nodes[:first+n+1], s.Weights[:first+n+1]
		s.Weights[first] += step / 2
		nodes, weights := s.Nodes[first:][:n+1], s.Weights[first:][:n+1]
		for j, k := 1, 1.0; j < n; j, k = j+1, k+1 {
			nodes[j], weights[j] = lo+k*step, step
		}
		nodes[n], weights[n] = edges[i+1], step/2
	}
	return nil
}

// Gauss lays Gauss-Legendre panels of the given order, no wider than width and split
// at the span's breaks.
func (s *Slice) Gauss(span Span, width float64, order int) error {
	if err := checkOrder(order, 1); err != nil {
		return err
	}
	rule := s.rule
	if len(rule.Nodes) != order || rule.Nodes[0] == 0 {
		rule = numeric.Gauss(order)
	} else if s.hasPanels(span, width) {
		s.Span = span
		return nil
	}
	if err := s.reset(span, Panels(span, width)*float64(order), rule); err != nil {
		return err
	}
	for lo, hi := range span.stretches {
		n := math.Ceil((hi - lo) / width)
		for i := 0.0; i < n; i++ {
			s.addPanel(lo+(hi-lo)*i/n, lo+(hi-lo)*(i+1)/n, false)
		}
	}
	return nil
}

// hasPanels reports that the slice is laid already, as it is while the grid stands still.
func (s *Slice) hasPanels(span Span, width float64) bool {
	next := 0
	for lo, hi := range span.stretches {
		n := math.Ceil((hi - lo) / width)
		if !(n >= 1 && float64(next)+n <= float64(len(s.pieces))) || s.pieces[next].lo != lo || s.pieces[next+int(n)-1].hi != lo+(hi-lo)*n/n ||
			s.pieces[next].hi != lo+(hi-lo)/n {
			return false
		}
		next += int(n)
	}
	return next == len(s.pieces)
}

// Panels returns how many panels [Slice.Gauss] lays.
func Panels(span Span, width float64) (count float64) {
	for lo, hi := range span.stretches {
		count += math.Ceil((hi - lo) / width)
	}
	return count
}

// stretches yields the intervals between the span's ends and breaks.
func (s Span) stretches(yield func(lo, hi float64) bool) {
	lo := s.Lo
	for _, b := range s.Breaks {
		if b > lo && b < s.Hi {
			if !yield(lo, b) {
				return
			}
			lo = b
		}
	}
	yield(lo, s.Hi)
}

// Elements lays a Gauss-Lobatto rule of the given order between each pair of edges.
// Neighbouring elements share their end node.
func (s *Slice) Elements(span Span, edges []float64, order int) error {
	if err := checkOrder(order, 2); err != nil {
		return err
	}
	rule := s.rule
	if len(rule.Nodes) != order || rule.Nodes[0] != 0 {
		rule = numeric.Lobatto(order)
	} else if s.hasEdges(edges) {
		s.Span = span
		return nil
	}
	if err := s.reset(span, float64(len(edges)*order), rule); err != nil {
		return err
	}
	for i := 1; i < len(edges); i++ {
		s.addPanel(edges[i-1], edges[i], i > 1)
	}
	return nil
}

func (s *Slice) hasEdges(edges []float64) bool {
	if len(edges) != len(s.pieces)+1 {
		return false
	}
	for i, p := range s.pieces {
		if p.lo != edges[i] || p.hi != edges[i+1] {
			return false
		}
	}
	return true
}

func checkOrder(order, least int) error {
	return fault.Within("order", float64(order), float64(least), numeric.MaxStencil)
}

func (s *Slice) addPanel(lo, hi float64, shareFirst bool) {
	first, skip := len(s.Nodes), 0
	if shareFirst {
		first, skip = first-1, 1
		s.Weights[first] += (hi - lo) * s.rule.Weights[0]
	}
	s.pieces = append(s.pieces, piece{lo, hi, first, len(s.rule.Nodes)})
	for j := skip; j < len(s.rule.Nodes); j++ {
		s.Nodes = append(s.Nodes, lo+(hi-lo)*s.rule.Nodes[j])
		s.Weights = append(s.Weights, (hi-lo)*s.rule.Weights[j])
	}
}
