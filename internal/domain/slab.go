package domain

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/private"
)

// slab is the drift between two times of a survey, continued past the walls and past any
// point where it fails, so that it can be asked for anywhere.
type slab struct {
	*Survey
	begin, end float64
	// recharted reports that the vol, and with it the meaning of y, may jump at begin.
	recharted bool
	// limits are the last y on each side at which the drift is known to exist, and
	// failures why. At a singular edge there is no failure.
	limits   [2]float64
	failures [2]error

	wallTime float64
	wallsAt  [2]float64
}

func (s *Survey) slabs() []slab {
	breaks, _ := s.Unit.Times()
	slabs := make([]slab, len(s.times)-1)
	for i := range slabs {
		b := &slabs[i]
		*b = slab{Survey: s, begin: s.times[i], end: s.times[i+1], wallTime: math.NaN()}
		b.recharted = s.Unit.Moves() && slices.Contains(breaks, b.begin)
		for side, e := range s.edges {
			if e != nil {
				b.limits[side] = e.deepest(b.within(b.end))
				continue
			}
			b.limits[side], b.failures[side] = outward(side)*s.farthest(), fault.Unsupported(
				"the process can explode, or its drift so outweighs the noise that no grid can hold both; add %s", sideNames[side])
		}
	}
	return slabs
}

var sideNames = [2]string{"a lower boundary", "an upper boundary"}

// within moves a time just inside the slab. A moving chart is costly to rebuild, so it
// is held at the middle.
func (b *slab) within(t float64) float64 {
	if b.Unit.Moves() {
		return (b.begin + b.end) / 2
	}
	inset := 1e-6 * (b.end - b.begin)
	return min(max(t, b.begin+inset), b.end-inset)
}

// bounds returns where the drift is taken at its word, a clearance away from a pole.
func (b *slab) bounds(t, clearance float64) (bounds [2]float64) {
	if t != b.wallTime && (math.IsNaN(b.wallTime) || b.Curves[0].ReadsT() || b.Curves[1].ReadsT()) {
		b.wallTime, b.wallsAt = t, b.walls(t)
	}
	clearance = min(clearance, (b.limits[1]-b.limits[0])/50)
	for side, limit := range b.limits {
		sign := outward(side)
		if e := b.edges[side]; e != nil && e.finite {
			limit -= sign * clearance
		}
		bounds[side] = sign * min(sign*limit, sign*b.wallsAt[side])
	}
	return bounds
}

// drift returns μ per unit of calendar time. If it fails at y, the limit on that side
// is drawn in toward the safe point.
func (b *slab) drift(t, y, safe, clearance float64) float64 {
	t = b.within(t)
	bounds := b.bounds(t, clearance)
	y, safe = min(max(y, bounds[0]), bounds[1]), min(max(safe, bounds[0]), bounds[1])
	drift, err := private.Of(b.Unit).TryDrift(t, y)
	if !fault.Finite(drift) {
		// A formula such as sin(x)/x may fail at one point alone.
		drift, _ = private.Of(b.Unit).TryDrift(t, y+1e-7*clearance)
	}
	if !fault.Finite(drift) {
		drift = b.drawIn(t, y, safe, err)
	}
	return b.Unit.Pace(t) * drift
}

func (b *slab) drawIn(t, bad, good float64, cause error) (drift float64) {
	if drift, _ = private.Of(b.Unit).TryDrift(t, good); !fault.Finite(drift) {
		good, drift = 0, 0
	}
	side := 0
	if bad > good {
		side = 1
	}
	for i := 0; i < 200 && math.Abs(bad-good) > 1e-9*math.Abs(bad); i++ {
		middle := (good + bad) / 2
		if v, err := private.Of(b.Unit).TryDrift(t, middle); fault.Finite(v) {
			good, drift = middle, v
		} else {
			bad, cause = middle, err
		}
	}
	b.limits[side] = good
	b.failures[side] = cmp.Or(cause, fault.Unsupported(
		"the process can reach x = %.6g, where its vol cannot be followed further; add %s before that point",
		b.Unit.FromUnit(t, good), sideNames[side]))
	return drift
}

// rechart carries y across the beginning of the slab. A y beyond a wall may have no
// image, so it keeps its distance from the wall.
func (b *slab) rechart(earlier *slab, y float64) float64 {
	inset := 1e-6 * min(b.end-b.begin, earlier.end-earlier.begin)
	bounds := earlier.bounds(earlier.within(b.begin), 0)
	inside := min(max(y, bounds[0]), bounds[1])
	if image := b.Unit.ToUnit(b.begin+inset, b.Unit.FromUnit(b.begin-inset, inside)); fault.Finite(image) {
		return image + y - inside
	}
	return y
}
