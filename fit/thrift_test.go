package fit_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/internal/cases"
)

// gridded is a scheme whose values count as dear, and which counts its tight solves and all its solves.
type gridded struct {
	shape      func(x float64) float64
	tight, all *int
}

func (gridded) Name() string { return "gridded" }

func (g gridded) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	if *g.all++; o.Tol < 1e-5 {
		*g.tight++
	}
	return func(context.Context) (corridor.Result, error) {
		return corridor.Result{Value: g.shape(p.Start) + o.Tol/20, ErrorEstimate: o.Tol / 10, N: 8}, nil
	}, nil
}

func TestASteadyValueTakesFewSolves(t *testing.T) {
	s := gridded{math.Exp, new(int), new(int)}
	found, err := fit.Find(t.Context(), byStart, fit.Search{Target: 2, From: -1, To: 3}, s, corridor.Options{Tol: 1e-9})
	if err != nil {
		t.Fatal(err)
	}
	cases.Near(t, "the root", found[0].Parameter, math.Ln2, min(found[0].ErrorEstimate, 1e-9))
	if *s.tight > 10 || *s.all > 21 {
		t.Errorf("it took %d solves, %d of them tight", *s.all, *s.tight)
	}
}

// The hump lies between two of the first samples, on a level value or on a slope that never meets the target.
func TestAHumpBetweenTheFirstSamplesIsFound(t *testing.T) {
	for _, slope := range []float64{0, 0.01} {
		s := gridded{func(x float64) float64 { return slope*x + math.Exp(-100*(x-2.2)*(x-2.2)) }, new(int), new(int)}
		found, err := fit.Find(t.Context(), byStart, fit.Search{Target: 0.5, To: 4}, s, corridor.Options{Tol: 1e-9})
		if !errors.Is(err, fit.ErrSeveral) || len(found) != 2 {
			t.Errorf("with a slope of %g it found %v, %v", slope, found, err)
		}
	}
}
