package domain

import (
	"math"
	"sort"
)

// spread says how far the process strays. Its times are those of the survey, by number.
type spread interface {
	// centre is where score 0 lies, and offset how much further out score k does.
	centre(side, i int) float64
	offset(side, i int, k float64) float64
	// score is the inverse of offset, or 0 for an offset that is not positive.
	score(side, i int, offset float64) float64
	// trace follows one score through time.
	trace(side int, k float64) shell
}

// shell is where one score lies at each time.
type shell struct {
	at []float64
	// course is where a traced shell was after each of its steps.
	course []waypoint
	// extreme is the farthest that it gets, also between those times.
	extreme float64
	// arrives reports that it comes to the singular edge, and failure that it comes to a
	// point where the coefficients fail.
	arrives bool
	failure error
}

type waypoint struct{ t, y float64 }

func (s *Survey) position(side, i int, k float64) float64 {
	return s.spread.centre(side, i) + outward(side)*s.spread.offset(side, i, k)
}

func (s *Survey) scoreOf(side, i int, y float64) float64 {
	return s.spread.score(side, i, outward(side)*(y-s.spread.centre(side, i)))
}

// mean is the expectation of an additive process.
func (s *Survey) mean(t float64) float64 {
	if s.Second != nil {
		return s.Unit.Mean(t) + s.Second.Shift(t)
	}
	jumps := s.Unit.Jumps()
	return s.Unit.Mean(t) + (jumps.Rate*jumps.Mean+s.tails.mean)*t
}

// gaussian is the spread of a Brownian motion with a drift in t.
type gaussian struct {
	origin            [2]float64
	means, deviations []float64
}

func (g *gaussian) centre(side, i int) float64         { return g.origin[side] + g.means[i] }
func (g *gaussian) offset(_, i int, k float64) float64 { return k * g.deviations[i] }

func (g *gaussian) score(_, i int, offset float64) float64 {
	if offset > 0 {
		return offset / g.deviations[i]
	}
	return 0
}

func (g *gaussian) trace(side int, k float64) shell {
	return g.shell(side, func(i int) float64 { return k * g.deviations[i] })
}

func (g *gaussian) shell(side int, offset func(i int) float64) shell {
	sh, sign := shell{at: make([]float64, len(g.means)), extreme: g.origin[side]}, outward(side)
	for i := range sh.at {
		sh.at[i] = g.centre(side, i) + sign*offset(i)
		// Between two times it is no further out than the earlier centre with the later offset.
		sh.extreme = sign * max(sign*sh.extreme, sign*sh.at[i], sign*g.centre(side, max(i-1, 0))+offset(i))
	}
	return sh
}

func (s *Survey) additiveSpread() spread {
	bound := s.chernoff
	if jumps := s.Unit.Levy(); jumps != nil {
		s.tails, bound = newTails(jumps, s.Horizon), s.levyOffset
	} else if s.Second != nil {
		bound = s.factorOffset()
	}
	g := &gaussian{origin: s.pushedOrigin(), means: make([]float64, len(s.times)), deviations: make([]float64, len(s.times))}
	for i, t := range s.times {
		g.means[i], g.deviations[i] = s.mean(t), math.Sqrt(s.Unit.Clock(t))
	}
	if !s.fatTailed() {
		return g
	}
	l := newLadder(func(side int, k float64) shell {
		return g.shell(side, func(i int) float64 { return bound(side, s.times[i], k) })
	})
	for side := range l.centres {
		for i := range l.centres[side] {
			l.centres[side][i] = g.centre(side, i)
		}
	}
	return l
}

// chernoff returns the offset from the mean that a process with jumps passes by time t
// with a chance of at most exp(−k²/2).
func (s *Survey) chernoff(side int, t, k float64) float64 {
	jumps, variance := s.Unit.Jumps(), s.Unit.Clock(t)
	if t == 0 {
		return 0
	}
	count, mean, jumpVariance := jumps.Rate*t, outward(side)*jumps.Mean, jumps.Vol*jumps.Vol
	// Every θ gives the bound (Λ(θ) + k²/2)/θ, for the cumulant Λ. Newton's method, in logarithms,
	// closes in on the best, where θΛ′ − Λ = k²/2.
	theta, best := k/math.Sqrt(variance+count*(mean*mean+jumpVariance)), math.Inf(1)
	if most := 1 + math.Log1p(k*k/2/count); mean > 0 || jumpVariance > 0 {
		theta = min(theta, 2*most/(mean+math.Sqrt(mean*mean+2*most*jumpVariance)))
	}
	for range 60 {
		excess, slope := math.Expm1(theta*(mean+theta*jumpVariance/2)), mean+theta*jumpVariance
		cumulant := variance*theta*theta/2 + count*(excess-theta*mean)
		gap := theta*(variance*theta+count*((excess+1)*slope-mean)) - cumulant
		step := math.Log(k*k/2/gap) * gap / (theta * theta * (variance + count*(excess+1)*(slope*slope+jumpVariance)))
		if !(cumulant < 1e300) || math.IsNaN(step) {
			theta /= 1.5
			continue
		}
		if best = min(best, (cumulant+k*k/2)/theta); math.Abs(step) < 0.02 {
			break
		}
		theta *= math.Exp(min(max(step, -1), 0.5))
	}
	return best
}

// rungs are the scores that a ladder traces.
var rungs = [...]float64{1, 3.5, 6, 9, 14, 24, topScore}

// ladder is a spread interpolated between a few shells.
type ladder struct {
	shellAt func(side int, k float64) shell
	shells  [2][len(rungs)]shell
	centres [2][]float64
}

func newLadder(trace func(side int, k float64) shell) *ladder {
	l := &ladder{shellAt: trace}
	for side := range l.shells {
		for j, k := range rungs {
			l.shells[side][j] = trace(side, k)
		}
		sign, inner, outer := outward(side), l.shells[side][0].at, l.shells[side][1].at
		for i := range inner {
			l.centres[side] = append(l.centres[side], inner[i]-sign*max(sign*(outer[i]-inner[i]), 0)/(rungs[1]-rungs[0]))
		}
	}
	return l
}

func (l *ladder) centre(side, i int) float64      { return l.centres[side][i] }
func (l *ladder) trace(side int, k float64) shell { return l.shellAt(side, k) }

// offsets returns those of the rungs, made to increase.
func (l *ladder) offsets(side, i int) (offsets [len(rungs)]float64) {
	least := 1e-300
	for j := range offsets {
		offsets[j] = max(outward(side)*(l.shells[side][j].at[i]-l.centres[side][i]), least)
		least = offsets[j] * (1 + 1e-9)
	}
	return offsets
}

func (l *ladder) offset(side, i int, k float64) float64 {
	offsets := l.offsets(side, i)
	return powerLaw(rungs[:], offsets[:], k)
}

func (l *ladder) score(side, i int, offset float64) float64 {
	offsets := l.offsets(side, i)
	return powerLaw(offsets[:], rungs[:], max(offset, 0))
}

// powerLaw interpolates by a power between increasing points, and in proportion outside them.
func powerLaw(xs, ys []float64, x float64) float64 {
	j := sort.SearchFloat64s(xs, x)
	if j == 0 || j == len(xs) {
		j = min(j, len(xs)-1)
		return x / xs[j] * ys[j]
	}
	return ys[j-1] * math.Pow(ys[j]/ys[j-1], math.Log(x/xs[j-1])/math.Log(xs[j]/xs[j-1]))
}
