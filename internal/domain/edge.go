package domain

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/singular"
)

// edge is a point at which the vol vanishes or blows up, or the drift has a pole, or
// infinity, if the process can come arbitrarily close to it in a finite time.
//
// At a distance d from it, the scale function goes like dᵖ and the speed measure like dᑫ.
// By the tests of Feller (1952), the process reaches the edge if p > 0, and can then come
// back only if q > 0. Near infinity, d is 1/|x|.
type edge struct {
	*Survey
	side      int
	x         float64 // infinite, for infinity
	vol, pole *singular.Point
	// finite reports that the edge lies at a finite y.
	finite bool
	// wing is 0, unless the time to cross a zone falls only like a power of log d. It is then that power.
	wing float64
	// sticks reports that a path which gets there stays, at some time or other, and frees that
	// it comes back, or never gets there, at some time or other.
	sticks, frees bool
	// time is that of the approach: when the edge holds the most mass without keeping it.
	time     float64
	approach []zone
	// resolvable is how many of those zones y can tell apart.
	resolvable int
}

// zone describes the neighbourhood of an edge, out to x.
type zone struct {
	x float64
	// length is the change in y over which d changes by a factor e.
	length, p, q float64
	// carries reports a drift that points away from the edge.
	carries bool
}

// duration is about the time that a path takes to cross the zone.
func (z zone) duration() float64 { return z.length * z.length / max(math.Abs(z.p), math.Abs(z.q)) }

func (s *Survey) findEdges() (edges [2]*edge) {
	t := 0.618 * s.Horizon
	search := singular.Search{Start: s.Start, Scale: s.Vol.At(s.Horizon/2, s.Start) * math.Sqrt(s.Horizon), Horizon: s.Horizon}
	for side := range edges {
		sign := outward(side)
		e := &edge{Survey: s, side: side, x: math.Inf(int(sign)), vol: search.Vol(s.Vol, sign), pole: search.Pole(s.Drift, sign)}
		if e.vol != nil && e.pole != nil && sign*(e.pole.X-e.vol.X) > 0 {
			e.pole = nil
		} else if e.pole != nil && e.vol != nil && e.pole.X != e.vol.X {
			e.vol = nil
		}
		far := 1e9 * sign * max(search.Scale, math.Abs(s.Start))
		switch {
		case e.pole != nil:
			e.x = e.pole.X
		case e.vol != nil:
			e.x = e.vol.X
		case !(s.Vol.At(t, 2*far) > 2.002*s.Vol.At(t, far)):
			continue
		}
		if e.classify(t, search.Scale) {
			e.resolvable, edges[side] = e.countResolvable(e.time), e
		}
	}
	return edges
}

// classify reports false for a natural boundary, which takes forever to approach, and for
// an infinity at which the process explodes.
func (e *edge) classify(t, scale float64) bool {
	if !e.approachAt(t, scale) {
		return false
	}
	inner, least := e.approach[len(e.approach)-1].x, math.Inf(1)
	for i := 1; i < len(e.times); i++ {
		middle := (e.times[i-1] + e.times[i]) / 2
		if e.sticksAt(middle) {
			e.sticks = true
			continue
		}
		if q := e.zone(middle, inner).q; q < least && q > 0.01 {
			t, least = middle, q
		} else if math.IsInf(least, 1) {
			t = middle
		}
		e.frees = true
	}
	if e.Unit.Varies() && e.frees && !e.approachAt(t, scale) {
		return false
	}
	if math.IsInf(e.x, 0) {
		return (e.finite || e.wing > 0) && e.approach[len(e.approach)-1].p <= 0
	}
	return e.finite || e.sticks
}

// sticksAt reports whether a path that is near the edge at time t can get there and then stays.
func (e *edge) sticksAt(t float64) bool {
	z := e.zone(t, e.approach[len(e.approach)-1].x)
	return z.p > 0 && !e.returns(z, t)
}

// approachAt lays ever smaller zones, and reports whether the time to cross them dies away.
func (e *edge) approachAt(t, scale float64) bool {
	e.time, e.approach = t, nil
	d, ratio := math.Abs(e.Start-e.x)/2, 0.25
	if math.IsInf(e.x, 0) {
		d, ratio = 2*math.Abs(e.Start)+scale, 4
	}
	for ; d > 1e-290 && d < 1e250 && (d > 2e-15*math.Abs(e.x) || ratio > 1) && len(e.approach) < 200; d *= ratio {
		x := e.x - outward(e.side)*d
		if math.IsInf(e.x, 0) {
			x = math.Copysign(d, e.x)
		}
		z := e.zone(t, x)
		if !fault.Finite(z.length + z.p + z.q) {
			break
		}
		e.approach = append(e.approach, z)
		if z.duration() < 1e-36*e.Horizon && len(e.approach) > 3 {
			break
		}
		// Under a vol that is nearly linear, it takes longer strides to make headway.
		if len(e.approach)%4 == 0 && math.Abs(z.p+z.q) < 0.5 && math.Abs(math.Log(ratio)) < 10 {
			ratio *= ratio
		}
	}
	n := len(e.approach)
	if n < 4 {
		return false
	}
	e.wing = 0
	if !(e.approach[n-1].duration() < min(1e-7*e.Horizon, e.approach[n-2].duration()/1.2)) {
		e.finite, e.wing = false, e.wingPower()
		return e.wing > 0
	}
	last := e.approach[n-1]
	e.finite = last.p+last.q > 1e-3 || e.approach[n-1].length < e.approach[n-2].length/1.1
	e.finite = e.finite && fault.Finite(e.position(t))
	return true
}

// returns reports whether a path that reaches the edge at time t comes back.
func (e *edge) returns(z zone, t float64) bool {
	if e.vol == nil || z.q <= 0 {
		return z.q > 0
	}
	// Where there is no vol, only a drift that does not vanish too can bring it back.
	d := e.approach[len(e.approach)-1].x - e.x
	return z.carries && math.Abs(e.drift(t, d)) > math.Abs(e.drift(t, 64*d))/1.5
}

func (e *edge) drift(t, d float64) float64 {
	if e.pole != nil {
		return e.pole.At(t, d)
	}
	return e.Drift.At(t, e.x+d)
}

func (e *edge) zone(t, x float64) zone {
	d, toward := x-e.x, 1.0
	vol := func(d float64) float64 { return e.Vol.At(t, e.x+d) }
	var drift float64
	if math.IsInf(e.x, 0) {
		d, toward, drift = x, -1, e.Drift.At(t, x)
		vol = func(x float64) float64 { return e.Vol.At(t, x) }
	} else if drift = e.drift(t, d); e.vol != nil {
		vol = func(d float64) float64 { return e.vol.At(t, d) }
	}
	sigma := vol(d)
	pull, power := 2*(drift/sigma)*(d/sigma), math.Log(vol(1.25*d)/vol(0.8*d))/math.Log(1.25/0.8)
	if !e.Vol.ReadsX() {
		sigma, _ = e.Unit.Stretch(t, 0)
	}
	return zone{x: x, length: math.Abs(d) / sigma, p: toward * (1 - pull), q: toward * (1 + pull - 2*power), carries: pull > 0}
}

// position returns the y of the edge itself.
func (e *edge) position(t float64) float64 {
	if !e.finite {
		return math.Inf(int(outward(e.side)))
	}
	return e.Unit.ToUnit(t, min(max(e.x, -math.MaxFloat64), math.MaxFloat64))
}

// countResolvable returns how many zones of the approach double precision can tell apart in y.
func (e *edge) countResolvable(t float64) int {
	grain := 0.0
	if e.finite {
		grain = 2e-8 * math.Abs(e.position(t))
	}
	n := 2
	for n < len(e.approach) && e.approach[n].length > grain && (e.finite || e.approach[n].duration() > 1e-16*e.Horizon) {
		n++
	}
	return n
}

// deepest returns the y nearest the edge at which the drift can be used.
func (e *edge) deepest(t float64) float64 { return e.Unit.ToUnit(t, e.approach[e.resolvable-1].x) }

// logRatio is the change in log d from zone i−1 to zone i.
func (e *edge) logRatio(i int) float64 {
	if math.IsInf(e.x, 0) {
		return math.Log(e.approach[i-1].x / e.approach[i].x)
	}
	return math.Log((e.approach[i].x - e.x) / (e.approach[i-1].x - e.x))
}

// logMasses returns the log of the chance of being within each zone, for a path nearby, while
// the edge sticks or while it does not.
func (e *edge) logMasses(sticks bool) []float64 {
	masses := make([]float64, len(e.approach))
	for i := 1; i < len(masses); i++ {
		if z := e.approach[i-1]; sticks && e.wing > 0 {
			masses[i] = min(0, math.Log(e.timeBeyond(i)/e.Horizon))
		} else if sticks {
			masses[i] = min(0, math.Log(e.approach[i].duration()/min(e.Horizon, e.approach[0].duration())))
		} else if z.length*z.length < e.Horizon {
			masses[i] = min(0, masses[i-1]+min(z.q, e.approach[i].q)*e.logRatio(i))
		}
	}
	return masses
}
