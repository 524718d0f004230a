package equation

import (
	"gonum.org/v1/gonum/floats"

	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/internal/sealed"
	"github.com/corridor/corridor/kernel"
)

// Leg implements [kernel.Terms] and [grid.Region], which say what those methods do.
type Leg struct {
	sealed.Mark
	T0, T1               float64
	LowerWall, UpperWall bool
	Knots                []float64
	// View is the leg as a kernel is shown it.
	View *kernel.Leg
	// Event is what happens at T1.
	Event Event

	Index      int
	Equals     int     // how many of the legs that it repeats come straight before it with the same length
	Begin, End float64 // calendar times, moved just inside
	Stop       float64 // the calendar time of the end itself

	eq *setting
	// Legs share their cuts and levels, which therefore never change.
	cuts   *domain.Cuts
	levels *levels
	entry  *grid.Gate
	sticks [2]bool        // a path that gets to the edge stays there
	stuck  *[2]complex128 // at the end, the value of a path that lies on an edge; nil for 0
}

func (l *Leg) showAs(view *kernel.Leg) {
	*view = kernel.Leg{T0: l.T0, T1: l.T1, LowerWall: l.LowerWall, UpperWall: l.UpperWall,
		LowerMirror: l.Mirrored(0), UpperMirror: l.Mirrored(1), Knots: l.Knots, Region: l, Terms: l}
	l.View = view
}

// stands reports that the ends of the domain stay where they are, if the coefficients do.
func (l *Leg) stands() bool {
	p := &l.eq.Problem
	moves := func(side int, curve *fn.Func) bool {
		return curve.ReadsT() && (l.Walled(side) || l.Lumped(side) && len(p.Dates) == 0)
	}
	return l.cuts.Centre == nil && !l.eq.Tilted() && !moves(0, &p.Lower) && !moves(1, &p.Upper)
}

// sharesDomain reports that both legs lie between the same fixed cuts.
func (l *Leg) sharesDomain(other *Leg) bool {
	return !l.LowerWall && !l.UpperWall && !other.LowerWall && !other.UpperWall && sameCuts(l.cuts, other.cuts) && l.sticks == other.sticks
}

func (l *Leg) repeats(earlier *Leg) bool {
	return l.View.Steady && l.eq.Has(kernel.Dates) && l.sharesDomain(earlier) && (l.levels == earlier.levels || slices.Equal(l.levels.ys, earlier.levels.ys)) &&
		l.Event.Lo == earlier.Event.Lo && l.Event.Hi == earlier.Event.Hi && l.Event.Worth == nil && !l.Event.Reshapes() && !earlier.Event.Reshapes() &&
		!(l.eq.Problem.Reflects() && l.eq.Has(kernel.ComplexPotential))
}

// From returns the part of the leg after a time within it.
func (l *Leg) From(t float64) *Leg {
	part := *l
	part.T0, part.Knots = t, l.Knots[numeric.Above(l.Knots, t):]
	part.showAs(new(kernel.Leg))
	return &part
}

// Calendar returns the time, within the leg, that a time on the clock stands for.
func (l *Leg) Calendar(t float64) float64 {
	switch t = l.eq.Calendar(t); {
	case t < l.Begin:
		return l.Begin
	case t > l.End:
		return l.End
	}
	return t
}

func (l *Leg) Steps(n int) int {
	if l.eq.Has(kernel.Dates) {
		return n
	}
	return grid.Steps(n, (l.T1-l.T0)/l.eq.duration)
}

func (l *Leg) Entry() grid.Gate { return *l.entry }

func (l *Leg) Walls(t float64) (lower, upper float64) {
	if !l.LowerWall && !l.UpperWall {
		return math.Inf(-1), math.Inf(1)
	}
	return l.wallsAt(l.Calendar(t))
}

func (l *Leg) wallsAt(calendar float64) (lower, upper float64) {
	if p := &l.eq.Problem; !p.Lower.ReadsT() && !p.Upper.ReadsT() && !l.eq.Unit.Moves() {
		calendar = p.Horizon // they stand still, so one time serves for all
	}
	// A step asks for the walls at both its ends, and the next step shares one.
	recent := &l.eq.recentWalls
	switch calendar {
	case recent[0].time:
	case recent[1].time:
		recent[0], recent[1] = recent[1], recent[0]
	default:
		recent[1], recent[0].time = recent[0], calendar
		recent[0].lower, recent[0].upper = l.eq.boundaries(calendar, calendar)
		// A wall may come closer to an edge than y can show.
		if ending := l.eq.Cuts.Endings[0]; ending != nil {
			recent[0].lower = max(recent[0].lower, ending.Limit(calendar))
		}
		if ending := l.eq.Cuts.Endings[1]; ending != nil {
			recent[0].upper = min(recent[0].upper, ending.Limit(calendar))
		}
	}
	lower, upper = recent[0].lower, recent[0].upper
	if !l.LowerWall {
		lower = math.Inf(-1)
	}
	if !l.UpperWall {
		upper = math.Inf(1)
	}
	return lower, upper
}

func (l *Leg) Span(t float64) grid.Span {
	lo, hi := l.cuts.Lo, l.cuts.Hi
	if l.LowerWall || l.UpperWall || !l.cuts.Still() {
		lo, hi = l.Domain(l.Calendar(t))
	}
	return grid.Span{Time: t, Lo: lo, Hi: hi, LoWall: l.LowerWall, HiWall: l.UpperWall}
}

func (l *Leg) Exit() grid.Span {
	span := l.Span(l.T1)
	span.Rough = true
	earns := l.eq.Has(kernel.Running) && l.eq.Has(kernel.StateRunning|kernel.StatePotential|kernel.Walls)
	if l.eq.Has(kernel.WallRebates) || l.Event.Worth != nil || earns {
		return span
	}
	gate := l.Event.Gate
	if l.Event.Reflects[0] {
		gate.Lo = math.Inf(-1)
	}
	if l.Event.Reflects[1] {
		gate.Hi = math.Inf(1)
	}
	return crop(gate, span)
}

// Domain returns the ends of the span at a calendar time.
func (l *Leg) Domain(calendar float64) (lo, hi float64) {
	lo, hi = l.cuts.At(calendar)
	if l.LowerWall || l.UpperWall {
		lower, upper := l.wallsAt(calendar)
		if l.LowerWall {
			lo = lower
		}
		if l.UpperWall {
			hi = upper
		}
	}
	return lo, hi
}

func (l *Leg) Rebates(t float64) (lower, upper float64) {
	if !l.eq.Has(kernel.WallRebates) {
		return 0, 0
	}
	calendar := l.Calendar(t)
	if lower, upper = l.eq.Rebates(calendar, l.LowerWall, l.UpperWall); l.eq.Problem.American {
		return l.touching(calendar, [2]float64{lower, upper})
	}
	return lower, upper
}

func (l *Leg) Drift(dst []float64, t float64, ys []float64) {
	if last := len(ys) - 1; last > 8 && l.eq.Has(kernel.StateDrift) && l.eq.Affine() && spans(ys) {
		// Two values settle a straight line, however long its formula.
		calendar := l.Calendar(t)
		first := l.eq.Unit.Drift(calendar, ys[0])
		slope := (l.eq.Unit.Drift(calendar, ys[last]) - first) / (ys[last] - ys[0])
		for i, y := range ys {
			dst[i] = first + slope*(y-ys[0])
		}
	} else {
		private.Of(l.eq.Unit).Drifts(dst, l.Calendar(t), ys)
	}
	if l.eq.reversed {
		floats.Scale(-1, dst[:len(ys)])
	}
	for i := 0; i < len(ys) && l.eq.Tilted(); i++ {
		_, _, slope := l.eq.free(-t, ys[i])
		dst[i] += slope
	}
}

// spans reports that the first point and the last are far enough apart to draw a line through all.
func spans(ys []float64) bool {
	first, length := ys[0], ys[len(ys)-1]-ys[0]
	return length > 0 && !slices.ContainsFunc(ys, func(y float64) bool { return y < first-length || y > first+2*length })
}

func (l *Leg) Potential(re, im []float64, t float64, ys []float64) {
	eq, p := l.eq, &l.eq.Problem
	clear(re[:len(ys)])
	clear(im[:min(len(im), len(ys))])
	if !eq.Has(kernel.StatePotential) {
		return
	}
	calendar := l.Calendar(t)
	if eq.reversed {
		if !eq.Unit.Additive() {
			l.divergence(re, calendar, ys)
		}
		if eq.Tilted() {
			l.tiltPotential(re, t, ys)
		}
		return
	}
	slowness := 1 / eq.Unit.Pace(calendar)
	private.Of(eq.Unit).States(re, calendar, ys)
	for i, x := range re[:len(ys)] {
		if re[i] = 0; p.Potential.ReadsX() {
			re[i] = eq.faults.Check("potential", p.Potential.At(calendar, x), calendar, x) * slowness
		}
		if len(im) > 0 {
			im[i] = eq.faults.Check("potential_imag", p.PotentialImag.At(calendar, x), calendar, x) * slowness
		}
	}
}

func (l *Leg) Running(dst []float64, t float64, ys []float64) (factor float64) {
	eq, calendar, running := l.eq, l.Calendar(t), &l.eq.Problem.Running
	if !eq.Has(kernel.Running) {
		clear(dst[:len(ys)])
		return 0
	}
	if factor = eq.Discount(calendar) / eq.Unit.Pace(calendar); !running.ReadsX() {
		numeric.Fill(dst[:len(ys)], 1)
		return factor * eq.faults.Check("running", running.At(calendar, 0), calendar, math.NaN())
	}
	private.Of(eq.Unit).States(dst, calendar, ys)
	for i, x := range dst[:len(ys)] {
		dst[i] = eq.faults.Check("running", running.At(calendar, x), calendar, x)
	}
	return factor
}

// divergence is ∂μ/∂y, the potential of the forward equation.
func (l *Leg) divergence(dst []float64, calendar float64, ys []float64) {
	lo, hi := l.Domain(calendar)
	_, deviation := l.eq.Survey.Law(l.eq.Problem.Horizon)
	widest := min(0.003*min(deviation, math.Sqrt(l.eq.Problem.Horizon)), (hi-lo)/500)
	poles := [2]float64{l.eq.Survey.Pole(0, calendar), l.eq.Survey.Pole(1, calendar)}
	drift := func(y float64) float64 { return l.eq.Unit.Drift(calendar, y) }
	for i, y := range ys {
		h := min(widest, (y-poles[0])/100, (poles[1]-y)/100)
		if y-2*h >= lo && y+2*h <= hi {
			dst[i] = (8*(drift(y+h)-drift(y-h)) - drift(y+2*h) + drift(y-2*h)) / (12 * h)
			continue
		}
		if y+2*h > hi {
			h = -h
		}
		dst[i] = (48*drift(y+h) - 25*drift(y) - 36*drift(y+2*h) + 16*drift(y+3*h) - 3*drift(y+4*h)) / (12 * h)
	}
}

// calendarKnots returns the knots strictly inside the leg, in calendar time.
func (l *Leg) calendarKnots() []float64 {
	first := numeric.Above(l.eq.knots, l.Begin)
	if l.Begin == l.eq.onset {
		first--
	}
	return l.eq.knots[first:max(first, sort.SearchFloat64s(l.eq.knots, l.End))]
}
