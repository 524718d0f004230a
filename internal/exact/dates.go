package exact

import (
	"math"
	"slices"
	"sync"
)

// stop is a monitoring date, or the horizon. A path goes on if it lies between the two levels.
type stop struct {
	time            float64
	levels, rebates [2]float64
}

// dateProblem is a claim on a chart under discrete monitoring. It is solved by Gauss quadrature from one date to the
// next (Armitage, McPherson and Rowe 1969), with two rules whose difference is the uncertainty.
type dateProblem struct {
	stops  []stop
	payoff claim
}

func gaussianDates(d *draft) {
	c := d.chart(false)
	p := dateProblem{payoff: d.claim(c.level)}
	times, far := d.dates(), 0.0
	if d.twist("far wall") {
		p.payoff, far = noClaim, d.between(4, 12)
	}
	for _, t := range times {
		p.stops = append(p.stops, stop{time: t, levels: [2]float64{-inf, inf}})
	}
	withRebates, flat := far > 0 || d.chance(0.4), c.straight && d.chance(0.5)
	for _, s := range d.sides() {
		gap := s.outward() * (far + d.between(0.1, 2)) * c.deviation()
		wall := c.place.with(varT, affine(gap, d.between(-0.4, 0.5)*gap/d.horizon, varT))
		if flat {
			wall = num(c.place.at(0, gap))
		}
		d.set(s.key(), wall)
		rebate := zero
		if withRebates {
			rebate = affine(d.between(1, 3), d.perHorizon(-0.5, 1), varT)
			d.paid["rebate_"+s.key()] = rebate
		}
		for i, t := range times {
			p.stops[i].levels[s], p.stops[i].rebates[s] = wall.at(t, 0), rebate.at(t, 0)
		}
	}
	if times[len(times)-1] < d.horizon {
		p.stops = append(p.stops, stop{time: d.horizon, levels: [2]float64{-inf, inf}})
	}
	d.paid["payoff"] = p.payoff.formula
	d.breakAt(times[0])
	d.room *= math.Sqrt(c.time(times[0])) / c.deviation()
	d.laws = p.laws(c)
	if withRebates || d.chance(0.75) {
		d.solveOn(c, true, p.solution)
		return
	}
	d.keys["knock"] = "in"
	d.solveOn(c, true, func(c chart) func(t, x float64) Truth {
		plain, out := lineProblem{payoff: p.payoff}.solution(c), p.solution(c)
		return func(t, x float64) Truth { return plain(t, x).plus(out(t, x).times(-1)) }
	})
}

func (d *draft) dates() (times []float64) {
	switch first := d.moment(0.15, 0.5); {
	case d.twist("close dates"):
		times = []float64{first, first + short(d.logBetween(0.004, 0.03)*d.horizon), d.horizon}
	case d.chance(0.35):
		times = []float64{first, d.moment(0.6, 0.9)}[:1+d.IntN(2)]
	default:
		count := 1 + d.IntN(10)
		d.keys["monitoring"] = count
		return evenDates(count, d.horizon)
	}
	d.keys["monitoring"] = times
	return times
}

func evenDates(count int, horizon float64) (times []float64) {
	for i := 1; i <= count; i++ {
		times = append(times, horizon*(float64(i)/float64(count)))
	}
	return times
}

// layer is a stop in the chart's variables, with weighted values at the nodes of a rule.
type layer struct {
	stop
	clock        float64
	gate         [2]float64
	nodes, loads []float64
}

// A layer reaches this many deviations beyond the gates and the kinks. Values are given up to half of that.
const layerReach = 16

func (p dateProblem) layers(c chart, r rule) []layer {
	_, kinks := c.terminal(p.payoff)
	layers, features := make([]layer, len(p.stops)), append([]float64{0}, kinks...)
	for i, s := range p.stops {
		layers[i] = layer{stop: s, clock: c.time(s.time), gate: s.levels}
		for j, level := range s.levels {
			if !math.IsInf(level, 0) {
				layers[i].gate[j] = c.toMotion(s.time, level)
				features = append(features, layers[i].gate[j])
			}
		}
	}
	reach, previous := layerReach*c.deviation(), 0.0
	for i := range layers {
		l := &layers[i]
		step := l.clock - previous
		if previous = l.clock; i+1 < len(layers) {
			step = min(step, layers[i+1].clock-l.clock)
		}
		lo, hi := max(l.gate[0], slices.Min(features)-reach), min(l.gate[1], slices.Max(features)+reach)
		edges := panels(lo, hi, 2.5*math.Sqrt(step), kinks...)
		for j := 1; j < len(edges); j++ {
			for k, u := range r.nodes {
				width := edges[j] - edges[j-1]
				l.nodes, l.loads = append(l.nodes, edges[j-1]+u*width), append(l.loads, r.weights[k]*width)
			}
		}
	}
	return layers
}

// smoothed is the convolution of the layer with a normal density, at w.
func (l layer) smoothed(w, variance float64) (sum float64) {
	for j, y := range l.nodes {
		if exponent := (y - w) * (y - w) / (2 * variance); exponent < 400 {
			sum += l.loads[j] * math.Exp(-exponent)
		}
	}
	return sum / math.Sqrt(2*math.Pi*variance)
}

// exit is the chance that a step from w ends beyond the gate.
func (l layer) exit(through side, w, variance float64) float64 {
	return math.Erfc(through.outward()*(l.gate[through]-w)/math.Sqrt(2*variance)) / 2
}

func (l layer) rebate(w, variance float64) float64 {
	return l.rebates[0]*l.exit(lowerSide, w, variance) + l.rebates[1]*l.exit(upperSide, w, variance)
}

func compared(coarse, fine float64) Truth {
	return rounded(fine).plus(Truth{Uncertainty: math.Abs(fine - coarse)})
}

func (p dateProblem) backward(c chart, r rule) []layer {
	payoff, _ := c.terminal(p.payoff)
	layers := p.layers(c, r)
	for i, l := range slices.Backward(layers) {
		value := payoff
		if i+1 < len(layers) {
			next := layers[i+1]
			step, discount := next.clock-l.clock, c.discounting(l.time, next.time)
			value = func(w float64) float64 { return discount * (next.smoothed(w, step) + next.rebate(w, step)) }
		}
		for j, w := range l.nodes {
			l.loads[j] *= value(w)
		}
	}
	return layers
}

func (p dateProblem) solution(c chart) func(t, x float64) Truth {
	coarse, fine := p.backward(c, coarseRule), p.backward(c, fineRule)
	payoff, kinks := c.terminal(p.payoff)
	return func(t, x float64) Truth {
		i := slices.IndexFunc(p.stops, func(s stop) bool { return s.time > t })
		w := c.toMotion(t, x)
		if i < 0 || !(math.Abs(w) < layerReach/2*c.deviation()) {
			return unknown
		}
		next, previous := fine[i], 0.0
		if i > 0 {
			previous = fine[i-1].clock
		}
		var v Truth
		step := next.clock - c.time(t)
		switch {
		case i == len(fine)-1:
			v = againstGaussian(payoff, w, step, next.gate[0], next.gate[1], kinks)
		case step < (next.clock-previous)/4:
			return unknown // the nodes are too far apart for so short a step
		default:
			v = compared(coarse[i].smoothed(w, step), next.smoothed(w, step))
		}
		return v.plus(rounded(next.rebate(w, step))).times(c.discounting(t, next.time)).blurred(4 * c.clockBlur(t))
	}
}

// forward returns the surviving mass at time 0 and at each stop.
func (p dateProblem) forward(c chart, r rule) []layer {
	layers := append([]layer{{nodes: []float64{0}, loads: []float64{1}}}, p.layers(c, r)...)
	for i, l := range layers[1:] {
		for j, w := range l.nodes {
			l.loads[j] *= layers[i].smoothed(w, l.clock-layers[i].clock)
		}
	}
	return layers
}

// dateSlack lets a time stand for a date that differs from it by rounding.
const dateSlack = 1e-11

// chancesOn returns the survival and the two exits by time t.
func chancesOn(layers []layer, t float64) (chances [3]float64) {
	chances[0] = 1
	for i, l := range layers[1:] {
		if l.time > t*(1+dateSlack) {
			break
		}
		chances[0] = 0
		for _, load := range l.loads {
			chances[0] += load
		}
		for j, w := range layers[i].nodes {
			chances[1] += layers[i].loads[j] * l.exit(lowerSide, w, l.clock-layers[i].clock)
			chances[2] += layers[i].loads[j] * l.exit(upperSide, w, l.clock-layers[i].clock)
		}
	}
	return chances
}

func (p dateProblem) laws(c chart) *Laws {
	march := sync.OnceValues(func() (coarse, fine []layer) { return p.forward(c, coarseRule), p.forward(c, fineRule) })
	return &Laws{
		Chances: func(t float64) (survival, lower, upper Truth) {
			coarse, fine := march()
			a, b := chancesOn(coarse, t), chancesOn(fine, t)
			chance := func(i int) Truth { return compared(a[i], b[i]).blurred(1e-12) }
			return chance(0), chance(1), chance(2)
		},
		Density: func(t, x float64) Truth {
			i := slices.IndexFunc(p.stops, func(s stop) bool { return math.Abs(s.time-t) <= dateSlack*t })
			if i < 0 {
				return unknown
			}
			coarse, fine := march()
			w, step := c.toMotion(t, x), fine[i+1].clock-fine[i].clock
			return c.inSpace(compared(coarse[i].smoothed(w, step), fine[i].smoothed(w, step)), t, x)
		},
	}
}
