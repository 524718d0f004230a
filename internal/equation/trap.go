package equation

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// deepenTraps raises the depth where a drift holds the paths in for far longer than they would take to cross
// the domain. A coarse grid leaks so much faster than such a trap that several levels would agree on nothing left.
func (lay *layout) deepenTraps() {
	const cells, shallow = 64, 12
	if !lay.Has(kernel.StateDrift|kernel.Mirrors) || lay.Has(kernel.Dates) {
		return
	}
	var drifts [cells]float64
	for i := range lay.Legs {
		leg := &lay.Legs[i]
		t := (leg.T0 + leg.T1) / 2
		lo, hi := leg.Domain(leg.Calendar(t))
		if leg.T1-leg.T0 < 30*(hi-lo)*(hi-lo) {
			continue
		}
		step := (hi - lo) / cells
		leg.View.Drift(drifts[:], t, numeric.Even(lo+step/2, hi-step/2, cells-1))
		fall := barrier(drifts[:], step, [2]bool{leg.LowerWall && !leg.Mirrored(0), leg.UpperWall && !leg.Mirrored(1)})
		speed := fall / (hi - lo)
		if depth := min(fall, math.Log((leg.T1-leg.T0)*speed*speed)); depth > shallow {
			lay.Cuts.Depth = max(lay.Cuts.Depth, shallow+depth)
		}
	}
}

// barrier returns by how many factors of e the stationary density falls on the way from a peak to another
// peak, or to an end that absorbs. The drifts are those in even cells.
func barrier(drifts []float64, step float64, absorbs [2]bool) (fall float64) {
	logDensity := make([]float64, len(drifts)+1)
	for i, drift := range drifts {
		logDensity[i+1] = logDensity[i] + 2*drift*step
	}
	for i, here := range logDensity {
		below, above := slices.Max(logDensity[:i+1])-here, slices.Max(logDensity[i:])-here
		if fall = max(fall, min(below, above)); absorbs[0] {
			fall = max(fall, above)
		}
		if absorbs[1] {
			fall = max(fall, below)
		}
	}
	return fall
}
