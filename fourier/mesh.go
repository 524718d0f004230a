package fourier

import (
	"math"

	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/kernel"
)

// mesh places the panels at the end of a leg. A step shifts them all by its drift.
type mesh struct {
	eq       *kernel.Equation
	order    int
	marks    []mark
	edges    []float64
	steepest [2]float64 // see [convolve.Steepest]
}

// mark is a point at which the solution was rough at some later time.
type mark struct{ y, time float64 }

// width returns the size of a panel beside a point that was rough so long ago.
func (m *mesh) width(t0, t1 float64) float64 {
	least := math.Sqrt(m.eq.Duration()) * max(math.Pow(10, -0.5-0.2*float64(m.order)), 1e-8)
	return max(convolve.Width(m.eq.Change(t0, t1), least), least)
}

// divide lays panels for a leg that stands for all from the given time on, of which the shortest is given too.
// The shift is that of the leg's law.
func (m *mesh) divide(leg, shortest *kernel.Leg, since, shift float64, data *kernel.Data) {
	eq, span, entry := m.eq, leg.Span(leg.T1), leg.Entry()
	early := leg.Span(leg.T0)
	lo, hi := min(span.Lo, early.Lo+shift), max(span.Hi, early.Hi+shift)
	step := m.width(shortest.T0+(shortest.T1-shortest.T0)*(1-1/float64(eq.MinSteps)), shortest.T1)
	kept := 1.0
	if eq.MinSteps > 1 {
		kept = 0.5 // a kept layer is read between the edges too, where it is less accurate
	}
	step *= kept
	features := []convolve.Feature{{Y: data.Lo, Size: step, Edge: true}, {Y: data.Hi, Size: step, Edge: true},
		{Y: entry.Lo + shift, Size: step, Edge: true}, {Y: entry.Hi + shift, Size: step, Edge: true}}
	for _, y := range data.Breaks {
		m.marks = append(m.marks, mark{y, leg.T1})
	}
	m.marks = m.marks[max(0, len(m.marks)-max(8, len(data.Breaks))):]
	run := since < leg.T0 && eq.MinSteps == 1
	for _, mark := range m.marks {
		// Through a run, a kink need be resolved only once it has spread, since the density is smooth there.
		f := convolve.Feature{Y: mark.y - eq.Mean(mark.time) + eq.Mean(leg.T1), Size: step, Edge: true}
		if run {
			f.Y, f.Size = f.Y-(eq.Mean(leg.T1)-eq.Mean(since))/2, max(m.width(since, mark.time)/3, math.Abs(eq.Mean(leg.T1)-eq.Mean(since))/2)
		} else if mark.time > leg.T1 {
			// After a long leg and a short one, the data are much sharper than the solution.
			f.Size = kept * min(m.width(leg.T0, mark.time), mostBlur*m.width(leg.T1, mark.time))
		} else if eq.Forward() && data.Inner == nil {
			f.Size /= 30 // a step would leave the ripples of a spike in any panel wider than itself
		}
		// What has been smoothed needs no edge of its own.
		f.Edge = f.Edge && (mark.time == leg.T1 || f.Size < 0.02*math.Sqrt(eq.Duration()))
		features = append(features, f)
	}
	first, last := eq.Starts()
	deviation := math.Sqrt(eq.Duration())
	centre, _ := eq.Law(eq.Duration())
	// Beyond the gates the data are constant, and nothing earlier reads the solution.
	if eq.MinSteps == 1 && !eq.Forward() && data.Outside == nil && !eq.Has(kernel.CashDividends) {
		wanted := [2]float64{entry.Lo, entry.Hi}
		if leg.T0 == 0 {
			wanted = [2]float64{first - deviation/20, last + deviation/20}
		} else if since == 0 {
			wanted = [2]float64{min(wanted[0], first-deviation/20), max(wanted[1], last+deviation/20)}
		}
		if from, to := max(lo, min(data.Lo, wanted[0]+shift)), min(hi, max(data.Hi, wanted[1]+shift)); from < to {
			lo, hi = from, to
		}
	}
	m.edges = convolve.Panels(lo, hi, features, kept, func(y float64) float64 {
		size := min(1.5*deviation+0.5*max(min(centre, 0)+first-y, y-max(centre, 0)-last, 0), max((span.Hi-span.Lo)/6, 1.5*deviation))
		return kept * min(size, max(mostGrowth/m.steepest[max(0, int(math.Copysign(1, y)))], (span.Hi-span.Lo)/100))
	})
}

// mostBlur is how many times wider a panel may be than the data that are projected on it would ask.
const mostBlur = 1.5

// mostGrowth is by how many factors of e the solution may grow across a panel, whose error must not outgrow the value of the next.
const mostGrowth = 4
