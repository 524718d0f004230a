package exact

import (
	"math"
	"slices"
)

// lineProblem is a claim on a chart between boundaries that are parallel lines in the chart's own variables.
type lineProblem struct {
	walls, rebates [2]*expr // nil where absent
	payoff         claim
	knockIn        bool
	consolation    float64 // what a knock-in pays if it never knocks
	breaks         []float64
}

func gaussianFree(d *draft) {
	c := d.chart(true)
	p := lineProblem{payoff: d.claim(c.level)}
	d.paid["payoff"] = p.payoff.formula
	d.solveOn(c, true, p.solution)
	d.laws = p.laws(c)
}

func gaussianLines(d *draft) {
	c := d.chart(false)
	p := d.lineProblem(c, d.claim(c.level))
	d.solveOn(c, c.straight, p.solution)
	d.laws = p.laws(c)
}

func (d *draft) lineProblem(c chart, payoff claim) lineProblem {
	p := lineProblem{payoff: payoff, knockIn: d.chance(0.18)}
	sides, gaps := d.sides(), [2]float64{d.between(0.3, 2.5), d.between(0.3, 2.5)}
	withRebates := !p.knockIn && d.chance(0.4)
	switch {
	case d.twist("start beside a wall"):
		gaps[sides[0]] = d.logBetween(1e-3, 0.05)
	case d.twist("tiny survival"):
		width, share := d.logBetween(0.15, 0.7), d.between(0.2, 0.8)
		sides, gaps = []side{lowerSide, upperSide}, [2]float64{width * share, width * (1 - share)}
		p.payoff, p.knockIn, withRebates = unitClaim, false, d.chance(0.2)
	case d.twist("far wall"):
		gaps[0] = d.logBetween(4, 21)
		gaps[1] = gaps[0] + d.between(-0.3, 0.3)
		if p.knockIn = d.chance(0.4); !p.knockIn {
			p.payoff = noClaim
		}
		withRebates = !p.knockIn
	}
	flat, slope := c.straight && d.chance(0.6), d.between(-1, 1)/c.deviation()
	for _, s := range sides {
		offset := short(s.outward() * gaps[s] * c.deviation())
		p.walls[s] = c.place.with(varT, affine(offset, short(slope), c.clock))
		if flat {
			p.walls[s] = num(c.place.at(0, offset))
		}
		d.setWall(s, p.walls[s])
		if withRebates {
			p.rebates[s] = d.rebate()
			d.paid["rebate_"+s.key()] = p.rebates[s]
		}
	}
	if p.knockIn {
		d.keys["knock"] = "in"
		if d.chance(0.3) {
			p.consolation = d.between(0.5, 3)
			d.paid["rebate"] = num(p.consolation)
		}
	}
	d.paid["payoff"], p.breaks = p.payoff.formula, d.breaks
	return p
}

func (d *draft) rebate() *expr {
	switch height := d.between(0.5, 3); {
	case d.twist("step in a rebate"):
		return scaled(height, d.step().rate)
	case d.chance(0.4):
		return affine(height, short(height*d.perHorizon(-0.8, 1)), varT)
	default:
		return num(height)
	}
}

// strip reads the lines off the boundaries, so that it serves a chart with a shifted vol too.
func (p lineProblem) strip(c chart) strip {
	s := wholeLine
	for i, wall := range p.walls {
		if wall != nil {
			s.ends[i] = c.toMotion(0, wall.at(0, 0))
			s.slope = (c.toMotion(c.horizon, wall.at(c.horizon, 0)) - s.ends[i]) / c.time(c.horizon)
		}
	}
	return s
}

func (p lineProblem) solution(c chart) func(t, x float64) Truth {
	payoff, kinks := c.terminal(p.payoff)
	return func(t, x float64) Truth {
		w, relative := c.toMotion(t, x), make([]float64, len(kinks))
		for i, k := range kinks {
			relative[i] = k - w
		}
		return p.value(c, t, w, func(y float64) float64 { return payoff(w + y) }, relative)
	}
}

// value is that of a path at w at time t, for a payoff that reads the change in w.
func (p lineProblem) value(c chart, t, w float64, payoff func(float64) float64, kinks []float64) Truth {
	now := c.time(t)
	s, left := p.strip(c).from(now, w), c.time(c.horizon)-now
	if !s.holdsOrigin() || !(left > 0) {
		return unknown
	}
	v := s.expect(payoff, left, p.knockIn, kinks)
	if p.consolation != 0 {
		v = v.plus(s.survival(left).times(p.consolation))
	}
	v = v.times(c.discounting(t, c.horizon))
	breaks, pace := waitsUntil(p.breaks, t), c.clock.by(varT)
	brief := slices.Min(append(breaks, 1e-4*t))
	elapsed := func(wait float64) float64 {
		if wait < brief { // a difference of clocks would cancel, so use Simpson's rule
			return wait * (pace.at(t, 0) + 4*pace.at(t+wait/2, 0) + pace.at(t+wait, 0)) / 6
		}
		return c.time(t+wait) - now
	}
	for i, rebate := range p.rebates {
		if rebate != nil {
			v = v.plus(integrate(func(wait float64) float64 {
				density := s.exitDensity(side(i), elapsed(wait))
				if density == 0 {
					return 0
				}
				return density * pace.at(t+wait, 0) * c.discounting(t, t+wait) * rebate.at(t+wait, 0)
			}, graded(c.horizon-t, breaks...)))
		}
	}
	return v.blurred(c.clockBlur(t))
}

func (p lineProblem) laws(c chart) *Laws {
	s := p.strip(c)
	return &Laws{
		Chances: func(t float64) (survival, lower, upper Truth) {
			clock := c.time(t)
			if clock <= 0 {
				return Truth{Value: 1}, Truth{}, Truth{}
			}
			const blur = 1e-12 // of the lines, which are read off rounded boundaries
			survival, lower, upper = s.survival(clock), s.exit(lowerSide, clock), s.exit(upperSide, clock)
			return survival.blurred(blur), lower.blurred(blur), upper.blurred(blur)
		},
		Density: func(t, x float64) Truth {
			clock, w := c.time(t), c.toMotion(t, x)
			stay, _ := s.bridge(clock, w)
			return c.inSpace(rounded(stay*gaussian(w, clock)), t, x)
		},
	}
}

// trigger conditions on the path of the trigger, given which the first asset is lognormal (Heynen and Kat 1994).
func trigger(d *draft) {
	const start, triggerStart = 100, 50
	rate, dividend, vol := d.between(0, 0.08), d.between(0, 0.04), d.between(0.1, 0.5)
	triggerDividend, triggerVol, correlation := d.between(0, 0.04), d.between(0.1, 0.5), d.between(-0.85, 0.85)
	if d.twist("strong correlation") {
		correlation = d.sign() * d.between(0.95, 0.999)
	}
	for key, v := range map[string]float64{"rate": rate, "dividend": dividend, "vol": vol, "correlation": correlation,
		"trigger_start": triggerStart, "trigger_vol": triggerVol, "trigger_dividend": triggerDividend} {
		d.keys[key] = v
	}
	spread := vol * math.Sqrt(d.horizon)
	c := lognormalChart(d.horizon, triggerStart, 0, scaled(rate, varT), triggerDividend,
		scaled(triggerVol*triggerVol, varT), true)
	p := d.lineProblem(c, d.claim(func(z float64) float64 { return start * math.Exp(z*spread) }))
	d.room = inf // the walls are not the first asset's
	d.begin("gbm", start, start*spread)
	value := func(t, x, vol float64) Truth {
		left := d.horizon - t
		mean, variance := math.Log(x)+(rate-dividend-vol*vol/2)*left, vol*vol*(1-correlation*correlation)*left
		return p.value(c, t, c.toMotion(t, triggerStart), func(y float64) float64 {
			return p.payoff.lognormal(mean+correlation*vol/triggerVol*y, variance).Value
		}, nil).blurred(1e-12)
	}
	d.solution, d.startOnly = func(t, x float64) Truth { return value(t, x, vol) }, true
	d.withVol, d.volSize = func(shift float64) Truth { return value(0, start, vol+shift) }, vol
}
