// Package domain decides where to cut an unbounded problem short: in the tails, beside a
// singular point, and at the time by which no path that matters is left. It knows no kernel.
//
// A [Survey] weighs each region by what the paths through it can contribute: chance ×
// payoff × potential, in logarithms, out to where no float could make up for the chance.
// Distance is measured by a score k, which a path reaches with chance exp(−k²/2).
package domain

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/factor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// Problem is a knock-out. Each pair holds the lower side, then the upper.
type Problem struct {
	Unit           *process.Unit
	Second         factor.Factor // or nil
	Start, Horizon float64
	// Drift and Vol are the model's own, and are read only if one depends on x.
	Drift, Vol                 fn.Func
	Payoff, Potential, Running fn.Func
	// Claim, if set, may be taken before the horizon, and Fall is the sum of the cash dividends.
	Claim fn.Func
	Fall  float64
	// LogDiscount covers the discounting that does not depend on x.
	LogDiscount     func(t float64) float64
	Curves, Rebates [2]fn.Func
	// Mirrors are the curves that reflect.
	Mirrors [2]bool
	// The curves count on the Dates or, if there are none, at all times From one To another.
	Dates    []float64
	From, To float64
	// Knots are the times that resolve every function of t.
	Knots []float64
	// PlainWings asks for a plain cut in the wing of a smile, as far out as floats go, in place of an [Ending].
	PlainWings bool
	// Origin is the lowest and the highest y from which a path may set out.
	Origin [2]float64
}

// topScore is so far out that the chance is the least float over the largest.
const topScore = 54

// outward is the direction of a side.
func outward(side int) float64 { return float64(2*side - 1) }

// Survey is what is known of a problem before it is solved, whatever the tolerance.
// It is not safe for concurrent use.
type Survey struct {
	Problem
	times  []float64
	edges  [2]*edge
	spread spread // nil between two nearby walls
	limits []slab // of a traced spread
	paidOn [2]float64
	tails  tails

	worth     [2]worth
	peak      float64 // the log of what the best region contributes
	earned    float64 // likewise, for the running reward alone
	frontiers [2]frontier
}

// frontier is the score beyond which something cannot be evaluated, and why.
type frontier struct {
	score float64
	err   error
}

// NewSurvey examines a problem.
func NewSurvey(p Problem) (*Survey, error) {
	s := &Survey{Problem: p, frontiers: [2]frontier{{score: math.Inf(1)}, {score: math.Inf(1)}}}
	if p.Second != nil {
		s.LogDiscount = func(t float64) float64 { return p.LogDiscount(t) + p.Second.LogBond(t) }
	}
	s.paidOn = s.support()
	intervals := 8
	if p.Vol.ReadsX() && !p.Potential.ReadsX() {
		intervals = 16 // every value of the drift is dear
	} else if p.Unit.Varies() || !s.Certain() {
		intervals = 32
	}
	s.times = numeric.Edges(0, p.Horizon, numeric.Even(0, p.Horizon, intervals), p.Knots, []float64{p.From, p.To})
	if jumps := p.Unit.Jumps().Rate * p.Horizon; jumps > 1e4 {
		return nil, fault.Unsupported("about %.3g jumps are expected, and the limit is 10000", jumps)
	}
	if p.Unit.Additive() && (!s.reflects() || s.fatTailed()) {
		s.spread = s.additiveSpread()
	} else if s.edges = s.findEdges(); !s.enclosed() {
		s.spread = s.tracedSpread()
	}
	if s.spread == nil {
		s.weighCorridor()
		return s, p.Unit.Err()
	}
	for i := range s.times {
		if p.Unit.Additive() && !(math.Abs(s.spread.centre(0, i)) < s.farthest()) {
			return nil, cmp.Or(p.Unit.Err(), fault.Unsupported(
				"the drift so outweighs the noise that no grid in double precision can hold both; raise vol or shorten the horizon"))
		}
	}
	s.weigh()
	return s, p.Unit.Err()
}

// Certain reports that the chances are exact bounds. Otherwise they are estimates, and
// the solve must verify the cuts.
func (s *Survey) Certain() bool { return s.Unit.Additive() && !s.Potential.ReadsX() && !s.reflects() }

// Size guesses the size of the value. It takes no account of the paths that the
// boundaries stop, so it may be far too high. It is 0 if nothing is ever paid.
func (s *Survey) Size() float64 { return math.Exp(min(s.peak, 690)) }

// farthest is the y beyond which rounding swamps the noise.
func (s *Survey) farthest() float64 { return 1e13 * math.Sqrt(s.Horizon) }

// curves returns the boundaries at time t, whether or not they count then.
func (p *Problem) curves(t float64) [2]float64 {
	t = max(t, 1e-300)
	return [2]float64{p.Curves[0].Or(math.Inf(-1)).At(t, 0), p.Curves[1].Or(math.Inf(1)).At(t, 0)}
}

func (p *Problem) continuous(t float64) bool { return len(p.Dates) == 0 && t >= p.From && t <= p.To }

// walls returns the y of the boundaries that are monitored continuously at time t.
func (p *Problem) walls(t float64) [2]float64 {
	walls := [2]float64{math.Inf(-1), math.Inf(1)}
	if !p.continuous(t) {
		return walls
	}
	for side, x := range p.curves(t) {
		if !math.IsNaN(x) { // which is for the march to report
			walls[side] = p.Unit.ToUnit(t, x)
		}
	}
	return walls
}

// enclosed reports that two nearby walls bound the process at all times.
func (s *Survey) enclosed() bool {
	for _, t := range s.times {
		if walls := s.walls(t); !(walls[1]-walls[0] < 30*math.Sqrt(s.Horizon)) {
			return false
		}
	}
	return true
}
