package tensor

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

func ExampleAxis() {
	variance := kernel.Factor{Start: 0.04, Low: 0.2, High: 0.2, Deviation: 0.1, Root: true}
	fmt.Printf("%.3f\n", Axis(variance, 6, 0.3, numeric.Even(0, 1, 4)).Nodes)
	// Output: [0.000 0.023 0.075 0.220 0.640]
}

func TestGaussPointsOfAGaussRuleAreLegendres(t *testing.T) {
	fine := numeric.Gauss(30)
	if got := gaussPoints(fine.Nodes, fine.Weights, 9); !floats.EqualApprox(got, numeric.Gauss(9).Nodes, 1e-14) {
		t.Errorf("got %v", got)
	}
}

func TestABlockTimesItsInverseIsTheIdentity(t *testing.T) {
	var b blocks
	b.reset(12)
	m, inverse, product, random := b.zero(), b.zero(), b.zero(), rand.New(rand.NewPCG(1, 2))
	for i := range m.Data {
		m.Data[i] = random.NormFloat64()
	}
	m.Data[0], m.Data[12] = 0, 0 // so that it must pivot
	copy(inverse.Data, m.Data)
	b.invert(inverse)
	b.double(inverse, 1)
	b.addProduct(product, m, 12)
	if b.addDiagonal(product, -1); floats.Norm(product.Data, 2) > 1e-12 {
		t.Errorf("off by %g", floats.Norm(product.Data, 2))
	}
}
