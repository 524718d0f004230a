// Package terminal integrates a payoff against normal laws and densities below them,
// for the methods that need no grid.
package terminal

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Reach is how many standard deviations on each side New examines.
const Reach = 14

// Interval is the open interval outside which a payoff counts as zero.
type Interval struct{ Lo, Hi float64 }

// Everywhere returns the whole line.
func Everywhere() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// Payoff is a payoff as a function of a normally distributed coordinate y.
type Payoff struct {
	// Breaks are its kinks and jumps in y.
	Breaks  []float64
	support Interval
	knots   []float64
	at      func(y float64) float64
	growth  float64 // of log|payoff| per unit of y, far out
	rule    numeric.Rule
	fault.Latch
}

// New examines f(state(y)) for y around centre. Afterwards Err reports a bad value.
func New(f fn.Func, state func(y float64) float64, centre, deviation float64, support Interval) *Payoff {
	p := &Payoff{support: support, rule: numeric.Gauss(16)}
	p.at = func(y float64) float64 {
		x := state(y)
		return p.Check("payoff", f.At(0, x), math.NaN(), x)
	}
	reach := Reach * deviation
	size := func(y float64) float64 {
		if y <= support.Lo || y >= support.Hi {
			return 1
		}
		return max(1, math.Abs(p.at(y)))
	}
	for _, side := range [2]float64{-1, 1} {
		for _, far := range [2]float64{reach / 2, reach} {
			p.growth = max(p.growth, math.Log(size(centre+side*far)/size(centre+side*far/2))/(far/2))
		}
	}
	reach += p.growth * deviation * deviation
	shape := f.ScanX(0, state, max(centre-reach, support.Lo), min(centre+reach, support.Hi))
	if shape.Irregular {
		p.Fail(fault.Invalid("payoff", "is too irregular to integrate; simplify it"))
	}
	p.Breaks, p.knots = shape.Breaks, shape.Knots
	return p
}

// Range returns the part of the support on which the payoff times a normal density
// can matter. It is empty if lo ≥ hi.
func (p *Payoff) Range(mean, deviation float64) (lo, hi float64) {
	reach := deviation * (9 + p.growth*deviation)
	return max(p.support.Lo, mean-reach), min(p.support.Hi, mean+reach)
}

func (p *Payoff) panels(mean, deviation float64, extra []float64) []float64 {
	lo, hi := p.Range(mean, deviation)
	if !(lo < hi) {
		return nil
	}
	return numeric.Edges(lo, hi, numeric.Even(lo, hi, int(math.Ceil(min((hi-lo)/(3*deviation), 1e3)))), p.knots, extra)
}

// Mean returns the expectation of the payoff when y is normal, by a fixed rule.
func (p *Payoff) Mean(mean, deviation float64) (sum float64) {
	if deviation == 0 && mean > p.support.Lo && mean < p.support.Hi {
		return p.at(mean)
	}
	weighted := func(y float64) float64 { return p.at(y) * numeric.PDF((y-mean)/deviation) / deviation }
	edges := p.panels(mean, deviation, nil)
	for i := 1; i < len(edges); i++ {
		sum += p.rule.Sum(weighted, edges[i-1], edges[i])
	}
	return sum
}

// Weighted returns the expectation of the payoff times a weight in [0, 1], with an
// error estimate that includes the tails left out. The weight may change fast near the
// given points.
func (p *Payoff) Weighted(weight func(y float64) float64, points []float64, mean, deviation, tol float64) (value, estimate float64) {
	// In standard deviations from the mean, the nodes keep their digits when it is huge.
	weighted := func(z float64) float64 {
		y := mean + deviation*z
		return p.at(y) * numeric.PDF(z) * weight(y)
	}
	edges := p.panels(mean, deviation, points)
	if edges == nil {
		return 0, 1e-18
	}
	cutBelow, cutAbove := edges[0] > p.support.Lo, edges[len(edges)-1] < p.support.Hi
	for i, y := range edges {
		edges[i] = (y - mean) / deviation
	}
	value, estimate = numeric.Integrate(weighted, edges, tol)
	if cutBelow {
		estimate += math.Abs(weighted(edges[0]))
	}
	if cutAbove {
		estimate += math.Abs(weighted(edges[len(edges)-1]))
	}
	return value, estimate
}
