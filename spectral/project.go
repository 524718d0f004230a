package spectral

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// projector holds the buffers for solving with the mass matrix.
type projector struct {
	diagonal, beside []float64
	basis            [maxDegree + 1]float64
	lifts            [2][maxDegree]float64
	free             [maxDegree]float64
}

// Load makes the error of the data orthogonal to every function of the mesh. The
// density of the process is smooth here, so it sees next to none of that error.
func (s *stepper) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	span := leg.Span(leg.T1)
	span.Breaks = leg.Levels(leg.T1)
	repeated := s.steady.left > 0 && s.stands(leg)
	if repeated {
		s.steady.left--
	} else if err := s.beginRun(leg, data); err != nil {
		return err
	}
	if err := s.Fit(&to.Slice, span); err != nil {
		return err
	}
	if to.Allocate(s.eq); repeated {
		s.passGate(to, data, leg)
	} else {
		s.project(to, data, leg)
	}
	return nil
}

func (s *stepper) project(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) {
	// Far from 0, the rounding of the points would show in the projection of a constant.
	var level [2]float64
	if middle := (to.Lo + to.Hi) / 2; math.Abs(middle) > 1e3*(to.Hi-to.Lo) && !s.eq.Has(kernel.Walls|kernel.SingularEdge) && !steep(s.eq) {
		level[0], level[1] = data.At(middle)
	}
	loads := [][]float64{to.Re, to.Im}[:s.parts]
	clear(to.Re)
	clear(to.Im)
	add := func(first int, basis []float64, weight, re, im float64) {
		for part, load := range loads {
			amount, load := weight*([2]float64{re, im}[part]-level[part]), load[first:][:len(basis)]
			for a, b := range basis {
				load[a] += amount * b
			}
		}
	}
	order, e := s.size+4, 0
	if data.Inner != nil && data.Outside == nil && !s.eq.Has(kernel.ExerciseDates|kernel.CashDividends) {
		order = s.size + 1 // the data are polynomials
	}
	basis := &s.projector.basis
	data.Quadrature(s.edges, order, func(y, weight, re, im float64) {
		for e+1 < s.elements() && y >= s.edges[e+1] {
			e++
		}
		numeric.Cardinals(basis[:], s.lobatto.Nodes, s.lobatto.Bary, (y-s.edges[e])/(s.edges[e+1]-s.edges[e]))
		add(e*(s.size-1), basis[:s.size], weight, re, im)
	})
	ends := leg.Ends(leg.T1)
	for side, end := range ends {
		if end.Mass > 0 {
			re, im := data.At(s.edges[side*s.elements()])
			add(side*(len(to.Re)-1), []float64{1}, end.Mass, re, im)
		}
	}
	var paid [2]float64
	paid[0], paid[1] = leg.Rebates(leg.T1)
	for part, load := range loads {
		s.divideByMass(load, leg, ends, paid)
		for j := range load {
			load[j] += level[part]
		}
		paid = [2]float64{}
	}
}

// divideByMass turns the integrals of a function against the basis into its projection, which
// takes what is paid on the walls. The mass beyond each end counts.
func (s *stepper) divideByMass(v []float64, leg *kernel.Leg, ends [2]kernel.End, paid [2]float64) {
	p, step, inner, count := &s.projector, s.size-1, s.size-2, s.elements()
	p.diagonal, p.beside = numeric.Resize(p.diagonal, count+1), numeric.Resize(p.beside, count)
	// Each end lifts the inner nodes with it, which leaves a tridiagonal system for the ends.
	lifts, free := &p.lifts, &p.free
	*lifts = [2][maxDegree]float64{}
	masses := [2][]float64{s.mass[1:step], s.mass[step*s.size+1:][:inner]}
	for side, mass := range masses {
		s.innerInverse.Combine(lifts[side][:s.innerInverse.Stride], mass)
	}
	own, other := s.mass[0]-onDifferences(masses[0], lifts[0][:], 0), s.mass[step]-onDifferences(masses[0], lifts[1][:], 0)
	p.diagonal[0] = ends[0].Mass
	for e := range count {
		width, load := s.edges[e+1]-s.edges[e], v[e*step+1:][:inner]
		p.diagonal[e], p.diagonal[e+1], p.beside[e] = p.diagonal[e]+width*own, width*own, width*other
		v[e*step] -= onDifferences(load, lifts[0][:], 0)
		v[(e+1)*step] -= onDifferences(load, lifts[1][:], 0)
	}
	p.diagonal[count] += ends[1].Mass
	for e := range count {
		below := p.beside[e]
		if e == 0 && held(leg, 0) {
			v[0], p.diagonal[0], p.beside[0] = paid[0], 1, 0
		}
		p.diagonal[e+1] -= below * p.beside[e] / p.diagonal[e]
		v[(e+1)*step] -= below * v[e*step] / p.diagonal[e]
	}
	if v[count*step] /= p.diagonal[count]; held(leg, 1) {
		v[count*step] = paid[1]
	}
	for e := count - 1; e >= 0; e-- {
		right, load := v[(e+1)*step], v[e*step+1:][:inner]
		v[e*step] = (v[e*step] - p.beside[e]*right) / p.diagonal[e]
		clear(free[:])
		s.innerInverse.Combine(free[:s.innerInverse.Stride], load)
		for a := range load {
			load[a] = free[a]/(s.edges[e+1]-s.edges[e]) - lifts[0][a]*v[e*step] - lifts[1][a]*right
		}
	}
}
