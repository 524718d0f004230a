package equation_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

var aim = domain.Aim{Tol: 1e-8, Size: 1}

// windowed has a wall at x = 3, which is y = 1, in the middle of its time.
func windowed() *equation.Reduced {
	r, _ := equation.Reduce(equation.Problem{Model: process.Brownian{Drift: fn.Const(1), Vol: fn.Const(2)}, Start: 1, Horizon: 1,
		From: 0.25, To: 0.75, Upper: fn.Const(3), Rebates: [2]fn.Func{1: fn.Const(5)}})
	return r
}

func Example() {
	eq, _ := windowed().Equation(aim, equation.ForValue)
	for _, leg := range eq.Legs {
		fmt.Println(leg.T0, leg.T1, leg.UpperWall, leg.Event.Gate)
	}
	fmt.Println(eq.View.Features)
	// Output:
	// 0 0.25 false {-Inf 1 0 5}
	// 0.25 0.75 true {-Inf +Inf 0 0}
	// 0.75 1 false {-Inf +Inf 0 0}
	// continuous monitoring; a rebate under continuous monitoring
}

func TestTheForwardEquationRunsTheSameLegsBackward(t *testing.T) {
	survival, err := windowed().Paying(1, 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	eq, err := survival.ForwardEquation(aim)
	if err != nil {
		t.Fatal(err)
	}
	if !eq.Forward() || eq.Has(kernel.WallRebates) || eq.Legs[0].T0 != -1 {
		t.Errorf("forward: %v, from %g, with %v", eq.Forward(), eq.Legs[0].T0, eq.View.Features)
	}
	for i, leg := range eq.View.Legs {
		middle, drift := (leg.T0+leg.T1)/2, []float64{0}
		leg.Drift(drift, middle, []float64{0})
		if walled := middle > -0.75 && middle < -0.25; leg.UpperWall != walled || math.Abs(drift[0]+0.5) > 1e-15 {
			t.Errorf("at %g: wall %v, drift %g", middle, leg.UpperWall, drift[0])
		}
		if i > 0 && leg.T0 != eq.Legs[i-1].T1 {
			t.Errorf("a gap before %g", leg.T0)
		}
	}
}
