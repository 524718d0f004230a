package kernel

import (
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
)

// Layer holds the value at each node of a slice. Im is empty in a real problem.
type Layer struct {
	grid.Slice
	Re, Im []float64
	// With a [SecondFactor], Sheet has a row for each node of the slice, with a value for each node of Axis. So many
	// of those, Stencil, make a polynomial. A stepper need fill it only at the start of a leg, and the loop then sets Re to the values at the factor's start.
	Axis    *grid.Axis
	Sheet   []float64
	Stencil int
}

// Allocate gives the layer one value, not yet set, for each node.
func (l *Layer) Allocate(eq *Equation) {
	n := len(l.Nodes)
	l.Re, l.Im = numeric.Resize(l.Re, n), l.Im[:0]
	if eq != nil && eq.Has(ComplexPotential) {
		l.Im = numeric.Resize(l.Im, n)
	}
}

// At interpolates the layer. Beyond its ends it holds the end values.
func (l *Layer) At(y float64) (re, im float64) {
	y = min(max(y, l.Lo), l.Hi)
	if len(l.Im) > 0 {
		im = l.Interpolate(l.Im, y)
	}
	return l.Interpolate(l.Re, y), im
}

// Data is the value at the end of a leg: the payoff, or the solution of the next
// leg, inside a gate.
type Data struct {
	grid.Gate
	// Breaks are the kinks and jumps in order, including the ends of the gate.
	Breaks []float64
	// Inner is the solution of the next leg as it was left, or nil at the horizon.
	Inner *Layer
	// Knots are the points between which the data are close to a polynomial.
	Knots []float64
	// Inside gives the data within the gate. Outside, if not nil, takes the place of Below
	// and Above; see [StateRebates].
	Inside, Outside func(y float64) (re, im float64)
	// Masses lie on the two ends of the gate; see [PointMasses]. Quadrature visits them, and At does not show them.
	Masses [2]float64
	// Lines, if not nil, are the data at each node of a second axis, each with its own breaks; see [Data.Across].
	Lines []*Data
}

// At evaluates the data.
func (d *Data) At(y float64) (re, im float64) {
	switch {
	case d.Outside != nil && (y <= d.Lo || y >= d.Hi):
		return d.Outside(y)
	case y <= d.Lo:
		return d.Below, 0
	case y >= d.Hi:
		return d.Above, 0
	}
	return d.Inside(y)
}

// Quadrature visits the points of a Gauss rule with the given number of nodes between
// each pair of edges, split further wherever the data are not smooth.
func (d *Data) Quadrature(edges []float64, order int, visit func(y, weight, re, im float64)) {
	if len(edges) == 0 || visit == nil {
		return
	}
	rule := numeric.Gauss(max(order, 1))
	edges = numeric.Edges(edges[0], edges[len(edges)-1], edges, d.Breaks, d.Knots)
	for i := 1; i < len(edges); i++ {
		width := edges[i] - edges[i-1]
		if edges[i-1] == d.Lo && d.Masses[0] != 0 {
			visit(d.Lo, 1, d.Masses[0], 0)
		}
		for g, u := range rule.Nodes {
			y := edges[i-1] + u*width
			re, im := d.At(y)
			visit(y, rule.Weights[g]*width, re, im)
		}
		if edges[i] == d.Hi && d.Masses[1] != 0 {
			visit(d.Hi, 1, d.Masses[1], 0)
		}
	}
}
