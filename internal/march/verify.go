package march

import (
	"context"
	"errors"
	"math"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/freeboundary"
	"github.com/corridor/corridor/internal/refine"
)

// This file checks a kernel that tracks free boundaries. If it loses or invents an exercise interval,
// it does so at every level, and the levels agree on a wrong value. So the complementarity problem is
// solved again by a method that tracks nothing, and two things are compared.
//
//   - The values must agree within their estimates. That finds any gross fault, such as a value below
//     the European one.
//   - A holder who is bound to the tracked intervals must do as well as a free one on the same grid;
//     see [freeboundary.Policy]. That finds a loss far smaller than the error of the grid.

const (
	// The check is refined from one n to the other, unless it is conclusive before.
	firstCheckLevel, lastCheckLevel = 16, 512
	// checkBudget is how much more work the check's finest march may take than all those that it checks.
	checkBudget = 1e8
	// workGrowth is the factor by which the work grows with each level, as both the steps and the cells double.
	workGrowth = 4
)

// exerciseCheck is the check of one climb.
type exerciseCheck struct {
	valuation *Valuation
	// pending is the policy of the latest level, until that has been checked. It is nil if the kernel tracks none.
	pending *freeboundary.Policy
	// latest is the outcome of the latest check.
	latest verdict

	free []float64 // the values for a free holder, at each level of the check
}

// applyPending checks the latest level, unless that has been done, and raises the estimate of its result by
// whatever the check holds against it.
func (c *exerciseCheck) applyPending(ctx context.Context, result *Result) error {
	if c.pending == nil {
		return nil
	}
	goal := c.valuation.options
	claim := claimed{value: result.Value, estimate: result.ErrorEstimate, size: goal.Scale(result.Abs())}
	claim.spare = goal.Tol*claim.size - claim.estimate
	found, err := c.compare(ctx, claim)
	if err != nil {
		return err
	}
	c.pending = nil
	c.latest = found.judge(claim)
	result.ErrorEstimate += c.latest.error
	return nil
}

// compare refines the check until it is conclusive, or would cost too much.
func (c *exerciseCheck) compare(ctx context.Context, claim claimed) (comparison, error) {
	v := c.valuation
	found := comparison{uncertainty: math.Inf(1)}
	plan, err := freeboundary.Kernel{}.Plan(&v.ladder.eq.View)
	if err != nil {
		return found, err
	}
	work := 0.0
	valueUnder := func(policy *freeboundary.Policy, n int) (float64, error) {
		m := newMarch(v.ladder.eq, freeboundary.Kernel{Policy: policy}, plan, n)
		if err := v.run(ctx, m); err != nil {
			return 0, err
		}
		value, _, _ := m.atStart()
		work = m.work
		return value, m.close()
	}
	// If the method refuses a level, the coarser ones still count.
	endWith := func(err error) (comparison, error) {
		if errors.Is(err, fault.ErrUnsupported) && v.ladder.eq.Err() == nil {
			found.refusal = err
			return found, nil
		}
		return found, err
	}

	values := refine.Sequence{Law: refine.Law{Powers: plan.Powers, Gain: plan.Gain}}
	noise := checkRounding * claim.size
	for level, n := range grid.Doubling(firstCheckLevel, lastCheckLevel) {
		if level == len(c.free) {
			free, err := valueUnder(nil, n)
			if err != nil {
				return endWith(err)
			}
			c.free = append(c.free, free)
		}
		values.Add(n, c.free[level])
		found.distance = math.Abs(values.Best() - claim.value)
		if level < 2 {
			// An estimate takes three levels. Until then, only a gross fault can be told.
			found.uncertainty = roughDigits * max(claim.size, math.Abs(values.Best()))
			continue
		}
		bound, err := valueUnder(c.pending, n)
		if err != nil {
			return endWith(err)
		}
		found.change = values.Latest() + noise
		found.uncertainty = values.Estimate(noise)
		found.losses = [3]float64{math.Abs(c.free[level] - bound), found.losses[0], found.losses[1]}
		if found.conclusive(claim) || level > 2 && workGrowth*work > checkBudget+v.ladder.work {
			break
		}
	}
	return found, nil
}
