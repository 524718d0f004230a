package spectral_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/spectral"
)

func TestCases(t *testing.T) {
	cases.Check(t, spectral.Scheme{}, 1e-12, "continuous", "feynman-kac", "step")
	cases.Check(t, spectral.Scheme{}, 1e-8, "hard")
	if !testing.Short() {
		cases.Check(t, spectral.Scheme{}, 1e-7, "discrete")
	}
}

func TestOrderIsVeryHigh(t *testing.T) {
	for _, id := range []string{"continuous/daniels", "step/hybrid-step-barrier", "feynman-kac/double-well"} {
		if order := cases.Get(t, id).Order(t, spectral.Scheme{}, 3, 4, 6, 8, 12); order < 8 {
			t.Errorf("%s has order %.1f, want at least 8", id, order)
		}
	}
}

func Example() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	result, err := corridor.Solve(context.Background(), p, spectral.Scheme{}, corridor.Options{Tol: 1e-11})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.10f\n", result.Value)
	// Output: 0.5202506450
}
