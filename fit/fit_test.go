package fit_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

var tight = corridor.Options{Tol: 1e-9}

// The constants of two-sided tests at the 5% level: Pocock (1977), O'Brien and Fleming (1979).
func TestPublishedConstants(t *testing.T) {
	for _, c := range []struct {
		looks       int
		power, want float64
	}{{2, 0.5, 2.178}, {5, 0.5, 2.413}, {10, 0.5, 2.555}, {2, 0, 1.977}, {5, 0, 2.040}, {10, 0, 2.087}} {
		test := func(constant float64) (corridor.Problem, error) {
			return corridor.Problem{Model: process.Brownian{}, Horizon: 1, Dates: boundary.Dates(c.looks, 1),
				Lower: fn.OfT(func(t float64) float64 { return -constant * math.Pow(t, c.power) }),
				Upper: fn.OfT(func(t float64) float64 { return constant * math.Pow(t, c.power) })}, nil
		}
		found, err := fit.Find(t.Context(), test, fit.Search{Target: 0.95, Guess: 2}, schemes.Auto{}, tight)
		if err != nil {
			t.Fatal(err)
		}
		cases.Near(t, fmt.Sprint("the constant of ", c), found[0].Parameter, c.want, 5e-4)
	}
}

// The five-look designs of Lan and DeMets (1983), with 2.5% spent on each side.
func TestSpending(t *testing.T) {
	normal := distuv.UnitNormal
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Dates: boundary.Dates(5, 1)}
	for _, c := range []struct {
		spent func(t float64) float64
		want  []float64
	}{
		{func(t float64) float64 { return 2 * normal.Survival(normal.Quantile(1-0.0125)/math.Sqrt(t)) }, []float64{4.877, 3.357, 2.680, 2.290, 2.031}},
		{func(t float64) float64 { return 0.025 * math.Log(1+(math.E-1)*t) }, []float64{2.438, 2.427, 2.410, 2.397, 2.386}},
	} {
		for side, sign := range map[fit.Side]float64{fit.Upper: 1, fit.Lower: -1, fit.Symmetric: 1} {
			var cumulative []float64
			for _, date := range p.Dates {
				sides := 1.0
				if side == fit.Symmetric {
					sides = 2
				}
				cumulative = append(cumulative, sides*c.spent(date))
			}
			levels, err := fit.Spend(t.Context(), p, side, cumulative, schemes.Auto{}, corridor.Options{})
			if err != nil {
				t.Fatal(err)
			}
			for i, want := range c.want {
				cases.Near(t, fmt.Sprintf("look %d on side %d", i+1, side), levels[i]/math.Sqrt(p.Dates[i]), sign*want, 6e-4)
			}
		}
	}
	for _, bad := range [][]float64{{0.1}, {0.2, 0.1, 0.3, 0.4, 0.5}, {0.1, 0.2, 0.3, 0.4, 1.5}, {math.NaN(), 0, 0, 0, 0}} {
		if _, err := fit.Spend(t.Context(), p, fit.Upper, bad, schemes.Auto{}, tight); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("spending %v gave %v", bad, err)
		}
	}
}

// Survival between −1 and 1 is even in the start, and peaks at 0.370777.
func TestNoneAndSeveral(t *testing.T) {
	byStart := func(start float64) (corridor.Problem, error) {
		return corridor.Problem{Model: process.Brownian{}, Start: start, Horizon: 1, Lower: fn.Const(-1), Upper: fn.Const(1)}, nil
	}
	if _, err := fit.Find(t.Context(), byStart, fit.Search{Target: 0.3708, From: -0.9, To: 0.97}, schemes.Auto{}, tight); !errors.Is(err, fit.ErrNone) {
		t.Errorf("above the peak: %v", err)
	}
	for _, target := range []float64{0.2, 0.37077} {
		found, err := fit.Find(t.Context(), byStart, fit.Search{Target: target, From: -0.9, To: 0.97}, schemes.Auto{}, tight)
		if !errors.Is(err, fit.ErrSeveral) || len(found) != 2 {
			t.Fatalf("%g gave %v, %v", target, found, err)
		}
		cases.Near(t, "the sum of the two", found[0].Parameter+found[1].Parameter, 0, 1e-6)
	}
}

func TestAJumpIsNoSolution(t *testing.T) {
	jump := func(c float64) (corridor.Problem, error) {
		return corridor.Problem{Model: process.Brownian{}, Horizon: 1, Payoff: fn.Const(math.Floor(c))}, nil
	}
	if found, err := fit.Find(t.Context(), jump, fit.Search{Target: 0.5, From: 0.1, To: 1.7}, schemes.Auto{}, tight); !errors.Is(err, fit.ErrNone) {
		t.Errorf("got %v, %v", found, err)
	}
}

// The implied vol of a call priced at 10.450584.
func ExampleFind() {
	byVol := func(vol float64) (corridor.Problem, error) {
		return corridor.Problem{Model: process.GBM{Vol: fn.Const(vol), Rate: fn.Const(0.05)}, Start: 100, Horizon: 1, Payoff: fn.Call(100)}, nil
	}
	found, err := fit.Find(context.Background(), byVol, fit.Search{Target: 10.450584, From: 0.01, To: 1}, schemes.Auto{}, corridor.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f\n", found[0].Parameter)
	// Output: 0.20000
}
