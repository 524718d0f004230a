package march

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/equation"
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
	// checkBudget bounds the work of the check's finest march.
	checkBudget = refinementBudget / 10
	// checkDigits is the relative error to which the check must know the value to count as one.
	checkDigits = 1e-3
	// checkRounding is the relative difference that rounding may leave between two marches.
	checkRounding = 1e-12
	// beyondDoubt is how many times its own estimate the check must differ by, for no finer level to be needed.
	beyondDoubt = 100
	// vanishing is the least factor by which a loss that is only the error of the grid falls with each level.
	vanishing = 2.5
)

// exerciseCheck is the check of one climb.
type exerciseCheck struct {
	valuation *Valuation
	// policy is that of the latest level. It is nil if the kernel guesses none, or once it has been checked.
	policy *freeboundary.Policy

	// These are the outcome of the latest check.
	warnings      []string
	failedGrossly bool

	free []float64 // the values for a free holder, at each level of the check
}

// comparison is what one level of the check finds.
type comparison struct {
	// distance is between the two values, and uncertainty is the estimate of the check's own.
	distance, uncertainty float64
	// loss is what the tracked intervals cost the holder, and lossBefore the same at the level before.
	loss, lossBefore float64
}

// apply raises the estimate of a result by whatever the check holds against it.
func (c *exerciseCheck) apply(ctx context.Context, result *Result) error {
	if c.policy == nil {
		return nil
	}
	goal := c.valuation.options
	size := goal.Scale(result.Abs())
	// spare is the loss that the tolerance has room for.
	spare := max(goal.Tol*size-result.ErrorEstimate, checkRounding*size)
	agrees := func(found comparison) bool {
		return found.distance <= 3*(found.uncertainty+result.ErrorEstimate)
	}
	found, err := c.compare(ctx, result.Value, size, func(found comparison) bool {
		if found.uncertainty > checkDigits*size {
			return false
		}
		return agrees(found) && found.loss <= spare || found.distance > beyondDoubt*found.uncertainty && !agrees(found)
	})
	c.policy, c.warnings, c.failedGrossly = nil, nil, false
	switch {
	case err != nil:
		return err
	case !agrees(found):
		result.ErrorEstimate = found.distance + found.uncertainty
		c.failedGrossly = found.distance > checkDigits*size
		c.warn("the value fails its check by %.1e; try the scheme obstacle", found.distance)
	case found.loss > spare && vanishing*found.loss > found.lossBefore:
		result.ErrorEstimate += 2 * found.loss
		c.warn("the exercise boundary fails its check, which may cost %.1e; try the scheme obstacle", found.loss)
	case found.uncertainty > checkDigits*size:
		c.warn("the exercise boundary could be checked only to %.1e", found.uncertainty)
	case found.loss <= spare:
		result.ErrorEstimate += found.loss
	}
	return nil
}

func (c *exerciseCheck) warn(format string, amount float64) {
	c.warnings = append(c.warnings, fmt.Sprintf(format, amount))
}

// compare refines the check until it is conclusive, or would cost too much.
func (c *exerciseCheck) compare(
	ctx context.Context, value, size float64, conclusive func(comparison) bool,
) (comparison, error) {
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

	values := refine.Sequence{Law: refine.Law{Powers: plan.Powers, Gain: plan.Gain}}
	for level, n := range grid.Doubling(firstCheckLevel, lastCheckLevel) {
		if level == len(c.free) {
			free, err := valueUnder(nil, n)
			if err != nil {
				return found, unlessPastLimit(err, v.ladder.eq)
			}
			c.free = append(c.free, free)
		}
		values.Add(n, c.free[level])
		if level < 2 {
			continue // an estimate takes three levels
		}
		bound, err := valueUnder(c.policy, n)
		if err != nil {
			return found, unlessPastLimit(err, v.ladder.eq)
		}
		found = comparison{
			distance:    math.Abs(values.Best() - value),
			uncertainty: values.Estimate(100 * checkRounding * size),
			loss:        math.Abs(c.free[level] - bound),
			lossBefore:  found.loss,
		}
		if conclusive(found) || 4*work > checkBudget && level > 2 {
			break
		}
	}
	return found, nil
}

// unlessPastLimit returns nil for a march that was refused as too large, since the coarser ones still count.
func unlessPastLimit(err error, eq *equation.Equation) error {
	if errors.Is(err, fault.ErrUnsupported) && eq.Err() == nil {
		return nil
	}
	return err
}
