package crosscheck

import (
	"fmt"
	"math"
	"strconv"

	"github.com/corridor/corridor/internal/testkit/reference"
)

// drawDistance returns how many spreads a boundary lies from the start. On dates, the start may lie outside.
func (d *draft) drawDistance() float64 {
	switch {
	case d.chance(0.08) && !d.has(walls):
		return d.uniform(-0.3, 0)
	case d.chance(0.2):
		return d.uniform(0.03, 0.2)
	case d.chance(0.15) && !d.has(endless):
		return d.uniform(2, 4)
	}
	return d.uniform(0.3, 2)
}

func (d *draft) lowerSide() {
	d.levels[lower] = constant(d.shifted(d.watched, -d.drawDistance()))
	d.room = 0.8
}

func (d *draft) upperSide() {
	d.levels[upper] = constant(d.shifted(d.watched, d.drawDistance()))
	d.room = 0.8
}

func (d *draft) bothSides() {
	distances := [2]float64{d.uniform(0.9, 2), d.uniform(0.9, 2)}
	distances[d.IntN(2)] = d.drawDistance()
	d.levels[lower] = constant(d.shifted(d.watched, -distances[lower]))
	d.levels[upper] = constant(d.shifted(d.watched, distances[upper]))
	d.room = min(0.8, 0.3*(distances[lower]+distances[upper]))
}

// presentSides returns the sides that have a boundary.
func (d *draft) presentSides() []int {
	var present []int
	for side, level := range d.levels {
		if level.isSet() {
			present = append(present, side)
		}
	}
	return present
}

// someSides returns one or all of the sides that have a boundary.
func (d *draft) someSides() []int {
	present := d.presentSides()
	return pick(d, present, []int{pick(d, present...)})
}

// drawMove returns a level to which a boundary may move from its first.
func (d *draft) drawMove(first float64) float64 {
	return d.shifted(first, d.sign()*d.uniform(0.3, 1)*d.room)
}

func (d *draft) curved() {
	for _, side := range d.someSides() {
		first := d.levels[side].f.At(0, 0)
		last := d.drawMove(first)
		if d.chance(0.25) && !d.has(endless) {
			d.levels[side] = d.ramp(first, last)
			continue
		}
		// A wave swings to both sides of the first level, and a price has less room below it.
		swing := last - first
		if d.problem.Geometric && swing > 0 {
			swing *= first / last
		}
		d.levels[side] = constant(first).plus(d.smoothInTime().scaled(swing))
	}
}

// stepped makes a boundary jump once. A boundary that knocks may also appear or vanish then.
func (d *draft) stepped() {
	for _, side := range d.someSides() {
		first := d.levels[side].f.At(0, 0)
		values := [2]float64{first, d.drawMove(first)}
		texts := [2]string{number(values[0]), number(values[1])}
		if d.chance(0.2) && !d.has(mirror, datedMirror) {
			absent := d.IntN(2)
			values[absent] = [2]float64{lower: math.Inf(-1), upper: math.Inf(1)}[side]
			texts[absent] = [2]string{lower: "-inf", upper: "inf"}[side]
		}
		at := d.time(0.15, 0.85)
		level := func(t float64) float64 {
			if t < at {
				return values[0]
			}
			return values[1]
		}
		d.levels[side] = ofT(fmt.Sprintf("t<%s ? %s : %s", number(at), texts[0], texts[1]), level, at)
	}
}

// evenDates returns the dates that a count stands for.
func (d *draft) evenDates(count int) []float64 {
	var dates []float64
	for k := 1; k < count; k++ {
		dates = append(dates, d.span*float64(k)/float64(count))
	}
	return append(dates, d.span)
}

// unevenDates returns a few dates, of which the last may be at the end of the span.
func (d *draft) unevenDates() []float64 {
	dates := d.times(1 + d.IntN(5))
	if d.chance(0.5) {
		dates = append(dates, d.span)
	}
	return dates
}

func (d *draft) walls() {
	d.set("monitoring", `"continuous"`)
}

func (d *draft) dateCount() {
	count := pick(d, 1, 2, 3, 4, 6, 12)
	d.set("monitoring", strconv.Itoa(count))
	d.problem.Dates = d.evenDates(count)
}

func (d *draft) dateList() {
	d.problem.Dates = d.unevenDates()
	d.set("monitoring", list(d.problem.Dates...))
}

func (d *draft) every() {
	d.problem.Every = d.time(0.1, 0.5)
	if d.has(endless) {
		d.problem.Every = max(d.time(0.4, 1), 1)
	}
	d.set("every", number(d.problem.Every))
}

// window draws one that opens late, closes early, or both.
func (d *draft) window() {
	window := reference.Interval{From: d.time(0.1, 0.45), To: d.time(0.55, 0.9)}
	switch d.IntN(3) {
	case 0:
		window.From = 0
	case 1:
		window.To = d.problem.Horizon
	}
	d.problem.Window = &window
	if math.IsInf(window.To, 1) {
		d.set("window", fmt.Sprintf(`[%s,"inf"]`, number(window.From)))
	} else {
		d.set("window", list(window.From, window.To))
	}
}

// mirror makes one side reflect, or both if no other feature needs a side that knocks.
func (d *draft) mirror() {
	reflecting := d.someSides()
	if d.has(knockIn) || d.has(rebates...) {
		reflecting = []int{pick(d, reflecting...)}
	}
	name := sideKeys[reflecting[0]]
	if len(reflecting) > 1 {
		name = "both"
	}
	d.set("reflect", strconv.Quote(name))
	for _, side := range reflecting {
		d.boundary(side).Reflects = true
	}
}

func (d *draft) knockIn() {
	d.set("knock", `"in"`)
	d.problem.KnockIn = true
}

// payRebate writes a rebate of the kind that draw returns: one for both sides, or a different one for each.
func (d *draft) payRebate(draw func() formula) {
	if !d.has(rebateBySide) || d.chance(0.5) {
		common := d.write("rebate", draw())
		d.problem.Lower.Rebate = common
		d.problem.Upper.Rebate = common
		if d.has(knockIn) {
			d.problem.MissRebate = common.At(d.problem.Horizon, 0)
		}
	}
	if !d.has(rebateBySide) {
		return
	}
	for _, side := range d.someSides() {
		d.boundary(side).Rebate = d.write("rebate_"+sideKeys[side], draw())
	}
}

func (d *draft) drawRebate() formula {
	return constant(round(d.unit() * d.uniform(-0.4, 1)))
}

func (d *draft) rebate() {
	d.payRebate(d.drawRebate)
}

func (d *draft) rebateInT() {
	d.payRebate(func() formula { return d.drawRebate().times(d.wobble(d.inTime())) })
}

func (d *draft) rebateInX() {
	d.payRebate(func() formula {
		return pick(d, d.score(), d.smoothInState(), d.kinked()).times(d.drawRebate())
	})
}
