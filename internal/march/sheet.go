package march

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// maxKept is the most nodes that a sheet may hold.
const maxKept = 20_000_000

func errTooLarge() error {
	return fault.Unsupported("the surface would hold more than %d nodes; lower n or loosen tol", maxKept)
}

// sheet is every layer of one march. Whoever reads it holds the lock of its equation.
type sheet struct {
	eq       *equation.Equation
	layers   [][]*kept   // for each leg, in order of time
	ends     [][]float64 // for each leg, the nodes at its end
	smooth   []bool      // for each leg; see continues
	nodes    int
	recorded *kept   // last of all
	joints   []*kept // for each leg, once it has been asked for
	latest   stencil
	width    int // of an interpolant in time

	restart func() *march
	part    *kernel.Layer // the latest layer made to order
}

func (m *march) runKeeping(ctx context.Context) (*sheet, error) {
	eq, method, plan, n := m.eq, m.method, m.plan, m.n
	m.keep = &sheet{eq: eq, layers: make([][]*kept, len(eq.Legs)), ends: make([][]float64, len(eq.Legs)),
		joints: make([]*kept, len(eq.Legs)), width: 6}
	m.keep.restart = func() *march { return newMarch(eq, method, plan, n) }
	if len(plan.Powers) == 0 && plan.Gain > 16 {
		m.keep.width = 10 // the kernel is of high order
	}
	_, err := m.run(ctx)
	for _, layers := range m.keep.layers {
		slices.Reverse(layers)
	}
	if err == nil && eq.Reversed() {
		err = m.keep.addEarlyDensity()
	}
	for i := 0; i < len(eq.Legs) && err == nil; i++ {
		m.keep.smooth = append(m.keep.smooth, m.keep.endsSmoothly(&eq.Legs[i]))
	}
	return m.keep, err
}

// addEarlyDensity adds the data of a forward march, which are smooth, as if a leg followed.
func (s *sheet) addEarlyDensity() error {
	leg, layer := &s.eq.Legs[len(s.eq.Legs)-1], new(kernel.Layer)
	span, width := leg.Span(leg.T1), 2*math.Sqrt(-leg.T1)
	if s.eq.Problem.Origin != nil || s.eq.Has(kernel.LevyJumps) {
		span.Breaks, width = s.eq.Shape.Knots, span.Hi-span.Lo
	}
	if err := layer.Gauss(span, width, 16); err != nil {
		return err
	}
	for _, y := range layer.Nodes {
		layer.Re = append(layer.Re, s.eq.Payoff(y))
	}
	s.layers = append(s.layers, []*kept{keep(leg, layer, nil)})
	return nil
}

func (s *sheet) record(leg *equation.Leg, layer *kernel.Layer) error {
	if s.nodes += len(layer.Nodes); s.nodes > maxKept {
		return errTooLarge()
	}
	s.recorded = keep(leg, layer, s.recorded)
	s.layers[leg.Index] = append(s.layers[leg.Index], s.recorded)
	return nil
}

// legAt returns the leg that holds a time. One within rounding of a date is after it.
func (s *sheet) legAt(clock float64) *equation.Leg {
	legs := s.eq.Legs
	clock += 4 * equation.Roundoff * math.Abs(clock)
	return &legs[sort.Search(len(legs)-1, func(i int) bool { return clock < legs[i].T1 })]
}

// read returns the solution at any point of a leg. Before rough data it may be no polynomial
// in time. The kernel then marches to that very time, unless the run is at a fixed n.
func (s *sheet) read(leg *equation.Leg, clock, y float64, what part) float64 {
	by := tempered
	if what == slopePart || s.eq.Reversed() {
		by = polynomial // slopes and densities are integrated
	}
	value, doubt := s.across(leg, clock, y, what, by)
	size := s.eq.Size * s.eq.Discount(leg.Begin)
	if s.eq.Tol == 0 || doubt <= s.eq.Tol*max(size, math.Abs(value))/4 || clock <= leg.T0+4*equation.Roundoff*math.Abs(clock) {
		return value
	}
	if left := leg.T1 - clock; left < 1e-7*min(s.eq.View.Duration(), math.Abs(leg.T1)) {
		if s.nearBreak(leg, y, 8*math.Sqrt(max(0, left-4*equation.Roundoff*math.Abs(clock)))) {
			return math.NaN()
		}
		return value
	}
	if s.part == nil || s.part.Time != clock {
		layer, err := s.restart().runPart(leg, s.dataAtEnd(leg), clock)
		if err != nil {
			return math.NaN()
		}
		s.part = layer
	}
	return readLayer(s.part, y, what)
}

// nearBreak reports a break of the data at the end of the leg, or a wall, within reach of y.
func (s *sheet) nearBreak(leg *equation.Leg, y, reach float64) bool {
	lower, upper := leg.Walls(leg.T1)
	return slices.ContainsFunc(append([]float64{lower, upper}, s.dataAtEnd(leg).Breaks...), func(b float64) bool { return math.Abs(y-b) < reach })
}

func (s *sheet) dataAtEnd(leg *equation.Leg) *kernel.Data {
	if next := leg.Index + 1; next < len(s.eq.Legs) {
		return leg.Event.Before(&s.layers[next][0].Layer)
	}
	return s.eq.Terminal()
}

// continues reports that nothing happens at the end of the leg, so that the first layer
// of the next belongs to it as well.
func (s *sheet) continues(leg *equation.Leg) bool { return s.smooth[leg.Index] }

func (s *sheet) endsSmoothly(leg *equation.Leg) bool {
	if leg.Index+1 == len(s.eq.Legs) {
		return s.eq.Reversed()
	}
	next := &s.eq.Legs[leg.Index+1]
	var walls, rebates [2]float64
	walls[0], walls[1] = leg.Walls(leg.T1)
	rebates[0], rebates[1] = leg.Rebates(leg.T1)
	gate, deviation := next.Entry(), math.Sqrt(leg.T1-leg.T0)
	// unseen reports a boundary at which a density is still nothing.
	unseen := func(y, inward float64) bool {
		density, _ := s.layers[next.Index][0].At(y + inward*deviation/2)
		return math.IsInf(y, 0) || math.Abs(density)*deviation < s.eq.Tol
	}
	for side, level := range [2]float64{gate.Lo, gate.Hi} {
		paid, inward := [2]float64{gate.Below, gate.Above}[side], float64(1-2*side)
		if s.eq.Tilted() && leg.Walled(side) != next.Walled(side) {
			return false
		}
		same := leg.Walled(side) == next.Walled(side) && (level == walls[side] || math.Abs(level-walls[side]) < 1e-9*deviation) &&
			math.Abs(paid-rebates[side]) <= 1e-9*math.Abs(paid)
		if !same && !(s.eq.Reversed() && !s.eq.Has(kernel.Dates) && unseen(level, inward) && unseen(walls[side], inward)) {
			return false
		}
	}
	return leg.Event.Move == nil && leg.Event.Worth == nil && leg.Event.Right == nil
}
