package domain

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// addEarly raises each sample to what a path at that score could be paid before the horizon, by a running reward
// or by the claim, and adds samples where that switches on or off.
func (s *Survey) addEarly(samples []sample, key string, paid fn.Func) []sample {
	if paid.IsZero() {
		return samples
	}
	const top = topScore + 1
	stride := 1
	if !paid.ReadsT() {
		stride = 1 + len(s.times)/8
	}
	for i := 1; i < len(s.times); i = min(i+stride, max(i+1, len(s.times)-1)) {
		t := s.times[i] - 1e-6*(s.times[i]-s.times[i-1])
		walls, nudge := s.walls(t), 1e-11*s.deviation(i)
		if key == "rebate" && (s.fatTailed() || s.Fall > 0) {
			walls = [2]float64{math.Inf(-1), math.Inf(1)}
		}
		state := func(u float64) float64 {
			return s.state(i, t, min(max(s.place(i, u)+nudge, walls[0]+nudge), walls[1]-nudge))
		}
		if i == len(s.times)-1 || i == 1 {
			for _, u := range paid.Switches(t, state, -top, top) {
				samples = append(samples, sample{min(u+1e-9, top), math.Inf(-1)}, sample{max(u-1e-9, -top), math.Inf(-1)})
			}
		}
		logTime := max(s.LogDiscount(t), s.LogDiscount(s.times[max(i-stride, 0)]))
		if key == "running" {
			logTime += math.Log(t)
		}
		for j := range samples {
			p := &samples[j]
			logPaid := logTime + s.logEarly(key, paid.At(t, state(p.u)), t, state, p)
			p.logPaid, s.earned = max(p.logPaid, logPaid), max(s.earned, logPaid-p.score()*p.score()/2)
		}
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return int(math.Copysign(1, a.u-b.u)) })
	return samples
}

// logEarly sets a frontier at the sample if the reward is no number there.
func (s *Survey) logEarly(key string, reward, t float64, state func(u float64) float64, p *sample) float64 {
	if fault.Finite(reward) {
		return math.Log(math.Abs(reward))
	}
	x := state(p.u)
	var bad fault.Latch
	logPaid := math.Inf(-1)
	if !math.IsNaN(reward) || math.IsInf(x, 0) {
		logPaid = logLargest
		bad.Fail(errInfinite())
	}
	if f := &s.frontiers[p.side()]; p.score() < f.score {
		bad.Check(key, reward, t, x)
		*f = frontier{p.score(), bad.Err()}
	}
	return logPaid
}

// weighBetweenWalls returns about the log of the most that a path is paid there before the horizon.
func (s *Survey) weighBetweenWalls(paid fn.Func, perTime bool) float64 {
	most := math.Inf(-1)
	for i := 1; i < len(s.times) && !paid.IsZero(); i++ {
		t := (s.times[i-1] + s.times[i]) / 2
		ends := s.curves(t)
		marks := paid.Switches(t, func(x float64) float64 { return x }, ends[0], ends[1])
		marks = numeric.Edges(ends[0], ends[1], numeric.Even(ends[0], ends[1], 8), marks)
		for j := 1; j < len(marks); j++ {
			if reward := paid.At(t, marks[j-1]+0.487*(marks[j]-marks[j-1])); fault.Finite(reward) {
				if perTime {
					reward *= s.times[i]
				}
				most = max(most, math.Log(math.Abs(reward))+s.LogDiscount(s.times[i-1]))
			}
		}
	}
	return most
}

// overshoot is the rebate of a path that is found at x, or 0 inside.
func (s *Survey) overshoot(t, x float64) float64 {
	for side, level := range s.curves(t) {
		if outward(side)*(x-level) >= 0 && !math.IsInf(level, 0) {
			return s.Rebates[side].At(t, x)
		}
	}
	return 0
}
