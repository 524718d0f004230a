package reference

import "math"

// propagator carries the layers of a problem across the time between two events.
type propagator interface {
	// cross takes the data of each layer from the end of the leg back to its beginning.
	cross(leg Interval) error
	// work returns the cost so far, in node updates.
	work() float64
}

// lifetimesToTheEnd is how many lifetimes ahead an endless march begins, at a reach of 1.
const lifetimesToTheEnd = 10

// march returns the value of p at one resolution, and the work that it took.
// The problem has no trigger asset and no occupation time.
func (p *Problem) march(r resolution) (value complex128, work float64, err error) {
	s := p.measure()
	lay := p.newGrid
	if p.Levy != nil {
		lay = p.newEvenGrid
	}
	g, err := lay(s, r)
	if err != nil {
		return 0, 0, err
	}
	layers := newLayers(p, g)
	method, end, err := p.begin(layers, s, r)
	if err != nil {
		return 0, 0, err
	}
	events := p.schedule(end)
	for k := len(events) - 1; k > 0; k-- {
		p.crossEvent(layers, events[k])
		leg := Interval{events[k-1].time, events[k].time}
		err = method.cross(leg)
		if err != nil {
			return 0, 0, err
		}
		p.closeLeg(layers, leg)
	}
	if events[0].dividend > 0 {
		p.crossEvent(layers, events[0])
	}
	data := layers[len(layers)-1].data
	if p.RandomStart != nil {
		return data.mean(p.RandomStart, g.nodes), method.work(), nil
	}
	return data.at(p.Start), method.work(), nil
}

// begin returns the propagator, and the time from which the march runs back. For an endless problem, that is the time
// of its last change, where the value solves the stationary equation. If dates go on for ever, or the jumps are
// infinitely many, it is instead a time so late that the value there can be taken as 0.
func (p *Problem) begin(layers []*layer, s scales, r resolution) (method propagator, end float64, err error) {
	end = p.Horizon
	if p.endless() {
		end = p.lastChange() + r.reach*lifetimesToTheEnd*(s.lifetime-p.lastChange())
	}
	if p.Levy != nil {
		return newFourier(p, layers), end, nil
	}
	differences := newDifferences(p, layers, s, r.level)
	datesGoOn := p.Every > 0 && (p.Window == nil || math.IsInf(p.Window.To, 1))
	if !p.endless() || datesGoOn {
		return differences, end, nil
	}
	future := Interval{p.lastChange(), p.lastChange() + 1}
	err = differences.settle(future)
	if err != nil {
		return nil, 0, err
	}
	p.closeLeg(layers, future)
	return differences, future.From, nil
}

// crossEvent takes the layers from just after an event to just before it. Forward in time,
// the dividend comes first, then monitoring, then exercise.
func (p *Problem) crossEvent(layers []*layer, e event) {
	if e.exercise {
		for _, l := range layers {
			l.exerciseOnDate()
		}
	}
	if e.monitor || p.walled(e.time) {
		for _, l := range layers {
			l.monitor(e.time)
		}
	}
	for _, l := range layers {
		if e.dividend > 0 {
			l.data = l.data.beforeDividend(e.dividend)
		}
		l.exerciseJustBefore()
	}
}

// closeLeg applies the walls of a leg to the paths that lie beyond them when it begins.
func (p *Problem) closeLeg(layers []*layer, leg Interval) {
	if !p.walled(leg.middle()) {
		return
	}
	for _, l := range layers {
		l.monitor(leg.interior(leg.From))
	}
}

func (i Interval) middle() float64 {
	return (i.From + i.To) / 2
}

// interior moves a time just inside a leg, so that a function with a jump at either end gives its limit from within.
func (i Interval) interior(t float64) float64 {
	margin := instant(t) / 4
	return min(max(t, i.From+margin), i.To-margin)
}
