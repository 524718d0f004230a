package fgt_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/internal/cases"
)

// Package gallery checks the down-and-out table of Kwok's notes.

func TestCases(t *testing.T) {
	cases.Check(t, fgt.Scheme{}, 1e-10, "discrete", "jumps")
	cases.Check(t, fgt.Scheme{}, 1e-7, "continuous")
}

func TestErrorFallsFasterThanAnyPower(t *testing.T) {
	c := cases.Get(t, "discrete/down-out-call-95-m25")
	early, middle, late := c.Order(t, fgt.Scheme{}, 24, 32, 40), c.Order(t, fgt.Scheme{}, 40, 50, 60), c.Order(t, fgt.Scheme{}, 60, 75, 90)
	if !(early < middle && middle < late && late > 15) {
		t.Errorf("the order goes %.1f, %.1f, %.1f; it should keep rising", early, middle, late)
	}
}

func TestMirrorImagesHaveOrderTwo(t *testing.T) {
	for _, id := range []string{"continuous/daniels", "continuous/square-root", "continuous/wavy-upper-exit"} {
		cases.Near(t, "the order on "+id, cases.Get(t, id).Order(t, fgt.Scheme{}, 32, 64, 128), 2, 0.1)
	}
}

func TestContinuousJumpsAreRefused(t *testing.T) {
	p := cases.Get(t, "jumps/merton-down-out-m5").Problem
	p.Dates = nil
	if err := corridor.Check(p, fgt.Scheme{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) || !strings.Contains(err.Error(), "continuous monitoring with jumps") {
		t.Errorf("got %v", err)
	}
}

// points draws clusters that are wide, tight or a single point, near or very far apart.
func points(scale float64) *rapid.Generator[[]float64] {
	return rapid.Custom(func(t *rapid.T) (all []float64) {
		for range rapid.IntRange(0, 4).Draw(t, "clusters") {
			centre := rapid.SampledFrom([]float64{0, 0.5, 1, -3, 1e3, -1e9, 1e17}).Draw(t, "centre") * scale
			spread := rapid.SampledFrom([]float64{0, 1e-9, 1, 30}).Draw(t, "spread") * scale
			random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
			for range rapid.SampledFrom([]int{1, 7, 400}).Draw(t, "count") {
				all = append(all, centre+spread*random.NormFloat64())
			}
		}
		return all
	})
}

func TestTransformMeetsItsTolerance(t *testing.T) {
	cases.Property(t, func(t *rapid.T) {
		delta := math.Pow(10, rapid.Float64Range(-8, 4).Draw(t, "log delta"))
		tol := max(math.Pow(10, -float64(rapid.IntRange(1, 14).Draw(t, "digits"))), fgt.MinTol)
		sources, targets := points(math.Sqrt(delta)).Draw(t, "sources"), points(math.Sqrt(delta)).Draw(t, "targets")
		q, signed := make([]float64, len(sources)), rapid.Bool().Draw(t, "signed")
		for j := range q {
			if q[j] = 0.1; signed {
				q[j] = math.Sin(float64(j * j))
			}
		}
		got, terms := make([]float64, len(targets)), make([]float64, len(q))
		plan, err := fgt.NewPlan(sources, targets, delta, tol)
		if err == nil {
			err = plan.Apply(got, q)
		}
		if err != nil {
			t.Fatal(err)
		}
		for i, x := range targets {
			for j, y := range sources {
				terms[j] = q[j] * math.Exp(-(x-y)*(x-y)/delta)
			}
			if want := floats.SumCompensated(terms); !(math.Abs(got[i]-want) <= tol*floats.Norm(q, 1)) {
				t.Fatalf("at %g: %g, want %g", x, got[i], want)
			}
		}
	})
}

func uniform(n int, seed uint64) []float64 {
	random, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range values {
		values[i] = random.Float64()
	}
	return values
}

func TestApplyAllocatesNothing(t *testing.T) {
	plan, err := fgt.NewPlan(uniform(5000, 1), uniform(3000, 2), 1e-2, 1e-12)
	if err != nil {
		t.Fatal(err)
	}
	dst, q := make([]float64, 3000), uniform(5000, 3)
	if n := testing.AllocsPerRun(3, func() { err = plan.Apply(dst, q) }); n != 0 || err != nil {
		t.Errorf("%g allocations, error %v", n, err)
	}
}

func TestBadInputIsAnError(t *testing.T) {
	one := []float64{1}
	_, nan := fgt.NewPlan([]float64{math.NaN()}, one, 1, 1e-6)
	_, delta := fgt.NewPlan(one, one, 0, 1e-6)
	_, tol := fgt.NewPlan(one, one, 1, 1e-16)
	plan, _ := fgt.NewPlan(one, one, 1, 1e-6)
	for i, err := range []error{nan, delta, tol, plan.Apply(nil, one), new(fgt.Plan).Apply(nil, nil)} {
		if !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("mistake %d gave %v", i, err)
		}
	}
}

// BenchmarkMillion reports the time to plan and apply a million points each way, over that
// of two million calls of math.Exp, and what ten times the points cost.
func BenchmarkMillion(b *testing.B) {
	measure := func(n int) (seconds, bytes float64) {
		sources, targets, q, dst := uniform(n, 1), uniform(n, 2), uniform(n, 3), make([]float64, n)
		seconds = math.Inf(1)
		for range 8 {
			var before, after runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&before)
			began := time.Now()
			plan, err := fgt.NewPlan(sources, targets, 1e-4, 1e-12)
			if err != nil || plan.Apply(dst, q) != nil {
				b.Fatal(err)
			}
			seconds = min(seconds, time.Since(began).Seconds())
			runtime.ReadMemStats(&after)
			bytes = float64(after.TotalAlloc - before.TotalAlloc)
		}
		return seconds, bytes
	}
	for b.Loop() {
		exponentials, xs := math.Inf(1), uniform(2_000_000, 4)
		for range 8 {
			began, sum := time.Now(), 0.0
			for _, x := range xs {
				sum += math.Exp(-x)
			}
			exponentials = min(exponentials, time.Since(began).Seconds())
			runtime.KeepAlive(sum)
		}
		smallTime, smallBytes := measure(100_000)
		largeTime, largeBytes := measure(1_000_000)
		b.ReportMetric(largeTime/exponentials, "×exp")
		b.ReportMetric(largeTime/smallTime, "×time/10×points")
		b.ReportMetric(largeBytes/smallBytes, "×memory/10×points")
	}
}

func ExamplePlan() {
	plan, err := fgt.NewPlan([]float64{0, 1}, []float64{0, 0.5, 40}, 1, 1e-12)
	if err != nil {
		log.Fatal(err)
	}
	sums := make([]float64, 3)
	if err := plan.Apply(sums, []float64{1, 1}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", sums) // 1 + 1/e, 2·exp(−1/4) and nothing
	// Output: [1.367879 1.557602 0.000000]
}
