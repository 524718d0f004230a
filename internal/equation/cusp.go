package equation

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
)

// A boundary like b + c·|t − T|^p with a small p covers a finite distance within the rounding of T: for
// p = 0.1, a fortieth of c. A leg ends short of that, so it never sees the tip b. No path can diffuse in
// so short a time, and so the last stretch of the boundary is exactly a gate at its tip.

const (
	// cuspKnot is the distance from a cusp, as a share of its time, within which knots betray it.
	cuspKnot = 1e-9
	// cuspSample is that of the farthest of five samples, each cuspRatio times as far as the next. A smooth
	// term pollutes farther ones, and the rounding of t nearer ones.
	cuspSample = 0x1p-22
	cuspRatio  = 16
	// Under a power below steepPower, the wall far outruns the paths in the last frozenShare of the time, so the
	// gate takes over from there. Steps any closer to the cusp would feel the rounding of t.
	steepPower  = 0.25
	frozenShare = 1e-11
	// A power is measured to about 5%. Below the least, the curve has a jump or no limit.
	leastPower, greatestPower = 1e-3, 0.53
	// cuspFloats is about how many floats lie between a cusp and the break that marks it.
	cuspFloats = 4
)

// cusp is where a boundary ends up as it reaches a time like a power.
type cusp struct {
	// tip is the limit, and may be off by uncertainty.
	tip, uncertainty float64
	power            float64
}

// closeCusps narrows the gate at the end of a leg to the tip of any cusp that a boundary has there.
func (lay *layout) closeCusps(gate grid.Gate, leg *Leg) grid.Gate {
	p, t := &lay.Problem, leg.Stop
	if len(p.Dates) > 0 || !p.Watches(t) || !lay.knotBeside(t) {
		return gate
	}
	for _, direction := range [2]float64{-1, 1} {
		if beside := t * (1 + direction*cuspSample); beside > p.Horizon || !p.Watches(beside) {
			continue
		}
		if c, found := findCusp(p.Lower, t, direction); found {
			if y := lay.noteCusp(c, leg); y > gate.Lo {
				gate.Lo = y
				gate.Below, _ = lay.Rebates(t, true, false)
			}
		}
		if c, found := findCusp(p.Upper, t, direction); found {
			if y := lay.noteCusp(c, leg); y < gate.Hi {
				gate.Hi = y
				_, gate.Above = lay.Rebates(t, false, true)
			}
		}
	}
	return gate
}

func (lay *layout) knotBeside(t float64) bool {
	return numeric.Above(lay.knots, t*(1+cuspKnot))-numeric.Above(lay.knots, t*(1-cuspKnot)) > 2
}

// noteCusp returns the y of a tip. It counts in the error what the paths within the tip's uncertainty could be paid.
func (lay *layout) noteCusp(c cusp, leg *Leg) (y float64) {
	if end := leg.Stop * (1 - frozenShare); c.power < steepPower && end > leg.Begin && end < leg.End {
		leg.End = end
		leg.Knots = leg.Knots[:numeric.Above(leg.Knots, lay.Unit.Clock(end))]
	}
	lay.CuspPower = min(c.power, cmp.Or(lay.CuspPower, c.power))
	y = lay.Unit.ToUnit(leg.End, c.tip)
	if width := math.Abs(lay.Unit.ToUnit(leg.End, c.tip+c.uncertainty) - y); width > 0 {
		const likely = 2 // standard deviations
		density := numeric.Gaussian(0, leg.T1)
		lay.cutError += width * density * math.Exp(lay.Survey.Richest(likely))
	}
	return y
}

// findCusp reports whether a curve reaches time t from one direction like a power of ½ or less.
//
// Aitken's extrapolation gives the limit of a power exactly, and is applied twice, since the curve may be a
// function of one. If the cusp lies on a float, as a round time does, the curve's own value there is better still.
func findCusp(curve fn.Func, t, direction float64) (c cusp, found bool) {
	if !curve.ReadsT() {
		return c, false
	}
	samples := make([]float64, 5)
	distance := cuspSample * t
	for i := range samples {
		samples[i] = curve.At(t+direction*distance, 0)
		distance /= cuspRatio
	}
	shrinks := (samples[4] - samples[3]) / (samples[3] - samples[2])
	c.power = -math.Log(shrinks) / math.Log(cuspRatio)
	if !(c.power > leastPower && c.power < greatestPower) {
		return c, false
	}
	once := aitken(samples)
	c.tip, c.uncertainty = once[2], 4*math.Abs(once[2]-once[1])
	// Where the first round has left only rounding, the second is noise.
	if twice := aitken(once)[0]; math.Abs(twice-c.tip) < 10*c.uncertainty {
		c.tip, c.uncertainty = twice, math.Abs(twice-once[2])
	}

	// Off a float, the nearest one still has a good share of what the cusp has risen by a few floats away.
	spacing := math.Nextafter(t, math.Inf(1)) - t
	risen := math.Abs(curve.At(t+direction*4*cuspFloats*spacing, 0) - c.tip)
	extrapolated, least := c.tip, risen/10
	for k := -cuspFloats; k <= cuspFloats; k++ {
		own := curve.At(t+float64(k)*spacing, 0)
		if miss := math.Abs(own - extrapolated); miss < least {
			c.tip, c.uncertainty, least = own, 0, miss
		}
	}
	return c, true
}

// aitken returns the limit of the geometric series through each three neighbouring terms.
func aitken(terms []float64) (limits []float64) {
	for i := 2; i < len(terms); i++ {
		far, near := terms[i-1]-terms[i-2], terms[i]-terms[i-1]
		limits = append(limits, terms[i]+near*near/(far-near))
	}
	return limits
}
