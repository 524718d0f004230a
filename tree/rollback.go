package tree

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// layer holds the values at one step, discounted to t = 0. The start is in the middle.
type layer []float64

func (l layer) centre() int { return len(l) / 2 }

// nodeCost is about the nanoseconds for one node and step.
const nodeCost = 1

// rollBack goes from the payoff to the start. means are those of the process after each step.
func (t *tree) rollBack(ctx context.Context, means []float64, half int) (corridor.Result, error) {
	watch := watcher{tree: t, date: len(t.Dates) - 1, dated: t.onDates()}
	gates := watch.at(t.steps)
	values := t.payoffs(2*half+1, gates)
	holder := t.newHolder(values)
	holder.decide(values, t.steps, gates)
	spare := make(layer, len(values))
	// The adjustment reads a second tree, which is left plain.
	var plain layer
	if t.interpolates {
		plain = append(plain, values...)
	}
	soon := math.NaN() // the value at the start's place, one stride later
	for k := t.steps - 1; k >= 0; k-- {
		if k+1 == stride {
			soon = values[half] / t.discount(t.time(stride))
		}
		mean, later := means[k+1]-means[k], gates
		step(spare, values, t.chances(mean))
		gates = watch.at(k)
		t.stretch(spare, values, later, mean)
		values, spare = spare, values
		if t.knock(values, gates); t.interpolates {
			step(spare, plain, t.chances(mean))
			plain, spare = spare, plain
			t.knock(plain, gates)
			holder.decide(plain, k, gates)
			t.interpolate(values, plain, gates)
		}
		holder.decide(values, k, gates)
		holder.note(values, k)
		if err := cmp.Or(cost.Charge(ctx, nodeCost*float64(len(values))), t.err()); err != nil {
			return corridor.Result{}, err
		}
	}
	result := corridor.Result{Scheme: t.name, Value: values[half], ErrorEstimate: math.NaN(), N: t.n, Warnings: t.warnings}
	slices.Reverse(holder.regions)
	if result.Exercise = holder.regions; t.local {
		result.Local = t.derivatives(values, gates, soon)
	}
	return result, nil
}

// step leaves the two outermost nodes as they are: no path that matters gets there.
func step(to, from layer, c chances) {
	last := len(from) - 1
	clear(to)
	to[0], to[last] = from[0], from[last]
	simd.Correlate(to[1:last], from, c[:])
}

func (t *tree) position(l layer, j int) float64 { return float64(j-l.centre()) * t.spacing }

// inside returns the nodes that pass a gate.
func (t *tree) inside(l layer, g grid.Gate) (first, end int) {
	index := func(v float64) int { return int(min(max(v+float64(l.centre()), 0), float64(len(l)))) }
	margin := func(y float64) float64 { return min(slack, math.Abs(y)/t.spacing/2) } // the start is never on a boundary by rounding
	first = index(math.Floor(g.Lo/t.spacing+margin(g.Lo)) + 1)
	return first, max(first, index(math.Ceil(g.Hi/t.spacing-margin(g.Hi))))
}

func (t *tree) payoffs(size int, gates []grid.Gate) layer {
	values, payoff, discount := make(layer, size), t.Payoff.Or(1), t.discount(t.Horizon)
	first, end := 0, size
	for _, g := range gates {
		lo, hi := t.inside(values, g)
		first, end = max(first, lo), min(end, hi)
	}
	for j := first; j < end; j++ {
		x := t.unit.FromUnit(t.Horizon, t.position(values, j))
		values[j] = discount * t.faults.Check("payoff", payoff.At(0, x), math.NaN(), x)
	}
	t.knock(values, gates)
	return values
}

func (t *tree) knock(l layer, gates []grid.Gate) {
	for _, g := range gates {
		first, end := t.inside(l, g)
		for j := range first {
			l[j] = g.Below
		}
		for j := end; j < len(l); j++ {
			l[j] = g.Above
		}
	}
}

// interpolate weighs the plain value at the last node inside against the rebate, by how far the
// boundary lies toward the next node.
func (t *tree) interpolate(values, plain layer, gates []grid.Gate) {
	for _, g := range gates {
		first, end := t.inside(values, g)
		blend := func(from layer, node, beyond int, boundary, rebate float64) {
			if first == end || beyond < 0 || beyond >= len(values) {
				return
			}
			x := t.unit.FromUnit(0, t.position(values, node))
			share := (t.unit.FromUnit(0, boundary) - x) / (t.unit.FromUnit(0, t.position(values, beyond)) - x)
			values[node] = share*from[node] + (1-share)*rebate
		}
		blend(plain, first, first-1, g.Lo, g.Below)
		if end-first == 1 && first > 0 {
			plain = values // one node lies beside both boundaries
		}
		blend(plain, end-1, end, g.Hi, g.Above)
	}
}

// stretch redoes the step from the last node that is a whole spacing inside the far boundary, with a move
// that lands on that boundary. The node between the two is skipped.
func (t *tree) stretch(to, from layer, later []grid.Gate, mean float64) {
	distance := t.stretchedTo / t.spacing
	if len(later) == 0 || !(math.Abs(distance) < float64(to.centre()-2)) {
		return
	}
	if g := later[0]; t.stretchedTo == g.Hi {
		last := math.Floor(distance+slack) - 1
		j, c := to.centre()+int(last), t.check(t.trinomialChances(mean, 1, distance-last))
		to[j] = c[0]*from[j-1] + c[1]*from[j] + c[2]*g.Above
	} else {
		last := math.Ceil(distance-slack) + 1
		j, c := to.centre()+int(last), t.check(t.trinomialChances(mean, last-distance, 1))
		to[j] = c[0]*g.Below + c[1]*from[j] + c[2]*from[j+1]
	}
}

// derivatives fits a polynomial to nodes at t = 0, all on the start's side of the boundaries
// (Pelsser and Vorst 1994). It returns nil if there are too few.
func (t *tree) derivatives(values layer, gates []grid.Gate, soon float64) *corridor.Local {
	first, end := 0, len(values)
	for _, g := range gates {
		// The node that a stretched move skips has no value of its own.
		if t.stretchedTo == g.Lo {
			g.Lo += (1 - 2*slack) * t.spacing
		} else if t.stretchedTo == g.Hi {
			g.Hi -= (1 - 2*slack) * t.spacing
		}
		first, end = t.inside(values, g)
	}
	// From one side, the same order takes one node more.
	for _, stencil := range [...][]int{{-1, 0, 1}, {0, 1, 2, 3}, {-3, -2, -1, 0}} {
		var xs, vs []float64
		for _, offset := range stencil {
			if j := values.centre() + offset*stride; j >= first && j < end {
				xs, vs = append(xs, t.unit.FromUnit(0, t.position(values, j))), append(vs, values[j])
			}
		}
		if len(xs) < len(stencil) {
			continue
		}
		d := numeric.Taylor(xs, vs, t.Start)
		theta := (soon - values[values.centre()]) / t.time(stride)
		return &corridor.Local{Delta: d[1], Gamma: d[2], Theta: theta, ErrorEstimate: math.NaN()}
	}
	return nil
}

// watcher gives the gates of each step, going backward.
type watcher struct {
	*tree
	dated bool
	date  int // the latest that is still to come
}

// at returns the gates of step k, the latest first.
func (w *watcher) at(k int) (gates []grid.Gate) {
	if !w.dated {
		if t := w.time(k); w.Watches(t) {
			gates = append(gates, w.gate(t))
		}
		return gates
	}
	for ; w.date >= 0 && max(1, math.Round(w.unit.Clock(w.Dates[w.date])/w.duration())) >= float64(k); w.date-- {
		if t := w.Dates[w.date]; w.Watches(t) {
			gates = append(gates, w.gate(t))
		}
	}
	return gates
}

func (t *tree) gate(time float64) grid.Gate {
	lower, upper := t.Boundaries(time)
	onLower, onUpper := t.Rebates()
	g := grid.Gate{Lo: t.unit.ToUnit(time, lower), Hi: t.unit.ToUnit(time, upper)}
	if math.IsNaN(lower) {
		t.faults.Check("lower", lower, time, math.NaN())
		return grid.OpenGate()
	}
	if math.IsNaN(upper) {
		t.faults.Check("upper", upper, time, math.NaN())
		return grid.OpenGate()
	}
	if !math.IsInf(g.Lo, -1) {
		g.Below = t.discount(time) * t.faults.Check("rebate", onLower.At(time, 0), time, math.NaN())
	}
	if !math.IsInf(g.Hi, 1) {
		g.Above = t.discount(time) * t.faults.Check("rebate", onUpper.At(time, 0), time, math.NaN())
	}
	return g
}
