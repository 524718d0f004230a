package spectral

import (
	"math"
	"slices"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
)

// This file finds the havens, the intervals in which an American holder stops, afresh from the data at one time.

// findHavens looks for where the data at time t are the claim, and waiting would lose.
func (s *tracker) findHavens(t float64) {
	c, data := s.claim, &s.data
	span, precision := c.leg.Span(t), s.precision()
	before, inset := s.ends(nil), endInset*c.scale
	touches := func(y float64) bool {
		value, _ := data.At(y)
		if data.Inner != nil && numeric.Above(before, y)%2 == 1 {
			if later, _ := data.Inner.At(y); later == value {
				return true
			}
		}
		claim := c.top(t, y)
		return value <= claim+max(precision/100, 1e-12)*math.Abs(claim)
	}
	breaks := s.claim.breaks(t)
	var beside []float64
	for _, y := range slices.Concat(breaks, data.Breaks) {
		beside = append(beside, y-inset, y+inset)
	}
	samples := numeric.Edges(span.Lo+inset, span.Hi-inset, numeric.Even(span.Lo, span.Hi, 48), data.Knots, beside, before)
	ends := intervals(func(y float64) bool { return touches(y) && c.growth(t, y) < 0 }, samples, inset)
	s.havens = s.havens[:0]
	for i := 0; i < len(ends); i += 2 {
		s.havens = append(s.havens, newHaven(t, ends[i], ends[i+1]))
	}
	for i, y := range breaks {
		if y > span.Lo+inset && y < span.Hi-inset {
			s.meetBreak(t, i, y, touches(y))
		}
	}
	s.havens = s.leaveEnds(s.havens, t)
}

// engulfsBreak reports that a break of the claim has come into the domain since a later time, within a haven.
// That happens where the cuts follow the drift. The claim beyond the break may be one that nobody stops for.
func (s *tracker) engulfsBreak(t, later float64) bool {
	span, laterSpan := s.claim.leg.Span(t), s.claim.leg.Span(later)
	laterBreaks, ends := s.claim.breaks(later), s.ends(nil)
	inside := func(y float64, span grid.Span) bool {
		return min(y-span.Lo, span.Hi-y) > endInset*s.claim.scale
	}
	for i, y := range s.claim.breaks(t) {
		if inside(y, span) && !inside(laterBreaks[i], laterSpan) && numeric.Above(ends, y)%2 == 1 {
			return true
		}
	}
	return false
}

// endInset is the share of the claim's scale within which a point counts as on an end of the domain.
const endInset = 1e-9

// intervals returns the ends of those in which a condition holds, infinite past the first and the last sample.
func intervals(holds func(y float64) bool, samples []float64, tol float64) (ends []float64) {
	sign := func(y float64) float64 {
		if holds(y) {
			return 1
		}
		return -1
	}
	if holds(samples[0]) {
		ends = append(ends, math.Inf(-1))
	}
	if ends = append(ends, numeric.Roots(sign, samples, tol)...); len(ends)%2 == 1 {
		ends = append(ends, math.Inf(1))
	}
	return ends
}

// meetBreak parts the havens at a break of the claim. A jump or a peak holds a frontier on each side that has none beyond.
func (s *tracker) meetBreak(t float64, number int, y float64, touches bool) {
	c, slack := s.claim, 4e-9*s.claim.scale
	var below, above []haven
	for _, h := range s.havens {
		if h[0].y < y-slack {
			if below = append(below, h); h[1].y > y-slack {
				below[len(below)-1][1].renew(t, y)
			}
		}
		if h[1].y > y+slack {
			if above = append(above, h); h[0].y < y+slack {
				above[len(above)-1][0].renew(t, y)
			}
		}
	}
	if pin := newHaven(t, y, y); touches && c.pins(t, y) {
		pin[0].pin, pin[1].pin = number+1, number+1
		top := c.top(t, y) - 1e-8*math.Abs(c.top(t, y))
		if last := len(below) - 1; last >= 0 && below[last][1].y == y && c.at(t, y-c.nudge(y)) >= top {
			pin[0], below = below[last][0], below[:last]
		}
		if len(above) > 0 && above[0][0].y == y && c.at(t, y+c.nudge(y)) >= top {
			pin[1], above = above[0][1], above[1:]
		}
		// A haven on the low side of a jump begins just clear of it.
		if last := len(below) - 1; last >= 0 && below[last][1].y == y {
			below[last][1].y -= slack
		}
		if len(above) > 0 && above[0][0].y == y {
			above[0][0].y += slack
		}
		below = append(below, pin)
	}
	s.havens = append(below, above...)
}

// leaveEnds parts a haven from a wall that pays more than the claim, or a mirror that pushes a path to a higher one.
func (s *tracker) leaveEnds(havens []haven, t float64) []haven {
	leg := s.claim.leg
	span := leg.Span(t)
	var paid [2]float64
	paid[0], paid[1] = leg.Rebates(t)
	for side, y := range [2]float64{span.Lo, span.Hi} {
		if len(havens) == 0 || ![2]bool{leg.LowerWall, leg.UpperWall}[side] {
			continue
		}
		f := &havens[side*(len(havens)-1)][side]
		own := s.claim.beside(t, y, -f.sign, s.claim.scale/100)
		if size := math.Abs(own[0]) + s.claim.scale*math.Abs(own[1]); math.IsInf(f.y, 0) &&
			(held(leg, side) && paid[side] > own[0]+1e-10*size || !held(leg, side) && -f.sign*own[1]*s.claim.scale > 1e-9*size) {
			f.renew(t, y)
		}
	}
	return havens
}
