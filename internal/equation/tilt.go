package equation

import (
	"math"

	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/kernel"
)

// tilt divides the density by G, that of free paths with a drift m′(t) from a uniform start. The quotient w stays
// moderate far out in the tails, so the density keeps its digits there. With ℓ = log G, it obeys a backward
// equation in negated time with the drift ∂ℓ/∂y − μ and the potential (μ − m′)·∂ℓ/∂y + ∂μ/∂y. For a drift in t
// alone, it is the chance that a bridge stays inside.
type tilt struct {
	// speed is m′ under a drift in y. Otherwise m is the mean itself.
	speed float64
	// aims are the points of the boundaries that bridges must be followed to, relative to m.
	aims []aim
	// farthest is the highest score that a boundary has at any of them.
	farthest float64
}

type aim struct{ clock, y float64 }

// margin is how many standard deviations lie between a bridge and a cut, at least.
const tiltMargin = 8

func (r *Reduced) newTilt() *tilt {
	p, t := &r.Problem, &tilt{farthest: 9}
	if !r.Unit.Additive() {
		t.speed, _ = private.Of(r.Unit).TryDrift(r.asked.Times[len(r.asked.Times)-1]/2, 0)
	}
	first := r.asked.Times[min(numeric.Above(r.asked.Times, 0), len(r.asked.Times)-1)]
	for side, sign := range [2]float64{-1, 1} {
		limit := 39.0 // beyond, a density underflows
		for time := p.Horizon; time > 1e-290 && time > 1e-30*first; time /= 1.09 {
			lower, upper := p.Boundaries(time)
			clock := r.Unit.Clock(time)
			y := r.Unit.ToUnit(time, [2]float64{lower, upper}[side]) - t.mean(r, time, clock)
			score := sign * (y - r.starts[side]) / math.Sqrt(clock)
			if p.Mirrors[side] || math.IsInf(y, 0) && time < first {
				break
			}
			if math.Abs(score) < limit && time >= p.From && time <= p.To*1.09 {
				t.aims, t.farthest = append(t.aims, aim{clock, y}), max(t.farthest, score)
			} else if time < first && score > 0 {
				break
			}
			if time >= first {
				// What leaves before the first time counts only beside what has left by then.
				limit = min(math.Hypot(max(score, 0), 9), 39)
				if time/1.09 >= first {
					limit = 39
				}
			}
		}
	}
	return t
}

func (t *tilt) mean(r *Reduced, calendar, clock float64) float64 {
	if r.Unit.Additive() {
		return r.Unit.Mean(calendar)
	}
	return t.speed * clock
}

// hug puts the cuts of a leg around the bridges from the start to every later aim, and around the free paths.
func (t *tilt) hug(lay *layout, leg *Leg) {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, calendar := range numeric.Edges(leg.Begin, leg.End, numeric.Even(leg.Begin, leg.End, 4), leg.calendarKnots()) {
		clock := lay.Unit.Clock(calendar)
		mean := t.mean(lay.Reduced, calendar, clock)
		lo, hi = min(lo, mean+lay.starts[0]), max(hi, mean+lay.starts[1])
		for _, a := range t.aims {
			if share := min(clock/a.clock, 1.1); a.clock > leg.T0/1.1 {
				lo, hi = min(lo, mean+lay.starts[0]+share*(a.y-lay.starts[0])), max(hi, mean+lay.starts[1]+share*(a.y-lay.starts[1]))
			}
		}
		if lower, upper := lay.boundaries(calendar, calendar); lay.Problem.Watches(calendar) {
			lo, hi = min(lo, upper), max(hi, lower)
		}
	}
	reach := max(leg.cuts.Sigmas+0.5, tiltMargin) * math.Sqrt(leg.T1)
	cuts := domain.Cuts{Lo: lo - reach, Hi: hi + reach, Sigmas: leg.cuts.Sigmas, Plain: leg.cuts.Plain}
	for side, cut := range [2]*float64{&cuts.Lo, &cuts.Hi} {
		// Under a drift in y, only a wall says that the coefficients exist so far out.
		sign, wall := float64(2*side-1), [2]float64{}
		wall[0], wall[1] = lay.boundaries(leg.End, leg.End)
		usual := [2]float64{}
		usual[0], usual[1] = leg.cuts.At(leg.End)
		if lay.Has(kernel.StateDrift) && math.IsInf(wall[side], 0) && sign**cut > sign*usual[side] {
			*cut, cuts.Endings[side] = usual[side], leg.cuts.Endings[side]
		}
	}
	*leg.cuts = cuts
}

// free returns G and ∂ℓ/∂y at a time on the clock, less than the common factor exp(exponent).
func (s *setting) free(clock, y float64) (exponent, g, slope float64) {
	root := math.Sqrt(clock)
	y -= s.tilt.mean(s.Reduced, s.Calendar(clock), clock)
	near, far, sign := (y-s.starts[1])/root, (y-s.starts[0])/root, -1.0
	if near+far < 0 {
		near, far, sign = -far, -near, 1
	}
	switch width := far - near; {
	case width == 0:
		return -near*near/2 - numeric.LogRootTwoPi, 1 / root, sign * near / root
	case width*max(1, math.Abs(far)) < 1:
		var moment float64
		rule := numeric.Gauss(8)
		for i, u := range rule.Nodes {
			term := rule.Weights[i] * math.Exp(-u*width*(near+u*width/2))
			g, moment = g+term, moment+term*(near+u*width)
		}
		return -near*near/2 - numeric.LogRootTwoPi, g / root, sign * moment / (g * root)
	case near < 0:
		mass := numeric.CDF(far) - numeric.CDF(near)
		return 0, mass / (width * root), sign * (numeric.PDF(near) - numeric.PDF(far)) / (mass * root)
	default:
		ratio := math.Exp(-width * (near + far) / 2)
		mass := numeric.Mills(near) - ratio*numeric.Mills(far)
		return -near*near/2 - numeric.LogRootTwoPi, mass / (width * root), sign * (1 - ratio) / (mass * root)
	}
}

// Tilted reports that the solution is a density over [setting.Tilt].
func (s *setting) Tilted() bool { return s.reversed && s.tilt != nil }

// Tilt returns G at a time on the clock.
func (s *setting) Tilt(clock, y float64) float64 {
	exponent, g, _ := s.free(clock, y)
	return g * math.Exp(exponent)
}

// Bulk returns the y between which G is level.
func (s *setting) Bulk(clock float64) (lo, hi float64) {
	mean := s.tilt.mean(s.Reduced, s.Calendar(clock), clock)
	return mean + s.starts[0], mean + s.starts[1]
}

// tiltPotential adds the part of the potential that is not ∂μ/∂y.
func (l *Leg) tiltPotential(dst []float64, t float64, ys []float64) {
	drifts := make([]float64, len(ys))
	private.Of(l.eq.Unit).Drifts(drifts, l.Calendar(t), ys)
	for i, y := range ys {
		_, _, slope := l.eq.free(-t, y)
		dst[i] += (drifts[i] - l.eq.tilt.speed) * slope
	}
}

// tiltedMirror is the condition that no mass passes a mirror.
func (l *Leg) tiltedMirror(side int, t float64) kernel.End {
	wall := func(t float64) float64 { lower, upper := l.Walls(t); return [2]float64{lower, upper}[side] }
	h, y := min(l.T1-l.T0, -t)/256, wall(t)
	first := min(max(t-3*h, l.T0), l.T1-6*h)
	var times, places [7]float64
	for k := range times {
		times[k] = first + float64(k)*h
		places[k] = wall(times[k]) - y
	}
	_, _, slope := l.eq.free(-t, y)
	velocity := -numeric.Taylor(times[:], places[:], t)[1]
	return kernel.End{Leak: float64(1-2*side) * (l.eq.Unit.Drift(l.Calendar(t), y) - velocity - slope/2)}
}
