package spectral

import "github.com/corridor/corridor/kernel"

// sumColumns rewrites the right end's columns of stage i as the action on a constant, to
// which only the mass and the potential contribute.
func (s *stepper[T]) sumColumns(e, i int, coupling *[stages]T) {
	size, system := s.size, &s.system
	for a := range size {
		var mass, potential T
		for b := range size {
			if mass += s.mass[a*size+b]; s.eq.Has(kernel.StatePotential) {
				potential += s.potential[a*size+b]
			}
		}
		block := system.row(e, system.slot(a)+i)[system.slot(size-1):]
		for j, c := range coupling {
			block[j] = c * mass
		}
		block[i] -= potential
	}
}

// sumRows rewrites the right end's row of stage i as the balance of the element's mass, to
// which no flux within it contributes.
func (s *stepper[T]) sumRows(e, i int, coupling *[stages]T) {
	size, system := s.size, &s.system
	row, values := system.row(e, system.slot(size-1)+i), s.values[e*(size-1):][:size]
	spreading := s.field.Make(s.stage[i+1].velocity[e+1]-s.stage[i+1].velocity[e], 0)
	row[size*stages] = 0
	for b := range size {
		var mass T
		for a := range size {
			mass += s.mass[a*size+b]
		}
		block := row[system.slot(b):]
		for j, c := range coupling {
			block[j] = c * mass
		}
		block[i] -= spreading * mass
		row[size*stages] += spreading * mass * values[b]
	}
}
