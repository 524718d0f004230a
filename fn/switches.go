package fn

import "github.com/corridor/corridor/internal/numeric"

// Switches returns, in order, the y strictly between lo and hi at which a hinted switch of f changes sign along
// y ↦ (t, x(y)), for a monotone x. It never evaluates f itself, and passes over stretches where a switch is NaN.
func (f Func) Switches(t float64, x func(y float64) float64, lo, hi float64) []float64 {
	if !f.inX || len(f.switches) == 0 || !(hi > lo) {
		return nil
	}
	edges, samples := numeric.Edges(lo, hi), numeric.Even(lo, hi, 48)
	for _, s := range f.switches {
		along := func(y float64) float64 { return s(t, x(y)) }
		edges = numeric.Edges(lo, hi, edges, numeric.Roots(along, numeric.Edges(lo, hi, samples, edges), 0))
	}
	return edges[1 : len(edges)-1]
}
