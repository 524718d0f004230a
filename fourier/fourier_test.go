package fourier

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/kernel/kerneltest"
	"github.com/corridor/corridor/process"
)

func Example() {
	p := corridor.Problem{
		Model: process.NIG{Alpha: 15, Beta: -5, Delta: 0.5, Rate: fn.Const(0.05), Dividend: fn.Const(0.02)},
		Start: 100, Horizon: 1, Payoff: fn.Call(100), Lower: fn.Const(80), Dates: corridor.EvenDates(12, 1),
	}
	result, err := corridor.Solve(context.Background(), p, Scheme{}, corridor.Options{Tol: 1e-10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.8f\n", result.Value)
	// Output: 8.98310604
}

func TestKernelKeepsTheContract(t *testing.T) {
	if testing.Short() {
		t.Skip("solves twenty problems")
	}
	if err := kerneltest.Test(t.Context(), method{}); err != nil {
		t.Error(err)
	}
}

func TestCasesOnDates(t *testing.T) {
	cases.Check(t, Scheme{}, 1e-10, "levy", "jumps")
	for i, c := range cases.Load(t, "discrete", "exercise") {
		if corridor.Check(c.Problem, Scheme{}, corridor.Options{}) == nil && (i%8 == 0 || !testing.Short()) {
			c.Judge(t, cases.Solve(t, c.Problem, Scheme{}, corridor.Options{Tol: 1e-9}), 1e-9)
		} else if !testing.Short() && len(c.Problem.Dates) > 0 && c.Problem.Model.Name() == "gbm" && c.Problem.Potential.IsZero() && !c.Problem.American {
			t.Errorf("%s is refused", c.ID)
		}
	}
}

func TestOrderIsHigh(t *testing.T) {
	for _, id := range []string{"kou-down-out-call-monthly", "nig-double-out-put-daily", "cgmy-rough"} {
		if order := cases.Get(t, "levy/"+id).Order(t, Scheme{}, 4, 6, 8, 10, 12); order < 9 {
			t.Errorf("%s has order %.1f", id, order)
		}
	}
}

// A walk with symmetric steps stays on one side of its start with a chance that no law changes (Sparre Andersen 1953).
func TestSymmetricWalksObeySparreAndersen(t *testing.T) {
	for _, dates := range []int{2, 30, 500} {
		// The dividend cancels the drift that makes up for the jumps.
		model := process.NIG{Alpha: 6, Delta: 0.3, Dividend: fn.Const(-0.3 * (6 - math.Sqrt(35)))}
		p := corridor.Problem{Model: model, Start: 1, Horizon: 1, Lower: fn.Const(1), Dates: corridor.EvenDates(dates, 1)}
		want := cases.Case{ID: fmt.Sprint(dates, " dates"), Value: 1}
		for k := 1.0; k <= float64(dates); k++ {
			want.Value *= 1 - 0.5/k
		}
		want.Judge(t, cases.Solve(t, p, Scheme{}, corridor.Options{Tol: 1e-9}), 1e-9)
	}
}

func TestLeapsAgreeWithSingleSteps(t *testing.T) {
	c := cases.Get(t, "levy/kou-double-out-put-daily")
	// A barrier that reads t cannot be leapt over.
	c.Problem.Lower = fn.OfT(func(t float64) float64 { return 80 + 1e-13*t })
	c.Judge(t, cases.Solve(t, c.Problem, Scheme{}, corridor.Options{Tol: 1e-8}), 1e-8)
}

// The value is from the reference solver of the cross-check.
func TestAShortLegAfterLongOnes(t *testing.T) {
	p := cases.Parse(t, `{"model": "cgmy", "cgmy_c": 0.615, "cgmy_g": 4.13, "cgmy_m": 12.9, "cgmy_y": 0.64, "vol": 0.12,
		"rate": 0.111, "dividend": 0.0198, "start": 100, "horizon": 5, "every": 2.24, "lower": 22, "rebate": -12.9,
		"running": "5.16*(1 - 0.383*t/5)", "payoff": "x*(x<=186.6)"}`)
	const want, uncertainty = 55.947749945, 4.6e-7
	for _, tol := range []float64{1e-4, 1e-5, 1e-6, 1e-7} {
		result := cases.Solve(t, p, Scheme{}, corridor.Options{Tol: tol})
		if gap := math.Abs(result.Value - want); gap > min(tol*want, 3*result.ErrorEstimate)+uncertainty {
			t.Errorf("at %g the error is %.1e, and the estimate %.1e", tol, gap, result.ErrorEstimate)
		}
	}
}
