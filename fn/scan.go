package fn

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
)

// Shape describes a function along an interval.
type Shape struct {
	// Breaks are its kinks and jumps strictly inside the interval, in order.
	Breaks []float64
	// Knots are the breaks and enough further points that a polynomial of degree 15
	// matches the function to about eleven digits between neighbours.
	Knots []float64
	// Irregular reports that no reasonable number of knots was enough.
	Irregular bool
}

// ScanT examines t ↦ f(t, x(t)) on [lo, hi]. x may be nil if f does not read it.
func (f Func) ScanT(x func(t float64) float64, lo, hi float64) Shape {
	if x == nil {
		x = func(float64) float64 { return 0 }
	}
	return f.scan(func(t float64) (float64, float64) { return t, x(t) }, lo, hi, f.corners, 1)
}

// ScanX examines y ↦ f(t, x(y)) on [lo, hi], and answers in terms of y.
func (f Func) ScanX(t float64, x func(y float64) float64, lo, hi float64) Shape {
	if !f.inX {
		return Shape{}
	}
	// x carries a rounding error in proportion to its size, and so does x − strike.
	floor := max(1, min(math.Abs(x(lo)), math.Abs(x(hi)))/1e3)
	return f.scan(func(y float64) (float64, float64) { return t, x(y) }, lo, hi, nil, floor)
}

func (f Func) scan(path func(float64) (t, x float64), lo, hi float64, known []float64, floor float64) Shape {
	if f.at == nil || !(hi > lo) {
		return Shape{}
	}
	edges := numeric.Edges(lo, hi, known)
	if len(f.switches) > 0 {
		samples := numeric.Even(lo, hi, 48)
		for _, s := range f.switches {
			along := func(u float64) float64 { return s(path(u)) }
			roots := numeric.Roots(along, numeric.Edges(lo, hi, samples, edges), 0)
			if len(roots) > len(samples)/8 {
				roots = numeric.Roots(along, numeric.Edges(lo, hi, numeric.Even(lo, hi, 4096), edges), 0)
			}
			edges = numeric.Edges(lo, hi, edges, roots)
		}
	}
	along := func(u float64) float64 { return f.At(path(u)) }
	pieces, resolved := numeric.Resolve(along, edges, 1e-11, floor)
	if len(f.switches) == 0 && len(known) == 0 {
		pieces, resolved = recheck(along, pieces, resolved, floor)
	}
	if found := narrowest(pieces, hi-lo); len(found) > 0 && resolved {
		edges = numeric.Edges(lo, hi, edges, found)
		pieces, resolved = numeric.Resolve(along, edges, 1e-11, floor)
	}
	shape := Shape{Irregular: !resolved}
	margin := 1e-13 * (hi - lo)
	for _, b := range edges {
		if n := len(shape.Breaks); b > lo+margin && b < hi-margin && (n == 0 || b > shape.Breaks[n-1]+margin) && !smoothAt(along, pieces, b, floor) {
			shape.Breaks = append(shape.Breaks, b)
		}
	}
	for i := range pieces[1:] {
		shape.Knots = append(shape.Knots, pieces[i].Hi)
	}
	return shape
}

// recheck compares the pieces with f on an even mesh, and resolves f again around
// every point where they differ: a narrow bump can fall between the first nodes.
func recheck(f func(float64) float64, pieces numeric.Piecewise, resolved bool, floor float64) (numeric.Piecewise, bool) {
	const probes = 127
	lo, hi := pieces[0].Lo, pieces[len(pieces)-1].Hi
	var missed []float64
	next := 0
	for i := range probes {
		u := lo + (hi-lo)*(float64(i)+0.618)/probes
		for pieces[next].Hi < u {
			next++
		}
		if p := &pieces[next]; math.Abs(f(u)-p.At(u)) > 1e-8*max(floor, p.Size()) {
			missed = append(missed, u)
		}
	}
	if len(missed) == 0 || !resolved {
		return pieces, resolved
	}
	return numeric.Resolve(f, numeric.Edges(lo, hi, missed), 1e-11, floor)
}

// narrowest returns the points on which the splitting closed in.
func narrowest(pieces numeric.Piecewise, span float64) (points []float64) {
	width := func(i int) float64 { return pieces[i].Hi - pieces[i].Lo }
	for i := 0; i < len(pieces); i++ {
		if width(i) > 1e-4*span {
			continue
		}
		best := i
		for ; i < len(pieces) && width(i) <= 1e-4*span; i++ {
			if pieces[i].Rough && !pieces[best].Rough || pieces[i].Rough == pieces[best].Rough && width(i) < width(best) {
				best = i
			}
		}
		if width(best) < 1e-5*span && best > 1 && best < len(pieces)-2 {
			points = append(points, (pieces[best].Lo+pieces[best].Hi)/2)
		}
	}
	return points
}

// smoothAt reports that f has no break at an edge after all, as when a switch changes
// sign in a branch that is not taken.
func smoothAt(f func(float64) float64, pieces numeric.Piecewise, edge, floor float64) bool {
	i := sort.Search(len(pieces)-1, func(i int) bool { return pieces[i].Hi >= edge })
	if i == len(pieces)-1 || pieces[i].Hi != edge {
		return false
	}
	radius := min(edge-pieces[i].Lo, pieces[i+1].Hi-edge) / 3
	across := numeric.Fit(f, edge-0.9*radius, edge+radius)
	return radius > 1e-6*(pieces[len(pieces)-1].Hi-pieces[0].Lo) && across.Tail() < 1e-13*max(floor, across.Size())
}
