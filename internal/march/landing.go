package march

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// This file lays the layers at the two ends of a leg, for a stepper that works by quadrature.

// fitToGate lays a quadrature slice at the end of a leg.
func (m *march) fitToGate(leg *equation.Leg, gate grid.Gate, before, after float64, knots []float64) error {
	span := leg.Exit()
	span.Before, span.After = before, after
	if m.breaks = append(append(append(m.breaks[:0], gate.Lo, gate.Hi), knots...), leg.Levels(leg.T1)...); len(m.breaks) > 2 {
		slices.Sort(m.breaks)
	}
	span.Breaks = m.breaks
	err := m.stepper.Fit(&m.to.Slice, span)
	m.to.Allocate(&m.eq.View)
	clear(m.to.Im)
	return err
}

// sample puts the data at the end of a leg on quadrature nodes.
func (m *march) sample(leg *equation.Leg, data *kernel.Data, before float64) error {
	knots := data.Knots
	if data.Inner != nil && len(knots) == len(data.Inner.Nodes) {
		knots = nil // even nodes are far closer than the solution needs
	}
	if err := m.fitToGate(leg, data.Gate, before, 0, knots); err != nil {
		return err
	}
	m.fill(data)
	return nil
}

func (m *march) fill(data *kernel.Data) {
	for j, y := range m.to.Nodes {
		re, im := data.At(y)
		if m.to.Re[j] = re; len(m.to.Im) > 0 {
			m.to.Im[j] = im
		}
	}
}

// stepThroughEvent takes the first step of a leg straight onto the quadrature nodes of the leg
// before, through the event between them, so that nothing is interpolated.
func (m *march) stepThroughEvent(span grid.Span, leg *equation.Leg, before float64) error {
	earlier := &m.eq.Legs[leg.Index-1]
	event := &earlier.Event
	if err := m.keepWhole(span, leg); err != nil {
		return err
	}
	if err := m.fitToGate(earlier, event.Gate, before, span.After, nil); err != nil {
		return err
	}
	to := m.to
	lo, hi := m.reachable(span.Time)
	first := numeric.Above(to.Nodes, max(lo, event.Lo))
	end := max(first, numeric.Above(to.Nodes, min(hi, event.Hi)))
	numeric.Fill(to.Re[:first], event.Below)
	numeric.Fill(to.Re[end:], event.Above)
	for side, beyond := range [2][2]int{{0, first}, {end, len(to.Nodes)}} {
		if event.Reflects[side] && !event.Gathers && beyond[0] < beyond[1] {
			if err := m.putBack(span, leg, side, beyond[0], beyond[1]); err != nil {
				return err
			}
		}
	}
	if first < end {
		m.view.Span, m.view.Nodes, m.view.Weights, m.view.Re = span, to.Nodes[first:end], to.Weights[first:end], to.Re[first:end]
		if len(to.Im) > 0 {
			m.view.Im = to.Im[first:end]
		}
		if event.Move != nil {
			m.mapped = event.Move(m.mapped[:0], m.view.Nodes)
			m.view.Nodes = m.mapped
		}
		if err := m.stepper.Step(&m.view, m.from, leg.View); err != nil {
			return err
		}
	}
	if event.Worth != nil {
		revise(to, event.Worth)
	}
	if event.Gathers && event.Reflects != [2]bool{} {
		deposit(to, event.Before(&m.spare), first, end)
	}
	return nil
}

// stepToChoice takes the first step of a leg onto nodes from which it can be read anywhere, since the breaks
// of the data before its event are not yet known.
func (m *march) stepToChoice(span grid.Span, leg *equation.Leg, before float64) error {
	if err := m.stepTo(&m.spare, m.layWhole(&m.spare, span), leg); err != nil {
		return err
	}
	m.overhead += (wholeLayerCost + choiceCost) * float64(len(m.spare.Nodes))
	earlier := &m.eq.Legs[leg.Index-1]
	data := earlier.Event.Before(&m.spare)
	// A knot is needed where a dividend has squeezed the cells together.
	knots, cell := data.Breaks, m.spare.Cells()[1]-m.spare.Lo
	for j := 1; j < len(data.Knots); j++ {
		if width := data.Knots[j] - data.Knots[j-1]; width < 0.7*cell && width > 1e-9*cell {
			knots = append(knots, data.Knots[j-1], data.Knots[j])
		}
	}
	if err := m.fitToGate(earlier, data.Gate, before, span.After, knots); err != nil {
		return err
	}
	m.fill(data)
	return nil
}

// putBack gives some nodes the value on the mirror that they lie beyond.
func (m *march) putBack(span grid.Span, leg *equation.Leg, side, first, end int) error {
	event, point := &m.eq.Legs[leg.Index-1].Event, &m.point
	point.Span, point.Nodes, point.Weights = span, append(point.Nodes[:0], [2]float64{event.Lo, event.Hi}[side]), append(point.Weights[:0], 0)
	if event.Move != nil {
		point.Nodes = event.Move(nil, point.Nodes)
	}
	point.Allocate(&m.eq.View)
	if err := m.stepper.Step(point, m.from, leg.View); err != nil {
		return err
	}
	if numeric.Fill(m.to.Re[first:end], point.Re[0]); len(point.Im) > 0 {
		numeric.Fill(m.to.Im[first:end], point.Im[0])
	}
	return nil
}

// deposit spreads the point masses over the first and the last panel inside the gate, as their interpolant would weigh them.
func deposit(layer *kernel.Layer, data *kernel.Data, first, end int) {
	var buffer [numeric.MaxStencil]float64
	for side, level := range [2]float64{data.Lo, data.Hi} {
		if data.Masses[side] != 0 && first < end {
			node, weights := layer.Basis(buffer[:], math.Nextafter(level, layer.Nodes[[2]int{first, end - 1}[side]]))
			for j, weight := range weights {
				layer.Re[node+j] += data.Masses[side] * weight / layer.Weights[node+j]
			}
		}
	}
}

func revise(layer *kernel.Layer, worth func(y, re, im float64) (float64, float64)) {
	for j, y := range layer.Nodes {
		if len(layer.Im) > 0 {
			layer.Re[j], layer.Im[j] = worth(y, layer.Re[j], layer.Im[j])
		} else {
			layer.Re[j], _ = worth(y, layer.Re[j], 0)
		}
	}
}

// keepWhole records the first layer of a leg across its whole domain.
func (m *march) keepWhole(span grid.Span, leg *equation.Leg) error {
	if m.keep == nil {
		return nil
	}
	laid := m.layWhole(&m.spare, span)
	m.overhead += wholeLayerCost * float64(len(m.spare.Nodes))
	return m.stepTo(&m.spare, laid, leg)
}

// layWhole lays nodes from which a layer can be read anywhere.
func (m *march) layWhole(layer *kernel.Layer, span grid.Span) error {
	// The panels vary with the steps, so that two levels do not share their error.
	return layer.Gauss(span, (2+0.5*math.Mod(0.618*float64(m.n), 1))*span.Scale(), 16)
}

// stepToStart lands on the start alone, or on one small element around it.
func (m *march) stepToStart(span grid.Span, leg *equation.Leg) error {
	if m.keep != nil {
		return m.keepWhole(span, leg)
	}
	if lo, hi := m.eq.Starts(); lo < hi {
		span.Lo, span.Hi = max(span.Lo, lo), min(span.Hi, hi)
		return m.stepTo(m.to, m.layWhole(m.to, span), leg)
	}
	if !m.local {
		m.to.Span, m.to.Nodes, m.to.Weights = span, append(m.to.Nodes[:0], 0), append(m.to.Weights[:0], 0)
		return m.stepTo(m.to, nil, leg)
	}
	smooth := numeric.Edges(span.Lo, span.Hi, span.Breaks)
	i := min(max(1, sort.SearchFloat64s(smooth, m.eq.Beside())), len(smooth)-1)
	radius := 0.4 * math.Sqrt(span.After)
	span.Lo, span.Hi = max(smooth[i-1], -radius), min(smooth[i], radius)
	return m.stepTo(m.to, m.to.Elements(span, []float64{span.Lo, span.Hi}, 13), leg)
}
