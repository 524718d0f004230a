package process

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/singular"
)

// panel is one piece of the Lamperti transform, in a variable s that runs from 0 at the
// end toward the start to far. s is x less a constant, or the logarithm of the distance
// from an origin.
type panel struct {
	y, slope, logSlope, sweep numeric.Piece // F, ∂F/∂s, ∂log(vol)/∂s and ∂F/∂t

	nearY, farY float64
	bends       [2]float64 // by how much the inverse is steeper than on average, at each end
	lasting     bool       // it comes from an epoch
	abrupt      error      // why sweep is not to be trusted, which matters only if a path gets here
	place
}

// place is where a panel lies in x.
type place struct {
	logarithmic bool
	origin      float64
	point       *singular.Point // the origin, if the vol is singular there

	nearX, far            float64
	nearOffset, farOffset float64 // x − origin, which may be too small to show in x
}

// state returns x and dx/ds. In a logarithmic panel, that is also x − origin.
func (p *panel) state(s float64) (x, stretch float64) {
	switch {
	case !p.logarithmic:
		return p.nearX + s, 1
	case s > -0.5:
		move := p.nearOffset * math.Expm1(s)
		return p.nearX + move, p.nearOffset + move
	}
	stretch = p.nearOffset * math.Exp(s)
	return p.origin + stretch, stretch
}

// variable is the inverse of state.
func (p *panel) variable(x float64) float64 {
	switch ratio := (x - p.origin) / p.nearOffset; {
	case !p.logarithmic:
		return x - p.nearX
	case ratio > 0.5 && math.Abs(p.nearX) < 4*math.Abs(p.nearOffset):
		return math.Log1p((x - p.nearX) / p.nearOffset)
	default:
		return math.Log(ratio)
	}
}

// reach records where the panel ends in y, and how its inverse bends.
func (p *panel) reach() {
	p.farY = p.y.AtEnd(p.far > 0)
	mean := (p.farY - p.nearY) / p.far
	p.bends = [2]float64{mean/p.slope.AtEnd(p.far < 0) - 1, mean/p.slope.AtEnd(p.far > 0) - 1}
}

// guess is Hermite's cubic for the inverse.
func (p *panel) guess(y float64) float64 {
	u := (y - p.nearY) / (p.farY - p.nearY)
	if u += u * (1 - u) * (p.bends[0]*(1-u) - p.bends[1]*u); u >= 0 && u <= 1 {
		return p.far * u
	}
	return p.far * min(max(u, 0), 1)
}

// invert returns the s at which F is y.
func (p *panel) invert(y float64) float64 {
	s := p.guess(y)
	for range 20 {
		step := (p.y.At(s) - y) / p.slope.At(s)
		// Newton's method doubles the digits, so this step is the last that matters.
		if s = min(max(s-step, p.y.Lo), p.y.Hi); math.Abs(step) < 1e-8*math.Abs(p.far) {
			break
		}
	}
	return s
}

// limit returns where y ends if the vol goes on as a power, or 0 if more than the given
// share of the way is left.
func (p *panel) limit(share float64) float64 {
	decay := (p.logSlope.At(p.far) - 1) * math.Copysign(1, p.far)
	if rest := math.Abs(p.slope.At(p.far)) / decay; p.logarithmic && rest > 0 && rest < share*math.Abs(p.farY) {
		return p.farY + math.Copysign(rest, p.farY)
	}
	return 0
}
