package spectral

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
)

// This file says where each end of an exercise region goes in a step.

// retarget aims the frontiers of a gap at their best places, and reports whether one has moved.
func (s *tracker) retarget(g *gap) (moved bool) {
	for side := range g.ends {
		if e := &g.ends[side]; e.frontier != nil && !e.rests {
			target := s.withinStride(e.frontier, e.best, g.view.T1-g.view.T0)
			e.target, moved = target, moved || target != e.target
		}
	}
	return moved
}

// withinStride limits how far a frontier drags the mesh in one step, since the solution must stream through it.
func (s *tracker) withinStride(f *frontier, y, dt float64) float64 {
	stride := max(min(6*math.Sqrt(dt), s.claim.scale/2), s.claim.scale/math.Sqrt(2*float64(s.inner.n)))
	return min(max(y, f.y-stride), f.y+stride)
}

// layGaps aims each frontier at its guess.
func (s *tracker) layGaps(t0, t1 float64) {
	s.gaps = s.gaps[:0]
	for i := range len(s.havens) + 1 {
		var ends [2]gapEnd
		for side, k := range [2]int{i - 1, i} {
			if k >= 0 && k < len(s.havens) {
				ends[side] = s.aimEnd(&s.havens[k], 1-side, t0, t1)
			}
		}
		if i > 0 && math.IsInf(ends[0].y, 1) || i < len(s.havens) && math.IsInf(ends[1].y, -1) {
			continue
		}
		if a, b := &ends[0], &ends[1]; a.frontier != nil && b.frontier != nil && b.target-a.target < (b.y-a.y)/10 {
			a.rests, a.target, b.rests, b.target = a.free(), a.y, b.free(), b.y // they would all but meet
		}
		if s.gaps = slices.Grow(s.gaps, 1)[:len(s.gaps)+1]; s.gaps[len(s.gaps)-1] == nil {
			s.gaps[len(s.gaps)-1] = new(gap)
		}
		s.gaps[len(s.gaps)-1].begin(s.claim, t0, t1, ends)
	}
}

// aimEnd keeps a frontier within the domain, and from passing a break of the claim.
func (s *tracker) aimEnd(h *haven, side int, t0, t1 float64) gapEnd {
	f := &h[side]
	span := s.claim.leg.Span(t0)
	e := gapEnd{frontier: f, target: f.y, limits: [2]float64{span.Lo, span.Hi}}
	if !f.free() {
		return e
	}
	before := s.claim.breaks(t1)
	for i, y := range s.claim.breaks(t0) {
		if before[i] < f.y || before[i] == f.y && side == 1 && s.claim.pins(t1, f.y) || before[i] == f.y && side == 0 && !s.claim.pins(t1, f.y) {
			e.limits[0] = max(e.limits[0], y+s.claim.nudge(y))
		} else {
			e.limits[1] = min(e.limits[1], y-s.claim.nudge(y))
		}
	}
	advance, rests := s.advance(f, e.limits[side], t0, t1)
	if e.rests = rests || f.wary > 0; f.wary > 0 {
		advance = f.sign*(f.origin-f.y) - 8*math.Sqrt(f.born-t0)
	} else if rests {
		advance = 0
	} else {
		advance = f.sign * (s.withinStride(f, f.y+f.sign*advance, t1-t0) - f.y)
	}
	e.target = min(max(f.y+f.sign*advance, e.limits[0]), e.limits[1])
	return e
}

// advance guesses how far a frontier moves outward in a step. Where the value lies only a little above the claim, as it
// does before a dividend, the loss from waiting alone decides, and the frontier sweeps on far faster than a path diffuses.
// If it is so fast that next to no path could catch it, it may rest.
func (s *tracker) advance(f *frontier, limit, t0, t1 float64) (distance float64, rests bool) {
	dt, room := t1-t0, f.sign*(limit-f.y)
	guess, far := f.sign*(f.guess(t0, dt)-f.y), 2*math.Sqrt(dt)
	var drift [1]float64
	s.claim.leg.Drift(drift[:], t1, []float64{f.y})
	if far += math.Abs(drift[0]) * dt; f.remembered > 2 && guess < far/2 || far >= room {
		return max(guess, -3*far), false
	}
	excess := func(distance float64) float64 {
		y := f.y + f.sign*distance
		value, _ := s.data.At(y)
		return value - s.claim.at(t1, y) + dt*s.claim.growth(t1, y)
	}
	near, short := far, excess(far)
	if !(short < 0) {
		return min(max(guess, -3*far), far), false
	}
	for near < room {
		far = min(2*near, room)
		over := excess(far)
		if over >= 0 {
			root := numeric.Root(excess, near, far, short, over, 0.01*dt/far)
			h, y := 0.3*math.Sqrt(dt), f.y+f.sign*root
			steepness := math.Abs(excess(root+h)-excess(root-h)) / (2 * h)
			return root - min(steepness/math.Abs(2*s.claim.growth(t1, y)), math.Sqrt(dt)), root > 6*math.Sqrt(dt) && s.lateLoss(steepness, y, t0, t1) < 1
		}
		near, short = far, over
	}
	return room, true
}

// lateLoss returns what the holder loses, over what is allowed, for stopping only at the end of a step. The value
// then crosses the claim at y, with the given difference in slope.
func (s *tracker) lateLoss(steepness, y, t0, t1 float64) float64 {
	// The paths that could have stopped in time lie within this of the frontier.
	layer := min(steepness/(math.Abs(s.claim.growth(t0, y))+1e-300), math.Sqrt(t1-t0))
	return steepness * layer * layer * s.weight(t0, y) / math.Sqrt(s.eq.Duration()) / s.allowed
}
