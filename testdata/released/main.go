// Released is written against the first release, and has to build against every later one.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/process"
)

const refused corridor.Feature = corridor.WallRebates | corridor.Dates | corridor.StateDrift | corridor.RoughDrift |
	corridor.StatePotential | corridor.RoughPotential | corridor.ComplexPotential | corridor.Jumps | corridor.SingularEdge

type bridged struct{ eq *corridor.Equation }

var (
	_ corridor.Kernel = bridged{}
	_ corridor.Loader = bridged{}
	_ corridor.Pacer  = bridged{}

	_ func(*corridor.Equation, complex128, float64, float64) *corridor.Local = (*corridor.Equation).Local
	_ func(*corridor.Equation, float64, float64, float64) []process.Normal   = (*corridor.Equation).Increment
	_ func(*corridor.Equation) *corridor.Data                                = (*corridor.Equation).Terminal
	_ func(*corridor.Leg) corridor.Gate                                      = (*corridor.Leg).Entry
	_ func(*corridor.Leg, float64, float64) boundary.Bridge                  = (*corridor.Leg).Bridge

	_ = corridor.Leg{T0: 0, T1: 1, LowerWall: true, UpperWall: true, Knots: nil}
	_ = corridor.Data{Gate: corridor.Gate{Lo: 0, Hi: 1}, Breaks: nil, Inner: &corridor.Layer{}, Knots: nil}
	_ = corridor.Local{Delta: 0, Gamma: 0, Theta: 0, ErrorEstimate: 0}
)

func (bridged) Name() string { return "bridged" }

func (bridged) Plan(eq *corridor.Equation) (corridor.Plan, error) {
	return corridor.Plan{Levels: eq.Doubling(2, 64)}, eq.Require(corridor.Walls &^ refused)
}

func (bridged) Stepper(eq *corridor.Equation, _ int) corridor.Stepper { return bridged{eq} }

func (bridged) Times(dst []float64, leg *corridor.Leg) []float64 { return leg.Even(dst, leg.Steps(2)) }

func (bridged) Fit(s *grid.Slice, span grid.Span) error { return s.Gauss(span, span.Scale(), 12) }

func (b bridged) Load(to *corridor.Layer, data *corridor.Data, leg *corridor.Leg) error {
	err := to.Gauss(leg.Exit(), 0.5, 12)
	to.Allocate(b.eq)
	for j, y := range to.Nodes {
		to.Re[j], _ = data.At(y)
	}
	return err
}

func (b bridged) Step(to, from *corridor.Layer, leg *corridor.Leg) error {
	dt, bridge := from.Time-to.Time, leg.Bridge(to.Time, from.Time)
	for i, x := range to.Nodes {
		to.Re[i] = 0
		for j, y := range from.Nodes {
			to.Re[i] += from.Weights[j] * from.Re[j] * bridge.Survival(x, y) * math.Exp(-(y-x)*(y-x)/(2*dt)) / math.Sqrt(2*math.Pi*dt)
		}
	}
	return b.eq.Err()
}

func main() {
	model := process.Map(process.Brownian{}, func(_ string, f fn.Func) fn.Func { return f })
	p := corridor.Problem{Model: model, Horizon: 1, Upper: fn.Const(1)}
	result, err := corridor.Solve(context.Background(), p, corridor.Marching(bridged{}), corridor.Options{Tol: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", result.Value)
}
