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
	// checkBudget is how much more work the check's finest march may take than all those that it checks.
	checkBudget = 1e8
	// checkDigits is the relative error to which the check must know the value to count as one.
	checkDigits = 2e-3
	// checkRounding is the relative error that rounding may leave in the check's value.
	checkRounding = 1e-10
	// faintestLoss is the relative loss that the check can tell from the error of its own grid, on an American put.
	faintestLoss = 2e-7
	// beyondDoubt is how many times its own estimate the check must differ by, for no finer level to be needed.
	beyondDoubt = 30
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
	// distance is between the two values. The check's own has just moved by change, and its estimate is uncertainty.
	distance, change, uncertainty float64
	// losses are what the tracked intervals cost the holder at this level, the one before, and the one before that.
	losses [3]float64
}

// contradicts reports a distance that the two estimates cannot explain.
func (found comparison) contradicts(estimate, margin float64) bool {
	return !(found.distance <= margin*(found.uncertainty+estimate))
}

// lossPersists reports a loss that does not fall as an error of the grid would.
func (found comparison) lossPersists() bool {
	return vanishing*found.losses[0] > found.losses[1] && vanishing*vanishing*found.losses[0] > found.losses[2]
}

// apply raises the estimate of a result by whatever the check holds against it.
func (c *exerciseCheck) apply(ctx context.Context, result *Result) error {
	if c.policy == nil {
		return nil
	}
	goal, estimate := c.valuation.options, result.ErrorEstimate
	size := goal.Scale(result.Abs())
	spare := goal.Tol*size - estimate
	harmless := max(spare, faintestLoss*size)
	conclusive := func(found comparison) bool {
		passes := found.distance <= found.change+estimate && found.losses[0] <= harmless
		return found.uncertainty <= checkDigits*size && (passes || found.contradicts(estimate, beyondDoubt))
	}
	found, err := c.compare(ctx, result.Value, size, conclusive)
	c.policy, c.warnings, c.failedGrossly = nil, nil, false
	switch loss := found.losses[0]; {
	case err != nil:
		return err
	case found.contradicts(estimate, 3):
		result.ErrorEstimate = found.distance + found.uncertainty
		c.failedGrossly = found.distance > checkDigits*size
		c.warn("the value fails its check by %.1e; try the scheme obstacle", found.distance)
	case loss > harmless && found.lossPersists():
		result.ErrorEstimate += 2 * loss
		c.warn("the exercise boundary fails its check, which may cost %.1e; try the scheme obstacle", loss)
	case math.IsInf(found.uncertainty, 1):
		c.warnings = []string{"the exercise boundary could not be checked within the limit on work"}
	case found.uncertainty > checkDigits*size:
		c.warn("the exercise boundary could be checked only to %.1e", found.uncertainty)
	case loss <= spare:
		result.ErrorEstimate += loss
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
		noise := checkRounding * size
		found = comparison{
			distance:    math.Abs(values.Best() - value),
			change:      values.Latest() + noise,
			uncertainty: values.Estimate(noise),
			losses:      [3]float64{math.Abs(c.free[level] - bound), found.losses[0], found.losses[1]},
		}
		if conclusive(found) || 4*work > checkBudget+v.ladder.work && level > 2 {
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
