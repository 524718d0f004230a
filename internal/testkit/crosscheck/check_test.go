package crosscheck

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/testkit/reference"
	"github.com/corridor/corridor/schemes"
)

func TestOutcomes(t *testing.T) {
	const want = 10 // so that the tolerance allows 1e-5
	shortfall := fmt.Errorf("too slow: %w", corridor.ErrTolerance)
	cases := []struct {
		gap, estimate, uncertainty float64
		err                        error
		outcome                    Outcome
	}{
		{5e-6, 4e-6, 1e-8, nil, Agreed},
		{5e-6, math.NaN(), 1e-8, nil, Agreed},
		{2e-5, 4e-6, 1.5e-5, nil, Agreed},
		{2e-5, 9e-6, 1e-8, nil, Wrong},
		{math.NaN(), 1e-6, 1e-8, nil, Wrong},
		{5e-6, 1e-6, 1e-8, nil, Underestimated},
		{5e-6, 1e-6, 1e-3, nil, Uncertain},
		{2e-3, 1e-3, 1e-8, shortfall, Short},
		{4e-3, 1e-3, 1e-8, shortfall, ShortAndWrong},
		{math.NaN(), 1e-3, 1e-8, shortfall, ShortAndWrong},
	}
	for _, c := range cases {
		v := Verdict{
			Tol:  1e-6,
			Got:  corridor.Result{Value: want + c.gap, ErrorEstimate: c.estimate},
			Err:  c.err,
			Want: Value{Real: want, Uncertainty: c.uncertainty},
		}
		if v.judge() != c.outcome {
			t.Errorf("%+v: the outcome is %s", c, v.judge())
		}
	}
}

// survival returns a case in which the product and the reference each have a barrier of their own.
func survival(productBarrier, referenceBarrier float64) Case {
	return Case{
		JSON: fmt.Sprintf(`{"model":"brownian","start":0,"horizon":1,"upper":%s}`, number(productBarrier)),
		Reference: reference.Problem{
			Vol:     reference.Const(1),
			Horizon: 1,
			Payoff:  reference.Const(1),
			Upper:   reference.Boundary{Level: reference.Const(referenceBarrier)},
		},
	}
}

func TestASmallDifferenceIsFoundAndConfirmed(t *testing.T) {
	checker := Checker{Scheme: schemes.Auto{}, Tol: 1e-6}
	same := checker.Check(t.Context(), survival(1, 1))
	if same.Outcome != Agreed || same.Rounds != 0 {
		t.Errorf("after %d refinements: %v", same.Rounds, same)
	}
	// The chance of survival changes by 2.4e-6.
	different := checker.Check(t.Context(), survival(1.000005, 1))
	if different.Outcome != Wrong || different.Want.Grids <= same.Want.Grids {
		t.Errorf("on %d grids: %v", different.Want.Grids, different)
	}

	var summary Summary
	summary.Add(same)
	summary.Add(different)
	table := strings.Join(strings.Fields(summary.String()), " ")
	if !strings.Contains(table, "agreed 1 0 wrong 1 0 underestimated 0 0") {
		t.Errorf("the summary is %s", table)
	}
}

func TestOutcomesWithoutANumber(t *testing.T) {
	expired, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	unsupported := `{"model":"nig","nig_alpha":15,"nig_beta":-5,"nig_delta":0.5,"start":100,"horizon":1,"lower":80}`
	curvedBarrier := `{"model":"brownian","start":0,"horizon":1,"upper":"1 + t^2"}`
	cases := []struct {
		ctx     context.Context
		problem Case
		outcome Outcome
	}{
		{t.Context(), Case{JSON: `{"model":"brownian"}`}, Failed},
		{t.Context(), Case{JSON: unsupported}, Refused},
		{t.Context(), Case{JSON: curvedBarrier}, NoReference},
		{expired, Case{JSON: curvedBarrier}, TimedOut},
	}
	for _, c := range cases {
		v := Checker{Scheme: schemes.Auto{}, Tol: 1e-6}.Check(c.ctx, c.problem)
		if v.Outcome != c.outcome {
			t.Errorf("want %s, got %v", c.outcome, v)
		}
	}
}

func TestTheCacheServesALaterRun(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cache.jsonl")
	problem := survival(1, 1)
	first := Checker{Scheme: schemes.Auto{}, Tol: 1e-6, Cache: openCache(t, path)}.Check(t.Context(), problem)

	// The reference cannot solve the zero problem, so that the value can come only from the file.
	problem.Reference = reference.Problem{}
	second := Checker{Scheme: schemes.Auto{}, Tol: 1e-6, Cache: openCache(t, path)}.Check(t.Context(), problem)
	if second.Outcome != Agreed || second.Want != first.Want {
		t.Errorf("first %v, then %v", first, second)
	}
}

func TestADamagedCacheIsAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cache.jsonl")
	err := os.WriteFile(path, []byte(`{"problem":`), 0o666)
	if err != nil {
		t.Fatal(err)
	}
	_, err = OpenCache(path)
	if err == nil {
		t.Error("a file that ends within a line was read without an error")
	}
}

func TestASeedAlwaysGivesTheSameProblem(t *testing.T) {
	for _, c := range oneCycle()[:100] {
		again := Generate(c.Seed)
		if again.JSON != c.JSON {
			t.Errorf("seed %d gave %s, and then %s", c.Seed, c.JSON, again.JSON)
		}
	}
}
