package spectral

import "github.com/corridor/corridor"

// endNode returns the node of element e that is the given end of the domain, if it has one.
func (s *stepper[T]) endNode(e, side int) (node int, has bool) {
	return side * (s.size - 1), e == side*(s.system.elements-1)
}

// loadEnds counts the mass beyond each end in the projection of the data.
func (s *stepper[T]) loadEnds(e int, ends [2]corridor.End, data *corridor.Data) {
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
		if !has || end == (corridor.End{}) {
			continue
		}
		slot, value := s.system.slot(node), s.values[e*(s.size-1)+node]
		row := s.system.row(e, slot+i)
		right := &row[s.size*stages]
		for j := range stages {
			mass, rate := end.Mass, s.derivative[i+1][j+1]/dt
			if s.flux != nil {
				// It is the mass times the density that is conserved.
				mass = s.stage[j+1].ends[side].Mass
				*right -= s.field.Make(rate*(mass-s.stage[0].ends[side].Mass), 0) * value
			}
			row[slot+j] += s.field.Make(rate*mass, 0)
		}
		leak := s.field.Make(end.Leak, 0)
		row[slot+i] += leak
		*right += leak * (s.field.Make(real(end.Value), imag(end.Value)) - value)
		if s.flux == nil {
			point, im := len(st.points)-2+side, 0.0
			if s.im != nil {
				im = st.im[point]
			}
			killing := s.field.Make(end.Mass*st.re[point], end.Mass*im)
			row[slot+i] += killing
			*right -= killing * value
		}
	}
}
