package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

func jumps(eq *kernel.Equation) bool { return eq.Has(kernel.Jumps | kernel.LevyJumps) }

// jumper takes the term of the jumps as a running reward, and repeats each step until that agrees with the stages.
type jumper struct {
	*stepper
	failure error
	terms   [stages]*convolve.Jumps
	// values has the solution at each stage, and earlier that of the round before.
	values, earlier [stages][]float64
	rewards         [stages][]float64 // the running reward itself
	atPoints        simd.Matrix       // takes an element's nodes to its Gauss points
	sampled, sums   []float64
}

func newJumper(eq *kernel.Equation, n int) *jumper {
	s := &jumper{stepper: newStepper(eq, n)}
	// The term is sampled at the Gauss points of the elements.
	s.jumps, s.failure = convolve.NewJumps(eq, len(s.gauss.Nodes), s.precision())
	for i := range s.terms {
		s.terms[i] = s.jumps.Twin()
	}
	s.atPoints.Reset(s.size, simd.Pad(len(s.gauss.Nodes)))
	s.sums = make([]float64, s.atPoints.Stride)
	basis := make([]float64, s.size)
	for g, x := range s.gauss.Nodes {
		numeric.Cardinals(basis, s.lobatto.Nodes, s.lobatto.Bary, x)
		for a, value := range basis {
			s.atPoints.Row(a)[g] = value
		}
	}
	return s
}

// precision falls with the level, so that the estimate sees what it leaves out.
func (s *jumper) precision() float64 { return max(1e-7*math.Pow(3/float64(s.n), 10), 1e-15) }

func (s *jumper) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	if s.failure != nil {
		return s.failure
	}
	return s.stepper.Load(to, data, leg)
}

func (s *jumper) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	dt := from.Time - to.Time
	fractions, _ := radau()
	s.sample(leg, from.Time, dt, false)
	sources := s.sources(leg, from.Time, dt)
	for i := range stages {
		st := s.stageAt(i + 1)
		s.terms[i].Lay(leg, from.Time-fractions[i+1]*dt, st.edges)
		s.values[i], s.rewards[i] = append(s.values[i][:0], from.Re...), numeric.Resize(s.rewards[i], len(st.points))
		if clear(s.rewards[i]); s.eq.Has(kernel.Running) {
			simd.Axpy(s.rewards[i], st.running, st.factor)
		}
	}
	for round, before := 1, math.Inf(1); round <= 60; round++ {
		for i := range stages {
			s.earlier[i] = append(s.earlier[i][:0], s.values[i]...)
			s.setSource(i)
		}
		s.reduce(&s.response, leg, dt, from, &sources[0])
		s.substituteStages(from.Re, leg, &sources[1])
		change := s.change()
		// The next change would be smaller by at least as much again.
		if s.effort = 3 + 1.5*float64(round); round > 1 && change*min(1, change/before) <= s.precision() || round > 4 && change > before/1.2 && change < 1e-10 {
			copy(to.Re, s.values[stages-1])
			return nil
		}
		before = change
	}
	return fault.Unsupported("its iteration for the jumps does not settle")
}

// change returns how far the latest round moved the solution, over its size nearby and at the start.
func (s *jumper) change() (largest float64) {
	now, before := s.values[stages-1], s.earlier[stages-1]
	scale := 1e-300
	centre, deviation := s.eq.Law(s.eq.Duration())
	for first := 0; first+1 < len(now); first += s.size - 1 {
		if y := s.edges[first/(s.size-1)]; y < max(centre, 0)+3*deviation && s.edges[first/(s.size-1)+1] > min(centre, 0)-3*deviation {
			scale = max(scale, floats.Norm(now[first:][:s.size], math.Inf(1)))
		}
	}
	for j, v := range now {
		largest = max(largest, math.Abs(v-before[j])/max(scale, math.Abs(v)))
	}
	return largest
}

// setSource finds the reward of stage i from its values.
func (s *jumper) setSource(i int) {
	st, values, points := s.stageAt(i+1), s.values[i], len(s.gauss.Nodes)
	s.sampled = s.sampled[:0]
	for e := range s.elements() {
		clear(s.sums)
		s.atPoints.Combine(s.sums, values[e*(s.size-1):][:s.size])
		s.sampled = append(s.sampled, s.sums[:points]...)
	}
	s.terms[i].Expect(s.sampled, [2]float64{values[0], values[len(values)-1]})
	st.running, st.factor = append(st.running[:0], s.rewards[i]...), 1
	s.terms[i].AddTo(st.running, st.points[:len(s.sampled)], s.sampled)
}

// substituteStages is substitute for every stage.
func (s *jumper) substituteStages(from []float64, leg *kernel.Leg, sources *[stages]complex128) {
	r, inner := &s.response, s.size-2
	var known, found [stages + 1]float64
	for i, residual := range sources {
		if found[i] = real(residual + r.residual[i]); held(leg, 1) {
			found[i] = real(residual) + from[len(from)-1]
		}
	}
	for i := range stages {
		known[i] = floats.Dot(r.closing.Row(i), found[:stages])
	}
	known[stages] = 1
	for e := s.elements() - 1; ; e-- {
		right := (e + 1) * (s.size - 1)
		for i := range stages {
			s.values[i][right] = from[right] + known[i]
		}
		if e < 0 {
			return
		}
		for row := range r.outputs {
			change := onDifferences(r.back.Row(e*r.outputs+row), known[:], 0)
			if node := e*(s.size-1) + 1 + row%inner; row < inner*stages {
				s.values[row/inner][node] = from[node] + change
			} else {
				found[row-inner*stages] = change
			}
		}
		copy(known[:stages], found[:])
	}
}
