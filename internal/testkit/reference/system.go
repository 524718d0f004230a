package reference

import "math"

// system holds the tridiagonal equations
//
//	diagonal[i]·v[i] − down[i]·v[i−1] − up[i]·v[i+1] = right[i]
//
// for a range of nodes, in which the first has no weight down and the last none up.
type system struct {
	down, diagonal, up []float64
	right              []complex128
	// stopped is the policy: the nodes at which an American holder stops. One step leaves it as a guess for the next.
	stopped []bool
	// work counts the nodes of every solve.
	work float64

	solution       []float64
	factors        []float64
	complexFactors []complex128
}

func newSystem(n int) *system {
	return &system{
		down:           make([]float64, n),
		diagonal:       make([]float64, n),
		up:             make([]float64, n),
		right:          make([]complex128, n),
		stopped:        make([]bool, n),
		solution:       make([]float64, n),
		factors:        make([]float64, n),
		complexFactors: make([]complex128, n),
	}
}

// solveReal solves the equations A v = b or, with an obstacle g, the complementarity problem
// min(A v − b, v − g) = 0.
//
// The method is Howard's policy iteration (Bokanowski, Maroso and Zidani 2009), which is exact for an M-matrix and
// assumes nothing about the shape of the exercise region. After the first change of the policy the values can only
// rise, so that nodes are only released, and the iteration ends after at most as many solves as there are nodes.
func (m *system) solveReal(values []complex128, obstacle []float64, first, last int) {
	m.eliminate(obstacle, first, last)
	if obstacle != nil {
		changed := m.release(obstacle, first, last)
		changed = m.stop(obstacle, first, last) || changed
		for changed {
			m.eliminate(obstacle, first, last)
			changed = m.release(obstacle, first, last)
		}
	}
	for i := first; i <= last; i++ {
		values[i] = complex(m.solution[i], 0)
	}
}

// eliminate solves the equations by Thomas's algorithm, with v = obstacle in place of those of the stopped nodes.
func (m *system) eliminate(obstacle []float64, first, last int) {
	factor, value := 0.0, 0.0
	for i := first; i <= last; i++ {
		if m.stopped[i] {
			factor = 0
			value = obstacle[i]
		} else {
			inverse := 1 / (m.diagonal[i] - m.down[i]*factor)
			factor = m.up[i] * inverse
			value = (real(m.right[i]) + m.down[i]*value) * inverse
		}
		m.factors[i] = factor
		m.solution[i] = value
	}
	for i := last - 1; i >= first; i-- {
		value = m.solution[i] + m.factors[i]*value
		m.solution[i] = value
	}
	m.work += float64(last - first + 1)
}

// tie is the relative difference below which stopping and going on are worth the same: a few rounding errors.
const tie = 2e-15

// stop adds to the policy the nodes whose value lies below the obstacle, and reports whether there were any.
func (m *system) stop(obstacle []float64, first, last int) (changed bool) {
	for i := first; i <= last; i++ {
		if obstacle[i]-m.solution[i] > tie*(1+math.Abs(obstacle[i])) {
			m.stopped[i] = true
			changed = true
		}
	}
	return changed
}

// release takes from the policy the nodes at which going on is worth more, and reports whether there were any.
func (m *system) release(obstacle []float64, first, last int) (changed bool) {
	for i := first; i <= last; i++ {
		if !m.stopped[i] {
			continue
		}
		gain := real(m.right[i]) - m.diagonal[i]*obstacle[i]
		if i > first {
			gain += m.down[i] * m.solution[i-1]
		}
		if i < last {
			gain += m.up[i] * m.solution[i+1]
		}
		if gain > tie*m.diagonal[i]*(1+math.Abs(obstacle[i])) {
			m.stopped[i] = false
			changed = true
		}
	}
	return changed
}

// complexWork is the cost of a complex equation, in real ones.
const complexWork = 2

// solveComplex solves the equations by Thomas's algorithm, with an imaginary part added to the diagonal.
func (m *system) solveComplex(values []complex128, diagonalImag []float64, first, last int) {
	var factor, value complex128
	for i := first; i <= last; i++ {
		inverse := 1 / (complex(m.diagonal[i], diagonalImag[i]) - times(m.down[i], factor))
		factor = times(m.up[i], inverse)
		value = (m.right[i] + times(m.down[i], value)) * inverse
		m.complexFactors[i] = factor
		values[i] = value
	}
	for i := last - 1; i >= first; i-- {
		values[i] += m.complexFactors[i] * values[i+1]
	}
	m.work += complexWork * float64(last-first+1)
}
