package reference

import (
	"math"
	"slices"
)

// profile is the value at one time as a function of the state, with the states at which it may have a break.
// Events act on profiles, so that they need no grid and a break keeps its exact place.
type profile struct {
	at     func(x float64) complex128
	breaks []float64
}

// profileOf returns f at time t.
func profileOf(f Func, t float64) profile {
	return profile{
		at:     func(x float64) complex128 { return complex(f.At(t, x), 0) },
		breaks: f.xBreaks,
	}
}

// beyond returns the profile that equals outside on and past a level, and v elsewhere.
func (v profile) beyond(s side, level float64, outside profile) profile {
	outward := float64(s.outward())
	at := func(x float64) complex128 {
		if outward*(x-level) >= 0 {
			return outside.at(x)
		}
		return v.at(x)
	}
	return profile{at: at, breaks: slices.Concat(v.breaks, outside.breaks, []float64{level})}
}

// reflected returns the value before a path that lies past the level is put back on it.
func (v profile) reflected(s side, level float64) profile {
	return v.beyond(s, level, profile{at: func(float64) complex128 { return v.at(level) }})
}

// beforeDividend returns the value before the state drops by the amount, though not below 0.
func (v profile) beforeDividend(amount float64) profile {
	breaks := []float64{0, amount}
	for _, x := range v.breaks {
		if x > 0 {
			x += amount
		}
		breaks = append(breaks, x)
	}
	at := func(x float64) complex128 { return v.at(x - min(max(x, 0), amount)) }
	return profile{at: at, breaks: breaks}
}

// exerciseGain is the relative gain below which the edge of an exercise region is not worth finding.
const exerciseGain = 1e-12

// orPayoff returns the larger of v and the payoff. It finds the kinks where the two cross between the nodes.
func (v profile) orPayoff(payoff Func, nodes []float64) profile {
	stops := func(x float64) bool {
		paid := payoff.At(0, x)
		return paid-real(v.at(x)) > exerciseGain*(1+math.Abs(paid))
	}
	at := func(x float64) complex128 { return complex(max(payoff.At(0, x), real(v.at(x))), 0) }
	return profile{at: at, breaks: slices.Concat(v.breaks, payoff.xBreaks, switches(stops, nodes))}
}

// startPanels is the least number of panels over the range of a random start.
const startPanels = 8

// mean returns the mean of v under the law of a random start. The nodes are those from which v interpolates.
func (v profile) mean(start *RandomStart, nodes []float64) complex128 {
	breaks := slices.Concat(v.breaks, start.Density.xBreaks, nodes)
	var sum complex128
	mass := 0.0
	quadrature(start.Interval, startPanels, breaks, func(x, weight float64) {
		weight *= start.Density.At(0, x)
		sum += times(weight, v.at(x))
		mass += weight
	})
	return times(1/mass, sum)
}
