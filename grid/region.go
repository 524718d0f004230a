package grid

import (
	"math"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/numeric"
)

// Region is the space between two curves over a stretch of time. Each side is a wall, which
// is a continuously monitored boundary, or a cut too far out to matter.
type Region interface {
	// Walls returns the walls at time t, with an infinity where there is none.
	Walls(t float64) (lower, upper float64)
	// Span returns the region at time t: the walls, and where there is none, a cut.
	Span(t float64) Span
	// Levels returns, in order, the points inside at which a coefficient has a kink or jump.
	// Their number is the same at all times. The caller must not change the slice.
	Levels(t float64) []float64
}

// Bridge returns the walls of a region over one step, as straight lines.
func Bridge(r Region, t0, t1 float64) boundary.Bridge {
	b := boundary.Bridge{Duration: t1 - t0}
	b.Lower0, b.Upper0 = r.Walls(t0)
	b.Lower1, b.Upper1 = r.Walls(t1)
	return b
}

// SpanAt returns the span of a region at times[k], with its levels and the steps that meet there.
func SpanAt(r Region, times []float64, k int) Span {
	span := r.Span(times[k])
	span.Breaks = r.Levels(times[k])
	if k > 0 {
		span.Before = times[k] - times[k-1]
	}
	if k+1 < len(times) {
		span.After = times[k+1] - times[k]
	}
	return span
}

// Taper draws each cut of the span in to lo or hi, if that leaves half their distance as room.
func (s *Span) Taper(lo, hi float64) {
	room := (hi - lo) / 2
	if !s.LoWall && lo > s.Lo && lo < s.Hi-room {
		s.Lo = lo
	}
	if !s.HiWall && hi < s.Hi && hi > s.Lo+room {
		s.Hi = hi
	}
}

// Gate is the interval in which a path survives at one time, and what it is paid
// outside. An open side is infinite.
type Gate struct{ Lo, Hi, Below, Above float64 }

// OpenGate returns the gate that every path passes.
func OpenGate() Gate { return Gate{Lo: math.Inf(-1), Hi: math.Inf(1)} }

// Crop returns the span without the parts in which the gate stops a path and pays nothing.
func (g Gate) Crop(span Span) Span {
	if g.Below == 0 && g.Lo < span.Hi {
		span.Lo = max(span.Lo, g.Lo)
	}
	if g.Above == 0 && g.Hi > span.Lo {
		span.Hi = min(span.Hi, g.Hi)
	}
	return span
}

// Edges returns, in order, the finite ends of the gate and those of the points that lie inside.
func (g Gate) Edges(points []float64) []float64 {
	edges := numeric.Edges(g.Lo, g.Hi, points)
	if math.IsInf(edges[0], 0) {
		edges = edges[1:]
	}
	if n := len(edges); n > 0 && math.IsInf(edges[n-1], 0) {
		edges = edges[:n-1]
	}
	return edges
}
