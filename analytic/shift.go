package analytic

import (
	"cmp"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/terminal"
)

// overshoot is −ζ(½)/√(2π), the mean overshoot of a Gaussian random walk.
const overshoot = 0.5825971579390107

// Shift approximates monitoring on m evenly spaced dates by continuous monitoring of
// barriers moved out by 0.5826 standard deviations of a step (Broadie, Glasserman and
// Kou 1997). Options.N, if set, is m and replaces the problem's dates.
// It has no error estimate.
type Shift struct {
	// Horfelt still cuts the payoff off at the true barrier, as in theorem 4.2 of
	// Hörfelt (2000). That helps when the payoff does not vanish there.
	Horfelt bool
}

// Name implements [corridor.Scheme].
func (s Shift) Name() string {
	if s.Horfelt {
		return "horfelt"
	}
	return "bgk"
}

// Approximates returns the problem that the scheme approximates at resolution n.
// A study measures the error against that.
func (Shift) Approximates(p corridor.Problem, n int) corridor.Problem {
	p.Dates = boundary.Dates(min(n, corridor.MaxDates+1), p.Horizon)
	return p
}

// Prepare implements [corridor.Scheme].
func (s Shift) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	f, err := newFrame(p, o)
	if err != nil {
		return nil, err
	}
	if f.Occupation != nil {
		return nil, fault.Unsupported("it cannot take a payoff in the occupation time tau")
	}
	dates := cmp.Or(o.N, len(p.Dates))
	if !f.Lower.IsSet() && !f.Upper.IsSet() {
		return f.finishedJob(s.Name(), o.N, f.plain())
	}
	if dates == 0 {
		return nil, fault.Unsupported("it corrects for discrete monitoring; give dates, or their number as n")
	}
	for i, t := range p.Dates {
		if o.N == 0 && math.Abs(f.unit.Clock(t)*float64(dates)-f.end*float64(i+1)) > 1e-9*f.end {
			return nil, fault.Unsupported("it needs evenly spaced dates that end at the horizon")
		}
	}
	strip, straight, err := f.lines()
	if err == nil && !straight {
		err = fault.Unsupported("it needs boundaries that are straight, once the drift and vol are taken out")
	}
	if onLower, onUpper := p.Rebates(); s.Horfelt && !(onLower.IsZero() && onUpper.IsZero()) {
		err = fault.Unsupported("it cannot take a rebate")
	}
	unshifted, shift := f.inStrip(strip), overshoot*math.Sqrt(f.end/float64(dates))
	strip.Lower.Level -= shift
	strip.Upper.Level += shift
	region := f.inStrip(strip)
	if s.Horfelt {
		region.inside = unshifted.inside
	}
	if err == nil && strip.knocked() {
		err = fault.Unsupported("the start lies outside the shifted barriers")
	}
	if err = cmp.Or(f.err(), err); err != nil {
		return nil, err
	}
	return f.finishedJob(s.Name(), dates, withoutEstimate(f.knockedOut(region)))
}

func withoutEstimate(compute integral) integral {
	return func() (terminal.Sum, error) {
		sum, err := compute()
		sum.Estimate = math.NaN()
		return sum, err
	}
}
