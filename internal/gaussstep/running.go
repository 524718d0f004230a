package gaussstep

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// Sure reports that every path earns the same in a step. Otherwise a running reward is
// integrated by the trapezoidal rule, which keeps order 2.
func Sure(eq *kernel.Equation, leg *kernel.Leg) bool {
	return !eq.Has(kernel.StateRunning|kernel.StatePotential) && leg.LowerWall == leg.LowerMirror && leg.UpperWall == leg.UpperMirror
}

// AddEarned adds to the values what is surely earned between two times.
func AddEarned(values []float64, leg *kernel.Leg, t0, t1 float64) {
	rate := func(t float64) float64 { return leg.Running(nil, t, nil) }
	size := max(math.Abs(rate(t0)), math.Abs(rate(t1))) * (t1 - t0)
	earned, _ := numeric.Integrate(rate, numeric.Edges(t0, t1, leg.Knots), 1e-15*min(size, 1))
	for j := range values {
		values[j] += earned
	}
}

// addRunning adds the reward at some nodes, over the given time. On a level it is the mean of the two sides.
func (s *Stepper) addRunning(values []float64, leg *kernel.Leg, t float64, ys []float64, duration float64) {
	s.rewards = numeric.Resize(s.rewards, len(ys))
	factor := leg.Running(s.rewards, t, ys)
	for i := 0; s.Eq.Has(kernel.RoughRunning) && len(ys) == 1 && i < len(leg.Levels(t)); i++ {
		if nudge := 1e-9 * math.Sqrt(duration); math.Abs(leg.Levels(t)[i]-ys[0]) < nudge {
			var sides [2]float64
			leg.Running(sides[:], t, []float64{ys[0] - 2*nudge, ys[0] + 2*nudge})
			s.rewards[0] = (sides[0] + sides[1]) / 2
		}
	}
	simd.Axpy(values, s.rewards, factor*duration)
}

// wallReward is the reward just inside a wall, over the given time.
func (s *Stepper) wallReward(leg *kernel.Leg, t, y, inward, duration float64) complex128 {
	if !s.Eq.Has(kernel.Running) {
		return 0
	}
	s.rewards = append(s.rewards[:0], y+1e-10*inward*math.Sqrt(duration), 0)
	factor := leg.Running(s.rewards[1:], t, s.rewards[:1])
	return complex(factor*duration*s.rewards[1], 0)
}
