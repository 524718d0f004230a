package fn

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
)

// Shape describes a function along an interval. It does not depend on the function's scale.
type Shape struct {
	// Breaks are its kinks and jumps strictly inside the interval, in order.
	Breaks []float64
	// Knots are the breaks and enough further points that a polynomial of degree 15
	// matches the function to about eleven digits between neighbours.
	Knots []float64
	// Irregular reports that no reasonable number of knots was enough, or that breaks may have been missed.
	Irregular bool
	// Unbounded reports that a function of time grows without bound toward t = 0. Over the first thousandth of
	// the interval the knots then shrink by factors of 4, with a match of about seven digits. Less than 1e-14 of
	// the integral of |f| lies before the first one, if it has an integral and floating point allows.
	Unbounded bool
}

// ScanT examines t ↦ f(t, x(t)) on [lo, hi]. x may be nil if f does not read it.
//
// If f is a formula that reads x, every change of a hard switch in t alone is a break, whether or not it shows
// along x(t).
func (f Func) ScanT(x func(t float64) float64, lo, hi float64) Shape {
	if f.at == nil || !(hi > lo) {
		return Shape{}
	}
	if !f.inX {
		x = nil
	}
	p := alongT(x, lo, hi)
	if along := func(t float64) float64 { return f.at(t, p.line.Fixed) }; lo == 0 && !p.wanders {
		if numeric.Unbounded(along, hi) {
			return f.scanUnbounded(p, numeric.Grade(along, hi).Knots, hi)
		}
	}
	return f.scan(p, lo, hi, f.corners)
}

// ScanX examines y ↦ f(t, x(y)) on [lo, hi] for a monotone x, and answers in terms of y.
func (f Func) ScanX(t float64, x func(y float64) float64, lo, hi float64) Shape {
	if !f.inX || !(hi > lo) {
		return Shape{}
	}
	return f.scan(alongX(t, x), lo, hi, nil)
}

// scanUnbounded scans from 0 to hi in stretches of three orders each, and keeps the graded knots near 0.
func (f Func) scanUnbounded(p path, graded []float64, hi float64) Shape {
	const stretch = 1024
	shape := f.scan(p, hi/stretch, hi, f.corners)
	for end := hi / stretch; end > 1e-12*hi; end /= stretch {
		// The overlap catches a break on the seam.
		head := f.scan(p, end/stretch, end*(1+1e-9), f.corners)
		shape.Breaks = append(head.Breaks, shape.Breaks...)
		shape.Irregular = shape.Irregular || head.Irregular
		if len(head.Knots) > 24+len(head.Breaks) {
			// A power alone takes fewer.
			shape.Knots = append(shape.Knots, head.Knots...)
		}
	}
	graded = slices.DeleteFunc(graded, func(t float64) bool { return t > hi/stretch })
	knots := numeric.Edges(0, hi, graded, shape.Breaks, shape.Knots)
	shape.Knots, shape.Unbounded = knots[1:len(knots)-1], true
	return shape
}

// scanner fits a function along a path.
type scanner struct {
	Func
	path
	marks
	levels []level // for each stretch between the hard marks; see levelAt
}

func (s *scanner) along(u float64) float64 { return s.At(s.path.at(u)) }

func (s *scanner) span() float64 { return s.edges[len(s.edges)-1] - s.edges[0] }

func (f Func) scan(p path, lo, hi float64, corners []float64) Shape {
	s := scanner{Func: f, path: p, marks: f.mark(p, lo, hi, corners, true)}
	if s.unfinished {
		return Shape{Irregular: true}
	}
	pieces, resolved := s.fit()
	shape := Shape{Irregular: !resolved}
	margin, previous := 1e-13*(hi-lo), lo
	for _, b := range s.edges {
		if b > previous+min(margin, 1e-13*max(math.Abs(b), 1e3)) && b < hi-margin && s.breaksAt(pieces, b) {
			shape.Breaks, previous = append(shape.Breaks, b), b
		}
	}
	for i := range pieces[1:] {
		shape.Knots = append(shape.Knots, pieces[i].Hi)
	}
	return shape
}

// fit resolves the function, and adds to the edges the breaks that no switch announced.
func (s *scanner) fit() (pieces numeric.Piecewise, resolved bool) {
	lo, hi := s.edges[0], s.edges[len(s.edges)-1]
	mesh := s.mesh()
	var aids []float64
	for round := 0; ; round++ {
		if pieces, resolved = s.resolve(aids); !resolved {
			return pieces, false
		}
		missed := s.recheck(pieces, mesh)
		if len(missed) > 0 {
			aids = append(aids, missed...)
			if pieces, resolved = s.resolve(aids); !resolved {
				return pieces, false
			}
		}
		found := slices.DeleteFunc(s.narrowest(pieces), s.isEdge)
		if len(found)+len(missed) == 0 || round == 8 {
			return pieces, len(missed) == 0
		}
		if len(found) > 0 {
			s.edges, aids = numeric.Edges(lo, hi, s.edges, found), nil
		}
		if s.line.InT && (len(missed) > 0 || len(found) > 1) {
			// Where there is one narrow feature there may be more.
			mesh = 4099
		}
	}
}

func (s *scanner) resolve(aids []float64) (numeric.Piecewise, bool) {
	edges := s.edges
	if len(aids) > 0 {
		edges = numeric.Edges(edges[0], edges[len(edges)-1], edges, aids)
	}
	pieces, resolved := numeric.ResolveWithin(s.along, edges, accuracy, s.slack)
	if s.raiseLevels(pieces) {
		return numeric.ResolveWithin(s.along, edges, accuracy, s.slack)
	}
	return pieces, resolved
}

// isEdge reports whether u is an edge, as nearly as the splitting can tell.
func (s *scanner) isEdge(u float64) bool {
	i := sort.SearchFloat64s(s.edges[:len(s.edges)-1], u)
	return min(s.edges[i]-u, u-s.edges[max(i-1, 0)]) < 1e-6*s.span()
}

// mesh returns how many even probes check a fit. The numbers are prime, so as not to keep step with a calendar.
func (s *scanner) mesh() int {
	hints := s.analysis()
	switch {
	case hints.Polynomial, !s.line.InT && len(hints.Switches) > 0:
		return 0
	case s.line.InT && s.inT && s.inX && !s.wanders && hints.Enclose == nil:
		// Such a coefficient makes a slow solve anyway.
		return 1021
	}
	return 127
}

// recheck compares the pieces with the function at the probes and on an even mesh, and returns the points where
// they differ: a narrow bump can fall between the nodes.
func (s *scanner) recheck(pieces numeric.Piecewise, mesh int) (missed []float64) {
	check := func(p *numeric.Piece, u float64) {
		miss := math.Abs(s.along(u) - p.At(u))
		if miss > 1e3*accuracy*p.Size() && !p.Rough && miss > 1e3*s.slack(p.Lo, p.Hi, 0, p.Swing()) {
			missed = append(missed, u)
		}
	}
	for _, u := range s.probes {
		check(&pieces[pieceAt(pieces, u)], u)
	}
	next := 0
	for i := range mesh {
		u := s.edges[0] + s.span()*(float64(i)+0.618)/float64(mesh)
		for next < len(pieces)-1 && pieces[next].Hi < u {
			next++
		}
		check(&pieces[next], u)
	}
	return missed
}

func pieceAt(pieces numeric.Piecewise, u float64) int {
	return sort.Search(len(pieces)-1, func(i int) bool { return pieces[i].Hi >= u })
}
