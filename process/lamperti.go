package process

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// lamperti is y = F(t, x) = ∫ dx/vol at one time, as Chebyshev panels in x that are
// added outward from the start as they are needed.
type lamperti struct {
	unit  *Unit
	time  float64
	sides [2]lampertiSide // below and above the start
}

type lampertiSide struct {
	panels []lampertiPanel
	ended  bool // the volatility vanishes or fails just beyond the last panel
}

type lampertiPanel struct {
	y, volSlope, sweep numeric.Piece // F, ∂vol/∂x and ∂F/∂t
	nearX, nearY       float64       // the end toward the start
	farX, farY         float64
}

const maxPanels = 400

func (c *lamperti) at(t float64) *lamperti {
	if c.time != t && (c.unit.vol.ReadsT() || math.IsNaN(c.time)) {
		c.time = t
		for i := range c.sides {
			c.sides[i] = lampertiSide{panels: c.sides[i].panels[:0]}
		}
	}
	return c
}

// find returns the first panel on one side that reaches far enough, or nil.
func (c *lamperti) find(upward bool, reaches func(*lampertiPanel) bool) *lampertiPanel {
	side, direction := &c.sides[0], -1.0
	if upward {
		side, direction = &c.sides[1], 1
	}
	for len(side.panels) == 0 || !reaches(&side.panels[len(side.panels)-1]) {
		if side.ended = side.ended || len(side.panels) == maxPanels || !c.extend(side, direction); side.ended {
			return nil
		}
	}
	return &side.panels[sort.Search(len(side.panels), func(i int) bool { return reaches(&side.panels[i]) })]
}

func (c *lamperti) toUnit(x float64) float64 {
	offset := x - c.unit.start
	panel := c.find(offset >= 0, func(p *lampertiPanel) bool { return offset*(p.farX-x) >= 0 })
	if panel == nil {
		return math.Copysign(math.Inf(1), offset)
	}
	return panel.y.At(x)
}

func (c *lamperti) fromUnit(y float64) (float64, *lampertiPanel) {
	panel := c.find(y >= 0, func(p *lampertiPanel) bool { return math.Abs(p.farY) >= math.Abs(y) })
	if panel == nil {
		return math.NaN(), nil
	}
	width := panel.farX - panel.nearX
	x := panel.nearX + width*(y-panel.nearY)/(panel.farY-panel.nearY)
	for range 20 {
		step := (panel.y.At(x) - y) * c.unit.vol.At(c.time, x)
		// Newton's method doubles the digits, so this step is the last that matters.
		if x = min(max(x-step, panel.y.Lo), panel.y.Hi); math.Abs(step) < 1e-8*math.Abs(width) {
			break
		}
	}
	return x, panel
}

// extend adds the next panel, as wide as accuracy allows and ending at any kink.
func (c *lamperti) extend(side *lampertiSide, direction float64) bool {
	u := c.unit
	panel := lampertiPanel{nearX: u.start}
	natural := u.Vol(c.time, u.start) * math.Sqrt(u.horizon)
	width, sweep := max(2*natural, math.Abs(u.start)/8), 0.0
	if n := len(side.panels); n > 0 {
		last := &side.panels[n-1]
		panel.nearX, panel.nearY, sweep = last.farX, last.farY, last.sweep.At(last.farX)
		width = 2 * math.Abs(last.farX-last.nearX)
	}
	vol := func(x float64) float64 {
		if v := u.vol.At(c.time, x); v > 0 {
			return v
		}
		return math.NaN()
	}
	inverse := func(x float64) float64 { return 1 / vol(x) }
	for ; width > 1e-12*max(math.Abs(panel.nearX), 1e-24*natural); width /= 2 {
		panel.farX = panel.nearX + direction*width
		if math.IsNaN(vol(panel.farX)) {
			continue
		}
		panel.farX = c.stopAtKink(panel.nearX, panel.farX)
		lo, hi := min(panel.nearX, panel.farX), max(panel.nearX, panel.farX)
		slope, level := numeric.Fit(inverse, lo, hi), numeric.Fit(vol, lo, hi)
		if !(slope.Tail() <= 1e-14*slope.Size() && level.Tail() <= 1e-14*level.Size()) {
			continue
		}
		panel.y, panel.volSlope = slope.Integral(panel.nearX, panel.nearY), level.Derivative()
		panel.farY = panel.y.At(panel.farX)
		if u.vol.ReadsT() {
			change := numeric.Fit(c.timeSlope(), lo, hi)
			panel.sweep = change.Integral(panel.nearX, sweep)
		}
		side.panels = append(side.panels, panel)
		return true
	}
	return false
}

func (c *lamperti) stopAtKink(near, far float64) float64 {
	u := c.unit
	breaks := u.vol.ScanX(c.time, func(x float64) float64 { return x }, min(near, far), max(near, far)).Breaks
	breaks = slices.DeleteFunc(breaks, func(x float64) bool { return math.Abs(x-near) < 1e-9*math.Abs(far-near) })
	nudge := 1e-9 * math.Abs(far-near)
	for _, x := range append(breaks, near) {
		if before, after := u.vol.At(c.time, x-nudge), u.vol.At(c.time, x+nudge); math.Abs(after-before) > 1e-5*after {
			u.faults.Fail(fault.Unsupported("vol jumps at x = %.6g, and the transform to unit diffusion needs it continuous in x", x))
		}
	}
	if len(breaks) == 0 {
		return far
	}
	if far < near {
		return breaks[len(breaks)-1]
	}
	return breaks[0]
}

// timeSlope returns x ↦ ∂(1/vol)/∂t, by a nine-point rule that crosses no knot.
func (c *lamperti) timeSlope() func(x float64) float64 {
	u := c.unit
	edges := numeric.Edges(0, u.horizon, u.knots)
	i := max(1, min(sort.SearchFloat64s(edges, c.time), len(edges)-1))
	step := (edges[i] - edges[i-1]) / 128
	first := min(max(c.time-4*step, edges[i-1]+step/64), edges[i]-(8+1.0/64)*step)
	times := numeric.Even(first, first+8*step, 8)
	return func(x float64) float64 {
		var values [9]float64
		for k, t := range times {
			values[k] = 1 / u.vol.At(t, x)
		}
		return numeric.Taylor(times, values[:], c.time)[1]
	}
}
