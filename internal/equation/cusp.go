package equation

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
)

// A boundary like b + c·|t − T|^p with a small p covers a finite distance within the rounding of T: for
// p = 0.1, a fortieth of c. A leg ends short of that, so it never sees the tip b. No path can diffuse in
// so short a time, and so the last stretch of the boundary is exactly a gate at its tip.

// Distances from a cusp, as shares of its time.
const (
	// cuspKnot is that within which a knot betrays one.
	cuspKnot = 1e-9
	// cuspSample is that of the farthest of three samples, each cuspRatio times as far as the next. A smooth
	// term pollutes farther ones, and the rounding of t nearer ones.
	cuspSample = 0x1p-26
	cuspRatio  = 32
)

// closeCusps narrows the gate at the end of a leg to the tip of any cusp that a boundary has there.
func (lay *layout) closeCusps(gate grid.Gate, leg *Leg) grid.Gate {
	p, t := &lay.Problem, leg.Stop
	if len(p.Dates) > 0 || !p.Watches(t) || !lay.knotBeside(t) {
		return gate
	}
	lowest, highest := math.Inf(-1), math.Inf(1)
	for _, direction := range [2]float64{-1, 1} {
		if beside := t * (1 + direction*cuspSample); beside > p.Horizon || !p.Watches(beside) {
			continue
		}
		if tip, power := cuspTip(p.Lower, t, direction); power > 0 {
			lowest = max(lowest, tip)
			lay.CuspPower = min(power, cmp.Or(lay.CuspPower, power))
		}
		if tip, power := cuspTip(p.Upper, t, direction); power > 0 {
			highest = min(highest, tip)
			lay.CuspPower = min(power, cmp.Or(lay.CuspPower, power))
		}
	}
	lo, hi := lay.Unit.ToUnit(leg.End, lowest), lay.Unit.ToUnit(leg.End, highest)
	below, above := lay.Rebates(t, lo > gate.Lo, hi < gate.Hi)
	if lo > gate.Lo {
		gate.Lo, gate.Below = lo, below
	}
	if hi < gate.Hi {
		gate.Hi, gate.Above = hi, above
	}
	return gate
}

func (lay *layout) knotBeside(t float64) bool {
	return numeric.Above(lay.knots, t*(1+cuspKnot))-numeric.Above(lay.knots, t*(1-cuspKnot)) > 2
}

// cuspTip returns the limit of a curve at time t from one direction, if it gets there like a power of ½ or less,
// and that power. Otherwise the power is 0. The limit is the value at t if that agrees with Aitken's extrapolation,
// which is exact for a power, and otherwise the extrapolation.
func cuspTip(curve fn.Func, t, direction float64) (tip, power float64) {
	if !curve.ReadsT() {
		return 0, 0
	}
	var samples [3]float64
	distance := cuspSample * t
	for i := range samples {
		samples[i] = curve.At(t+direction*distance, 0)
		distance /= cuspRatio
	}
	far, near := samples[1]-samples[0], samples[2]-samples[1]
	shrinks := near / far
	if !(shrinks > 0.9/math.Sqrt(cuspRatio) && shrinks < 0.999) {
		return 0, 0
	}
	rest := near * shrinks / (1 - shrinks)
	tip = samples[2] + rest
	if own := curve.At(t, 0); math.Abs(own-tip) < 0.05*math.Abs(rest) {
		tip = own
	}
	return tip, -math.Log(shrinks) / math.Log(cuspRatio)
}
