package fit

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/numeric"
)

// explorer chooses where to solve, and remembers every trial.
type explorer struct {
	Search
	ctx     context.Context
	family  corridor.Family
	scheme  corridor.Scheme
	options corridor.Options
	trials  map[float64]trial
	// anchors are the sorted points between which roots are sought. They include every failure.
	anchors []float64
	samples []float64
}

func (e *explorer) try(at float64) trial {
	if _, seen := e.trials[at]; !seen {
		e.trials[at] = e.solve(at, e.options)
	}
	return e.trials[at]
}

func (e *explorer) solve(at float64, o corridor.Options) trial {
	account := cost.Of(e.ctx)
	if err := account.Err(); err != nil {
		return newTrial(at, e.Target, corridor.Result{}, err, o)
	}
	account.ReportTask(cost.Progress{What: "values tried", Done: len(e.trials)})
	p, err := e.family(at)
	var result corridor.Result
	if err == nil {
		result, err = corridor.Solve(e.ctx, p, e.scheme, o)
	}
	return newTrial(at, e.Target, result, err, o)
}

// glanceTol is enough to tell on which side of the target most samples lie.
const glanceTol = 1e-4

// glance makes a sample an anchor. A loose solve will do, if it lands far from the target.
func (e *explorer) glance(at float64) trial {
	if _, seen := e.trials[at]; !seen && e.options.N == 0 && cmp.Or(e.options.Tol, corridor.DefaultTol) < glanceTol {
		loose := e.options
		loose.Tol = glanceTol
		if t := e.solve(at, loose); t.err == nil && math.Abs(t.miss) > 30*t.doubt {
			e.trials[at] = t
		}
	}
	return e.anchor(at)
}

func (e *explorer) anchor(at float64) trial {
	if i, found := slices.BinarySearch(e.anchors, at); !found {
		e.anchors = slices.Insert(e.anchors, i, at)
	}
	return e.try(at)
}

func (e *explorer) sorted() []trial {
	return slices.SortedFunc(maps.Values(e.trials), func(a, b trial) int { return cmp.Compare(a.at, b.at) })
}

func (e *explorer) width() float64 { return e.samples[len(e.samples)-1] - e.samples[0] }

func (e *explorer) explore() {
	e.sample()
	e.follow()
	untaken := func(at float64) bool { _, seen := e.trials[at]; return !seen }
	if slices.ContainsFunc(e.samples, untaken) && !e.crossesOnce() {
		for _, at := range e.samples {
			e.glance(at)
		}
		e.follow()
	}
}

// crossesOnce reports the plain case: no solve has failed, and the value has passed the target once.
func (e *explorer) crossesOnce() bool {
	crossings, before := 0, trial{}
	for _, t := range e.sorted() {
		if !t.usable && !t.invalid() {
			return false
		}
		if opposite(before, t) {
			crossings++
		}
		if t.usable && t.decided() {
			before = t
		}
	}
	return crossings == 1
}

func (e *explorer) follow() {
	// Each new failure splits a stretch, whose parts are then searched on their own.
	for range 8 {
		e.approachGaps()
		if e.followRoots() {
			return
		}
	}
}

var shares = []float64{0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96, 0.99,
	1.2, 1.5, 2, 3, 5, 8, 13, 20}

func (e *explorer) sample() {
	if e.From != e.To {
		e.samples = numeric.Even(min(e.From, e.To), max(e.From, e.To), 40)
	} else {
		size := cmp.Or(math.Abs(e.Guess), 1)
		e.samples = []float64{e.Guess}
		for _, share := range shares {
			e.samples = append(e.samples, e.Guess-share*size, e.Guess+share*size)
		}
		slices.Sort(e.samples)
	}
	// Begin with every fourth sample. Take those between unless the value runs steadily one way
	// past them, or if they cost next to nothing.
	const stride = 4
	var coarse []trial
	for i := 0; i < len(e.samples)+stride-1; i += stride {
		coarse = append(coarse, e.glance(e.samples[min(i, len(e.samples)-1)]))
	}
	for i, at := range e.samples {
		if k := i / stride; k+1 < len(coarse) && !steadyAround(coarse, k) {
			e.glance(at)
		}
	}
}

// steadyAround reports dear values that surely rise, or fall, from trial k to the next and on
// both sides. Where the problems are invalid there is no value to follow.
func steadyAround(trials []trial, k int) bool {
	if trials[k].invalid() && trials[k+1].invalid() {
		return true
	}
	rises := trials[k+1].miss > trials[k].miss
	for i := max(k-1, 0); i <= k+1 && i+1 < len(trials); i++ {
		a, b := trials[i], trials[i+1]
		if i != k && (a.invalid() || b.invalid()) {
			continue
		}
		if !a.usable || !b.usable || a.result.N == 0 || !(math.Abs(b.miss-a.miss) > a.doubt+b.doubt) || (b.miss > a.miss) != rises {
			return false
		}
	}
	return true
}

// approachGaps bisects toward each failure that the value may reach the target before.
func (e *explorer) approachGaps() {
	anchors := slices.Clone(e.anchors)
	for i := range anchors {
		for _, way := range [...]int{-1, 1} {
			within := func(k int) bool { return k >= 0 && k < len(anchors) }
			if !within(i+way) || !e.try(anchors[i]).usable || e.try(anchors[i+way]).usable {
				continue
			}
			var before, beyond trial
			if within(i - way) {
				before = e.try(anchors[i-way])
			}
			for k := i + way; within(k) && !beyond.usable; k += way {
				beyond = e.try(anchors[k])
			}
			e.approach(before, e.try(anchors[i]), beyond, anchors[i+way])
		}
	}
}

// approach works from the last good trial toward a failure. The trials before it and
// beyond the failure need not be usable.
func (e *explorer) approach(before, last, beyond trial, failed float64) {
	for math.Abs(failed-last.at) > 1e-6*e.width() && last.decided() && !opposite(before, last) {
		// The line through the last two must reach the target within a few times the room left.
		gain := (math.Abs(before.miss) - math.Abs(last.miss)) / math.Abs(last.at-before.at)
		heading := !before.usable || 8*gain*math.Abs(failed-last.at) > math.Abs(last.miss)
		if !heading && !opposite(last, beyond) {
			return
		}
		middle := (last.at + failed) / 2
		if middle == last.at || middle == failed {
			return
		}
		if next := e.anchor(middle); next.usable {
			before, last = last, next
		} else {
			failed = next.at
		}
	}
}

// followRoots follows every crossing and close approach in each stretch of usable
// anchors. It reports whether it met no new failure.
func (e *explorer) followRoots() (complete bool) {
	complete = true
	for _, stretch := range runs(slices.Clone(e.anchors), func(at float64) bool { return e.try(at).usable }) {
		stopped := false
		miss := func(at float64) float64 {
			if t, seen := e.trials[at]; seen && t.usable {
				return e.residual(t)
			}
			if !stopped && !e.try(at).usable {
				stopped, complete = true, false
				e.anchor(at)
			}
			if stopped {
				return 0 // which ends the search for a root
			}
			return e.residual(e.try(at))
		}
		for _, root := range numeric.Roots(miss, e.withShortcuts(miss, stretch), 1e-14*e.width()) {
			e.polish(miss, root)
		}
	}
	return complete
}

// withShortcuts adds to a stretch the roots that inverse interpolation finds. On a smooth value that takes
// half the solves of the bracketing, which is left to find any others.
func (e *explorer) withShortcuts(miss func(float64) float64, stretch []float64) []float64 {
	var roots []float64
	for i := 1; i < len(stretch); i++ {
		lo, hi := e.try(stretch[i-1]), e.try(stretch[i])
		if !opposite(lo, hi) || lo.result.N == 0 {
			continue
		}
		misses, places := []float64{lo.miss, hi.miss}, []float64{lo.at, hi.at}
		for range 7 {
			recent := max(0, len(places)-4)
			at := numeric.Taylor(misses[recent:], places[recent:], 0)[0]
			if !(at > lo.at && at < hi.at) {
				break
			}
			if misses, places = append(misses, miss(at)), append(places, at); misses[len(misses)-1] == 0 {
				roots = append(roots, at)
				break
			}
		}
	}
	return slices.Sorted(slices.Values(append(roots, stretch...)))
}

// residual is the miss, or 0 if it is so far below the error of the value that to go on would gain nothing.
func (e *explorer) residual(t trial) float64 {
	if t.err == nil && t.result.N > 0 && math.Abs(t.miss) <= min(t.doubt, e.allowed())/30 {
		return 0
	}
	return t.miss
}

// polish narrows a root further if it is so near 0 that the width of the range is no measure for it.
func (e *explorer) polish(miss func(float64) float64, root float64) {
	for range 8 {
		trials := e.sorted()
		i := slices.IndexFunc(trials, func(t trial) bool { return t.at == root })
		if i < 1 || !opposite(trials[i-1], trials[i]) || e.meets(trials[i]) {
			return
		}
		lo, hi := trials[i-1], trials[i]
		root = numeric.Root(miss, lo.at, hi.at, lo.miss, hi.miss, 1e-14*(hi.at-lo.at))
	}
}

// meets reports that a value is within the tolerance of the target.
func (e *explorer) meets(t trial) bool { return math.Abs(t.miss) <= e.allowed() }

func (e *explorer) allowed() float64 {
	return cmp.Or(e.options.Tol, corridor.DefaultTol) * scaleOf(e.Target, e.options)
}

// runs returns the longest stretches of the list whose items all pass the test.
func runs[T any](list []T, pass func(T) bool) (all [][]T) {
	start := 0
	for i := 0; i <= len(list); i++ {
		if i == len(list) || !pass(list[i]) {
			if i > start {
				all = append(all, list[start:i])
			}
			start = i + 1
		}
	}
	return all
}
