package spectral

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// operators holds one element's A, a row for each stage.
type operators struct {
	// smooth annihilates constants. Applying it to differences keeps that exact.
	smooth simd.Matrix
	// potential is the real and the imaginary part of the rest.
	potential [2]simd.Matrix
	weights   simd.Matrix
	coupling  []float64
}

// reduce builds the system of a step of J·M·v′ = A·v, where J is an element's width, M the mass
// matrix and A the weak form of the equation as seen from the moving nodes. Without values, the
// response holds for any.
func (s *stepper) reduce(r *response, leg *kernel.Leg, dt float64, values *kernel.Layer, sources *[stages]complex128) {
	form := shape{size: s.size, parts: s.parts, general: values == nil, earns: values == nil && s.eq.Has(kernel.Running), whole: jumps(s.eq)}
	if s.eq.Has(kernel.SingularEdge) || s.smallest < 0.01*math.Sqrt(leg.T1-leg.T0) {
		if form.sums = sumColumns; s.conserves {
			form.sums = sumRows
		}
	}
	system := newSystem(form, s.element)
	defer system.release()
	s.system = system
	r.resize(form, s.elements())
	system.begin(sources)
	for e := range s.elements() {
		var own [2][]float64
		if values != nil {
			if own[0] = values.Re[e*(s.size-1):][:s.size]; s.parts > 1 {
				own[1] = values.Im[e*(s.size-1):][:s.size]
			}
		}
		s.setSmooth(e)
		if s.eq.Has(kernel.StatePotential) {
			s.setPotential(e)
		}
		if form.sums == sumRows {
			s.balance(e)
		}
		for i := range stages {
			s.fillStage(e, i, dt, own)
		}
		s.addEnds(e, dt, own)
		if e == 0 && held(leg, 0) {
			system.holdLeft(valueAt(own, 0))
		} else {
			for i := range stages {
				system.receive(i)
			}
		}
		system.reduce(r, e)
	}
	system.close(r, held(leg, 1))
}

// valueAt returns 0 for a part that is not given.
func valueAt(parts [2][]float64, node int) complex128 {
	switch {
	case len(parts[0]) == 0:
		return 0
	case len(parts[1]) == 0:
		return complex(parts[0][node], 0)
	}
	return complex(parts[0][node], parts[1][node])
}

func (s *stepper) setSmooth(e int) {
	op, points := &s.system.operators, len(s.gauss.Nodes)
	terms := transport
	if s.conserves {
		terms = leftCarried
	} else if s.eq.Has(kernel.StateDrift) {
		terms += points
	}
	op.weights.Reset(stages, transport+points)
	for i := range stages {
		st, weights := s.stageAt(i+1), op.weights.Row(i)
		width, left, right := st.edges[e+1]-st.edges[e], -st.velocity[e], -st.velocity[e+1]
		fastest := 0.0
		if s.eq.Has(kernel.StateDrift) {
			for g, drift := range st.drift[e*points:][:points] {
				weights[transport+g] = drift
				if speed := math.Abs(drift + left + s.gauss.Nodes[g]*(right-left)); speed > fastest {
					fastest = speed
				}
			}
		} else {
			left, right = left+st.drift[0], right+st.drift[0]
			fastest = max(math.Abs(left), math.Abs(right))
		}
		weights[stiffness], weights[leftCarried], weights[rightCarried] = -0.5/width, left, right
		// Where the drift outweighs diffusion, a ripple in the highest degree would run against it,
		// undamped, across the whole domain.
		weights[ripple] = min(0, float64(2*s.size)/width-fastest)
	}
	op.smooth.Reset(stages, len(s.mass))
	op.smooth.AddProduct(op.weights, s.smooth, stages, terms, len(s.mass))
	for i := range stages {
		st := s.stageAt(i + 1)
		for side, open := range st.open {
			if node, has := s.endNode(e, side); has && open {
				simd.Axpy(op.smooth.Row(i)[node*s.size:][:s.size], s.endSlopes[side], float64(2*side-1)*0.5/(st.edges[e+1]-st.edges[e]))
			}
		}
	}
}

// setPotential finds −∫V·φₐ·φᵦ. For a density, −∫μ·φₐ′·φᵦ takes the place of both that and the
// transport: it conserves mass, lets none through a cut, and needs no derivative of μ.
func (s *stepper) setPotential(e int) {
	op, points := &s.system.operators, len(s.gauss.Nodes)
	for part := range s.parts {
		for i := range stages {
			st, weights := s.stageAt(i+1), op.weights.Row(i)
			width, spreading := st.edges[e+1]-st.edges[e], st.velocity[e+1]-st.velocity[e]
			if s.conserves {
				for g, x := range s.gauss.Nodes {
					weights[g] = st.velocity[e] + x*spreading - st.drift[e*points+g]
				}
				weights[points] = spreading
				continue
			}
			for g, v := range st.potential[part][e*points:][:points] {
				weights[g] = -width * v
			}
		}
		table := s.reaction
		if s.conserves {
			table = s.flux
		}
		op.potential[part].Reset(stages, table.Stride)
		op.potential[part].AddProduct(op.weights, table, stages, len(table.Data)/table.Stride, table.Stride)
	}
}

// balance rewrites the right end's rows as the balance of the element's mass, to which no flux
// within it contributes.
func (s *stepper) balance(e int) {
	last := (s.size - 1) * s.size
	for i := range stages {
		st := s.stageAt(i + 1)
		clear(s.system.operators.smooth.Row(i)[last:])
		row := s.system.operators.potential[0].Row(i)[last:][:s.size]
		clear(row)
		simd.Axpy(row, s.lobatto.Weights, st.velocity[e+1]-st.velocity[e])
	}
}

// fillStage writes the rows of stage i in the block of element e.
func (s *stepper) fillStage(e, i int, dt float64, values [2][]float64) {
	op, system, size, st := &s.system.operators, s.system, s.size, s.stageAt(i+1)
	op.coupling = numeric.Resize(op.coupling, system.front.Stride)
	clear(op.coupling)
	simd.Axpy(op.coupling, system.patterns.Row(i), (st.edges[e+1]-st.edges[e])/dt)
	residual, hasPotential := (system.front.end+residualInput)*s.parts, s.eq.Has(kernel.StatePotential)
	for a := range size {
		row, entries := system.front.Row(system.index(a, i)), op.smooth.Row(i)[a*size:][:size]
		simd.Mul(row, system.masses.Row(a), op.coupling)
		var action [2]float64
		if !system.general {
			for part, own := range values[:s.parts] {
				action[part] = onDifferences(entries, own, own[a])
			}
		}
		onConstant := 0.0
		if hasPotential {
			potential := op.potential[0].Row(i)[a*size:][:size]
			for b, entry := range potential {
				entries[b] += entry
				onConstant += entry
			}
			for part := 0; part < s.parts && !system.general; part++ {
				action[part] += onDifferences(potential, values[part], 0)
			}
		}
		system.subtract(row, i, entries, onConstant)
		if s.parts > 1 {
			// The row is the real part of the equation, so the imaginary entries change sign.
			entries, onConstant = op.potential[1].Row(i)[a*size:][:size], 0
			for b, entry := range entries {
				entries[b] = -entry
				onConstant -= entry
			}
			if system.subtract(row[1:], i, entries, onConstant); !system.general {
				action[0] += onDifferences(entries, values[1], 0)
				row[residual+1] = action[1] - onDifferences(entries, values[0], 0)
			}
		}
		row[residual] = -action[0]
	}
	if s.eq.Has(kernel.Running) || jumps(s.eq) {
		s.addRunning(e, i)
	}
}

// addRunning adds ∫f·φₐ to the rows of stage i. In a general system its factor is an input.
func (s *stepper) addRunning(e, i int) {
	st, system, points := s.stageAt(i+1), s.system, len(s.gauss.Nodes)
	var loads [maxDegree + simd.Lanes]float64
	s.load.Combine(loads[:s.load.Stride], st.running[e*points:][:points])
	input, width := valueInput+s.size+i, st.edges[e+1]-st.edges[e]
	if !system.general {
		input, width = residualInput, width*st.factor
	}
	for a, load := range loads[:s.size] {
		system.front.add(system.index(a, i), system.front.end+input, complex(-width*load, 0))
	}
}

func onDifferences(entries, values []float64, base float64) (sum float64) {
	values = values[:len(entries)]
	// Two sums, so that each addition need not wait for the one before.
	other, b := 0.0, 0
	for ; b+1 < len(entries); b += 2 {
		sum += entries[b] * (values[b] - base)
		other += entries[b+1] * (values[b+1] - base)
	}
	if b < len(entries) {
		sum += entries[b] * (values[b] - base)
	}
	return sum + other
}

// subtract takes a row of A from the columns of stage i. onConstant is the exact sum of its entries.
func (s *system) subtract(row []float64, i int, entries []float64, onConstant float64) {
	last, parts := len(entries)-1, s.parts
	inner := row[s.index(1, i)*parts:]
	for b, entry := range entries[1:last] {
		inner[b*parts] -= entry
	}
	row[s.index(0, i)*parts] -= entries[0]
	if right := &row[s.index(last, i)*parts]; s.sums == sumColumns {
		*right -= onConstant
	} else {
		*right -= entries[last]
	}
	if s.general {
		inputs := row[(s.front.end+valueInput)*parts:]
		for b, entry := range entries[:last] {
			inputs[b*parts] = -entry
		}
		inputs[last*parts] = -onConstant
	}
}
