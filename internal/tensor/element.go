package tensor

import (
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// element has a basis on [0, 1] in which the matrices are banded: 1 − x, then the integrals of the Legendre polynomials, then x.
type element struct {
	degree int
	// forms has a row for each test function, with four matrices side by side.
	forms simd.Matrix
	// values has a row for each Lobatto point.
	values simd.Matrix
}

// The matrices of element.forms, for a test function φ and a trial function ψ.
const (
	stiffness = iota // ∫φ′ψ′
	transport        // ∫φψ′
	mass             // ∫φψ
	stretch          // ∫x·φψ′
	formCount
)

const maxDegree = 16

var elements = func() (byDegree [maxDegree + 1]func() *element) {
	for degree := range byDegree {
		byDegree[degree] = sync.OnceValue(func() *element { return newElement(degree) })
	}
	return byDegree
}()

func newElement(degree int) *element {
	size, e := degree+1, &element{degree: degree}
	e.forms.Reset(size, formCount*size)
	e.values.Reset(size, size)
	values, slopes, rule := make([]float64, size), make([]float64, size), numeric.Gauss(size+1)
	for g, x := range rule.Nodes {
		e.basis(values, x)
		convolve.Legendre(slopes, x)
		slopes[0], slopes[degree] = -1, 1
		for test := range size {
			for form, part := range [formCount]struct {
				factor float64
				trials []float64
			}{{slopes[test], slopes}, {values[test], slopes}, {values[test], values}, {x * values[test], slopes}} {
				floats.AddScaled(e.forms.Row(test)[form*size:][:size], rule.Weights[g]*part.factor, part.trials)
			}
		}
	}
	for i, entry := range e.forms.Data {
		if entry*entry < 1e-26 {
			e.forms.Data[i] = 0 // as it is but for rounding
		}
	}
	for g, x := range numeric.Lobatto(size).Nodes {
		e.basis(e.values.Row(g), x)
	}
	return e
}

func (e *element) form(which, test, trial int) float64 {
	return e.forms.Row(test)[which*(e.degree+1)+trial]
}

// basis sets dst to the functions at x.
func (e *element) basis(dst []float64, x float64) {
	var legendre [maxDegree + 1]float64
	convolve.Legendre(legendre[:e.degree+1], x)
	for k := 1; k < e.degree; k++ {
		dst[k] = convolve.Ladder(k+1)*legendre[k+1] - convolve.Ladder(k)*legendre[k-1]
	}
	dst[0], dst[e.degree] = 1-x, x
}

// The method in time is Radau IIA with four stages. While nothing varies, it is the (3, 4) Padé approximant.
const stages, poles = 4, 2

// tableau has the times of the stages, after 0, and the matrix that differentiates through them. Within the stages, that has
// two pairs of complex eigenvalues. modes has the real and the imaginary part of one eigenvector of each pair in its columns.
type tableau struct {
	times           []float64
	derivative      [][]float64
	eigenvalues     [poles]complex128
	modes, inverted mat.Dense
}

var radau = sync.OnceValue(func() *tableau {
	r := &tableau{times: append([]float64{0}, numeric.Radau(stages).Nodes...), modes: *mat.NewDense(stages, stages, nil)}
	r.derivative = numeric.Differentiation(r.times)
	inner := mat.NewDense(stages, stages, nil)
	for i := range stages {
		inner.SetRow(i, r.derivative[i+1][1:])
	}
	var eigen mat.Eigen
	var vectors mat.CDense
	eigen.Factorize(inner, mat.EigenRight)
	eigen.VectorsTo(&vectors)
	for k := range poles {
		r.eigenvalues[k] = eigen.Values(nil)[2*k]
		for i := range stages {
			r.modes.Set(i, 2*k, real(vectors.At(i, 2*k)))
			r.modes.Set(i, 2*k+1, imag(vectors.At(i, 2*k)))
		}
	}
	_ = r.inverted.Inverse(&r.modes) // the eigenvalues are distinct
	return r
})
