package march

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// kept is a layer of a sheet.
type kept struct {
	kernel.Layer
	// lo and width are those of the leg's domain, of which the layer may cover less.
	lo, width float64
	// pattern is the same for layers whose nodes lie at the same shares of the domain.
	pattern *kept
	panels  bool       // the weights integrate the interpolant exactly
	slopes  [2]float64 // at the ends, once they have been asked for
	sloped  bool
}

// keep copies a layer, sharing what it can with the one recorded before, if there is one.
func keep(leg *equation.Leg, layer *kernel.Layer, before *kept) *kept {
	span := leg.Span(layer.Time)
	k := &kept{Layer: kernel.Layer{Re: slices.Clone(layer.Re), Im: slices.Clone(layer.Im)}, lo: span.Lo, width: span.Hi - span.Lo}
	if before != nil && before.lo == k.lo && before.width == k.width && slices.Equal(before.Nodes, layer.Nodes) && slices.Equal(before.Weights, layer.Weights) {
		k.Slice, k.pattern, k.panels = before.Slice, before.pattern, before.panels
		k.Span, k.Breaks = layer.Span, before.Breaks
		return k
	}
	k.Slice, k.pattern = layer.Clone(), k
	k.panels = len(k.Cells()) != len(k.Nodes)
	if before != nil && k.panels == before.panels && slices.EqualFunc(before.Nodes, k.Nodes, func(a, b float64) bool {
		return math.Abs((a-before.lo)*k.width-(b-k.lo)*before.width) <= 2e-15*k.width*before.width
	}) {
		k.pattern = before.pattern
	}
	return k
}

type part int

const (
	realPart part = iota
	imagPart
	slopePart
)

func readLayer(l *kernel.Layer, y float64, what part) float64 {
	if what == slopePart {
		return l.Derivatives(l.Re, min(max(y, l.Lo), l.Hi))[1]
	}
	re, im := l.At(y)
	return [2]float64{re, im}[what]
}

// slope returns the slope at a share of the domain.
func (k *kept) slope(position float64) float64 {
	if position > 0 && position < 1 {
		return readLayer(&k.Layer, k.lo+position*k.width, slopePart)
	}
	if !k.sloped {
		k.slopes, k.sloped = [2]float64{readLayer(&k.Layer, k.lo, slopePart), readLayer(&k.Layer, k.lo+k.width, slopePart)}, true
	}
	return k.slopes[int(position)]
}

// stencil is the layers through which the solution at one time is interpolated. Reads come in
// crowds at the same time, or at times close together, so the sheet keeps the latest.
type stencil struct {
	leg         *equation.Leg
	clock       float64
	first       int
	layers      []*kept
	times, bary []float64
	weights     [numeric.MaxStencil]float64
}

func (s *sheet) stencilAt(leg *equation.Leg, clock float64) *stencil {
	st, layers := &s.latest, s.layers[leg.Index]
	if st.leg == leg && st.clock == clock {
		return st
	}
	total := len(layers)
	if s.continues(leg) {
		total++
	}
	count := min(s.width, total)
	first := numeric.Stencil(sort.Search(len(layers), func(k int) bool { return layers[k].Time > clock }), count, total)
	if st.leg != leg || st.first != first {
		st.layers, st.times = append(st.layers[:0], layers[first:min(first+count, len(layers))]...), st.times[:0]
		if len(st.layers) < count {
			st.layers = append(st.layers, s.joint(leg))
		}
		for _, layer := range st.layers {
			st.times = append(st.times, (layer.Time-leg.T0)/(leg.T1-leg.T0))
		}
		st.bary = numeric.Barycentric(st.times)
	}
	st.leg, st.clock, st.first = leg, clock, first
	numeric.Cardinals(st.weights[:], st.times, st.bary, (clock-leg.T0)/(leg.T1-leg.T0))
	return st
}

// joint returns the first layer of the next leg as the last of this one, whose domain may differ.
func (s *sheet) joint(leg *equation.Leg) *kept {
	if s.joints[leg.Index] == nil {
		next := s.layers[leg.Index+1][0]
		span := leg.Span(next.Time)
		k := &kept{Layer: next.Layer, lo: span.Lo, width: span.Hi - span.Lo}
		k.pattern, s.joints[leg.Index] = k, k
	}
	return s.joints[leg.Index]
}

// basis holds the weights that interpolate at one point from consecutive nodes of a layer.
type basis struct {
	y       float64
	first   int
	weights []float64
}

// basisAt returns the basis at a share of the domain, with its weights in the buffer.
func (k *kept) basisAt(buffer []float64, position float64) basis {
	y := min(max(k.lo+position*k.width, k.Lo), k.Hi)
	first, weights := k.Basis(buffer, y)
	return basis{y: y, first: first, weights: weights}
}

// combine interpolates one part of the layer with a basis of the given layer, which has the same pattern.
// Panels need no tempering, since their nodes crowd toward the ends and no panel crosses a break.
func (k *kept) combine(b basis, owner *kept, what part, by interpolant) (sum float64) {
	values := k.Re
	if what == imagPart {
		values = k.Im
	}
	if len(values) == 0 {
		return 0
	}
	end := b.first + len(b.weights)
	values = values[b.first:end]
	for j, weight := range b.weights {
		sum += weight * values[j]
	}
	if by == tempered && !k.panels {
		return temper(owner.Nodes[b.first:end], values, b.y, sum)
	}
	return sum
}

// sample writes what each of the layers has at a share of the domain.
func sample(values []float64, layers []*kept, position float64, what part, by interpolant) {
	var buffer [numeric.MaxStencil]float64
	var shared basis
	var owner *kept
	for i, k := range layers {
		if what == slopePart {
			values[i] = k.slope(position)
			continue
		}
		if owner == nil || k.pattern != owner.pattern {
			owner = k
			shared = k.basisAt(buffer[:], position)
		}
		values[i] = k.combine(shared, owner, what, by)
	}
}

func (s *sheet) interpolate(leg *equation.Leg, clock, y float64, what part) float64 {
	value, _ := s.across(leg, clock, y, what, polynomial)
	return value
}

// across interpolates in time at a fixed relative position in the domain, so that it never
// looks through a moving wall. Before rough data, doubt is about its error.
func (s *sheet) across(leg *equation.Leg, clock, y float64, what part, by interpolant) (value, doubt float64) {
	layers, span := s.layers[leg.Index], leg.Span(clock)
	position := min(max((y-span.Lo)/(span.Hi-span.Lo), 0), 1)
	if math.IsNaN(position) {
		return position, position
	}
	last, smooth := layers[len(layers)-1], s.continues(leg)
	if !smooth && clock > last.Time && what != slopePart {
		return s.towardData(leg, clock, position, what, by)
	}
	st := s.stencilAt(leg, clock)
	var values [numeric.MaxStencil]float64
	count := len(st.layers)
	sample(values[:], st.layers, position, what, by)
	for k, w := range st.weights[:count] {
		value += w * values[k]
	}
	// Between dates, every level may have the same few layers.
	if smooth && (count >= 4 || !s.eq.Has(kernel.Dates)) {
		return value, 0
	}
	if count < 4 || clock > last.Time {
		return value, math.Inf(1)
	}
	share := (clock - leg.T0) / (leg.T1 - leg.T0)
	doubt = math.Abs(value-numeric.Taylor(st.times[:count-1], values[:], share)[0]) +
		math.Abs(value-numeric.Taylor(st.times[1:count-1], values[1:], share)[0])
	// With a tolerance, a value in doubt is marched to instead.
	if by == tempered && s.eq.Tol == 0 {
		value = temper(st.times, values[:count], share, value)
	}
	return value, doubt
}

// towardData reads between the last layer of a leg and the data at its end. The data are rough, so a
// straight line joins the two.
func (s *sheet) towardData(
	leg *equation.Leg, clock, position float64, what part, by interpolant,
) (value, doubt float64) {
	layers := s.layers[leg.Index]
	last := layers[len(layers)-1:]
	var before [1]float64
	sample(before[:], last, position, what, by)
	span := leg.Span(leg.T1)
	end, imaginary := s.dataAtEnd(leg).At(span.Lo + position*(span.Hi-span.Lo))
	if what == imagPart {
		end = imaginary
	}
	weight := min((clock-last[0].Time)/(leg.T1-last[0].Time), 1)
	return weight*end + (1-weight)*before[0], math.Abs(end - before[0])
}
