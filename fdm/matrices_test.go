package fdm_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/matrixtest"
	"github.com/corridor/corridor/problemfile"
)

func ExampleScheme_Operator() {
	p, err := problemfile.LoadProblem("heston")
	if err != nil {
		log.Fatal(err)
	}
	a, err := fdm.Scheme{}.Operator(context.Background(), p, 16)
	if err != nil {
		log.Fatal(err)
	}
	inner := len(a.Payoff) / 2 / len(a.Z) * len(a.Z)
	fmt.Println(len(a.Z), "nodes of the variance;", a.Whole.RowNNZ(inner+4), "entries in a row")
	// Output: 9 nodes of the variance; 9 entries in a row
}

// With y = log(x/100)/σ, the generator makes z²/σ² + 2yz·(r − z/2 + ρξ)/σ + κ(θ − z)·y² of y²·z.
func TestTheOperatorIsTheGenerator(t *testing.T) {
	p := cases.Get(t, "second-factor/heston-down-out-call").Problem
	worst := func(n int) (miss float64) {
		a, err := fdm.Scheme{}.Operator(t.Context(), p, n)
		if err != nil {
			t.Fatal(err)
		}
		at := func(node int) (y, z float64) { return a.Y[node/len(a.Z)], a.Z[node%len(a.Z)] }
		for row := range a.Payoff {
			y, z := at(row)
			sum := -(z*z/0.04 + 2*y*z*(0.05-z/2-0.7*0.3)/0.2 + 1.5*(0.04-z)*y*y)
			a.Whole.DoRowNonZero(row, func(_, column int, entry float64) {
				y, z := at(column)
				sum += entry * y * y * z
			})
			if y > a.Y[0] && y < 1 && z < 0.2 {
				miss = max(miss, math.Abs(sum))
			}
		}
		return miss
	}
	cases.Near(t, "the order of the operator", math.Log2(worst(32)/worst(64)), 2, 0.3)
}

func TestTheWholeOperatorIsTheSumOfItsParts(t *testing.T) {
	for _, settings := range [][]string{nil, {"lower=", "upper=130"}} {
		p, err := problemfile.LoadProblem("heston", settings...)
		if err != nil {
			t.Fatal(err)
		}
		a, err := fdm.Scheme{}.Operator(t.Context(), p, 8)
		if err != nil {
			t.Fatal(err)
		}
		size := len(a.Y) * len(a.Z)
		sum := mat.NewDense(size, size, nil)
		for _, part := range []*sparse.CSR{a.Mixed, a.AlongY, a.AlongZ} {
			sum.Add(sum, matrixtest.Check(t, part, size, size))
		}
		if whole := matrixtest.Check(t, a.Whole, size, size); !mat.EqualApprox(whole, sum, 1e-12) {
			t.Errorf("with %q, the whole is not the sum of the parts", settings)
		}
	}
}

// Heston's generator makes 0 of a constant, since the discounting is left out.
func TestEveryRowOfTheDenseOperatorSumsToZero(t *testing.T) {
	p := cases.Get(t, "second-factor/heston-down-out-call").Problem
	a, err := fdm.Scheme{}.Operator(t.Context(), p, 8)
	if err != nil {
		t.Fatal(err)
	}
	dense := a.Whole.ToDense()
	for row := range a.Payoff {
		cases.Near(t, fmt.Sprint("the sum of row ", row), mat.Sum(dense.RowView(row)), 0, 1e-9)
	}
}
