package spectral

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// gateSide is a level at which every leg of a run ends, on the edge of an element.
type gateSide struct {
	node int // or −1, if the level lies outside the domain
	// tail is the projection of the node's basis function, cut down to the side that is stopped.
	tail []float64
	// atom is the projection of a unit mass on the node.
	atom []float64
}

// beginRun lays one mesh for a leg and all that repeat it. The value is rough beside the levels
// after every date. The payoff's kinks matter only in the long run, since the density is smooth there.
func (s *stepper) beginRun(leg *kernel.Leg, data *kernel.Data) error {
	run := &s.steady
	run.left, run.strides, run.legs, run.pays = 0, run.strides[:0], nil, false
	if leg.Repeats == 0 || !s.stands(leg) {
		return s.divide(leg, data, 0)
	}
	last := sort.Search(len(s.eq.Legs), func(i int) bool { return s.eq.Legs[i].T0 >= leg.T0 })
	run.left, run.legs = leg.Repeats, s.eq.Legs[last-leg.Repeats:last+1]
	whole, gap := run.legs[0], math.Inf(1)
	for i := range run.legs {
		if each := &run.legs[i]; s.stands(each) {
			gap = min(gap, each.T1-each.T0)
		} else {
			run.left, run.legs = 0, nil
			return s.divide(leg, data, 0)
		}
	}
	whole.T1, run.gate[0].tail = leg.T1, run.gate[0].tail[:0]
	return s.divide(&whole, data, gap)
}

// findGate is called once the edges are laid.
func (s *stepper) findGate(data *kernel.Data, leg *kernel.Leg) {
	step := s.size - 1
	for side, level := range [2]float64{data.Lo, data.Hi} {
		g := &s.steady.gate[side]
		g.node, g.tail = -1, numeric.Resize(g.tail, s.elements()*step+1)
		clear(g.tail)
		edge := min(sort.SearchFloat64s(s.edges, level), s.elements())
		if edge > 0 && level-s.edges[edge-1] < s.edges[edge]-level {
			edge--
		}
		if e := edge - 1 + side; e >= 0 && e < s.elements() {
			g.node = edge * step
			simd.Axpy(g.tail[e*step:][:s.size], s.mass[(1-side)*step*s.size:], s.edges[e+1]-s.edges[e])
			if s.divideByMass(g.tail, leg, leg.Ends(leg.T1), [2]float64{}); s.eq.Has(kernel.PointMasses) {
				g.atom = make([]float64, len(g.tail))
				g.atom[g.node] = 1
				s.divideByMass(g.atom, leg, leg.Ends(leg.T1), [2]float64{})
			}
		}
	}
}

// passGate projects data that lie on the mesh already, but for their jumps at the levels.
func (s *stepper) passGate(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) {
	gate := &s.steady.gate
	if len(gate[0].tail) == 0 {
		s.findGate(data, leg)
	}
	paid := [2]float64{data.Below, data.Above}
	for part, values := range [][]float64{to.Re, to.Im}[:s.parts] {
		inner := [2][]float64{data.Inner.Re, data.Inner.Im}[part]
		copy(values, inner)
		if numeric.Fill(values[:max(gate[0].node, 0)], paid[0]); gate[1].node >= 0 {
			numeric.Fill(values[gate[1].node+1:], paid[1])
		}
		for side, g := range gate {
			if g.node >= 0 {
				if simd.Axpy(values, g.tail, paid[side]-inner[g.node]); data.Masses[side] != 0 {
					simd.Axpy(values, g.atom, data.Masses[side])
				}
			}
		}
		paid = [2]float64{}
	}
}

// alike returns how many of the next legs are as long as the present one, and their mean length. They
// differ by the rounding of their ends, which must not add up.
func (s *stepper) alike(leg *kernel.Leg) (count int, mean float64) {
	length, legs := leg.T1-leg.T0, s.steady.legs
	if legs == nil {
		return 1, length
	}
	excess, unlike := 0.0, 0
	for i := s.steady.left; i >= 0; i-- {
		if gap := legs[i].T1 - legs[i].T0 - length; math.Abs(gap) <= s.rounding() {
			count, excess, unlike = count+1, excess+gap, 0
		} else if unlike++; unlike > 300 {
			break
		}
	}
	return count, length + excess/float64(count)
}

// rounding is the most by which two equal lengths of time may differ.
func (s *stepper) rounding() float64 { return 1e-15 * s.eq.Duration() }
