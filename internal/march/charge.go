package march

import (
	"context"
	"fmt"

	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/private"
)

// These are the limits on the work of the steps of one march, in the nominal nanoseconds of Plan.Cost.
const (
	refinementBudget = 5e9    // no finer level is begun if it would take more
	levelLimit       = 1.5e10 // on one of several marches
	marchLimit       = 5e10   // on one at a fixed n
)

// These are the nominal nanoseconds, for one node, of what happens between two legs. They were fitted to
// profiles of markovchain and spectral on thousands of exercise dates, and on a boundary of 100,000 points.
const (
	loadCost       = 200 // projecting the data onto the nodes of a kernel.Loader
	wholeLayerCost = 150 // stepping onto a layer that can be read anywhere
	choiceCost     = 200 // finding where the holder stops
)

// stepFactor is by how much whole steps outlast the inner loops that Plan.Cost describes. It is the factor
// at which the cost is about the CPU time over the problems of testdata/cases/workload.jsonl.
const stepFactor = 4

// foresight is the step at which a march judges whether the rest of it is within its limit.
const foresight = 64

// reportCost is the cost between two reports of progress: a hundredth of a second.
const reportCost = 1e7

// countLoad counts the loading of the latest layer from the data before an event.
func (m *march) countLoad(event *equation.Event) {
	nodes := float64(len(m.from.Nodes))
	m.overhead += loadCost * nodes
	if event.Right != nil {
		m.overhead += choiceCost * nodes
	}
}

// charge counts a step, and gives up at once if those that remain would take too long.
func (m *march) charge(ctx context.Context, remaining int) error {
	step := m.cost * float64(len(m.from.Nodes))
	if m.meter != nil {
		step *= m.meter.Effort()
	}
	charted := private.Of(m.eq.Unit).Work()
	step = step + charted - m.charted
	m.charted = charted
	m.steps++
	m.stepped += len(m.from.Nodes)
	m.work += step
	if err := m.chargeCall(ctx, step, remaining); err != nil {
		return err
	}
	// The first steps may be dearer than the rest, which reuse their work.
	foreseen := m.steps == 2 && len(m.eq.Legs) == 1 || m.steps == foresight
	if m.work > m.limit || foreseen && min(step, m.work/float64(m.steps))*float64(remaining) > m.limit {
		return m.tooDear(m.steps + remaining)
	}
	if m.keep != nil && m.eq.Tol == 0 && m.steps <= 2 && len(m.from.Nodes)*remaining > 2*maxKept {
		return errTooLarge()
	}
	// Laying many legs again for other cores would be wasted on a march that is about to refuse.
	mayRefuse := len(m.eq.Legs) >= manyLegs && m.steps < foresight
	if m.work > dearWork && m.onDear != nil && !mayRefuse {
		m.onDear()
		m.onDear = nil
	}
	return nil
}

// chargeCall charges a step and its overhead to the call, and reports progress now and then.
func (m *march) chargeCall(ctx context.Context, step float64, remaining int) error {
	amount := stepFactor*step + m.overhead
	reportIsDue := int64((m.spent+amount)/reportCost) > int64(m.spent/reportCost)
	m.spent += amount
	m.overhead = 0
	if reportIsDue && cost.Of(ctx).Watched() {
		what := fmt.Sprintf("steps taken by %s at n = %d", m.method.Name(), m.n)
		cost.Of(ctx).ReportStep(cost.Progress{What: what, Done: m.steps, Total: m.steps + remaining})
	}
	return cost.Charge(ctx, amount)
}

func (m *march) tooDear(steps int) error {
	return fault.Unsupported("at n = %d it would take %d steps of %d nodes, which is past the limit on work",
		m.n, steps, len(m.from.Nodes))
}

// skipChartWork leaves out what another march has done with the chart that the two share.
func (m *march) skipChartWork() { m.charted = private.Of(m.eq.Unit).Work() }
