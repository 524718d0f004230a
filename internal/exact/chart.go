package exact

import "math"

// chart writes a process as a function of t and of a standard Brownian motion w, which starts at 0 and runs on a clock.
type chart struct {
	horizon  float64
	place    *expr // x, with w in the place of x
	motion   *expr // w at (t, x)
	clock    *expr
	discount *expr // the integral of the rate and of any potential in t
	// straight says that a boundary level in x is a line in w and the clock, whatever the vol.
	straight bool
	// withVol is the chart after a parallel shift of the vol, or nil.
	withVol func(shift float64) chart
}

func (c chart) toMotion(t, x float64) float64 { return c.motion.at(t, x) }
func (c chart) time(t float64) float64        { return c.clock.at(t, 0) }
func (c chart) deviation() float64            { return math.Sqrt(c.time(c.horizon)) }
func (c chart) level(z float64) float64       { return c.place.at(c.horizon, z*c.deviation()) }

func (c chart) discounting(from, to float64) float64 {
	return math.Exp(c.discount.at(from, 0) - c.discount.at(to, 0))
}

// inSpace turns a density in w into one in x.
func (c chart) inSpace(density Truth, t, x float64) Truth {
	return density.times(c.motion.by(varX).at(t, x)).blurred(1e-11)
}

// terminal returns the claim as a function of w at the horizon, with its kinks.
func (c chart) terminal(payoff claim) (f func(w float64) float64, kinks []float64) {
	for _, x := range payoff.kinks() {
		kinks = append(kinks, c.toMotion(c.horizon, x))
	}
	formula := payoff.formula.with(varT, c.place.with(num(c.horizon), varX))
	return func(w float64) float64 { return formula.at(0, w) }, kinks
}

// clockBlur is the relative error of a value that comes from the rounding of the time left on the clock.
func (c chart) clockBlur(t float64) float64 {
	return 64 * epsilon * c.time(c.horizon) / (c.time(c.horizon) - c.time(t))
}

// chart draws a Gaussian or lognormal process. A wild one may have an extreme variance or mean reversion.
func (d *draft) chart(wild bool) chart {
	var c chart
	switch kind := d.IntN(20); {
	case kind < 7:
		c = d.brownian()
	case kind < 14:
		c = d.geometric(wild)
	case kind < 18:
		c = d.ornsteinUhlenbeck(wild)
	default:
		c = d.shiftedLognormal(wild)
	}
	return c.discounted(d.hazard())
}

func (c chart) discounted(integral *expr) chart {
	c.discount = add(c.discount, integral)
	if inner := c.withVol; inner != nil {
		c.withVol = func(shift float64) chart { return inner(shift).discounted(integral) }
	}
	return c
}

// shiftable builds the chart for a vol, and lets that vol shift if it is constant.
func (d *draft) shiftable(vol float64, pace profile, forVol func(vol float64) chart) chart {
	c := forVol(vol)
	if pace == steady {
		d.volSize, c.withVol = vol, func(shift float64) chart { return forVol(vol + shift) }
	}
	return c
}

func (d *draft) brownian() chart {
	vol, start := d.between(0.4, 2), d.zeroOr(d.between(-2, 2))
	if d.twist("odd vol") {
		vol = d.logBetween(1e-3, 1e3)
	}
	drift := short(float64(min(d.IntN(4), 1)) * d.between(-1.2, 1.2) * vol / math.Sqrt(d.horizon))
	if d.twist("strong drift") {
		drift = short(d.sign() * d.between(3, 12) * vol / math.Sqrt(d.horizon))
	}
	push, pace := d.profile(), d.profile()
	d.begin("brownian", start, vol*math.Sqrt(d.horizon))
	d.set("drift", scaled(drift, push.rate))
	d.set("vol", scaled(vol, sqrt(pace.rate)))
	mean := affine(start, drift, push.integral)
	return d.shiftable(vol, pace, func(vol float64) chart {
		return chart{horizon: d.horizon, place: add(mean, varX), motion: sub(varX, mean), discount: zero,
			clock: scaled(vol*vol, pace.integral), straight: push == steady && pace == steady}
	})
}

func (d *draft) lognormalVol(wild bool) float64 {
	switch {
	case wild && d.twist("huge variance"):
		return short(d.logBetween(2, 12) / math.Sqrt(d.horizon))
	case d.twist("small vol"):
		return d.logBetween(0.005, 0.05)
	}
	return d.between(0.1, 0.6)
}

func (d *draft) geometric(wild bool) chart {
	vol, start := d.lognormalVol(wild), [...]float64{100, 100, 1, 37.5}[d.IntN(4)]
	rate, dividend := d.between(-0.02, 0.1), d.zeroOr(d.between(0, 0.06))
	term, pace := d.profile(), d.profile()
	d.begin("gbm", start, start*min(1, vol*math.Sqrt(d.horizon)))
	d.set("rate", scaled(rate, term.rate))
	d.set("dividend", num(dividend))
	d.set("vol", scaled(vol, sqrt(pace.rate)))
	return d.shiftable(vol, pace, func(vol float64) chart {
		return lognormalChart(d.horizon, start, 0, scaled(rate, term.integral), dividend, scaled(vol*vol, pace.integral),
			term == steady && pace == steady)
	})
}

// lognormalChart is the chart on which x + shift is a geometric Brownian motion.
func lognormalChart(horizon, start, shift float64, interest *expr, dividend float64, clock *expr, straight bool) chart {
	mean := sub(interest, add(scaled(dividend, varT), scaled(0.5, clock)))
	return chart{horizon: horizon, clock: clock, discount: interest, straight: straight,
		place:  sub(scaled(start+shift, exp(add(mean, varX))), num(shift)),
		motion: sub(log(div(add(varX, num(shift)), num(start+shift))), mean)}
}

func (d *draft) shiftedLognormal(wild bool) chart {
	vol, shift := min(d.lognormalVol(wild), 3/math.Sqrt(d.horizon)), d.between(-2, 2)
	start := short(d.between(0.5, 3) - shift)
	d.begin("diffusion", start, (start+shift)*min(1, vol*math.Sqrt(d.horizon)))
	d.set("vol", scaled(vol, add(varX, num(shift))))
	return lognormalChart(d.horizon, start, shift, zero, 0, scaled(vol*vol, varT), true)
}

// ornsteinUhlenbeck uses the time change of Doob (1942), which holds for either sign of the reversion.
func (d *draft) ornsteinUhlenbeck(wild bool) chart {
	vol, speed, centre := d.between(0.4, 1.5), d.perHorizon(0.2, 2), d.between(-1, 1)
	switch {
	case d.twist("unstable drift"):
		speed = -d.perHorizon(0.5, 4)
	case wild && d.twist("fast reversion"):
		speed = d.perHorizon(5, 40)
	}
	start, pace := centre, d.profile()
	if d.chance(0.7) {
		start = short(centre + d.between(-1.5, 1.5)*vol*math.Sqrt(d.horizon))
	}
	d.begin("diffusion", start, vol*math.Sqrt(min(d.horizon, 1/math.Abs(speed))))
	d.set("drift", mul(scaled(speed, pace.rate), sub(num(centre), varX)))
	d.set("vol", scaled(vol, sqrt(pace.rate)))
	growth := exp(scaled(speed, pace.integral))
	return d.shiftable(vol, pace, func(vol float64) chart {
		return chart{horizon: d.horizon, discount: zero,
			place:  add(num(centre), div(add(num(start-centre), varX), growth)),
			motion: sub(mul(sub(varX, num(centre)), growth), num(start-centre)),
			clock:  scaled(vol*vol/(2*speed), sub(pow(growth, 2), one))}
	})
}

// solveOn sets the solution that a chart gives, and the vega too if the method holds for any vol.
func (d *draft) solveOn(c chart, anyVol bool, method func(chart) func(t, x float64) Truth) {
	d.solution = method(c)
	if anyVol && c.withVol != nil {
		d.withVol = func(shift float64) Truth { return method(c.withVol(shift))(0, d.start) }
	}
}
