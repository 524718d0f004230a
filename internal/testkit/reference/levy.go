package reference

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
)

// Levy is the characteristic exponent ψ(u) = log E exp(iu·J) of the jumps J of a unit of time.
// It must be defined for −1 ≤ Im u ≤ 0; at u = −i it gives the drift that compensates the jumps.
type Levy func(u complex128) complex128

// NIG returns the exponent of the normal inverse Gaussian process (Barndorff-Nielsen 1998).
func NIG(alpha, beta, delta float64) Levy {
	return func(u complex128) complex128 {
		shifted := complex(beta, 0) + 1i*u
		root := cmplx.Sqrt(complex(alpha*alpha, 0) - shifted*shifted)
		return times(-delta, root-complex(math.Sqrt(alpha*alpha-beta*beta), 0))
	}
}

// CGMY returns the exponent of the process of Carr, Geman, Madan and Yor (2002), for a y that is neither 0 nor 1.
func CGMY(c, g, m, y float64) Levy {
	factor := c * math.Gamma(-y)
	atZero := complex(math.Pow(m, y)+math.Pow(g, y), 0)
	return func(u complex128) complex128 {
		up := cmplx.Pow(complex(m, 0)-1i*u, complex(y, 0))
		down := cmplx.Pow(complex(g, 0)+1i*u, complex(y, 0))
		return times(factor, up+down-atZero)
	}
}

// VarianceGamma returns the exponent of the process of Madan, Carr and Chang (1998).
func VarianceGamma(sigma, nu, theta float64) Levy {
	return func(u complex128) complex128 {
		return times(-1/nu, cmplx.Log(1-times(theta*nu, 1i*u)+times(sigma*sigma*nu/2, u*u)))
	}
}

// variance returns −ψ″(0) roughly, by a difference.
func (psi Levy) variance() float64 {
	const step = 0.01
	return -2 * real(psi(step)) / (step * step)
}

// checkLevy returns an error unless the steps between events have independent increments.
func (p *Problem) checkLevy() error {
	if !p.dated() && (p.Lower.Level.IsSet() || p.Upper.Level.IsSet()) {
		return errors.New("reference: infinitely many jumps need monitoring dates")
	}
	coefficients := []Func{p.Drift, p.Vol, p.Potential, p.Running}
	readsX := slices.ContainsFunc(coefficients, func(f Func) bool { return f.readsX })
	if readsX || p.PotentialImag.IsSet() || p.Jumps != nil || p.Occupation != nil {
		return errors.New("reference: infinitely many jumps need real coefficients in t alone")
	}
	return nil
}
