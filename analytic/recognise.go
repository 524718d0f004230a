package analytic

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// levelAt returns one boundary as seen by W, at calendar time t.
func (f *frame) levelAt(upper bool, t float64) float64 {
	level, other := f.Boundaries(t)
	key := "lower"
	if upper {
		level, key = other, "upper"
	}
	if math.IsNaN(level) {
		f.faults.Check(key, level, t, math.NaN())
	}
	return f.unit.ToUnit(t, level) - f.unit.Mean(t)
}

// curve returns one boundary as seen by W, at a time on the clock.
func (f *frame) curve(upper bool) func(s float64) float64 {
	return func(s float64) float64 { return f.levelAt(upper, f.unit.Time(s)) }
}

// agrees reports that a boundary is the candidate, to rounding, at every time where a
// difference could show. What difference there is goes into the misfit.
func (f *frame) agrees(upper bool, candidate func(s float64) float64) bool {
	shape := f.Lower
	if upper {
		shape = f.Upper
	}
	if !shape.IsSet() || !shape.ReadsT() && !f.unit.Varies() {
		return true
	}
	misfit, deviation := 0.0, math.Sqrt(f.end)
	differs := func(t float64) bool {
		s := f.unit.Clock(t)
		want, got := candidate(s), f.levelAt(upper, t)
		if got == want {
			return false
		}
		// A difference counts against the spread of the paths that come near the boundary.
		misfit = max(misfit, math.Abs(got-want)/max(math.Sqrt(s), math.Abs(want)))
		return !(math.Abs(got-want) < 2e-14*(math.Abs(want)+math.Abs(f.unit.Mean(t))+deviation))
	}
	if differs(0.382 * f.Horizon) {
		return false
	}
	scan := shape.ScanT(nil, 0, f.Horizon)
	_, knots := f.unit.Times()
	if scan.Irregular || slices.ContainsFunc(telltaleTimes(f.Horizon, append(knots, scan.Knots...)), differs) {
		return false
	}
	f.misfit = max(f.misfit, misfit)
	return true
}

// telltaleTimes returns the times at which to compare two curves: on and between the knots, for a pulse; at
// uneven times, with which no period can keep step; and at every scale near both ends.
func telltaleTimes(horizon float64, knots []float64) []float64 {
	times := slices.Concat(knots, numeric.Toward(0, horizon, 0.2, 48), numeric.Toward(horizon, 0, 0.2, 20))
	edges := numeric.Edges(0, horizon, knots)
	for i := 1; i < len(edges); i++ {
		times = append(times, edges[i-1]+0.382*(edges[i]-edges[i-1]))
	}
	const strata = 64
	for k := 0.0; k < strata; k++ {
		_, offset := math.Modf(math.Sqrt(2*k*k*k + 3))
		times = append(times, horizon*(k+offset)/strata)
	}
	return times
}

func (f *frame) line(upper bool) (Line, bool) {
	curve := f.curve(upper)
	line := Line{Level: curve(0)}
	if !line.absent() {
		line.Slope = (curve(f.end) - line.Level) / f.end
	}
	return line, f.agrees(upper, line.at)
}

// lines returns the boundaries, if both are straight for W throughout the horizon.
func (f *frame) lines() (strip Strip, straight bool, err error) {
	if !f.Watches(0) || !f.Watches(f.Horizon) {
		return strip, false, fault.Unsupported("it has no closed form for a window")
	}
	lower, lowerOK := f.line(false)
	upper, upperOK := f.line(true)
	return Strip{lower, upper}, lowerOK && upperOK, nil
}

// oneSided returns the only boundary, mirrored if need be so that it is above.
func (f *frame) oneSided() (curve func(s float64) float64, sign float64, ok bool) {
	own, sign := f.curve(f.Upper.IsSet()), 1.0
	if !f.Upper.IsSet() {
		sign = -1
	}
	return func(s float64) float64 { return sign * own(s) }, sign, f.Lower.IsSet() != f.Upper.IsSet()
}

// region returns the boundaries, if their laws are known.
func (f *frame) region() (region, error) {
	if len(f.Dates) > 0 {
		return region{}, fault.Unsupported("it has no closed form for discrete monitoring")
	}
	strip, straight, err := f.lines()
	if err != nil {
		return region{}, err
	}
	if straight {
		return f.inStrip(strip), nil
	}
	if d, sign, ok := f.daniels(); ok {
		return f.underDaniels(d, sign), nil
	}
	return region{}, errCurved()
}

// daniels returns the only boundary, if it is one of Daniels' once it is mirrored by the sign.
func (f *frame) daniels() (d Daniels, sign float64, ok bool) {
	curve, sign, ok := f.oneSided()
	if ok {
		d, ok = fitDaniels(curve, f.end)
	}
	return d, sign, ok && f.agrees(sign > 0, func(s float64) float64 { return sign * d.At(s) })
}

func errCurved() error {
	return fault.Unsupported("it has no closed form for a boundary that is curved, once the drift and vol are taken out")
}
