package terminal

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/dual"
)

// Tally is a sum of closed forms, with a bound on the rounding error of each of its parts.
type Tally struct{ Sum, Error dual.Number }

// Add adds a term that may be off by so many roundings.
func (t *Tally) Add(term dual.Number, roundings float64) {
	t.Sum, t.Error = t.Sum.Add(term), t.Error.Add(term.Abs().Scale(roundings*Epsilon))
}

// Bell is exp(Offset) times the normal density of z with the given Mean and a variance of 1.
// Doubt is the rounding error of Offset, in roundings.
type Bell struct {
	Sign         float64
	Offset, Mean dual.Number
	Doubt        float64
}

// Axis gives the state as Origin + Scale·z or, if it is Geometric, as Start times the exponential of that.
type Axis struct {
	Geometric     bool
	Start         float64
	Origin, Scale dual.Number
	// Grain is the rounding error of a position near z = 0.
	Grain float64
}

// AddLine adds the integral of one line of a payoff against a bell, for z from lo to hi.
func (t *Tally) AddLine(line fn.Line, axis *Axis, lo, hi dual.Number, b Bell) {
	for _, end := range [2]float64{lo.Value, hi.Value} {
		if z := end - b.Mean.Value; math.Abs(z) < 38 {
			// The position of the end is rounded.
			x := axis.Origin.Value + axis.Scale.Value*end
			if axis.Geometric {
				x = axis.Start * math.Exp(x)
			}
			t.Error.Value += (axis.Grain + 2*Epsilon*math.Abs(end)) * math.Abs(line.Level+line.Slope*x) * math.Exp(b.Offset.Value-z*z/2) / 2
		}
	}
	// So is that of the whole law beside the payoff, by this many roundings of x or its logarithm.
	slip := axis.Grain * axis.Scale.Value / Epsilon
	if !axis.Geometric {
		centre := axis.Origin.Add(axis.Scale.Mul(b.Mean))
		level, slope := centre.Scale(line.Slope).Add(dual.Const(line.Level)), axis.Scale.Scale(line.Slope)
		t.addBell(level, slope, lo, hi, b)
		if line.Slope != 0 {
			var mass Tally
			mass.addBell(dual.Const(line.Slope), dual.Number{}, lo, hi, b)
			t.Error.Value += Epsilon * (slip + 2*math.Abs(axis.Origin.Value) + 2*math.Abs(centre.Value)) * math.Abs(mass.Sum.Value)
		}
		return
	}
	if line.Level != 0 {
		t.addBell(dual.Const(line.Level), dual.Number{}, lo, hi, b)
	}
	if line.Slope != 0 {
		tilt := axis.Scale.Mul(b.Mean.Add(axis.Scale.Scale(0.5)))
		b.Doubt += slip + 2*(math.Abs(axis.Origin.Value)+math.Abs(tilt.Value))
		b.Offset, b.Mean = b.Offset.Add(axis.Origin).Add(tilt), b.Mean.Add(axis.Scale)
		t.addBell(dual.Const(line.Slope*axis.Start), dual.Number{}, lo, hi, b)
	}
}

// addBell integrates level + slope·(z − mean). Each end is taken from its own tail, to keep its digits.
func (t *Tally) addBell(level, slope dual.Number, lo, hi dual.Number, b Bell) {
	height := b.Offset.Exp().Scale(b.Sign)
	level, slope = level.Mul(height), slope.Mul(height)
	if !(math.Abs(b.Offset.Value) < 600) {
		t.Error.Value = math.Inf(1) // the product of a huge number and a tiny one is for the quadrature
	}
	if lo.Value < b.Mean.Value && hi.Value >= b.Mean.Value {
		t.Add(level, 4+b.Doubt)
	}
	for side, end := range [2]dual.Number{lo, hi} {
		if math.IsInf(end.Value, 0) {
			continue
		}
		z, sign, outward := end.Sub(b.Mean), float64(2*side-1), 1.0
		if z.Value < 0 {
			outward = -1
		}
		tail, density := z.Scale(-outward).Normal()
		// z is rounded, and the tail falls by a factor of about z per unit.
		slip := (2*math.Abs(z.Value) + 2*math.Abs(b.Mean.Value)) * (1 + math.Abs(z.Value))
		t.Add(level.Mul(tail).Scale(-sign*outward), 4+b.Doubt+slip)
		if slope.Value != 0 {
			t.Add(slope.Mul(density).Scale(-sign), 4+b.Doubt+slip)
		}
		if math.Abs(z.Value) > 37 {
			t.Error.Value += 1e-298 * (math.Abs(level.Value) + math.Abs(slope.Value))
		}
	}
}

// Keeps reports that the sum has lost no more than the given share of its size to rounding.
func (t *Tally) Keeps(share float64) bool {
	size := math.Abs(t.Sum.Value)
	return t.Error.Value <= share*size && size > 1e-280 && size < 1e280
}

// straight is a payoff that is made of lines, with the y at which each ends.
type straight struct {
	lines []fn.Line
	ends  []float64
	chart Chart
}

func newStraight(f fn.Func, chart Chart) *straight {
	lines, ok := f.Lines(0)
	if !ok {
		return nil
	}
	s := &straight{lines: lines, chart: chart}
	for _, line := range lines {
		s.ends = append(s.ends, chart.Unit.ToUnit(chart.Horizon, line.Hi)-chart.Shift)
	}
	return s
}

// expect integrates against a plain normal law in closed form, unless that would lose more than tol.
func (s *straight) expect(law Law, grain, tol float64) (sum Sum, ok bool) {
	start := s.chart.Unit.FromUnit(s.chart.Horizon, 0)
	scale, _ := s.chart.Unit.Stretch(s.chart.Horizon, 0)
	axis := Axis{Geometric: s.chart.Geometric, Start: start, Grain: (grain + law.Slip + 2*Epsilon*math.Abs(law.Mean)) / law.Deviation}
	if axis.Geometric {
		scale, start = scale/start, 0
	}
	axis.Origin, axis.Scale = dual.Const(start+scale*(law.Mean+s.chart.Shift)), dual.Const(scale*law.Deviation)
	var tally Tally
	z := func(y float64) dual.Number { return dual.Const((y - law.Mean) / law.Deviation) }
	lo := law.Support.Lo
	for i, line := range s.lines {
		if hi := min(s.ends[i], law.Support.Hi); hi > lo {
			if line.Level != 0 || line.Slope != 0 {
				tally.AddLine(line, &axis, z(lo), z(hi), Bell{Sign: 1, Offset: dual.Const(law.LogScale), Doubt: 2 * math.Abs(law.LogScale)})
			}
			lo = hi
		}
	}
	// An error in the width of the law counts as one in every position.
	tally.Error = tally.Error.Scale(1 + law.Stretch/(4*Epsilon))
	return Sum{tally.Sum.Value, tally.Error.Value, math.Abs(tally.Sum.Value)}, tally.Keeps(tol)
}
