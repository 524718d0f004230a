// Package terminal integrates a payoff against normal laws, for the two-factor
// methods that need many such integrals.
package terminal

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Reach is how many standard deviations on each side New examines.
const Reach = 14

// Payoff is a payoff as a function of a normally distributed coordinate y.
type Payoff struct {
	// Breaks are its kinks and jumps in y.
	Breaks []float64
	knots  []float64
	at     func(y float64) float64
	growth float64 // of log|payoff| per unit of y, far out
	rule   numeric.Rule
	fault.Latch
}

// New examines f(state(y)) for y around centre. Afterwards Err reports a bad value.
func New(f fn.Func, state func(y float64) float64, centre, deviation float64) *Payoff {
	p := &Payoff{rule: numeric.Gauss(16)}
	p.at = func(y float64) float64 {
		x := state(y)
		return p.Check("payoff", f.At(0, x), math.NaN(), x)
	}
	reach := Reach * deviation
	for _, side := range [2]float64{-1, 1} {
		near, far := max(1, math.Abs(p.at(centre+side*reach/2))), max(1, math.Abs(p.at(centre+side*reach)))
		p.growth = max(p.growth, math.Log(far/near)/(reach/2))
	}
	reach += p.growth * deviation * deviation
	shape := f.ScanX(0, state, centre-reach, centre+reach)
	if shape.Irregular {
		p.Fail(fault.Invalid("payoff", "is too irregular to integrate; simplify it"))
	}
	p.Breaks, p.knots = shape.Breaks, shape.Knots
	return p
}

// Mean returns the expectation of the payoff when y is normal.
func (p *Payoff) Mean(mean, deviation float64) float64 {
	return p.Between(math.Inf(-1), math.Inf(1), mean, deviation)
}

// Between is Mean with the payoff set to zero outside (lo, hi).
func (p *Payoff) Between(lo, hi, mean, deviation float64) (sum float64) {
	if deviation == 0 && mean > lo && mean < hi {
		return p.at(mean)
	}
	reach := deviation * (8.5 + p.growth*deviation)
	if lo, hi = max(lo, mean-reach), min(hi, mean+reach); !(lo < hi) {
		return 0
	}
	weighted := func(y float64) float64 { return p.at(y) * numeric.PDF((y-mean)/deviation) / deviation }
	edges := numeric.Edges(lo, hi, numeric.Even(lo, hi, int(math.Ceil((hi-lo)/(3*deviation)))), p.knots)
	for i := 1; i < len(edges); i++ {
		sum += p.rule.Sum(weighted, edges[i-1], edges[i])
	}
	return sum
}
