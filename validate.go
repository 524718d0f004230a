package corridor

import (
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/vet"
)

// Validate reports the first mistake in p that shows without solving it.
func (p Problem) Validate() error { return p.vetted().Validate() }

func (p *Problem) vetted() *vet.Problem {
	lower, upper := p.Rebates()
	return &vet.Problem{Model: p.Model, Start: p.Start, Horizon: p.Horizon, Every: p.Every, Payoff: p.Payoff, Lower: p.Lower, Upper: p.Upper,
		Running: p.Running, Rebate: p.Rebate, RebateLower: p.RebateLower, RebateUpper: p.RebateUpper, Rebates: [2]fn.Func{lower, upper},
		Dates: p.Dates, ExerciseDates: p.ExerciseDates, CashDividends: p.CashDividends, Reflect: uint8(p.Reflect), Window: p.Monitored(),
		Windowed: p.Window != Window{}, KnockIn: p.KnockIn, American: p.American, Oscillating: !p.PotentialImag.IsZero(),
		RandomStart: (*vet.RandomStart)(p.RandomStart), Occupation: (*vet.Occupation)(p.Occupation), Trigger: (*vet.Trigger)(p.Trigger)}
}
