package corridor_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/lattice"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

// counted counts the solves that a scheme is asked for.
type counted struct {
	corridor.Scheme
	solves *atomic.Int64
}

func (c counted) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	c.solves.Add(1)
	return c.Scheme.Prepare(p, o)
}

func TestOneSolveServesEveryStart(t *testing.T) {
	const market = `{"model": "gbm", "start": 1, "horizon": 0.5, "rate": 0.05, "vol": 0.2, "payoff": "call(100)", `
	for _, c := range []struct {
		keys   string
		scheme corridor.Scheme
		tol    float64
		most   int64
	}{
		{`"lower": "85*exp(0.1*t)", "rebate": 2}`, spectral.Scheme{}, 1e-9, 3},
		{`"lower": 85, "upper": 130}`, fdm.Scheme{}, 1e-5, 5},
		{`"upper": 130}`, markovchain.Scheme{}, 1e-9, 3},
		{`"lower": 85, "knock": "in", "rebate": 1}`, spectral.Scheme{}, 1e-8, 12},
		{`"lower": 85}`, lattice.Scheme{}, 1e-2, 42},
	} {
		p, solves := cases.Parse(t, market+c.keys), new(atomic.Int64)
		profile := corridor.NewProfile(t.Context(), p, 150, 80, counted{c.scheme, solves}, corridor.Options{Tol: c.tol})
		for _, p.Start = range numeric.Even(80, 150, 40) {
			got, err := profile.At(t.Context(), p.Start)
			if err != nil {
				t.Fatalf("%s from %g: %v", c.keys, p.Start, err)
			}
			want := cases.Solve(t, p, analytic.Scheme{}, corridor.Options{Tol: 1e-12})
			cases.Case{ID: fmt.Sprint(c.keys, " from ", p.Start), Value: want.Value, Uncertainty: want.ErrorEstimate}.Judge(t, got, c.tol)
		}
		if solves.Load() > c.most {
			t.Errorf("%s took %d solves, want at most %d", c.keys, solves.Load(), c.most)
		}
	}
}

func TestProfilesOfTheWorkload(t *testing.T) {
	for _, id := range []string{"daily", "cev-daily", "control-chart", "merton-fifty-dates", "complex-potential", "local-vol"} {
		c := cases.Get(t, "workload/"+id)
		reach := max(0.3*c.Problem.Start, 1)
		profile := corridor.NewProfile(t.Context(), c.Problem, c.Problem.Start-0.4*reach, c.Problem.Start+reach, schemes.Auto{}, corridor.Options{Tol: 1e-8})
		got, err := profile.At(t.Context(), c.Problem.Start)
		if err != nil || got.Elapsed != 0 {
			t.Errorf("%s gave %v, or had a solve of its own", id, err)
		}
		got.Imag = 0 // which the workload does not give
		c.Judge(t, got, 1e-8)
	}
}

func TestAProfileReportsWhatSolveWould(t *testing.T) {
	p := cases.Get(t, "workload/daily").Problem
	profile := corridor.NewProfile(t.Context(), p, -50, 120, schemes.Auto{}, corridor.Options{})
	for _, start := range []float64{-1, math.NaN()} {
		if _, err := profile.At(t.Context(), start); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("a start of %g gave %v", start, err)
		}
	}
	for _, broken := range []*corridor.Profile{
		corridor.NewProfile(t.Context(), corridor.Problem{}, 0, 1, schemes.Auto{}, corridor.Options{}),
		corridor.NewProfile(t.Context(), p, 90, 110, nil, corridor.Options{}),
		corridor.NewProfile(t.Context(), p, 90, 110, schemes.Auto{}, corridor.Options{Tol: 2}),
	} {
		if _, err := broken.At(t.Context(), 100); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("got %v", err)
		}
	}
}

// The chance of staying below 1 from x is erf((1 − x)/√2).
func ExampleProfile() {
	ctx, p := context.Background(), corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1)}
	profile := corridor.NewProfile(ctx, p, -1, 1, spectral.Scheme{}, corridor.Options{Tol: 1e-10})
	for _, start := range []float64{-1, 0, 1} {
		result, err := profile.At(ctx, start)
		fmt.Printf("%.9f %v\n", result.Value, err)
	}
	// Output:
	// 0.954499736 <nil>
	// 0.682689492 <nil>
	// 0.000000000 <nil>
}
