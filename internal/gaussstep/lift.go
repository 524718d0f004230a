package gaussstep

import (
	"math"

	"github.com/corridor/corridor/kernel"
)

// polynomial is Σ coef[k]·(y − centre)ᵏ.
type polynomial struct {
	centre float64
	coef   [6]float64
}

func (p *polynomial) at(y float64) float64 {
	u, c := y-p.centre, &p.coef
	return c[0] + u*(c[1]+u*(c[2]+u*(c[3]+u*(c[4]+u*c[5]))))
}

// expected returns the mean of p under a normal law.
func (p *polynomial) expected(mean, variance float64) (sum float64) {
	moment, previous := 1.0, 0.0
	for k, c := range p.coef {
		sum += c * moment
		moment, previous = (mean-p.centre)*moment+float64(k)*variance*previous, moment
	}
	return sum
}

func (p *polynomial) add(q polynomial, factor float64) {
	for k, c := range q.coef {
		p.coef[k] += factor * c
	}
}

// lift returns, for the real and the imaginary part, a polynomial whose free evolution
// equals the rebates on the walls at both ends of the step. What is left after it is
// subtracted vanishes on the walls, so the bridge correction keeps its order.
func (s *Stepper) lift(leg *kernel.Leg, t0, t1 float64, move Transition) (lifts [2]polynomial) {
	b, half := leg.Bridge(t0, t1), (t1-t0)/2
	lower0, upper0 := leg.Rebates(t0)
	lower1, upper1 := leg.Rebates(t1)
	sides := [2]wall{
		{start: b.Lower0, end: b.Lower1, early: complex(lower0, 0), late: complex(lower1, 0)},
		{start: b.Upper0, end: b.Upper1, early: complex(upper0, 0), late: complex(upper1, 0)},
	}
	for i := range sides {
		if w, inward := &sides[i], float64(1-2*i); !math.IsInf(w.start, 0) {
			w.early -= s.wallReward(leg, t0, w.start, inward, half)
			w.late += s.wallReward(leg, t1, w.end, inward, half)
			w.early /= s.wallFactor(leg, t0, w.start, half)
			w.late *= s.wallFactor(leg, t1, w.end, half)
			w.mean, w.variance = move.Law(w.start)
		}
	}
	for i, part := range [2]func(complex128) float64{realPart, imagPart} {
		switch {
		case !leg.UpperWall || leg.UpperMirror:
			lifts[i] = liftOne(sides[0], part)
		case !leg.LowerWall || leg.LowerMirror:
			lifts[i] = liftOne(sides[1], part)
		default:
			lifts[i] = liftTwo(sides[0], sides[1], part)
		}
	}
	return lifts
}

func realPart(z complex128) float64 { return real(z) }
func imagPart(z complex128) float64 { return imag(z) }

// wall is one boundary over a step, with the values wanted on it and the law of a
// free step from its start.
type wall struct {
	start, end     float64
	early, late    complex128
	mean, variance float64
}

func liftOne(w wall, part func(complex128) float64) polynomial {
	offset := w.mean - w.end
	return polynomial{w.end, [6]float64{part(w.late), 0, part(w.early-w.late) / (w.variance + offset*offset)}}
}

func liftTwo(lower, upper wall, part func(complex128) float64) polynomial {
	centre, h := (lower.end+upper.end)/2, (upper.end-lower.end)/2
	p := polynomial{centre, [6]float64{part(lower.late+upper.late) / 2, part(upper.late-lower.late) / (2 * h)}}
	// Cubics evolve linearly in time, which suits a narrow corridor. Where the drift
	// across a wall could cancel their curvature, quintics that are flat there take over.
	even := polynomial{centre, [6]float64{-h * h, 0, 1}}
	odd := polynomial{centre, [6]float64{0, -h * h, 0, 1}}
	if slip := max(math.Abs(lower.mean-lower.end), math.Abs(upper.mean-upper.end)); 4*h*slip > lower.variance {
		even = polynomial{centre, [6]float64{h * h * h * h, 0, -2 * h * h, 0, 1}}
		odd = polynomial{centre, [6]float64{0, h * h * h * h, 0, -2 * h * h, 0, 1}}
	}
	row := func(w wall) (a, b, miss float64) {
		return even.expected(w.mean, w.variance), odd.expected(w.mean, w.variance), part(w.early) - p.expected(w.mean, w.variance)
	}
	a1, b1, miss1 := row(lower)
	a2, b2, miss2 := row(upper)
	determinant := a1*b2 - a2*b1
	p.add(even, (miss1*b2-miss2*b1)/determinant)
	p.add(odd, (a1*miss2-a2*miss1)/determinant)
	return p
}
