package domain

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// logLargest is the log of the largest float.
const logLargest = 709.8

// worth bounds, for increasing scores on one side, the log of all that the paths which
// get so far contribute. It never increases.
type worth struct{ scores, logs []float64 }

func (w worth) at(k float64) float64 {
	j := max(1, min(sort.SearchFloat64s(w.scores, k), len(w.scores)-1))
	if math.IsInf(w.logs[j], -1) || w.scores[j] == w.scores[j-1] {
		return w.logs[j]
	}
	return w.logs[j-1] + (w.logs[j]-w.logs[j-1])*(k-w.scores[j-1])/(w.scores[j]-w.scores[j-1])
}

// reach returns the score beyond which the worth is below the target, or +Inf.
func (w worth) reach(target float64) float64 {
	switch j := sort.Search(len(w.logs), func(j int) bool { return w.logs[j] <= target }); {
	case j == 0:
		return 0
	case j == len(w.logs):
		return math.Inf(1)
	case math.IsInf(w.logs[j], -1):
		return w.scores[j]
	default:
		return w.scores[j-1] + (w.scores[j]-w.scores[j-1])*(w.logs[j-1]-target)/(w.logs[j-1]-w.logs[j])
	}
}

// hull makes each entry cover those beyond it.
func (w worth) hull() worth {
	for j := len(w.logs) - 2; j >= 0; j-- {
		w.logs[j] = max(w.logs[j], w.logs[j+1])
	}
	return w
}

// scoreGrid is dense where most problems are cut.
var scoreGrid = slices.Concat(numeric.Even(0, 12, 16), numeric.Even(13.5, topScore, 27))

// sample is the log of the discounted payoff at a place u on the line. From −1 to 1, u runs
// between the two centres; beyond, it is 1 more than the score.
type sample struct{ u, logPaid float64 }

func (p sample) side() int {
	if p.u < 0 {
		return 0
	}
	return 1
}

func (p sample) score() float64 { return max(math.Abs(p.u)-1, 0) }
func (p sample) worth() float64 { return p.logPaid - p.score()*p.score()/2 }

// weigh finds what each side is worth.
func (s *Survey) weigh() {
	s.earned = math.Inf(-1)
	samples := s.addEarly(s.addEarly(s.samplePayoff(), "running", s.Running), "payoff", s.Claim)
	if s.Rebates[0].ReadsX() || s.Rebates[1].ReadsX() {
		samples = s.addEarly(samples, "rebate", fn.OfTX(s.overshoot))
	}
	rebates, peak := s.weighRebates()
	for _, p := range samples {
		peak = max(peak, p.worth())
	}
	s.peak = peak
	if s.Potential.ReadsX() {
		s.weighPaths(samples, max(rebates[0], rebates[1], s.earned))
		return
	}
	for side := range s.worth {
		// A path may stray so far and then return to a better place, on either side.
		best, w := max(peak, rebates[side]), &s.worth[side]
		w.scores, w.logs = make([]float64, 0, len(samples)/2+8), make([]float64, 0, len(samples)/2+8)
		for j := range samples {
			if p := samples[[2]int{len(samples) - 1 - j, j}[side]]; outward(side)*p.u >= 1 {
				best = max(best, p.logPaid)
				w.scores, w.logs = append(w.scores, p.score()), append(w.logs, best-p.score()*p.score()/2)
			}
		}
		w.hull()
	}
}

// place returns the y of u at time number i.
func (s *Survey) place(i int, u float64) float64 {
	switch {
	case u > 1:
		return s.position(1, i, u-1)
	case u < -1:
		return s.position(0, i, -u-1)
	}
	return ((1-u)*s.spread.centre(0, i) + (1+u)*s.spread.centre(1, i)) / 2
}

// state returns the x of y between times i−1 and i, or the nearest that can be used.
func (s *Survey) state(i int, t, y float64) float64 {
	if s.limits != nil {
		slab := &s.limits[i-1]
		t = slab.within(t)
		for side, limit := range slab.limits {
			if e, sign := s.edges[side], outward(side); e != nil && sign*y > sign*limit-0.02*math.Abs(limit) {
				y = limit - sign*0.02*math.Abs(limit) // the rest of the way is weighed by the edge
			} else if sign*y > sign*limit {
				y = limit
			}
		}
	}
	return s.Unit.FromUnit(t, y)
}

// support returns the x between which the payoff is paid.
func (s *Survey) support() [2]float64 {
	if n := len(s.Dates); s.continuous(s.Horizon) || n > 0 && s.Dates[n-1] == s.Horizon {
		return s.curves(s.Horizon)
	}
	return [2]float64{math.Inf(-1), math.Inf(1)}
}

// paid is the payoff, or 0 outside its support.
func (s *Survey) paid(x float64) float64 {
	// An infinite x lies beyond every boundary but an absent one.
	below := x <= s.paidOn[0] && !s.Mirrors[0] && !math.IsInf(s.paidOn[0], -1)
	above := x >= s.paidOn[1] && !s.Mirrors[1] && !math.IsInf(s.paidOn[1], 1)
	if below || above {
		return 0
	}
	return s.Payoff.At(0, s.reflected(x))
}

// samplePayoff samples the whole line, more finely wherever a sample could hide more than it shows.
func (s *Survey) samplePayoff() []sample {
	last, logDiscount := len(s.times)-1, s.LogDiscount(s.Horizon)
	// Off the round numbers, where a formula such as log|x| would be infinite.
	nudge := 1e-11 * s.deviation(last)
	state := func(u float64) float64 { return s.state(last, s.Horizon, s.place(last, u)+nudge) }
	take := func(u float64) sample { return sample{u, logDiscount + math.Log(math.Abs(s.paid(state(u))))} }
	places := s.places(state)
	samples := make([]sample, 0, len(places)+16)
	var between func(a, b sample)
	between = func(a, b sample) {
		nearer := min(a.score(), b.score())
		hidden := max(a.logPaid, b.logPaid)-nearer*nearer/2 > max(a.worth(), b.worth())+3
		fails := (a.logPaid < math.Inf(1)) != (b.logPaid < math.Inf(1))
		if b.u-a.u > 0.05 && (fails || hidden && !(math.Abs(a.logPaid-b.logPaid) < (b.u-a.u)*nearer)) {
			middle := take((a.u + b.u) / 2)
			between(a, middle)
			samples = append(samples, middle)
			between(middle, b)
		}
	}
	for i, u := range places {
		p := take(u)
		if i > 0 {
			between(samples[len(samples)-1], p)
		}
		samples = append(samples, p)
	}
	s.noteFailures(samples, state)
	return s.addEdges(samples, logDiscount)
}

// places returns the u to sample: a grid, the ends of the support, and the payoff's switches.
func (s *Survey) places(state func(u float64) float64) []float64 {
	const top = topScore + 1
	last := len(s.times) - 1
	places := make([]float64, 0, 2*len(scoreGrid)+24)
	for _, k := range slices.Backward(scoreGrid) {
		places = append(places, -1-k)
	}
	if s.spread.centre(0, last) != s.spread.centre(1, last) {
		places = append(places, numeric.Even(-1, 1, 8)[1:8]...)
	}
	for _, k := range scoreGrid {
		places = append(places, 1+k)
	}
	marks := s.Payoff.Switches(0, state, -top, top)
	for _, x := range s.paidOn {
		for side := 0; side < 2 && fault.Finite(x); side++ {
			if k := s.scoreOf(side, last, s.Unit.ToUnit(s.Horizon, x)); k > 0 && k < topScore {
				marks = append(marks, outward(side)*(1+k))
			}
		}
	}
	slices.Sort(marks)
	for i, u := range marks {
		if places = append(places, min(u+1e-9, top), max(u-0.02, -top), min(u+0.02, top)); i > 0 {
			places = append(places, (u+marks[i-1])/2)
		}
	}
	slices.Sort(places)
	return places
}

// noteFailures sets a frontier where the payoff stops being a number. Beyond, it may be anything.
func (s *Survey) noteFailures(samples []sample, state func(u float64) float64) {
	for i, p := range samples {
		if p.logPaid < math.Inf(1) {
			continue
		}
		samples[i].logPaid = math.Inf(-1)
		if f := &s.frontiers[p.side()]; p.score() < f.score {
			x := state(p.u)
			var bad fault.Latch
			if bad.Check("payoff", s.paid(x), math.NaN(), x); !math.IsNaN(p.logPaid) || math.IsInf(x, 0) {
				bad = fault.Latch{}
				bad.Fail(errInfinite())
			}
			*f = frontier{p.score(), bad.Err()}
		}
		if !math.IsNaN(p.logPaid) {
			samples[i].logPaid = logLargest + s.LogDiscount(s.Horizon)
		}
	}
}

func errInfinite() error {
	return fault.Unsupported("the payoff, running reward or potential grows so fast with x that the expectation may be infinite, " +
		"or lies beyond double precision; bound it or add a boundary")
}

// addEdges adds what is paid close to each edge, at the score that gets there.
func (s *Survey) addEdges(samples []sample, logDiscount float64) []sample {
	last := len(s.times) - 1
	for side, e := range s.edges {
		if e == nil {
			continue
		}
		k := min(s.scoreOf(side, last, 0.98*s.limits[last-1].limits[side]), topScore)
		logPaid, converges := e.paidNear()
		if !converges {
			logPaid = logLargest
			s.frontiers[side] = frontier{min(k, s.frontiers[side].score), errInfinite()}
		}
		p := sample{outward(side) * (1 + k), logDiscount + logPaid}
		samples = slices.Insert(samples, sort.Search(len(samples), func(i int) bool { return samples[i].u >= p.u }), p)
	}
	return samples
}

// weighRebates returns the log of the largest discounted rebate on each side, and of the
// most that one contributes.
func (s *Survey) weighRebates() (largest [2]float64, peak float64) {
	largest, peak = [2]float64{math.Inf(-1), math.Inf(-1)}, math.Inf(-1)
	times := s.Dates
	if len(times) == 0 {
		times = s.times[1:]
	}
	for side, rebate := range s.Rebates {
		if rebate.IsZero() || !s.Curves[side].IsSet() {
			continue
		}
		latest := 0
		for _, t := range slices.Backward(times) {
			i := sort.SearchFloat64s(s.times, t)
			if len(s.Dates) == 0 && !s.continuous(t) || i == latest && !rebate.ReadsT() {
				continue
			}
			level := s.curves(t)[side]
			logPaid := s.LogDiscount(t) + math.Log(math.Abs(rebate.At(t, level)))
			if !fault.Finite(level) || !(logPaid < math.Inf(1)) {
				continue
			}
			k := 0.0
			if latest = i; s.spread != nil {
				k = min(s.scoreOf(side, i, s.Unit.ToUnit(t, level)), 2*topScore)
			}
			if largest[side] = max(largest[side], logPaid); !math.IsNaN(k) {
				peak = max(peak, logPaid-k*k/2)
			}
		}
	}
	return largest, peak
}

// weighCorridor bounds what a path between two nearby walls is paid.
func (s *Survey) weighCorridor() {
	_, s.peak = s.weighRebates()
	ends, logDiscount := s.curves(s.Horizon), s.LogDiscount(s.Horizon)
	marks := s.Payoff.Switches(0, func(x float64) float64 { return x }, ends[0], ends[1])
	marks = numeric.Edges(ends[0], ends[1], numeric.Even(ends[0], ends[1], 24), marks)
	for i := 1; i < len(marks); i++ {
		if paid := s.paid(marks[i-1] + 0.487*(marks[i]-marks[i-1])); fault.Finite(paid) {
			s.peak = max(s.peak, logDiscount+math.Log(math.Abs(paid)))
		}
	}
	s.peak = max(s.peak, s.weighBetweenWalls(s.Running, true), s.weighBetweenWalls(s.Claim, false))
	for i := 1; i < len(s.times) && s.Potential.ReadsX(); i++ {
		t, lowest := (s.times[i-1]+s.times[i])/2, 0.0
		ends := s.curves(t)
		for j := 0.487; j < 8; j++ {
			if v := s.Potential.At(t, ends[0]+(ends[1]-ends[0])*j/8); v < lowest {
				lowest = v
			}
		}
		s.peak -= lowest * (s.times[i] - s.times[i-1])
	}
}
