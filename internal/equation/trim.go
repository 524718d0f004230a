package equation

import (
	"math"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/kernel"
)

// trim draws the cuts of a leg without walls in to where a path can get from its gate.
func (lay *layout) trim(leg *Leg) {
	if lay.Purpose != ForValue || lay.Has(kernel.Jumps|kernel.LevyJumps|kernel.SecondFactor|kernel.StateRebates|kernel.American|kernel.Overshoot) || leg.LowerWall || leg.UpperWall || leg.cuts.Centre != nil {
		return
	}
	entry := lay.gates[len(lay.Legs)]
	if len(lay.Legs) == 0 && lay.IsDate(leg.Stop) {
		// Any gate around the start will do, and this one makes the leg like those that follow.
		lower, upper := lay.boundaries(leg.Stop, leg.End)
		entry = grid.Gate{Lo: min(lower, lay.starts[0]), Hi: max(upper, lay.starts[1])}
	}
	length, cuts := lay.trimLength(leg.T1-leg.T0), *leg.cuts
	for side, level := range [2]float64{entry.Lo, entry.Hi} {
		cut, sign := [2]*float64{&cuts.Lo, &cuts.Hi}[side], float64(2*side-1)
		if math.IsInf(level, 0) || lay.recharts(leg.Begin) || lay.Problem.dropAt(leg.Begin) != 0 {
			continue
		}
		latest := &lay.trimmed[side]
		if !lay.autonomous || latest.level != level || latest.length != length {
			*latest = trimming{level, length, lay.margin(leg, side, level, length)}
		}
		if math.IsInf(latest.margin, 1) && lay.Unit.Moves() {
			if x, found := lay.pin(leg, sign, level); found {
				unit := lay.Unit
				cuts.Pins[side], cuts.Endings[side], leg.sticks[side] = func(t float64) float64 { return unit.ToUnit(t, x) }, nil, false
			}
		} else if reach := level + sign*latest.margin; leg.cuts.Endings[side] == nil {
			*cut = sign * min(sign**cut, sign*reach)
		} else if sign*(leg.cuts.Endings[side].At(leg.End)-reach) > latest.margin {
			*cut, cuts.Endings[side], leg.sticks[side] = reach, nil, false
		}
	}
	if n := len(lay.Legs); n > 0 && sameCuts(&cuts, lay.Legs[n-1].cuts) {
		leg.cuts = lay.Legs[n-1].cuts
	} else {
		leg.cuts = new(cuts)
	}
}

// trimLength rounds up, so that legs of about the same length get exactly the same grid.
func (lay *layout) trimLength(length float64) float64 {
	if 6*length > lay.longest {
		length = max(length, lay.longest)
	}
	return float64(float32(length))
}

func sameCuts(a, b *domain.Cuts) bool {
	return a.Centre == nil && b.Centre == nil && !a.Pinned() && !b.Pinned() && (a == b || a.Lo == b.Lo && a.Hi == b.Hi && a.Endings == b.Endings)
}

// trimming is how far a path can get beyond a level in a given length of time.
type trimming struct{ level, length, margin float64 }

// margin returns +Inf if a drift in y is too strong to tell.
func (lay *layout) margin(leg *Leg, side int, level, length float64) float64 {
	spread := (leg.cuts.Sigmas + 1) * math.Sqrt(length)
	if !lay.Has(kernel.StateDrift) {
		return spread + lay.drifted(leg, length)
	}
	// A drift that hides between two samples can carry a path no further than across that gap.
	const samples = 16
	sign, gap, outward := float64(2*side-1), 2*spread/samples, 0.0
	lo, hi := leg.Domain(leg.End)
	times := []float64{leg.End}
	if !lay.autonomous {
		times = append(append(times, leg.Begin), leg.calendarKnots()...)
	}
	for _, t := range times {
		for k := range samples + 1 {
			drift, _ := private.Of(lay.Unit).TryDrift(t, min(max(level+sign*gap*float64(k), lo), hi))
			outward = max(outward, sign*drift)
		}
	}
	if margin := spread + gap + 1.5*outward*length; margin < 2*spread {
		return margin
	}
	return math.Inf(1)
}

// pin returns an x that no path gets to from a level within the leg. Under a chart that moves
// fast, a fixed y may lie far beyond that, or stand for no x at all.
func (lay *layout) pin(leg *Leg, sign, level float64) (x float64, found bool) {
	unit, score, length := lay.Unit, leg.cuts.Sigmas+1, leg.T1-leg.T0
	gate := unit.FromUnit(leg.Begin, level)
	// Each candidate has the variance that the leg adds, in units of its squared distance.
	var xs, variances [24]float64
	for j := range xs {
		xs[j] = unit.FromUnit(leg.End, unit.ToUnit(leg.End, gate)+sign*score*math.Sqrt(length)*float64(j+1)/8)
	}
	times := numeric.Edges(leg.Begin, leg.End, numeric.Even(leg.Begin, leg.End, 4), leg.calendarKnots())
	for i := 1; i < len(times); i++ {
		for g, share := range numeric.Gauss(3).Nodes {
			t, dt := times[i-1]+share*(times[i]-times[i-1]), numeric.Gauss(3).Weights[g]*(times[i]-times[i-1])
			outward, from := 0.0, unit.ToUnit(t, gate)
			for j, x := range xs {
				y := unit.ToUnit(t, x)
				vol, bend := unit.Stretch(t, y)
				outward = max(outward, sign*(lay.Survey.Drift.At(t, x)-bend/2)/vol)
				room := max(sign*(y-from)-1.5*outward*length, 0)
				variances[j] += dt / (room * room)
			}
		}
	}
	for j, variance := range variances {
		if variance*score*score <= 1 {
			return xs[j], true
		}
	}
	return 0, false
}

// drifted returns about the most that a drift in t alone moves a path in the leg, were it of the given length.
func (lay *layout) drifted(leg *Leg, length float64) float64 {
	start := lay.Unit.Mean(leg.Begin)
	drifted := max(math.Abs(lay.Unit.Mean(leg.End)-start), math.Abs(lay.Unit.Mean((leg.Begin+leg.End)/2)-start))
	for _, t := range leg.calendarKnots() {
		drifted = max(drifted, math.Abs(lay.Unit.Mean(t)-start))
	}
	return drifted * length / (leg.T1 - leg.T0)
}
