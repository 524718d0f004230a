package numeric

import (
	"math"
	"slices"
)

// Unbounded reports whether |f(t)| grows without bound as t falls to 0, for an f that lives on times near span.
func Unbounded(f func(float64) float64, span float64) bool {
	near, nearest := math.Abs(f(1e-60*span)), math.Abs(f(1e-120*span))
	if !(nearest > near*(1+1e-9)) && !math.IsInf(nearest, 0) {
		return false
	}
	// The steps of a function that settles on a limit, however slowly, shrink.
	far := math.Abs(f(1e-30 * span))
	return near > far && !(nearest-near < 0.9*(near-far))
}

// Grading is a run of times that shrink geometrically toward a singularity at 0.
type Grading struct {
	// Knots increase by factors of 4.
	Knots []float64
	// Integrable reports that |f| has an integral. Resolved reports that less than 1e-14 of it lies before the
	// first knot.
	Integrable, Resolved bool
}

// Grade divides (0, span) for an f that is unbounded at 0.
func Grade(f func(float64) float64, span float64) Grading {
	const (
		earliest = 1e-280 // leaves room to multiply f by a modest number
		plenty   = 24     // the cells that are kept when no number of them is enough
	)
	size := func(t float64) float64 { return math.Abs(f(t)) }
	rule := Gauss(4)
	var g Grading
	var total, previous float64
	for t := span / 4; t > earliest && !g.Resolved; t /= 4 {
		cell := rule.Sum(size, t, 4*t)
		if math.IsInf(cell, 0) || math.IsNaN(cell) {
			break
		}
		g.Knots = append(g.Knots, t)
		ratio := cell / previous
		total, previous = total+cell, cell
		// The cells of a power form a geometric series. The ratio for 1/(t·|log t|) is still 0.998 at the end.
		g.Integrable = ratio < 0.997
		g.Resolved = g.Integrable && len(g.Knots) >= plenty && cell*ratio/(1-ratio) < 0.5e-14*total
		// A weak but steeper power may take over further on.
		g.Resolved = g.Resolved && (t < 1e-120*span || !(size(1e-120*span)*1e-120*span > cell))
	}
	if !g.Resolved {
		g.Knots = g.Knots[:min(len(g.Knots), plenty)]
	}
	slices.Reverse(g.Knots)
	return g
}
