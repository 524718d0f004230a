package paths

import (
	"math"
	"slices"
)

// table holds a function that is not negative at evenly spaced points, up to a factor.
type table struct {
	lo, spacing float64
	values      []float64
	ceilings    []float64 // bounds on it within reach of each point
}

// newTable takes a spacing of a quarter of a step's standard deviation, or less.
func newTable(lo, hi, spacing float64, f func(float64) float64) table {
	cells := max(8, int(math.Ceil((hi-lo)/spacing)))
	t := table{lo: lo, spacing: (hi - lo) / float64(cells), values: make([]float64, cells+1), ceilings: make([]float64, cells+1)}
	for j := range t.values {
		t.values[j] = f(lo + float64(j)*t.spacing)
	}
	// Only ratios matter, and over many steps the values themselves would underflow.
	largest, radius := slices.Max(t.values), int(4*reach*spacing/t.spacing)+1
	for j := range t.values {
		t.values[j] /= largest
	}
	for j := range t.ceilings {
		t.ceilings[j] = 1.01 * slices.Max(t.values[max(j-radius, 0):min(j+radius, cells)+1])
	}
	return t
}

func (t *table) cell(y float64) int {
	return int(min(max((y-t.lo)/t.spacing, 0), float64(len(t.values)-1)))
}

func (t *table) ceiling(y float64) float64 { return t.ceilings[t.cell(y)] }

// at interpolates by a cubic, and is zero outside the table.
func (t *table) at(y float64) float64 {
	position := (y - t.lo) / t.spacing
	if position <= 0 || position >= float64(len(t.values)-1) {
		return 0
	}
	first := min(max(int(position)-1, 0), len(t.values)-4)
	u, v := position-float64(first), t.values[first:first+4]
	return (u-2)*(u-3)*(3*u*v[1]-(u-1)*v[0])/6 + u*(u-1)*((u-2)*v[3]-3*(u-3)*v[2])/6
}
