package process

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/singular"
)

// lamperti is y = F(t, x) = ∫ dx/vol at one time, as Chebyshev panels that are added
// outward from the start as they are needed.
type lamperti struct {
	unit   *Unit
	time   float64
	sides  [2]lampertiSide    // below and above the start
	points [2]*singular.Point // where the vol vanishes or blows up on each side, if it does

	times   []float64 // see smoothTimes
	epochs  []*epoch
	epoch   *epoch                               // that holds the time, or nil
	weights [2][numeric.Coefficients - 1]float64 // which interpolate in it, and differentiate
	series  [2][seriesColumns]float64            // room for the results
	values  int                                  // of the vol, so far
	bunch   bunch
}

type lampertiSide struct {
	panels []panel
	ended  bool
	// limit is the y that the panels converge to, or 0 if they ended for another reason.
	limit   float64
	failure error // why they ended, if the user can be told more than that they did
}

const maxPanels = 600

func newLamperti(u *Unit) *lamperti {
	search := singular.Search{Start: u.start, Scale: u.vol.At(u.horizon/2, u.start) * math.Sqrt(u.horizon), Horizon: u.horizon}
	return &lamperti{unit: u, time: math.NaN(), times: u.smoothTimes(), points: [2]*singular.Point{search.Vol(u.vol, -1), search.Vol(u.vol, 1)}}
}

func (c *lamperti) at(t float64) *lamperti {
	if c.time != t && (c.unit.vol.ReadsT() || math.IsNaN(c.time)) {
		c.time = t
		for i := range c.sides {
			c.sides[i] = lampertiSide{panels: c.sides[i].panels[:0]}
		}
		if c.unit.vol.ReadsT() {
			c.enter()
		}
	}
	return c
}

func sideOf(offset float64) int {
	if offset < 0 {
		return 0
	}
	return 1
}

// find returns the first panel on one side that reaches far enough, or nil.
func (c *lamperti) find(index int, reaches func(*panel) bool) *panel {
	side := &c.sides[index]
	for len(side.panels) == 0 || !reaches(&side.panels[len(side.panels)-1]) {
		if side.ended = side.ended || len(side.panels) == maxPanels || !c.extend(index); side.ended {
			return nil
		}
	}
	return &side.panels[sort.Search(len(side.panels), func(i int) bool { return reaches(&side.panels[i]) })]
}

func (c *lamperti) toUnit(x float64) float64 {
	offset := x - c.unit.start
	index, direction := sideOf(offset), math.Copysign(1, offset)
	point := c.points[index]
	if point != nil && direction*(x-point.X) > 0 {
		return math.Inf(int(direction))
	}
	if p := c.find(index, func(p *panel) bool { return direction*(p.farOffset-(x-p.origin)) >= 0 }); p != nil {
		return p.y.At(p.variable(x))
	}
	if limit := c.sides[index].limit; limit != 0 {
		return limit
	}
	return math.Inf(int(direction))
}

// chartPoint is the state at one y, with what Itô's formula needs there.
type chartPoint struct {
	x, vol, volSlope, sweep float64
	abrupt                  error
}

func (c *lamperti) panelOf(y float64) *panel {
	return c.find(sideOf(y), func(p *panel) bool { return math.Abs(p.farY) >= math.Abs(y) })
}

// locate returns the panel that holds y, or nil, and its variable there.
func (c *lamperti) locate(y float64) (p *panel, s float64) {
	if p = c.panelOf(y); p == nil {
		return nil, math.NaN()
	}
	return p, p.invert(y)
}

func (c *lamperti) fromUnit(y float64) float64 {
	p, s := c.locate(y)
	if p == nil {
		return math.NaN()
	}
	x, _ := p.state(s)
	return x
}

// describe reports false beyond the range of the transform.
func (c *lamperti) describe(y float64) (chartPoint, bool) {
	p, s := c.locate(y)
	if p == nil {
		return chartPoint{math.NaN(), math.NaN(), math.NaN(), math.NaN(), nil}, false
	}
	x, stretch := p.state(s)
	point := chartPoint{x: x, abrupt: p.abrupt}
	if p.lasting {
		point.vol = stretch / p.slope.At(s)
	} else {
		point.vol = c.vol(p, c.time, s)
	}
	point.volSlope = point.vol / stretch * p.logSlope.At(s)
	if c.unit.vol.ReadsT() {
		point.sweep = p.sweep.At(s)
	}
	return point, true
}

// vol is NaN where the model's is not a positive number.
func (c *lamperti) vol(p *panel, t, s float64) (vol float64) {
	c.values++
	if x, offset := p.state(s); p.point != nil && math.Abs(offset) < math.Abs(p.origin)/8 {
		vol = p.point.At(t, offset)
	} else {
		vol = c.unit.vol.At(t, x)
	}
	if vol > 0 && fault.Finite(vol) {
		return vol
	}
	return math.NaN()
}

// begin returns the next panel on one side with its near end set, and a width to try.
func (c *lamperti) begin(index int) (p panel, sweep, width float64) {
	u, direction := c.unit, float64(2*index-1)
	natural := u.Vol(c.time, u.start) * math.Sqrt(u.horizon)
	p.nearX, width = u.start, max(2*natural, math.Abs(u.start)/8)
	var last *panel
	if panels := c.sides[index].panels; len(panels) > 0 {
		last = &panels[len(panels)-1]
		x, stretch := last.state(last.far)
		p.abrupt = last.abrupt
		p.nearX, p.nearY, sweep, width = x, last.farY, last.sweep.At(last.far), 2*math.Abs(last.far*stretch)
	}
	// A power law is an exponential in the logarithm of the distance from its origin.
	for _, point := range c.points {
		if point != nil && (p.point == nil || math.Abs(point.X-p.nearX) < math.Abs(p.origin-p.nearX)) {
			p.point, p.origin = point, point.X
		}
	}
	p.logarithmic = p.point != nil || direction*p.nearX > 4*natural
	if p.nearOffset = p.nearX - p.origin; last != nil && last.origin == p.origin {
		p.nearOffset = last.farOffset
	}
	if ahead := c.points[index]; ahead != nil && ahead != p.point {
		width = min(width, 0.7*math.Abs(ahead.X-p.nearX))
	}
	switch {
	case !p.logarithmic:
		return p, sweep, direction * width
	case last == nil || !last.logarithmic:
		width = min(width/math.Abs(p.nearOffset), 1)
	default:
		width = min(width/math.Abs(p.nearOffset), 32)
	}
	return p, sweep, math.Copysign(width, direction*p.nearOffset)
}

// extend adds the next panel, as wide as accuracy allows and ending at any kink.
func (c *lamperti) extend(index int) bool {
	side := &c.sides[index]
	if n := len(side.panels); n > 0 {
		if side.limit = side.panels[n-1].limit(1e-12); side.limit != 0 {
			return false
		}
	}
	if c.extendFromEpoch(index) {
		return true
	}
	p, sweep, width := c.begin(index)
	for scanned := false; ; width /= 2 {
		if width = c.usable(&p, c.time, width); width == 0 {
			break
		}
		if !scanned {
			if width, scanned = firstStop(c.features(&p, c.time, width), width), true; c.jumps(&p, c.time, width) {
				side.failure = fault.Unsupported("vol jumps at x = %.6g, and the transform to unit diffusion needs it continuous in x", p.nearX)
				return false
			}
		}
		if _, resolved := c.fit(&p, c.time, width); resolved {
			p.y = p.slope.Integral(0, p.nearY)
			if p.reach(); c.unit.vol.ReadsT() {
				change := numeric.Fit(c.timeSlope(&p), p.y.Lo, p.y.Hi)
				p.sweep = change.Integral(0, sweep)
			}
			side.panels = append(side.panels, p)
			return true
		}
	}
	if n := len(side.panels); n > 0 {
		side.limit = side.panels[n-1].limit(1e-4) // x has run out of floats
	}
	return false
}

func (c *lamperti) leastWidth(p *panel) float64 {
	if p.logarithmic {
		return 1e-13
	}
	return max(1e-13*max(math.Abs(p.nearX), 1e-12*math.Abs(c.unit.start)), 1e-200)
}

// fit reports whether one series resolves the vol from 0 to far, and to what tolerance.
func (c *lamperti) fit(p *panel, t, far float64) (tol float64, resolved bool) {
	lo, hi, first := min(0, far), max(0, far), c.vol(p, t, 0)
	vols := make([]float64, 0, numeric.Coefficients)
	p.slope = numeric.Fit(func(s float64) float64 {
		_, stretch := p.state(s)
		vols = append(vols, c.vol(p, t, s))
		return stretch / vols[len(vols)-1]
	}, lo, hi)
	logVol := numeric.Fit(func(float64) (v float64) { v, vols = vols[0], vols[1:]; return math.Log(v / first) }, lo, hi)
	farX, stretch := p.state(far)
	tol = 1e-14
	if !p.logarithmic {
		tol += min(1e-15*math.Abs(farX/far)*logVol.Size(), 1e-9) // from rounding x
	} else if p.point != nil {
		noise := p.point.Noise
		if math.Abs(far) < 0.5 {
			// On so short a panel, what is left can only be the rounding of x.
			noise = max(noise, 8e-16*math.Abs(p.origin))
		}
		tol += min(noise/min(math.Abs(stretch), math.Abs(p.nearOffset)), 1e-6)
	}
	if p.logSlope, p.far, p.farOffset = logVol.Derivative(), far, farX; p.logarithmic {
		p.farOffset = stretch
	}
	return tol, p.slope.Tail() <= tol*p.slope.Size() && logVol.Tail() <= tol*max(1, logVol.Size())
}

// features returns the kinks and narrow features of the vol between 0 and far.
func (c *lamperti) features(p *panel, t, far float64) []float64 {
	state := func(s float64) float64 { x, _ := p.state(s); return x }
	lo, hi := min(0, far), max(0, far)
	if p.logarithmic && (math.Abs(far) > 4 || math.Abs(p.nearOffset) < math.Abs(p.origin)/8) {
		// Fitting would only chase the power law, or the rounding of x.
		return slices.DeleteFunc(c.unit.vol.Switches(t, state, lo, hi), func(s float64) bool { return math.Abs(state(s)-p.origin) <= 1e-9*math.Abs(p.origin) })
	}
	c.values += 200
	return c.unit.vol.ScanX(t, state, lo, hi).Knots
}

// firstStop shortens a panel to the nearest of some points.
func firstStop(stops []float64, far float64) float64 {
	nearest := far
	for _, s := range stops {
		if share := s / far; share > 1e-9 && share < nearest/far {
			nearest = s
		}
	}
	return nearest
}

// jumps reports a jump of the vol at the near end of a panel.
func (c *lamperti) jumps(p *panel, t, far float64) bool {
	before, after := c.vol(p, t, -2e-9*far), c.vol(p, t, 2e-9*far)
	return math.Abs(after-before) > 1e-5*after
}
