package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"
)

// findings are what the trials show.
type findings struct {
	Report
	flat    []float64 // neighbouring samples at which the value cannot be told from the target
	crossed []Gap     // gaps with the value on a different side at each end
}

// conclude walks the sorted trials. Only the decided ones say which side the value is
// on, so each stretch between two of those is judged as a whole.
func (e *explorer) conclude(trials []trial) (f findings) {
	var before trial
	var between []trial
	for _, t := range trials {
		if !t.usable || !t.decided() {
			between = append(between, t)
			continue
		}
		e.judge(&f, before, between, t)
		before, between = t, nil
	}
	e.judge(&f, before, between, trial{})
	f.Solutions = e.merged(f.Solutions, trials)
	return f
}

// judge looks between two decided trials, either of which is the zero trial at an end of the range.
func (e *explorer) judge(f *findings, before trial, between []trial, after trial) {
	crosses := opposite(before, after)
	if len(between) == 0 {
		if crosses {
			e.judgeCrossing(f, before, after)
		}
		return
	}
	// A rough value near the target is a solution only if the value surely passes there.
	rough := !crosses || slices.ContainsFunc(between, func(t trial) bool { return !t.usable })
	good := func(t trial) bool { return t.usable && (t.err == nil || !rough || e.close(t)) }
	hits := runs(between, good)
	for _, run := range hits {
		e.accept(f, slices.MinFunc(run, func(a, b trial) int {
			return cmp.Compare(math.Abs(a.miss)+a.doubt, math.Abs(b.miss)+b.doubt)
		}))
		var sampled []float64
		for _, t := range run {
			if e.close(t) && slices.Contains(e.samples, t.at) {
				sampled = append(sampled, t.at)
			}
		}
		if len(sampled) > 1 {
			f.flat = sampled
		}
	}
	around := slices.Concat([]trial{before}, between, []trial{after})
	for _, run := range runs(between, func(t trial) bool { return !good(t) }) {
		first := slices.IndexFunc(around[1:], func(t trial) bool { return t.at == run[0].at })
		if gap, ok := e.gap(around[first], run, around[first+len(run)+1]); ok {
			f.Unsearched = append(f.Unsearched, gap)
			if crosses && len(hits) == 0 && !e.trials[gap.At].invalid() {
				f.crossed = append(f.crossed, gap)
			}
		}
	}
}

// close reports a value whose estimate is good enough for the target, even if it is not for
// the value itself, as happens at a target of 0 with a relative tolerance.
func (e *explorer) close(t trial) bool { return t.err == nil || t.result.ErrorEstimate <= e.allowed() }

// gap describes a run of failures between two trials. There is none to report where
// the search has only spread beyond the valid problems.
func (e *explorer) gap(before trial, run []trial, after trial) (gap Gap, ok bool) {
	valid := slices.DeleteFunc(slices.Clone(run), trial.invalid)
	if len(valid) == 0 {
		if e.From == e.To && before.usable != after.usable {
			return gap, false
		}
		valid = run
	}
	nearest := slices.MinFunc(valid, func(a, b trial) int {
		return cmp.Compare(math.Abs(a.at-e.Guess), math.Abs(b.at-e.Guess))
	})
	gap = Gap{From: run[0].at, To: run[len(run)-1].at, At: nearest.at, Err: nearest.err}
	if before.usable {
		gap.From = before.at
	}
	if after.usable {
		gap.To = after.at
	}
	return gap, true
}

// judgeCrossing tells a root from a jump, across which the sign changes too.
func (e *explorer) judgeCrossing(f *findings, lo, hi trial) {
	if hi.at-lo.at > 1e-13*e.width()+1e-15*math.Abs(hi.at) {
		gap := Gap{From: lo.at, To: hi.at, At: lo.at, Err: fault.Unsupported("too many solves failed nearby")}
		f.Unsearched, f.crossed = append(f.Unsearched, gap), append(f.crossed, gap)
		return
	}
	h, rise := e.bump(hi.at), 0.0
	for _, pair := range [...][2]trial{{lo, e.try(lo.at - h)}, {hi, e.try(hi.at + h)}} {
		if pair[1].usable {
			rise = max(rise, math.Abs(pair[1].miss-pair[0].miss))
		}
	}
	share := 1e-3
	if e.options.N > 0 {
		share = 0.2 // the grid moves with the parameter, in small jumps
	}
	best := lo
	if math.Abs(hi.miss) < math.Abs(lo.miss) {
		best = hi
	}
	if math.Abs(hi.miss-lo.miss) <= share*rise+4*(lo.doubt+hi.doubt) || e.meets(lo) && e.meets(hi) && rise > 0 {
		e.accept(f, best)
	}
}

func (e *explorer) bump(at float64) float64 { return 1e-5 * cmp.Or(math.Abs(at), e.width()) }

func (e *explorer) accept(f *findings, t trial) {
	f.Solutions = append(f.Solutions, Solution{t.at, e.uncertainty(t), t.result})
}

// uncertainty returns the error of a solution's parameter, from the nearest values on
// each side that are clearly different.
func (e *explorer) uncertainty(root trial) (largest float64) {
	blur := math.Abs(root.miss) + root.result.ErrorEstimate
	if math.IsNaN(blur) {
		return blur
	}
	var steps, rises []float64
	for _, way := range [...]float64{-1, 1} {
		for h := e.bump(root.at); h <= e.width(); h *= 10 {
			t := e.try(root.at + way*h)
			if !t.usable {
				break
			}
			if rise := t.miss - root.miss; math.Abs(rise) > t.doubt+root.doubt {
				steps, rises = append(steps, h), append(rises, rise)
				break
			}
		}
	}
	if len(steps) == 0 {
		return e.width()
	}
	for i, h := range steps {
		share := blur / math.Abs(rises[i])
		if len(rises) == 2 && (rises[0] < 0) == (rises[1] < 0) {
			share = math.Sqrt(share) // the value only touches the target
		}
		largest = max(largest, share*h)
	}
	return largest
}

// merged keeps one of any neighbours that no value between them tells apart: estimates
// differ from one solve to the next, and so does what counts as decided.
func (e *explorer) merged(solutions []Solution, trials []trial) (kept []Solution) {
	for _, s := range solutions {
		n := len(kept) - 1
		if n < 0 {
			kept = append(kept, s)
			continue
		}
		a, b := e.trials[kept[n].Parameter], e.trials[s.Parameter]
		doubt := max(a.doubt, b.doubt, math.Abs(a.miss), math.Abs(b.miss))
		apart := func(t trial) bool { return t.at > a.at && t.at < b.at && (!t.usable || math.Abs(t.miss) > 2*doubt) }
		if slices.ContainsFunc(trials, apart) {
			kept = append(kept, s)
			continue
		}
		if math.Abs(b.miss)+b.doubt < math.Abs(a.miss)+a.doubt {
			kept[n] = s
		}
		kept[n].ErrorEstimate = max(kept[n].ErrorEstimate, b.at-a.at)
	}
	return kept
}

// verdict returns the error that goes with the findings.
func (e *explorer) verdict(f findings, trials []trial) error {
	usable := slices.DeleteFunc(slices.Clone(trials), func(t trial) bool { return !t.usable })
	first, last := usable[0].at, usable[len(usable)-1].at
	switch {
	case len(f.flat) > 0:
		advice := "narrow the range or tighten the tolerance"
		if !e.options.Relative && e.Target != 0 && math.Abs(e.Target) < 100*e.allowed() {
			advice = "for so small a target, ask for a relative tolerance (rtol)"
		}
		return fmt.Errorf("%w: the value cannot be told from %g between %g and %g; %s",
			ErrSeveral, e.Target, f.flat[0], f.flat[len(f.flat)-1], advice)
	case len(f.Solutions) > 1:
		return fmt.Errorf("%w: %d values between %.6g and %.6g give %g; narrow the range to pick one",
			ErrSeveral, len(f.Solutions), first, last, e.Target)
	case len(f.Solutions) == 1 && len(f.crossed) > 0:
		return fmt.Errorf("%w: besides the one found, the value passes %g where %v; narrow the range to pick one",
			ErrSeveral, e.Target, f.crossed[0])
	case len(f.crossed) > 0:
		return fault.Unsupported("the value passes %g, but %v", e.Target, f.crossed[0])
	case len(f.Solutions) == 1:
		return e.shortfall(e.trials[f.Solutions[0].Parameter])
	}
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, t := range usable {
		lowest, highest = min(lowest, t.result.Value), max(highest, t.result.Value)
	}
	unsearched := ""
	for _, gap := range f.Unsearched {
		unsearched += "; " + gap.String()
	}
	return fmt.Errorf("%w: between %.6g and %.6g the value ranges from %.6g to %.6g and was never found to equal %g; "+
		"change the target or the range%s", ErrNone, first, last, lowest, highest, e.Target, unsearched)
}

func (e *explorer) shortfall(t trial) error {
	if e.options.N > 0 || e.close(t) && math.Abs(t.miss) <= max(e.allowed(), t.doubt) {
		return nil
	}
	return fault.Tolerance("at the solution, the value is good only to about %.1e; loosen tol or try another scheme",
		max(t.result.ErrorEstimate, math.Abs(t.miss)))
}
