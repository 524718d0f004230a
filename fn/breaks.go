package fn

import (
	"slices"

	"github.com/corridor/corridor/internal/numeric"
)

// narrowest returns the points on which the splitting closed in.
func (s *scanner) narrowest(pieces numeric.Piecewise) (points []float64) {
	span := s.span()
	width := func(i int) float64 { return pieces[i].Hi - pieces[i].Lo }
	for i := 0; i < len(pieces); i++ {
		if width(i) > 1e-4*span {
			continue
		}
		first, best := i, i
		for ; i < len(pieces) && width(i) <= 1e-4*span; i++ {
			if pieces[i].Rough && !pieces[best].Rough || pieces[i].Rough == pieces[best].Rough && width(i) < width(best) {
				best = i
			}
		}
		// A lone narrow piece lies between two edges, and is not the work of splitting.
		if width(best) < 1e-5*span && i-first > 2 && best > 1 && best < len(pieces)-2 {
			points = append(points, s.sharpen((pieces[best].Lo+pieces[best].Hi)/2, 2*width(best)))
		}
	}
	return points
}

// sharpen moves u to where the two sides of a kink meet, if that is within reach. Splitting alone stops as soon as
// the kink is too small to see.
func (s *scanner) sharpen(u, reach float64) float64 {
	if u-64*reach < s.edges[0] || u+64*reach > s.edges[len(s.edges)-1] || reach < 1e-13*s.span() {
		return u
	}
	left, right := numeric.Fit(s.along, u-64*reach, u-reach), numeric.Fit(s.along, u+reach, u+64*reach)
	gap := func(u float64) float64 { return left.At(u) - right.At(u) }
	before, after := gap(u-reach), gap(u+reach)
	if !(min(before, after) < 0 && max(before, after) > 0) {
		return u
	}
	return numeric.Root(gap, u-reach, u+reach, before, after, 0)
}

// breaksAt reports whether an edge is a break. It is not if a switch changes sign in a branch that is not taken.
func (s *scanner) breaksAt(pieces numeric.Piecewise, edge float64) bool {
	if _, timed := slices.BinarySearch(s.timed, edge); timed && s.inX {
		return true
	}
	i := pieceAt(pieces, edge)
	if i == len(pieces)-1 || pieces[i].Hi != edge {
		return true
	}
	radius := min(edge-pieces[i].Lo, pieces[i+1].Hi-edge) / 3
	if radius <= 1e-6*s.span() {
		return true
	}
	roughWithin := func(radius, floor float64) bool {
		across := numeric.Fit(s.along, edge-0.9*radius, edge+radius)
		allowed := 1e-13 * max(floor, across.Size())
		return !(across.Tail() <= allowed) && !(across.Tail() <= allowed+s.noise(across.Lo, across.Hi, across.Swing()))
	}
	if _, hard := slices.BinarySearch(s.hard, edge); hard {
		// A small jump is lost beside steep growth, unless it is seen from close by.
		return roughWithin(radius, 0) || roughWithin(radius/1e4, 0)
	}
	// A function that is merely hard to fit gets easier from closer by.
	return roughWithin(radius, s.levelAt(edge).size) && roughWithin(radius/4, s.levelAt(edge).size)
}
