package spectral

import (
	"math"

	"github.com/corridor/corridor/kernel"
)

// endNode returns the node of element e that is the given end of the domain, if it has one.
func (s *stepper) endNode(e, side int) (node int, has bool) {
	return side * (s.size - 1), e == side*(s.elements()-1)
}

// held reports a wall on which the value is the rebate. On a mirror, the weak form needs no condition.
func held(leg *kernel.Leg, side int) bool {
	return [2]bool{leg.LowerWall && !leg.LowerMirror, leg.UpperWall && !leg.UpperMirror}[side]
}

// sources returns, for each end and stage, the part of the condition there that does not
// depend on the solution. It also finds the factors of the running reward.
func (s *stepper) sources(leg *kernel.Leg, t1, dt float64) (sources [2][stages]complex128) {
	fractions, _ := radau()
	for i := 0; i < stages && s.eq.Has(kernel.WallRebates|kernel.SingularEdge|kernel.Running|kernel.American); i++ {
		t := t1 - fractions[i+1]*dt
		below, above := leg.Rebates(t)
		st := s.stageAt(i + 1)
		ends := st.ends
		if s.standing && ends[0].Leak+ends[1].Leak > 0 {
			ends = leg.Ends(t)
		}
		if s.factors[i] = st.factor; s.standing && s.eq.Has(kernel.Running) {
			s.factors[i] = leg.Running(nil, t, nil)
		}
		for side, paid := range [2]float64{below, above} {
			sources[side][i] = -complex(paid, 0) - complex(ends[side].Leak, 0)*ends[side].Value
			if s.eq.Has(kernel.Running) {
				sources[side][i] -= complex(st.ends[side].Mass*s.factors[i]*st.running[len(st.running)-2+side], 0)
			}
		}
	}
	return sources
}

// addEnds adds the rest of the condition at a singular edge.
func (s *stepper) addEnds(e int, dt float64, values [2][]float64) {
	_, derivative := radau()
	for side := range 2 {
		node, has := s.endNode(e, side)
		for i := 0; has && i < stages; i++ {
			st := s.stageAt(i + 1)
			end := st.ends[side]
			if end == (kernel.End{}) {
				continue
			}
			loss := complex(end.Leak, 0)
			if s.eq.Has(kernel.StatePotential) && !s.conserves {
				loss += complex(end.Mass, 0) * valueAt(st.potential, len(st.points)-2+side)
			}
			s.system.addAtEnd(node, i, i, loss)
			for j := range stages {
				mass, rate := end.Mass, derivative[i+1][j+1]/dt
				if s.conserves {
					// It is the mass times the density that is conserved.
					mass = s.stageAt(j + 1).ends[side].Mass
					loss += complex(rate*(mass-s.stageAt(0).ends[side].Mass), 0)
				}
				s.system.addAtEnd(node, i, j, complex(rate*mass, 0))
			}
			s.system.addValue(node, i, loss, valueAt(values, node))
		}
	}
}

// upwind gives a condition to a cut through which the drift carries paths faster than an
// element resolves. Reflecting them would be unstable, so they stay, or as a density flow out.
// Where it carries them away that fast, any condition would only leave a layer too thin to resolve.
func (s *stepper) upwind(st *stage, leg *kernel.Leg, dt float64) {
	for side, walled := range [2]bool{leg.LowerWall, leg.UpperWall} {
		edge, sign := side*(len(st.edges)-1), float64(2*side-1)
		width := math.Abs(st.edges[edge] - st.edges[edge+1-2*side])
		speed := sign * (st.drift[len(st.points)-2+side] - st.velocity[edge])
		switch st.open[side] = false; {
		case walled || st.ends[side] != kernel.End{}:
		case s.conserves && -speed > 0:
			st.ends[side].Leak = -speed
		case !s.conserves && speed*width > 4:
			st.ends[side].Mass = 1e4 * (width + speed*dt)
		case !s.conserves:
			st.open[side] = -speed*width > float64(s.size*s.size)/2
		}
	}
}
