package terminal

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// farthest is the number of deviations out to which an overflow is looked for.
const farthest = 1e6

// huge is a payoff so large that an infinity beside it is taken for an overflow.
const huge = 1e100

// checkEscape refuses a payoff that overflows out of the survey's reach while it is growing faster than the
// law falls. All of the expectation may lie there, as that of a call does at a vol of 200. The Rate of the
// jumps is their expected number.
func (t *total) checkEscape(law Law, jumps process.Jumps) {
	reach, far := max(t.reach(law), 1), farthest
	if jumps.Rate > 0 {
		// The deviation of the Brownian part says nothing of how far jumps go.
		reach, far = 1, 1e40
	}
	for _, side := range [2]float64{-1, 1} {
		at := func(z float64) float64 {
			return min(max(law.Mean+side*z*law.Deviation, law.Support.Lo), law.Support.Hi)
		}
		if at(reach) == at(far) || !math.IsInf(t.At(at(far)), 0) {
			continue
		}
		// Beyond the states that can be held, a payoff is taken to be a power, whose slope shows anywhere.
		_, lost := t.isLost(at(far))
		good, bad, size := t.lastFinite(at, reach, far, lost && jumps.Rate == 0)
		if _, lost = t.isLost(at(bad)); !(size > huge || lost && size > 0) {
			continue
		}
		y, inner := at(good), at(0.999*good)
		slope := math.Log(size/math.Abs(t.At(inner))) / (y - inner)
		if slope*side > 0 && side*(tiltedMean(law, jumps, slope)-y) > 0 {
			t.fail(t.overflowAt(at(bad)))
		}
	}
}

// lastFinite closes in on the overflow between good and bad deviations out, and returns them with the size of
// the payoff at good. If any huge value will do, it stops at the first.
func (t *total) lastFinite(at func(z float64) float64, good, bad float64, anyHuge bool) (_, _, size float64) {
	for range 30 {
		middle := math.Sqrt(good * bad)
		v := t.At(at(middle))
		if !fault.Finite(v) {
			bad = middle
			continue
		}
		good, size = middle, math.Abs(v)
		if anyHuge && size > huge {
			break
		}
	}
	return good, bad, size
}

// tiltedMean is the mean of the law once it is weighted by exp(slope·y).
func tiltedMean(law Law, jumps process.Jumps, slope float64) float64 {
	mean := law.Mean + slope*law.Deviation*law.Deviation
	if jumps.Rate > 0 {
		spread := slope * jumps.Vol * jumps.Vol
		mean += jumps.Rate * math.Exp(slope*(jumps.Mean+spread/2)) * (jumps.Mean + spread)
	}
	return mean
}
