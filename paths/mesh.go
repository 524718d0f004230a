package paths

import (
	"math"
	"slices"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

const (
	leastSteps = 100
	mostSteps  = 200_000
	// instant is the share of the horizon within which two times are the same time.
	instant = 1e-12
	// bend is how far a curve may stray from a step's straight line, over the standard
	// deviation of the whole path.
	bend = 3e-4
)

// curves are two boundaries as a standard Brownian motion sees them.
type curves struct {
	horizon float64
	at      func(t float64) (lower, upper float64)
	// clock is the variance by time t, and time is its inverse.
	clock, time func(float64) float64
	// The kinks and jumps in time, and the points that reveal narrow features.
	breaks, knots []float64
}

// scan notes the breaks and knots of the boundaries.
func (c *curves) scan(lower, upper fn.Func) {
	for _, f := range [...]fn.Func{lower, upper} {
		if f.ReadsT() {
			shape := f.ScanT(nil, 0, c.horizon)
			c.breaks, c.knots = append(c.breaks, shape.Breaks...), append(c.knots, shape.Knots...)
		}
	}
	c.breaks, c.knots = numeric.Edges(0, c.horizon, c.breaks), numeric.Edges(0, c.horizon, c.knots)
}

// mesher cuts the time into steps on which the curves are straight. A jump falls
// between two steps, each of which has the limit from its own side.
type mesher struct {
	curves
	duration float64 // on the clock
	steps    []step
	fault.Latch
}

// mesh returns the steps, and the count+1 sample times that they pass through.
func (c curves) mesh(count int) (steps []step, times []float64, err error) {
	m := mesher{curves: c, duration: c.clock(c.horizon)}
	stride, slack := (leastSteps+count-1)/count, instant*c.horizon
	breaks, from := c.breaks, 0.0
	// Curves that cross are a mistake, and must not pass for curves that only come close.
	for _, t := range numeric.Edges(0, c.horizon, numeric.Even(0, c.horizon, 1024), c.knots) {
		m.levels(t)
	}
	times = []float64{0}
	for k, clock := range numeric.Even(0, m.duration, count*stride)[1:] {
		to := c.time(clock)
		for ; len(breaks) > 0 && breaks[0] <= to+slack; breaks = breaks[1:] {
			if breaks[0] > from+slack && breaks[0] < to-slack {
				m.cover(from, breaks[0])
				from = breaks[0]
			}
		}
		m.cover(from, to)
		if m.Err() != nil {
			return nil, nil, m.Err()
		}
		if from = to; (k+1)%stride == 0 {
			m.steps[len(m.steps)-1].sampled = true
			times = append(times, to)
		}
	}
	return m.steps, times, nil
}

func (m *mesher) levels(t float64) [2]float64 {
	lower, upper := m.at(t)
	switch {
	case math.IsNaN(lower):
		m.Fail(fault.Invalid("lower", "is NaN%s; it must be a number at all times", fault.Place(t, math.NaN())))
	case math.IsNaN(upper):
		m.Fail(fault.Invalid("upper", "is NaN%s; it must be a number at all times", fault.Place(t, math.NaN())))
	case upper <= lower:
		m.Fail(fault.Invalid("upper", "is not above lower%s; the curves must stay apart", fault.Place(t, math.NaN())))
	}
	return [2]float64{lower, upper}
}

// cover appends the steps from one time to another.
func (m *mesher) cover(from, to float64) {
	if len(m.steps) >= mostSteps {
		m.Fail(fault.Unsupported("the curves are too close together or too irregular%s to follow in %d steps; "+
			"widen or smooth them", fault.Place(from, math.NaN()), mostSteps))
	}
	if m.Err() != nil {
		return
	}
	inset := min(2*instant*m.horizon, (to-from)/4)
	first, last := m.levels(from+inset), m.levels(to-inset)
	dt := max(m.clock(to)-m.clock(from), instant/100*m.duration)
	if to-from > 16*instant*m.horizon && (m.coarse(first, last, dt) || m.bent(first, last, from, to)) {
		m.cover(from, (from+to)/2)
		m.cover((from+to)/2, to)
		return
	}
	gate := m.gate(to-inset, to)
	for side := range first {
		// A wall that comes or goes within an instant acts through the gates alone.
		if !fault.Finite(last[side] - first[side]) {
			first[side] = math.Inf(2*side - 1)
			last[side] = first[side]
		}
	}
	if n := len(m.steps); n > 0 {
		before := &m.steps[n-1]
		before.lo, before.hi = max(before.lo, first[0]), min(before.hi, first[1])
	}
	m.steps = append(m.steps, step{time: to, lo: gate[0], hi: gate[1],
		walls: boundary.Bridge{Duration: dt, Lower0: first[0], Lower1: last[0], Upper0: first[1], Upper1: last[1]}})
}

// gate returns the narrowest levels from one time to another an instant later. The breaks
// around there may enclose a pulse too short for a step of its own.
func (m *mesher) gate(from, to float64) [2]float64 {
	near := m.breaks[numeric.Above(m.breaks, from):numeric.Above(m.breaks, min(2*to-from, m.horizon))]
	gate := m.levels(from)
	for _, t := range slices.Concat(near, []float64{to}) {
		for _, level := range [...][2]float64{m.levels(t), m.levels(min(math.Nextafter(t, math.Inf(1)), m.horizon))} {
			gate = [2]float64{max(gate[0], level[0]), min(gate[1], level[1])}
		}
	}
	return gate
}

// coarse reports a step so long that most proposals would leave the corridor.
func (m *mesher) coarse(first, last [2]float64, dt float64) bool {
	if width := min(first[1]-first[0], last[1]-last[0]); 16*dt > width*width {
		return true
	}
	for side := range first {
		move := last[side] - first[side]
		if fault.Finite(move) && 16*move*move > dt && 8*leastSteps*dt > m.duration {
			return true
		}
	}
	return false
}

// bent reports a curve that strays from the straight line between its ends.
func (m *mesher) bent(first, last [2]float64, from, to float64) bool {
	slack := 2 * instant * m.horizon
	inside := m.knots[numeric.Above(m.knots, from+slack):numeric.Above(m.knots, to-slack)]
	// The shares are irrational, so that no period can hide behind them.
	probes := []float64{from + (to-from)*(2-math.Phi), from + (to-from)/math.Sqrt2}
	begin, end := m.clock(from), m.clock(to)
	for _, t := range slices.Concat(probes, inside) {
		share := (m.clock(t) - begin) / (end - begin)
		for side, level := range m.levels(t) {
			if level == first[side] && level == last[side] {
				continue
			}
			line := first[side] + share*(last[side]-first[side])
			if !(math.Abs(level-line) <= bend*math.Sqrt(m.duration)) {
				return true
			}
		}
	}
	return false
}
