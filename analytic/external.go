package analytic

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// BivariateNormal returns P(X ≤ h, Y ≤ k) for standard normals with correlation rho,
// to an absolute error below 1e-14. It is NaN unless −1 ≤ rho ≤ 1.
func BivariateNormal(h, k, rho float64) float64 {
	switch {
	case !(math.Abs(rho) <= 1) || math.IsNaN(h) || math.IsNaN(k):
		return math.NaN()
	case max(math.Abs(h), math.Abs(k)) > 40 || rho == 1:
		return numeric.CDF(min(h, k))
	case rho < 0:
		return numeric.CDF(h) - BivariateNormal(h, -k, -rho)
	}
	// The derivative in the correlation, cos φ, is the joint density. Near φ = 0 it has
	// a layer as thin as |h − k|.
	lo := math.Acos(rho)
	integral, _ := numeric.Integrate(func(phi float64) float64 {
		sin, cos := math.Sincos(phi)
		return math.Exp(-(h-k)*(h-k)/(2*sin*sin) - h*k/(1+cos))
	}, numeric.Edges(lo, math.Pi/2, numeric.Toward(0, math.Pi/2, 0.4, 22)), 0)
	return numeric.CDF(h)*numeric.CDF(k) + integral/(2*math.Pi)
}

// ExternalBarrier values an option on the market's asset whose one barrier watches
// the trigger asset instead (Kwok, section 1.2).
func (m Market) ExternalBarrier(o Option, trigger corridor.Trigger, b Barriers) (float64, error) {
	watched := Market{trigger.Start, m.Rate, trigger.Dividend, trigger.Vol}
	if err := cmp.Or(m.check(o), watched.validate(o.Maturity), b.validate(), fault.Within("Correlation", trigger.Correlation, -1, 1)); err != nil {
		return 0, err
	}
	if (b.Lower == 0) == (b.Upper == 0) {
		return 0, fault.Invalid("Barriers", "must have exactly one level; solve a Problem with a Trigger for two")
	}
	strip, rho, t := watched.strip(b), trigger.Correlation, o.Maturity
	if b.Upper == 0 {
		strip, rho = strip.mirrored(), -rho
	}
	line, sign, root := strip.Upper, 1.0, math.Sqrt(t)
	if o.Put {
		sign = -1
	}
	if -2*line.Level*min(line.Slope, line.Slope-rho*m.Vol) > 5 && !strip.knocked() {
		// The image's weight would magnify the error of the distribution function.
		p := corridor.Problem{Model: m.model(), Start: m.Spot, Horizon: t, Payoff: o.payoff(), Trigger: &trigger, KnockIn: b.In}
		if p.Upper = boundary.Exponential(b.Upper, b.UpperGrowth); b.Upper == 0 {
			p.Lower, p.Upper = boundary.Exponential(b.Lower, b.LowerGrowth), p.Lower
		}
		return solve(p)
	}
	// chance is that of surviving in the money, when the asset's motion has a drift.
	chance := func(drift float64) float64 {
		money, slope := math.Log(m.Spot/o.Strike)/m.Vol+(m.drift()+drift)*t, line.Slope-rho*drift
		term := func(source float64) float64 {
			return BivariateNormal(sign*(money+rho*source)/root, (line.Level+slope*t-source)/root, -sign*rho)
		}
		return term(0) - math.Exp(-2*line.Level*slope)*term(2*line.Level)
	}
	value := 0.0
	if !strip.knocked() {
		value = sign * (m.Spot*math.Exp(-m.Dividend*t)*chance(m.Vol) - o.Strike*math.Exp(-m.Rate*t)*chance(0))
	}
	if b.In {
		plain, _ := m.knockOut(o, Barriers{})
		value = plain - value
	}
	return finite(value)
}

// HalfSpace is any number of correlated Brownian motions with unit variance, killed
// when the last one reaches zero. For assets, a coordinate is log(price)/vol, and the
// last is log(price/barrier)/vol.
type HalfSpace struct {
	Drift       []float64
	Correlation mat.Symmetric
}

// Green returns the density of going from x to y in time t without being killed,
// by the method of images. It does not discount.
func (h HalfSpace) Green(t float64, x, y []float64) (float64, error) {
	n := len(h.Drift)
	if n == 0 || h.Correlation == nil || h.Correlation.SymmetricDim() != n || len(x) != n || len(y) != n {
		return 0, fault.Invalid("HalfSpace", "needs Drift, Correlation, x and y of one size, at least 1")
	}
	offset := mat.NewVecDense(n, nil)
	for i := range n {
		if offset.SetVec(i, y[i]-x[i]-h.Drift[i]*t); h.Correlation.At(i, i) != 1 {
			return 0, fault.Invalid("Correlation", "has %g on its diagonal; it must be 1", h.Correlation.At(i, i))
		}
	}
	if err := fault.Positive("t", t); err != nil {
		return 0, err
	}
	var factor mat.Cholesky
	var whitened mat.VecDense
	if !factor.Factorize(h.Correlation) || factor.SolveVecTo(&whitened, offset) != nil {
		return 0, fault.Invalid("Correlation", "is not positive definite")
	}
	free := math.Exp(-(mat.Dot(offset, &whitened)/t + factor.LogDet() + float64(n)*math.Log(2*math.Pi*t)) / 2)
	// The image over the free density is the crossing chance of the last coordinate's bridge.
	return finite(-free * math.Expm1(-2*max(x[n-1]*y[n-1], 0)/t))
}
