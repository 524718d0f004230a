package vet

import (
	"math"
	"slices"

	"github.com/corridor/corridor/process"
)

// Warnings lists the inputs that are valid but have no effect.
func (p *Problem) Warnings() (list []string) {
	bounded := p.Lower.IsSet() || p.Upper.IsSet()
	lower, upper := p.Rebates[0], p.Rebates[1]
	if !bounded && (p.dated() || p.Windowed || p.Trigger != nil || p.KnockIn || !lower.IsZero() || !upper.IsZero()) {
		list = append(list, "there is no lower or upper boundary, so nothing can knock")
	}
	if bounded && (p.RebateLower.IsSet() && !p.Lower.IsSet() || p.RebateUpper.IsSet() && !p.Upper.IsSet()) {
		list = append(list, "a rebate is set for a side that has no boundary, and is never paid")
	}
	if p.RebateLower.IsSet() && p.reflects(0) || p.RebateUpper.IsSet() && p.reflects(1) || p.Rebate.IsSet() && p.reflects(0) && p.reflects(1) && !p.KnockIn {
		list = append(list, "a rebate is set for a side that reflects, and is never paid")
	}
	if p.endless() && !p.American && (!p.Payoff.IsZero() || !p.Payoff.IsSet() && p.Running.IsZero() && lower.IsZero() && upper.IsZero()) {
		list = append(list, "with no horizon no payoff is paid, so only a rebate and running count")
	}
	if p.Rebate.IsSet() && p.RebateLower.IsSet() && p.RebateUpper.IsSet() {
		list = append(list, "rebate is replaced on both sides by rebate_lower and rebate_upper")
	}
	if bounded && len(p.Dates) > 0 && !slices.ContainsFunc(p.Dates, p.watches) {
		list = append(list, "no monitoring date lies in the window, so nothing can knock")
	}
	if level := p.Lower.At(0, 0); p.Lower.IsSet() && !p.Lower.ReadsT() && level <= 0 && !math.IsInf(level, 0) && process.Geometric(p.Model) {
		list = append(list, "lower has no effect, since the price stays above 0")
	}
	if p.Occupation != nil && !p.Payoff.ReadsT() {
		list = append(list, "the payoff does not read tau, so the occupation level has no effect")
	}
	if p.Occupation != nil && p.Payoff.ReadsT() && p.dated() {
		list = append(list, "monitoring applies to the boundaries alone, so the occupation time tau still counts continuously")
	}
	if !p.Payoff.IsSet() && p.exercisable() {
		list = append(list, "there is no payoff, so exercise pays 1")
	}
	return append(list, p.lastStepWarnings()...)
}
