package crosscheck

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/corridor/corridor/internal/testkit/reference"
)

// drawReward returns a running reward or a cost, from one that barely matters to one as large as the payoff.
func (d *draft) drawReward() formula {
	size := pick(d, d.logUniform(0.001, 0.1), d.uniform(0.1, 1))
	return constant(round(d.sign() * size * d.unit() / d.span))
}

func (d *draft) running() {
	d.problem.Running = d.write("running", d.drawReward())
}

func (d *draft) runningInT() {
	shape := pick(d, d.inTime(), d.wobble(d.inTime()))
	d.problem.Running = d.write("running", d.drawReward().times(shape))
}

func (d *draft) runningInX() {
	reward := d.drawReward()
	shape := pick(d, d.score(), d.smoothInState())
	d.problem.Running = d.write("running", reward.times(d.perhapsInTime(shape)))
}

func (d *draft) roughRunning() {
	d.problem.Running = d.write("running", d.drawReward().times(d.perhapsInTime(pick(d, d.step(), d.kinked()))))
}

// perhapsInTime now and then lets a shape in x vary with t too.
func (d *draft) perhapsInTime(shape formula) formula {
	if d.chance(0.2) {
		return shape.times(d.wobble(d.inTime()))
	}
	return shape
}

// addPotential adds a multiple of a shape that is not negative. With a horizon, the multiple may be negative.
func (d *draft) addPotential(shape formula, largest float64) {
	size := d.logUniform(0.05, largest)
	if !d.has(endless) && d.chance(0.3) {
		size = -d.uniform(0.02, 0.5)
	}
	d.potential = d.potential.plus(shape.scaled(size / d.span))
}

func (d *draft) constantPotential() {
	d.addPotential(constant(1), 1)
}

func (d *draft) potentialInT() {
	d.addPotential(d.wobble(d.inTime()), 1)
}

func (d *draft) potentialInX() {
	d.addPotential(d.perhapsInTime(constant(1).plus(d.smoothInState())), 2)
}

func (d *draft) stepPotential() {
	d.addPotential(d.step(), 10)
}

func (d *draft) complexPotential() {
	smooth := d.smoothInState()
	step := d.step()
	inTime := d.wobble(d.inTime())
	shape := pick(d, smooth, step, inTime)
	if d.has(trigger) {
		shape = inTime
	} else if d.has(merton) {
		shape = pick(d, smooth, inTime)
	}
	d.problem.PotentialImag = d.write("potential_imag", shape.scaled(d.sign()*d.uniform(0.3, 3)/d.span))
}

func (d *draft) american() {
	d.set("exercise", `"american"`)
	d.problem.American = true
}

func (d *draft) bermudan() {
	if d.chance(0.5) {
		count := pick(d, 2, 3, 4, 6, 12)
		d.set("exercise", strconv.Itoa(count))
		d.problem.ExerciseDates = d.evenDates(count)
		return
	}
	d.problem.ExerciseDates = d.shareDate(d.unevenDates(), d.problem.Dates)
	d.set("exercise", list(d.problem.ExerciseDates...))
}

// shareDate now and then adds one of the other dates to a list, so that the order of events on one date is tested.
func (d *draft) shareDate(dates, others []float64) []float64 {
	if len(others) == 0 || d.chance(0.6) {
		return dates
	}
	shared := pick(d, others...)
	dates = slices.DeleteFunc(dates, func(t float64) bool { return round(t) == round(shared) })
	dates = append(dates, shared)
	slices.Sort(dates)
	return dates
}

func (d *draft) cashDividends() {
	var entries []string
	for _, t := range d.shareDate(d.times(1+d.IntN(3)), slices.Concat(d.problem.Dates, d.problem.ExerciseDates)) {
		if len(entries) == 0 && t < d.span/8 && d.problem.RandomStart == nil {
			t = 0 // an early one is paid at once
		}
		amount := round(d.unit() * d.logUniform(0.02, 0.4))
		d.problem.Dividends = append(d.problem.Dividends, reference.Dividend{Time: t, Amount: amount})
		entries = append(entries, list(t, amount))
	}
	d.set("cash_dividends", "["+strings.Join(entries, ",")+"]")
}

// occupation multiplies the payoff by one or two exponentials in the occupation time.
func (d *draft) occupation() {
	occupation := &reference.Occupation{Level: d.state(-1, 1), Above: d.chance(0.5)}
	key := "occupation_below"
	if occupation.Above {
		key = "occupation_above"
	}
	d.set(key, number(occupation.Level))
	var texts []string
	for _, weight := range []float64{1, d.uniform(-1, 1)}[:1+d.IntN(2)] {
		rate := round(d.uniform(-1, 6) / d.span)
		occupation.Terms = append(occupation.Terms, reference.Exponential{Weight: weight, Rate: rate})
		texts = append(texts, fmt.Sprintf("%s*exp(%s*tau)", number(weight), number(-rate)))
	}
	inX := d.drawPayoff()
	d.problem.Occupation = occupation
	d.problem.Payoff = inX.f
	d.payoff = formula{text: inX.factor() + "*(" + strings.Join(texts, " + ") + ")"}
}
