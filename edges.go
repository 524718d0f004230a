package corridor

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// findEdge reports whether x = 0 is a singular edge that can end the domain, as it is
// for a square-root process. Near it the process is a Bessel process, whose value needs
// no boundary condition beyond staying smooth.
func (eq *Equation) findEdge() bool {
	p := eq.problem
	if eq.unit.Moves() || p.Start == 0 {
		return false
	}
	y := eq.pole
	if y == 0 || !fault.Finite(y) {
		if y = eq.unit.ToUnit(p.Horizon, 1e-33*p.Start); !fault.Finite(y) || eq.unit.Vol(p.Horizon, 1e-33*p.Start) > 1e-8*eq.unit.Vol(p.Horizon, p.Start) {
			return false
		}
	}
	near, far := y*(1-1e-5), y*(1-2e-5)
	vol := func(y float64) float64 { first, _ := eq.unit.Stretch(p.Horizon, y); return first }
	squareRoot := math.Abs(vol(far)/vol(near)-2) < 1e-3
	for _, t := range numeric.Even(0, p.Horizon, 16)[1:] {
		// By Feller's test, the edge is reached below dimension 2. Then only a vol like √x
		// says what happens next, and a boundary that lies on the edge counts.
		dimension := 1 + 2*eq.unit.Drift(t, near)*(near-y)
		lower, upper := p.Boundaries(t)
		onEdge := min(math.Abs(lower), math.Abs(upper)) < 1e-20*math.Abs(p.Start)
		if !(dimension > 2-1e-4) && (onEdge || !squareRoot || !(dimension > -1e-4)) {
			return false
		}
		// At dimension 0 paths stay on the edge, so a payoff that jumps there matters.
		if dimension < 1e-4 && !(math.Abs(p.Payoff.At(0, 0)-p.Payoff.At(0, 1e-33*p.Start)) < 1e-13) {
			return false
		}
	}
	if y *= 1 - 1e-15; y < 0 {
		eq.edges[0] = y
	} else {
		eq.edges[1] = y
	}
	eq.flag(SingularEdge, true)
	return true
}

// clearOfEdges moves y out of the layer in which the drift of a singular edge dominates.
func (eq *Equation) clearOfEdges(y float64) float64 {
	margin := math.Sqrt(eq.problem.Horizon) / 2
	return min(max(y, eq.edges[0]+margin), eq.edges[1]-margin)
}
