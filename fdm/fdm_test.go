package fdm_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
)

func TestCases(t *testing.T) {
	cases.Check(t, fdm.Scheme{}, 1e-6, "continuous", "feynman-kac", "step", "discrete")
}

func TestCrankNicolsonKeepsOrderTwo(t *testing.T) {
	for _, id := range []string{"continuous/square-root", "greeks/curved", "continuous/down-out-call-95", "hard/digital",
		"step/hybrid-step-barrier", "step/proportional-step-85", "feynman-kac/complex-potential", "discrete/down-out-call-m4"} {
		cases.Near(t, "the order on "+id, cases.Get(t, id).Order(t, fdm.Scheme{}, 256, 512, 1024), 2, 0.1)
	}
}

func TestOtherThetasHaveOrderOne(t *testing.T) {
	for _, theta := range []float64{0, 0.3, 1} {
		s := fdm.Scheme{Theta: new(theta)}
		cases.Near(t, "the order of "+s.Name(), cases.Get(t, "continuous/square-root").Order(t, s, 256, 1024, 4096), 1, 0.1)
	}
}

// The true gamma of this call changes direction once between 110 and its barrier at 120.
func TestGammaDoesNotOscillateBesideTheBarrier(t *testing.T) {
	p := cases.Get(t, "greeks/beside-the-barrier").Problem
	turns := func(s fdm.Scheme) (count int) {
		surface := cases.Solve(t, p, s, corridor.Options{N: 256, Surface: true}).Surface
		var gammas []float64
		xs := surface.Nodes(0)
		for j := 1; j < len(xs)-1; j++ {
			slope := func(j int) float64 { return (surface.At(0, xs[j+1]) - surface.At(0, xs[j])) / (xs[j+1] - xs[j]) }
			if xs[j] > 110 {
				gammas = append(gammas, 2*(slope(j)-slope(j-1))/(xs[j+1]-xs[j-1]))
			}
		}
		for j := 2; j < len(gammas); j++ {
			if (gammas[j]-gammas[j-1])*(gammas[j-1]-gammas[j-2]) < 0 {
				count++
			}
		}
		return count
	}
	if damped, undamped := turns(fdm.Scheme{}), turns(fdm.Scheme{NoDamping: true}); damped > 1 || undamped < 3 {
		t.Errorf("gamma turns %d times with damping and %d without", damped, undamped)
	}
}

func Example() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	implicit := fdm.Scheme{Theta: new(1.0)}
	result, err := corridor.Solve(context.Background(), p, implicit, corridor.Options{Tol: 1e-6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.5f\n", result.Scheme, result.Value)
	// Output: fdm:theta=1: 0.52025
}
