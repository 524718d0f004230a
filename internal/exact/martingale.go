package exact

import "math"

// heatMartingale prescribes a positive solution of the heat equation on a chart (Widder 1944), so that the potential
// depends on t at most and every scheme can take the problem.
func heatMartingale(d *draft) {
	c := d.chart(false)
	z, left := div(c.motion, num(c.deviation())), sub(one, div(c.clock, num(c.time(d.horizon))))
	tilted := func(k float64) *expr { return exp(add(scaled(k, z), scaled(k*k/2, left))) }
	var heat *expr
	switch k := d.between(0.4, 1.5); {
	case d.twist("steep payoff"):
		heat = tilted(d.sign() * d.between(3, 8))
	case d.chance(0.35):
		heat = add(tilted(k), scaled(d.between(0, 2), tilted(-d.between(0.2, 1.2))))
	case d.chance(0.5):
		heat = add(pow(sub(z, num(d.between(-1, 1))), 2), left, num(k))
	default:
		heat = affine(1.2, 1, mul(cos(affine(d.between(0, 6), 2*k, z)), exp(scaled(-2*k*k, left))))
	}
	spread := short(c.startDeviation())
	in := domain{func(z *expr) *expr { return c.place.with(zero, scaled(spread, z)) }, [2]float64{-inf, inf}}
	d.prescribe(mul(heat, exp(sub(c.discount, num(c.discount.at(d.horizon, 0))))), d.enclose(in, 0.03))
}

// startDeviation is the smaller of the deviations of w, and of x in the units that w has at time 0.
func (c chart) startDeviation() float64 {
	stretch := c.place.by(varX)
	return c.deviation() * min(1, stretch.at(c.horizon, 0)/stretch.at(0, 0))
}

// moments prescribes the martingales that are known for processes with no Gaussian chart.
func moments(d *draft) {
	switch d.IntN(6) {
	case 0:
		d.jacobiMoment()
	case 1:
		d.wrightFisher()
	case 2:
		m, start := d.squareRoot()
		spread := m.vol * math.Sqrt(start*d.horizon)
		d.begin("diffusion", start, spread)
		d.prescribe(d.revertingMean(m.speed, m.centre, steady), d.enclose(positiveDomain(start, spread), 0.1))
	case 3:
		start := short(d.between(0.4, 3) * math.Sqrt(d.horizon))
		d.begin("diffusion", start, min(start, math.Sqrt(d.horizon)))
		square := add(pow(varX, 2), scaled(d.besselDimension(), sub(num(d.horizon), varT)))
		d.prescribe(square, d.enclose(positiveDomain(start, math.Sqrt(d.horizon)), 0.1))
	case 4:
		d.skewedPrice()
	default:
		d.hiddenReversion()
	}
}

// revertingMean is the mean at the horizon under the drift speed·p(t)·(centre − x), whatever the vol.
func (d *draft) revertingMean(speed, centre float64, p profile) *expr {
	decay := exp(scaled(speed, sub(p.integral, num(p.integral.at(d.horizon, 0)))))
	return add(mul(varX, decay), scaled(centre, sub(one, decay)))
}

// hiddenReversion has a drift whose changes in t do not show at the start.
func (d *draft) hiddenReversion() {
	speed, vol, p := d.perHorizon(0.3, 2), d.between(0.5, 1.5), d.profile()
	spread := vol * math.Sqrt(d.horizon)
	d.begin("diffusion", 0, spread)
	d.set("drift", mul(scaled(-speed, p.rate), varX))
	d.keys["vol"] = vol
	e := d.enclose(lineDomain(0, spread), 0)
	d.prescribe(add(d.revertingMean(speed, 0, p), num(short(3*spread))), e)
	d.allowCancellation(3 * spread)
}

// allowCancellation widens the uncertainty of a solution that is a sum of terms of the given size, of either sign.
func (d *draft) allowCancellation(size float64) {
	solution := d.solution
	d.solution = func(t, x float64) Truth { return solution(t, x).plus(Truth{Uncertainty: 32 * epsilon * size}) }
}

// skewedPrice is a price with a bounded local vol, and so a true martingale. The skew vanishes at the start.
func (d *draft) skewedPrice() {
	const start = 100
	vol, skew := d.between(0.15, 0.4), num(d.between(-0.5, 0.5))
	if d.chance(0.4) {
		p := d.profile()
		if p == steady {
			p = d.step()
		}
		skew = mul(skew, tanh(p.rate))
	}
	spread := start * vol * math.Sqrt(d.horizon)
	d.begin("diffusion", start, min(spread, start))
	d.set("vol", mul(scaled(vol, varX), add(one, mul(skew, tanh(scaled(2, log(div(varX, num(start)))))))))
	in := positiveDomain(start, spread)
	in.edges[lowerSide] = -inf // the formula for the vol has no value at 0
	d.prescribe(varX, d.enclose(in, 0.4))
}

// beginOnUnitInterval sets the vol of Wright and Fisher, √(variance·x·(1 − x)).
func (d *draft) beginOnUnitInterval() (variance float64, in domain) {
	variance, start := d.perHorizon(0.1, 1.5), d.between(0.15, 0.85)
	if d.twist("long horizon") {
		variance = d.perHorizon(5, 50)
	}
	if d.twist("start near 0") {
		start = d.logBetween(1e-3, 0.05)
	}
	spread := math.Sqrt(variance * start * (1 - start) * d.horizon)
	d.begin("diffusion", start, min(spread, start, 1-start))
	d.set("vol", sqrt(mul(scaled(variance, varX), sub(one, varX))))
	return variance, unitDomain(start, spread)
}

// jacobiMoment prescribes the second moment, which solves a triangular system (Karlin and Taylor 1981).
func (d *draft) jacobiMoment() {
	variance, in := d.beginOnUnitInterval()
	speed, centre := short(variance*d.between(1.7, 5)), d.between(0.3, 0.7)
	if d.twist("Feller's condition fails") {
		speed = short(variance * d.between(0.1, 1))
	}
	d.set("drift", scaled(speed, sub(num(centre), varX)))
	feed, fast := 2*speed*centre+variance, 2*speed+variance
	decay := func(rate float64) *expr { return exp(scaled(rate, sub(varT, num(d.horizon)))) }
	d.prescribe(add(mul(pow(varX, 2), decay(fast)), scaled(feed*centre/fast, sub(one, decay(fast))),
		mul(scaled(feed/(fast-speed), sub(varX, num(centre))), sub(decay(speed), decay(fast)))), d.enclose(in, 0.5))
	d.allowCancellation(1)
}

// wrightFisher prescribes the chance of fixation (Kimura 1962) or, without selection, the decay of heterozygosity.
func (d *draft) wrightFisher() {
	variance, in := d.beginOnUnitInterval()
	mixed := mul(varX, sub(one, varX))
	v := add(mul(mixed, exp(scaled(variance, sub(varT, num(d.horizon))))), scaled(d.between(0, 0.3), varX))
	if d.chance(0.5) {
		selection := short(d.sign() * d.between(0.3, 3) * variance)
		d.set("drift", scaled(selection, mixed))
		k := -2 * selection / variance
		v = div(sub(exp(scaled(k, varX)), one), num(math.Expm1(k)))
	}
	d.prescribe(v, d.enclose(in, 0.4))
	d.allowCancellation(1)
}
