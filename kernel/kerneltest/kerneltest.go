// Package kerneltest checks an implementation of [kernel.Kernel].
package kerneltest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

const (
	tol = 1e-4
	// mostLevels of its plan are run, so that a kernel of low order is not kept for long.
	mostLevels = 6
	// settled is an error too small to measure an order by.
	settled = 1e-9
)

// Test solves problems with known answers by the kernel, at least one for each feature that
// its Plan accepts. It checks that
//
//   - each value is within three times its error estimate, and has at least two digits;
//   - the error falls at least as fast as the first of Plan.Powers says;
//   - the plan, the nodes, the times and the layers keep the rules of package kernel;
//   - a feature that the kernel has never heard of is refused.
//
// The error describes, a line each, the first fault on every problem, or just the first breach
// of a rule. Typical use in a test is
//
//	if err := kerneltest.Test(t.Context(), myKernel{}); err != nil {
//		t.Fatal(err)
//	}
func Test(ctx context.Context, k kernel.Kernel) error {
	ctx = cmp.Or(ctx, context.Background())
	if fault.Absent(k) || k.Name() == "" {
		return errors.New("the kernel is nil or has no Name")
	}
	var faults []error
	taken := 0
	for _, c := range problems() {
		switch err := c.try(ctx, k); {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.As(err, new(breach)):
			return errors.Join(append(faults, fmt.Errorf("%s: %w", c.name, err))...)
		case errors.Is(err, errNotClaimed):
			continue
		case err != nil:
			faults = append(faults, fmt.Errorf("%s: %w", c.name, err))
		default:
			if err := c.tryUnknownFeature(k); err != nil {
				return err
			}
		}
		taken++
	}
	if taken == 0 {
		return errors.New("the kernel refuses every problem, even a Brownian motion with no boundary")
	}
	return errors.Join(faults...)
}

var errNotClaimed = errors.New("not claimed")

// breach is a broken rule, which most other problems would only show again.
type breach struct{ error }

func (c problem) try(ctx context.Context, k kernel.Kernel) error {
	watch := &watched{Kernel: k}
	result, err := c.solve(ctx, watch, corridor.Options{Tol: tol})
	switch {
	case watch.Err() != nil:
		return breach{watch.Err()}
	case watch.refused || c.laws && errors.Is(err, corridor.ErrUnsupported):
		return errNotClaimed
	case err != nil && !errors.Is(err, corridor.ErrTolerance):
		return err
	}
	got, estimate := c.read(result)
	switch miss := cmplx.Abs(got - c.want); {
	case !(miss < 0.01*cmplx.Abs(c.want)):
		return fmt.Errorf("the value is %s at n = %d, and should be %s; correct Step, or refuse such an equation in Plan",
			format(got), result.N, format(c.want))
	case !(miss <= 3*estimate+settled):
		return fmt.Errorf("the value is off by %.1e at n = %d, but the estimate is %.1e; lower Plan.Gain, or check Plan.Powers",
			miss, result.N, estimate)
	case len(watch.plan.Powers) == 0 || c.laws || c.KnockIn:
		return nil
	}
	return c.checkOrder(ctx, watch, result.Refinements)
}

// checkOrder runs the last level, and the one two before it, without extrapolation.
func (c problem) checkOrder(ctx context.Context, watch *watched, levels []corridor.Refinement) error {
	claimed := watch.plan.Powers[0]
	ns := [2]int{levels[max(0, len(levels)-3)].N, levels[len(levels)-1].N}
	var misses [2]float64
	for i, n := range ns {
		result, err := c.solve(ctx, watch, corridor.Options{N: n})
		if err != nil {
			return err
		}
		got, _ := c.read(result)
		misses[i] = cmplx.Abs(got - c.want)
	}
	order := math.Log(misses[0]/misses[1]) / math.Log(float64(ns[1])/float64(ns[0]))
	if misses[1] > settled && order < 0.8*claimed {
		return fmt.Errorf("the error goes from %.1e at n = %d to %.1e at n = %d, which is order %.1f, but Plan.Powers begins with %g",
			misses[0], ns[0], misses[1], ns[1], order, claimed)
	}
	return nil
}

func (c problem) tryUnknownFeature(k kernel.Kernel) error {
	const unknown = 1 << 23
	watch := &watched{Kernel: k, added: unknown}
	if corridor.Check(c.Problem, corridor.Marching(watch), corridor.Options{}); !watch.refused {
		return errors.New("a feature of a later release would be ignored; have Plan return eq.Require(…) with a list of what it supports")
	}
	return nil
}

func (c problem) solve(ctx context.Context, k kernel.Kernel, o corridor.Options) (corridor.Result, error) {
	scheme := corridor.Marching(k)
	if o.Laws = c.laws; !c.KnockIn {
		return corridor.Solve(ctx, c.Problem, scheme, o)
	}
	// Solve would use parity, and never show the kernel a rebate in x.
	job, err := scheme.(corridor.KnockInScheme).PrepareKnockIn(c.Problem, o)
	if err != nil {
		return corridor.Result{}, err
	}
	return job(ctx)
}

func (c problem) read(r corridor.Result) (value complex128, estimate float64) {
	if r.Laws != nil {
		return complex(r.Laws.ExitUpper[len(r.Laws.Times)-1], 0), r.Laws.ErrorEstimate
	}
	return complex(r.Value, r.Imag), r.ErrorEstimate
}

func format(z complex128) string {
	if imag(z) == 0 {
		return fmt.Sprintf("%.6g", real(z))
	}
	return fmt.Sprintf("%.6g", z)
}
