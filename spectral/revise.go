package spectral

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
)

// This file carries the havens through one step, as they move, appear, part, merge and vanish.

// untilClosing shortens a step so that it ends when a frontier is due at the far end of its haven, or at a pin. One that
// is all but there already is put there.
func (s *tracker) untilClosing(t1, dt float64) float64 {
	leg, breaks := s.claim.leg, s.claim.breaks(t1)
	for i := 0; i < len(s.havens); i++ {
		h := &s.havens[i]
		for side := range h {
			f, other := &h[side], &h[1-side]
			if !f.free() || f.remembered < 2 {
				continue
			}
			pin := -1
			for k, y := range breaks {
				if f.sign*(f.y-y) > 0 && f.sign*(y-other.y) >= 0 && (pin < 0 || f.sign*(y-breaks[pin]) > 0) {
					pin = k
				}
			}
			room := func(back float64) float64 {
				t := t1 - back
				span, behind := leg.Span(t), other.y
				if pin >= 0 {
					behind = s.claim.breaks(t)[pin]
				} else if other.free() {
					behind = other.guess(t, back)
				}
				return f.sign * (f.guess(t, back) - min(max(behind, span.Lo), span.Hi))
			}
			soon, late := room(0.004*dt), room(dt)
			switch {
			case late >= 0:
			case soon > 0:
				dt = numeric.Root(room, 0.004*dt, dt, soon, late, 1e-5*dt)
			case pin >= 0 && s.claim.pins(t1, breaks[pin]):
				f.y, f.pin = breaks[pin], pin+1
			default:
				s.havens = slices.Delete(s.havens, i, i+1)
				return s.untilClosing(t1, dt)
			}
		}
	}
	return dt
}

// revise returns the havens at the end of a step that has been tried, and by what factor it was too long for the changes among them.
func (s *tracker) revise(t0, t1 float64) (havens []haven, excess float64) {
	havens = slices.Clone(s.havens)
	slopes := make([][2]float64, len(havens)) // of the value, beside each frontier
	var born []haven
	for _, g := range s.gaps {
		for side := range g.ends {
			if e := &g.ends[side]; e.frontier != nil {
				i := s.havenBeside(g, side)
				slopes[i][1-side] = g.to.Derivatives(g.to.Re, g.edges[side*(len(g.edges)-1)])[1]
				if e.pin > 0 {
					excess = max(excess, s.leavePin(&havens[i][1-side], e, g))
				} else {
					s.follow(&havens[i][1-side], e, g)
				}
			}
		}
		found, loss := s.findNewborn(g)
		born, excess = append(born, found...), max(excess, loss)
	}
	var kept []haven
	for i := range havens {
		h, span := &havens[i], s.claim.leg.Span(t0)
		excess = max(excess, s.release(h, slopes[i], t0, t1))
		// The holder has been made to stop on paths that crossed.
		if overlap := max(h[0].y, span.Lo) - min(h[1].y, span.Hi); overlap > -1e-10*s.claim.scale && h[0].pin+h[1].pin == 0 || overlap > 1e-10*s.claim.scale {
			y, width := min(max(h[0].y, span.Lo), span.Hi), math.Abs(s.havens[i][1].y-s.havens[i][0].y)
			if h[0].free() && h[1].free() || math.IsInf(width, 0) {
				excess = max(excess, math.Abs(s.claim.growth(t0, y))*overlap*overlap*s.weight(t0, y)*(t1-t0)/s.eq.Duration()/s.allowed)
			}
			continue
		}
		parts, loss := s.carve(*h, t0, t1)
		kept, excess = append(kept, parts...), max(excess, loss)
	}
	return s.leaveEnds(s.merge(append(kept, born...), t0, t1), t0), excess
}

// leavePin keeps a frontier on its pin until the value dips below the claim beside it. It returns by what factor
// the step was too long, since the frontier would have left earlier within it.
func (s *tracker) leavePin(f *frontier, e *gapEnd, g *gap) (excess float64) {
	t0, t1 := g.view.T0, g.view.T1
	f.y = e.best
	nudge := f.sign * s.claim.nudge(f.y)
	beside := s.claim.at(t0, f.y+nudge)
	if isHigherSide := beside >= s.claim.top(t0, f.y)-1e-8*math.Abs(beside); !isHigherSide || !(e.slope < 0) {
		return 0
	}
	// The value less the claim is a parabola with this curvature, and so dips by slope²/(2·bend).
	bend := -2 * s.claim.growth(t0, f.y+1e3*nudge)
	if !(bend > 0 && e.slope*e.slope/bend > 1e-3*s.allowed) {
		return 0
	}
	dip := e.slope * e.slope / (2 * bend)
	f.renew(t0, f.y+f.sign*min(-e.slope/bend, math.Sqrt(t1-t0)))
	return dip * s.weight(t0, f.y) * math.Sqrt((t1-t0)/s.eq.Duration()) / s.allowed
}

// follow moves a free frontier to its best place. A pin holds it once it has come so far.
func (s *tracker) follow(f *frontier, e *gapEnd, g *gap) {
	t := g.view.T0
	if f.wary > 0 {
		f.y, f.wary = e.best, f.wary-1
		return
	}
	if e.rests {
		f.renew(t, e.best)
		return
	}
	f.moveTo(t, e.best)
	for i, y := range s.claim.breaks(t) {
		if nudge := s.claim.nudge(y); math.Abs(y-f.y) > 2*nudge {
			continue
		} else if s.claim.pins(t, y) {
			f.y, f.pin = y, i+1
		} else {
			f.renew(t, y-f.sign*1e4*nudge) // a convex kink must not hold it
		}
	}
}

// release frees the frontiers on a pin at which the value has become convex, and returns what holding them so long has lost.
func (s *tracker) release(h *haven, slopes [2]float64, t, later float64) (excess float64) {
	for side := range h {
		f := &h[side]
		if f.pin == 0 || f.past[0][1] != 0 && f.past[0][0] == math.Sqrt(f.born-t) {
			continue
		}
		behind := s.claim.beside(t, f.y, -f.sign, s.claim.scale/100)
		if s.claim.inward(t, f.y) != 0 {
			behind[1] = 0
		} else if h[1-side].pin == f.pin {
			behind[1] = slopes[1-side]
		} else if behind[0] < s.claim.top(t, f.y)-1e-8*math.Abs(behind[0]) {
			continue
		}
		if kink := f.sign * (slopes[side] - behind[1]); kink > 1e-6*(math.Abs(slopes[side])+math.Abs(behind[1])) {
			excess = max(excess, kink*(later-t)*s.weight(t, f.y)/math.Sqrt(s.eq.Duration())/s.allowed)
			if h[1-side].pin == f.pin {
				h[1-side].renew(t, f.y)
			}
			f.renew(t, f.y-f.sign*1e-8*s.claim.scale)
		}
	}
	return excess
}

// findNewborn returns the havens where the value has fallen below the claim within a gap, and what finding them so late has lost.
func (s *tracker) findNewborn(g *gap) (born []haven, excess float64) {
	t, dt, c := g.view.T0, g.view.T1-g.view.T0, s.claim
	breaks := c.breaks(t)
	ys := numeric.Edges(g.to.Lo, g.to.Hi, g.to.Nodes, breaks, g.besideWalls())
	gains := make([]float64, len(ys))
	c.leg.Claim(gains, t, ys)
	for j, y := range ys {
		if len(ys) > len(g.to.Nodes) && slices.Contains(breaks, y) {
			if gains[j] = c.top(t, y); !c.pins(t, y) {
				gains[j] = min(c.at(t, y-c.nudge(y)), c.at(t, y+c.nudge(y))) // nobody stops on a convex kink
			}
		}
		if own := numeric.Above(g.to.Nodes, y) - 1; g.to.Nodes[max(own, 0)] == y {
			gains[j] -= g.to.Re[own]
		} else {
			gains[j] -= g.to.Interpolate(g.to.Re, y)
		}
	}
	last := len(ys) - 1
	gains[0], gains[last] = gains[1], gains[last-1]
	for first := 0; first <= last; first++ {
		if gains[first] <= 0 {
			continue
		}
		end, peak, loss := first, first, 0.0
		for ; end <= last && gains[end] > 0; end++ {
			if own := gains[end] * s.weight(t, ys[end]) * math.Sqrt(dt/s.eq.Duration()) / s.allowed; own > loss {
				peak, loss = end, own
			}
		}
		if end == first {
			continue // it is no number, which the march will report
		}
		pin := slices.IndexFunc(breaks, func(y float64) bool {
			taken := y <= ys[0]+2*c.nudge(y) && g.ends[0].frontier != nil || y >= ys[last]-2*c.nudge(y) && g.ends[1].frontier != nil
			return y >= ys[first]-c.nudge(y) && y <= ys[end-1]+c.nudge(y) && !taken && c.pins(t, y)
		})
		// Close to a frontier, its own move sees to that.
		touches := [2]bool{first == 0 && g.ends[0].frontier != nil, end > last && g.ends[1].frontier != nil}
		adjoins := (touches[0] || touches[1]) && ys[end-1]-ys[first] < 5*math.Sqrt(dt)
		if drowned := touches[0] && touches[1] && g.ends[0].rests && g.ends[1].rests; drowned || loss > 0.3 && (pin >= 0 || !adjoins && c.growth(t, ys[peak]) < 0) {
			h := newHaven(t, math.Inf(-1), math.Inf(1))
			if first > 0 || g.ends[0].frontier != nil {
				h[0].y = s.crossing(g, ys[max(first, 1)-1], ys[max(first, 1)])
			}
			if end <= last || g.ends[1].frontier != nil {
				h[1].y = s.crossing(g, ys[min(end, last)-1], ys[min(end, last)])
			}
			late := 0.0
			for side, j := range [2]int{first, end} {
				if touches[side] {
					h[side].y = g.ends[side].best
				} else if j > 0 && j <= last {
					late = max(late, s.lateLoss(math.Abs(gains[j]-gains[j-1])/(ys[j]-ys[j-1]), h[side].y, t, t+dt))
					if ys[end-1]-ys[first] > 5*math.Sqrt(dt) {
						h[side].sweepTo(t, h[side].y, dt/8)
					}
				}
				if y := breaks[max(pin, 0):]; pin >= 0 && c.at(t, y[0]+h[side].sign*c.nudge(y[0])) < g.to.Interpolate(g.to.Re, y[0]) {
					h[side].y, h[side].pin = y[0], pin+1
				}
			}
			if born = append(born, h); pin >= 0 {
				late = loss
			}
			excess = max(excess, min(loss, late))
		}
		first = end
	}
	return born, excess
}

// crossing returns where the value meets the claim between two points.
func (s *tracker) crossing(g *gap, lo, hi float64) float64 {
	gain := func(y float64) float64 { return s.claim.at(g.view.T0, y) - g.to.Interpolate(g.to.Re, y) }
	if below, above := gain(lo), gain(hi); below*above < 0 {
		return numeric.Root(gain, lo, hi, below, above, 1e-6*(hi-lo))
	}
	return (lo + hi) / 2
}

// carve takes out of a haven the parts in which waiting has begun to pay, and returns what stopping there has lost.
func (s *tracker) carve(h haven, t0, t1 float64) (parts []haven, excess float64) {
	span, c := s.claim.leg.Span(t0), s.claim
	lo, hi := max(h[0].y, span.Lo), min(h[1].y, span.Hi)
	if hi-lo < 1e-6*c.scale {
		return []haven{h}, 0
	}
	samples := numeric.Even(lo+1e-7*c.scale, hi-1e-7*c.scale, 7)
	for _, y := range samples {
		excess = max(excess, c.growth(t0, y)*(t1-t0)*s.weight(t0, y)*min(1, (hi-lo)/c.scale)/s.allowed/4)
	}
	if excess < 0.3 {
		return []haven{h}, 0
	}
	ends := intervals(func(y float64) bool { return c.growth(t0, y) < 0 }, samples, 1e-6*c.scale)
	for i := 0; i < len(ends); i += 2 {
		part := newHaven(t0, ends[i], ends[i+1])
		for side := range part {
			if math.IsInf(part[side].y, 0) {
				part[side] = h[side]
			}
		}
		parts = append(parts, part)
	}
	for side, f := range h {
		if f.pin > 0 && (len(parts) == 0 || parts[side*(len(parts)-1)][side] != f) {
			pin := haven{f, f}
			pin[1-side].sign = -f.sign
			parts = append(parts, pin)
		}
	}
	return parts, excess
}

// merge sorts the havens, and joins those that only a sliver parts from each other or from an end of the domain.
func (s *tracker) merge(havens []haven, t0, t1 float64) (merged []haven) {
	slices.SortStableFunc(havens, func(a, b haven) int { return cmp.Compare(a[0].y, b[0].y) })
	span, sliver := s.claim.leg.Span(t0), 1e-3*math.Sqrt(t1-t0)
	for _, h := range havens {
		if h[0].free() && h[0].y < span.Lo+sliver {
			h[0].renew(t0, math.Inf(-1))
		}
		if h[1].free() && h[1].y > span.Hi-sliver {
			h[1].renew(t0, math.Inf(1))
		}
		if last := len(merged) - 1; last < 0 || h[0].y > merged[last][1].y+sliver {
			merged = append(merged, h)
		} else if h[1].y > merged[last][1].y {
			merged[last][1] = h[1]
		}
	}
	return merged
}
