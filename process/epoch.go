package process

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// epoch is a stretch of time in which a vol that reads t and x is smooth. Its panels stay where they
// are in x, and their series are interpolated in t, so that a new time costs no value of the vol.
// Beyond the last panel for which that works, the transform is built afresh at each time.
type epoch struct {
	begin, end float64
	halvings   int
	sides      [2]struct {
		panels []lastingPanel
		ended  bool
	}
}

// lastingPanel has a row for each of numeric.FitRule's times, with the three series that the columns name.
type lastingPanel struct {
	place
	series simd.Matrix
}

const (
	yColumn        = 0
	slopeColumn    = numeric.Coefficients
	logSlopeColumn = 2 * numeric.Coefficients
	seriesColumns  = (3*numeric.Coefficients + simd.Lanes - 1) / simd.Lanes * simd.Lanes
	maxHalvings    = 3
)

// enter finds the epoch of the chart's time, or none if that may lie on either side of a jump.
func (c *lamperti) enter() {
	u, t := c.unit, c.time
	if c.epochs == nil {
		for i := 1; i < len(c.times); i++ {
			c.epochs = append(c.epochs, &epoch{begin: c.times[i-1], end: c.times[i]})
		}
	}
	c.epoch = nil
	if next := sort.SearchFloat64s(u.breaks, t*(1-1e-15)); !(t >= u.onset && t <= u.horizon) || next < len(u.breaks) && u.breaks[next] <= t*(1+1e-15) {
		return
	}
	e := c.epochs[sort.Search(len(c.epochs)-1, func(i int) bool { return t <= c.epochs[i].end })]
	if e.end-e.begin < 1e-6*e.end {
		return // the rounding of t would show in a derivative
	}
	rule, derivative := numeric.FitRule()
	c.epoch = e
	numeric.Cardinals(c.weights[0][:], rule.Nodes, rule.Bary, (t-e.begin)/(e.end-e.begin))
	clear(c.weights[1][:])
	for j, w := range c.weights[0] {
		simd.Axpy(c.weights[1][:], derivative[j], w/(e.end-e.begin))
	}
}

// extendFromEpoch adds the next panel from the epoch, if it has one or can make one.
func (c *lamperti) extendFromEpoch(index int) bool {
	if c.epoch == nil {
		return false
	}
	side, lasting := &c.sides[index], &c.epoch.sides[index]
	n := len(side.panels)
	if n == len(lasting.panels) && !lasting.ended {
		var next lastingPanel
		switch c.fitLasting(&next, index) {
		case fits:
			lasting.panels = append(lasting.panels, next)
		case roughInTime:
			c.halveEpoch()
		default:
			lasting.ended = true
		}
	}
	if n >= len(lasting.panels) {
		return false
	}
	from := &lasting.panels[n]
	side.panels = slices.Grow(side.panels, 1)[:n+1]
	p := &side.panels[n]
	values, rates := &c.series[0], &c.series[1]
	c.series = [2][seriesColumns]float64{}
	from.series.Combine(values[:], c.weights[0][:])
	from.series.Combine(rates[:simd.Pad(numeric.Coefficients)], c.weights[1][:])
	p.place, p.nearY, p.lasting, p.abrupt = from.place, 0, true, nil
	if n > 0 {
		last := &side.panels[n-1]
		p.nearY = last.farY
		values[yColumn] += last.farY
		rates[yColumn] += last.sweep.AtEnd(last.far > 0)
	}
	lo, hi := min(0, p.far), max(0, p.far)
	p.y.Set(lo, hi, values[yColumn:])
	p.slope.Set(lo, hi, values[slopeColumn:])
	p.logSlope.Set(lo, hi, values[logSlopeColumn:])
	p.sweep.Set(lo, hi, rates[yColumn:])
	p.reach()
	return true
}

// halveEpoch leaves later times to two new epochs. The present time goes on without one.
func (c *lamperti) halveEpoch() {
	e := c.epoch
	i, middle := slices.Index(c.epochs, e), (e.begin+e.end)/2
	c.epochs = slices.Replace(c.epochs, i, i+1,
		&epoch{begin: e.begin, end: middle, halvings: e.halvings + 1}, &epoch{begin: middle, end: e.end, halvings: e.halvings + 1})
	c.epoch = nil
}

type fitness int

const (
	fits fitness = iota
	roughInTime
	fails
)

// fitLasting finds a panel that one series resolves at all times of the epoch.
func (c *lamperti) fitLasting(lasting *lastingPanel, index int) fitness {
	e := c.epoch
	p, _, width := c.begin(index)
	var times [3]float64
	for k, share := range [...]float64{0.5, 1e-9, 1 - 1e-9} {
		times[k] = e.begin + share*(e.end-e.begin)
		if width = c.usable(&p, times[k], width); width == 0 {
			return fails
		}
	}
	// The panel ends at a feature that stands still. One that moves must be smooth enough to lie inside.
	var features [len(times)][]float64
	for k, t := range times {
		features[k] = c.features(&p, t, width)
	}
	still := slices.DeleteFunc(slices.Clone(features[0]), func(s float64) bool {
		same := func(other float64) bool { return math.Abs(other-s) <= 1e-13*math.Abs(width) }
		return !slices.ContainsFunc(features[1], same) || !slices.ContainsFunc(features[2], same)
	})
	width = firstStop(still, width)
	rule, _ := numeric.FitRule()
	lasting.series.Reset(len(rule.Nodes), seriesColumns)
	var tol, size float64
	holds := func(t float64, probes []float64) (resolved bool) {
		tol, resolved = c.fit(&p, t, width)
		return resolved && !c.jumps(&p, t, width) && c.matches(&p, t, probes, 100*tol)
	}
	attempt := func() bool {
		for k, t := range times {
			if len(features[k]) > len(still) && !holds(t, features[k]) {
				return false
			}
		}
		for j, share := range rule.Nodes {
			if !holds(e.begin+share*(e.end-e.begin), nil) {
				return false
			}
			y, row := p.slope.Integral(0, 0), lasting.series.Row(j)
			y.Get(row[yColumn:])
			p.slope.Get(row[slopeColumn:])
			p.logSlope.Get(row[logSlopeColumn:])
		}
		size = p.slope.Size()
		return true
	}
	// Panels that shrink without end are closing in on a kink that moves.
	for least := math.Abs(width) / 40; !attempt(); {
		width /= 2
		// In the wing of a smile, a panel that spans a factor e in x is still short in y.
		wide := p.logarithmic && math.Abs(width) >= 1
		short := math.Abs(width*c.steepness(&p, times[0], 0)) < 0.01*math.Sqrt(c.unit.horizon)
		if math.Abs(width) < least || short && !wide {
			return fails
		}
	}
	lasting.place = p.place
	// The slope and its derivative in t settle all the rest.
	for k := range 4 {
		j := -1
		course := numeric.Fit(func(float64) float64 { j++; return lasting.series.Row(j)[slopeColumn+k] }, 0, 1)
		if !(course.Tail() <= tol*size) {
			if e.halvings < maxHalvings {
				return roughInTime
			}
			return fails
		}
	}
	return fits
}

// matches compares the series just fitted with the vol where its nodes do not look: at the ends, and
// on and between the given points.
func (c *lamperti) matches(p *panel, t float64, points []float64, tol float64) bool {
	edges := numeric.Edges(p.slope.Lo, p.slope.Hi, points)
	inset, allowed := 1e-9*(p.slope.Hi-p.slope.Lo), tol*p.slope.Size()
	edges[0], edges[len(edges)-1] = edges[0]+inset, edges[len(edges)-1]-inset
	for i, n := 1, len(edges); i < n && n > 2; i++ {
		edges = append(edges, (edges[i-1]+edges[i])/2)
	}
	return !slices.ContainsFunc(edges, func(s float64) bool { return !(math.Abs(p.slope.At(s)-c.steepness(p, t, s)) <= allowed) })
}

// smoothTimes returns the times between which the vol is smooth. It leaves out a knot that rounding has put
// next to another, since a derivative between the two would be noise.
func (u *Unit) smoothTimes() (times []float64) {
	edges := numeric.Edges(0, u.horizon, u.knots)
	for i, t := range edges {
		if n := len(times); n > 0 && i+1 < len(edges) && u.onset == 0 {
			before, after := t-times[n-1], edges[i+1]-t
			lopsided := min(before, after) < 1e-6*max(before, after)
			if lopsided && (!slices.Contains(u.breaks, t) || min(before, u.horizon-t) <= 1e-13*u.horizon) {
				continue
			}
		}
		times = append(times, t)
	}
	return times
}

// usable shortens a panel until the vol has a value at its far end. It returns 0 if nothing is left.
func (c *lamperti) usable(p *panel, t, width float64) float64 {
	for ; math.Abs(width) > c.leastWidth(p); width /= 2 {
		if _, stretch := p.state(width); !math.IsNaN(c.vol(p, t, width)) && !(math.Abs(math.Log(math.Abs(stretch))) > 690) {
			return width
		}
	}
	return 0
}
