package kerneltest_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/kernel/kerneltest"
)

// gaussian takes normal steps by quadrature. It is of order 2 on a curved wall and exact otherwise.
// Each of its hooks, if set, spoils it in one way.
type gaussian struct {
	eq        *kernel.Equation
	spoilPlan func(*kernel.Equation, *kernel.Plan, *error)
	spoilStep func(to, from *kernel.Layer)
}

func (gaussian) Name() string { return "gaussian" }

func (g gaussian) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	plan, err := kernel.Plan{Levels: eq.Doubling(2, 16), Powers: []float64{2}, Gain: 6}, eq.Require(kernel.Walls|kernel.Dates)
	if g.spoilPlan != nil {
		g.spoilPlan(eq, &plan, &err)
	}
	return plan, err
}

func (g gaussian) Stepper(eq *kernel.Equation, _ int) kernel.Stepper {
	g.eq = eq
	return g
}

func (gaussian) Fit(s *grid.Slice, span grid.Span) error { return s.Gauss(span, 3*span.Scale(), 12) }

func (g gaussian) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	dt, shift, bridge := from.Time-to.Time, g.eq.Mean(from.Time)-g.eq.Mean(to.Time), leg.Bridge(to.Time, from.Time)
	for i, x := range to.Nodes {
		to.Re[i] = 0
		for j, y := range from.Nodes {
			if z := (y - x - shift) / math.Sqrt(dt); math.Abs(z) < 8 {
				to.Re[i] += from.Weights[j] * from.Re[j] * bridge.Survival(x, y) * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi*dt)
			}
		}
	}
	if g.spoilStep != nil {
		g.spoilStep(to, from)
	}
	return nil
}

func ExampleTest() {
	fmt.Println(kerneltest.Test(context.Background(), gaussian{}))

	careless := gaussian{spoilPlan: func(eq *kernel.Equation, _ *kernel.Plan, err *error) {
		*err = eq.Require(kernel.Walls | kernel.Dates | kernel.WallRebates) // which Step never reads
	}}
	fault, _, _ := strings.Cut(kerneltest.Test(context.Background(), careless).Error(), ":")
	fmt.Println(fault)
	// Output:
	// <nil>
	// a rebate on a curved upper wall
}

func TestEachBreachIsExplained(t *testing.T) {
	if testing.Short() {
		t.Skip("tests eight kernels")
	}
	for want, k := range map[string]gaussian{
		"implement Load":      {spoilStep: func(to, from *kernel.Layer) { _ = to.Nodes[1] }},
		"unset or NaN":        {spoilStep: func(to, from *kernel.Layer) { to.Re[0] = math.NaN() }},
		"changed its source":  {spoilStep: func(_, from *kernel.Layer) { scale(from, 2) }},
		"should be":           {spoilStep: func(to, from *kernel.Layer) { scale(to, math.Exp((from.Time-to.Time)/10)) }},
		"but the estimate is": {spoilStep: func(to, from *kernel.Layer) { scale(to, math.Exp((from.Time-to.Time)/500)) }},
		"which is order 1.0":  {spoilStep: func(to, from *kernel.Layer) { scale(to, 1+math.Pow(from.Time-to.Time, 2)/100) }},
		"constant ratio":      {spoilPlan: func(_ *kernel.Equation, plan *kernel.Plan, _ *error) { plan.Levels = []int{2, 4, 6} }},
		"a later release": {spoilPlan: func(eq *kernel.Equation, _ *kernel.Plan, err *error) {
			*err = eq.Require(^(kernel.StateDrift | kernel.StatePotential | kernel.Jumps))
		}},
	} {
		if err := kerneltest.Test(t.Context(), k); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in: %v", want, err)
		}
	}
}

func scale(layer *kernel.Layer, factor float64) {
	for j := range layer.Re {
		layer.Re[j] *= factor
	}
}
