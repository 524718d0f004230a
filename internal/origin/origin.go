// Package origin is the law of a random start.
package origin

import (
	"math"
	"sort"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Law has a density between From and To. It never changes once it is made.
type Law struct {
	From, To float64
	// Shape has the breaks and knots of the density.
	Shape fn.Shape

	density fn.Func
	edges   []float64
	masses  []float64 // up to each edge, before they are normalised
}

const key, order = "start_density", 16

// New normalises a density, which is uniform if it is not set.
func New(from, to float64, density fn.Func) (*Law, error) {
	l := &Law{From: from, To: to, density: density.Or(1), masses: []float64{0}}
	if l.Shape = density.ScanX(0, func(x float64) float64 { return x }, from, to); l.Shape.Irregular {
		return nil, fault.Invalid(key, "is too irregular to integrate; simplify it")
	}
	var bad fault.Latch
	checked := func(x float64) float64 {
		v := bad.Check(key, l.density.At(0, x), math.NaN(), x)
		if v < 0 {
			bad.Fail(fault.Invalid(key, "is %g at x = %.6g; a density cannot be negative", v, x))
		}
		return v
	}
	l.edges = numeric.Edges(from, to, l.Shape.Knots)
	for i := 1; i < len(l.edges); i++ {
		l.masses = append(l.masses, l.masses[i-1]+numeric.Gauss(order).Sum(checked, l.edges[i-1], l.edges[i]))
	}
	if !(l.total() > 0 && fault.Finite(l.total())) {
		bad.Fail(fault.Invalid(key, "integrates to %g from %g to %g; it must be positive somewhere there", l.total(), from, to))
	}
	for i := 1; i < len(l.edges); i++ {
		// The knots close in on a pole until x runs out of digits, and what is left must weigh nothing.
		if share := (l.edges[i] - l.edges[i-1]) / (to - from); share < 1e-11 && l.masses[i]-l.masses[i-1] > max(1e-11, 1e4*share)*l.total() {
			bad.Fail(fault.Invalid(key, "grows without bound near x = %.6g; bound it there", l.edges[i]))
		}
	}
	return l, bad.Err()
}

func (l *Law) total() float64 { return l.masses[len(l.masses)-1] }

// Density is 0 outside the range.
func (l *Law) Density(x float64) float64 {
	if !(x >= l.From && x <= l.To) {
		return 0
	}
	return l.density.At(0, x) / l.total()
}

// Visit goes up through a Gauss rule for the part of the law between lo and hi, split at the given points too.
func (l *Law) Visit(lo, hi float64, points []float64, order int, visit func(x, weight float64)) {
	if lo, hi = max(lo, l.From), min(hi, l.To); !(lo < hi) {
		return
	}
	rule, edges := numeric.Gauss(order), numeric.Edges(lo, hi, l.edges, points)
	for i := 1; i < len(edges); i++ {
		width := edges[i] - edges[i-1]
		for g, u := range rule.Nodes {
			x := edges[i-1] + u*width
			visit(x, rule.Weights[g]*width*l.Density(x))
		}
	}
}

// Mass returns the chance of starting between lo and hi.
func (l *Law) Mass(lo, hi float64) (mass float64) {
	l.Visit(lo, hi, nil, order, func(_, weight float64) { mass += weight })
	return mass
}

// Draw turns two uniform numbers into a start and its weight, whose mean is 1.
func (l *Law) Draw(u, v float64) (x, weight float64) {
	i := sort.Search(len(l.masses)-1, func(i int) bool { return l.masses[i] > u*l.total() })
	width := l.edges[i] - l.edges[i-1]
	x = l.edges[i-1] + v*width
	return x, l.density.At(0, x) * width / (l.masses[i] - l.masses[i-1])
}
