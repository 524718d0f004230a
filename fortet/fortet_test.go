package fortet_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fortet"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
)

func TestCases(t *testing.T) {
	all := append(cases.Load(t, "continuous"), cases.Load(t, "two-factor")[6:]...)
	for i, c := range all {
		if c.ID != "continuous/window" && (!testing.Short() || i%6 == 0) {
			c.Judge(t, cases.Solve(t, c.Problem, fortet.Scheme{}, corridor.Options{Tol: 1e-9}), 1e-9)
		}
	}
}

func TestRecursionHasOrderOne(t *testing.T) {
	cases.Near(t, "the order in one factor", cases.Get(t, "continuous/daniels").Order(t, fortet.Scheme{}, 64, 128, 256), 1, 0.05)
	for _, id := range []string{"two-factor/vasicek-up-in-call", "two-factor/vasicek-down-out-put"} {
		cases.Near(t, "the order on "+id, cases.Get(t, id).Order(t, fortet.Scheme{}, 16, 32, 48), 1, 0.2)
	}
}

// Without correlation the rate's noise enters at second order.
func TestVanishingRateVolGivesOneFactor(t *testing.T) {
	for kind := 0; kind < 8; kind += map[bool]int{true: 7, false: 1}[testing.Short()] {
		o, b := analytic.Option{Strike: 100, Maturity: 1, Put: kind&1 > 0}, analytic.Barriers{Lower: 85, In: kind&2 > 0}
		wall := `"lower": 85`
		if kind&4 > 0 {
			b.Lower, b.Upper, wall = 0, 120, `"upper": 120`
		}
		want, _, _ := analytic.Market{Spot: 100, Rate: 0.04, Vol: 0.2}.Barrier(o, b)
		gap := func(rateVol float64) float64 {
			p := cases.Parse(t, fmt.Sprintf(`{"model": "gbm-vasicek", "start": 100, "vol": 0.2, "rate": 0.04, "rate_mean": 0.04, "rate_reversion": 0.5,
				"rate_vol": %g, "horizon": 1, %s, "payoff": "%s(100)", "knock": "%s"}`, rateVol, wall, []string{"call", "put"}[kind&1], []string{"out", "in"}[kind>>1&1]))
			return cases.Solve(t, p, fortet.Scheme{}, corridor.Options{Tol: 1e-9}).Value - want
		}
		cases.Near(t, "the gap at 0", gap(0), 0, 1e-8)
		cases.Near(t, "the order in rate_vol", math.Log2(gap(0.004)/gap(0.002)), 2, 0.01)
	}
}

func Example() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	result, err := corridor.Solve(context.Background(), p, fortet.Scheme{}, corridor.Options{Tol: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.7f\n", result.Value)
	// Output: 0.5202506
}
