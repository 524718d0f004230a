package equation

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// exercisable reports a right to stop before the horizon.
func (p *Problem) exercisable() bool { return p.American || len(p.ExerciseDates) > 0 }

func (p *Problem) exercisesAt(t float64) bool {
	i := sort.SearchFloat64s(p.ExerciseDates, t-sameTime*p.Horizon)
	return i < len(p.ExerciseDates) && p.ExerciseDates[i] <= t+sameTime*p.Horizon
}

// eventTimes returns those of exercise and dividends.
func (p *Problem) eventTimes() []float64 {
	times := slices.Clone(p.ExerciseDates)
	for _, d := range p.Dividends {
		times = append(times, d.Time)
	}
	return times
}

// claimAt is what exercise pays at x, before discounting.
func (s *setting) claimAt(x float64) float64 {
	return s.faults.Check("payoff", s.Problem.Claim.At(0, x), math.NaN(), x)
}

// scanClaim finds the breaks of the claim wherever a path can be, and whether anything can be negative.
func (lay *layout) scanClaim() {
	p := &lay.Problem
	lay.neverNegative = !slices.ContainsFunc([]fn.Func{p.Running, p.Rebates[0], p.Rebates[1]}, func(f fn.Func) bool {
		return f.ReadsT() || f.ReadsX() || f.At(0, 0) < 0
	})
	reach := [2]float64{math.Inf(1), math.Inf(-1)}
	for _, t := range numeric.Even(0, p.Horizon, 8) {
		t = min(max(t, lay.onset, 1e-300), p.Horizon*(1-4*Roundoff))
		lo, hi := lay.Cuts.At(t)
		if lower, upper := lay.boundaries(t, t); len(p.Dates) == 0 && p.Watches(0) && p.Watches(p.Horizon) {
			lo, hi = max(lo, lower), min(hi, upper)
		}
		if lo < hi {
			reach = [2]float64{min(reach[0], lay.Unit.FromUnit(t, lo)), max(reach[1], lay.Unit.FromUnit(t, hi))}
		}
	}
	state, lo, hi := func(x float64) float64 { return x }, reach[0], reach[1]
	if process.Geometric(p.Model) {
		// A huge vol spreads the paths past the range of a float.
		lo, hi = max(lo, 1e-300), min(hi, 1e300)
	}
	if lo > 0 {
		state, lo, hi = math.Exp, math.Log(lo), math.Log(hi)
	}
	shape := p.Claim.ScanX(0, state, lo, hi)
	if shape.Irregular {
		lay.faults.Fail(fault.Invalid("payoff", "is too irregular for exercise between x = %.6g and %.6g; simplify it", reach[0], reach[1]))
	}
	edges := numeric.Edges(lo, hi, shape.Breaks)
	for i, u := range shape.Breaks {
		lay.claimBreaks = append(lay.claimBreaks, state(u))
		h := 1e-6 * min(u-edges[i], edges[min(i+2, len(edges)-1)]-u)
		below, above := p.Claim.At(0, state(u-h)), p.Claim.At(0, state(u+h))
		before, after := below-p.Claim.At(0, state(u-2*h)), p.Claim.At(0, state(u+2*h))-above
		lay.flag(kernel.PinnedClaim, p.American && (after < before-1e-3*math.Abs(before) || math.Abs(above-below) > 10*(math.Abs(before)+math.Abs(after))))
	}
	for _, u := range numeric.Edges(lo, hi, numeric.Even(lo, hi, 64), shape.Knots) {
		lay.neverNegative = lay.neverNegative && !(p.Claim.At(0, state(u)) < 0)
	}
}

func (l *Leg) Claim(dst []float64, t float64, ys []float64) {
	calendar := l.Calendar(t)
	discount := l.eq.Discount(calendar)
	private.Of(l.eq.Unit).States(dst, calendar, ys)
	for i, x := range dst[:len(ys)] {
		for _, level := range l.eq.claimBreaks {
			// The side of a jump is decided in y, which may be far finer than x.
			if blur := 4e-15 * math.Abs(level); math.Abs(x-level) < blur && l.eq.Has(kernel.PinnedClaim) {
				x = level + math.Copysign(blur, ys[i]-l.eq.Unit.ToUnit(calendar, level))
			}
		}
		dst[i] = discount * l.eq.claimAt(x)
	}
}

func (l *Leg) ClaimBreaks(t float64) []float64 { return l.toUnit(l.Calendar(t), l.eq.claimBreaks) }

// touching raises the rebates to what the holder gets on each wall, or just inside it.
func (l *Leg) touching(calendar float64, rebates [2]float64) (lower, upper float64) {
	var walls [2]float64
	walls[0], walls[1] = l.eq.Problem.Boundaries(calendar)
	for side, x := range walls {
		if l.Walled(side) && !l.Mirrored(side) && fault.Finite(x) {
			claim := l.eq.claimAt(x)
			if l.eq.Has(kernel.PinnedClaim) || len(l.eq.claimBreaks) == 0 {
				claim = max(claim, l.eq.claimAt(math.Nextafter(x, math.Inf(1-2*side))))
			}
			rebates[side] = max(rebates[side], l.eq.Discount(calendar)*claim)
		}
	}
	return rebates[0], rebates[1]
}

// Right is the holder's chance to stop at an event.
type Right struct {
	// Early says that it comes before the dividend and the gate, and not after.
	Early bool
	// Chosen is what the holder did when the event was last applied. With Given there is no choice,
	// and the value loses what that gains.
	Chosen, Given *Choice

	claim         func(y float64) float64
	breaks        []float64
	lo, hi        float64
	neverNegative bool
	kept          bool // Chosen must outlast the layer that it came from
}

// KeepChoices makes the choices of the next march last, for [Equation.TakeChoices].
func (eq *Equation) KeepChoices() {
	for i := range eq.Legs {
		if right := eq.Legs[i].Event.Right; right != nil {
			right.kept = true
		}
	}
}

// TakeChoices gives each right of eq what was chosen on that date in another equation.
func (eq *Equation) TakeChoices(other *Equation) {
	for i := range eq.Legs {
		if leg := &eq.Legs[i]; leg.Event.Right != nil {
			j := sort.Search(len(other.Legs)-1, func(j int) bool { return other.Legs[j].Stop >= leg.Stop-2*sameTime*eq.Problem.Horizon })
			if leg.Event.Right.Given = new(Choice); other.Legs[j].Event.Right != nil {
				leg.Event.Right.Given = cmp.Or(other.Legs[j].Event.Right.Chosen, leg.Event.Right.Given)
			}
		}
	}
}

// Choice is where the holder stops at an event, and what that gains.
type Choice struct {
	// Ends has the two ends of each interval, in order.
	Ends []float64
	// Breaks are those, and the breaks of the claim between them.
	Breaks []float64
	Gain   func(y float64) float64

	lines []*Choice // at each node of a second axis
}

func (c *Choice) stops(y float64) bool { return numeric.Above(c.Ends, y)%2 == 1 }

// rightAfter returns the right at the end of a leg, or nil. Where nothing else happens, an American holder
// has had the same chance a moment later.
func (lay *layout) rightAfter(leg *Leg, gate grid.Gate, d drop) *Right {
	p, span := &lay.Problem, leg.Span(leg.T1)
	inset := 1e-12 * (span.Hi - span.Lo)
	if p.American && d == 0 && gate.Lo <= span.Lo+inset && gate.Hi >= span.Hi-inset ||
		!p.American && (leg.Index+1 == len(lay.Legs) || !p.exercisesAt(leg.Stop)) {
		return nil
	}
	s, discount := &lay.setting, lay.Discount(leg.Stop)
	right := &Right{Early: p.American, lo: span.Lo, hi: span.Hi, neverNegative: lay.neverNegative}
	if p.American {
		d = 0
	} else {
		right.lo, right.hi = max(span.Lo, gate.Lo), min(span.Hi, gate.Hi)
	}
	right.claim = func(y float64) float64 { return discount * s.claimAt(d.after(s.Unit.FromUnit(leg.End, y))) }
	for _, x := range lay.claimBreaks {
		right.breaks = append(right.breaks, s.Unit.ToUnit(leg.End, d.before(x, 0)))
	}
	return right
}

// choose finds where the claim is worth more than going on, which is smooth between the samples.
func (r *Right) choose(onward func(y float64) float64, samples, jumps []float64) *Choice {
	c, nudge := &Choice{Gain: func(y float64) float64 { return r.claim(y) - onward(y) }}, 1e-11*(r.hi-r.lo)
	if r.Chosen = c; !(r.lo < r.hi) {
		return c
	}
	advantage := func(y float64) float64 {
		claim := r.claim(y)
		if claim <= 0 && r.neverNegative {
			return -1e-300 // or the ripples of a value near 0 would be taken for gains
		}
		return cmp.Or(claim-onward(y)-2e-14*math.Abs(claim), -1e-300)
	}
	jumps = slices.Concat(jumps, r.breaks)
	var beside []float64
	for _, y := range jumps {
		beside = append(beside, y-nudge, y+nudge)
	}
	samples = numeric.Edges(r.lo+nudge, r.hi-nudge, samples, beside)
	if advantage(samples[0]) > 0 {
		c.Ends = append(c.Ends, math.Inf(-1))
	}
	for _, y := range numeric.Roots(advantage, samples, 1e-3*nudge) {
		if i := slices.IndexFunc(jumps, func(jump float64) bool { return math.Abs(jump-y) <= 2*nudge }); i >= 0 {
			y = jumps[i]
		}
		if n := len(c.Ends); n > 0 && y-c.Ends[n-1] < 4*nudge {
			c.Ends = c.Ends[:n-1]
		} else {
			c.Ends = append(c.Ends, y)
		}
	}
	if len(c.Ends)%2 == 1 {
		c.Ends = append(c.Ends, math.Inf(1))
	}
	c.Breaks = slices.DeleteFunc(slices.Concat(c.Ends, r.breaks), func(y float64) bool {
		return !(y > r.lo && y < r.hi) || !c.stops(y) && !slices.Contains(c.Ends, y)
	})
	return c
}

// exercise returns the value of going on with the right to stop, and adds its breaks to the shape.
func (r *Right) exercise(onward func(y float64) (re, im float64), shape *fn.Shape, samples []float64) func(y float64) (re, im float64) {
	if given := r.Given; given != nil {
		shape.Breaks = append(shape.Breaks, given.Breaks...)
		return func(y float64) (float64, float64) {
			re, _ := onward(y)
			if given.stops(y) {
				re -= given.Gain(y)
			}
			return re, 0
		}
	}
	c := r.choose(func(y float64) float64 { re, _ := onward(y); return re }, samples, nil)
	shape.Breaks = append(shape.Breaks, c.Breaks...)
	return func(y float64) (float64, float64) {
		if c.stops(y) {
			return r.claim(y), 0
		}
		return onward(y)
	}
}

// preempt gives an American holder the choice before the data. Within the gate there is one only if the price drops.
func (r *Right) preempt(data *kernel.Data, samples []float64, drops bool) *kernel.Data {
	c := r.choose(func(y float64) float64 {
		if !drops && y > data.Lo && y < data.Hi {
			return r.claim(y) + 1e-300
		}
		re, _ := data.At(y)
		return re
	}, slices.Concat(samples, numeric.Even(r.lo, r.hi, 64)), data.Breaks)
	breaks := numeric.Edges(r.lo, r.hi, data.Breaks, c.Breaks)
	return &kernel.Data{Gate: grid.OpenGate(), Breaks: breaks[1 : len(breaks)-1], Knots: data.Knots, Inner: data.Inner,
		Inside: func(y float64) (float64, float64) {
			if c.stops(y) {
				return r.claim(y), 0
			}
			return data.At(y)
		}}
}

// trusted returns where the exercise boundary can be believed: not so close to a cut that the cut may have
// shaped it, nor so far from the paths that no grid has to resolve it.
func (l *Leg) trusted(clock float64) [2]float64 {
	calendar, span := l.Calendar(clock), l.Span(clock)
	_, deviation := l.eq.Survey.Law(l.eq.Problem.Horizon)
	centre, _ := l.eq.Survey.Law(calendar)
	trusted, cuts := [2]float64{span.Lo, span.Hi}, [2]float64{}
	cuts[0], cuts[1] = l.eq.Cuts.At(calendar)
	for side, start := range l.eq.starts {
		outward := float64(2*side - 1)
		usual := outward*start + outward*centre
		if l.eq.Cuts.Centre == nil {
			usual = max(usual, outward*start)
		}
		room := 4 * deviation
		if toCut := outward*cuts[side] - usual; !l.Walled(side) && !l.Lumped(side) {
			room = min(room, max(toCut-4*math.Sqrt(max(l.eq.duration-clock, 0)), toCut/2)-1e-9*deviation)
		} else if l.Walled(side) {
			continue
		}
		trusted[side] = outward * min(usual+room, outward*trusted[side])
	}
	return trusted
}

// Regions appends in x, latest first, the intervals with the given ends in y, as far as they can be trusted.
func (l *Leg) Regions(dst []kernel.ExerciseRegion, clock float64, ends []float64) []kernel.ExerciseRegion {
	calendar, span := l.Calendar(clock), l.Span(clock)
	trusted := l.trusted(clock)
	time := calendar
	if clock == l.T1 {
		time = l.Stop
	} else if clock == 0 {
		time = 0
	}
	d := drop(0)
	if clock == l.T1 && !l.eq.Problem.American {
		d = l.eq.Problem.dropAt(l.Stop)
	}
	for i := len(ends) - 2; i >= 0; i -= 2 {
		xs := [2]float64{math.Inf(-1), math.Inf(1)}
		for side, y := range ends[i : i+2] {
			if y > max(trusted[0], span.Lo) && y < min(trusted[1], span.Hi) {
				xs[side] = d.after(l.eq.Unit.FromUnit(calendar, y))
			}
		}
		// It ends at a boundary that would stop a path anyway.
		if lower, upper := l.eq.Problem.Boundaries(time); l.eq.Problem.Watches(time) && (len(l.eq.Problem.Dates) == 0 || l.eq.IsDate(time) && !l.eq.Problem.American) {
			xs = [2]float64{max(xs[0], lower), min(xs[1], upper)}
		}
		if ends[i] < trusted[1] && ends[i+1] > trusted[0] && xs[0] <= xs[1] {
			dst = append(dst, kernel.ExerciseRegion{Time: time, From: xs[0], To: xs[1]})
		}
	}
	return dst
}
