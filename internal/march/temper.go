package march

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
)

// interpolant says how a sheet is read between its nodes and between its layers.
type interpolant int

const (
	// polynomial is of high degree everywhere. It is linear in the values, as integrals and extrapolation need.
	polynomial interpolant = iota
	// tempered lowers the degree where the nodes do not resolve the solution; see [temper].
	tempered
)

// A polynomial is trusted in a cell up to these shares of the variation of the values there. At twice either
// share, a tempered interpolant has become the chord.
const (
	// trustedError bounds its estimated error. It was tuned on a knock-out call and a digital: a lower one loses
	// accuracy on slices that are coarse but smooth.
	trustedError = 0.03
	// trustedBulge bounds its distance from the chord. A parabola that bulges more is no longer monotone.
	trustedBulge = 0.25
)

// fewestTempered is the fewest nodes through which a polynomial has a term that shows its error.
const fewestTempered = 4

// temper returns the value at x of an interpolant through the values at the increasing nodes, given as whole
// the value there of the polynomial through them all.
//
// Beside a jump, or where a payoff does not meet the rebate, the solution varies within one cell. A polynomial
// through evenly spaced nodes then oscillates, most of all in the end cells (Runge's phenomenon). The chord
// across the cell cannot, and its second order is all that such values support. The interpolant is the polynomial
// where the nodes resolve the values, the chord where they do not, and a blend in between. It passes through
// every value, so the errors of the scheme itself still show.
func temper(nodes, values []float64, x, whole float64) float64 {
	right := sort.SearchFloat64s(nodes, x)
	if len(nodes) < fewestTempered || right == 0 || right == len(nodes) {
		return whole
	}
	left := right - 1
	bulge, estimate := newtonSeries(nodes, values, left)
	roughness := max(estimate/trustedError, math.Abs(bulge)/trustedBulge) / variation(nodes, values, left)
	// Constant values give NaN.
	if !(roughness > 1) {
		return whole
	}
	share := (x - nodes[left]) / (nodes[right] - nodes[left])
	chord := (1-share)*values[left] + share*values[right]
	weight := min(roughness-1, 1)
	return (1-weight)*whole + weight*chord
}

// variation returns how much the values vary over the cell that begins at the given node: the first difference,
// plus the minmod of the two nearest second differences. Those two are alike at a smooth extremum, and unlike
// at the foot of a front, where a bulge would be an overshoot.
func variation(nodes, values []float64, cell int) float64 {
	slope := func(i int) float64 { return (values[i+1] - values[i]) / (nodes[i+1] - nodes[i]) }
	curvature := func(i int) float64 { return 2 * (slope(i) - slope(i-1)) / (nodes[i+1] - nodes[i-1]) }
	inner := min(max(cell, 1), len(nodes)-3)
	first, second := curvature(inner), curvature(inner+1)
	rise := math.Abs(values[cell+1] - values[cell])
	if math.Signbit(first) != math.Signbit(second) {
		return rise
	}
	width := nodes[cell+1] - nodes[cell]
	return rise + min(math.Abs(first), math.Abs(second))*width*width
}

// newtonSeries expands the polynomial in the middle of the cell that begins at the given node, taking the nearest
// nodes first. The bulge is the sum of the terms beyond the chord. The estimate of the error is the size of the
// last two terms, of which one of degree 2 does not count.
func newtonSeries(nodes, values []float64, cell int) (bulge, estimate float64) {
	middle := (nodes[cell] + nodes[cell+1]) / 2
	var offsets, differences [numeric.MaxStencil]float64
	count := len(nodes)
	below, above := cell, cell+1
	for k := range count {
		next := above
		if above == count || below >= 0 && middle-nodes[below] <= nodes[above]-middle {
			next = below
			below--
		} else {
			above++
		}
		offsets[k] = middle - nodes[next]
		differences[k] = values[next]
	}
	product := 1.0
	for degree := 1; degree < count; degree++ {
		for k := count - 1; k >= degree; k-- {
			differences[k] = (differences[k] - differences[k-1]) / (offsets[k-degree] - offsets[k])
		}
		product *= offsets[degree-1]
		term := differences[degree] * product
		if degree >= 2 {
			bulge += term
		}
		if degree >= max(count-2, 3) {
			estimate += math.Abs(term)
		}
	}
	return bulge, estimate
}
