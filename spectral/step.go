package spectral

import (
	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// stepper is the state of one march.
type stepper struct {
	mesh
	parts     int  // 2 for complex values
	conserves bool // the solution is a density under a drift in y, or beside a mirror

	stage     [stages + 1]stage
	factors   [stages]float64 // of the running reward, in the present step
	standing  bool            // stage 1 stands for all
	system    *system         // while a step is being reduced
	response  response
	projector projector
	steady    steady
	effort    float64
}

// stage is the geometry and the coefficients at one Radau point.
type stage struct {
	edges, velocity []float64
	// open marks a cut that needs no condition; see upwind.
	open [2]bool
	ends [2]kernel.End
	// points are the Gauss points of every element, if a coefficient depends on y, and then the two ends.
	points, drift []float64
	potential     [2][]float64
	// running is the reward at the points, less its factor in time.
	running []float64
	factor  float64
}

func newStepper(eq *kernel.Equation, n int) *stepper {
	s := &stepper{mesh: mesh{eq: eq, n: n, element: elements[degree(eq, n)]()}, parts: 1, conserves: eq.Forward() && eq.Has(kernel.StatePotential)}
	if eq.Has(kernel.ComplexPotential) {
		s.parts = 2
	}
	return s
}

func (s *stepper) stageAt(i int) *stage {
	if s.standing {
		i = 1
	}
	return &s.stage[i]
}

func (s *stepper) Effort() float64 { return s.effort }

func (s *stepper) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	if s.stands(leg) {
		s.stepSteadily(to, from, leg)
		return nil
	}
	dt := from.Time - to.Time
	s.effort = 1
	s.sample(leg, from.Time, dt, false)
	sources := s.sources(leg, from.Time, dt)
	s.reduce(&s.response, leg, dt, from, &sources[0])
	copy(to.Re, from.Re)
	copy(to.Im, from.Im)
	s.substitute([2][]float64{to.Re, to.Im}, leg, &sources[1])
	return nil
}

// substitute adds the changes of the step to the values, from the upper end down.
func (s *stepper) substitute(values [2][]float64, leg *kernel.Leg, sources *[stages]complex128) {
	r, parts, outputs := &s.response, s.parts, s.response.outputs
	ends, inner := stages*parts, (s.size-2)*parts
	var known, found [2 * (stages + 1)]float64
	for i, residual := range sources {
		if held(leg, 1) {
			residual += valueAt(values, len(values[0])-1)
		} else {
			residual += r.residual[i]
		}
		found[i*parts], found[i*parts+1] = real(residual), imag(residual)
	}
	for i := range ends {
		known[i] = floats.Dot(r.closing.Row(i), found[:ends])
	}
	known[ends] = 1
	for e := s.elements() - 1; ; e-- {
		for part, own := range values[:parts] {
			own[(e+1)*(s.size-1)] += known[ends-parts+part]
		}
		if e < 0 {
			return
		}
		for i := range outputs {
			change := onDifferences(r.back.Row(e*outputs+i), known[:], 0)
			if i < inner {
				values[i&(parts-1)][e*(s.size-1)+1+i>>(parts-1)] += change
			} else {
				found[i-inner] = change
			}
		}
		copy(known[:ends], found[:])
	}
}

// sample evaluates the edges and coefficients at every stage, or at one if they stand still. An
// edge's velocity is that of the polynomial through its positions, so no boundary is ever differentiated.
func (s *stepper) sample(leg *kernel.Leg, t1, dt float64, standing bool) {
	fractions, derivative := radau()
	last := stages
	if s.standing = standing; standing {
		last = 1
	}
	for i := range last + 1 {
		st, t := &s.stage[i], t1-fractions[i]*dt
		s.anchors = s.anchorsAt(s.anchors, leg, t)
		if st.edges, st.ends = s.edgesOf(st.edges, s.anchors), leg.Ends(t); i > 0 {
			s.sampleCoefficients(st, leg, t)
		}
	}
	for i := 1; i <= last; i++ {
		st := &s.stage[i]
		st.velocity = numeric.Resize(st.velocity, len(st.edges))
		clear(st.velocity)
		for j := 1; j <= stages && !standing; j++ {
			rate, edges := derivative[i][j]/dt, s.stage[j].edges
			for e, start := range s.stage[0].edges {
				st.velocity[e] -= rate * (edges[e] - start)
			}
		}
		s.upwind(st, leg, dt)
	}
}

func (s *stepper) sampleCoefficients(st *stage, leg *kernel.Leg, t float64) {
	n := 2
	if s.eq.Has(kernel.StateDrift|kernel.StatePotential|kernel.Running) || jumps(s.eq) {
		n += s.elements() * len(s.gauss.Nodes)
	}
	st.points, st.drift = numeric.Resize(st.points, n), numeric.Resize(st.drift, n)
	for e, at := 0, 0; at < n-2; e++ {
		for _, x := range s.gauss.Nodes {
			st.points[at] = st.edges[e] + x*(st.edges[e+1]-st.edges[e])
			at++
		}
	}
	st.points[n-2], st.points[n-1] = st.edges[0], st.edges[len(st.edges)-1]
	if leg.Drift(st.drift, t, st.points); s.eq.Has(kernel.StatePotential) && !s.conserves {
		for part := range s.parts {
			st.potential[part] = numeric.Resize(st.potential[part], n)
		}
		leg.Potential(st.potential[0], st.potential[1], t, st.points)
	}
	if s.eq.Has(kernel.Running) {
		st.running = numeric.Resize(st.running, n)
		st.factor = leg.Running(st.running, t, st.points)
	}
}
