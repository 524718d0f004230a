package fortet

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/terminal"
)

type wall struct {
	outward float64 // 1 for an upper boundary, −1 for a lower
	at      func(t float64) float64
	rebate  fn.Func
}

// What the quadrature resolves: the fastest wall, in standard deviations over the horizon; the most knots in
// time; and the widest range of the discount, as a logarithm.
const (
	maxSpeed       = 40
	maxKnots       = 80
	maxLogDiscount = 600
)

var errTooManyFeatures = fault.Unsupported("a boundary, rebate or coefficient has too many features in time for it")

// addWalls sets the walls and the times at which the panels must end.
func (m *model) addWalls(p corridor.Problem) error {
	onLower, onUpper := p.Rebates()
	breaks, knots := m.unit.Times()
	scan := func(f fn.Func) (fn.Shape, error) {
		shape := f.ScanT(nil, 0, p.Horizon)
		breaks, knots = append(breaks, shape.Breaks...), append(knots, shape.Knots...)
		if shape.Irregular {
			return shape, errTooManyFeatures
		}
		return shape, nil
	}
	rebated := false
	for side, curve := range [2]fn.Func{p.Lower, p.Upper} {
		w := m.newWall(side, curve, [2]fn.Func{onLower, onUpper}[side])
		if !curve.IsSet() || !curve.ReadsT() && math.IsInf(w.at(0), 0) {
			continue
		}
		m.walls, rebated = append(m.walls, w), rebated || !w.rebate.IsZero()
		curveShape, err := scan(curve)
		if err != nil {
			return err
		}
		rebateShape, err := scan(w.rebate)
		if err != nil {
			return err
		}
		if rebateShape.Unbounded {
			return fault.Unsupported("it cannot take a rebate that grows without bound toward t = 0")
		}
		level := func(t float64) float64 { return m.unit.ToUnit(t, curve.At(t, 0)) }
		amount := func(t float64) float64 { return w.rebate.At(t, 0) }
		if jumps(level, curveShape.Breaks, p.Horizon, math.Sqrt(m.end)) || jumps(amount, rebateShape.Breaks, p.Horizon, 0) {
			return fault.Unsupported("it cannot take a boundary or rebate that jumps")
		}
	}
	if len(m.walls) == 0 {
		return nil
	}
	if rebated {
		if _, err := scan(p.Potential); err != nil {
			return err
		}
	}
	if len(knots) > maxKnots {
		return errTooManyFeatures
	}
	for _, t := range breaks {
		m.breaks = append(m.breaks, m.unit.Clock(t))
	}
	for _, t := range knots {
		m.knots = append(m.knots, m.unit.Clock(t))
	}
	return m.checkResolvable()
}

func (m *model) newWall(side int, curve, rebate fn.Func) wall {
	return wall{outward: float64(2*side - 1), rebate: rebate, at: func(s float64) float64 {
		t := max(m.unit.Time(s), 1e-300)
		level := curve.At(t, 0)
		if math.IsNaN(level) {
			m.faults.Check([2]string{"lower", "upper"}[side], level, t, math.NaN())
		}
		return m.unit.ToUnit(t, level) - m.unit.Mean(t)
	}}
}

// jumps reports that f jumps at one of its breaks, by more than a trifle beside scale or its size nearby.
func jumps(f func(t float64) float64, breaks []float64, horizon, scale float64) bool {
	for _, t := range breaks {
		change := func(step float64) float64 { return math.Abs(f(min(t+step, horizon)) - f(max(t-step, 0))) }
		size := max(scale, math.Abs(f(t)), change(1e-4*horizon)*1e3)
		if !(change(1e-12*horizon) <= 1e-7*size) {
			return true
		}
	}
	return false
}

// checkResolvable refuses what would slip between the nodes at every level. It looks on and between the
// knots, since even samples can keep step with a periodic wall.
func (m *model) checkResolvable() error {
	edges := numeric.Edges(0, m.end, numeric.Even(0, m.end, 32), m.knots)
	times := []float64{0}
	for k := 1; k < len(edges); k++ {
		times = append(times, edges[k-1]+0.382*(edges[k]-edges[k-1]), edges[k])
	}
	for k, t := range times[1:] {
		step, law := t-times[k], m.law(t)
		drift := law.shift(m.rate) - m.law(times[k]).shift(m.rate)
		// Over a short time, a move of one deviation is slow enough, whatever its speed.
		allowed := max(maxSpeed*step/math.Sqrt(m.end), math.Sqrt(step), 1e-9*math.Sqrt(m.end))
		for _, w := range m.walls {
			if !(math.Abs(w.at(t)-w.at(times[k])-drift) < allowed) {
				return fault.Unsupported("a boundary moves too fast beside the diffusion, or the vol is too low, for its quadrature")
			}
		}
		if len(m.walls) == 2 && m.walls[1].at(t)-m.walls[0].at(t) < 0.1*math.Sqrt(m.end) {
			return fault.Unsupported("the boundaries come too close together for its quadrature")
		}
		if !(math.Abs(m.logDiscount(m.unit.Time(t)))+math.Abs(law.logBond(m.rate)) < maxLogDiscount) {
			return fault.Unsupported("the discount lies beyond double precision for its quadrature")
		}
	}
	return nil
}

// nearestBreak returns the least distance between a wall at the horizon and a break of the payoff that does
// not lie on it, or +Inf if none is within a deviation.
func (m *model) nearestBreak() float64 {
	nearest, deviation := math.Inf(1), math.Sqrt(m.end)
	for _, w := range m.walls {
		level := w.at(m.end)
		rounding := 16*(m.payoff.Grain+terminal.Epsilon*math.Abs(level)) + 1e-15*deviation
		for _, b := range m.payoff.Breaks(level-deviation, level+deviation) {
			if gap := w.outward * (level - b); gap > rounding {
				nearest = min(nearest, gap)
			}
		}
	}
	return nearest
}
