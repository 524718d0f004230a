package occupation

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// term stands for the real part of weight·exp(−rate·tau).
type term struct{ rate, weight complex128 }

// edge is a polynomial in the time that is short of a level, and 0 beyond. With other, that time is spent on the other side.
type edge struct {
	level  float64
	powers []float64
	other  bool
}

// peel writes a weight as edges plus a smooth rest. Each edge faces the nearer end of the range.
func (p product) peel(horizon float64) (edges []edge, rest func(float64) float64, err error) {
	stops := numeric.Edges(0, horizon, p.breaks)
	if len(stops) == 2 {
		return nil, p.weight, nil
	}
	pieces := make([]polynomial, len(stops)-1)
	for i := range pieces {
		if pieces[i] = fitPolynomial(p.weight, stops[i], stops[i+1]); pieces[i].powers == nil {
			return nil, nil, errRough()
		}
	}
	for i, level := range stops[1:len(pieces)] {
		outer, inner, direction := pieces[i], pieces[i+1], -1.0
		e := edge{level: level, other: level > horizon/2}
		if e.other {
			outer, inner, direction, e.level = inner, outer, 1, horizon-level
		}
		e.powers = outer.about(level, direction)
		floats.Sub(e.powers, inner.about(level, direction))
		for k := range e.powers {
			if math.Abs(e.powers[k])*math.Pow(e.level, float64(k)) < 1e-13 {
				e.powers[k] = 0 // a kink has no jump
			}
		}
		if floats.Norm(e.powers, 1) > 0 {
			edges = append(edges, e)
		}
	}
	return edges, pieces[numeric.Above(stops, horizon/2)-1].at, nil
}

func errRough() error {
	return fault.Unsupported("the payoff is too steep or too singular in tau to be written as a sum of exponentials")
}

const mostPowers = 16

// polynomial is in (tau − centre)/radius.
type polynomial struct {
	centre, radius float64
	powers         []float64
}

// fitPolynomial returns that of the least degree that matches f, or one with no powers.
func fitPolynomial(f func(float64) float64, lo, hi float64) polynomial {
	p := polynomial{centre: (lo + hi) / 2, radius: (hi - lo) / 2}
	for count := 1; count <= mostPowers; count++ {
		system, values := mat.NewDense(count, count, nil), mat.NewVecDense(count, nil)
		for i := range count {
			u := math.Cos(math.Pi * (float64(i) + 0.5) / float64(count))
			values.SetVec(i, f(p.centre+u*p.radius))
			for k := range count {
				system.Set(i, k, math.Pow(u, float64(k)))
			}
		}
		_ = values.SolveVec(system, values) // the nodes are distinct
		p.powers = values.RawVector().Data
		if miss, size := compare(f, p.at, lo, hi); miss <= 2e-13*max(size, 1) {
			return p
		}
	}
	return polynomial{}
}

// compare returns the largest difference of two functions strictly between two points, and the size of the first.
func compare(f, g func(float64) float64, lo, hi float64) (miss, size float64) {
	for i := 0.5; i < 200; i++ {
		tau := lo + (hi-lo)*math.Pow(math.Sin(math.Pi*i/400), 2)
		miss, size = max(miss, math.Abs(f(tau)-g(tau))), max(size, math.Abs(f(tau)))
	}
	return miss, size
}

func (p polynomial) at(tau float64) (value float64) {
	for k := len(p.powers) - 1; k >= 0; k-- {
		value = value*(tau-p.centre)/p.radius + p.powers[k]
	}
	return value
}

// about returns the powers of the distance from a point, in a direction.
func (p polynomial) about(tau, direction float64) []float64 {
	powers := make([]float64, mostPowers)
	copy(powers, p.powers)
	for k := range powers {
		for j := len(powers) - 2; j >= k; j-- {
			powers[j] += powers[j+1] * (tau - p.centre) / p.radius
		}
		powers[k] *= math.Pow(direction/p.radius, float64(k))
	}
	return powers
}

// waves fits a smooth weight by one exponential or, by least squares, by a Fourier series of a longer period. It returns how far that is off.
func waves(weight func(float64) float64, horizon, tol float64) (terms []term, miss float64) {
	sum := func(tau float64) (value float64) {
		for _, t := range terms {
			value += real(t.weight * cmplx.Exp(-t.rate*complex(tau, 0)))
		}
		return value
	}
	near, far := weight(horizon/64), weight(horizon/32)
	if rate := math.Log(near/far) * 64 / horizon; near*far > 0 {
		terms = []term{{complex(rate, 0), complex(near*near/far, 0)}}
	}
	miss, _ = compare(weight, sum, 0, horizon)
	for count := 2; count <= 60 && !(miss <= tol); count += 1 + count/8 {
		// A long period needs the fewest terms, but a steep weight would make them large.
		frequency, taus := math.Pi/horizon*min(0.4+float64(count)/40, 0.9), numeric.Even(0, 1, 6*count)
		system, values := mat.NewDense(len(taus)+2*count, 2*count, nil), mat.NewVecDense(len(taus)+2*count, nil)
		for i, u := range taus {
			tau := horizon * math.Pow(math.Sin(math.Pi/2*(0.001+0.998*u)), 2)
			values.SetVec(i, weight(tau))
			for k := range count {
				sin, cos := math.Sincos(float64(k) * frequency * tau)
				system.Set(i, 2*k, cos)
				system.Set(i, 2*k+1, sin)
			}
		}
		for k := range 2 * count {
			system.Set(len(taus)+k, k, tol/100) // which keeps the terms small
		}
		var found mat.VecDense
		_ = found.SolveVec(system, values) // the comparison judges it
		terms = terms[:0]
		for k := range found.Len() / 2 {
			terms = append(terms, term{complex(0, float64(k)*frequency), complex(found.AtVec(2*k), found.AtVec(2*k+1))})
		}
		miss, _ = compare(weight, sum, 0, horizon)
	}
	return terms, miss
}

// periods is how many levels long the period of an edge's series is. A longer one needs more terms, and magnifies their errors less.
const periods = 4

// size bounds the polynomial up to so many levels.
func (e edge) size(levels float64) (size float64) {
	for k, power := range e.powers {
		size += math.Abs(power) * math.Pow(levels*e.level, float64(k))
	}
	return size
}

// term returns one of the trapezoidal rule for Bromwich's integral, whose later periods are damped by exp(−damping) each (Abate and Whitt 1995).
func (e edge) term(j int, damping float64) term {
	period := periods * e.level
	rate, transform := complex(damping, 2*math.Pi*float64(j))/complex(period, 0), complex(0, 0)
	for k := len(e.powers) - 1; k >= 0; k-- {
		transform = (transform*complex(float64(k+1), 0) + complex(e.powers[k], 0)) / rate
	}
	return term{rate, transform * cmplx.Exp(rate*complex(e.level, 0)) * complex(float64(min(j+1, 2))/period, 0)}
}

// filter returns the factors by which so many terms are summed. They are the tail of a window whose transform vanishes
// one level away, where the law of the time is singular.
func filter(count int) []float64 {
	factors, beta := make([]float64, count+1), math.Pi*float64(count)/periods
	for j := count - 1; j >= 0; j-- {
		u := (2*float64(j)+1)/float64(count) - 1
		factors[j] = factors[j+1] + math.Exp(beta*(math.Sqrt(1-u*u)-1))
	}
	floats.Scale(1/factors[0], factors)
	return factors[:count]
}
