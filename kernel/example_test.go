package kernel_test

import (
	"context"
	"fmt"
	"log"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// explicit is Euler's explicit method on fixed nodes, with as many as keep it stable.
type explicit struct {
	eq *kernel.Equation
	n  int
}

func (explicit) Name() string { return "explicit" }

func (explicit) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	return kernel.Plan{Levels: eq.Doubling(8, 256), Powers: []float64{2}, Gain: 8}, eq.Require(0)
}

func (explicit) Stepper(eq *kernel.Equation, n int) kernel.Stepper { return explicit{eq, n} }

func (e explicit) Times(dst []float64, leg *kernel.Leg) []float64 { return leg.Even(dst, e.n*e.n) }

func (e explicit) Fit(s *grid.Slice, span grid.Span) error { return s.Uniform(span, float64(4*e.n)) }

func (e explicit) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	err := e.Fit(&to.Slice, leg.Span(leg.T1))
	to.Allocate(e.eq)
	for j, y := range to.Nodes {
		to.Re[j], _ = data.At(y)
	}
	return err
}

func (e explicit) Step(to, from *kernel.Layer, _ *kernel.Leg) error {
	dt, h := from.Time-to.Time, to.Nodes[1]-to.Nodes[0]
	shift, v := e.eq.Mean(from.Time)-e.eq.Mean(to.Time), from.Re
	copy(to.Re, v)
	for j := 1; j < len(v)-1; j++ {
		to.Re[j] += shift*(v[j+1]-v[j-1])/(2*h) + dt*(v[j+1]-2*v[j]+v[j-1])/(2*h*h)
	}
	return nil
}

// The fourth moment of a standard normal is 3.
func ExampleLoader() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Payoff: fn.OfX(func(x float64) float64 { return x * x * x * x })}
	result, err := corridor.Solve(context.Background(), p, corridor.Marching(explicit{}), corridor.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f\n", result.Value)
	// Output: 3.00000
}

func ExampleFeature_Require() {
	fmt.Println((kernel.Walls | kernel.Jumps).Require(kernel.Walls | kernel.Dates))
	// Output: it cannot take jumps
}
