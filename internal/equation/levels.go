package equation

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// levels are the places in a leg at which a coefficient has a kink, a jump or a narrow feature.
type levels struct {
	ys []float64 // in the middle of the leg
	// xs are the same in x, if they stand still there. If they move, it is nil.
	xs []float64
}

func (l *Leg) Levels(t float64) []float64 {
	levels := l.levelsAt(t)
	if len(levels) == 0 || min(t-l.T0, l.T1-t) > 1e-9*(l.T1-l.T0) {
		return levels
	}
	// A leg ends where a level crosses a wall, and a kernel needs some room between the two.
	span := l.Span(t)
	room := 4e-16 * max(math.Abs(span.Lo), math.Abs(span.Hi))
	if last := len(levels) - 1; levels[0] <= span.Lo || levels[last] >= span.Hi {
		levels = slices.Clone(levels)
		levels[0] = max(levels[0], span.Lo+room)
		levels[last] = min(levels[last], span.Hi-room)
	}
	return levels
}

func (l *Leg) levelsAt(t float64) []float64 {
	if len(l.levels.ys) == 0 || l.levels.xs != nil && !l.eq.Unit.Moves() {
		return l.levels.ys
	}
	// A level may enter or leave the domain exactly at an end of the leg, or meet another there.
	for _, share := range [...]float64{1e-10, 1e-8, 1e-6} {
		inset := share * (l.End - l.Begin)
		calendar := min(max(l.Calendar(t), l.Begin+inset), l.End-inset)
		if l.levels.xs != nil {
			return l.toUnit(calendar, l.levels.xs)
		}
		if ys, _ := l.findLevels(calendar); len(ys) == len(l.levels.ys) {
			return ys
		}
	}
	l.eq.faults.Fail(fault.Unsupported("it cannot follow kinks or jumps in x that appear, vanish or cross as time passes"))
	return l.levels.ys
}

func (l *Leg) toUnit(t float64, xs []float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = l.eq.Unit.ToUnit(t, x)
	}
	return ys
}

// stateFunctions returns the coefficients that read x, and the feature that a break in each of them is.
func (r *Reduced) stateFunctions() (all []fn.Func, rough []kernel.Feature) {
	all = r.Unit.StateCoefficients()
	rough = slices.Repeat([]kernel.Feature{kernel.RoughDrift}, len(all))
	for i, f := range [...]fn.Func{r.Problem.Potential, r.Problem.PotentialImag, r.Problem.Running} {
		if f.ReadsX() {
			all, rough = append(all, f), append(rough, [...]kernel.Feature{kernel.RoughPotential, kernel.RoughPotential, kernel.RoughRunning}[i])
		}
	}
	return all, rough
}

// findLevels returns the kinks and jumps of the coefficients across the domain, and
// the knots of a smooth feature so narrow that it could slip between the nodes.
func (l *Leg) findLevels(t float64) (breaks, narrow []float64) {
	eq := l.eq
	lo, hi := l.Domain(t)
	// Near an edge the coefficients are singular, so only their switches are looked at there.
	poles, inset := [2]float64{eq.Survey.Pole(0, t), eq.Survey.Pole(1, t)}, (hi-lo)/20
	from, to := max(lo, poles[0]+inset), min(hi, poles[1]-inset)
	// The same goes for the wing of a smile, where x runs through hundreds of orders.
	if mouth, found := eq.Survey.Wing(0, t); found {
		from, poles[0] = min(max(from, mouth), to), lo
	}
	if mouth, found := eq.Survey.Wing(1, t); found {
		to, poles[1] = max(min(to, mouth), from), hi
	}
	state := func(y float64) float64 { return eq.Unit.FromUnit(t, y) }
	all, rough := eq.stateFunctions()
	if eq.Has(kernel.PinnedClaim) {
		breaks = l.toUnit(t, eq.claimBreaks)
	}
	for i, f := range all {
		if lines, _ := f.Lines(t); len(lines) == 1 {
			continue
		}
		shape := f.ScanX(t, state, from, to)
		if shape.Irregular {
			eq.faults.Fail(fault.Unsupported("a coefficient is too irregular in x to resolve"))
		}
		found := shape.Breaks
		hidden := len(shape.Knots) > len(found)+3 && crowded(shape.Knots, min(0.2*math.Sqrt(eq.Problem.Horizon), (hi-lo)/20))
		if hidden {
			narrow = append(narrow, shape.Knots...)
		}
		for _, y := range slices.Concat(f.Switches(t, state, lo, from), f.Switches(t, state, to, hi)) {
			radius := min(y-poles[0], poles[1]-y) / 3
			found = append(found, f.ScanX(t, state, max(lo, y-radius), min(hi, y+radius)).Breaks...)
		}
		// A switch may vanish on a wall itself.
		found = slices.DeleteFunc(found, func(y float64) bool { return min(y-lo, hi-y) < onWall*(hi-lo) })
		eq.flag(rough[i], hidden || len(found) > 0)
		breaks = append(breaks, found...)
	}
	breaks = numeric.Edges(lo, hi, breaks)
	return slices.CompactFunc(breaks[1:len(breaks)-1], func(a, b float64) bool { return math.Abs(a-b) < 1e-12*(hi-lo) }), narrow
}

// crowded reports four knots within the given width.
func crowded(knots []float64, width float64) bool {
	for k := 3; k < len(knots); k++ {
		if knots[k]-knots[k-3] < width {
			return true
		}
	}
	return false
}

// sampleShares are the times in a leg at which its levels are looked for, the middle first.
// They are uneven, so that a level that swings to and fro is not seen in one place twice.
var sampleShares = [...]float64{0.5, 0.001, 0.187, 0.379, 0.661, 0.853, 0.999}

// placeLevels finds the leg's levels, and returns the times at which one crosses an
// end of the domain.
func (l *Leg) placeLevels() (crossings []float64) {
	eq := l.eq
	all, _ := eq.stateFunctions()
	middle, changes := (l.Begin+l.End)/2, slices.ContainsFunc(all, fn.Func.ReadsT)
	xs, still := l.standingLevels(changes)
	if !still {
		l.levels = new(levels)
		l.levels.ys, _ = l.findLevels(middle)
		return l.crossingsOf(all, xs)
	}
	samples := numeric.Edges(l.Begin, l.End, numeric.Even(l.Begin, l.End, 16), l.calendarKnots())
	l.levels = &levels{xs: []float64{}}
	for _, x := range xs {
		aboveLo := func(t float64) float64 {
			lo, _ := l.Domain(t)
			return eq.Unit.ToUnit(t, x) - lo
		}
		belowHi := func(t float64) float64 {
			_, hi := l.Domain(t)
			return hi - eq.Unit.ToUnit(t, x)
		}
		if l.shifts() {
			// Each end is searched alone, since the domain may pass the level between two samples.
			crossings = slices.Concat(crossings, numeric.Roots(aboveLo, samples, 0), numeric.Roots(belowHi, samples, 0))
		}
		if aboveLo(middle) > 0 && belowHi(middle) > 0 {
			l.levels.xs = append(l.levels.xs, x)
		}
	}
	l.levels.ys = l.toUnit(middle, l.levels.xs)
	return crossings
}

// shifts reports that the domain may cover other x as time passes.
func (l *Leg) shifts() bool {
	p := &l.eq.Problem
	return l.LowerWall && p.Lower.ReadsT() || l.UpperWall && p.Upper.ReadsT() || l.cuts.Centre != nil || l.eq.Unit.Moves()
}

// standingLevels returns the x of all levels that the leg sees or, if some move, of those that do not.
func (l *Leg) standingLevels(changes bool) (xs []float64, still bool) {
	shares := sampleShares[:]
	if !changes && !l.shifts() {
		shares = shares[:1]
	}
	var widths []float64 // in x, of what counts as the same place
	var sightings []int
	var narrow []float64
	for _, share := range shares {
		t := l.Begin + share*(l.End-l.Begin)
		lo, hi := l.Domain(t)
		breaks, knots := l.findLevels(t)
		if share == sampleShares[0] {
			// One look is enough at a short leg with nothing in it, since its neighbours are looked at too.
			if narrow = knots; len(breaks) == 0 && l.End-l.Begin < l.eq.Problem.Horizon/16 && len(l.eq.Problem.Dates) > 0 {
				break
			}
		}
		for _, y := range breaks {
			x := l.eq.Unit.FromUnit(t, y)
			stretch, _ := l.eq.Unit.Stretch(t, y)
			known := 0
			for known < len(xs) && math.Abs(xs[known]-x) > widths[known] {
				known++
			}
			if known == len(xs) {
				xs, widths, sightings = append(xs, x), append(widths, 1e-7*stretch*min(hi-lo, y-l.eq.Survey.Pole(0, t))), append(sightings, 0)
			}
			sightings[known]++
		}
	}
	var standing []float64
	for i, n := range sightings {
		if n > 1 {
			standing = append(standing, xs[i])
		}
	}
	if changes && len(xs)-len(standing) > 1 {
		return standing, false
	}
	if l.eq.Has(kernel.PinnedClaim) && l.cuts.Centre != nil {
		// A strong drift may carry the domain past a break of the claim between two samples.
		for _, x := range l.eq.claimBreaks {
			if !slices.ContainsFunc(xs, func(known float64) bool { return math.Abs(known-x) <= 1e-9*math.Abs(x) }) {
				xs = append(xs, x)
			}
		}
	}
	return l.withKnots(xs, narrow), true
}

// withKnots adds those of narrow features in the middle of the leg, and sorts the levels.
func (l *Leg) withKnots(xs, knots []float64) []float64 {
	t := (l.Begin + l.End) / 2
	lo, hi := l.Domain(t)
	known := l.toUnit(t, xs)
	for _, y := range knots {
		if !slices.ContainsFunc(known, func(level float64) bool { return math.Abs(level-y) < 1e-7*(hi-lo) }) {
			xs, known = append(xs, l.eq.Unit.FromUnit(t, y)), append(known, y)
		}
	}
	slices.Sort(xs)
	return xs
}

// crossingsOf returns the times at which a moving level passes an end of the domain, or a standing level.
func (l *Leg) crossingsOf(coefficients []fn.Func, standing []float64) (crossings []float64) {
	for _, x := range standing {
		beside := x + 1e-13*math.Abs(x) // so that rounding cannot flip a switch that lies on it
		for _, f := range coefficients {
			crossings = append(crossings, f.ScanT(func(float64) float64 { return beside }, l.Begin, l.End).Breaks...)
		}
	}
	for side := range 2 {
		if l.Lumped(side) {
			continue
		}
		for _, f := range coefficients {
			inset := 0.0
			if l.ridesOnWall(f, side) {
				inset = onWall // or rounding would flip the switch all along the wall
			}
			edge := func(t float64) float64 { return l.eq.Unit.FromUnit(t, l.inFrom(side, t, inset)) }
			crossings = append(crossings, f.ScanT(edge, l.Begin, l.End).Breaks...)
		}
	}
	return crossings
}

// onWall is the share of the domain within which a switch is taken to lie on a wall: some hundreds of roundings.
const onWall = 1e-13

// inFrom returns the y that lies a share of the domain inside one of its ends.
func (l *Leg) inFrom(side int, t, share float64) float64 {
	lo, hi := l.Domain(t)
	if side == 0 {
		return lo + share*(hi-lo)
	}
	return hi - share*(hi-lo)
}

// ridesOnWall reports that a switch of f moves with a wall, as that of x < upper does.
func (l *Leg) ridesOnWall(f fn.Func, side int) bool {
	const reach = 1e-6 // the share of the domain that is searched on either side of the wall
	if !l.Walled(side) {
		return false
	}
	for _, share := range sampleShares[2:5] {
		t := l.Begin + share*(l.End-l.Begin)
		wall, inside, outside := l.inFrom(side, t, 0), l.inFrom(side, t, reach), l.inFrom(side, t, -reach)
		state := func(y float64) float64 { return l.eq.Unit.FromUnit(t, y) }
		switches := f.Switches(t, state, min(inside, outside), max(inside, outside))
		near := math.Abs(inside-wall) * onWall / reach
		if !slices.ContainsFunc(switches, func(y float64) bool { return math.Abs(y-wall) < near }) {
			return false
		}
	}
	return true
}
