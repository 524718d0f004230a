package domain

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

func (p *Problem) reflects() bool { return p.Mirrors[0] || p.Mirrors[1] }

// pushes yields each date between two times, with the y on which the mirror on one side puts a path back.
func (s *Survey) pushes(side int, from, to float64, yield func(t, y float64)) {
	if !s.Mirrors[side] {
		return
	}
	for _, t := range s.Dates[numeric.Above(s.Dates, from):numeric.Above(s.Dates, to)] {
		if y := s.Unit.ToUnit(t, s.curves(t)[side]); !math.IsNaN(y) {
			yield(t, y)
		}
	}
}

// pushedOrigin returns an origin from which free paths get as far as reflected ones do.
func (s *Survey) pushedOrigin() [2]float64 {
	origin := s.Origin
	s.pushes(1, 0, s.Horizon, func(t, y float64) { origin[0] = min(origin[0], y-s.mean(t)) })
	s.pushes(0, 0, s.Horizon, func(t, y float64) { origin[1] = max(origin[1], y-s.mean(t)) })
	for _, t := range s.times {
		for side, y := range s.walls(t) {
			if sign := outward(1 - side); s.Mirrors[side] {
				origin[1-side] = sign * max(sign*origin[1-side], sign*(y-s.mean(t)))
			}
		}
	}
	return origin
}

// floor returns the least that the base of a tracer may be in its slab, for the dates of the mirror behind it.
func (r *tracer) floor() float64 {
	floor := math.Inf(-1)
	if r.Mirrors[1-r.side] {
		r.pushes(1-r.side, r.begin, r.end, func(_, y float64) { floor = max(floor, r.sign*y) })
	}
	return min(floor, r.sign*r.limits[r.side])
}

// reflected returns where a path at x is put at the horizon.
func (s *Survey) reflected(x float64) float64 {
	if s.Mirrors[0] {
		x = max(x, s.paidOn[0])
	}
	if s.Mirrors[1] {
		x = min(x, s.paidOn[1])
	}
	return x
}
