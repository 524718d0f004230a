// Package march takes a kernel through an equation, and up its levels of resolution until the
// value, the surface or the exit laws have settled. It is the one loop that every kernel shares.
package march

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/freeboundary"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/kernel"
)

const maxSteps = 1 << 24

// march is the one loop that takes a stepper from the horizon back to the start.
type march struct {
	eq      *equation.Equation
	stepper kernel.Stepper
	meter   kernel.Meter  // the stepper, if it is one
	leaper  kernel.Leaper // likewise
	n       int
	cost    float64
	limit   float64      // on the work
	local   bool         // the start needs derivatives as well as a value
	keep    *sheet       // if not nil, records every layer
	fence   *domain.Cuts // if not nil, the paths beyond these are dropped
	onDear  func()       // if not nil, is called once the work has become considerable
	// onLeg, if not nil, is told how many legs are done, and may end the march.
	onLeg  func(done int) error
	method kernel.Kernel
	plan   kernel.Plan

	// exercised lists where the holder has stopped, latest first.
	exercised []kernel.ExerciseRegion
	// policy, if not nil, records the same in full, for the check of a kernel that tracks it.
	policy *freeboundary.Policy
	// plain, if not nil, is the first layer of another march, which is to be added.
	plain *kernel.Layer

	from, to           *kernel.Layer
	view, spare, point kernel.Layer
	passage            equation.Passage
	breaks             []float64
	mapped             []float64
	steps              int
	stepped            int // nodes, summed over the steps
	work               float64
	charted            float64 // the part of the chart's work that has been counted
	// overhead is the cost of loading data and applying events since the last step. The limits on a march
	// leave it out of the work, but the call is charged for it. spent is all that the call has been charged.
	overhead, spent float64
}

// idleLayers saves a small solve from spending most of its time on fresh memory.
var idleLayers = sync.Pool{New: func() any { return new(kernel.Layer) }}

// close ends a march whose layers have been read.
func (m *march) close() error {
	for _, layer := range [2]*kernel.Layer{m.from, m.to} {
		layer.Reset()
		layer.Axis = nil
		idleLayers.Put(layer)
	}
	if closer, ok := m.stepper.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

func newMarch(eq *equation.Equation, method kernel.Kernel, plan kernel.Plan, n int) *march {
	m := &march{eq: eq, stepper: method.Stepper(&eq.View, n), n: n, cost: 100, limit: marchLimit,
		method: method, plan: plan, from: idleLayers.Get().(*kernel.Layer), to: idleLayers.Get().(*kernel.Layer)}
	if plan.Cost != nil {
		m.cost = plan.Cost(n)
	}
	m.cost, m.charted = m.cost+eq.ExtraCost(), private.Of(eq.Unit).Work()
	m.meter, _ = m.stepper.(kernel.Meter)
	m.leaper, _ = m.stepper.(kernel.Leaper)
	if _, tracks := m.stepper.(kernel.Tracker); tracks && eq.Has(kernel.American) {
		m.policy = new(freeboundary.Policy)
	}
	return m
}

// run returns the layer at the start.
func (m *march) run(ctx context.Context) (*kernel.Layer, error) {
	eq, last := m.eq, len(m.eq.Legs)-1
	if eq.BeginMarch(ctx) {
		defer eq.EndMarch()
	}
	loader, loads := m.stepper.(kernel.Loader)
	times, err := m.mesh(nil, &eq.Legs[last])
	var earlier []float64
	for i := last; i >= 0 && err == nil; i-- {
		if taken := m.leap(i); taken > 0 {
			m.steps, i = m.steps+taken-1, i-taken
			if err = m.done(m.charge(ctx, i)); err == nil {
				times, err = m.mesh(times[:0], &eq.Legs[i])
			}
			i++
			continue
		}
		leg, final := &eq.Legs[i], len(times)-1
		if eq.Has(kernel.SingularEdge) {
			eq.SettleStuck(i, m.from)
		}
		switch {
		case loads && i == last:
			err = m.done(loader.Load(m.to, eq.Terminal(), leg.View))
		case loads:
			err = m.done(loader.Load(m.to, m.passage.Before(&leg.Event, m.from), leg.View))
		case i == last:
			err = m.done(m.sample(leg, eq.Terminal(), times[final]-times[final-1]))
		}
		if loads {
			m.countLoad(&leg.Event)
		}
		// Even the first step may be too dear to try. These nodes may be a few times those of the rest.
		if steps := final + last; i == last && err == nil && m.cost*float64(len(m.from.Nodes))*float64(steps) > 32*marchLimit {
			err = m.tooDear(steps)
		}
		if right := leg.Event.Right; right != nil && right.Chosen != nil && err == nil && (!right.Early || leg.Event.Drops) {
			m.exercised = leg.Regions(m.exercised, leg.T1, right.Chosen.Ends)
		}
		if m.policy != nil {
			m.policy.BeginLeg(leg.T1)
		}
		if m.keep != nil {
			m.keep.ends[i] = slices.Clone(m.from.Nodes)
		}
		if i > 0 && err == nil {
			earlier, err = m.mesh(earlier[:0], &eq.Legs[i-1])
		}
		for k := final - 1; k >= 0 && err == nil; k-- {
			switch span := spanAt(leg, times, k); {
			case k > 0 || loads:
				if !loads {
					lo, hi := m.reachable(span.Time)
					taper(&span, lo, hi)
				}
				err = m.stepTo(m.to, m.stepper.Fit(&m.to.Slice, span), leg)
			case i > 0 && eq.Legs[i-1].Event.Reshapes():
				err = m.stepToChoice(span, leg, earlier[len(earlier)-1]-earlier[len(earlier)-2])
			case i > 0:
				err = m.stepThroughEvent(span, leg, earlier[len(earlier)-1]-earlier[len(earlier)-2])
			default:
				err = m.stepToStart(span, leg)
			}
			if err = m.done(err); err == nil {
				err = m.charge(ctx, k+i*final)
			}
			if k == 0 && err == nil && m.from.Axis != nil {
				m.from.Along(m.from.Re, eq.Factor().Start, 0)
			}
			if err == nil && eq.Has(kernel.American) {
				m.noteExercise(leg, k%(1+final/reportedSteps) == 0)
			}
		}
		if m.onLeg != nil && err == nil {
			err = m.onLeg(last + 1 - i)
		}
		times, earlier = earlier, times
	}
	return m.from, cmp.Or(eq.Err(), err)
}

// reportedSteps is about the most steps of one leg whose exercise intervals a result lists.
const reportedSteps = 256

// noteExercise records where the holder has stopped in the latest step.
func (m *march) noteExercise(leg *equation.Leg, reported bool) {
	if holder, tells := m.stepper.(kernel.Exerciser); tells && reported {
		holder.Exercised(func(t float64, ends []float64) { m.exercised = leg.Regions(m.exercised, t, ends) })
	}
	if tracker, tracks := m.stepper.(kernel.Tracker); tracks {
		tracker.Followed(m.policy.Add)
	}
}

// leap offers the stepper leg i and those before it that are like the one after, and returns how
// many it took. The earliest is kept back, since what comes before it is different.
func (m *march) leap(i int) int {
	legs := m.eq.Legs
	if m.leaper == nil || i+1 == len(legs) || legs[i+1].Equals < 3 || m.keep != nil || m.fence != nil || m.eq.Problem.Reflects() {
		return 0
	}
	return m.leaper.Leap(m.to, m.from, m.eq.View.Legs[i+1-legs[i].Equals:i+1])
}

// runPart marches from the data at the end of a leg back to a time within it, in steps fitted
// to that stretch alone, and returns the layer there.
func (m *march) runPart(leg *equation.Leg, data *kernel.Data, until float64) (*kernel.Layer, error) {
	if closer, ok := m.stepper.(io.Closer); ok {
		defer closer.Close()
	}
	leg = leg.From(until)
	times, err := m.mesh(nil, leg)
	if err != nil {
		return nil, err
	}
	loader, loads := m.stepper.(kernel.Loader)
	if !loads && !m.eq.Has(kernel.Walls|kernel.StateDrift|kernel.StatePotential|kernel.StateRunning) {
		times = []float64{leg.T0, leg.T1} // one step is exact
	}
	if final := len(times) - 1; loads {
		err = m.done(loader.Load(m.to, data, leg.View))
	} else {
		err = m.done(m.sample(leg, data, times[final]-times[final-1]))
	}
	for k := len(times) - 2; k >= 0 && err == nil; k-- {
		if span := spanAt(leg, times, k); k > 0 || loads {
			err = m.done(m.stepTo(m.to, m.stepper.Fit(&m.to.Slice, span), leg))
		} else {
			err = m.done(m.stepTo(m.to, m.layWhole(m.to, span), leg))
		}
		if err == nil {
			err = m.charge(context.Background(), k)
		}
	}
	return m.from, err
}

// reachable returns where a path can be at time t, which at first is far less than
// the domain. The margin over the cuts allows for being tested at every step.
func (m *march) reachable(t float64) (lo, hi float64) {
	if m.keep != nil || m.eq.Has(kernel.StateDrift|kernel.Jumps|kernel.LevyJumps|kernel.Overshoot|kernel.ExerciseDates|kernel.CashDividends) || m.eq.Problem.Reflects() {
		return math.Inf(-1), math.Inf(1)
	}
	centre, reach := m.eq.Mean(t), (m.eq.Cuts.Sigmas+0.6)*math.Sqrt(t)
	lo, hi = m.eq.Starts()
	return lo + centre - reach, hi + centre + reach
}

// rounding returns about the relative error that rounding has left.
func (m *march) rounding() float64 { return 2e-16 * (20 + float64(m.steps)/4 + m.eq.Cuts.Depth) }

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

func (m *march) dropBeyondFence(layer *kernel.Layer) {
	lo, hi := m.fence.At(m.eq.Calendar(layer.Time))
	if _, loads := m.stepper.(kernel.Loader); !loads && layer.Time > 0 {
		from, to := m.reachable(layer.Time)
		inset := marginPerLevel * math.Sqrt(layer.Time)
		lo, hi = max(lo, from+inset), min(hi, to-inset)
	}
	for j, y := range layer.Nodes {
		if y < lo && !layer.LoWall || y > hi && !layer.HiWall {
			if layer.Re[j] = 0; layer.Axis != nil && len(layer.Sheet) > 0 {
				clear(layer.Sheet[j*len(layer.Axis.Nodes):][:len(layer.Axis.Nodes)])
			}
			clear(layer.Im[min(j, len(layer.Im)):min(j+1, len(layer.Im))])
		}
	}
}

func (m *march) mesh(dst []float64, leg *equation.Leg) ([]float64, error) {
	steps := max(leg.Steps(m.n), m.eq.View.MinSteps)
	if m.eq.Tol == 0 && m.eq.Has(kernel.Walls) {
		steps = leg.Steps(m.n)
	}
	if steps > maxSteps {
		return nil, fault.Invalid("n", "is %d, and the limit on time steps is %d", m.n, maxSteps)
	}
	if pacer, ok := m.stepper.(kernel.Pacer); ok {
		if dst = pacer.Times(dst, leg.View); len(dst) < 2 {
			return nil, fault.Invalid("kernel", "gave fewer than two times for a leg; Times must include both ends")
		}
		return dst, nil
	}
	return leg.View.Even(dst, steps), nil
}

// stepTo fills a layer whose slice has just been laid, with the given outcome.
func (m *march) stepTo(to *kernel.Layer, laid error, leg *equation.Leg) error {
	if laid != nil {
		return laid
	}
	to.Allocate(&m.eq.View)
	if err := m.stepper.Step(to, m.from, leg.View); err != nil || m.keep == nil {
		return err
	}
	return m.keep.record(leg, to)
}
