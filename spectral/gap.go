package spectral

import (
	"math"
	"slices"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// gap is an interval in which the holder waits, over one step. It poses as a leg whose walls pay the claim.
type gap struct {
	kernel.Terms
	whole  *kernel.Leg
	view   kernel.Leg
	claim  claim
	ends   [2]gapEnd
	levels []int // of the whole leg, those that stay inside

	from, to kernel.Layer
	edges    []float64
}

// gapEnd is a frontier, or nil at an end of the domain, with the search for where it ends the step.
type gapEnd struct {
	*frontier
	path path
	// target is where the path ends, and best where the frontier seems to be. They are kept within limits.
	target, best float64
	limits       [2]float64
	// slope is that of the value less the claim, away from the frontier. It vanishes on the best path.
	slope   float64
	rests   bool // it stays put, and catches up after the step
	stalled bool // the latest move did not shrink it
	// tried has the latest target with a slope below 0, and with one above; each with that slope.
	tried [2][2]float64
}

func (e *gapEnd) at(g *gap, t float64) float64 {
	if e.pin > 0 {
		return g.claim.breaks(t)[e.pin-1]
	}
	return e.path.at(t)
}

func (g *gap) Span(t float64) grid.Span {
	span := g.whole.Span(t)
	lo, hi := span.Lo, span.Hi
	if g.ends[0].frontier != nil {
		span.Lo, span.LoWall = max(lo, g.ends[0].at(g, t)), true
	}
	if g.ends[1].frontier != nil {
		span.Hi, span.HiWall = min(hi, g.ends[1].at(g, t)), true
	}
	// A path that would close the gap leaves a sliver.
	if least := 1e-4 * math.Sqrt(g.view.T1-g.view.T0); span.Hi-span.Lo < least && hi-lo > least {
		span.Lo = min(max((span.Lo+span.Hi-least)/2, lo), hi-least)
		span.Hi = span.Lo + least
	}
	return span
}

func (g *gap) Walls(t float64) (lower, upper float64) {
	span := g.Span(t)
	if lower, upper = math.Inf(-1), math.Inf(1); span.LoWall {
		lower = span.Lo
	}
	if span.HiWall {
		upper = span.Hi
	}
	return lower, upper
}

func (g *gap) Levels(t float64) (levels []float64) {
	for _, i := range g.levels {
		levels = append(levels, g.whole.Levels(t)[i])
	}
	return levels
}

func (g *gap) Rebates(t float64) (lower, upper float64) {
	var paid [2]float64
	if g.ends[0].frontier == nil || g.ends[1].frontier == nil {
		paid[0], paid[1] = g.whole.Rebates(t)
	}
	span := g.Span(t)
	for side, y := range [2]float64{span.Lo, span.Hi} {
		if f := g.ends[side].frontier; f != nil && f.pin > 0 {
			paid[side] = g.claim.top(t, y)
		} else if f != nil {
			paid[side] = g.claim.at(t, y)
		}
	}
	return paid[0], paid[1]
}

func (g *gap) Ends(t float64) (ends [2]kernel.End) {
	for side, end := range g.whole.Ends(t) {
		if g.ends[side].frontier == nil {
			ends[side] = end
		}
	}
	return ends
}

// Entry shows the gate of the whole leg only to the steps that come close to it.
func (g *gap) Entry() grid.Gate {
	if g.view.T0-g.whole.T0 > 3*(g.view.T1-g.view.T0) {
		return grid.OpenGate()
	}
	return g.whole.Entry()
}

// begin readies the gap for a step from t1 back to t0.
func (g *gap) begin(c claim, t0, t1 float64, ends [2]gapEnd) {
	leg := c.leg
	g.Terms, g.whole, g.claim, g.ends = leg.Terms, leg, c, ends
	below, above := ends[0].frontier != nil, ends[1].frontier != nil
	g.view = kernel.Leg{T0: t0, T1: t1, LowerWall: leg.LowerWall || below, UpperWall: leg.UpperWall || above,
		LowerMirror: leg.LowerMirror && !below, UpperMirror: leg.UpperMirror && !above, Region: g, Terms: g}
}

// aim lays the paths to the targets, and keeps the levels that they leave room for.
func (g *gap) aim() {
	t0, t1 := g.view.T0, g.view.T1
	for side := range g.ends {
		if e := &g.ends[side]; e.rests {
			e.path = path{t0: t0, dt: t1 - t0, differences: [4]float64{e.target}}
		} else if e.frontier != nil && e.free() {
			e.path = e.pathTo(e.target, t0, t1, e.limits)
		}
	}
	g.levels = g.levels[:0]
	for i := range g.whole.Levels(t1) {
		if !slices.ContainsFunc([]float64{t0, (t0 + t1) / 2, t1}, func(t float64) bool {
			span, y := g.Span(t), g.whole.Levels(t)[i]
			return min(y-span.Lo, span.Hi-y) <= 0.02*math.Sqrt(t1-t0)
		}) {
			g.levels = append(g.levels, i)
		}
	}
}

// judge finds the slope at each frontier, and from it a better place (Muthuraman 2008). It returns what the
// holder loses on each path for every time that it is reached.
func (g *gap) judge() (losses [2]float64) {
	t, reach := g.view.T0, 1.5*math.Sqrt(g.view.T1-g.view.T0)
	for side := range g.ends {
		e := &g.ends[side]
		if e.frontier == nil {
			continue
		}
		y, element := g.edges[side*(len(g.edges)-1)], g.edges[1]-g.edges[0]
		if side == 1 {
			element = y - g.edges[len(g.edges)-2]
		}
		own := g.claim.around(t, y, max(element, g.claim.scale/100)/3)
		if e.pin == 0 && e.sign*(e.limits[1-side]-y) <= g.claim.nudge(y) {
			// It has come to a break, beyond which the claim is another.
			own = g.claim.beside(t, y-e.sign*2*g.claim.nudge(y), -e.sign, g.claim.scale/100)
		} else if e.pin > 0 {
			own = g.claim.beside(t, y, e.sign, g.claim.scale/100)
		}
		before := e.slope
		if e.slope = e.sign * (g.to.Derivatives(g.to.Re, y)[1] - own[1]); e.pin > 0 || e.rests {
			e.best = y
			continue
		}
		// Close to the frontier, the value less the claim bends by twice the rate of loss from waiting.
		move := -math.Copysign(reach, e.slope)
		if e.stalled = before > 0 && e.slope > before; e.slope > 0 {
			move = min(move, -e.sign*(y-e.y)/2) // it may have swept much too far
		}
		if bend := -2 * g.claim.growth(t, y); bend*reach > math.Abs(e.slope) {
			move = -e.slope / bend
		} else if e.slope < 0 {
			move = max(g.overtaken(side)-reach/3, reach/2)
		}
		e.best = e.improve(y+e.sign*move, before)
		e.best = min(max(e.best, e.limits[0]), e.limits[1])
		losses[side] = math.Abs(e.slope) * min(math.Abs(e.best-e.target), reach) / 2
	}
	return losses
}

// improve replaces a guess by the secant through the latest two tries, and keeps it between two that err in opposite ways.
func (e *gapEnd) improve(guess, slopeBefore float64) float64 {
	if before := e.tried[max(0, int(math.Copysign(1, slopeBefore)))][0]; slopeBefore != 0 {
		secant := e.target + (before-e.target)*e.slope/(e.slope-slopeBefore)
		if ratio := (secant - e.target) / (guess - e.target); ratio > 0 && ratio < 3 {
			guess = secant
		}
	}
	e.tried[max(0, int(math.Copysign(1, e.slope)))] = [2]float64{e.target, e.slope}
	a, b := e.tried[0], e.tried[1]
	if share := (guess - a[0]) / (b[0] - a[0]); a[1] != 0 && b[1] != 0 && (!(share > 0 && share < 1) || math.Abs(e.slope) > math.Abs(slopeBefore)/2) {
		return (a[0] + b[0]) / 2
	}
	return guess
}

// besideWalls returns points between each wall of the leg and the nearest node. A haven that is born on a
// wall may stay thinner than that for a long time.
func (g *gap) besideWalls() (ys []float64) {
	nodes, last := g.to.Nodes, len(g.to.Nodes)-1
	if g.whole.LowerWall && g.ends[0].frontier == nil {
		ys = numeric.Toward(nodes[0], nodes[1], 0.4, 4)
	}
	if g.whole.UpperWall && g.ends[1].frontier == nil {
		ys = append(ys, numeric.Toward(nodes[last], nodes[last-1], 0.4, 4)...)
	}
	return ys
}

// overtaken returns how far from an end the value stays below the claim.
func (g *gap) overtaken(side int) (distance float64) {
	last := len(g.to.Nodes) - 1
	for k := 1; k <= last; k++ {
		j := k + side*(last-2*k)
		if g.to.Re[j] >= g.claim.at(g.view.T0, g.to.Nodes[j]) {
			break
		}
		distance = math.Abs(g.to.Nodes[j] - g.to.Nodes[side*last])
	}
	return distance
}
