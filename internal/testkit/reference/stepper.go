package reference

// stepper takes the time steps of one layer.
type stepper struct {
	*layer
	// before is the slice one step before layer.now in the march, and spare is the storage for the next.
	before, spare *slice
	coefficients  *coefficients
	system        *system
	// obstacle is the payoff at the nodes under American exercise, and otherwise nil.
	obstacle []float64

	jumps convolution
	// landing is the value that a jump finds at each node, also beyond the walls.
	landing []complex128
	// jumpNow and jumpBefore are the jump term λ(E v(x·e^J) − v) of the two slices.
	jumpNow, jumpBefore []complex128
}

func newStepper(l *layer, jumps convolution) *stepper {
	n := len(l.grid.nodes)
	l.now = newSlice(l.grid)
	s := &stepper{
		layer:        l,
		before:       newSlice(l.grid),
		spare:        newSlice(l.grid),
		coefficients: newCoefficients(l.problem, l.grid),
		system:       newSystem(n),
		jumps:        jumps,
		landing:      make([]complex128, n),
		jumpNow:      make([]complex128, n),
		jumpBefore:   make([]complex128, n),
	}
	if l.problem.American {
		s.obstacle = obstacle(l.problem.Payoff, l.grid)
	}
	return s
}

// obstacle returns the payoff at the nodes. At a jump it is the larger limit, since a diffusion
// that touches a level visits both sides of it at once.
func obstacle(payoff Func, g *grid) []float64 {
	values := make([]float64, len(g.nodes))
	for i, x := range g.nodes {
		values[i] = payoff.At(0, x)
		if g.rough[i] {
			values[i] = max(values[i], payoff.At(0, x-2*hair(x)), payoff.At(0, x+2*hair(x)))
		}
	}
	return values
}

// restart begins a leg at time t from the data of the layer.
func (s *stepper) restart(t float64, walled bool) error {
	// The data may read the slice s.now, so that they are loaded into another.
	err := s.placeEdges(s.spare, t, walled)
	if err != nil {
		return err
	}
	s.spare.load(s.data)
	clear(s.system.stopped)
	s.advance(t)
	return nil
}

// step takes one step of BDF2 back to time t. With ω the ratio of its size h to that of the step before, it solves
//
//	((1+2ω)/(1+ω) v − (1+ω) v_now + ω²/(1+ω) v_before) / h = L v + f + (1+ω) jumpNow − ω jumpBefore,
//
// where L is the generator of the diffusion less the potential. At ω = 0 that is implicit Euler.
func (s *stepper) step(t float64, walled bool, size, ratio float64) error {
	next := s.spare
	err := s.placeEdges(next, t, walled)
	if err != nil {
		return err
	}
	s.now.extend(next)
	if ratio > 0 {
		s.before.extend(next)
	}
	s.solveStep(next, t, size, ratio)
	if s.problem.American && s.stopOnMirrors(next) {
		s.solveStep(next, t, size, ratio)
	}
	s.advance(t)
	return nil
}

// solveStep assembles and solves the equations of a step, for a slice whose edges are in place.
func (s *stepper) solveStep(next *slice, t, size, ratio float64) {
	s.system.assemble(next, s.coefficients, t, (1+2*ratio)/(1+ratio)/size)
	onNow := (1 + ratio) / size
	onBefore := ratio * ratio / (1 + ratio) / size
	first, last := next.span()
	for i := first; i <= last; i++ {
		s.system.right[i] += times(onNow, s.now.values[i]) - times(onBefore, s.before.values[i])
	}
	if s.jumps != nil {
		for i := first; i <= last; i++ {
			s.system.right[i] += times(1+ratio, s.jumpNow[i]) - times(ratio, s.jumpBefore[i])
		}
	}
	s.solve(next)
}

// stopOnMirrors lets an American holder stop on a mirror that lies between two nodes. Where the payoff on the
// mirror is above the value, it makes the edge one that absorbs and pays the payoff, and reports that it did.
// Without it the holder could stop only on the last node, and the order would be 1.
func (s *stepper) stopOnMirrors(next *slice) (changed bool) {
	for _, side := range sides {
		e := &next.edges[side]
		payoff := s.problem.Payoff.At(0, e.x)
		betweenNodes := e.x != s.grid.nodes[e.node]
		if !e.absorbs && betweenNodes && payoff > real(e.value) {
			e.absorbs = true
			e.value = complex(payoff, 0)
			changed = true
		}
	}
	return changed
}

// relax solves the stationary equation (λ − L) v = f + λ E v_now(x·e^J).
func (s *stepper) relax(t float64, walled bool) error {
	next := s.spare
	err := s.placeEdges(next, t, walled)
	if err != nil {
		return err
	}
	rate := 0.0
	if s.jumps != nil {
		rate = s.problem.Jumps.rate()
	}
	s.system.assemble(next, s.coefficients, t, rate)
	first, last := next.span()
	for i := first; i <= last; i++ {
		s.system.right[i] += s.jumpNow[i] + times(rate, s.now.values[i])
	}
	s.solve(next)
	s.advance(t)
	return nil
}

// solve fills a slice from the assembled system.
func (s *stepper) solve(next *slice) {
	first, last := next.span()
	if s.problem.PotentialImag.IsSet() {
		s.system.solveComplex(next.values, s.coefficients.potentialImag.values, first, last)
	} else {
		s.system.solveReal(next.values, s.obstacle, first, last)
	}
	next.closeMirrors()
}

// advance makes the spare slice, which holds the value at time t, the present one.
func (s *stepper) advance(t float64) {
	s.before, s.now, s.spare = s.now, s.spare, s.before
	if s.jumps != nil {
		s.jumpBefore, s.jumpNow = s.jumpNow, s.jumpBefore
		s.integrateJumps(t)
	}
}

// jumpWork is the cost of the jump integral at one node, in node updates.
const jumpWork = 2

// integrateJumps sets jumpNow. A jump across a wall is knocked where it lands, or put back on a mirror.
func (s *stepper) integrateJumps(t float64) {
	nodes := s.grid.nodes
	copy(s.landing, s.now.values)
	for _, side := range sides {
		e := s.now.edges[side]
		for i := e.node + side.outward(); 0 <= i && i < len(nodes); i += side.outward() {
			s.landing[i] = e.value
			if e.absorbs {
				s.landing[i] = s.knockValue(side, t, nodes[i])
			}
		}
	}
	s.jumps.apply(s.jumpNow, s.landing)
	rate := s.problem.Jumps.rate()
	for i, value := range s.landing {
		s.jumpNow[i] = times(rate, s.jumpNow[i]-value)
	}
	s.system.work += jumpWork * float64(len(nodes))
}
