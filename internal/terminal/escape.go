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
// law falls, or is bound to. All of the expectation may lie there, as that of a call does at a vol of 200.
// The Rate of the jumps is their expected number.
func (t *total) checkEscape(law Law, jumps process.Jumps) {
	reach, far := t.reach(law), farthest
	if jumps.Rate > 0 {
		// The deviation of the Brownian part says nothing of how far jumps go.
		reach, far = 0, 1e40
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
		good, bad, size := t.lastFinite(at, 1, far, lost && jumps.Rate == 0)
		if _, lost = t.isLost(at(bad)); !(size > huge || lost && size > 0) {
			continue
		}
		y, step := at(good), 0.01*side*good*law.Deviation
		rise, bend, steepening := t.logDifferences(y, step)
		growing := good > reach && rise > 0 && side*(tiltedMean(law, jumps, rise/step)-y) > 0
		// The logarithm of a normal density is only quadratic.
		superquadratic := rise > 0 && bend > 1e-3*rise && steepening > 1e-3*bend
		if growing || superquadratic && math.IsInf(at(math.Inf(1)), 0) {
			t.fail(t.overflowAt(at(bad)))
		}
	}
}

// logDifferences returns the first three backward differences of the log of the payoff's size.
func (t *total) logDifferences(y, step float64) (first, second, third float64) {
	var logs [4]float64
	for i := range logs {
		logs[i] = math.Log(math.Abs(t.At(y - float64(i)*step)))
	}
	return logs[0] - logs[1], logs[0] - 2*logs[1] + logs[2], logs[0] - 3*logs[1] + 3*logs[2] - logs[3]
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
