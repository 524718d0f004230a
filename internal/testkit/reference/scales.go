package reference

import (
	"math"
	"slices"
)

// scales are rough sizes of a problem, in the coordinate of the grid. They decide where the nodes
// and the steps go, and so affect the cost of a given uncertainty but not the limit of the values.
type scales struct {
	lifetime float64  // the horizon, or the time over which an endless problem is discounted
	spread   float64  // the standard deviation of the process over the lifetime
	travel   float64  // the distance that the drift covers in the lifetime, with its sign
	layer    float64  // the width of the thinnest boundary layer
	hull     Interval // holds the start, its travel, the boundaries and the breaks
}

const (
	// scaleSamples is the number of times at which the coefficients are sampled.
	scaleSamples = 32
	// slowestDecay bounds the lifetime of an endless problem with little or no potential.
	slowestDecay = 0.03
	// thinnestLayer bounds the layer from below, as a share of the spread.
	thinnestLayer = 0.01
)

// measure returns the scales of p, from its coefficients at the start.
func (p *Problem) measure() scales {
	starts := p.starts()
	x := (starts.From + starts.To) / 2
	s := scales{lifetime: p.Horizon, layer: math.Inf(1)}
	if p.endless() {
		s.lifetime = p.lastChange() + 1/p.futureDecay(x)
	}
	s.hull = Interval{p.coordinate(starts.From), p.coordinate(starts.To)}
	step := s.lifetime / scaleSamples
	shortest := p.shortestPeriod(s.lifetime)
	variance := 0.0
	for k := range scaleSamples {
		t := step * (float64(k) + 0.5)
		drift, squaredVol := p.localMoments(t, x)
		variance += squaredVol * step
		s.travel += drift * step
		s.hull.include(p.coordinate(x) + s.travel)
		decay := math.Abs(p.Potential.At(t, x)) + 1/shortest
		s.layer = min(s.layer, squaredVol/math.Abs(drift), math.Sqrt(squaredVol/decay), p.halfWidth(t))
		for _, side := range sides {
			level := p.level(side, t)
			if p.attainable(level) {
				s.hull.include(p.coordinate(level))
			}
		}
	}
	for _, anchor := range p.anchors() {
		s.hull.include(p.coordinate(anchor))
	}
	s.spread = math.Sqrt(variance)
	s.layer = max(min(s.layer, s.spread/2), thinnestLayer*s.spread)
	return s
}

// futureDecay returns roughly the rate at which the paths of an endless problem are discounted or knocked.
func (p *Problem) futureDecay(x float64) float64 {
	future := p.lastChange() + 1
	decay := p.Potential.At(future, x)
	if p.confined() {
		_, variance := p.localMoments(future, x)
		width := p.halfWidth(future) + math.Sqrt(variance*p.Every)
		decay += variance / (width * width)
	}
	return max(decay, slowestDecay)
}

func (i *Interval) include(y float64) {
	i.From = min(i.From, y)
	i.To = max(i.To, y)
}

// localMoments returns the mean and the variance of the change of the coordinate in a unit of time.
func (p *Problem) localMoments(t, x float64) (mean, variance float64) {
	vol := p.Vol.At(t, x)
	mean = p.Drift.At(t, x)
	variance = vol * vol
	if p.Jumps != nil {
		variance += p.Jumps.rate() * p.Jumps.meanSquare()
	}
	if p.Levy != nil {
		variance += p.Levy.variance()
	}
	if p.Geometric {
		mean -= variance / 2
	}
	return mean, variance
}

// shortestPeriod returns the mean time between monitoring dates, or the lifetime if there are none.
func (p *Problem) shortestPeriod(lifetime float64) float64 {
	if p.Every > 0 {
		return p.Every
	}
	return lifetime / float64(max(1, len(p.Dates)))
}

// halfWidth returns half the width of the corridor at time t, which is infinite if it has an open side.
func (p *Problem) halfWidth(t float64) float64 {
	from := p.level(lower, t)
	to := p.level(upper, t)
	if !p.attainable(from) || !p.attainable(to) {
		return math.Inf(1)
	}
	return (p.coordinate(to) - p.coordinate(from)) / 2
}

// stateBreaks returns the states at which the data have a break that does not move: the breaks of the
// functions, and the levels at which a boundary rests between two of its breaks in time.
func (p *Problem) stateBreaks() []float64 {
	var states []float64
	for _, f := range p.functions() {
		states = append(states, f.xBreaks...)
	}
	for _, s := range sides {
		states = append(states, p.restingLevels(s)...)
	}
	return slices.DeleteFunc(states, func(x float64) bool { return !p.attainable(x) })
}

// restingLevels returns the values of a boundary on the pieces where it is flat.
func (p *Problem) restingLevels(s side) []float64 {
	end := p.Horizon
	if p.endless() {
		end = p.lastChange() + 1
	}
	ends := slices.Concat([]float64{0, end}, p.boundary(s).Level.tBreaks)
	slices.Sort(ends)
	var levels []float64
	for k := 1; k < len(ends); k++ {
		length := ends[k] - ends[k-1]
		level := p.level(s, ends[k-1]+length/2)
		if level == p.level(s, ends[k-1]+length/math.Pi) {
			levels = append(levels, level)
		}
	}
	return levels
}

// samePlace is the relative distance below which two states are one.
const samePlace = 1e-12

// hair returns the distance that counts as none at the state x.
func hair(x float64) float64 {
	return samePlace * max(1, math.Abs(x))
}

// anchors returns, in order, the states that must be nodes: the start and the breaks.
func (p *Problem) anchors() []float64 {
	starts := p.starts()
	states := append(p.stateBreaks(), starts.From, starts.To)
	slices.Sort(states)
	return slices.CompactFunc(states, func(a, b float64) bool { return math.Abs(a-b) <= hair(a) })
}
