package tensor

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// stepper carries the integrals of the solution against each mode, so that rough data need no projection.
type stepper struct {
	*Mesh
	*element
	n             int
	axis          *grid.Axis
	first, second simd.Matrix // differentiate a row along the axis
	scales        []float64   // by which the unknowns exceed the values, so that all are of one size
	rows, stride  int

	loads    simd.Matrix
	stages   [stages + 1]stage
	solution []float64 // of each stage in turn
	*solver
	factored float64 // the step of the resolvents, or 0
	effort   float64
}

// solver is the memory that is worth keeping from one march to the next.
type solver struct {
	resolvents [poles]resolvent
	modal      simd.Matrix
}

var idleSolvers sync.Pool

// NewStepper returns that of the spectral method.
func NewStepper(eq *kernel.Equation, n int) kernel.Stepper {
	r := resolve(eq, n)
	s := &stepper{Mesh: NewMesh(eq, r.Grading), element: elements[r.degree](), n: n, stride: simd.Pad(r.nodes)}
	if s.solver, _ = idleSolvers.Get().(*solver); s.solver == nil {
		s.solver = new(solver)
	}
	s.first.Reset(r.nodes, s.stride)
	s.second.Reset(r.nodes, s.stride)
	s.axis, s.scales = gaussAxis(eq.Factor(), r.nodes, r.crowding, r.narrowing)
	for j, z := range s.axis.Nodes {
		_, weights := s.axis.Weights(z, r.nodes)
		for i := range r.nodes {
			s.first.Row(i)[j], s.second.Row(i)[j] = weights[1][i]*s.scales[j]/s.scales[i], weights[2][i]*s.scales[j]/s.scales[i]
		}
	}
	return s
}

func (s *stepper) Close() error {
	if s.solver != nil {
		idleSolvers.Put(s.solver)
	}
	s.solver = nil
	return nil
}

func (s *stepper) Effort() float64 { return s.effort }

func (s *stepper) Times(dst []float64, leg *kernel.Leg) []float64 {
	steps, many := s.n, len(s.eq.Legs) > 4
	if many && leg.T0 > 0 {
		steps = (s.n + 1) / 2 // what a step leaves of rough data is damped by those that follow
	}
	if leg.Steady || many && !leg.LowerWall && !leg.UpperWall && len(leg.Knots) == 0 {
		return leg.Even(dst, steps)
	}
	// Where the operator varies, the steps must follow rough data as they spread.
	var times []float64
	for k, count := 1, steps+steps/2; k < count; k++ {
		times = append(times, leg.T1-(leg.T1-leg.T0)*math.Pow(float64(k)/float64(count), 2))
	}
	times = numeric.Edges(leg.T0, leg.T1, times)
	knots := numeric.Edges(leg.T0, leg.T1, leg.Knots)
	dst = append(dst, leg.T0)
	for k, end := range times[1:] {
		// No step covers more than a share of the stretch between two knots.
		inside := knots[numeric.Above(knots, times[k]):max(numeric.Above(knots, times[k]), numeric.Above(knots, end*(1-1e-12)))]
		stops := slices.Concat(times[k:k+1], inside, times[k+1:k+2])
		for i, stop := range stops[1:] {
			j := min(numeric.Above(knots, stops[i]), len(knots)-1)
			parts := int(math.Ceil((stop - stops[i]) / (knots[j] - knots[j-1]) * float64(s.n) / 2))
			dst = append(dst, numeric.Even(stops[i], stop, max(parts, 1))[1:]...)
		}
	}
	return dst
}

func (s *stepper) Fit(slice *grid.Slice, span grid.Span) error {
	return slice.Elements(span, s.Edges(nil, span), s.degree+1)
}

// maxEntries bounds the memory of the resolvents.
const maxEntries = 1 << 26

func (s *stepper) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	if s.Lay(leg, data) {
		s.factored = 0
	}
	count := len(s.axis.Nodes)
	if s.rows = s.Elements()*s.degree + 1; 14*s.rows*count*count > maxEntries {
		return fault.Unsupported("at n = %d its grid of %d by %d nodes is past the limit on memory", s.n, s.rows, count)
	}
	edges, across := s.Edges(nil, leg.Span(leg.T1)), make([]float64, count)
	s.loads.Reset(s.rows, s.stride)
	if data.Lines == nil {
		shape := *data
		shape.Inside, shape.Outside = func(float64) (re, im float64) { return 0, 0 }, nil
		s.integrate(edges, &shape, func(y, _ float64) { data.Across(across, y) }, func(row []float64, weight float64) { simd.Axpy(row[:count], across, weight) })
	}
	for j, line := range data.Lines {
		s.integrate(edges, line, func(_, value float64) { across[0] = value }, func(row []float64, weight float64) { row[j] += weight * across[0] })
	}
	for i := range s.rows {
		floats.Mul(s.loads.Row(i)[:count], s.scales)
	}
	err := s.Fit(&to.Slice, leg.Span(leg.T1))
	to.Allocate(s.eq)
	to.Sheet = to.Sheet[:0]
	return err
}

// integrate visits each point of a rule for the data, and then has it added to the load of each mode there.
func (s *stepper) integrate(edges []float64, data *kernel.Data, visit func(y, value float64), add func(row []float64, weight float64)) {
	e, basis := 0, make([]float64, s.degree+1)
	data.Quadrature(edges, s.degree+2, func(y, weight, value, _ float64) {
		for e+2 < len(edges) && y >= edges[e+1] {
			e++
		}
		visit(y, value)
		s.basis(basis, (y-edges[e])/(edges[e+1]-edges[e]))
		for k, part := range basis {
			add(s.loads.Row(e*s.degree+k), weight*part)
		}
	})
}

func (s *stepper) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	s.effort = 0
	if !s.carry(leg, from.Time, from.Time-to.Time, 5) {
		return fault.Unsupported("its iteration for a boundary that moves so fast does not settle")
	}
	if to.Sheet = to.Sheet[:0]; to.Time == leg.T0 {
		s.show(to, s.part(s.solution, stages-1))
	}
	return nil
}

// carry takes the loads back over a step. If the iteration fails, it halves the step, up to so many times.
func (s *stepper) carry(leg *kernel.Leg, later, dt float64, halvings int) bool {
	if s.sample(leg, later, dt); !s.advance(leg, dt) {
		if halvings == 0 || s.stopped() {
			return false
		}
		return s.carry(leg, later, dt/2, halvings-1) && s.carry(leg, later-dt/2, dt/2, halvings-1)
	}
	last, edges := s.part(s.solution, stages-1), s.stages[stages].edges
	clear(s.loads.Data)
	var scaled simd.Matrix
	for e := range s.Elements() {
		scaled.Reset(s.degree+1, s.stride)
		simd.Axpy(scaled.Data, last.Rows(e*s.degree, s.degree+1), edges[e+1]-edges[e])
		s.loads.From(e*s.degree, 0).AddProduct(s.forms.From(0, mass*(s.degree+1)), scaled, s.degree+1, s.degree+1, s.stride)
	}
	return true
}

// show sets a layer to the values of the modes.
func (s *stepper) show(to *kernel.Layer, modes simd.Matrix) {
	var values simd.Matrix
	to.Axis, to.Stencil = s.axis, len(s.axis.Nodes)
	for e := range s.Elements() {
		values.Reset(s.degree+1, s.stride)
		values.AddProduct(s.values, modes.From(e*s.degree, 0), s.degree+1, s.degree+1, s.stride)
		for k := min(e, 1); k <= s.degree; k++ {
			floats.Div(values.Row(k)[:to.Stencil], s.scales)
			to.Sheet = append(to.Sheet, values.Row(k)[:to.Stencil]...)
		}
	}
}
