package tensor

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// stage is the equation at one time of a step. The speeds of the edges are those of going back in time.
type stage struct {
	time          float64
	edges, speeds []float64
	coefficients  []kernel.Coefficients
}

func (st *stage) width(e int) float64 { return st.edges[e+1] - st.edges[e] }

// part returns one stage of a vector of all.
func (s *stepper) part(all []float64, i int) simd.Matrix {
	return simd.Matrix{Data: all[i*s.rows*s.stride:][:s.rows*s.stride], Stride: s.stride}
}

func (s *stepper) sample(leg *kernel.Leg, later, dt float64) {
	r := radau()
	for i := range s.stages {
		st := &s.stages[i]
		st.time = later - r.times[i]*dt
		st.edges, st.coefficients = s.Edges(st.edges, leg.Span(st.time)), numeric.Resize(st.coefficients, len(s.axis.Nodes))
		leg.Coefficients(st.coefficients, st.time, s.axis.Nodes)
	}
	// The method's own derivative of the edges keeps a constant exact.
	for i := range s.stages {
		st := &s.stages[i]
		st.speeds = numeric.Resize(st.speeds, len(st.edges))
		for e, edge := range st.edges {
			st.speeds[e] = 0
			for j := range s.stages {
				st.speeds[e] += r.derivative[i][j] * (s.stages[j].edges[e] - edge) / dt
			}
		}
	}
}

// advance finds the stages of a step. If the operator varies, its resolvents at one time are a preconditioner.
func (s *stepper) advance(leg *kernel.Leg, dt float64) (settled bool) {
	var held [2]bool
	held[0], held[1] = leg.Absorbs()
	// Equal steps differ in their last bits.
	if s.effort++; math.Abs(dt-s.factored) > 1e-15*s.eq.Duration() || !leg.Steady && (leg.LowerWall || leg.UpperWall) {
		f := s.freeze(held)
		for k, eigenvalue := range radau().eigenvalues {
			s.resolvents[k].factor(f, eigenvalue/complex(dt, 0))
		}
		s.factored, s.effort = dt, s.effort+3+float64(len(s.axis.Nodes))/5
	}
	if s.stopped() {
		return false
	}
	s.solution = numeric.Resize(s.solution, stages*s.rows*s.stride)
	s.rightSides(s.solution, leg, dt, held)
	if s.precondition(s.solution); leg.Steady {
		return true
	}
	rounds, settled := refine(s.solution, s.weights(), max(1e-6*math.Pow(3/float64(s.n), 8), 1e-13), func(dst, u []float64) {
		if s.stopped() {
			numeric.Fill(dst, math.NaN()) // which ends the iteration
			return
		}
		s.apply(dst, u, dt, held)
		s.precondition(dst)
	})
	if s.effort += 1.5 * float64(rounds); rounds > 5 {
		s.factored = 0
	}
	return settled
}

// stopped reports that the march will end with an error, as it does when its context has ended.
func (s *stepper) stopped() bool { return s.eq.Err() != nil }

// freeze returns the operator in the middle of the step.
func (s *stepper) freeze(held [2]bool) *frozen {
	a, b, n := &s.stages[2], &s.stages[3], len(s.axis.Nodes)
	f := &frozen{element: s.element, held: held, stopped: s.stopped}
	for e := range s.Elements() {
		f.widths, f.speeds = append(f.widths, (a.width(e)+b.width(e))/2), append(f.speeds, (a.speeds[e]+a.speeds[e+1]+b.speeds[e]+b.speeds[e+1])/4)
	}
	f.drift.Reset(n, n)
	f.own.Reset(n, n)
	f.diffusion = make([]float64, n)
	for _, st := range [2]*stage{a, b} {
		for j, c := range st.coefficients {
			for i := range n {
				f.drift.Row(i)[j] += c.Cross * s.first.Row(i)[j] / 2
				f.own.Row(i)[j] += (c.OwnDrift*s.first.Row(i)[j] + c.OwnDiffusion*s.second.Row(i)[j]) / 2
			}
			f.diffusion[j] += c.Diffusion / 2
			f.drift.Row(j)[j] += c.Drift / 2
			f.own.Row(j)[j] -= c.Rate / 2
		}
	}
	return f
}

func (s *stepper) rightSides(dst []float64, leg *kernel.Leg, dt float64, held [2]bool) {
	clear(dst)
	for i := range stages {
		st, part := &s.stages[i+1], s.part(dst, i)
		if simd.Axpy(part.Data, s.loads.Data, -radau().derivative[i+1][0]/dt); s.eq.Has(kernel.Running) {
			s.addRunning(part, leg, st)
		}
		var rebates [2]float64
		rebates[0], rebates[1] = leg.Rebates(st.time)
		for side, row := range [2]int{0, s.rows - 1} {
			if held[side] {
				floats.ScaleTo(part.Row(row)[:len(s.scales)], rebates[side], s.scales)
			}
		}
	}
}

func (s *stepper) addRunning(dst simd.Matrix, leg *kernel.Leg, st *stage) {
	rule := numeric.Gauss(s.degree + 2)
	points, rewards, basis := make([]float64, len(rule.Nodes)), make([]float64, len(rule.Nodes)), make([]float64, s.degree+1)
	levels := leg.Levels(st.time)
	for e := range s.Elements() {
		pieces, sums := numeric.Edges(st.edges[e], st.edges[e+1], levels), make([]float64, s.degree+1)
		for i, end := range pieces[1:] {
			for g, x := range rule.Nodes {
				points[g] = pieces[i] + x*(end-pieces[i])
			}
			factor := (end - pieces[i]) * leg.Running(rewards, st.time, points)
			for g, y := range points {
				s.basis(basis, (y-st.edges[e])/st.width(e))
				floats.AddScaled(sums, factor*rule.Weights[g]*rewards[g], basis)
			}
		}
		for k, sum := range sums {
			floats.AddScaled(dst.Row(e*s.degree + k)[:len(s.scales)], sum, s.scales)
		}
	}
}

// precondition solves for all the stages at once, in place, with the frozen operator.
func (s *stepper) precondition(all []float64) {
	r, n, size := radau(), len(s.axis.Nodes), s.rows*s.stride
	modes := simd.Matrix{Data: make([]float64, stages*size), Stride: size}
	modes.AddProduct(simd.Matrix{Data: r.inverted.RawMatrix().Data, Stride: stages}, simd.Matrix{Data: all, Stride: size}, stages, stages, size)
	s.modal.Reset(s.rows, 2*n)
	for k := range poles {
		re, im := s.part(modes.Data, 2*k), s.part(modes.Data, 2*k+1)
		floats.Scale(-1, im.Data)
		for i := range s.rows {
			copy(s.modal.Row(i)[:n], re.Row(i))
			copy(s.modal.Row(i)[n:], im.Row(i))
		}
		s.resolvents[k].solve(s.modal)
		for i := range s.rows {
			copy(re.Row(i), s.modal.Row(i)[:n])
			copy(im.Row(i), s.modal.Row(i)[n:])
		}
		floats.Scale(-1, im.Data)
	}
	clear(all)
	simd.Matrix{Data: all, Stride: size}.AddProduct(simd.Matrix{Data: r.modes.RawMatrix().Data, Stride: stages}, modes, stages, stages, size)
}

// apply sets dst to the left sides of the equations of the stages.
func (s *stepper) apply(dst, all []float64, dt float64, held [2]bool) {
	n, size := len(s.axis.Nodes), s.degree+1
	var drifted, own, terms simd.Matrix
	clear(dst)
	for i := range stages {
		st, u, out := &s.stages[i+1], s.part(all, i), s.part(dst, i)
		drifted.Reset(s.rows, s.stride)
		own.Reset(s.rows, s.stride)
		drifted.AddProduct(u, s.first, s.rows, n, s.stride)
		own.AddProduct(u, s.second, s.rows, n, s.stride)
		for row := range s.rows {
			values, slopes, bends := u.Row(row)[:n], drifted.Row(row)[:n], own.Row(row)[:n]
			for j := range st.coefficients {
				c := &st.coefficients[j]
				slopes[j], bends[j] = c.Drift*values[j]+c.Cross*slopes[j], c.OwnDiffusion*bends[j]+c.OwnDrift*slopes[j]-c.Rate*values[j]
			}
		}
		diffusion := make([]float64, s.stride)
		for j, c := range st.coefficients {
			diffusion[j] = c.Diffusion
		}
		for e := range s.Elements() {
			terms.Reset(formCount*size, s.stride)
			first, widening := e*s.degree, st.speeds[e+1]-st.speeds[e]
			add := func(form int, m simd.Matrix, factor float64) {
				simd.Axpy(terms.Rows(form*size, size), m.Rows(first, size), factor)
			}
			add(stiffness, u, 1/st.width(e))
			for k := range size {
				simd.Mul(terms.Row(stiffness*size+k), terms.Row(stiffness*size+k), diffusion)
			}
			add(transport, drifted, -1)
			add(transport, u, -st.speeds[e])
			add(stretch, u, -widening)
			add(mass, u, -widening)
			add(mass, own, -st.width(e))
			for j := range stages {
				add(mass, s.part(all, j), radau().derivative[i+1][j+1]*s.stages[j+1].width(e)/dt)
			}
			out.From(first, 0).AddProduct(s.forms, terms, size, formCount*size, s.stride)
		}
		for side, row := range [2]int{0, s.rows - 1} {
			if held[side] {
				copy(out.Row(row), u.Row(row))
			}
		}
	}
}

// weights returns, for each entry of the solution, 1 over its size nearby or among the likely paths.
func (s *stepper) weights() []float64 {
	last, edges := s.part(s.solution, stages-1), s.stages[stages].edges
	centre, _ := s.eq.Law(s.stages[stages].time)
	sizes, floor, reach := make([]float64, s.Elements()), 1e-300, 3*math.Sqrt(s.eq.Duration())
	for e := range sizes {
		if sizes[e] = floats.Norm(last.Rows(e*s.degree, s.degree+1), math.Inf(1)); edges[e] < centre+reach && edges[e+1] > centre-reach {
			floor = max(floor, sizes[e])
		}
	}
	floor = max(floor, 1e-8*floats.Max(sizes))
	weights := make([]float64, len(s.solution))
	for i := range stages {
		for e, size := range sizes {
			numeric.Fill(s.part(weights, i).Rows(e*s.degree, s.degree+1), 1/max(size, floor))
		}
	}
	return weights
}

// refine replaces b by the u for which operator gives b, where that operator is near the identity. It is the method of conjugate
// residuals (Eisenstat, Elman and Schultz 1983), and ends when the weighted residual is below tol.
func refine(b, weights []float64, tol float64, operator func(dst, u []float64)) (rounds int, settled bool) {
	const most = 40
	image := func(u []float64) []float64 {
		dst := make([]float64, len(b))
		operator(dst, u)
		return dst
	}
	residual := image(b)
	floats.SubTo(residual, b, residual)
	floats.Mul(residual, weights)
	var directions, images [][]float64
	size := floats.Norm(residual, math.Inf(1))
	for ; size > tol && rounds < most; size = floats.Norm(residual, math.Inf(1)) {
		direction := floats.DivTo(make([]float64, len(b)), residual, weights)
		next := image(direction)
		floats.Mul(next, weights)
		for k, earlier := range images {
			overlap := floats.Dot(next, earlier)
			simd.Axpy(next, earlier, -overlap)
			simd.Axpy(direction, directions[k], -overlap)
		}
		scale := 1 / math.Sqrt(floats.Dot(next, next))
		floats.Scale(scale, next)
		floats.Scale(scale, direction)
		length := floats.Dot(residual, next)
		simd.Axpy(b, direction, length)
		simd.Axpy(residual, next, -length)
		directions, images, rounds = append(directions, direction), append(images, next), rounds+1
	}
	return rounds + 1, size <= max(100*tol, 1e-10)
}
