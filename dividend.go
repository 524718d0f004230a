package corridor

import (
	"context"
	"math"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// paysDividendToday reports a cash dividend at t = 0.
func (p Problem) paysDividendToday() bool {
	return len(p.CashDividends) > 0 && p.CashDividends[0].Time == 0
}

// prepareExDividend values a problem whose first dividend is paid at once, as the same problem from the
// start less that dividend. An American holder may stop just before, unless the option has yet to knock in.
// The start of p has not knocked out.
func prepareExDividend(p Problem, s Scheme, o Options, knockedIn bool) (Job, error) {
	if knockedIn {
		p = p.Plain()
	}
	exDividend := p
	exDividend.CashDividends = p.CashDividends[1:]
	amount := p.CashDividends[0].Amount
	exDividend.Start = equation.ExDividend(p.Start, amount)
	switch {
	case amount == 0:
	case p.RandomStart != nil || o.starts != [2]float64{}:
		return nil, fault.Unsupported("a dividend at t = 0 needs a single start; subtract it from the start instead")
	case exDividend.Start == 0 && process.Geometric(p.Model):
		return nil, fault.Invalid("cash_dividends", "pays %g at t = 0, which leaves nothing of the start; lower it", amount)
	}
	job, _, err := prepare(exDividend, s, o)
	return func(ctx context.Context) (Result, error) {
		result, err := job(ctx)
		if result.Local != nil && p.Start > 0 && p.Start < amount {
			result.Local.Delta, result.Local.Gamma = 0, 0 // every start nearby drops to 0
		}
		if side, _ := exDividend.knockedAtStart(); side != "" {
			result.Warnings = append(result.Warnings, "it is the dividend at t = 0 that takes the start there")
		}
		if claim := p.Payoff.Or(1).At(0, p.Start); err == nil && p.American && !p.KnockIn && claim > result.Value {
			result.Value, result.Refinements = claim, nil
			if o.LocalTol > 0 {
				result.Local = p.payoffDerivatives()
			}
		}
		return result, err
	}, err
}

// payoffDerivatives returns those of a holder who stops at once, by central differences at two steps.
func (p Problem) payoffDerivatives() *Local {
	payoff := p.Payoff.Or(1)
	differences := func(step float64) (delta, gamma float64) {
		below, here, above := payoff.At(0, p.Start-step), payoff.At(0, p.Start), payoff.At(0, p.Start+step)
		return (above - below) / (2 * step), (above - 2*here + below) / (step * step)
	}
	// A kink of the payoff within two steps shows in the estimate.
	const relativeStep = 1e-4
	step := relativeStep * max(math.Abs(p.Start), p.CashDividends[0].Amount, relativeStep)
	delta, gamma := differences(step)
	coarseDelta, coarseGamma := differences(2 * step)
	return &Local{
		Delta:         delta,
		Gamma:         gamma,
		ErrorEstimate: max(math.Abs(delta-coarseDelta), math.Abs(gamma-coarseGamma)),
	}
}
