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
	for _, b := range c.breaks(t) {
		if gap := sign * (b - y); gap > c.nudge(y) {
			room = min(room, gap)
		}
	}
	lower, upper := c.leg.Poles(t)
	return min(room, (y-lower)/8, (upper-y)/8)
}

// beside returns the claim and its derivatives on one side of y, from points no further than reach.
func (c claim) beside(t, y, sign, reach float64) [4]float64 {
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

// growth returns the rate at which a holder at y gains by waiting. It is 0 where rounding could decide its sign.
func (c claim) growth(t, y float64) float64 {
	leg := c.leg
	// Right beside a singular point, rounding would swamp the differences.
	lower, upper := leg.Poles(t)
	y = min(max(y, lower+c.scale/20), upper-c.scale/20)
	d, h := c.around(t, y, c.scale/6), 2e-4*(leg.T1-leg.T0)
	if t > (leg.T0+leg.T1)/2 {
		h = -h
	}
	ys, terms := []float64{y}, make([]float64, 3)
	leg.Drift(terms[:1], t, ys)
	leg.Potential(terms[1:2], nil, t, ys)
	reward := leg.Running(terms[2:], t, ys) * terms[2]
	inTime := (2*c.at(t+h, y) - 1.5*c.at(t, y) - c.at(t+2*h, y)/2) / h
	rate, size := inTime+terms[0]*d[1]+d[2]/2-terms[1]*d[0]+reward, math.Abs(d[0])+4*c.scale*math.Abs(d[1])
	if math.Abs(rate) <= size*(1e-8/(c.scale*c.scale)+2e-15/math.Abs(h)) {
		return 0
	}
	return rate
}

// pins reports a break at which a holder may wait to stop: a jump, or a kink that is concave.
func (c claim) pins(t, y float64) bool {
	if inward := c.inward(t, y); inward != 0 {
		return inward*c.beside(t, y, inward, c.scale/100)[1] < 0
	}
	below, above := c.beside(t, y, -1, c.scale/100), c.beside(t, y, 1, c.scale/100)
	size := math.Abs(below[1]) + math.Abs(above[1])
	return math.Abs(above[0]-below[0]) > 1e-8*(math.Abs(above[0])+c.scale*size) || above[1] < below[1]-1e-7*size
}
