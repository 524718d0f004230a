package spectral

import (
	"math"

	"github.com/corridor/corridor/kernel"
)

// endNode returns the node of element e that is the given end of the domain, if it has one.
func (s *stepper[T]) endNode(e, side int) (node int, has bool) {
	return side * (s.size - 1), e == side*(s.system.elements-1)
}

// loadEnds counts the mass beyond each end in the projection of the data.
func (s *stepper[T]) loadEnds(e int, ends [2]kernel.End, data *kernel.Data) {
	for side, end := range ends {
		if node, has := s.endNode(e, side); has && end.Mass > 0 {
			re, im := data.At(s.edges[e+side])
			slot := s.system.slot(node)
			row := s.system.row(e, slot)
			row[slot] += s.field.Make(end.Mass, 0)
			row[s.size] += s.field.Make(end.Mass*re, end.Mass*im)
		}
	}
}

// addEnds adds the condition at a singular edge to the row of stage i.
func (s *stepper[T]) addEnds(e, i int, dt float64) {
	st := &s.stage[i+1]
	for side, end := range st.ends {
		node, has := s.endNode(e, side)
		if !has || end == (kernel.End{}) {
			continue
		}
		slot, value := s.system.slot(node), s.values[e*(s.size-1)+node]
		for j := range stages {
			mass, rate := end.Mass, s.derivative[i+1][j+1]/dt
			if s.flux != nil {
				// It is the mass times the density that is conserved.
				mass = s.stage[j+1].ends[side].Mass
				s.system.addRight(e, slot, i, s.field.Make(rate*(s.stage[0].ends[side].Mass-mass), 0)*value)
			}
			s.system.add(e, slot, i, j, s.field.Make(rate*mass, 0))
		}
		leak := s.field.Make(end.Leak, 0)
		s.system.add(e, slot, i, i, leak)
		s.system.addRight(e, slot, i, leak*(s.field.Make(real(end.Value), imag(end.Value))-value))
		if s.flux == nil {
			point, im := len(st.points)-2+side, 0.0
			if s.im != nil {
				im = st.im[point]
			}
			killing := s.field.Make(end.Mass*st.re[point], end.Mass*im)
			s.system.add(e, slot, i, i, killing)
			s.system.addRight(e, slot, i, -killing*value)
		}
	}
}

// upwind gives a condition to a cut through which the drift carries paths faster than an
// element resolves. Reflecting them would be unstable, so they stay, or as a density flow out.
// Where it carries them away that fast, any condition would only leave a layer too thin to resolve.
func (s *stepper[T]) upwind(st *stage, leg *kernel.Leg, dt float64) {
	for side, walled := range [2]bool{leg.LowerWall, leg.UpperWall} {
		edge, sign := side*(len(st.edges)-1), float64(2*side-1)
		width := math.Abs(st.edges[edge] - st.edges[edge+1-2*side])
		speed := sign * (st.drift[len(st.points)-2+side] - st.velocity[edge])
		switch st.open[side] = false; {
		case walled || st.ends[side] != kernel.End{}:
		case s.flux != nil && -speed > 0:
			st.ends[side].Leak = -speed
		case s.flux == nil && speed*width > 4:
			st.ends[side].Mass = 1e4 * (width + speed*dt)
		case s.flux == nil:
			st.open[side] = -speed*width > float64(s.size*s.size)/2
		}
	}
}
