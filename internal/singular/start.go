package singular

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Nudge is the least share of itself by which a start moves, which leaves room for a cut.
const Nudge = 3e-13

// OffEdge moves a start that lies on a singular point, from which the drift carries the
// process away, by too little to change the value. It returns any other start as it is.
func OffEdge(drift, vol fn.Func, start, horizon float64) float64 {
	t := 1e-6 * horizon
	pole := !fault.Finite(drift.At(t, start))
	if !drift.ReadsX() && !vol.ReadsX() || !pole && (vol.At(t, start) != 0 || drift.At(t, start) == 0) {
		return start
	}
	directions := []float64{1, -1}
	if !pole {
		directions = []float64{math.Copysign(1, drift.At(t, start))}
	}
	for _, direction := range directions {
		for _, gap := range slices.Concat(numeric.Toward(0, 1e-6, 0.01, 40), []float64{0}) {
			x := start + direction*max(gap, Nudge*math.Abs(start))
			d, sigma, speed := math.Abs(x-start), vol.At(t, x), math.Abs(drift.At(t, x))
			// The process would have covered that distance in next to no time.
			if sigma > 0 && fault.Finite(speed) && (min(d*d/(sigma*sigma), d/speed) < 1e-14*horizon || gap == 0) {
				return x
			}
		}
	}
	return start
}
