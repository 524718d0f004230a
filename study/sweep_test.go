package study_test

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/study"
)

// byHorizon has the value erf(1/√(2T)), and is invalid unless T is positive.
func byHorizon(horizon float64) (corridor.Problem, error) {
	p := below(1)
	p.Horizon = horizon
	return p, nil
}

func sweep(t *testing.T, family corridor.Family, c study.SweepConfig) *study.Sweep {
	t.Helper()
	s, err := study.RunSweep(t.Context(), family, c)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestASweepHasValuesGreeksErrorsAndGaps(t *testing.T) {
	s := sweep(t, byHorizon, study.SweepConfig{Key: "T", At: study.Evenly(0, 2, 5), Named: []string{"fdm", "lattice:variant=bgk"},
		Options: corridor.Options{N: 64}, Greeks: true, Error: true})
	for _, p := range s.Curves[0].Samples[1:] {
		value, delta := math.Erf(1/math.Sqrt(2*p.At)), -2*math.Exp(-0.5/p.At)/math.Sqrt(2*math.Pi*p.At)
		cases.Near(t, "the value", p.Value, value, 1e-3)
		cases.Near(t, "its error", p.Error, p.Value-value, 1e-12)
		cases.Near(t, "delta", p.Greeks.Delta, delta, 1e-3)
		cases.Near(t, "its error", p.GreekErrors.Delta, p.Greeks.Delta-delta, 1e-7)
	}
	if first, refused := s.Curves[0].Samples[0], s.Curves[1].Samples[1]; !errors.Is(first.Err, corridor.ErrInvalid) || !math.IsNaN(first.Value) ||
		!errors.Is(refused.Err, corridor.ErrUnsupported) {
		t.Errorf("the gaps are %+v and %+v", first, refused)
	}
	var table strings.Builder
	if err := s.Write(&table, study.CSV); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(table.String())).ReadAll()
	if err != nil || len(rows) != 11 || strings.Join(rows[0][:4], " ") != "T scheme n value" || rows[1][3] != "" || rows[2][0] != "0.5" || rows[1][len(rows[1])-1] == "" {
		t.Errorf("%v\n%s", err, table.String())
	}
}

func TestWorkersLeaveNoTrace(t *testing.T) {
	c := study.SweepConfig{At: study.Evenly(0.1, 2, 30), Named: []string{"auto", "markovchain"}, Workers: 1}
	alone := sweep(t, byHorizon, c).String()
	if c.Workers = 4; sweep(t, byHorizon, c).String() != alone {
		t.Error("four workers give another table")
	}
}

func TestTheSawtoothVanishesWhereALayerMeetsTheBarrier(t *testing.T) {
	byBarrier := func(level float64) (corridor.Problem, error) { return below(level), nil }
	// With 100 steps the layers are 0.1 apart. Just past one, the barrier acts as if it were on the next.
	s := sweep(t, byBarrier, study.SweepConfig{At: []float64{1, 1.0001, 1.1}, Named: []string{"binomial"}, Options: corridor.Options{N: 100}, Error: true})
	for i, want := range []float64{0, math.Erf(1.1/math.Sqrt2) - math.Erf(1/math.Sqrt2), 0} {
		cases.Near(t, "the error", s.Curves[0].Samples[i].Error, want, 3e-3)
	}
}

func TestAMissedToleranceIsAGap(t *testing.T) {
	s := sweep(t, byHorizon, study.SweepConfig{At: []float64{1}, Named: []string{"auto", "binomial"}})
	if p := s.Curves[1].Samples[0]; !errors.Is(p.Err, corridor.ErrTolerance) || !math.IsNaN(p.Value) {
		t.Errorf("got %+v", p)
	}
}

func TestSweepsThatCannotRun(t *testing.T) {
	for _, c := range []study.SweepConfig{{}, {At: []float64{math.NaN()}}, {At: []float64{-1, 0}}, {At: []float64{1}, Workers: -1},
		{At: []float64{1}, Named: []string{"fmd"}}, {At: study.Evenly(1, 2, study.MaxPoints+1)}, {At: []float64{1}, Options: corridor.Options{Tol: 2}}} {
		if s, err := study.RunSweep(t.Context(), byHorizon, c); s != nil || !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("%+v gave %v", c, err)
		}
	}
	if _, err := study.RunSweep(t.Context(), nil, study.SweepConfig{At: []float64{1}}); !errors.Is(err, corridor.ErrInvalid) {
		t.Errorf("no family gave %v", err)
	}
}

func TestACancelledSweepKeepsItsPoints(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s, err := study.RunSweep(ctx, byHorizon, study.SweepConfig{At: study.Evenly(1, 2, 9), Workers: 1, Progress: func(done, _ int) {
		if done == 4 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || s == nil || !s.Interrupted || len(s.Curves[0].Samples) != 4 {
		t.Errorf("got %v and %+v", err, s)
	}
}

func ExampleRunSweep() {
	family := func(level float64) (corridor.Problem, error) {
		return corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(level)}, nil
	}
	s, err := study.RunSweep(context.Background(), family, study.SweepConfig{Key: "level", At: study.Evenly(1, 3, 3)})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range s.Curves[0].Samples {
		fmt.Printf("below %g: %.4f\n", p.At, p.Value)
	}
	// Output:
	// below 1: 0.6827
	// below 2: 0.9545
	// below 3: 0.9973
}

// The chance of staying below 1 from x is erf((1 − x)/√2).
func TestASweepOfTheStartSharesOneSolve(t *testing.T) {
	byStart := func(start float64) (corridor.Problem, error) {
		return corridor.Problem{Model: process.Brownian{}, Start: start, Horizon: 1, Upper: fn.Const(1)}, nil
	}
	s := sweep(t, byStart, study.SweepConfig{At: study.Evenly(-3, 1.5, 46), OnlyStart: true, Named: []string{"spectral", "auto"}, Options: corridor.Options{Tol: 1e-9}})
	for _, curve := range s.Curves {
		for _, sample := range curve.Samples {
			cases.Near(t, curve.Scheme, sample.Value, max(0, math.Erf((1-sample.At)/math.Sqrt2)), min(3*sample.ErrorEstimate+1e-15, 1e-9))
		}
	}
	if shared := s.Curves[0].Samples; shared[0].N != shared[35].N {
		t.Errorf("two starts were solved at n = %d and %d", shared[0].N, shared[35].N)
	}
}
