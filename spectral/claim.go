package spectral

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// claim reads what an American holder gets for stopping, within one leg.
type claim struct {
	leg   *kernel.Leg
	scale float64 // of y
}

func (c claim) at(t, y float64) float64 {
	if math.IsNaN(y) {
		return y // the tracker is lost, which is no fault of the payoff
	}
	buffer := [2]float64{y}
	c.leg.Claim(buffer[1:], t, buffer[:1])
	return buffer[1]
}

// breaks returns the kinks and jumps, and the mirrors, at which the claim folds back.
func (c claim) breaks(t float64) []float64 {
	breaks := c.leg.ClaimBreaks(t)
	lower, upper := c.leg.Walls(t)
	if c.leg.LowerMirror {
		breaks = append(breaks, lower)
	}
	if c.leg.UpperMirror {
		breaks = append(breaks, upper)
	}
	return breaks
}

// inward returns the way into the domain from a mirror at y, or 0 if there is none.
func (c claim) inward(t, y float64) float64 {
	switch lower, upper := c.leg.Walls(t); {
	case c.leg.LowerMirror && y == lower:
		return 1
	case c.leg.UpperMirror && y == upper:
		return -1
	}
	return 0
}

func (c claim) nudge(y float64) float64 { return 1e-13 * (c.scale + math.Abs(y)) }

// top returns the higher side of a jump.
func (c claim) top(t, y float64) float64 { return max(c.at(t, y-c.nudge(y)), c.at(t, y+c.nudge(y))) }

// room returns how far the claim is smooth from y in a direction.
func (c claim) room(t, y, sign float64) float64 {
	span := c.leg.Span(t)
	room := max(sign*(span.Lo-y), sign*(span.Hi-y))
	// Where the vol has a kink, so has the chart, and the claim is not smooth in y.
	for _, b := range append(c.breaks(t), c.leg.Levels(t)...) {
		if gap := sign * (b - y); gap > c.nudge(y) {
			room = min(room, gap)
		}
	}
	lower, upper := c.leg.Poles(t)
	return min(room, (y-lower)/8, (upper-y)/8)
}

// beside returns the claim and its derivatives on one side of y, from points no further than reach.
func (c claim) beside(t, y, sign, reach float64) [4]float64 {
	if math.IsNaN(y) {
		return [4]float64{y, y, y, y}
	}
	var ys, values [7]float64
	h := max(min(reach, c.room(t, y, sign)), 1e4*c.nudge(y)) / float64(len(ys))
	for k := range ys {
		ys[k] = y + sign*(h*float64(k)+c.nudge(y))
	}
	c.leg.Claim(values[:], t, ys[:])
	return numeric.Taylor(ys[:], values[:], y)
}

// around is beside, on the side with more room.
func (c claim) around(t, y, reach float64) [4]float64 {
	if room := c.room(t, y, 1); room < reach && room < c.room(t, y, -1) {
		return c.beside(t, y, -1, reach)
	}
	return c.beside(t, y, 1, reach)
}

// growth returns the rate ∂g/∂t + μ·g′ + ½·g″ − V·g + f at which a holder at y gains by waiting. It is 0 where
// rounding, or the truncation of the differences, could decide its sign.
func (c claim) growth(t, y float64) float64 {
	leg := c.leg
	// Right beside a singular point, rounding would swamp the differences.
	lower, upper := leg.Poles(t)
	y = min(max(y, lower+c.scale/20), upper-c.scale/20)
	ys := []float64{y}
	var drift, potential, reward [1]float64
	leg.Drift(drift[:], t, ys)
	leg.Potential(potential[:], nil, t, ys)
	factor := leg.Running(reward[:], t, ys)

	dt := 2e-4 * (leg.T1 - leg.T0)
	if t > (leg.T0+leg.T1)/2 {
		dt = -dt
	}
	inTime := (2*c.at(t+dt, y) - 1.5*c.at(t, y) - c.at(t+2*dt, y)/2) / dt
	rateBy := func(d [4]float64) float64 {
		return inTime + drift[0]*d[1] + d[2]/2 - potential[0]*d[0] + factor*reward[0]
	}

	d := c.around(t, y, c.scale/6)
	rate := rateBy(d)
	size := math.Abs(d[0]) + 4*c.scale*math.Abs(d[1])
	noise := size * (1e-8/(c.scale*c.scale) + 2e-15/math.Abs(dt))
	if math.Abs(rate) > noise && math.Abs(rate) < doubtfulGrowth*math.Abs(d[2]) {
		// The terms nearly cancel, as they do exactly for a martingale.
		finer := rateBy(c.around(t, y, c.scale/18))
		noise += math.Abs(finer - rate)
		rate = finer
	}
	if math.Abs(rate) <= noise {
		return 0
	}
	return rate
}

// doubtfulGrowth is the share of the claim's curvature below which a rate of growth is checked by finer differences.
const doubtfulGrowth = 0.01

// pins reports a break at which a holder may wait to stop: a jump, or a kink that is concave.
func (c claim) pins(t, y float64) bool {
	if inward := c.inward(t, y); inward != 0 {
		return inward*c.beside(t, y, inward, c.scale/100)[1] < 0
	}
	below, above := c.beside(t, y, -1, c.scale/100), c.beside(t, y, 1, c.scale/100)
	size := math.Abs(below[1]) + math.Abs(above[1])
	return math.Abs(above[0]-below[0]) > 1e-8*(math.Abs(above[0])+c.scale*size) || above[1] < below[1]-1e-7*size
}
