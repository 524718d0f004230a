package markovchain

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// moments holds the mean and standard deviation of one step from each target.
type moments struct {
	// An exact step from x is centred on gain·x + shift.
	gain, shift, deviation, inverse float64
	duration                        float64 // of the latest such step, if the next may be just the same
	exact                           bool

	targets, shifts, deviations []float64
	points, drifts, later       []float64
}

// prepareExact gives equal steps exactly the same moments, although their ends are rounded.
func (m *moments) prepareExact(eq *kernel.Equation, leg *kernel.Leg, t0, t1 float64) {
	dt, rounding := t1-t0, 1e-15*eq.Duration()
	if leg.Steady && math.Abs(dt-m.duration) <= rounding {
		return
	}
	// The mean of even steps does not let their rounding add up.
	step, even := normalStep{1, 0, dt}, eq.Duration()/float64(len(eq.Legs))
	if math.Abs(dt-even) <= rounding {
		step.variance = even
	}
	switch m.points = numeric.Resize(m.points, 4); {
	case !eq.Has(kernel.StateDrift) && leg.Steady:
		step.shift, _ = driftLine(leg, t0, m.points)
		step.shift *= step.variance
	case !eq.Has(kernel.StateDrift):
		step.shift = eq.Mean(t1) - eq.Mean(t0)
	case leg.Steady:
		level, slope := driftLine(leg, t0, m.points)
		step = steadyStep(level, slope, step.variance)
	default:
		step = varyingStep(leg, t0, t1, m.points)
	}
	m.gain, m.shift, m.deviation, m.duration = step.gain, step.shift, math.Sqrt(step.variance), 0
	if m.inverse = 1 / m.deviation; leg.Steady {
		m.duration = dt
	}
}

func (m *moments) prepare(eq *kernel.Equation, leg *kernel.Leg, to *kernel.Layer, t1 float64) error {
	t0, dt := to.Time, t1-to.Time
	if m.exact {
		m.prepareExact(eq, leg, t0, t1)
		return nil
	}
	m.deviation = math.Sqrt(dt)
	// The walls are appended for the rebates, which need the law of a step from there.
	span := leg.Span(t0)
	m.targets = append(append(m.targets[:0], to.Nodes...), span.Lo, span.Hi)
	n := len(m.targets)
	m.shifts, m.deviations = numeric.Resize(m.shifts, n), numeric.Resize(m.deviations, n)
	m.points, m.drifts, m.later = numeric.Resize(m.points, 3*n), numeric.Resize(m.drifts, 3*n), numeric.Resize(m.later, 2*n)

	// Derivatives of μ come from three points, moved inward at the ends.
	h, tick := min(2e-4*math.Sqrt(eq.Duration()), (span.Hi-span.Lo)/4), dt/64
	middle := func(y float64) float64 { return min(max(y, span.Lo+h), span.Hi-h) }
	for i, y := range m.targets {
		m.points[i], m.points[n+i], m.points[2*n+i] = middle(y)-h, middle(y), middle(y)+h
	}
	leg.Drift(m.drifts, t0, m.points)
	leg.Drift(m.later[:n], t0+tick, m.targets)
	leg.Drift(m.later[n:], t0+2*tick, m.targets)
	for i, y := range m.targets {
		left, centre, right, offset := m.drifts[i], m.drifts[n+i], m.drifts[2*n+i], y-middle(y)
		curvature := (left - 2*centre + right) / (h * h)
		slope := (right-left)/(2*h) + offset*curvature
		mu := centre + offset*(slope-offset*curvature/2)
		rate := (4*m.later[i] - 3*mu - m.later[n+i]) / (2 * tick)
		// Equation (6) of Liang and Borovkov.
		m.shifts[i] = (mu + dt/2*(rate+mu*slope+curvature/2)) * dt
		stretch := 1 + dt/2*slope
		if !(stretch > 0.3) {
			return fault.Unsupported("a time step of %.3g is too long for a drift of slope %.3g; raise n", dt, slope)
		}
		m.deviations[i] = stretch * m.deviation
	}
	return nil
}

// of returns the mean, the standard deviation and its inverse for target i, at x.
func (m *moments) of(i int, x float64) (mean, deviation, inverse float64) {
	if m.targets == nil {
		return m.gain*x + m.shift, m.deviation, m.inverse
	}
	return x + m.shifts[i], m.deviations[i], 1 / m.deviations[i]
}

// at returns the mean and variance from a target or a wall.
func (m *moments) at(y float64) (mean, variance float64) {
	i, n := 0, len(m.targets)
	switch {
	case n == 0:
	case y == m.targets[n-2]:
		i = n - 2
	case y == m.targets[n-1]:
		i = n - 1
	default:
		i, _ = slices.BinarySearch(m.targets[:n-2], y)
	}
	mean, deviation, _ := m.of(i, y)
	return mean, deviation * deviation
}
