// Package closed values the standard contracts by formula, with their Greeks: a payoff made of
// straight lines, under constant coefficients, between constant boundaries. It sums the images of
// Anderson (1960), and declines where that would lose digits.
package closed

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/dual"
	"github.com/corridor/corridor/internal/terminal"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// Figures are a value and its Greeks.
type Figures struct{ Value, Delta, Gamma, Vega, Rho, Theta float64 }

// Solve returns the figures of a valid problem with a bound on the error of each. It reports false if the
// problem is no standard contract, or if the value would miss the tolerance or lose more than five digits.
func Solve(p corridor.Problem, tol float64) (figures, errors Figures, ok bool) {
	var tally terminal.Tally
	figures, errors, ok = sum(&p, &tally)
	return figures, errors, ok && tally.Keeps(min(max(tol/100, 2e-13), 1e-11))
}

// Bounded is [Solve] for a caller that judges the errors itself.
func Bounded(p corridor.Problem) (figures, errors Figures, ok bool) {
	return sum(&p, new(terminal.Tally))
}

func sum(p *corridor.Problem, tally *terminal.Tally) (figures, errors Figures, ok bool) {
	c, ok := newContract(p)
	if !ok {
		return figures, errors, false
	}
	lines, ok := p.Payoff.Or(1).Lines(0)
	if !ok {
		return figures, errors, false
	}
	if p.KnockIn {
		c.addKnockIn(tally, lines, p.Rebate.At(0, 0))
	} else {
		c.addPayoff(tally, lines, c.lower, c.upper, 1, whole|images)
		onLower, onUpper := p.Rebates()
		ok = c.addRebate(tally, onLower.At(0, 0), onUpper.At(0, 0))
	}
	return c.figures(tally.Sum, -1), c.figures(tally.Error, 1), ok
}

// contract is a problem in terms of a standard normal z that drives the state to the horizon. Its
// numbers vary with the start or its logarithm, with the vol, and with the rate.
type contract struct {
	terminal.Axis
	horizon           float64
	shift, drift      dual.Number // of the state or its logarithm: at the start, and up to the horizon
	logDiscount       dual.Number
	inverse           dual.Number // of Scale
	below, above      dual.Number // the distances of the boundaries from the start
	lower, upper      dual.Number // their z at the horizon
	bounded, twoSided bool
}

func newContract(p *corridor.Problem) (c contract, ok bool) {
	d := p.Model.Dynamics()
	if p.Features().Require(kernel.Walls|kernel.WallRebates) != nil {
		return c, false
	}
	for _, f := range [...]*fn.Func{&d.Drift, &d.Vol, &d.Rate, &d.Dividend, &p.Lower, &p.Upper, &p.Potential, &p.Rebate, &p.RebateLower, &p.RebateUpper} {
		if f.ReadsT() {
			return c, false
		}
	}
	vol, rate := dual.Number{Value: d.Vol.At(0, 0), Y: 1}, dual.Number{Value: d.Rate.At(0, 0), Z: 1}
	c = contract{horizon: p.Horizon, shift: dual.Number{X: 1}, drift: dual.Const(d.Drift.At(0, 0) * p.Horizon)}
	c.Geometric, c.Start, c.Scale = process.Geometric(p.Model), p.Start, vol.Scale(math.Sqrt(p.Horizon))
	size := math.Abs(c.drift.Value)
	if c.Origin = c.shift.Add(c.drift).Add(dual.Const(p.Start)); c.Geometric {
		c.drift = rate.Sub(dual.Const(d.Dividend.At(0, 0))).Sub(vol.Mul(vol).Scale(0.5)).Scale(p.Horizon)
		c.Origin, size = c.shift.Add(c.drift), math.Abs(c.drift.Value)+c.Scale.Value*c.Scale.Value
	}
	c.inverse, c.logDiscount = c.Scale.Inverse(), rate.Add(dual.Const(p.Potential.At(0, 0))).Scale(-p.Horizon)
	c.Grain = 2 * terminal.Epsilon * size * c.inverse.Value
	lower, upper := p.Boundaries(0)
	c.below, c.above, c.lower, c.upper = c.distance(lower).Scale(-1), c.distance(upper), c.score(lower), c.score(upper)
	c.bounded, c.twoSided = !math.IsInf(min(c.below.Value, c.above.Value), 0), !math.IsInf(max(c.below.Value, c.above.Value), 0)
	// In a corridor narrower than a standard deviation, the images cancel.
	return c, vol.Value > 0 && c.below.Value > 0 && c.above.Value > 0 && c.below.Value+c.above.Value > 0.7
}

// distance returns how many standard deviations a state lies above the start.
func (c *contract) distance(x float64) dual.Number {
	gap := x - c.Start
	switch {
	case c.Geometric && x <= 0:
		gap = math.Inf(-1)
	case c.Geometric && x > c.Start/2:
		gap = math.Log1p(gap / c.Start)
	case c.Geometric:
		gap = math.Log(x / c.Start)
	}
	if math.IsInf(gap, 0) {
		return dual.Const(gap)
	}
	return dual.Const(gap).Sub(c.shift).Mul(c.inverse)
}

// score returns the z at which the process ends at x.
func (c *contract) score(x float64) dual.Number { return c.distance(x).Sub(c.drift.Mul(c.inverse)) }

// The parts of the density of the paths that survive.
const (
	whole  = 1 << iota // the density of all paths
	images             // minus that of the paths which touch
)

// addPayoff adds the payoff between two scores, against the chosen parts of the density.
func (c *contract) addPayoff(tally *terminal.Tally, lines []fn.Line, from, to dual.Number, sign float64, parts int) {
	for i, line := range lines {
		if line.Level == 0 && line.Slope == 0 {
			continue
		}
		lo, hi := c.score(line.Lo), c.score(line.Hi)
		if lo.Value < from.Value {
			lo = from
		}
		if hi.Value > to.Value {
			hi = to
		}
		if !(lo.Value < hi.Value) {
			continue
		}
		axis := c.Axis
		if len(lines) > 1 {
			// Where two lines meet is known only to the rounding of x.
			axis.Grain += terminal.Epsilon * c.inverse.Value * c.stateSize(lines[max(i-1, 0)].Hi)
		}
		// Each image starts from a reflection of the start, and is weighed by the drift that it misses.
		add := func(sign float64, start dual.Number) {
			exponent := start.Mul(c.drift).Mul(c.inverse)
			doubt := 2*math.Abs(c.logDiscount.Value) + 6*math.Abs(exponent.Value) + math.Abs(start.Value)*c.Grain/terminal.Epsilon
			tally.AddLine(line, &axis, lo, hi, terminal.Bell{Sign: sign, Offset: c.logDiscount.Add(exponent), Mean: start, Doubt: doubt})
		}
		if parts&whole != 0 {
			add(sign, dual.Number{})
		}
		if parts&images != 0 && c.bounded {
			c.reflect(func(s float64, start dual.Number) { add(sign*s, start) })
		}
	}
}

func (c *contract) stateSize(x float64) float64 {
	if c.Geometric {
		return 1
	}
	return math.Abs(x)
}

// reflect visits the images of the start, until they are below e⁻⁴⁵ of the first ones everywhere inside.
func (c *contract) reflect(visit func(sign float64, start dual.Number)) {
	if !c.twoSided {
		if math.IsInf(c.above.Value, 0) {
			visit(-1, c.below.Scale(-2))
		} else {
			visit(-1, c.above.Scale(2))
		}
		return
	}
	period := c.below.Add(c.above).Scale(2)
	for k := 0.0; k*k*period.Value*period.Value < 90; k++ {
		visit(-1, c.above.Scale(2).Add(period.Scale(k)))
		visit(-1, c.below.Scale(-2).Sub(period.Scale(k)))
		visit(1, period.Scale(k+1))
		visit(1, period.Scale(-k-1))
	}
}

// addKnockIn counts the paths that end outside, and those that touch and end inside, so that
// nothing cancels however rare they are.
func (c *contract) addKnockIn(tally *terminal.Tally, lines []fn.Line, rebate float64) {
	c.addPayoff(tally, lines, dual.Const(math.Inf(-1)), c.lower, 1, whole)
	c.addPayoff(tally, lines, c.upper, dual.Const(math.Inf(1)), 1, whole)
	c.addPayoff(tally, lines, c.lower, c.upper, -1, images)
	c.addPayoff(tally, []fn.Line{{Lo: math.Inf(-1), Hi: math.Inf(1), Level: rebate}}, c.lower, c.upper, 1, whole|images)
}

// addRebate adds what is paid on touching a single boundary (Reiner and Rubinstein 1991).
func (c *contract) addRebate(tally *terminal.Tally, onLower, onUpper float64) bool {
	level, speed, rebate := c.above, c.drift.Mul(c.inverse), onUpper
	if math.IsInf(level.Value, 0) {
		level, speed, rebate = c.below, speed.Scale(-1), onLower
	}
	if !c.bounded || rebate == 0 && (onLower == 0 || !c.twoSided) {
		return true
	}
	square := speed.Mul(speed).Sub(c.logDiscount.Scale(2))
	if c.twoSided || !(square.Value > 1e-4) {
		return false
	}
	for _, root := range [2]dual.Number{square.Sqrt(), square.Sqrt().Scale(-1)} {
		// The root is rounded in proportion to the terms under it.
		spread := (speed.Value*speed.Value + math.Abs(c.logDiscount.Value)) / math.Abs(root.Value)
		doubt := (level.Value + 1) * (6*math.Abs(speed.Value) + 6*spread + c.Grain/terminal.Epsilon)
		bell := terminal.Bell{Sign: 1, Offset: level.Mul(speed.Sub(root)), Mean: root, Doubt: doubt}
		tally.AddLine(fn.Line{Level: rebate}, &c.Axis, level, dual.Const(math.Inf(1)), bell)
	}
	return true
}

// figures converts derivatives to the problem's own variables, with a sign of −1, or their errors, with +1.
func (c *contract) figures(v dual.Number, sign float64) Figures {
	f := Figures{Value: v.Value, Delta: v.X, Gamma: v.XX, Vega: v.Y, Rho: v.Z}
	weights := [3]float64{c.logDiscount.Value, c.drift.Value, c.Scale.Value * c.Scale.Value / 2}
	for i, part := range [3]float64{v.Value, v.X, v.XX} {
		if sign > 0 {
			weights[i] = math.Abs(weights[i])
		}
		f.Theta += sign * weights[i] * part / c.horizon
	}
	if c.Geometric {
		f.Delta, f.Gamma = v.X/c.Start, (v.XX+sign*v.X)/(c.Start*c.Start)
	}
	return f
}
