package corridor

import (
	"math"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
)

// Leg is a stretch of time with no date, corner or jump inside it. At its ends, its
// methods give limits from within.
type Leg struct {
	T0, T1 float64
	// LowerWall and UpperWall report a continuously monitored boundary on that side.
	LowerWall, UpperWall bool
	// Knots are times between which the boundaries and coefficients are close to
	// polynomials. They crowd where steps should.
	Knots []float64

	eq         *Equation
	index      int
	begin, end float64 // calendar times, moved just inside
	stop       float64 // the calendar time of the end itself
	cuts       domain.Cuts
	sticks     [2]bool       // a path that gets to the edge stays there
	stuck      [2]complex128 // at the end, the value of a path that lies on an edge
	levels     levels
}

func (l *Leg) calendar(t float64) float64 {
	switch t = l.eq.calendar(t); {
	case t < l.begin:
		return l.begin
	case t > l.end:
		return l.end
	}
	return t
}

// Steps returns the default number of steps in the leg: n between discrete dates,
// and otherwise its share of n.
func (l *Leg) Steps(n int) int {
	if l.eq.Has(Dates) {
		return n
	}
	return grid.Steps(n, (l.T1-l.T0)/l.eq.Duration())
}

// Entry returns the gate that a path passes at T0.
func (l *Leg) Entry() Gate { return l.eq.gates[l.index] }

// Walls returns the continuously monitored boundaries, infinite where there is none.
func (l *Leg) Walls(t float64) (lower, upper float64) {
	if !l.LowerWall && !l.UpperWall {
		return math.Inf(-1), math.Inf(1)
	}
	return l.wallsAt(l.calendar(t))
}

func (l *Leg) wallsAt(calendar float64) (lower, upper float64) {
	if p := &l.eq.problem; !p.Lower.ReadsT() && !p.Upper.ReadsT() && !l.eq.unit.Moves() {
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
		if ending := l.eq.cuts.Endings[0]; ending != nil {
			recent[0].lower = max(recent[0].lower, ending.Limit(calendar))
		}
		if ending := l.eq.cuts.Endings[1]; ending != nil {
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

// boundaries returns the curves at time t in the coordinate of time chart.
func (eq *Equation) boundaries(t, chart float64) (lower, upper float64) {
	p, instant := &eq.problem, max(t, 1e-300)
	if lower, upper = math.Inf(-1), math.Inf(1); p.Lower.IsSet() {
		lower = p.Lower.At(instant, 0)
	}
	if p.Upper.IsSet() {
		upper = p.Upper.At(instant, 0)
	}
	if math.IsNaN(lower) {
		eq.faults.Check("lower", lower, t, math.NaN())
	}
	if math.IsNaN(upper) {
		eq.faults.Check("upper", upper, t, math.NaN())
	}
	return eq.unit.ToUnit(chart, lower), eq.unit.ToUnit(chart, upper)
}

// Bridge returns the walls over one step, as straight lines.
func (l *Leg) Bridge(t0, t1 float64) boundary.Bridge {
	b := boundary.Bridge{Duration: t1 - t0}
	b.Lower0, b.Upper0 = l.Walls(t0)
	b.Lower1, b.Upper1 = l.Walls(t1)
	return b
}

// Span returns the domain at time t: the walls, and where there is none, a cut.
func (l *Leg) Span(t float64) grid.Span {
	lo, hi := l.cuts.Lo, l.cuts.Hi
	if l.LowerWall || l.UpperWall || !l.cuts.Still() {
		lo, hi = l.domain(l.calendar(t))
	}
	return grid.Span{Time: t, Lo: lo, Hi: hi, LoWall: l.LowerWall, HiWall: l.UpperWall}
}

// Exit returns the part of the domain at T1 on which the value need not be zero.
func (l *Leg) Exit() grid.Span {
	span, gate := l.Span(l.T1), l.eq.gates[l.index+1]
	span.Rough = true
	if l.eq.Has(WallRebates | StateRebates) {
		return span
	}
	if gate.Below == 0 && gate.Lo < span.Hi {
		span.Lo = max(span.Lo, gate.Lo)
	}
	if gate.Above == 0 && gate.Hi > span.Lo {
		span.Hi = min(span.Hi, gate.Hi)
	}
	return span
}

func (l *Leg) domain(calendar float64) (lo, hi float64) {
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

// Rebates returns the value on each wall, and 0 where there is none.
func (l *Leg) Rebates(t float64) (lower, upper float64) {
	if !l.eq.Has(WallRebates) {
		return 0, 0
	}
	return l.eq.rebates(l.calendar(t), l.LowerWall, l.UpperWall)
}

// rebates returns the discounted rebates on the chosen sides.
func (eq *Equation) rebates(t float64, below, above bool) (lower, upper float64) {
	if eq.plain != nil {
		levels := [2]float64{}
		levels[0], levels[1] = eq.problem.Boundaries(t)
		for side, paid := range [2]*float64{&lower, &upper} {
			if [2]bool{below, above}[side] && fault.Finite(levels[side]) {
				*paid = eq.plainValue(t, levels[side])
			}
		}
		return lower, upper
	}
	onLower, onUpper := &eq.paid[0], &eq.paid[1]
	if below && !onLower.IsZero() {
		lower = eq.discount(t) * eq.faults.Check(rebateKey(eq.problem.RebateLower.IsSet(), "rebate_lower"), onLower.At(t, 0), t, math.NaN())
	}
	if above && !onUpper.IsZero() {
		upper = eq.discount(t) * eq.faults.Check(rebateKey(eq.problem.RebateUpper.IsSet(), "rebate_upper"), onUpper.At(t, 0), t, math.NaN())
	}
	return lower, upper
}

func rebateKey(own bool, side string) string {
	if own {
		return side
	}
	return "rebate"
}

// Drift sets dst[i] to μ(t, ys[i]).
func (l *Leg) Drift(dst []float64, t float64, ys []float64) {
	calendar, drift := l.calendar(t), 0.0
	for i, y := range ys {
		if i == 0 || l.eq.Has(StateDrift) {
			if drift = l.eq.unit.Drift(calendar, y); l.eq.reversed {
				drift = -drift
			}
		}
		dst[i] = drift
	}
}

// Potential sets re[i] and im[i] to the parts of V(t, ys[i]). im may be nil.
func (l *Leg) Potential(re, im []float64, t float64, ys []float64) {
	eq, p := l.eq, &l.eq.problem
	clear(re[:len(ys)])
	clear(im[:min(len(im), len(ys))])
	if !eq.Has(StatePotential) {
		return
	}
	calendar := l.calendar(t)
	if eq.reversed {
		l.divergence(re, calendar, ys)
		return
	}
	pace := eq.unit.Pace(calendar)
	for i, y := range ys {
		x := eq.unit.FromUnit(calendar, y)
		if p.Potential.ReadsX() {
			re[i] = eq.faults.Check("potential", p.Potential.At(calendar, x), calendar, x) / pace
		}
		if len(im) > 0 {
			im[i] = eq.faults.Check("potential_imag", p.PotentialImag.At(calendar, x), calendar, x) / pace
		}
	}
}

// divergence is ∂μ/∂y, the potential of the forward equation.
func (l *Leg) divergence(dst []float64, calendar float64, ys []float64) {
	lo, hi := l.domain(calendar)
	_, deviation := l.eq.survey.Law(l.eq.problem.Horizon)
	widest := min(0.003*min(deviation, math.Sqrt(l.eq.problem.Horizon)), (hi-lo)/500)
	poles := [2]float64{l.eq.survey.Pole(0, calendar), l.eq.survey.Pole(1, calendar)}
	drift := func(y float64) float64 { return l.eq.unit.Drift(calendar, y) }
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

// Speed returns the largest speed of a wall relative to the drift beside it, averaged
// over sixteenths of the leg.
func (l *Leg) Speed() (speed float64) {
	if !l.LowerWall && !l.UpperWall {
		return 0
	}
	const parts = 16
	dt := (l.T1 - l.T0) / parts
	var before [2]float64
	for k := range parts + 1 {
		t := l.T0 + float64(k)*dt
		var now, drift [2]float64
		now[0], now[1] = l.Walls(t)
		for side, y := range now {
			if k > 0 && fault.Finite(y) {
				l.Drift(drift[side:], t, now[side:side+1])
				speed = max(speed, math.Abs((y-before[side])/dt-drift[side]))
			}
		}
		before = now
	}
	return speed
}
