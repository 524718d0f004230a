package convolve

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// Legendre sets dst to the orthonormal polynomials at a point of [0, 1].
func Legendre(dst []float64, x float64) {
	previous, value := 0.0, 1.0
	for m := range dst {
		dst[m] = value
		// The entries of the integration matrix also give those of the recurrence.
		previous, value = value, ((x-0.5)*value-float64(m)*ladder[m]*previous)*rungs[m]
	}
}

var rungs = func() (rungs [numeric.MaxStencil]float64) {
	for m := range rungs {
		rungs[m] = 1 / (float64(m+1) * ladder[m+1])
	}
	return rungs
}()

// Basis converts between the coefficients of a panel and the values at its Gauss points.
type Basis struct {
	numeric.Rule
	toValues, toCoefficients simd.Matrix
	sums                     []float64
}

// NewBasis has so many polynomials.
func NewBasis(order int) *Basis {
	b := &Basis{Rule: numeric.Gauss(order), sums: make([]float64, simd.Pad(order))}
	b.toValues.Reset(order, len(b.sums))
	b.toCoefficients.Reset(order, len(b.sums))
	for g, x := range b.Nodes {
		row := b.toCoefficients.Row(g)[:order]
		Legendre(row, x)
		for m, value := range row {
			b.toValues.Row(m)[g], row[m] = value, value*b.Weights[g]
		}
	}
	return b
}

// Values converts all panels, and Coefficients converts them back. Either may work in place.
func (b *Basis) Values(dst, coefficients []float64) { b.convert(dst, coefficients, b.toValues) }
func (b *Basis) Coefficients(dst, values []float64) { b.convert(dst, values, b.toCoefficients) }

func (b *Basis) convert(dst, src []float64, m simd.Matrix) {
	for first, order := 0, len(b.Nodes); first < len(src); first += order {
		clear(b.sums)
		m.Combine(b.sums, src[first:][:order])
		copy(dst[first:][:order], b.sums)
	}
}

// Feature asks for a panel of the given size at a point. With Edge, one must end there.
type Feature struct {
	Y, Size float64
	Edge    bool
}

// Panels returns edges from lo to hi. The panels grow away from each feature, by the given share of the distance.
func Panels(lo, hi float64, features []Feature, growth float64, largest func(y float64) float64) (edges []float64) {
	fixed := []float64{lo, hi}
	for _, f := range features {
		if f.Edge && f.Y > lo && f.Y < hi && !slices.ContainsFunc(fixed, func(y float64) bool { return math.Abs(y-f.Y) < 1e-4*f.Size+1e-13*(hi-lo) }) {
			fixed = append(fixed, f.Y)
		}
	}
	slices.Sort(fixed)
	size := func(y float64) float64 {
		size := largest(y)
		for _, f := range features {
			size = min(size, f.Size+growth*math.Abs(y-f.Y))
		}
		return max(size, 1e-11*(hi-lo))
	}
	// Each stretch is walked in sixths of the local size, and then divided evenly by that count.
	edges = append(edges, lo)
	var walk []float64
	for i, end := range fixed[1:] {
		walk = append(walk[:0], fixed[i])
		for y := fixed[i]; y < end; {
			y += size(y) / 6
			walk = append(walk, min(y, end))
		}
		strides := len(walk) - 1
		for k, count := 1, (strides+4)/6; k < count; k++ {
			place := float64(k*strides) / float64(count)
			whole := int(place)
			edges = append(edges, walk[whole]+(place-float64(whole))*(walk[whole+1]-walk[whole]))
		}
		edges = append(edges, end)
	}
	return edges
}

// Ladder returns the a with which the integral of polynomial m from 0 is a(m+1) times the next, less a(m) times the one before.
func Ladder(m int) float64 { return ladder[m] }
