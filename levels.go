package corridor

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// stateFunctions returns the coefficients that read x, and how many of them, at the
// front, belong to the model.
func (eq *Equation) stateFunctions() (all []fn.Func, model int) {
	all = eq.unit.StateCoefficients()
	model = len(all)
	for _, f := range [...]fn.Func{eq.problem.Potential, eq.problem.PotentialImag} {
		if f.ReadsX() {
			all = append(all, f)
		}
	}
	return all, model
}

func (eq *Equation) levelsMove() bool {
	all, _ := eq.stateFunctions()
	return slices.ContainsFunc(all, fn.Func.ReadsT)
}

// findLevels returns the kinks and jumps of the coefficients across the domain.
func (l *Leg) findLevels(t float64) []float64 {
	eq := l.eq
	lo, hi := l.domain(t)
	// The coefficients are singular at such an edge, but the value is not.
	if inset := (hi - lo) / 100; eq.Has(SingularEdge) {
		lo, hi = max(lo, eq.edges[0]+inset), min(hi, eq.edges[1]-inset)
	}
	all, model := eq.stateFunctions()
	var levels []float64
	for i, f := range all {
		shape := f.ScanX(t, func(y float64) float64 { return eq.unit.FromUnit(t, y) }, lo, hi)
		if shape.Irregular {
			eq.faults.Fail(fault.Unsupported("a coefficient is too irregular in x to resolve"))
		}
		found := shape.Breaks
		// A smooth feature much narrower than the law could slip between the nodes.
		if n := len(shape.Knots); !eq.levelsMove() && n > len(found)+3 {
			for k := 3; k < n; k++ {
				if shape.Knots[k]-shape.Knots[k-3] < 0.2*math.Sqrt(eq.problem.Horizon) {
					found = shape.Knots
				}
			}
		}
		eq.flag(RoughDrift, i < model && len(found) > 0)
		eq.flag(RoughPotential, i >= model && len(found) > 0)
		levels = append(levels, found...)
	}
	levels = numeric.Edges(lo, hi, levels)
	return slices.CompactFunc(levels[1:len(levels)-1], func(a, b float64) bool { return math.Abs(a-b) < 1e-12*(hi-lo) })
}

// placeLevels finds the leg's levels, and returns the times at which one crosses an
// end of the domain.
func (l *Leg) placeLevels() (crossings []float64) {
	eq := l.eq
	if !eq.Has(StateDrift | StatePotential) {
		return nil
	}
	all, _ := eq.stateFunctions()
	l.levels = l.findLevels((l.begin + l.end) / 2)
	rough := len(l.levels) > 0
	if l.LowerWall || l.UpperWall || l.cuts.centre != nil || eq.levelsMove() {
		for _, t := range numeric.Even(l.begin, l.end, 5) {
			rough = rough || len(l.findLevels(t)) > 0
		}
	}
	if !rough {
		return nil
	}
	for side := range 2 {
		edge := func(t float64) float64 {
			lo, hi := l.domain(t)
			return eq.unit.FromUnit(t, [2]float64{lo, hi}[side])
		}
		for _, f := range all {
			crossings = append(crossings, f.ScanT(edge, l.begin, l.end).Breaks...)
		}
	}
	return crossings
}
