package equation

import (
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// setting is what all the legs of one equation share.
type setting struct {
	*Reduced
	// Tol is the tolerance, or 0 at a fixed n, and Size that of the value, for which Cuts were placed.
	Tol, Size float64
	Cuts      domain.Cuts
	// Plain gives the discounted value that a knock-in knocks into.
	Plain func(t, x float64) float64
	// PlainKnots gives the y between which that is close to a polynomial, on a date.
	PlainKnots func(t float64) []float64

	claimBreaks   []float64 // in x
	neverNegative bool      // nothing that is paid is, with exercise

	features    kernel.Feature
	reversed    bool // the equation is the forward one, in negated time
	duration    float64
	faults      fault.Latch
	marching    context.Context // of the march that is under way, or nil
	stops       [2][]float64    // the ends of many legs on a clock, and in calendar time
	latestStop  int
	recentWalls [2]struct{ time, lower, upper float64 }
}

// Has reports whether the equation has any of the features.
func (s *setting) Has(f kernel.Feature) bool { return s.features.Has(f) }

func (s *setting) flag(f kernel.Feature, on bool) {
	if on {
		s.features |= f
	}
}

// Calendar returns the time that a time on the clock stands for.
func (s *setting) Calendar(t float64) float64 {
	if t = math.Abs(t); len(s.stops[0]) == 0 {
		return s.Unit.Time(t)
	}
	// A clock is costly to invert, and most calls are for the end of a leg, next to the one before.
	clocks := s.stops[0]
	for _, i := range [...]int{s.latestStop, s.latestStop - 1, s.latestStop + 1} {
		if i >= 0 && i < len(clocks) && clocks[i] == t {
			s.latestStop = i
			return s.stops[1][i]
		}
	}
	if i, found := slices.BinarySearch(clocks, t); found {
		s.latestStop = i
		return s.stops[1][i]
	}
	return s.Unit.Time(t)
}

// boundaries returns the curves at time t in the coordinate of time chart.
func (s *setting) boundaries(t, chart float64) (lower, upper float64) {
	lower, upper = s.Problem.Boundaries(t)
	if math.IsNaN(lower) {
		s.faults.Check("lower", lower, t, math.NaN())
	}
	if math.IsNaN(upper) {
		s.faults.Check("upper", upper, t, math.NaN())
	}
	return s.Unit.ToUnit(chart, lower), s.Unit.ToUnit(chart, upper)
}

// Rebates returns the discounted rebates at calendar time t on the chosen sides.
func (s *setting) Rebates(t float64, below, above bool) (lower, upper float64) {
	if below {
		lower = s.rebate(0, t)
	}
	if above {
		upper = s.rebate(1, t)
	}
	return lower, upper
}

func (s *setting) rebate(side int, t float64) float64 {
	p := &s.Problem
	if p.Rebates[side].IsZero() {
		return 0
	}
	if s.Has(kernel.StateRebates) {
		lower, upper := p.Boundaries(t)
		if x := [2]float64{lower, upper}[side]; fault.Finite(x) {
			return s.plainValue(t, x)
		}
		return 0
	}
	x := math.NaN()
	if p.Rebates[side].ReadsX() {
		lower, upper := p.Boundaries(t)
		if x = [2]float64{lower, upper}[side]; !fault.Finite(x) {
			return 0
		}
	}
	return s.rebateAt(side, t, x)
}

// rebateAt is the discounted rebate of a path that is found at x.
func (s *setting) rebateAt(side int, t, x float64) float64 {
	return s.Discount(t) * s.faults.Check(s.Problem.RebateKeys[side], s.Problem.Rebates[side].At(t, x), t, x)
}

// plainValue is the discounted value at (t, x) of a knock-in without its boundaries.
func (s *setting) plainValue(t, x float64) float64 {
	switch {
	case s.Plain == nil:
		return 0 // the kernel is only planning
	case t >= s.Problem.Horizon*(1-4*Roundoff):
		return s.Discount(t) * s.faults.Check("payoff", s.plainPayoff.At(0, x), math.NaN(), x)
	}
	return s.Plain(t, x)
}
