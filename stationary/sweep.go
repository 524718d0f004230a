package stationary

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sort"
	"sync"

	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// relation is all that lies beyond a point, as seen from there: v′ = z − y·v or, if it is inverted, y·v′ = z − v.
// The part of a random start beyond the point is worth weight·v + sum.
type relation struct {
	inverted    bool
	y, z        complex128
	weight, sum complex128
}

func (r relation) flipped() relation {
	r.inverted, r.y, r.z = !r.inverted, 1/r.y, r.z/r.y
	return r
}

// suited returns the form in which nothing cancels or has a pole, under a drift P.
func (r relation) suited(p float64) relation {
	a, large := cmplx.Abs(r.y), 1+math.Abs(p)
	if r.inverted {
		a = 1 / a
	}
	if p > 0 {
		large = p / 2
	}
	if r.inverted && a < large/1.5 || !r.inverted && a > large && a > 1e-100 {
		return r.flipped()
	}
	return r
}

const (
	stages   = 7
	maxSteps = 40_000
	// maxGrowth is the most factors of e by which a step may let anything grow. An implicit one would damp more.
	maxGrowth = 4
)

func errTooFine() error {
	return fault.Unsupported("it would need more than %d steps; bound the process on both sides", maxSteps)
}

// stepCost is about the nanoseconds for one step of a sweep.
const stepCost = 1e4

// sweep carries a relation from u to the start, and returns the number of steps too.
// Between two stops it takes at least the given number, so that no two levels share a step.
func (s *side) sweep(ctx context.Context, r relation, u, tol float64, fewest int) (relation, int, error) {
	h, steps := 0.5, 0
	s.blur = tol / 10 * float64(fewest%2)
	for next := sort.SearchFloat64s(s.stops, u) - 1; next >= 0; next-- {
		longest := max(min(u-s.stops[next], 6)/float64(fewest), 1e-13*u)
		for stop := s.stops[next]; u > stop; steps++ {
			if err := cmp.Or(s.faults.Err(), cost.Charge(ctx, stepCost)); err != nil || steps > maxSteps {
				return r, steps, cmp.Or(err, errTooFine())
			}
			end := u - min(h, longest)
			if end < stop+(u-end)/10 {
				end = stop
			}
			x, _ := s.place(end)
			found, excess := s.try(r, u, end, tol+s.noise(u)+min(4e-16*math.Abs(x/(x-s.behind)), 1e-3))
			if next := (u - end) * min(max(0.8*math.Pow(excess, -0.1), 0.2), 4); next > h || excess > 1e-3 {
				h = next // unless the step was only cut short
			}
			if excess > 1 && u-end > 1e-14*u && u > 1e-200 {
				continue
			}
			switch size := cmplx.Abs(found.y) + cmplx.Abs(found.z); {
			case size > 1e300:
				return r, steps, errInfinite(lingers)
			case math.IsInf(excess, 1) || math.IsNaN(size):
				return r, steps, fault.Unsupported("its steps break down, perhaps at a singular point that it has not found")
			case s.grows && found.inverted && real(found.y) >= 0 && real(r.y) < 0 && s.PotentialImag.IsZero() && r.inverted:
				return r, steps, errInfinite(outgrows)
			}
			r, u, h = found, end, max(h, 2e-14*u)
		}
	}
	return r, steps, nil
}

// try takes one step and two of half the length. It returns the result of those, and their difference over what is allowed.
func (s *side) try(r relation, from, to, tol float64) (found relation, excess float64) {
	middle := (from + to) / 2
	whole, sizes, ok := s.step(r, from, to)
	if ok {
		found, _, ok = s.step(r, from, middle)
	}
	if ok {
		found, _, ok = s.step(found, middle, to)
	}
	if !ok {
		return r, math.Inf(1)
	}
	if whole.inverted != found.inverted {
		whole = whole.flipped()
	}
	for i, pair := range [4][2]complex128{{whole.y, found.y}, {whole.z, found.z}, {whole.weight, found.weight}, {whole.sum, found.sum}} {
		allowed := tol
		if x, stretch := s.place(from); i%2 == 1 && s.singular() && s.Running.ReadsX() {
			allowed += min(4e-16*math.Abs(x)/stretch, 0.1) // the reward sees only the rounded x
		}
		if gap := cmplx.Abs(pair[0] - pair[1]); gap > 1e-295 {
			excess = max(excess, gap/(allowed*max(cmplx.Abs(pair[1]), sizes[i])))
		}
	}
	if s.grows && found.inverted != r.inverted && r.inverted && real(found.y) > 0 && real(r.y) < 0 && s.PotentialImag.IsZero() {
		return r, math.Inf(1) // it may have passed a pole
	}
	return found, excess
}

var radau = sync.OnceValues(func() (numeric.Rule, [][]float64) {
	rule := numeric.Radau(stages)
	return rule, numeric.Differentiation(append([]float64{0}, rule.Nodes...))
})

type vector [stages]complex128

// step goes inward by Radau IIA collocation. With ′ now inward, the two forms obey
//
//	y′ = Q + P·y − y²,    z′ = F + (P − y)·z;
//	y′ = 1 − P·y − Q·y²,  z′ = y·(F − Q·z).
//
// sizes are what each part is to be judged against where it passes through 0.
func (s *side) step(r relation, from, to float64) (_ relation, sizes [4]float64, ok bool) {
	rule, _ := radau()
	h := from - to
	var at [stages]local
	// The last point may lie on a jump, and must take this side of it.
	inset := 1e-14 * (h + to)
	if _, stops := slices.BinarySearch(s.stops, to); stops && to > 0 || s.dynamics.Geometric {
		inset += 1e-14
	}
	for i, share := range rule.Nodes {
		at[i] = s.at(max(from-share*h, to+min(inset+8*s.noise(to), h/1e3)), &s.faults)
	}
	r = r.suited(at[stages/2].p)
	var y, z, source, rate vector
	for i := range y {
		y[i] = r.y
	}
	for round, settled := 0, false; !settled; round++ {
		for i, l := range at {
			constant, linear, square := l.q, complex(l.p, 0), complex(-1, 0)
			if r.inverted {
				constant, linear, square = 1, -linear, -l.q
			}
			source[i], rate[i] = constant-square*y[i]*y[i], linear+2*square*y[i]
		}
		next, stable := collocate(r.y, h, &source, &rate)
		change, size := 0.0, 0.0
		for i := range y {
			change, size = max(change, norm(next[i]-y[i])), max(size, norm(next[i]))
		}
		// Newton's method doubles the digits, so a change this small is the last that matters.
		if y, settled = next, change <= 1e-9*size; !stable && settled || round > 12 {
			return r, sizes, false
		}
	}
	for i, l := range at {
		if source[i], rate[i] = complex(l.f, 0), complex(l.p, 0)-y[i]; r.inverted {
			source[i], rate[i] = source[i]*y[i], -l.q*y[i]
		}
	}
	if z, ok = collocate(r.z, h, &source, &rate); s.law != nil {
		for i, l := range at {
			if source[i], rate[i] = complex(l.density, 0), -y[i]; r.inverted {
				rate[i] = -1 / y[i]
			}
		}
		weights, _ := collocate(r.weight, h, &source, &rate)
		for i, weight := range weights {
			if r.inverted {
				weight /= y[i]
			}
			r.sum += complex(h*rule.Weights[i], 0) * weight * z[i]
			sizes[3] += h * rule.Weights[i] * norm(weight*z[i])
		}
		r.weight, sizes[2] = weights[stages-1], 1e-3
	}
	sizes[0], sizes[1] = crossing(r.y, &y), crossing(r.z, &z)
	r.y, r.z = y[stages-1], z[stages-1]
	return r, sizes, ok
}

func norm(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// crossing returns about the size of the values in a step that is too short to lose many digits by it.
func crossing(first complex128, values *vector) (size float64) {
	return min(norm(first), norm(values[stages/2])) / 10
}

// collocate solves y′ = source + rate·y over a step. It reports false if the step is too long for the growth.
func collocate(first complex128, h float64, source, rate *vector) (y vector, stable bool) {
	_, derivative := radau()
	var m [stages]vector
	silent, stable := first == 0, true
	for i := range m {
		for j := range m {
			m[i][j] = complex(derivative[i+1][j+1], 0)
		}
		m[i][i] -= complex(h, 0) * rate[i]
		y[i] = complex(h, 0)*source[i] - complex(derivative[i+1][0], 0)*first
		silent, stable = silent && source[i] == 0, stable && h*real(rate[i]) <= maxGrowth
	}
	if silent {
		return vector{}, true
	}
	for k := range m {
		pivot := k
		for i := k + 1; i < stages; i++ {
			if norm(m[i][k]) > norm(m[pivot][k]) {
				pivot = i
			}
		}
		m[k], m[pivot], y[k], y[pivot] = m[pivot], m[k], y[pivot], y[k]
		m[k][k] = 1 / m[k][k]
		for i := k + 1; i < stages; i++ {
			factor := m[i][k] * m[k][k]
			for j := k + 1; j < stages; j++ {
				m[i][j] -= factor * m[k][j]
			}
			y[i] -= factor * y[k]
		}
	}
	for k := stages - 1; k >= 0; k-- {
		for j := k + 1; j < stages; j++ {
			y[k] -= m[k][j] * y[j]
		}
		y[k] *= m[k][k]
	}
	return y, stable
}
