package corridor

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Work is counted in the rough nanoseconds of Plan.Cost.
const (
	refinementBudget = 5e9 // no finer level is begun if it would take more
	marchLimit       = 1e11
	maxSteps         = 1 << 24
)

// march is the one loop that takes a stepper from the horizon back to the start.
type march struct {
	eq      *Equation
	stepper Stepper
	n       int
	cost    float64
	limit   float64      // on the work
	local   bool         // the start needs derivatives as well as a value
	keep    *sheet       // if not nil, records every layer
	fence   *domain.Cuts // if not nil, the paths beyond these are dropped
	kernel  Kernel
	plan    Plan

	from, to    *Layer
	view, spare Layer
	breaks      []float64
	mapped      []float64
	steps       int
	work        float64
}

func newMarch(eq *Equation, kernel Kernel, plan Plan, n int) *march {
	m := &march{eq: eq, stepper: kernel.Stepper(eq, n), n: n, cost: 100, limit: marchLimit, kernel: kernel, plan: plan, from: new(Layer), to: new(Layer)}
	if plan.Cost != nil {
		m.cost = plan.Cost(n)
	}
	m.cost += eq.extraCost()
	return m
}

// extraCost is what the coefficients cost at one node, beyond a simple formula.
func (eq *Equation) extraCost() (cost float64) {
	if eq.survey.Vol.ReadsX() {
		cost = 250 // of inverting the chart
	}
	if eq.reversed && eq.Has(StateDrift) {
		cost = 4 * (cost + 25)
	}
	return cost
}

// run returns the layer at the start.
func (m *march) run(ctx context.Context) (*Layer, error) {
	eq, last := m.eq, len(m.eq.Legs)-1
	loader, loads := m.stepper.(Loader)
	times, err := m.mesh(nil, &eq.Legs[last])
	var earlier []float64
	for i := last; i >= 0 && err == nil; i-- {
		leg, final := &eq.Legs[i], len(times)-1
		if eq.Has(SingularEdge) {
			eq.settleStuck(i, m.from)
		}
		switch {
		case loads && i == last:
			err = m.done(loader.Load(m.to, eq.Terminal(), leg))
		case loads:
			err = m.done(loader.Load(m.to, eq.junction(i+1, m.from), leg))
		case i == last:
			err = m.done(m.sample(leg, eq.Terminal(), times[final]-times[final-1]))
		}
		if i > 0 && err == nil {
			earlier, err = m.mesh(earlier[:0], &eq.Legs[i-1])
		}
		for k := final - 1; k >= 0 && err == nil; k-- {
			switch span := leg.spanOf(times, k); {
			case k > 0 || loads:
				if !loads {
					m.taper(&span)
				}
				err = m.stepTo(m.to, m.stepper.Fit(&m.to.Slice, span), leg)
			case i > 0:
				err = m.stepThroughGate(span, leg, earlier[len(earlier)-1]-earlier[len(earlier)-2])
			default:
				err = m.stepToStart(span, leg)
			}
			if err = m.done(err); err == nil {
				err = m.charge(ctx, k+i*final)
			}
		}
		times, earlier = earlier, times
	}
	return m.from, cmp.Or(eq.Err(), err)
}

// runPart marches from the data at the end of a leg back to a time within it, in steps fitted
// to that stretch alone, and returns the layer there.
func (m *march) runPart(leg Leg, data *Data, until float64) (*Layer, error) {
	leg.T0, leg.Knots = until, leg.Knots[numeric.Above(leg.Knots, until):]
	times, err := m.mesh(nil, &leg)
	if err != nil {
		return nil, err
	}
	loader, loads := m.stepper.(Loader)
	if !loads && !m.eq.Has(Walls|StateDrift|StatePotential) {
		times = []float64{leg.T0, leg.T1} // one step is exact
	}
	if final := len(times) - 1; loads {
		err = m.done(loader.Load(m.to, data, &leg))
	} else {
		err = m.done(m.sample(&leg, data, times[final]-times[final-1]))
	}
	for k := len(times) - 2; k >= 0 && err == nil; k-- {
		if span := leg.spanOf(times, k); k > 0 || loads {
			err = m.done(m.stepTo(m.to, m.stepper.Fit(&m.to.Slice, span), &leg))
		} else {
			err = m.done(m.stepTo(m.to, m.layWhole(m.to, span), &leg))
		}
		if err == nil {
			err = m.charge(context.Background(), k)
		}
	}
	return m.from, err
}

// spanOf returns the span at times[k].
func (l *Leg) spanOf(times []float64, k int) grid.Span {
	span := l.Span(times[k])
	span.Breaks = l.Levels(times[k])
	if span.After = times[k+1] - times[k]; k > 0 {
		span.Before = times[k] - times[k-1]
	}
	return span
}

// reachable returns where a path can be at time t, which at first is far less than
// the domain. The margin over the cuts allows for being tested at every step.
func (m *march) reachable(t float64) (lo, hi float64) {
	if m.keep != nil || m.eq.Has(StateDrift|Jumps) {
		return math.Inf(-1), math.Inf(1)
	}
	centre, reach := m.eq.Mean(t), (m.eq.cuts.Sigmas+0.6)*math.Sqrt(t)
	return centre - reach, centre + reach
}

// taper draws the cuts of a span in to what is reachable.
func (m *march) taper(span *grid.Span) {
	lo, hi := m.reachable(span.Time)
	room := (hi - lo) / 2
	if !span.LoWall && lo > span.Lo && lo < span.Hi-room {
		span.Lo = lo
	}
	if !span.HiWall && hi < span.Hi && hi > span.Lo+room {
		span.Hi = hi
	}
}

// done makes the layer just filled the source of the next step.
func (m *march) done(err error) error {
	if m.from, m.to = m.to, m.from; m.fence != nil && err == nil {
		m.dropBeyondFence(m.from)
	}
	if bad := m.eq.Err(); bad != nil {
		return bad
	}
	return err
}

func (m *march) dropBeyondFence(layer *Layer) {
	lo, hi := m.fence.At(m.eq.calendar(layer.Time))
	if _, loads := m.stepper.(Loader); !loads && layer.Time > 0 {
		from, to := m.reachable(layer.Time)
		inset := marginPerLevel * math.Sqrt(layer.Time)
		lo, hi = max(lo, from+inset), min(hi, to-inset)
	}
	for j, y := range layer.Nodes {
		if y < lo && !layer.LoWall || y > hi && !layer.HiWall {
			layer.Re[j] = 0
			clear(layer.Im[min(j, len(layer.Im)):min(j+1, len(layer.Im))])
		}
	}
}

// charge counts a step, and gives up at once if those that remain would take too long.
func (m *march) charge(ctx context.Context, remaining int) error {
	step := m.cost * float64(len(m.from.Nodes))
	m.steps++
	m.work += step
	if m.work > m.limit || m.steps <= 2 && step*float64(remaining) > m.limit && (m.limit == marchLimit || len(m.eq.Legs) == 1) {
		return fault.Unsupported("at n = %d it would take %d steps of %d nodes, which is past the limit on work", m.n, m.steps+remaining, len(m.from.Nodes))
	}
	if m.keep != nil && m.eq.Tol == 0 && m.steps <= 2 && len(m.from.Nodes)*remaining > 2*maxKept {
		return errTooLarge()
	}
	return ctx.Err()
}

func (m *march) mesh(dst []float64, leg *Leg) ([]float64, error) {
	steps := max(leg.Steps(m.n), m.eq.MinSteps)
	if m.eq.Tol == 0 && m.eq.Has(Walls) {
		steps = leg.Steps(m.n)
	}
	if steps > maxSteps {
		return nil, fault.Invalid("n", "is %d, and the limit on time steps is %d", m.n, maxSteps)
	}
	if pacer, ok := m.stepper.(Pacer); ok {
		if dst = pacer.Times(dst, leg); len(dst) < 2 {
			return nil, fault.Invalid("kernel", "gave fewer than two times for a leg; Times must include both ends")
		}
		return dst, nil
	}
	return leg.Even(dst, steps), nil
}

// Even appends to dst the ends of the given number of equal steps through the leg.
func (l *Leg) Even(dst []float64, steps int) []float64 {
	dst = slices.Grow(dst, steps+1)
	for k := range steps {
		dst = append(dst, l.T0+(l.T1-l.T0)*float64(k)/float64(steps))
	}
	return append(dst, l.T1)
}

// stepTo fills a layer whose slice has just been laid, with the given outcome.
func (m *march) stepTo(to *Layer, laid error, leg *Leg) error {
	if laid != nil {
		return laid
	}
	to.Allocate(m.eq)
	if err := m.stepper.Step(to, m.from, leg); err != nil || m.keep == nil {
		return err
	}
	return m.keep.record(leg, to)
}

// fitToGate lays a quadrature slice at the end of a leg.
func (m *march) fitToGate(leg *Leg, gate Gate, before, after float64, knots []float64) error {
	span := leg.Exit()
	span.Before, span.After = before, after
	if m.breaks = append(append(append(m.breaks[:0], gate.Lo, gate.Hi), knots...), leg.Levels(leg.T1)...); len(m.breaks) > 2 {
		slices.Sort(m.breaks)
	}
	span.Breaks = m.breaks
	err := m.stepper.Fit(&m.to.Slice, span)
	m.to.Allocate(m.eq)
	clear(m.to.Im)
	return err
}

// sample puts the data at the end of a leg on quadrature nodes.
func (m *march) sample(leg *Leg, data *Data, before float64) error {
	knots := data.Knots
	if data.Inner != nil && len(knots) == len(data.Inner.Nodes) {
		knots = nil // even nodes are far closer than the solution needs
	}
	if err := m.fitToGate(leg, data.Gate, before, 0, knots); err != nil {
		return err
	}
	for j, y := range m.to.Nodes {
		re, im := data.At(y)
		if m.to.Re[j] = re; len(m.to.Im) > 0 {
			m.to.Im[j] = im
		}
	}
	return nil
}

// stepThroughGate takes the first step of a leg straight onto the quadrature nodes
// of the leg before, so that nothing is interpolated.
func (m *march) stepThroughGate(span grid.Span, leg *Leg, before float64) error {
	earlier, gate := &m.eq.Legs[leg.index-1], leg.Entry()
	if err := m.keepWhole(span, leg); err != nil {
		return err
	}
	if err := m.fitToGate(earlier, gate, before, span.After, nil); err != nil {
		return err
	}
	to := m.to
	lo, hi := m.reachable(span.Time)
	first := numeric.Above(to.Nodes, max(lo, gate.Lo))
	end := max(first, numeric.Above(to.Nodes, min(hi, gate.Hi)))
	for j := range first {
		to.Re[j] = gate.Below
	}
	for j := end; j < len(to.Re); j++ {
		to.Re[j] = gate.Above
	}
	if first == end {
		return nil
	}
	m.view.Span, m.view.Nodes, m.view.Weights, m.view.Re = span, to.Nodes[first:end], to.Weights[first:end], to.Re[first:end]
	if len(to.Im) > 0 {
		m.view.Im = to.Im[first:end]
	}
	if m.eq.unit.Moves() {
		m.mapped = m.eq.rechart(m.mapped[:0], m.view.Nodes, earlier, leg)
		m.view.Nodes = m.mapped
	}
	return m.stepper.Step(&m.view, m.from, leg)
}

// keepWhole records the first layer of a leg across its whole domain.
func (m *march) keepWhole(span grid.Span, leg *Leg) error {
	if m.keep == nil {
		return nil
	}
	return m.stepTo(&m.spare, m.layWhole(&m.spare, span), leg)
}

// layWhole lays nodes from which a layer can be read anywhere.
func (m *march) layWhole(layer *Layer, span grid.Span) error {
	// The panels vary with the steps, so that two levels do not share their error.
	return layer.Gauss(span, (2+0.5*math.Mod(0.618*float64(m.n), 1))*span.Scale(), 16)
}

// stepToStart lands on the start alone, or on one small element around it.
func (m *march) stepToStart(span grid.Span, leg *Leg) error {
	if m.keep != nil {
		return m.keepWhole(span, leg)
	}
	if !m.local {
		m.to.Span, m.to.Nodes, m.to.Weights = span, append(m.to.Nodes[:0], 0), append(m.to.Weights[:0], 0)
		return m.stepTo(m.to, nil, leg)
	}
	smooth := numeric.Edges(span.Lo, span.Hi, span.Breaks)
	i := min(max(1, sort.SearchFloat64s(smooth, m.eq.beside())), len(smooth)-1)
	radius := 0.4 * math.Sqrt(span.After)
	span.Lo, span.Hi = max(smooth[i-1], -radius), min(smooth[i], radius)
	return m.stepTo(m.to, m.to.Elements(span, []float64{span.Lo, span.Hi}, 13), leg)
}

// junction returns the data before leg i, given that leg's first layer.
func (eq *Equation) junction(i int, inner *Layer) *Data {
	gate := eq.gates[i]
	data := &Data{Gate: gate, Breaks: withEnds(gate, nil), Inner: inner, Knots: inner.Cells(), inside: inner.At, outside: eq.knockedInto(i)}
	if eq.unit.Moves() {
		// The chart jumps with the vol, if that does.
		earlier, later, point := &eq.Legs[i-1], &eq.Legs[i], make([]float64, 1)
		data.Knots = eq.rechart(nil, data.Knots, later, earlier)
		data.inside = func(y float64) (float64, float64) {
			point[0] = y
			return inner.At(eq.rechart(point[:0], point, earlier, later)[0])
		}
	}
	return data
}

// rechart appends the points ys of one leg in the coordinate of its neighbour, at
// the time they share.
func (eq *Equation) rechart(dst, ys []float64, from, to *Leg) []float64 {
	shared := max(from.T0, to.T0)
	dst = append(dst, ys...)
	before, after := from.calendar(shared), to.calendar(shared)
	if !eq.recharts(after) {
		return dst
	}
	for j, y := range dst {
		dst[j] = eq.unit.FromUnit(before, y)
	}
	lo, hi := to.domain(after)
	for j, x := range dst {
		dst[j] = min(max(eq.unit.ToUnit(after, x), lo), hi)
	}
	return dst
}

// recharts reports that the map from x to y may jump at calendar time t.
func (r *reduced) recharts(t float64) bool {
	if !r.unit.Moves() {
		return false
	}
	breaks, _ := r.unit.Times()
	return slices.ContainsFunc(breaks, func(b float64) bool { return math.Abs(b-t) < 1e-12*r.problem.Horizon })
}
