package exact

import "math"

// domain says where the boundaries of a process may go.
type domain struct {
	// level is the x that lies z deviations from the start.
	level func(z *expr) *expr
	// edges are the singular points below and above the start, or infinite.
	edges [2]float64
}

func lineDomain(start, spread float64) domain {
	return domain{func(z *expr) *expr { return affine(start, short(spread), z) }, [2]float64{-inf, inf}}
}

func positiveDomain(start, spread float64) domain {
	width := short(min(spread/start, 0.8))
	return domain{func(z *expr) *expr { return scaled(start, exp(scaled(width, z))) }, [2]float64{0, inf}}
}

func unitDomain(start, spread float64) domain {
	odds, width := (1-start)/start, short(min(spread/(start*(1-start)), 1.5))
	return domain{func(z *expr) *expr { return div(one, affine(1, odds, exp(scaled(-width, z)))) }, [2]float64{0, 1}}
}

// enclosure is the boundaries of a problem whose solution is chosen beforehand.
type enclosure struct {
	walls [2]*expr // nil where absent
	jumps bool     // a wall jumps
}

// enclose draws boundaries on which a path is found exactly as it leaves, so that a rebate in t alone can pay it the
// chosen solution. They may jump outward, and stop being watched, but not the reverse.
func (d *draft) enclose(in domain, open float64) (e enclosure) {
	if d.chance(open) {
		return e
	}
	for _, s := range d.sides() {
		switch edge := in.edges[s]; {
		case !math.IsInf(edge, 0) && d.twist("wall on the singular point"):
			e.walls[s] = num(edge)
		case !math.IsInf(edge, 0) && d.twist("wall beside the singular point"):
			e.walls[s] = num(edge + short((d.start-edge)*d.logBetween(1e-7, 1e-2)))
		default:
			distance, jumps := d.wallDistance()
			e.walls[s], e.jumps = in.level(scaled(s.outward(), distance)), e.jumps || jumps
		}
		d.setWall(s, e.walls[s])
	}
	if d.chance(0.1) {
		until := d.moment(0.4, 0.9)
		d.keys["window"] = []float64{0, until}
		d.breakAt(until)
	}
	return e
}

// wallDistance draws a positive function of t, in deviations.
func (d *draft) wallDistance() (distance *expr, jumps bool) {
	gap, share := d.between(0.4, 2.5), div(varT, num(d.horizon))
	if d.twist("start beside a wall") {
		gap = d.logBetween(0.003, 0.1)
	}
	bend := short(d.between(-0.7, 0.8) * gap)
	switch {
	case d.twist("wall singular at t = 0"):
		d.calm = 0
		return affine(gap, bend, pow(share, d.between(0.3, 0.8))), false
	case d.twist("fast wall"):
		return affine(gap, bend/2, sin(scaled(d.between(15, 40), share))), false
	}
	switch when := d.moment(0.2, 0.8); d.IntN(8) {
	case 0, 1:
		return affine(gap, bend, share), false
	case 2:
		return affine(gap, bend, pow(share, 2)), false
	case 3:
		return affine(gap, bend/2, sin(scaled(d.between(1, 8), share))), false
	case 4:
		d.breakAt(when)
		return affine(gap, bend/when, least(varT, num(when))), false
	case 5:
		d.breakAt(when)
		return affine(gap, d.between(0.1, 1), less(num(when), varT)), true
	}
	return num(gap), false
}

// prescribe pays the real function v at the horizon and on the walls.
func (d *draft) prescribe(v *expr, e enclosure) {
	d.paid["payoff"] = v.with(num(d.horizon), varX)
	for s, wall := range e.walls {
		if wall != nil {
			d.paid["rebate_"+side(s).key()] = v.with(varT, wall)
		}
	}
	d.solution = func(t, x float64) Truth { return rounded(v.at(t, x)).blurred(2e-14) }
}
