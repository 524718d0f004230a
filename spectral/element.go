package spectral

import (
	"sync"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// element holds the matrices of the Lagrange basis φ at the Lobatto points of [0, 1].
// Entry (a, b) of each is at a·size + b. It never changes once it is made.
type element struct {
	size           int // nodes
	gauss, lobatto numeric.Rule
	mass           []float64 // ∫φₐφᵦ
	// endSlopes are the φ′ at 0 and at 1.
	endSlopes [2][]float64
	// Each row of these is a matrix. The rows of smooth annihilate constants, and are numbered below.
	// reaction has the terms of ∫φₐφᵦ at each Gauss point, and flux those of ∫φₐ′φᵦ and then the mass.
	smooth, reaction, flux simd.Matrix
	// load has a row for each Gauss point, with its terms of ∫φₐ.
	load simd.Matrix
	// innerInverse is that of the mass matrix of the inner nodes.
	innerInverse simd.Matrix
}

// The rows of element.smooth.
const (
	stiffness    = iota // ∫φₐ′φᵦ′
	ripple              // the product of the highest Legendre coefficients of φₐ and φᵦ
	leftCarried         // ∫(1 − x)·φₐφᵦ′
	rightCarried        // ∫x·φₐφᵦ′
	transport           // from here on, the terms of ∫φₐφᵦ′ at each Gauss point
)

// elements are tables of constants, each computed at its first use.
var elements = func() (byDegree [maxDegree + 1]func() *element) {
	for degree := range byDegree {
		byDegree[degree] = sync.OnceValue(func() *element { return newElement(degree) })
	}
	return byDegree
}()

func newElement(degree int) *element {
	size := degree + 1
	e := &element{size: size, gauss: numeric.Gauss(size + 1), lobatto: numeric.Lobatto(size)}
	points, entries := len(e.gauss.Nodes), simd.Pad(size*size)
	e.smooth.Reset(transport+points, entries)
	e.reaction.Reset(points, entries)
	e.flux.Reset(points+1, entries)
	e.load.Reset(points, simd.Pad(size))
	derivative := numeric.Differentiation(e.lobatto.Nodes)
	e.mass, e.endSlopes = e.flux.Row(points), [2][]float64{derivative[0], derivative[degree]}
	value, slope := make([]float64, size), make([]float64, size)
	for g, x := range e.gauss.Nodes {
		numeric.Cardinals(value, e.lobatto.Nodes, e.lobatto.Bary, x)
		clear(slope)
		for k, v := range value {
			simd.Axpy(slope, derivative[k], v)
		}
		carried, w := e.smooth.Row(transport+g), e.gauss.Weights[g]
		simd.Axpy(e.load.Row(g)[:size], value, w)
		for a := range size {
			simd.Axpy(carried[a*size:][:size], slope, w*value[a])
			simd.Axpy(e.flux.Row(g)[a*size:][:size], value, w*slope[a])
			simd.Axpy(e.reaction.Row(g)[a*size:][:size], value, w*value[a])
			simd.Axpy(e.smooth.Row(stiffness)[a*size:][:size], slope, w*slope[a])
		}
		simd.Axpy(e.smooth.Row(leftCarried), carried, 1-x)
		simd.Axpy(e.smooth.Row(rightCarried), carried, x)
		simd.Axpy(e.mass, e.reaction.Row(g), 1)
	}
	e.setRipple()
	e.invertInner()
	return e
}

// setRipple uses that a polynomial's leading coefficient is the barycentric sum of its values.
func (e *element) setRipple() {
	size, bary := e.size, e.lobatto.Bary
	leading := combin.GeneralizedBinomial(float64(2*size-2), float64(size-1)) // of the Legendre polynomial on [0, 1]
	for entry := range size * size {
		e.smooth.Row(ripple)[entry] = bary[entry/size] * bary[entry%size] / (leading * leading)
	}
}

func (e *element) invertInner() {
	inner := e.size - 2
	var inverse mat.Dense
	// The mass matrix is close to diagonal, so it cannot be singular.
	_ = inverse.Inverse(mat.NewDense(e.size, e.size, e.mass[:e.size*e.size]).Slice(1, inner+1, 1, inner+1))
	e.innerInverse.Reset(inner, simd.Pad(inner))
	for a := range inner {
		mat.Row(e.innerInverse.Row(a)[:inner], a, &inverse)
	}
}

// radau has the fractions of a step, 0 and then the Radau points, and the matrix that
// differentiates values given at those.
var radau = sync.OnceValues(func() (fractions []float64, derivative [][]float64) {
	fractions = append([]float64{0}, numeric.Radau(stages).Nodes...)
	return fractions, numeric.Differentiation(fractions)
})
