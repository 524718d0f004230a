package process

import (
	"gonum.org/v1/gonum/floats"

	"math"

	"github.com/corridor/corridor/internal/simd"
)

// drifts is that of [private.Unit].
func (u *Unit) drifts(dst []float64, t float64, ys []float64) {
	driftTime := u.driftTime(t)
	if u.chart == nil {
		factor := 1 / (u.scale * u.Pace(t))
		for i, y := range ys {
			if x := u.start + u.scale*y; u.drift.ReadsX() {
				dst[i] = factor * u.faults.Check("drift", u.drift.At(driftTime, x), t, x)
			} else if dst[i] = dst[0]; i == 0 {
				dst[0] = u.Drift(t, y)
			}
		}
		return
	}
	c := u.chart.at(t)
	for len(ys) > 0 {
		p, n := c.locateMany(ys)
		if p == nil {
			dst[0] = u.Drift(t, ys[0])
		} else {
			u.faults.Fail(p.abrupt)
			b := &c.bunch
			padded := b.s[:simd.Pad(n)]
			if p.logSlope.AtEach(b.first[:], padded); u.vol.ReadsT() {
				p.sweep.AtEach(b.second[:], padded)
			} else {
				clear(b.second[:n])
			}
			p.slope.AtEach(b.slope[:], padded)
			for i, s := range b.s[:n] {
				x, stretch := p.state(s)
				vol := stretch / b.slope[i]
				if !p.lasting {
					vol = c.vol(p, t, s)
				}
				drift := u.faults.Check("drift", u.drift.At(driftTime, x), t, x)
				dst[i] = drift/vol - vol/stretch*b.first[i]/2 + b.second[i]
			}
		}
		dst, ys = dst[n:], ys[n:]
	}
}

// states is that of [private.Unit].
func (u *Unit) states(dst []float64, t float64, ys []float64) {
	if dst = dst[:len(ys)]; u.geometric {
		floats.ScaleTo(dst, u.scale, ys)
		simd.Exp(dst)
		floats.Scale(u.start, dst)
		return
	}
	if u.chart == nil {
		for i, y := range ys {
			dst[i] = u.start + u.scale*y
		}
		return
	}
	c := u.chart.at(t)
	for len(ys) > 0 {
		p, n := c.locateMany(ys)
		dst[0] = math.NaN()
		for i := 0; i < n && p != nil; i++ {
			dst[i], _ = p.state(c.bunch.s[i])
		}
		dst, ys = dst[n:], ys[n:]
	}
}

// bunch is room for points that share a panel.
type bunch struct{ s, slope, first, second [8 * simd.Lanes]float64 }

// locateMany is locate for the first n points, which share a panel. It leaves their variables in the bunch.
func (c *lamperti) locateMany(ys []float64) (p *panel, n int) {
	b := &c.bunch
	if p = c.panelOf(ys[0]); p == nil {
		return nil, 1
	}
	lo, hi := min(p.nearY, p.farY), max(p.nearY, p.farY)
	for ; n == 0 || n < min(len(ys), len(b.s)) && ys[n] > lo && ys[n] < hi; n++ {
		b.s[n] = p.guess(ys[n])
	}
	padded := b.s[:simd.Pad(n)]
	clear(padded[n:])
	for round, settled := 0, false; round < 20 && !settled; round++ {
		p.y.AtEach(b.first[:], padded)
		p.slope.AtEach(b.slope[:], padded)
		// Newton's method doubles the digits, so a step this small is the last that matters.
		least := 1e-8 * math.Abs(p.far)
		settled = true
		for i, y := range ys[:n] {
			step := (b.first[i] - y) / b.slope[i]
			if b.s[i] -= step; b.s[i] < p.y.Lo || b.s[i] > p.y.Hi {
				b.s[i] = min(max(b.s[i], p.y.Lo), p.y.Hi)
			}
			settled = settled && step < least && step > -least
		}
	}
	return p, n
}
