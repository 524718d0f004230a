package obstacle_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/freeboundary"
	"github.com/corridor/corridor/kernel/kerneltest"
	"github.com/corridor/corridor/obstacle"
	"github.com/corridor/corridor/process"
)

func Example() {
	p := corridor.Problem{
		Model:    process.GBM{Vol: fn.Const(0.2), Rate: fn.Const(0.05)},
		Start:    100,
		Horizon:  1,
		Payoff:   fn.Put(100),
		American: true,
	}
	result, err := corridor.Solve(context.Background(), p, obstacle.Scheme{}, corridor.Options{Tol: 1e-5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f, stopping at once below %.1f\n", result.Value, result.Exercise[0].To)
	// Output: 6.0904, stopping at once below 80.9
}

func TestItKeepsTheRulesOfAKernel(t *testing.T) {
	if testing.Short() {
		t.Skip("solves a problem for each feature")
	}
	if err := kerneltest.Test(t.Context(), freeboundary.Kernel{}); err != nil {
		t.Fatal(err)
	}
}

func TestExerciseCases(t *testing.T) {
	cases.Check(t, obstacle.Scheme{}, 1e-4, "exercise")
}

func TestOrderIsTwo(t *testing.T) {
	for _, id := range []string{
		"exercise/put",
		"exercise/bermudan-put",
		"traps-2/american-digital-with-a-cost",
		"traps-2/american-straddle-far-mirror",
		"traps-2/three-century-digital",
	} {
		cases.Near(t, "the order on "+id, cases.Get(t, id).Order(t, obstacle.Scheme{}, 32, 64, 128), 2, 0.15)
	}
}

// Under so large a vol the free boundary soon stands still, and nested levels share the node that is
// nearest to it. The value is then that of Merton's (1973) perpetual put.
func TestLevelsDoNotAgreeOnAStandingBoundary(t *testing.T) {
	const rate, vol = 0.05, 20.0
	power := 2 * rate / (vol * vol)
	perpetual := cases.Case{ID: "perpetual put", Value: 100 / (1 + power) * math.Pow(power/(1+power), power)}
	p := corridor.Problem{
		Model:    process.GBM{Vol: fn.Const(vol), Rate: fn.Const(rate)},
		Start:    100,
		Horizon:  1,
		Payoff:   fn.Put(100),
		American: true,
	}
	result := cases.Solve(t, p, obstacle.Scheme{}, corridor.Options{N: 128})
	cases.Near(t, "the value at n = 128", result.Value, perpetual.Value, 1e-4)
	if !testing.Short() {
		perpetual.Judge(t, cases.Solve(t, p, obstacle.Scheme{}, corridor.Options{Tol: 1e-6}), 1e-6)
	}
}

// The boundary of this put is at 80.87, so several levels have their nearest node on the start.
func TestAStartJustWithinTheRegionIsPaidThePayoff(t *testing.T) {
	p := cases.Parse(t, `{"model": "gbm", "start": 80.85, "vol": 0.2, "rate": 0.05, "horizon": 1,
		"payoff": "put(100)", "exercise": "american"}`)
	for _, n := range []int{64, 128, 256} {
		cases.Near(t, fmt.Sprint("the value at n = ", n), cases.Solve(t, p, obstacle.Scheme{}, corridor.Options{N: n}).Value, 19.15, 1e-12)
	}
}

// A price with vol σ√x sticks at 0 and is a martingale, so a convex payoff is never taken early.
func TestASingularEdge(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 1, "vol": "1.5*sqrt(x)", "horizon": 1,
		"payoff": "exp(-x)", "exercise": "american"}`)
	// The Laplace transform is exp(−λx/(1 + λσ²T/2)).
	want := cases.Case{ID: "Feller's diffusion", Value: math.Exp(-1 / (1 + 1.5*1.5/2))}
	want.Judge(t, cases.Solve(t, p, obstacle.Scheme{}, corridor.Options{Tol: 1e-5}), 1e-5)
}

func TestItRefusesWhatItCannotTake(t *testing.T) {
	for name, c := range map[string]struct {
		keys    string
		options corridor.Options
	}{
		"jumps":               {keys: `"model": "merton", "jump_rate": 1, "jump_vol": 0.1`},
		"a complex potential": {keys: `"model": "gbm", "potential_imag": 1`},
		"exit laws":           {keys: `"model": "gbm"`, options: corridor.Options{Laws: true}},
	} {
		p := cases.Parse(t, `{"start": 100, "vol": 0.2, "horizon": 1, "lower": 80, `+c.keys+`}`)
		if err := corridor.Check(p, obstacle.Scheme{}, c.options); !errors.Is(err, corridor.ErrUnsupported) {
			t.Errorf("%s: got %v, want a refusal", name, err)
		}
	}
}
