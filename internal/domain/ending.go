package domain

import (
	"gonum.org/v1/gonum/floats"

	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"
)

// Ending is a cut just short of a singular edge. What happens in the sliver beyond it is
// lumped into a condition at the cut.
type Ending struct {
	edge *edge
	x    float64
	y    float64 // unless the chart moves
}

// Lump is that condition: with n the inward direction and τ the time left,
//
//	½ ∂v/∂n = Mass·(∂v/∂τ + V·v) + Leak·(v − w),
//
// where w is the value of a path that the edge, or a wall in the sliver, has taken.
type Lump struct {
	Mass, Leak float64
	// Walled reports that w is the rebate of such a wall.
	Walled bool
}

// At returns the y of the cut.
func (n *Ending) At(t float64) float64 {
	if n.edge.Unit.Moves() {
		return n.edge.Unit.ToUnit(t, n.x)
	}
	return n.y
}

// Limit returns the y beyond which a wall cannot be told from the edge.
func (n *Ending) Limit(t float64) float64 { return n.edge.deepest(t) }

// X returns the x of the edge.
func (n *Ending) X() float64 { return n.edge.x }

// Sticks reports whether a path that gets to the edge at time t stays there for now.
func (n *Ending) Sticks(t float64) bool {
	return n.edge.sticks && (!n.edge.frees || n.edge.sticksAt(t))
}

// Changes reports that Sticks depends on the time.
func (n *Ending) Changes() bool { return n.edge.sticks && n.edge.frees }

// Lump returns the condition at time t, within a stretch of time in which the edge sticks or not.
func (n *Ending) Lump(t float64, sticks bool) (lump Lump) {
	e := n.edge
	z := e.zone(t, n.x)
	// share is how much of the sliver lies beyond the wall, in d.
	share := math.Inf(-1)
	if wall := e.curves(t)[e.side]; e.continuous(t) && !math.IsInf(e.x, 0) {
		share = (wall - e.x) / (n.x - e.x)
	} else if e.continuous(t) && wall/n.x > 0 && !math.IsInf(wall, 0) {
		share = n.x / wall
	}
	switch {
	case e.Mirrors[e.side] && share >= 0:
		// A mirror on the edge itself cannot bring a path back from where it would take for ever.
		if sticks = sticks && share == 0 && z.q < 1e-9; sticks {
			lump.Leak = z.p / (2 * z.length)
		}
	case share > 0 || share == 0 && z.p > 0:
		logShare := math.Log(min(share, 0.999))
		resistance := -logShare
		if z.p != 0 {
			resistance = -math.Expm1(z.p*logShare) / z.p
		}
		lump.Leak, lump.Walled = 1/(2*z.length*resistance), true
	case sticks:
		lump.Leak = z.p / (2 * z.length)
	}
	if !sticks && (!lump.Walled || z.p <= 0) {
		// As the drift back dies away, so does q, and the edge holds on to all that it gets.
		lump.Mass = z.length / max(z.q, 1e-16)
	}
	return lump
}

// paidNear returns the log of the most that a zone of the approach contributes, for a
// path nearby, and reports whether that dies down toward the edge.
func (e *edge) paidNear() (logPaid float64, converges bool) {
	logPaid, last := math.Inf(-1), math.Inf(-1)
	for i, mass := range e.logMasses(!e.frees) {
		if paid := e.paid(e.approach[i].x); fault.Finite(paid) {
			last = mass + math.Log(math.Abs(paid))
			logPaid = max(logPaid, last)
		}
	}
	if paid := e.paid(e.x); e.sticks && fault.Finite(paid) {
		return max(logPaid, math.Log(math.Abs(paid))), true
	}
	n := len(e.approach)
	return logPaid, last < logPaid-3 || math.Abs(e.paid(e.approach[n-1].x)) <= 1.01*math.Abs(e.paid(e.approach[n-2].x))
}

// end places the cut where the lump is wrong by less than the allowed error, if double
// precision lets it, and returns that error. scale is the size of the value near the edge.
func (e *edge) end(allowed, scale, jitter float64) (*Ending, float64) {
	losses := e.losses(scale, !e.frees)
	if e.sticks && e.frees {
		floats.Add(losses, e.losses(scale, true))
	}
	i, last := 1, e.resolvable-1
	for i < last && !(losses[i] <= allowed) {
		i++
	}
	if !(losses[i] <= allowed) {
		i = 1 + slices.Index(losses[1:], slices.Min(losses[1:last+1])) // rounding outweighs what a deeper cut would gain
	}
	// Between two zones the place varies with the jitter, so that no two levels share it.
	x, inner := e.approach[max(i-1, 0)].x, e.approach[i].x
	share := 1 - 0.4*math.Mod(0.618*jitter, 1)
	if math.IsInf(e.x, 0) {
		x *= math.Pow(inner/x, share)
	} else {
		x = e.x + (x-e.x)*math.Pow((inner-e.x)/(x-e.x), share)
	}
	return &Ending{edge: e, x: x, y: e.Unit.ToUnit(e.Horizon, x)}, losses[i]
}

// losses estimates the error of lumping each zone.
func (e *edge) losses(scale float64, sticks bool) []float64 {
	masses, t := e.logMasses(sticks), e.time
	_, deviation := e.Law(e.Horizon)
	// brief is the time over which the value near the edge changes, and grain the rounding of y there.
	discount, brief, grain := math.Exp(e.LogDiscount(e.Horizon)), min(e.Horizon, deviation*deviation), 0.0
	if e.finite {
		grain = 5e-17 * math.Abs(e.position(t))
	}
	losses, reach := make([]float64, len(masses)), 0.0
	for i := 1; i < len(losses); i++ {
		z, outer := e.approach[i], e.approach[i-1]
		mass := math.Exp(masses[i])
		// The exponents and the potential are taken to be constant across the zone.
		drift := relativeChange(z.q, outer.q) + z.duration()/brief + grain/(z.length*min(math.Abs(z.q), 1))
		if sticks {
			drift = e.contrast(i, scale)
		}
		exposure := math.Abs(e.Potential.At(t, z.x)-e.Potential.At(t, outer.x)) * e.Horizon
		losses[i] = scale * mass * min(drift+exposure, 1)
		if reach += max(min(z.p, outer.p), 0) * e.logRatio(i); z.p > 0 && (sticks || e.Curves[e.side].IsSet()) {
			// Just on Feller's condition p dies away, and the leak with it.
			doubt := min(relativeChange(z.p, outer.p), 100*max(z.p, outer.p))
			losses[i] += scale * math.Exp(reach) * min(doubt+z.duration()/brief, 1)
		}
		paid, worst := e.paid(z.x), 0.0
		for j := i + 1; j < len(masses); j++ {
			if change := math.Abs(e.paid(e.approach[j].x) - paid); fault.Finite(change) {
				worst = max(worst, 4*math.Exp(masses[j])*change)
			}
		}
		if losses[i] += discount * worst; e.datesCutInto(z.x) {
			losses[i] += scale * mass
		}
		if math.IsNaN(losses[i]) {
			losses[i] = math.Inf(1)
		}
	}
	return losses
}

// datesCutInto reports a level between x and the edge on some date.
func (e *edge) datesCutInto(x float64) bool {
	for i, t := range e.Dates {
		if i > 0 && !e.Curves[e.side].ReadsT() {
			break
		}
		if level, sign := e.curves(t)[e.side], outward(e.side); sign*(level-x) > 0 && sign*(e.x-level) > 0 {
			return true
		}
	}
	return false
}

// relativeChange leaves out the rounding of an exponent.
func relativeChange(inner, outer float64) float64 {
	if change := math.Abs(inner-outer) - 4e-15; change > 0 {
		return change / math.Abs(outer)
	}
	return 0
}
