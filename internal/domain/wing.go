package domain

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

// This file has the edges at the wings of a smile, where vol/x grows like a power of log x toward 0 or infinity.
// A path takes a time of about (x/vol)² to move by a factor e, so by Feller's test it comes arbitrarily close to
// the edge in a finite time if that power is above ½. It gets there at 0, and is turned back short of infinity.

const (
	// slowestWing is the least power of log d like which the time to cross a zone must fall.
	slowestWing = 1.1
	// wingDuration is the share of the horizon below which the time to cross a zone marks it as part of the wing.
	wingDuration = 0.05
	// widestRange is the most by which the payoff at a cut in a wing may exceed the value. Beyond it, rounding
	// leaves a kernel of high order no digit.
	widestRange = 1e14
)

// isWing is false for a nil edge too.
func (e *edge) isWing() bool { return e != nil && e.wing != 0 }

// wingPower returns the power of log d like which the times to cross the zones fall, or 0 unless their sum is finite.
func (e *edge) wingPower() float64 {
	if e.PlainWings {
		return 0
	}
	last := len(e.approach) - 1
	middle := last
	for middle > 1 && e.depth(middle) > e.depth(last)/2 {
		middle--
	}
	inner, outer := e.approach[last].duration(), e.approach[middle].duration()
	power := math.Log(outer/inner) / math.Log(e.depth(last)/e.depth(middle))
	// Only toward 0 and infinity do floats last long enough to tell such a power from a constant.
	const leastDepth = 200
	if e.depth(last) > leastDepth && power > slowestWing && inner < wingDuration*e.Horizon {
		return power
	}
	return 0
}

// timeBeyond returns about the time that a path takes from zone i to the edge. It moves by half a factor e in the
// duration of a zone, and those fall like depth^(−wing).
func (e *edge) timeBeyond(i int) float64 {
	return 2 * e.approach[i].duration() * (1 + e.depth(i)/(e.wing-1))
}

// contrast bounds the share of its size by which the value in zone i differs from that on an edge that sticks,
// beyond what the payoff does. A path there comes back with a chance that falls like dᵖ.
func (e *edge) contrast(i int, scale float64) float64 {
	readsX := e.Potential.ReadsX() || e.Running.ReadsX() || e.Rebates[e.side].ReadsX()
	onEdge := e.curves(e.time)[e.side] == e.x || e.Curves[e.side].ReadsT() && e.continuous(e.time)
	if e.wing == 0 || readsX || onEdge {
		return 1
	}
	z := e.approach[i]
	jump := math.Exp(e.LogDiscount(e.Horizon)) * math.Abs(e.paid(z.x)-e.paid(e.x)) / scale
	return min(math.Exp(-min(z.p, 1)*e.depth(i))+jump, 1)
}

// logReaching returns the log of a bound on the chance of getting into a wing, times the rate at which that
// chance grows over the horizon. It is 0 for any other edge.
func (s *Survey) logReaching(side int) float64 {
	e := s.edges[side]
	if e.wing == 0 || s.spread == nil || s.Fall > 0 {
		return 0
	}
	score := float64(topScore)
	for i := range s.limits {
		slab := &s.limits[i]
		score = min(score, s.scoreOf(side, i+1, s.Unit.ToUnit(slab.within(slab.end), e.mouth())))
	}
	// A traced score is only an estimate.
	score *= 0.9
	return min(max(math.Log1p(score*score)-score*score/2, -logLargest/2), 0)
}

// mouth returns the x at which the wing begins.
func (e *edge) mouth() float64 {
	inWing := func(z zone) bool { return z.duration() < wingDuration*e.Horizon }
	return e.approach[slices.IndexFunc(e.approach, inWing)].x
}

// depth is by how many factors of e zone i is closer to the edge than the first.
func (e *edge) depth(i int) float64 {
	first, x := e.approach[0].x, e.approach[i].x
	if math.IsInf(e.x, 0) {
		return math.Log(x / first)
	}
	return math.Log((first - e.x) / (x - e.x))
}

// Wing returns the y at which a wing begins on one side, if there is one.
func (s *Survey) Wing(side int, t float64) (y float64, found bool) {
	e := s.edges[side]
	if !e.isWing() {
		return 0, false
	}
	return s.Unit.ToUnit(t, e.mouth()), true
}

// TameWings reports that there is a wing, and that nothing which is paid grows too fast in it.
func (s *Survey) TameWings() bool {
	if !slices.ContainsFunc(s.edges[:], (*edge).isWing) {
		return false
	}
	_, err := s.Cut(Aim{Tol: 1e-6, Size: 1})
	return err == nil
}

// checkWing refuses what grows too fast in a wing toward infinity, where the cut lies unless it is nil. The chance of
// being above x falls hardly faster than 1/x there. So whatever grows faster than x has no mean, and what grows
// like x counts very far out.
func (s *Survey) checkWing(side int, cut *Ending) error {
	e := s.edges[side]
	if !e.isWing() || !math.IsInf(e.x, 0) {
		return nil
	}
	growth := func(f func(x float64) float64) float64 {
		const far = 1e50
		x := math.Copysign(far, e.x)
		return math.Log(math.Abs(f(x*far)/f(x))) / math.Log(far)
	}
	if growth(s.paid) > 1.001 {
		return errInfinite()
	}
	if cut == nil {
		return nil
	}
	// The losses of a cut weigh the payoff alone.
	growsLikeX := func(f fn.Func) bool { return growth(func(x float64) float64 { return f.At(e.time, x) }) > 0.9 }
	unweighed := growsLikeX(s.Running) || s.Curves[side].IsSet() && growsLikeX(s.Rebates[side])
	// With exercise there is a monotone kernel, which a wide range does not trouble.
	inRange := s.Claim.IsSet() || math.Abs(s.paid(cut.x)) <= widestRange*s.Size()
	if inRange && !unweighed {
		return nil
	}
	return fault.Unsupported("vol grows so fast with x that the process is a strict local martingale, " +
		"and what is paid counts too far out to follow; cap that or the vol, or add an upper boundary")
}

// shortOfWing draws a shell that arrives in a wing back to a lower score, if that loses at most a third of the
// tolerance. Every kernel can take the plain cut around it, but only some can take an [Ending].
func (s *Survey) shortOfWing(side int, sh shell, k float64, aim Aim) (shell, float64) {
	e := s.edges[side]
	if !e.isWing() || s.Unit.Moves() || !sh.arrives {
		return sh, k
	}
	const stride = 0.5
	allowed := math.Log(aim.Tol / 3 * aim.Size)
	for lower := k - stride; lower > 2 && s.worth[side].at(lower) < allowed; lower -= stride {
		if nearer := s.spread.trace(side, lower); !nearer.arrives && nearer.failure == nil {
			return nearer, lower
		}
	}
	return sh, k
}

// entersWing reports that a cut around the shell would lie in a wing at some time, under a vol that reads t. All the
// rest of the wing is a short way in y, so at another time that cut may stand for no x.
func (s *Survey) entersWing(side int, sh shell) bool {
	e := s.edges[side]
	if !e.isWing() || !s.Unit.Moves() {
		return false
	}
	sign := outward(side)
	for i := range s.limits {
		slab := &s.limits[i]
		for _, t := range [2]float64{slab.begin + 1e-6*(slab.end-slab.begin), slab.within(slab.end)} {
			if sign*sh.extreme > sign*s.Unit.ToUnit(t, e.mouth()) {
				return true
			}
		}
	}
	return false
}
