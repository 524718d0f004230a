package spectral

import (
	"gonum.org/v1/gonum/stat/combin"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// element holds the matrices of the Lagrange basis φ at the Lobatto points of [0, 1].
// Entry (a, b) of each is at a·size + b.
type element struct {
	size  int // nodes
	gauss numeric.Rule
	// mass is ∫φₐφᵦ and stiffness is ∫φₐ′φᵦ′.
	mass, stiffness []float64
	// ripple is the product of the highest Legendre coefficients of φₐ and φᵦ.
	ripple []float64
	// endSlopes are the φ′ at 0 and at 1.
	endSlopes [2][]float64
	// The terms of ∫φₐφᵦ′, of ∫φₐ′φᵦ and of ∫φₐφᵦ at each Gauss point.
	transport, flux, reaction [][]float64
}

// newElement leaves out the flux unless it is for a conservation law.
func newElement(degree int, conserves bool) *element {
	size := degree + 1
	e := &element{size: size, gauss: numeric.Gauss(size + 1)}
	lobatto, entries := numeric.Lobatto(size), simd.Pad(size*size)
	derivative := numeric.Differentiation(lobatto.Nodes)
	e.mass, e.stiffness = make([]float64, entries), make([]float64, entries)
	e.ripple, e.endSlopes = ripple(lobatto, entries), [2][]float64{derivative[0], derivative[degree]}
	value, slope := make([]float64, size), make([]float64, size)
	for g, x := range e.gauss.Nodes {
		numeric.Cardinals(value, lobatto.Nodes, lobatto.Bary, x)
		clear(slope)
		for k, v := range value {
			simd.Axpy(slope, derivative[k], v)
		}
		transport, reaction, w := make([]float64, entries), make([]float64, entries), e.gauss.Weights[g]
		for a := range size {
			for b := range size {
				transport[a*size+b], reaction[a*size+b] = w*value[a]*slope[b], w*value[a]*value[b]
				e.stiffness[a*size+b] += w * slope[a] * slope[b]
			}
		}
		if conserves {
			flux := make([]float64, entries)
			for entry := range size * size {
				flux[entry] = transport[entry%size*size+entry/size]
			}
			e.flux = append(e.flux, flux)
		}
		simd.Axpy(e.mass, reaction, 1)
		e.transport, e.reaction = append(e.transport, transport), append(e.reaction, reaction)
	}
	return e
}

// ripple uses that a polynomial's leading coefficient is the barycentric sum of its values.
func ripple(lobatto numeric.Rule, entries int) []float64 {
	size := len(lobatto.Nodes)
	leading := combin.GeneralizedBinomial(float64(2*size-2), float64(size-1)) // of the Legendre polynomial on [0, 1]
	matrix := make([]float64, entries)
	for entry := range size * size {
		matrix[entry] = lobatto.Bary[entry/size] * lobatto.Bary[entry%size] / (leading * leading)
	}
	return matrix
}
