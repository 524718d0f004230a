package crosscheck

import (
	"math"
	"strconv"

	"github.com/corridor/corridor/internal/testkit/reference"
)

func (d *draft) setHorizon(horizon float64) {
	d.problem.Horizon = horizon
	d.span = horizon
}

func (d *draft) shortHorizon() {
	d.setHorizon(pick(d, 0.02, 0.02, 0.05, 0.1))
}

func (d *draft) longHorizon() {
	d.setHorizon(pick(d, 30.0, 30, 40, 60, 100))
}

func (d *draft) endlessHorizon() {
	d.span = pick(d, 1.0, 2, 4)
	d.problem.Horizon = math.Inf(1)
	d.problem.Settled = d.span
}

// confined reports whether every path of an endless problem is soon knocked, so that it needs no discount.
func (d *draft) confined() bool {
	mayLinger := d.has(window, stepped, mirror, datedMirror, driftInX, roughDrift)
	return d.has(bothSides) && d.has(walls, every) && !mayLinger
}

// drawRate returns an interest rate or a dividend yield. With no horizon it keeps the value finite.
func (d *draft) drawRate() float64 {
	switch {
	case d.has(endless) && d.confined() && d.chance(0.5):
		return pick(d, 0, round(-0.004/d.span))
	case d.has(endless) && (d.has(every) || d.has(levyModels...)):
		// The reference marches such a problem period by period.
		return d.uniform(0.2, 0.4)
	case d.has(endless):
		return d.uniform(0.03, 0.15)
	case d.chance(0.2):
		return 0
	case d.has(long):
		return d.uniform(-0.015, 0.1)
	}
	return d.uniform(-0.04, 0.12)
}

// widestPriceSpread keeps the levels of a price within a sensible range over a long horizon.
const widestPriceSpread = 0.6

// price begins a geometric model whose log has the given vol, jumps included.
func (d *draft) price(totalVol float64) {
	d.problem.Geometric = true
	d.problem.Start = 100
	d.watched = d.problem.Start
	d.spread = min(totalVol*math.Sqrt(d.span), widestPriceSpread)
	d.rate = constant(d.drawRate())
	d.dividend = constant(d.drawRate())
}

func (d *draft) drawPriceVol() float64 {
	switch {
	case d.chance(0.15):
		return d.uniform(0.04, 0.1)
	case d.chance(0.15) && !d.has(long):
		return d.uniform(0.6, 1.2)
	}
	return d.uniform(0.1, 0.45)
}

// pricedModel begins a model with a rate and a dividend, whose jumps have the given variance in a unit of time.
func (d *draft) pricedModel(name string, vol, jumpVariance float64) {
	d.set("model", strconv.Quote(name))
	d.priced = true
	if vol > 0 {
		d.vol = constant(vol)
	}
	d.price(math.Sqrt(vol*vol + jumpVariance))
}

// arithmetic begins a model on the whole line.
func (d *draft) arithmetic() {
	vol := d.logUniform(0.1, 5)
	d.vol = constant(vol)
	d.spread = vol * math.Sqrt(d.span)
	d.problem.Start = pick(d, 0.0, 0, 1, -2, 10)
	if d.has(cashDividends) {
		d.problem.Start = round(d.spread * d.uniform(0.5, 5))
	}
	d.watched = d.problem.Start
	d.drift = constant(round(pick(d, 0.0, 1, 1, 2) * d.uniform(-1, 1) * d.spread / d.span))
	if d.has(endless) || d.has(american, bermudan) && d.chance(0.5) {
		d.potential = constant(d.drawRate())
	}
}

func (d *draft) brownian() {
	d.set("model", `"brownian"`)
	d.arithmetic()
}

func (d *draft) gbm() {
	d.pricedModel(gbm, d.drawPriceVol(), 0)
}

// diffusion draws a process on the whole line, or a price whose drift and vol are multiples of x.
func (d *draft) diffusion() {
	d.set("model", `"diffusion"`)
	if d.chance(0.6) {
		d.arithmetic()
		return
	}
	vol := d.drawPriceVol()
	d.vol = constant(vol)
	d.price(vol)
	d.potential = d.rate
	d.drift = constant(round(d.rate.f.At(0, 0) - d.dividend.f.At(0, 0)))
}

// drawJumpRate adds the rate of the jumps, of which a path has at most about ten.
func (d *draft) drawJumpRate() float64 {
	most := min(4, 10/d.span)
	if d.has(endless) {
		most = 1
	}
	return d.parameter("jump_rate", most/10, most)
}

func (d *draft) merton() {
	jumps := reference.Merton{
		Rate: d.drawJumpRate(),
		Mean: d.parameter("jump_mean", -0.15, 0.08),
		Vol:  d.parameter("jump_vol", 0.05, 0.25),
	}
	d.problem.Jumps = jumps
	d.pricedModel(merton, d.uniform(0.1, 0.4), jumps.Rate*jumps.Vol*jumps.Vol)
}

func (d *draft) kou() {
	jumps := reference.Kou{
		Rate:     d.drawJumpRate(),
		Up:       d.parameter("jump_up", 0.1, 0.7),
		UpMean:   d.parameter("jump_up_mean", 0.02, 0.12),
		DownMean: d.parameter("jump_down_mean", 0.03, 0.18),
	}
	d.problem.Jumps = jumps
	d.pricedModel(kou, d.uniform(0.1, 0.4), jumps.Rate*jumps.DownMean*jumps.DownMean)
}

// drawLevyVol returns the vol of a model with infinitely many jumps, which is 0 with the given chance.
func (d *draft) drawLevyVol(none float64) float64 {
	if d.chance(none) {
		return 0
	}
	return d.uniform(0.05, 0.25)
}

func (d *draft) nig() {
	alpha := d.parameter("nig_alpha", 9, 20)
	beta := d.parameter("nig_beta", -5, 1)
	delta := d.parameter("nig_delta", 0.2, 0.8)
	d.problem.Levy = reference.NIG(alpha, beta, delta)
	d.pricedModel(nig, d.drawLevyVol(0.6), delta/alpha)
}

func (d *draft) cgmy() {
	y := pick(d, d.uniform(0.5, 0.9), d.uniform(1.1, 1.6))
	g := d.parameter("cgmy_g", 4, 10)
	m := d.parameter("cgmy_m", 6, 15)
	// The variance of the jumps is drawn, and C follows from it.
	variance := d.uniform(0.02, 0.12)
	c := round(variance / (math.Gamma(2-y) * (math.Pow(g, y-2) + math.Pow(m, y-2))))
	d.set("cgmy_c", number(c))
	d.set("cgmy_y", number(y))
	d.problem.Levy = reference.CGMY(c, g, m, y)
	d.pricedModel(cgmy, d.drawLevyVol(0.6), variance)
}

// varianceGamma has a vol unless its steps are long. A short step is otherwise a spike, which no grid resolves.
func (d *draft) varianceGamma() {
	sigma := d.parameter("vg_sigma", 0.1, 0.3)
	nu := d.parameter("vg_nu", 0.04, 0.25)
	theta := d.parameter("vg_theta", -0.25, 0.05)
	d.problem.Levy = reference.VarianceGamma(sigma, nu, theta)
	longSteps := d.span > 20*nu
	d.pricedModel(varianceGamma, d.drawLevyVol(0.7*indicator(longSteps)), sigma*sigma+nu*theta*theta)
}

// driftInX adds a pull toward a state near the start.
func (d *draft) driftInX() {
	pull := d.rising()
	if !d.problem.Geometric && d.chance(0.6) {
		pull = d.score()
	}
	d.drift = d.drift.plus(pull.scaled(-d.uniform(0.3, 2.5) * d.spread / d.span))
}

// roughDrift adds a drift with a jump or a kink. For a price it is negative, which keeps an endless value finite.
func (d *draft) roughDrift() {
	size := -d.uniform(0.3, 1.5) * d.spread / d.span
	if !d.problem.Geometric {
		size *= d.sign()
	}
	d.drift = d.drift.plus(pick(d, d.step(), d.kinked()).scaled(size))
}

func (d *draft) volInX() {
	d.vol = d.vol.times(d.wobble(pick(d, d.smoothInState(), d.smoothInState(), d.kinked())))
}

// coefficientsInT lets the vol, or the drift or rate, or both vary with time.
func (d *draft) coefficientsInT() {
	if d.vol.isSet() && !d.has(trigger) && d.chance(0.7) {
		d.vol = d.vol.times(d.wobble(d.inTime()))
		if d.chance(0.5) {
			return
		}
	}
	if d.priced {
		// The rate ends on the value that was drawn, which keeps an endless value finite.
		last := d.rate.f.At(0, 0)
		first := round(last + d.sign()*d.uniform(0.01, 0.08))
		d.rate = d.ramp(first, last)
		return
	}
	change := d.sign() * d.uniform(0.3, 1.5) * d.spread / d.span
	if d.problem.Geometric && d.has(endless) {
		change = 0.02 * d.sign()
	}
	d.drift = d.drift.plus(d.inTime().scaled(change))
}

// finishModel writes the coefficients and the potential.
func (d *draft) finishModel() {
	p := &d.problem
	p.Vol = d.vol.f
	p.Potential = d.write("potential", d.potential)
	switch {
	case d.priced:
		d.write("vol", d.vol)
		rate := d.write("rate", d.rate)
		p.Drift = rate.Minus(d.write("dividend", d.dividend))
		p.Potential = p.Potential.Plus(rate)
	case p.Geometric:
		d.write("vol", identity().times(d.vol))
		d.write("drift", identity().times(d.drift))
		p.Drift = d.drift.f
	default:
		d.write("vol", d.vol)
		p.Drift = d.write("drift", d.drift)
	}
}

func (d *draft) trigger() {
	vol := d.vol.f.At(0, 0)
	d.watched = d.parameter("trigger_start", 40, 160)
	d.problem.Trigger = &reference.Trigger{
		Start:       d.watched,
		Vol:         d.parameter("trigger_vol", 0.7*vol, 1.3*vol),
		Drift:       d.rate.f.Minus(d.write("trigger_dividend", constant(d.drawRate()))),
		Correlation: d.parameter("correlation", -0.9, 0.9),
	}
}

func (d *draft) randomStart() {
	starts := reference.Interval{From: d.state(-0.8, -0.05), To: d.state(0.05, 0.8)}
	d.set("start", list(starts.From, starts.To))
	d.problem.RandomStart = &reference.RandomStart{Interval: starts, Density: reference.Const(1)}
}

func (d *draft) startDensity() {
	d.randomStart()
	shape := pick(d, d.smoothInState(), d.kinked(), d.step())
	d.problem.RandomStart.Density = d.write("start_density", constant(1).plus(shape.scaled(d.uniform(0.4, 0.95))))
}
