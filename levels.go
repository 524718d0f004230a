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
	// Near an edge the coefficients are singular, so only their switches are looked at there.
	inset := (hi - lo) / 20
	from := max(lo, min(eq.survey.Pole(0, t), lo)+inset)
	to := min(hi, max(eq.survey.Pole(1, t), hi)-inset)
	state := func(y float64) float64 { return eq.unit.FromUnit(t, y) }
	all, model := eq.stateFunctions()
	var levels []float64
	for i, f := range all {
		shape := f.ScanX(t, state, from, to)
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
		if from > lo {
			found = slices.Concat(found, f.Switches(t, state, lo, from))
		}
		if to < hi {
			found = slices.Concat(found, f.Switches(t, state, to, hi))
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
	if l.LowerWall || l.UpperWall || l.cuts.Centre != nil || eq.levelsMove() {
		for _, t := range numeric.Even(l.begin, l.end, 5) {
			rough = rough || len(l.findLevels(t)) > 0
		}
	}
	if !rough {
		return nil
	}
	for side := range 2 {
		if l.lumped(side) {
			continue
		}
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
