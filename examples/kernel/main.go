// Kernel plugs a method of one's own into the grid and the study: Gaussian steps by
// Gauss quadrature, each weighted by the chance that its bridge stays inside.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/study"
)

type quadrature struct{ eq *kernel.Equation }

func (quadrature) Name() string { return "quadrature" }

func (quadrature) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	plan := kernel.Plan{Levels: eq.Doubling(8, 256), Powers: []float64{2}, Gain: 6}
	return plan, eq.Require(kernel.Walls)
}

func (quadrature) Stepper(eq *kernel.Equation, _ int) kernel.Stepper { return quadrature{eq} }

func (quadrature) Fit(s *grid.Slice, span grid.Span) error { return s.Gauss(span, 4*span.Scale(), 10) }

func (q quadrature) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	dt, drift := from.Time-to.Time, q.eq.Mean(from.Time)-q.eq.Mean(to.Time)
	bridge := leg.Bridge(to.Time, from.Time)
	for i, x := range to.Nodes {
		to.Re[i] = 0
		for j, y := range from.Nodes {
			if z := (y - x - drift) / math.Sqrt(dt); math.Abs(z) < 8 {
				density := math.Exp(-z*z/2) / math.Sqrt(2*math.Pi*dt)
				to.Re[i] += from.Weights[j] * density * bridge.Survival(x, y) * from.Re[j]
			}
		}
	}
	return nil
}

func main() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	s, err := study.Run(context.Background(), p, study.Config{
		Schemes: []corridor.Scheme{corridor.Marching(quadrature{})},
		N:       []int{8, 16, 32, 64, 128},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(s)
}
