package convolve

import (
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/process"
)

// laplace has the density exp(−|z|)/2.
var laplace = process.Spectrum{Down: 1, Up: 1, Exponentials: [2]float64{0.5, 0.5}}

func Example() {
	law, err := NewLaw(laplace, 1e-12, 1, [2]float64{})
	if err != nil {
		log.Fatal(err)
	}
	// The function is 0 on one panel from −1 to 0 and below it, and 1 above.
	var step Operator
	step.Lay(law, []float64{-1, 0}, 12)
	means := make([]float64, 12)
	step.Apply(means, make([]float64, 12), [2]float64{0, 1})
	fmt.Printf("%.10f %.10f\n", means[0], (1-math.Exp(-1))/2)
	// Output: 0.3160602794 0.3160602794
}

func TestAStepBecomesTheDistributionFunction(t *testing.T) {
	const order = 16
	normal := process.Spectrum{Down: math.Inf(1), Up: math.Inf(1), Exponent: func(u complex128) complex128 { return -u * u / 2 }}
	inverted := laplace
	inverted.Exponentials, inverted.Exponent = [2]float64{}, func(u complex128) complex128 { return -cmplx.Log(1+1i*u) - cmplx.Log(1-1i*u) }
	exponential := func(y float64) float64 { return 0.5 - math.Copysign(math.Expm1(-math.Abs(y)), -y)/2 }
	for name, c := range map[string]struct {
		process.Spectrum
		below func(y float64) float64
	}{
		"normal": {normal, func(y float64) float64 { return math.Erfc(-y/math.Sqrt2) / 2 }}, "laplace": {laplace, exponential}, "inverted": {inverted, exponential},
	} {
		law, err := NewLaw(c.Spectrum, 1e-13, 0.01, [2]float64{})
		if err != nil {
			t.Fatal(err)
		}
		edges, basis := []float64{-3, -1.5, -0.5, 0, 1, 2.5}, NewBasis(order)
		data, result := make([]float64, 5*order), make([]float64, 5*order)
		data[3*order], data[4*order] = 1, 1
		var step Operator
		step.Lay(law, edges, order)
		step.Apply(result, data, [2]float64{0, 1})

		var matrix simd.Matrix
		step.Matrix(&matrix)
		product := make([]float64, matrix.Stride)
		if matrix.Combine(product, append(append([]float64{0}, data...), 1)); !floats.EqualApprox(product[:len(result)], result, 1e-13) {
			t.Errorf("%s: the matrix is not that of Apply", name)
		}
		basis.Values(result, result)
		for i, got := range result {
			y := edges[i/order] + basis.Nodes[i%order]*(edges[i/order+1]-edges[i/order])
			if !(math.Abs(got-c.below(y)) < 1e-11) {
				t.Errorf("%s at %g: got %.14f, want %.14f", name, y, got, c.below(y))
			}
		}
	}
}
