package exact

import "math"

// The families here choose a bounded solution and derive the running reward that makes it one. It is a wave across
// the corridor, level at each mirror. If a path can be found beyond a boundary, it is also flat out there.

func earning(d *draft) {
	m := d.dynamics()
	var levels [2]*expr
	for s := range levels {
		distance, jumps := d.wallDistance()
		if jumps {
			distance = num(d.between(0.4, 2.5))
		}
		levels[s] = m.level(scaled(side(s).outward(), distance))
	}
	flat := d.chance(0.5)
	switch kind := d.IntN(4); {
	case flat && kind == 0:
		d.keys["monitoring"] = 1 + d.IntN(12)
		d.breakAt(d.horizon / 12)
	case flat && kind == 1:
		every := d.moment(0.05, 0.6)
		d.keys["every"] = every
		d.breakAt(every)
	case flat && kind == 2:
		from := d.moment(0.1, 0.4)
		d.keys["window"] = []float64{from, d.moment(0.5, 0.9)}
		d.breakAt(from)
	}
	potential := zero
	if d.chance(0.3) {
		potential = scaled(d.perHorizon(-0.5, 1.5), [...]*expr{one, cos(m.position)}[d.IntN(2)])
	}
	v := d.earn(m, levels, d.sides(), flat, div(varT, num(d.horizon)), potential)
	d.paid["payoff"] = v.with(num(d.horizon), varX)
}

// endless makes every path leave, or discounts it, so that the solution is the only bounded one.
func endless(d *draft) {
	twists := d.spareTwists
	d.spareTwists = 0
	m, course := d.dynamics(), zero
	for !(m.vol.at(1e3*d.horizon, d.start) > 0 && m.vol.at(1e3*d.horizon, d.start) < 9*m.vol.at(0, d.start)) {
		clear(d.keys)
		m = d.dynamics()
	}
	if d.spareTwists, d.keys["horizon"], d.startOnly = twists, "inf", true; d.chance(0.25) {
		course = exp(scaled(-d.perHorizon(0.5, 2), varT))
	}
	var levels [2]*expr
	for s := range levels {
		gap := d.between(0.4, 1.8)
		if d.twist("start beside a wall") {
			gap = d.logBetween(0.003, 0.1)
		}
		levels[s] = m.level(scaled(side(s).outward()*gap, affine(1, d.between(-0.5, 0.5), course)))
	}
	flat := d.chance(0.5)
	if every := d.moment(0.05, 0.6); flat && d.chance(0.7) {
		d.keys["every"] = every
		d.breakAt(every)
	}
	sides, rate := d.sides(), short(d.perHorizon(0.3, 2)+0.06)
	d.mustLeave = len(sides) == 2 && d.keys["model"] != "gbm" && d.chance(0.6)
	potential := scaled(rate, [...]*expr{one, one, affine(1, 0.5, cos(m.position))}[d.IntN(3)])
	if d.mustLeave {
		potential = zero
	}
	d.earn(m, levels, sides, flat, course, potential)
}

// earn sets the boundaries on the given sides, the rebates and the running reward, and returns the solution. That
// varies in time with the course.
func (d *draft) earn(m dynamics, levels [2]*expr, sides []side, flat bool, course, potential *expr) (v *expr) {
	phases, mirrors := [2]float64{0, math.Pi}, 0
	for _, s := range sides {
		if d.setWall(s, levels[s]); d.chance(0.4) && !(d.mustLeave && mirrors > 0) {
			mirrors |= 1 << s
		} else if !flat {
			phases[s] += d.between(-1, 1)
		}
	}
	if mirrors > 0 {
		d.keys["reflect"] = [...]string{"lower", "upper", "both"}[mirrors-1]
	}
	from, to := m.position.with(varT, levels[0]), m.position.with(varT, levels[1])
	share := div(sub(m.position, from), sub(to, from))
	if flat {
		share = least(most(share, zero), one)
	}
	for _, level := range levels {
		d.room = min(d.room, math.Abs(level.at(0, 0)-d.start))
	}
	mean, height := affine(d.between(1.5, 3), d.between(-0.5, 0.5), course), affine(d.sign()*d.between(0.3, 1), d.between(-0.3, 0.3), course)
	v = add(mean, mul(height, cos(affine(phases[0], phases[1]-phases[0], share))))
	if !potential.is(0) {
		d.set("potential", potential)
	}
	slope := v.by(varX)
	d.paid["running"] = sub(mul(add(potential, m.rate), v), add(v.by(varT), mul(m.drift, slope), mul(scaled(0.5, pow(m.vol, 2)), slope.by(varX))))
	for _, s := range sides {
		if mirrors>>s&1 == 0 {
			d.paid["rebate_"+s.key()] = add(mean, scaled(math.Cos(phases[s]), height))
		}
	}
	d.solution = func(t, x float64) Truth { return Truth{Value: v.at(t, x), Uncertainty: 2e-13} }
	switch ends := [2]float64{levels[0].at(0, 0), levels[1].at(0, 0)}; {
	case d.chance(0.25):
		d.scatter(v, ends, d.between(0.1, 0.9))
	case d.twist("start all across the corridor"):
		d.scatter(v, ends, 1)
	case mirrors > 0 && d.twist("start on a mirror"):
		d.start, d.room = ends[1-mirrors&1], 0
		d.keys["start"] = d.start
	}
	return v
}

// scatter makes the start random, over the given share of the way to each end. To move the start is to move that law.
func (d *draft) scatter(v *expr, ends [2]float64, share float64) {
	from, to := ends[0]+(1-share)*(d.start-ends[0]), ends[1]+(1-share)*(d.start-ends[1])
	d.keys["start"], d.startOnly, d.room = []float64{from, to}, true, (1-share)*d.room
	u := div(sub(varX, num(from)), num(to-from))
	density := [...]*expr{one, mul(u, sub(one, u)), least(scaled(3, u), one)}[d.IntN(3)]
	if density != one {
		d.set("start_density", most(density, zero))
	}
	edges := panels(from, to, (to-from)/4, from+(to-from)/3)
	mass := integrate(func(x float64) float64 { return density.at(0, x) }, edges)
	d.solution = func(t, at float64) Truth {
		return integrate(func(x float64) float64 { return density.at(0, x) * v.at(t, x+at-d.start) }, edges).times(1 / mass.Value).blurred(3e-13)
	}
}
