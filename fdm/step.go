package fdm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// stepper solves (I − θΔA)·v₀ = (I + (1−θ)ΔA)·v₁ + Δ·f for the tridiagonal operator A.
type stepper[T numeric.Scalar] struct {
	layout
	field numeric.Field[T]

	key                   operatorKey
	sub, diagonal, super  []T // of A
	system                tridiagonal[T]
	values, next, earning []T
	rewards, reward       []float64 // the running reward at the points, and at the nodes
	source                []float64 // what else a step adds at each node
	points, drift, re, im []float64
	rows                  [5][]float64
}

// operatorKey identifies the matrices when only the drift and the ends decide them.
type operatorKey struct {
	leg                               *kernel.Leg
	lo0, hi0, lo1, hi1, drift, weight float64
}

func (s *stepper[T]) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	theta, dt, n := s.theta(), from.Time-to.Time, len(to.Nodes)
	if s.implicit > 0 {
		theta = 1
		s.implicit--
	}
	lowerHeld, upperHeld := leg.Absorbs()
	// Equal steps differ in their last bits, which must not force a new factorisation.
	key := operatorKey{leg, to.Lo, to.Hi, from.Lo, from.Hi, s.key.drift, s.key.weight}
	if math.Abs(theta*dt-key.weight) > 1e-15*s.eq.Duration() {
		key.weight = theta * dt
	}
	if !s.eq.Has(kernel.StateDrift) {
		key.drift = s.uniformDrift(leg, to, from.Time, theta)
	}
	if key != s.key || s.eq.Has(kernel.StateDrift|kernel.StatePotential|kernel.StateRunning) {
		s.key = key
		s.assemble(to, from, leg, theta)
		s.system.factor(s.sub, s.diagonal, s.super, s.field.Make(theta*dt, 0), lowerHeld, upperHeld)
	}

	v, x := s.field.View(from.Re, &s.values), s.field.View(to.Re, &s.next)
	s.field.Gather(v, from.Re, from.Im)
	below, above := leg.Rebates(to.Time)
	ends := [2]T{s.field.Make(below, 0), s.field.Make(above, 0)}
	// With w = θ·v₀ + (1−θ)·v₁, the step is (I − θΔA)·w = v₁, which needs no product with A.
	weight := s.field.Make(theta, 0)
	later := v
	if s.eq.Has(kernel.Running) || s.source != nil {
		if s.reward = append(s.reward[:0], s.source...); s.eq.Has(kernel.Running) {
			s.findReward(leg, from.Time-theta*dt, dt)
			floats.Add(s.reward[:len(s.source)], s.source)
		}
		s.earning = append(s.earning[:0], v...)
		v = s.earning
		s.earn(v, theta)
	}
	for side, j := range [2]int{0, n - 1} {
		if x[j] = v[j]; [2]bool{lowerHeld, upperHeld}[side] {
			x[j] = later[j] + weight*(ends[side]-later[j])
		}
	}
	if theta >= 0.25 {
		s.system.solve(x, v, 1/weight)
	} else {
		// Dividing by so small a θ would magnify rounding, so v₀ = v₁ + ΔA·w.
		s.system.solve(x, v, 1)
		step, previous := s.field.Make(dt, 0), x[0]
		for j, w := range x {
			x[j], previous = v[j]+step*(s.sub[j]*previous+s.diagonal[j]*w+s.super[j]*x[min(j+1, n-1)]), w
		}
	}
	s.earn(x, 1-theta)
	if lowerHeld {
		x[0] = ends[0]
	}
	if upperHeld {
		x[n-1] = ends[1]
	}
	s.field.Scatter(to.Re, to.Im, x)
	return nil
}

// findReward finds what a step earns at each node. On a level it weighs the two sides by their cells.
func (s *stepper[T]) findReward(leg *kernel.Leg, t, dt float64) {
	s.rewards, s.reward = numeric.Resize(s.rewards, len(s.points)), numeric.Resize(s.reward, len(s.diagonal))
	clear(s.reward)
	factor, weights, node := dt*leg.Running(s.rewards, t, s.points), s.rows[4], 0
	for i, cells := range s.cells {
		half := factor * (s.points[node+i+int(cells)] - s.points[node+i]) / (math.Floor(cells) - 2e-9) / 2
		for range int(cells) {
			s.reward[node] += half * s.rewards[node+i] / weights[node]
			s.reward[node+1] += half * s.rewards[node+i+1] / weights[node+1]
			node++
		}
	}
}

func (s *stepper[T]) earn(values []T, share float64) {
	for j, reward := range s.reward {
		values[j] += s.field.Make(share*reward, 0)
	}
}

// uniformDrift returns the drift of a step when it does not depend on y. Where the knots
// crowd it may be infinite, and only its mean will do.
func (s *stepper[T]) uniformDrift(leg *kernel.Leg, to *kernel.Layer, later, theta float64) float64 {
	if len(leg.Knots) > 0 && leg.Knots[0]-leg.T0 < 1e-6*(leg.T1-leg.T0) {
		return (s.eq.Mean(later) - s.eq.Mean(to.Time)) / (later - to.Time)
	}
	s.drift = numeric.Resize(s.drift, 1)
	leg.Drift(s.drift, later-theta*(later-to.Time), to.Nodes[:1])
	return s.drift[0]
}

// assemble builds A at the θ-weighted time. Each cell contributes to the nodes at its
// two ends, with the coefficients from inside it, so a jump on a node costs no order
// and a cut reflects.
func (s *stepper[T]) assemble(to, from *kernel.Layer, leg *kernel.Leg, theta float64) {
	n, dt := len(to.Nodes), from.Time-to.Time
	t := from.Time - theta*dt
	// Each node between two segments appears twice, once for each side.
	s.points = s.points[:0]
	span := leg.Span(t)
	s.edges = append(append(append(s.edges[:0], span.Lo), leg.Levels(t)...), span.Hi)
	for i, cells := range s.cells {
		lo, step := s.edges[i], (s.edges[i+1]-s.edges[i])/math.Floor(cells)
		s.points = append(s.points, lo+1e-9*step)
		for j := 1; j < int(cells); j++ {
			s.points = append(s.points, lo+float64(j)*step)
		}
		s.points = append(s.points, s.edges[i+1]-1e-9*step)
	}
	count := len(s.points)
	s.drift, s.re = numeric.Resize(s.drift, count), numeric.Resize(s.re, count)
	if len(to.Im) > 0 {
		s.im = numeric.Resize(s.im, count)
	}
	if s.eq.Has(kernel.StateDrift) {
		leg.Drift(s.drift, t, s.points)
	} else {
		for j := range s.drift {
			s.drift[j] = s.key.drift
		}
	}
	leg.Potential(s.re, s.im, t, s.points)

	for k := range s.rows {
		s.rows[k] = numeric.Resize(s.rows[k], n)
		clear(s.rows[k])
	}
	sub, diagonal, super, imag, weights := s.rows[0], s.rows[1], s.rows[2], s.rows[3], s.rows[4]
	node := 0
	for i, cells := range s.cells {
		half := (s.edges[i+1] - s.edges[i]) / math.Floor(cells) / 2
		diffusion, rate := 1/(4*half), 1/dt
		for range int(cells) {
			left, right := node+i, node+i+1
			super[node] = diffusion + (s.drift[left]-(from.Nodes[node]-to.Nodes[node])*rate)/2
			sub[node+1] = diffusion - (s.drift[right]-(from.Nodes[node+1]-to.Nodes[node+1])*rate)/2
			diagonal[node] -= super[node] + half*s.re[left]
			diagonal[node+1] -= sub[node+1] + half*s.re[right]
			if len(s.im) > 0 {
				imag[node] -= half * s.im[left]
				imag[node+1] -= half * s.im[right]
			}
			weights[node] += half
			weights[node+1] += half
			node++
		}
	}
	for j, weight := range weights {
		scale := 1 / weight
		sub[j], diagonal[j], super[j], imag[j] = scale*sub[j], scale*diagonal[j], scale*super[j], scale*imag[j]
	}
	s.sub, s.diagonal, s.super = s.field.View(sub, &s.sub), s.field.View(diagonal, &s.diagonal), s.field.View(super, &s.super)
	s.field.Gather(s.sub, sub, nil)
	s.field.Gather(s.diagonal, diagonal, imag)
	s.field.Gather(s.super, super, nil)
}
