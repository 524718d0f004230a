package equation

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/kernel"
)

// Event is all that happens to a path between two legs. In order: the gate may stop it, Move may
// take it elsewhere, the holder may use a Right, and Worth may revise what it is worth. The marching loop applies it for
// every kernel, so a new kind of event is a new way to fill these fields in eventAfter.
type Event struct {
	grid.Gate
	// Reflects marks the sides on which the gate does not stop a path, but puts it back on the level.
	Reflects [2]bool
	// Gathers says that the solution is a density, so that the mass beyond such a side moves to its level.
	Gathers bool
	tilted  bool // and divided by a tilt, beside a mirror that moves no mass
	// Move, if not nil, appends the points from which the paths at the increasing ys go on. It
	// must keep their order, and stay within the next leg's domain. Back is its inverse.
	Move, Back func(dst, ys []float64) []float64
	// Drops says that Move is a dividend. The gate is then at the levels from which a path drops onto the boundaries.
	Drops bool
	kinks []float64 // of Move
	// Right, if not nil, is that of exercise.
	Right *Right
	// Worth, if not nil, returns the value at y, given what it would otherwise be.
	Worth      func(y, re, im float64) (float64, float64)
	worthKnots func() []float64
	outer      fn.Shape // of what Worth makes of the data beyond the gate
}

// eventAfter returns the event at the end of leg i.
func (lay *layout) eventAfter(i int) Event {
	leg, gate, s := &lay.Legs[i], lay.gates[i+1], &lay.setting
	event := Event{Gate: gate, Gathers: lay.reversed, tilted: lay.Tilted()}
	for side, level := range [2]float64{gate.Lo, gate.Hi} {
		event.Reflects[side] = lay.Problem.Mirrors[side] && !math.IsInf(level, 0) && !(lay.shut && i+1 == len(lay.Legs))
	}
	d := lay.Problem.dropAt(leg.Stop)
	if lay.Problem.exercisable() {
		event.Right = lay.rightAfter(leg, gate, d)
	}
	if event.Drops = d != 0; event.Drops && i+1 < len(lay.Legs) {
		s.addDrop(&event, d, leg, &lay.Legs[i+1])
	} else if i+1 < len(lay.Legs) && lay.recharts(leg.Stop) {
		// The path stays where it is, but its coordinate jumps with the vol.
		next := &lay.Legs[i+1]
		event.Move = func(dst, ys []float64) []float64 { return s.rechart(dst, ys, leg, next) }
		event.Back = func(dst, ys []float64) []float64 { return s.rechart(dst, ys, next, leg) }
	}
	if lay.Has(kernel.StateRebates) {
		mirrors := lay.Problem.Mirrors
		event.Worth = func(y, re, im float64) (float64, float64) {
			if y <= gate.Lo && !mirrors[0] || y >= gate.Hi && !mirrors[1] {
				return s.plainValue(leg.Stop, d.after(s.Unit.FromUnit(leg.End, y))), 0
			}
			return re, im
		}
		event.worthKnots = func() []float64 {
			if s.PlainKnots == nil || d != 0 {
				return nil
			}
			return s.PlainKnots(leg.Stop)
		}
	} else if lay.Has(kernel.Overshoot) && !lay.reversed {
		s.addOvershoot(&event, leg, d)
	}
	return event
}

// Before returns the data just before the event, given the first layer of the next leg.
func (e *Event) Before(next *kernel.Layer) *kernel.Data {
	if next.Axis != nil {
		return e.beforeEachLine(next)
	}
	if e.Right != nil && e.Right.kept {
		next = &kernel.Layer{Slice: next.Clone(), Re: slices.Clone(next.Re)}
	}
	after, shape := next.At, fn.Shape{Knots: next.Cells()}
	if e.Move != nil {
		point := make([]float64, 2)
		shape.Knots, shape.Breaks = e.Back(nil, shape.Knots), slices.Clone(e.kinks)
		after = func(y float64) (float64, float64) {
			point[1] = y
			return next.At(e.Move(point[:0], point[1:])[0])
		}
	}
	samples := next.Nodes
	if e.Right != nil && e.Move != nil {
		samples = e.Back(nil, samples)
	}
	if e.Right != nil && !e.Right.Early {
		after = e.Right.exercise(after, &shape, samples)
	}
	data := e.over(after, shape)
	data.Inner = next
	if e.gather(data); e.Right != nil && e.Right.Early {
		return e.Right.preempt(data, samples, e.Drops)
	}
	return data
}

// Reshapes reports an event whose data have breaks that only the next leg's solution can place.
func (e *Event) Reshapes() bool { return e.Right != nil || e.Drops || len(e.outer.Breaks) > 0 }

// Passage is memory for the data before one event after another.
type Passage struct {
	data   kernel.Data
	next   *kernel.Layer
	inside func(y float64) (re, im float64)
}

// Before is [Event.Before], but what it returns holds only until the next call.
func (p *Passage) Before(e *Event, next *kernel.Layer) *kernel.Data {
	if e.Move != nil || e.Worth != nil || e.Right != nil || e.Reflects != [2]bool{} && (len(next.Im) > 0 || next.Axis != nil) {
		return e.Before(next)
	}
	if p.next = next; p.inside == nil {
		p.inside = func(y float64) (float64, float64) { return p.next.At(y) }
	}
	d := &p.data
	d.Gate, d.Breaks, d.Knots, d.Inner, d.Inside = e.Gate, d.Breaks[:0], next.AppendCells(d.Knots[:0]), next, p.inside
	for _, level := range [2]float64{e.Lo, e.Hi} {
		if !math.IsInf(level, 0) && !slices.Contains(d.Breaks, level) {
			d.Breaks = append(d.Breaks, level)
		}
	}
	e.reflect(d)
	e.gather(d)
	return d
}

// gather puts the mass of the next layer that lies beyond a mirror on it.
func (e *Event) gather(d *kernel.Data) {
	d.Masses = [2]float64{}
	for side, beyond := range [2][2]float64{{d.Inner.Lo, e.Lo}, {e.Hi, d.Inner.Hi}} {
		if lo, hi := max(beyond[0], d.Inner.Lo), min(beyond[1], d.Inner.Hi); e.Gathers && !e.tilted && e.Reflects[side] && hi-lo > 1e-12*(d.Inner.Hi-d.Inner.Lo) {
			whole := kernel.Data{Gate: grid.OpenGate(), Knots: d.Inner.Cells(), Inside: d.Inner.At}
			whole.Quadrature([]float64{lo, hi}, 9, func(_, weight, re, _ float64) { d.Masses[side] += weight * re })
		}
	}
}

// reflect gives the paths beyond a mirror the value on it.
func (e *Event) reflect(d *kernel.Data) {
	if e.Reflects == [2]bool{} || e.Gathers && !e.tilted {
		return
	}
	var below, above float64
	if e.Reflects[0] {
		d.Below, below = d.Inside(d.Lo)
	}
	if e.Reflects[1] {
		d.Above, above = d.Inside(d.Hi)
	}
	if below != 0 || above != 0 {
		d.Outside = func(y float64) (float64, float64) {
			if y <= d.Lo {
				return d.Below, below
			}
			return d.Above, above
		}
	}
}

// over returns the data that the gate and Worth make of the value of going on.
func (e *Event) over(onward func(y float64) (re, im float64), shape fn.Shape) *kernel.Data {
	data := &kernel.Data{Gate: e.Gate, Breaks: gateEdges(e.Gate, shape.Breaks), Knots: shape.Knots, Inside: onward}
	if e.reflect(data); e.Worth != nil {
		plain := *data
		data.Inside = func(y float64) (float64, float64) {
			re, im := plain.At(y)
			return e.Worth(y, re, im)
		}
		if len(e.outer.Knots) > 0 {
			data.Breaks, data.Knots = slices.Sorted(slices.Values(slices.Concat(data.Breaks, e.outer.Breaks))), slices.Sorted(slices.Values(slices.Concat(data.Knots, e.outer.Knots)))
		}
		if data.Outside = data.Inside; e.worthKnots != nil {
			data.Knots = slices.Sorted(slices.Values(slices.Concat(data.Knots, e.worthKnots())))
		}
	}
	return data
}

// rechart appends the points ys of one leg in the coordinate of its neighbour, at
// the time they share.
func (s *setting) rechart(dst, ys []float64, from, to *Leg) []float64 {
	shared := max(from.T0, to.T0)
	before, after := from.Calendar(shared), to.Calendar(shared)
	// One chart at a time, since the unit keeps only the latest.
	first := len(dst)
	for _, y := range ys {
		dst = append(dst, s.Unit.FromUnit(before, y))
	}
	lo, hi := to.Domain(after)
	for j, x := range dst[first:] {
		dst[first+j] = min(max(s.Unit.ToUnit(after, x), lo), hi)
	}
	return dst
}
