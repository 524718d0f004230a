package process

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// steepness is dy/ds.
func (c *lamperti) steepness(p *panel, t, s float64) float64 {
	_, stretch := p.state(s)
	return stretch / c.vol(p, t, s)
}

// timeRules are tried in turn. Each has steps of one part of the time between two knots, so many of them before the point.
var timeRules = [...]struct{ parts, before float64 }{
	{128, 4}, {512, 4}, {512, 0}, {512, 8}, {8192, 4}, {8192, 0}, {8192, 8}, {1 << 19, 4}, {1 << 19, 0}, {1 << 19, 8}}

// timeSlope returns s ↦ ∂²y/∂s∂t, by a nine-point rule that crosses no knot. A kink of the vol may
// move past a point in that time. The rule then leans the other way, or is shortened.
func (c *lamperti) timeSlope(p *panel) func(s float64) float64 {
	u := c.unit
	edges := c.times
	i := max(1, min(sort.SearchFloat64s(edges, c.time), len(edges)-1))
	begin, end := edges[i-1], edges[i]
	return func(s float64) (best float64) {
		least := math.Inf(1)
		for _, rule := range timeRules {
			step := (end - begin) / rule.parts
			first := min(max(c.time-rule.before*step, begin+step/64), end-(8+1.0/64)*step)
			slope, doubt, noise := c.slopeOver(p, s, first, step)
			if !(doubt > noise) {
				return slope
			}
			if doubt < least {
				best, least = slope, doubt
			}
		}
		// What counts is how far the error moves y, in standard deviations.
		if least*math.Abs(p.far)*(end-begin) > 1e-8*math.Sqrt(u.horizon) {
			x, _ := p.state(s)
			p.abrupt = fault.Unsupported("vol changes too abruptly with t%s to be followed; smooth it", fault.Place(c.time, x))
		}
		return best
	}
}

// slopeOver differentiates through nine times. doubt is about its error, and noise is what rounding alone explains.
func (c *lamperti) slopeOver(p *panel, s, first, step float64) (slope, doubt, noise float64) {
	var times, values [9]float64
	for k := range times {
		times[k] = first + float64(k)*step
		values[k] = c.steepness(p, times[k], s)
	}
	difference := 0.0
	for k, weight := range [...]float64{1, -8, 28, -56, 70, -56, 28, -8, 1} {
		difference += weight * values[k]
	}
	slope = numeric.Taylor(times[:], values[:], c.time)[1]
	return slope, math.Abs(difference) / (8 * step), (1e-13*math.Abs(values[4]) + 1e-13*math.Abs(slope*c.time)) / step
}
