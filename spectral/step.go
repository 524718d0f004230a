package spectral

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// stepper takes Radau steps of J·M·v′ = A·v, where J is an element's width, M the mass
// matrix and A the weak form of the equation as seen from the moving nodes.
type stepper[T numeric.Scalar] struct {
	mesh
	field  numeric.Field[T]
	system frontal[T]

	fractions           []float64   // of the step: 0, then the Radau points
	derivative          [][]float64 // differentiates values given at those
	stage               [stages + 1]stage
	values              []T
	re, im              []float64 // one element's A
	operator, potential []T
	mass                []T
}

// stage is the geometry and the coefficients at one Radau point.
type stage struct {
	edges, velocity []float64
	// open marks a cut that needs no condition; see upwind.
	open                  [2]bool
	ends                  [2]kernel.End
	points, drift, re, im []float64 // at the Gauss points of every element
}

func newStepper[T numeric.Scalar](base mesh, field numeric.Field[T], reduce reducer[T]) *stepper[T] {
	entries := len(base.element.mass)
	s := &stepper[T]{mesh: base, field: field, system: frontal[T]{reduce: reduce},
		fractions: slices.Insert(numeric.Radau(stages).Nodes, 0, 0),
		re:        make([]float64, entries), operator: make([]T, entries), mass: make([]T, entries)}
	if base.eq.Has(kernel.ComplexPotential) {
		s.im = make([]float64, entries)
	}
	s.derivative = numeric.Differentiation(s.fractions)
	field.Gather(s.mass, base.element.mass, nil)
	return s
}

// Load makes the error of the data orthogonal to every function of the mesh. The
// density of the process is smooth here, so it sees next to none of that error.
func (s *stepper[T]) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	span := leg.Span(leg.T1)
	span.Breaks = leg.Levels(leg.T1)
	if err := s.divide(leg, data); err != nil {
		return err
	}
	if err := s.Fit(&to.Slice, span); err != nil {
		return err
	}
	to.Allocate(s.eq)
	system, size := &s.system, s.size
	system.reset(len(s.edges)-1, size, 1, noSums)
	clear(system.storage)
	var buffer [maxDegree + 1]float64
	// Far from 0, the rounding of the points would show in the projection of a constant.
	var level T
	if middle := (span.Lo + span.Hi) / 2; math.Abs(middle) > 1e3*(span.Hi-span.Lo) && !s.eq.Has(kernel.Walls|kernel.SingularEdge) && !steep(s.eq) {
		level = s.field.Make(data.At(middle))
	}
	data.Quadrature(s.edges, size+4, func(y, weight, re, im float64) {
		first, basis := to.Basis(buffer[:], y)
		for a, b := range basis {
			system.row(first/(size-1), system.slot(a))[size] += s.field.Make(weight*b, 0) * (s.field.Make(re, im) - level)
		}
	})
	below, above := leg.Rebates(leg.T1)
	ends := leg.Ends(leg.T1)
	if leg.LowerWall {
		system.lowerValues = []T{s.field.Make(below, 0)}
	}
	if leg.UpperWall {
		system.upperValues = []T{s.field.Make(above, 0)}
	}
	for e := range system.elements {
		width := s.field.Make(s.edges[e+1]-s.edges[e], 0)
		for a := range size {
			row := system.row(e, system.slot(a))
			for b := range size {
				row[system.slot(b)] = width * s.mass[a*size+b]
			}
		}
		s.loadEnds(e, ends, data)
		system.eliminate(e)
	}
	values := system.solve()
	for j := range values {
		values[j] += level
	}
	s.field.Scatter(to.Re, to.Im, values)
	return nil
}

func (s *stepper[T]) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	dt, last := from.Time-to.Time, len(from.Nodes)-1
	s.values = numeric.Resize(s.values, last+1)
	s.field.Gather(s.values, from.Re, from.Im)
	s.sample(leg, from.Time, dt)

	// The unknowns are the changes from the start of the step, which keeps rounding small.
	system, sums := &s.system, noSums
	if s.eq.Has(kernel.SingularEdge) || s.tiny {
		sums = sumColumns
		if s.flux != nil {
			sums = sumRows
		}
	}
	system.reset(len(s.edges)-1, s.size, stages, sums)
	var lower, upper [stages]T
	for i := range stages {
		below, above := leg.Rebates(from.Time - s.fractions[i+1]*dt)
		lower[i], upper[i] = s.field.Make(below, 0)-s.values[0], s.field.Make(above, 0)-s.values[last]
	}
	if leg.LowerWall {
		system.lowerValues = lower[:]
	}
	if leg.UpperWall {
		system.upperValues = upper[:]
	}
	for e := range system.elements {
		for i := range stages {
			s.fillStage(e, i, dt)
			s.addEnds(e, i, dt)
		}
		system.eliminate(e)
	}
	changes := system.solve()
	for j := range s.values {
		s.values[j] += changes[j*stages+stages-1]
	}
	s.field.Scatter(to.Re, to.Im, s.values)
	return nil
}

// sample evaluates the edges and coefficients at every stage. An edge's velocity is
// that of the polynomial through its positions, so no boundary is ever differentiated.
func (s *stepper[T]) sample(leg *kernel.Leg, t1, dt float64) {
	for i := range s.stage {
		st, t := &s.stage[i], t1-s.fractions[i]*dt
		s.anchors = s.anchorsAt(s.anchors, leg, t)
		if st.edges, st.ends = s.edgesOf(st.edges, s.anchors), leg.Ends(t); i == 0 {
			continue
		}
		st.points = st.points[:0]
		for e := 1; e < len(st.edges); e++ {
			for _, x := range s.gauss.Nodes {
				st.points = append(st.points, st.edges[e-1]+x*(st.edges[e]-st.edges[e-1]))
			}
		}
		st.points = append(st.points, st.edges[0], st.edges[len(st.edges)-1]) // for the conditions there
		n := len(st.points)
		st.drift, st.re = numeric.Resize(st.drift, n), numeric.Resize(st.re, n)
		if s.im != nil {
			st.im = numeric.Resize(st.im, n)
		}
		if leg.Drift(st.drift, t, st.points); s.flux == nil {
			leg.Potential(st.re, st.im, t, st.points)
		}
	}
	for i := 1; i <= stages; i++ {
		st := &s.stage[i]
		st.velocity = numeric.Resize(st.velocity, len(st.edges))
		for e, start := range s.stage[0].edges {
			st.velocity[e] = 0
			for j := 1; j <= stages; j++ {
				st.velocity[e] -= s.derivative[i][j] * (s.stage[j].edges[e] - start) / dt
			}
		}
		s.upwind(st, leg, dt)
	}
}

// speed is the drift at a Gauss point of an element, as seen from the moving nodes.
func (s *stepper[T]) speed(st *stage, e, g int) float64 {
	x := s.gauss.Nodes[g]
	return st.drift[e*len(s.gauss.Nodes)+g] - (1-x)*st.velocity[e] - x*st.velocity[e+1]
}

// fillStage writes the rows of stage i in the block of element e.
func (s *stepper[T]) fillStage(e, i int, dt float64) {
	st, size, system := &s.stage[i+1], s.size, &s.system
	width := st.edges[e+1] - st.edges[e]
	clear(s.re)
	clear(s.im)
	fastest := 0.0
	for g := range s.gauss.Nodes {
		speed := s.speed(st, e, g)
		if fastest = max(fastest, math.Abs(speed)); s.flux == nil {
			simd.Axpy(s.re, s.transport[g], speed)
		}
	}
	simd.Axpy(s.re, s.stiffness, -0.5/width)
	// Where the drift outweighs diffusion, a ripple in the highest degree would run against it,
	// undamped, across the whole domain.
	if excess := fastest - float64(2*size)/width; excess > 0 {
		simd.Axpy(s.re, s.ripple, -excess)
	}
	for side, open := range st.open {
		if node, has := s.endNode(e, side); has && open {
			simd.Axpy(s.re[node*size:][:size], s.endSlopes[side], float64(2*side-1)*0.5/width)
		}
	}
	// So far A annihilates constants. Applying it to differences keeps that exact.
	values, n := s.values[e*(size-1):][:size], size*stages
	s.field.Gather(s.operator, s.re, nil)
	var right [maxDegree + 1]T
	for a := range size {
		for b, entry := range s.operator[a*size:][:size] {
			right[a] += entry * (values[b] - values[a])
		}
	}
	if s.eq.Has(kernel.StatePotential) {
		s.addPotential(st, e, width, right[:size], values)
	}
	var coupling [stages]T
	for j := range coupling {
		coupling[j] = s.field.Make(s.derivative[i+1][j+1]*width/dt, 0)
	}
	for a := range size {
		row := system.row(e, system.slot(a)+i)
		for b, mass := range s.mass[a*size:][:size] {
			block := (*[stages]T)(row[system.slot(b):])
			for j, c := range &coupling {
				block[j] = c * mass
			}
			block[i] -= s.operator[a*size+b]
		}
		clear(row[n:])
		row[n] = right[a]
	}
	switch system.sums {
	case sumColumns:
		s.sumColumns(e, i, &coupling)
	case sumRows:
		s.sumRows(e, i, &coupling)
	}
}

// addPotential adds −∫V·φₐ·φᵦ to the operator, and its action to the right-hand side. For a
// density, −∫μ·φₐ′·φᵦ takes the place of both that and the transport: it conserves mass,
// lets none through a cut, and needs no derivative of μ.
func (s *stepper[T]) addPotential(st *stage, e int, width float64, right, values []T) {
	clear(s.re)
	for g, reaction := range s.reaction {
		point := e*len(s.reaction) + g
		if s.flux != nil {
			simd.Axpy(s.re, s.flux[g], -s.speed(st, e, g))
		} else if simd.Axpy(s.re, reaction, -width*st.re[point]); s.im != nil {
			simd.Axpy(s.im, reaction, -width*st.im[point])
		}
	}
	if s.flux != nil {
		simd.Axpy(s.re, s.element.mass, st.velocity[e+1]-st.velocity[e])
	}
	s.potential = numeric.Resize(s.potential, len(s.operator))
	s.field.Gather(s.potential, s.re, s.im)
	for a := range right {
		for b, entry := range s.potential[a*s.size:][:s.size] {
			right[a] += entry * values[b]
			s.operator[a*s.size+b] += entry
		}
	}
}
