package equation

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// layout is the state of dividing the horizon into legs, in calendar time.
type layout struct {
	*Equation
	gates      []grid.Gate // one before each leg, and one after the last
	minSteps   int
	autonomous bool
	noLevels   levels
	longest    float64     // time between two dates
	trimmed    [2]trimming // the latest on each side
	closed     bool        // every path has left, so there are no more legs
	shut       bool        // the last gate stops every path, so it does not reflect
}

func newLayout(eq *Equation, minSteps int) *layout {
	return &layout{Equation: eq, minSteps: minSteps, autonomous: eq.Problem.autonomous(eq.Unit)}
}

func (lay *layout) layLegs(aim domain.Aim) error {
	events := lay.Problem.eventTimes()
	stops := merge(merge(numeric.Edges(0, lay.Problem.Horizon, lay.dates), events), lay.breaks)
	if lay.Purpose != ForValue {
		stops = lay.grade(stops, aim.Margin)
	}
	if lay.limitLegs(len(stops)); lay.Err() != nil {
		return lay.Err()
	}
	lay.Legs, lay.gates = make([]Leg, 0, len(stops)), append(make([]grid.Gate, 0, len(stops)), grid.OpenGate())
	for i := 1; i < len(lay.dates); i++ {
		lay.longest = max(lay.longest, lay.dates[i]-lay.dates[i-1])
	}
	p := &lay.Problem
	alike := lay.autonomous && lay.Purpose == ForValue && len(lay.breaks)+len(events) == 0 && len(lay.knots) == 2 && lay.Cuts.Centre == nil && !p.Lower.ReadsT() && !p.Upper.ReadsT()
	for i := 1; i < len(stops) && !lay.closed && lay.Err() == nil; i++ {
		// After the first, every stop but the last is a date.
		if !alike || i < 3 || i == len(stops)-1 || !lay.repeat(stops[i-1], stops[i]) {
			lay.add(stops[i-1], stops[i], 2)
		}
		lay.reportLaid(i, len(stops)-1)
	}
	for i := range lay.Legs {
		leg := &lay.Legs[i]
		lay.gates[i+1] = lay.closeCusps(lay.gates[i+1], leg)
		if !(leg.T1 > leg.T0) {
			return fault.Unsupported("no time passes between two dates near t = %g; merge them", leg.Begin)
		}
		lay.flag(kernel.SingularEdge, leg.Lumped(0) || leg.Lumped(1))
		lay.flag(kernel.Walls, leg.LowerWall || leg.UpperWall)
		lay.flag(kernel.Mirrors, leg.Mirrored(0) || leg.Mirrored(1))
		lay.flag(kernel.WallRebates, leg.LowerWall && !lay.Problem.Rebates[0].IsZero() || leg.UpperWall && !lay.Problem.Rebates[1].IsZero())
		lay.flag(kernel.WallRebates, p.American && (leg.LowerWall || leg.UpperWall))
	}
	if len(lay.Legs) == 0 && lay.Err() == nil {
		return fault.Unsupported("the boundaries close on the start at once; widen them")
	}
	return nil
}

// limitLegs refuses a running reward that is too dear to search for its kinks in each of so many legs, which comes before any work is counted.
func (lay *layout) limitLegs(count int) {
	if f := &lay.Problem.Running; f.ReadsT() && f.ReadsX() && f.Cost() > 150 && f.Cost()*float64(count) > 4e5 {
		lay.faults.Fail(fault.Unsupported("so long a formula for running, over %d dates or crossings of its kinks, is past the limit on work; shorten it", count))
	}
}

// merge adds to the sorted stops those extra times that are not within rounding of one.
func merge(stops, extra []float64) []float64 {
	if len(extra) == 0 {
		return stops
	}
	first, last := stops[0], stops[len(stops)-1]
	slack, previous := 1e-13*last, first
	var kept []float64
	for _, t := range numeric.Edges(first, last, extra) {
		i := max(1, sort.SearchFloat64s(stops, t))
		if min(t-stops[i-1], stops[i]-t, t-previous) > slack {
			kept, previous = append(kept, t), t
		}
	}
	return numeric.Edges(first, last, stops, kept)
}

func within(from, to float64, splits []float64) []float64 {
	if len(splits) == 0 {
		return nil
	}
	return merge([]float64{from, to}, splits)
}

// grade adds stops that close in on each rough time by factors of four, so that a
// kept solution is resolved at every time and not only at the start.
func (lay *layout) grade(stops []float64, margin float64) []float64 {
	lay.minSteps = max(2, min(16, 512/len(stops)))
	if lay.tilt != nil {
		lay.minSteps = min(lay.minSteps, 10) // the tilt has taken out what changes fastest
	}
	if lay.Has(kernel.Jumps | kernel.LevyJumps) {
		// With jumps, the work grows as the square of the steps.
		lay.minSteps = min(lay.minSteps, max(4, 32/len(stops)))
	}
	// Two levels with the same times could not show the error of interpolating between them.
	lay.minSteps += int(math.Ceil(float64(lay.minSteps) * min(margin, 2) / 2))
	if lay.Tol == 0 && lay.Purpose == ForSurface {
		return stops
	}
	var extra []float64
	for i := 1; i < len(stops); i++ {
		depth := 6 / (len(stops) - 1)
		switch {
		case lay.Problem.American:
			depth = 0 // its kernels crowd their steps anyway
		case lay.Purpose == ForRebates && i == len(stops)-1:
			depth = 7
		case lay.Has(kernel.Dates | kernel.Jumps | kernel.LevyJumps):
			depth = 0
		case lay.Purpose == ForSurface && i == len(stops)-1:
			depth = 5
		case lay.asked.Times != nil:
			depth = lay.depthAfter(stops[i-1], stops[i])
		}
		if lay.Purpose != forDensity {
			extra = append(extra, numeric.Toward(stops[i], stops[i-1], 0.25, depth)...)
		} else if i > 1 {
			extra = append(extra, numeric.Toward(stops[i-1], stops[i], 0.25, depth)...)
		}
	}
	if stops = merge(stops, extra); lay.Purpose == forDensity && lay.Has(kernel.LevyJumps) {
		// No step has a known density, so the first is too short for its law to matter.
		stops = numeric.Edges(0, lay.Problem.Horizon, stops, []float64{1e-14 * stops[1]})
	} else if lay.Purpose == forDensity {
		stops = numeric.Edges(0, lay.Problem.Horizon, stops, numeric.Toward(0, stops[1], 0.25, lay.headStart(stops[1])))
	}
	return stops
}

// add appends the legs from one stop to the next. While it has splittings left, it first
// splits where a wall comes into reach or a level leaves the domain.
func (lay *layout) add(from, to float64, splittings int) {
	lay.charge(legCost)
	leg, whole := lay.newLeg(from, to), to
	stops := within(from, to, append(lay.placeWalls(leg), leg.placeEdges()...))
	if len(stops) <= 2 || splittings < 2 {
		if to = lay.closeEarly(leg, from, to); to == from {
			return
		}
		lay.trim(leg)
		stops = within(from, to, lay.placeLevels(leg))
	}
	if splittings > 0 && len(stops) > 2 {
		// If the leg has closed early, its last part does so again.
		lay.closed, lay.Payoff, stops[len(stops)-1] = false, nil, whole
		lay.limitLegs(len(lay.Legs) + len(stops))
		for i := 1; i < len(stops) && !lay.closed && lay.Err() == nil; i++ {
			lay.add(stops[i-1], stops[i], splittings-1)
		}
		return
	}
	if n := len(lay.Legs); n > 0 {
		lay.gates[n] = lay.narrow(lay.gates[n], &lay.Legs[n-1], leg)
	}
	for _, t := range leg.calendarKnots() {
		leg.Knots = append(leg.Knots, lay.Unit.Clock(t))
	}
	lay.Legs, lay.gates = lay.Legs[:len(lay.Legs)+1], append(lay.gates, lay.dateGate(leg, to))
}

// repeat adds a leg between two dates that is like the one before, unless its length calls for other cuts.
func (lay *layout) repeat(from, to float64) bool {
	n := len(lay.Legs)
	before, gate := &lay.Legs[n-1], lay.gates[n]
	if lay.trimLength(to-from) != lay.trimLength(before.T1-before.T0) {
		return false
	}
	leg := lay.newLeg(from, to)
	leg.cuts, leg.levels, leg.sticks = before.cuts, before.levels, before.sticks
	gate.Below, gate.Above = lay.Rebates(to, !math.IsInf(gate.Lo, -1), !math.IsInf(gate.Hi, 1))
	lay.Legs, lay.gates = lay.Legs[:n+1], append(lay.gates, gate)
	return true
}

// newLeg returns a leg just past the end of lay.Legs.
func (lay *layout) newLeg(from, to float64) *Leg {
	lay.Legs = slices.Grow(lay.Legs, 1)
	leg := &lay.Legs[:len(lay.Legs)+1][len(lay.Legs)]
	*leg = Leg{T0: lay.Unit.Clock(from), eq: &lay.setting, cuts: &lay.Cuts, levels: &lay.noLevels, Stop: to}
	// Just inside, a function that jumps at a stop takes this leg's side.
	inset := min(4*Roundoff*lay.Problem.Horizon, (to-from)/4, 1e3*Roundoff*to)
	if leg.Begin = from + inset; from == 0 {
		leg.Begin = max(1e-300, min(lay.onset, to/4))
	}
	leg.T1, leg.End = lay.Unit.Clock(to), to-inset
	if lay.Purpose == forDensity {
		lay.hug(leg)
	}
	return leg
}

// placeWalls keeps the boundaries that a path can reach during the leg. It returns
// the times at which to split if one is within reach at some times and remote at others.
func (lay *layout) placeWalls(leg *Leg) (splits []float64) {
	p, middle := &lay.Problem, (leg.Begin+leg.End)/2
	if len(p.Dates) > 0 || !p.Watches(middle) {
		return nil
	}
	samples := numeric.Edges(leg.Begin, leg.End, numeric.Even(leg.Begin, leg.End, 16), leg.calendarKnots())
	width := leg.cuts.Hi - leg.cuts.Lo
	if math.IsInf(width, 0) {
		width = 2 * leg.cuts.Sigmas * math.Sqrt(leg.T1)
	}
	for side, wall := range [2]*bool{&leg.LowerWall, &leg.UpperWall} {
		if ![2]fn.Func{p.Lower, p.Upper}[side].IsSet() {
			continue
		}
		ending := leg.cuts.Endings[side]
		if math.IsInf([2]float64{leg.cuts.Lo, leg.cuts.Hi}[side], 0) {
			*wall = true
			continue
		}
		// beyond is how far the wall is outside the cut, in widths of the domain.
		beyond := func(t float64) float64 {
			lower, upper := lay.boundaries(t, t)
			if ending != nil {
				// Next to an edge, a wall counts for as long as y can tell it from the edge.
				return math.Copysign(1, [2]float64{ending.Limit(t) - lower, upper - ending.Limit(t)}[side])
			}
			if lay.Purpose == ForSurface && upper-lower < width {
				return -1 // the whole corridor is shown, also after a drift has carried the paths from the start out of it
			}
			lo, hi := leg.cuts.At(t)
			return min([2]float64{lo - lower, upper - hi}[side]/width, 1e6)
		}
		nearest, farthest := math.Inf(1), math.Inf(-1)
		for _, t := range samples {
			gap := beyond(t)
			nearest, farthest = min(nearest, gap), max(farthest, gap)
		}
		if *wall = nearest < 0; *wall && farthest > 0.3 {
			splits = append(splits, numeric.Roots(func(t float64) float64 { return beyond(t) - 0.1 }, samples, 0)...)
		}
	}
	return splits
}

// dateGate returns the gate at the end of a leg, which is open unless that is a date.
func (lay *layout) dateGate(leg *Leg, t float64) grid.Gate {
	gate := grid.OpenGate()
	p := &lay.Problem
	if knocks := len(p.Dates) == 0 && p.dropAt(t) != 0 && p.Watches(t); !knocks && !lay.IsDate(t) || lay.closed {
		return gate
	}
	gate.Lo, gate.Hi = lay.gateLevels(t, leg)
	gate.Below, gate.Above = lay.Rebates(t, !math.IsInf(gate.Lo, -1), !math.IsInf(gate.Hi, 1))
	lay.closeIfShut(&gate, leg)
	return gate
}

// narrow returns the gate between two legs: a path must also be inside the later
// leg's walls.
func (lay *layout) narrow(gate grid.Gate, earlier, later *Leg) grid.Gate {
	if !later.LowerWall && !later.UpperWall {
		return gate
	}
	t := later.Calendar(later.T0)
	lower, upper := lay.gateLevels(t, earlier)
	below, above := lay.Rebates(t, later.LowerWall, later.UpperWall)
	if later.LowerWall {
		gate.Lo, gate.Below = lower, below
	}
	if later.UpperWall {
		gate.Hi, gate.Above = upper, above
	}
	return gate
}

// placeLevels finds the levels of a leg, unless they must be those of the one before.
func (lay *layout) placeLevels(leg *Leg) (crossings []float64) {
	if !lay.Has(kernel.StateDrift | kernel.StatePotential | kernel.StateRunning | kernel.PinnedClaim) {
		return nil
	}
	if n := len(lay.Legs); n > 0 && lay.autonomous && leg.sharesDomain(&lay.Legs[n-1]) {
		leg.levels = lay.Legs[n-1].levels
		return nil
	}
	lay.charge(searchCost)
	return leg.placeLevels()
}
