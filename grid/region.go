package grid

import (
	"math"

	"github.com/corridor/corridor/boundary"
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
// A nil region has no walls.
func Bridge(r Region, t0, t1 float64) boundary.Bridge {
	if r == nil {
		return boundary.Bridge{Duration: t1 - t0, Lower0: math.Inf(-1), Lower1: math.Inf(-1),
			Upper0: math.Inf(1), Upper1: math.Inf(1)}
	}
	b := boundary.Bridge{Duration: t1 - t0}
	b.Lower0, b.Upper0 = r.Walls(t0)
	b.Lower1, b.Upper1 = r.Walls(t1)
	return b
}

// Gate is the interval in which a path survives at one time, and what it is paid
// outside. An open side is infinite.
type Gate struct{ Lo, Hi, Below, Above float64 }

// OpenGate returns the gate that every path passes.
func OpenGate() Gate { return Gate{Lo: math.Inf(-1), Hi: math.Inf(1)} }
