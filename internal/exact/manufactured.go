package exact

import "math"

// dynamics is a one-factor process for which any solution can be manufactured.
type dynamics struct {
	drift, vol, rate *expr
	// position measures x from the start in about deviations. It is smooth at any singular point, and vol times its
	// slope is bounded in x.
	position *expr
	domain
}

// manufactured chooses v = exp(p + iq) and derives the potential that makes it the solution. Since vol·∂ₓp and vol·∂ₓq
// are bounded in x, the discounted v is a true martingale by Novikov's (1972) condition.
func manufactured(d *draft) {
	m := d.dynamics()
	share := div(varT, num(d.horizon))
	var e enclosure
	var envelope, onWalls *expr // the factor in t on the shape, and a factor that vanishes wherever a path can leave
	if d.chance(0.22) {
		e, envelope = d.encloseWithGates(m.domain)
		onWalls = envelope
	} else {
		e, onWalls = d.enclose(m.domain, 0.2), one
		envelope = affine(d.between(0.4, 1), d.perHorizon(-0.6, 0.4), d.profile().integral)
	}
	p := add(affine(d.between(-1, 1), d.between(-1, 1), share), mul(envelope, d.shape(m.position)))
	q := zero
	if !e.jumps && d.chance(0.25) {
		// The payoff and the rebates are real, so q must vanish where they are paid.
		for _, wall := range e.walls {
			if wall != nil && d.keys["monitoring"] == nil {
				onWalls = mul(onWalls, tanh(sub(m.position, m.position.with(varT, wall))))
			}
		}
		q = mul(scaled(d.sign()*d.between(0.4, 1.5), sub(one, share)), onWalls, cos(scaled(0.5, m.position)))
	}
	halfVariance := scaled(0.5, pow(m.vol, 2))
	generator := func(f *expr) *expr {
		return add(f.by(varT), mul(m.drift, f.by(varX)), mul(halfVariance, f.by(varX).by(varX)))
	}
	px, qx := p.by(varX), q.by(varX)
	d.set("potential", sub(add(generator(p), mul(halfVariance, sub(pow(px, 2), pow(qx, 2)))), m.rate))
	if !q.is(0) {
		d.set("potential_imag", add(generator(q), mul(pow(m.vol, 2), px, qx)))
	}
	d.prescribe(exp(p), e)
	d.solution = func(t, x float64) Truth {
		size, angle := math.Exp(p.at(t, x)), q.at(t, x)
		return Truth{Value: size * math.Cos(angle), Imag: size * math.Sin(angle)}.blurred(3e-14)
	}
}

// shape draws a function with bounded derivatives that vanishes at the start.
func (d *draft) shape(z *expr) *expr {
	height, z := d.sign()*d.between(0.3, 1), scaled(d.between(0.5, 1.5), z)
	return scaled(height, [...]*expr{sin(z), tanh(z), sub(one, cos(z)), z}[d.IntN(4)])
}

// encloseWithGates draws boundaries that can find a path anywhere beyond them: on dates, at the opening of a window or
// at an inward jump. A rebate cannot read x, so it also returns a factor in t that flattens the solution at those times.
func (d *draft) encloseWithGates(in domain) (e enclosure, envelope *expr) {
	when, inward := d.moment(0.2, 0.6), zero
	envelope = div(sub(varT, num(when)), num(d.horizon))
	switch d.IntN(3) {
	case 0:
		count := 1 + d.IntN(6)
		d.keys["monitoring"], when = count, d.horizon/float64(count)
		envelope = scaled(0.5, sin(scaled(math.Pi/when, varT)))
	case 1:
		d.keys["window"] = []float64{when, [...]float64{d.horizon, d.moment(0.7, 0.9)}[d.IntN(2)]}
	default:
		inward, e.jumps = less(num(when), varT), true
	}
	d.breakAt(when)
	for _, s := range d.sides() {
		e.walls[s] = in.level(scaled(s.outward()*d.between(0.5, 2), affine(1, -d.between(0.2, 0.6), inward)))
		d.setWall(s, e.walls[s])
	}
	return e, envelope
}

func (d *draft) dynamics() dynamics {
	var m dynamics
	switch kind := d.IntN(20); {
	case kind < 11:
		m = d.lineDynamics(kind < 4)
	case kind < 16:
		m = d.priceDynamics()
	case kind < 18:
		root, start := d.squareRoot()
		m = d.positiveDynamics(start, root.drift(), scaled(root.vol, sqrt(varX)))
	case kind < 19:
		start, exponent := d.logBetween(0.5, 100), d.between(0.3, 1.5)
		vol := short(d.between(0.2, 0.7) / math.Sqrt(d.horizon) * math.Pow(start, 1-exponent))
		m = d.positiveDynamics(start, zero, scaled(vol, pow(varX, exponent)))
	default:
		variance, in := d.beginOnUnitInterval()
		m = dynamics{scaled(short(variance*d.between(0.5, 4)), sub(num(0.5), varX)),
			sqrt(mul(scaled(variance, varX), sub(one, varX))), zero, scaled(3, sub(varX, num(d.start))), in}
	}
	if d.keys["model"] != "gbm" {
		d.set("drift", m.drift)
		d.set("vol", m.vol)
	}
	return m
}

func (d *draft) lineDynamics(brownian bool) dynamics {
	vol, start := d.between(0.5, 1.5), d.zeroOr(d.between(-2, 2))
	spread := short(vol * math.Sqrt(d.horizon))
	z, speed := div(sub(varX, num(start)), num(spread)), short(spread*d.perHorizon(0.3, 1.5))
	m := dynamics{vol: num(vol), rate: zero, position: z, domain: lineDomain(start, spread)}
	if brownian {
		d.begin("brownian", start, spread)
		m.drift, m.vol = scaled(d.sign()*speed, d.profile().rate), scaled(vol, sqrt(d.profile().rate))
		return m
	}
	d.begin("diffusion", start, spread)
	switch {
	case d.twist("bang-bang drift"):
		switchAt := d.sign() * d.between(0.1, 1)
		m.drift = affine(-speed, 2*speed, less(z, num(switchAt)))
		d.room = min(d.room, math.Abs(switchAt)*spread)
	case d.twist("unstable drift"):
		m.drift = scaled(2*speed, z)
	default:
		m.drift = mul(scaled(-speed, d.profile().rate), [...]*expr{z, sin(z), tanh(z), sub(z, one)}[d.IntN(4)])
	}
	if d.chance(0.3) {
		m.vol = scaled(vol, affine(1, d.between(-0.4, 0.4), tanh(z)))
		if d.chance(0.15) {
			m.vol = mul(m.vol, affine(1, d.perHorizon(-0.3, 0.5), varT))
		}
	}
	return m
}

func (d *draft) priceDynamics() dynamics {
	const start = 100
	size, dividend := d.between(0.1, 0.5), d.between(0, 0.05)
	rate, vol := scaled(d.between(-0.02, 0.1), d.profile().rate), scaled(size, sqrt(d.profile().rate))
	spread := short(size * math.Sqrt(d.horizon))
	d.begin("gbm", start, start*spread)
	d.set("rate", rate)
	d.set("dividend", num(dividend))
	d.set("vol", vol)
	in := positiveDomain(start, start*spread)
	in.edges[lowerSide] = -inf // the position has no value at 0
	position := div(log(div(varX, num(start))), num(spread))
	return dynamics{mul(sub(rate, num(dividend)), varX), mul(vol, varX), rate, position, in}
}

func (d *draft) positiveDynamics(start float64, drift, vol *expr) dynamics {
	spread := vol.at(0, start) * math.Sqrt(d.horizon)
	d.begin("diffusion", start, min(start, spread))
	// The pole lies well below 0, so that a start near 0 does not make the solution steep.
	pole := short(start + 2*spread + math.Abs(drift.at(0, start))*d.horizon)
	position := div(scaled(short(min(3, (start+pole)/spread)), sub(varX, num(start))), add(varX, num(pole)))
	return dynamics{drift, vol, zero, position, positiveDomain(start, spread)}
}
