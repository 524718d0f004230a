// Implicit plugs in implicit Euler on nodes that move with the walls. It couples the nodes of
// its target, so it must be a kernel.Loader: without Load, Step would be asked for a single node.
package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/kernel/kerneltest"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/study"
)

type euler struct {
	eq    *kernel.Equation
	cells int
}

func (euler) Name() string { return "euler" }

func (euler) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	plan := kernel.Plan{Levels: eq.Doubling(16, 4096), Powers: []float64{1}, Gain: 4}
	return plan, eq.Require(kernel.Walls | kernel.WallRebates | kernel.StateDrift)
}

func (euler) Stepper(eq *kernel.Equation, n int) kernel.Stepper { return euler{eq, 8 * n} }

func (e euler) Fit(s *grid.Slice, span grid.Span) error { return s.Uniform(span, float64(e.cells)) }

func (e euler) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	if err := e.Fit(&to.Slice, leg.Span(leg.T1)); err != nil {
		return err
	}
	to.Allocate(e.eq)
	for j, y := range to.Nodes {
		to.Re[j], _ = data.At(y)
	}
	return nil
}

func (e euler) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	n, dt, h := e.cells+1, from.Time-to.Time, to.Nodes[1]-to.Nodes[0]
	drift, known := make([]float64, n), mat.NewVecDense(n, nil)
	leg.Drift(drift, to.Time, to.Nodes)
	// The value at each end is given: the rebate on a wall, and 0 at a cut.
	system := mat.NewTridiag(n, nil, nil, nil)
	lower, upper := leg.Rebates(to.Time)
	system.SetBand(0, 0, 1)
	system.SetBand(n-1, n-1, 1)
	known.SetVec(0, lower)
	known.SetVec(n-1, upper)
	for j := 1; j < n-1; j++ {
		diffusion := dt / (2 * h * h)
		advection := (drift[j]*dt - (from.Nodes[j] - to.Nodes[j])) / (2 * h)
		system.SetBand(j, j-1, advection-diffusion)
		system.SetBand(j, j, 1+2*diffusion)
		system.SetBand(j, j+1, -advection-diffusion)
		known.SetVec(j, from.Re[j])
	}
	return system.SolveVecTo(mat.NewVecDense(n, to.Re), false, known)
}

func main() {
	ctx := context.Background()
	if err := kerneltest.Test(ctx, euler{}); err != nil {
		log.Fatal(err)
	}
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	s, err := study.Run(ctx, p, study.Config{Schemes: []corridor.Scheme{corridor.Marching(euler{})}, N: []int{32, 64, 128, 256, 512}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(s)
}
