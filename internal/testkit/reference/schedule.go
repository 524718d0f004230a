package reference

import (
	"cmp"
	"math"
	"slices"
)

// sameTime is the relative distance below which two times are one event.
const sameTime = 1e-12

// instant returns the length of time that counts as none at time t.
func instant(t float64) float64 {
	return sameTime * max(1, t)
}

// event is a time at which the march stops and starts again. The time between two events is a leg.
type event struct {
	time     float64
	dividend float64
	monitor  bool // it is a monitoring date in the window
	exercise bool // it is an exercise date
}

// schedule returns the events from time 0 to the given end, both included, in order of time.
func (p *Problem) schedule(end float64) []event {
	events := []event{{time: 0}, {time: end}}
	for _, t := range p.monitoringDates(end) {
		events = append(events, event{time: t, monitor: p.inWindow(t)})
	}
	for _, t := range p.ExerciseDates {
		events = append(events, event{time: t, exercise: true})
	}
	for _, dividend := range p.Dividends {
		events = append(events, event{time: dividend.Time, dividend: dividend.Amount})
	}
	for _, t := range slices.Concat(p.timeBreaks(), p.wallCrossings(end)) {
		events = append(events, event{time: t})
	}
	events = slices.DeleteFunc(events, func(e event) bool { return e.time > end+instant(end) })
	slices.SortStableFunc(events, func(a, b event) int { return cmp.Compare(a.time, b.time) })
	return mergeEvents(events)
}

// mergeEvents joins the events of a sorted list that share a time.
func mergeEvents(events []event) []event {
	merged := []event{events[0]}
	for _, e := range events[1:] {
		last := &merged[len(merged)-1]
		if e.time-last.time > instant(e.time) {
			merged = append(merged, e)
			continue
		}
		last.dividend += e.dividend
		last.monitor = last.monitor || e.monitor
		last.exercise = last.exercise || e.exercise
	}
	return merged
}

func (p *Problem) monitoringDates(end float64) []float64 {
	if p.Every == 0 {
		return p.Dates
	}
	var dates []float64
	for k := 1.0; k*p.Every <= end+instant(end); k++ {
		dates = append(dates, k*p.Every)
	}
	return dates
}

// timeBreaks returns the finite times at which a function of the problem, or its window, has a break.
func (p *Problem) timeBreaks() []float64 {
	var times []float64
	for _, f := range p.functions() {
		times = append(times, f.tBreaks...)
	}
	if p.Window != nil {
		times = append(times, p.Window.From, p.Window.To)
	}
	return slices.DeleteFunc(times, func(t float64) bool { return math.IsInf(t, 0) })
}

// crossingSamples is the number of times at which a wall is compared with a break of the payoff.
const crossingSamples = 256

// wallCrossings returns the times at which a moving wall passes a break of an American payoff.
// What the holder gets on the wall has a break in time there.
func (p *Problem) wallCrossings(end float64) []float64 {
	if !p.American || p.dated() {
		return nil
	}
	samples := make([]float64, crossingSamples+1)
	for i := range samples {
		samples[i] = end * float64(i) / crossingSamples
	}
	var times []float64
	for _, s := range sides {
		for _, x := range p.Payoff.xBreaks {
			above := func(t float64) bool { return p.level(s, t) > x }
			times = append(times, switches(above, samples)...)
		}
	}
	return times
}

// lastChange returns the time after which an endless problem is the same at all times, or in all periods.
func (p *Problem) lastChange() float64 {
	return slices.Max(slices.Concat([]float64{p.Settled}, p.timeBreaks(), p.Dates))
}
