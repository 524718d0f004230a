// Package convolve takes the expectation of a piecewise polynomial after a random change, of which it knows only the
// characteristic function.
//
// Fourier's integral for the density is bent into a half plane (Boyarchenko and Levendorskiĭ 2019), where the trapezoidal rule makes
// it a short sum of complex exponentials on each side, however narrow or singular it is. Each exponential is then one sweep of the
// discontinuous Galerkin method over the panels. So the panels need resolve only the solution, and not the density.
package convolve

import (
	"math"
	"math/cmplx"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// Law is that of Shift + Z.
type Law struct {
	Shift float64
	// atom is the chance of a change too small to matter. On side 0 of it, which is down, and on side 1, the
	// density at a distance z is the real part of the sum of weight·exp(−rate·z).
	atom           float64
	rates, weights [2][]complex128
}

// Terms returns the number of exponentials.
func (l *Law) Terms() int { return len(l.rates[0]) + len(l.rates[1]) }

// NewLaw errs by about tol on a function that is smooth over the given length, and grows on each side no faster than at the given rate.
func NewLaw(s process.Spectrum, tol, length float64, steepest [2]float64) (*Law, error) {
	l := &Law{Shift: s.Shift}
	if s.Exponentials != [2]float64{} {
		for side, rate := range [2]float64{s.Down, s.Up} {
			if chance := s.Exponentials[side]; chance > 0 {
				l.rates[side], l.weights[side] = []complex128{complex(rate, 0)}, []complex128{complex(chance*rate, 0)}
			}
		}
		return l, nil
	}
	mean, deviation := moments(s)
	if deviation == 0 {
		l.atom = 1
		return l, nil
	}
	// The contours part at the centre of a law that is much like a normal one, and at the spike of any other.
	centres := []float64{0, mean, farDrift(s)}
	if math.Abs(mean) > 0.7*deviation {
		centres[0], centres[1] = mean, 0
	}
	tilts := [2]float64{min(steepest[0], 0.97*s.Down, 2.5/deviation), min(steepest[1], 0.97*s.Up, 2.5/deviation)}
	for _, angle := range [...]float64{1.5, 1.05, 0.78, 0.45, 0.25, 0.12, 0.05} {
		for i, centre := range centres {
			if i > 0 && (centre == centres[0] || i == 1 && math.Abs(mean) < 0.05*deviation) {
				continue
			}
			c := contour{s, centre, deviation, angle, tol, 1 / (tol * length), tilts}
			if l.Shift = s.Shift + centre; c.fill(l, 0) && c.fill(l, 1) && c.verify(l) {
				return l, nil
			}
		}
	}
	return nil, fault.Unsupported("it cannot invert the characteristic function of a step; jumps of nearly one size are too sharp for it, " +
		"and an Exponent must continue to a u with a large imaginary part")
}

func moments(s process.Spectrum) (mean, deviation float64) {
	// The step grows until the variance shows beside the rounding.
	for u := 1e-3 * min(s.Down, s.Up, 1); u < 1e14; u *= 30 {
		if e := s.Exponent(complex(u, 0)); real(e) < -1e-9 || u > min(s.Down, s.Up)/30 && real(e) < 0 {
			return imag(e) / u, math.Sqrt(-2*real(e)) / u
		}
	}
	return 0, 0
}

// farDrift finds a drift that has been left in the exponent.
func farDrift(s process.Spectrum) float64 {
	const far = 1e40
	if drift := imag(s.Exponent(far)) / far; math.Abs(imag(s.Exponent(2*far))/(2*far)-drift) < 1e-9*math.Abs(drift) {
		return drift
	}
	return 0
}

// contour is a hyperbola for each side, in the middle of a wedge of the given angle from the upright line through its tilt.
// Every exponential falls faster than that, and so does their error.
type contour struct {
	process.Spectrum
	centre, deviation   float64
	angle, tol, fastest float64
	tilts               [2]float64
}

// cumulant returns log E exp(λ·Z) for the change in the direction of a side. The imaginary part of λ is not negative.
func (c *contour) cumulant(side int, lambda complex128) complex128 {
	if side == 0 {
		return cmplx.Conj(c.Exponent(complex(imag(lambda), real(lambda)))) + lambda*complex(c.centre, 0)
	}
	return c.Exponent(complex(imag(lambda), -real(lambda))) - lambda*complex(c.centre, 0)
}

// fill reports false if the moments grow too much within the wedge.
func (c *contour) fill(l *Law, side int) bool {
	tilt := c.tilts[side]
	vertex, base := min(0.85*([2]float64{c.Down, c.Up}[side]-tilt), 2/c.deviation), max(real(c.cumulant(side, complex(tilt, 0))), 0)
	for range 60 {
		if real(c.cumulant(side, complex(tilt+vertex, 0))) < base+2.5 {
			break
		}
		vertex *= 0.7
	}
	size, logTol := vertex/math.Sin(c.angle), math.Log(c.tol)
	sin, cos := math.Sincos(c.angle)
	for s := 0.4; s < 80; s += 0.6 + s/8 {
		cosh := math.Cosh(s)
		growth := real(c.cumulant(side, complex(tilt+size*sin*cosh, size*cos*math.Sinh(s))))
		if !(growth < base+4) {
			return false
		} else if growth < logTol-5 || size*cosh > c.fastest {
			break
		}
	}
	step := math.Pi * c.angle / (1.5 + base - logTol)
	sin, cos = math.Sincos(c.angle / 2)
	l.rates[side], l.weights[side] = l.rates[side][:0], l.weights[side][:0]
	for e, ratio := math.Exp(step/2), math.Exp(step); ; e *= ratio {
		cosh, sinh := size*(e+1/e)/2, size*(e-1/e)/2
		rate := complex(tilt+sin*cosh, cos*sinh)
		cumulant := c.cumulant(side, rate)
		if real(cumulant) < logTol || cosh > c.fastest {
			return true
		} else if !(real(cumulant) < base+6) {
			return false
		}
		l.rates[side], l.weights[side] = append(l.rates[side], rate), append(l.weights[side], complex(step/math.Pi*cos*cosh, -step/math.Pi*sin*sinh)*cmplx.Exp(cumulant))
	}
}

// verify sets the atom, and compares the characteristic function of the sums with the true one.
func (c *contour) verify(l *Law) bool {
	transform := func(u complex128) (sum complex128) {
		for side, rates := range l.rates {
			wave := complex(0, float64(2*side-1)) * u
			for k, rate := range rates {
				sum += l.weights[side][k]*inverse(rate-wave) + cmplx.Conj(l.weights[side][k])*inverse(cmplx.Conj(rate)-wave)
			}
		}
		return sum / 2
	}
	l.atom = 1 - real(transform(0))
	for _, u := range [...]complex128{complex(min(c.Down, c.Up, 0.7/c.deviation), 0), complex(2.3/c.deviation, 0), complex(0, c.tilts[0]), complex(0, -c.tilts[1])} {
		want := cmplx.Exp(c.Exponent(u) - u*complex(0, c.centre))
		if !(cmplx.Abs(transform(u)+complex(l.atom, 0)-want) < (100*c.tol+10*cmplx.Abs(u)/c.fastest+1e-13)*max(1, cmplx.Abs(want))) {
			return false
		}
	}
	return true
}

func inverse(z complex128) complex128 {
	scale := 1 / (real(z)*real(z) + imag(z)*imag(z))
	return complex(real(z)*scale, -imag(z)*scale)
}

// Width returns the size of a panel that can hold what the change makes of a jump, or 0 if that is less than the least.
func Width(s process.Spectrum, least float64) float64 {
	// The characteristic function falls by e³ over the body of the law, and by e²⁰ over its sharpest part.
	width, before, u := math.Inf(1), 0.0, 1e-3
	for ; u*least < 40; u *= 3 {
		fall := -real(s.Exponent(complex(u, 0)))
		for _, mark := range [2][2]float64{{3, 6}, {20, 40}} {
			if fall >= mark[0] && before < mark[0] {
				share := math.Log(fall/mark[0]) / math.Log(fall/max(before, fall/9))
				if width = min(width, mark[1]/(u*math.Pow(3, -share))); mark[0] == 20 {
					return width
				}
			}
		}
		before = max(before, fall)
	}
	return 0
}
