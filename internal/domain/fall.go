package domain

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

// makeRoomToFall lowers the lower cut for cash dividends. A path that would stay above some x without
// them stays above x less their sum.
func (s *Survey) makeRoomToFall(c *Cuts, aim Aim, target float64) error {
	lowest := math.Inf(1)
	for _, t := range s.times[1:] {
		lowest = min(lowest, s.Unit.FromUnit(t, c.Lo))
	}
	lower := func(x float64) (y float64) {
		for _, t := range s.times[1:] {
			y = min(y, s.Unit.ToUnit(t, x))
		}
		return y
	}
	switch edge := s.edges[0]; {
	case lowest > 2*s.Fall && (edge == nil || edge.x < lowest-2*s.Fall):
		c.Lo = min(c.Lo, lower(lowest-s.Fall))
	case edge != nil:
		s.endAt(c, 0, aim, target, s.worth[0].logs[0])
	case fault.Finite(lower(0)):
		// The process goes on below 0, and a path may set out from there anew.
		c.Lo = min(c.Lo, lower(0)+min(c.Lo, -c.Sigmas*math.Sqrt(s.Horizon)))
	default:
		return s.makeRoomForRuin(c, aim, target, lowest, lower)
	}
	return nil
}

// makeRoomForRuin puts a price that a dividend takes to 0 on a floor so low that it is paid the same.
func (s *Survey) makeRoomForRuin(c *Cuts, aim Aim, target, x float64, lower func(x float64) float64) error {
	discount := 0.0
	for _, t := range s.times {
		discount = max(discount, math.Exp(s.LogDiscount(t)))
	}
	for x /= 2; x > 1e-200*s.Start; x /= 2 {
		score := math.Inf(1)
		for i, t := range s.times[1:] {
			score = min(score, s.scoreOf(0, i+1, s.Unit.ToUnit(t, x+s.Fall)))
		}
		change := 0.0
		for _, f := range [...]fn.Func{s.Payoff, s.Claim, s.Running, s.Potential} {
			// The price may grow a hundredfold from the floor.
			change += max(math.Abs(f.At(s.Horizon, x)-f.At(s.Horizon, 0)), math.Abs(f.At(s.Horizon, 100*x)-f.At(s.Horizon, 0))/10)
		}
		for _, t := range s.times {
			if level := s.curves(t)[0]; level > 0 && level < 100*x && !s.continuous(t) {
				change += math.Exp(s.worth[0].logs[0])
			}
		}
		loss := discount * change * math.Exp(-score*score/2)
		if score < c.Sigmas+1 && !(loss < math.Exp(target-4*aim.Margin)) {
			continue
		}
		if fault.Finite(loss) {
			c.Error += loss
		}
		c.Floor = lower(x)
		c.Lo = min(c.Lo, c.Floor+c.Lo*math.Sqrt(max(1-score*score/(c.Sigmas*c.Sigmas), 0)))
		return nil
	}
	return fault.Unsupported("a dividend can take the price to 0, where the payoff is not continuous")
}
