package freeboundary

import (
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/sealed"
	"github.com/corridor/corridor/kernel"
)

// stepper is the state of one march.
type stepper struct {
	mesh
	policy *Policy

	generator generator
	claims    claims
	system    complementarity
	// older is the layer before the source of the next step. At the end of a leg, it is that source.
	older struct {
		time          float64
		nodes, values []float64
	}
	latest  *kernel.Layer
	still   bool // nothing in the leg moves, so its generator is assembled once
	taken   int  // steps in this leg
	pasted  []pastedEnd
	samples []float64
}

// eulerSteps is how many steps of an American leg are Euler's, which is monotone (Rannacher 1984). After a jump in
// the data BDF2 would overshoot, and the holder would harvest that for an error of order 1.
const eulerSteps = 3

// bdf holds the weights of the three layers in ∂v/∂τ, the earliest in time first.
type bdf struct{ new, old, older float64 }

// newBDF returns the formula of order 2 for a step that follows one of another length, or that of
// Euler if it follows none.
func newBDF(step, stepBefore float64) bdf {
	if stepBefore == 0 {
		return bdf{1 / step, -1 / step, 0}
	}
	ratio := step / stepBefore
	return bdf{
		new:   (1 + 2*ratio) / (1 + ratio) / step,
		old:   -(1 + ratio) / step,
		older: ratio * ratio / (1 + ratio) / step,
	}
}

// rate applies the formula to differences, which keeps the digits of a slow change in a large quantity.
func (b bdf) rate(new, old, older float64) float64 { return b.new*(new-old) + b.older*(older-old) }

func (s *stepper) beginLeg(end *kernel.Layer, leg *kernel.Leg) {
	s.older.time = end.Time
	s.older.nodes = append(s.older.nodes[:0], end.Nodes...)
	s.older.values = append(s.older.values[:0], end.Re...)
	s.still, s.taken = leg.Steady, 0
	s.claims.reset()
	s.system.reset(len(end.Nodes))
}

// Effort implements [kernel.Meter].
func (s *stepper) Effort() float64 {
	// The loop adds the cost of the coefficients to every step, but a still leg evaluates them once.
	coefficients := s.eq.Source.(sealed.Source).ExtraCost()
	if s.still {
		return stillCost / (stillCost + coefficients)
	}
	return (movingCost + coefficients) / (stillCost + coefficients)
}

// Step implements [kernel.Stepper]. It solves min(M·∂v/∂τ − A·v − F, v − g) = 0 at the time of the target.
func (s *stepper) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	stepBefore := s.older.time - from.Time
	if s.taken < eulerSteps && s.eq.Has(kernel.American) {
		stepBefore = 0
	}
	formula := newBDF(from.Time-to.Time, stepBefore)
	if s.taken == 0 || !s.still {
		s.findDrift(to, from, leg, formula)
		s.generator.assemble(to, leg, s.eq)
	}
	s.fillSystem(to, from, leg, formula)
	s.claims.fill(s.system.obstacle, to, leg, s.eq)
	if s.policy != nil {
		s.policy.bind(&s.system, to)
	}
	s.holdWalls(to.Time, leg)
	err := s.system.solve(to.Re)
	if err == nil && s.eq.Has(kernel.American) && s.liftObstacle(to, from.Time-to.Time) {
		err = s.system.solve(to.Re)
		if to.Time == leg.T0 {
			s.dropLifts(to.Re)
		}
	}

	s.taken++
	s.older.time = from.Time
	copy(s.older.nodes, from.Nodes)
	copy(s.older.values, from.Re)
	s.latest = to
	return err
}

// findDrift finds the drift and the velocity of the mesh in each cell. A drift in t alone is differenced
// from its integral just as the nodes are, so that it cancels exactly where the mesh follows it.
func (s *stepper) findDrift(to, from *kernel.Layer, leg *kernel.Leg, formula bdf) {
	g := &s.generator
	g.locate(to.Nodes)
	if s.eq.Has(kernel.StateDrift) {
		leg.Drift(g.drift, to.Time, g.middles)
	} else {
		numeric.Fill(g.drift, -formula.rate(s.eq.Mean(to.Time), s.eq.Mean(from.Time), s.eq.Mean(s.older.time)))
	}
	left := formula.rate(to.Nodes[0], from.Nodes[0], s.older.nodes[0])
	for cell := range g.drift {
		right := formula.rate(to.Nodes[cell+1], from.Nodes[cell+1], s.older.nodes[cell+1])
		g.velocity[cell] = (left + right) / 2
		left = right
	}
}

// fillSystem writes the equation that holds at each node where the holder waits.
func (s *stepper) fillSystem(to, from *kernel.Layer, leg *kernel.Leg, formula bdf) {
	g, system := &s.generator, &s.system
	old, older := from.Re[:len(g.mass)], s.older.values[:len(g.mass)]
	copy(system.below, g.below)
	copy(system.above, g.above)
	rewardFactor := 0.0
	if s.eq.Has(kernel.Running) {
		rewardFactor = leg.Running(nil, to.Time, nil)
	}
	for j, mass := range g.mass {
		inertia, killing := mass*formula.new, g.killing[j]
		if killing < -inertia/2 {
			// The step is far too long for so negative a potential. This keeps the matrix monotone
			// until refinement has shortened it.
			killing = -inertia / 2
		}
		system.diagonal[j] = inertia + killing + g.below[j] + g.above[j]
		system.right[j] = rewardFactor*g.reward[j] - mass*(formula.old*old[j]+formula.older*older[j])
	}
	if !s.still {
		g.unsmear(system.right, old)
	}
	if s.eq.Has(kernel.SingularEdge) {
		ends := leg.Ends(to.Time)
		for side, j := range [2]int{0, len(g.mass) - 1} {
			system.diagonal[j] += ends[side].Leak
			system.right[j] += ends[side].Leak * real(ends[side].Value)
		}
	}
}

// holdWalls imposes the Dirichlet conditions. A mirror or a cut needs nothing, since Neumann's is the
// natural condition.
func (s *stepper) holdWalls(t float64, leg *kernel.Leg) {
	lowerHeld, upperHeld := leg.Absorbs()
	lower, upper := leg.Rebates(t)
	if lowerHeld {
		s.system.hold(0, lower)
	}
	if upperHeld {
		s.system.hold(len(s.system.right)-1, upper)
	}
}
