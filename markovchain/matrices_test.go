package markovchain_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/matrixtest"
	"github.com/corridor/corridor/markovchain"
)

func TestTheMatricesReadAlikeByEveryMethod(t *testing.T) {
	for _, id := range []string{"continuous/daniels", "continuous/window", "feynman-kac/complex-potential"} {
		chain, err := markovchain.Scheme{}.Chain(t.Context(), cases.Get(t, id).Problem, 4)
		if err != nil {
			t.Fatal(err)
		}
		for _, step := range chain.Steps {
			matrixtest.Check(t, step.Re, len(step.Rows), len(step.Columns))
			if step.Im != nil {
				matrixtest.Check(t, step.Im, len(step.Rows), len(step.Columns))
			}
		}
	}
}

// By Sparre Andersen's theorem, a symmetric walk stays positive for four steps with the chance 35/128.
func TestTheDenseProductIsSparreAndersens(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 4, "lower": 0, "monitoring": 4}`)
	chain, err := markovchain.Scheme{}.Chain(t.Context(), p, 64)
	if err != nil {
		t.Fatal(err)
	}
	var factors []mat.Matrix
	for _, step := range chain.Steps {
		factors = append(factors, step.Re.ToDense())
	}
	var value mat.Dense
	value.Product(append(factors, mat.NewVecDense(len(chain.Payoff), chain.Payoff))...)
	cases.Near(t, "the chance", value.At(0, 0), 35.0/128, 1e-3)
}
