package crosscheck

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/testkit/reference"
)

// draft is a problem while its features are drawn. A feature writes what is final to both keys and problem.
// What a later feature may still change is kept as a formula, and finish writes it.
type draft struct {
	*rand.Rand
	features selection

	keys    []string // of the JSON object, each with its value
	problem reference.Problem

	// span is the horizon or, if there is none, the time after which nothing changes.
	span float64
	// spread is about the standard deviation of x, or of log x for a price, over the span.
	spread float64
	// watched is the start of the process that the boundaries watch.
	watched float64

	// priced says that the model has a rate and a dividend in place of a drift.
	priced                     bool
	drift, vol, rate, dividend formula
	potential, payoff          formula
	levels                     [2]formula
	// room is how far a boundary may move from its first level, in spreads.
	room float64
}

// The two sides of the corridor, and their keys.
const (
	lower = iota
	upper
)

var sideKeys = [2]string{lower: "lower", upper: "upper"}

// newDraft draws a problem with the given features.
func newDraft(random *rand.Rand, features selection) *draft {
	d := &draft{Rand: random, features: features}
	d.setHorizon(pick(d, 0.25, 0.5, 1, 1, 2, 5))
	for _, f := range table {
		if d.has(f.name) {
			f.draw(d)
		}
	}
	d.finish()
	return d
}

// finish writes the formulas that the features have built up.
func (d *draft) finish() {
	p := &d.problem
	if d.has(endless) {
		d.set("horizon", `"inf"`)
	} else {
		d.set("horizon", number(p.Horizon))
	}
	if p.RandomStart == nil {
		d.set("start", number(p.Start))
	}
	d.finishModel()
	p.Lower.Level = d.write("lower", d.levels[lower])
	p.Upper.Level = d.write("upper", d.levels[upper])
	if !d.payoff.isSet() && (!d.has(endless) || d.has(american)) {
		d.payoff = d.drawPayoff()
		p.Payoff = d.payoff.f
	}
	d.write("payoff", d.payoff)
}

func (d *draft) json() string {
	return "{" + strings.Join(d.keys, ",") + "}"
}

func (d *draft) has(names ...string) bool {
	return d.features.hasAny(names)
}

// set adds a key with a value that is JSON text.
func (d *draft) set(key, value string) {
	d.keys = append(d.keys, fmt.Sprintf("%q:%s", key, value))
}

// write adds a key for a formula, if it is set, and returns the formula as the reference takes it.
func (d *draft) write(key string, a formula) reference.Func {
	if a.isSet() {
		d.set(key, a.json())
	}
	return a.f
}

// parameter adds a key with a number from the given range, and returns the number.
func (d *draft) parameter(key string, from, to float64) float64 {
	value := d.uniform(from, to)
	d.set(key, number(value))
	return value
}

func (d *draft) boundary(side int) *reference.Boundary {
	if side == lower {
		return &d.problem.Lower
	}
	return &d.problem.Upper
}

func (d *draft) chance(p float64) bool {
	return d.Float64() < p
}

func (d *draft) uniform(from, to float64) float64 {
	return round(from + (to-from)*d.Float64())
}

func (d *draft) logUniform(from, to float64) float64 {
	return round(from * math.Pow(to/from, d.Float64()))
}

func (d *draft) sign() float64 {
	return pick(d, -1.0, 1.0)
}

func pick[T any](d *draft, choices ...T) T {
	return choices[d.IntN(len(choices))]
}

// time returns a time between two shares of the span.
func (d *draft) time(from, to float64) float64 {
	return d.uniform(from*d.span, to*d.span)
}

// times returns up to the given number of different times within the span, in order.
func (d *draft) times(count int) []float64 {
	var times []float64
	for range count {
		times = append(times, d.time(0.03, 0.97))
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// unit is one spread in the units of x, and so the size of a typical payoff.
func (d *draft) unit() float64 {
	if d.problem.Geometric {
		return round(d.problem.Start * d.spread)
	}
	return round(d.spread)
}

// shifted returns the state that lies a number of spreads from another.
func (d *draft) shifted(x, spreads float64) float64 {
	if d.problem.Geometric {
		return roundTo(x*math.Exp(spreads*d.spread), x*d.spread)
	}
	return roundTo(x+spreads*d.spread, d.spread)
}

// state returns a state that lies between two numbers of spreads from the start.
func (d *draft) state(from, to float64) float64 {
	return d.shifted(d.problem.Start, d.uniform(from, to))
}
