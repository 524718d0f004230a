package freeboundary

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// complementarity is the linear complementarity problem of one step,
//
//	min(diagonal·v[j] − below·v[j−1] − above·v[j+1] − right, v[j] − obstacle) = 0 at each node j,
//
// whose matrix is monotone. An obstacle of −∞ makes a row a plain equation.
type complementarity struct {
	below, diagonal, above, right, obstacle []float64
	// stops marks the nodes at which v is the obstacle. One step's are the first guess of the next.
	stops []bool

	// downward is the direction of the sweep that ended the latest solve.
	downward bool
	// After elimination, v[j] is offset[j] + carry[j] times the next v in the direction of the sweep.
	offset, carry []float64
}

const (
	// rounding is the relative gain for which the holder does not change a choice.
	rounding = 1e-14
	// underflow is the size below which a value is 0, since subnormal numbers are slow.
	underflow = 1e-300
	// maxSweeps is far beyond need: one sweep settles all the free boundaries that face the same way.
	maxSweeps = 200
)

func (c *complementarity) reset(nodes int) {
	for _, row := range []*[]float64{&c.below, &c.diagonal, &c.above, &c.right, &c.obstacle, &c.offset, &c.carry} {
		*row = numeric.Resize(*row, nodes)
	}
	c.stops = numeric.Resize(c.stops, nodes)
	clear(c.stops)
}

// hold replaces row j by v[j] = value.
func (c *complementarity) hold(j int, value float64) {
	c.below[j], c.diagonal[j], c.above[j] = 0, 1, 0
	c.right[j] = value
	c.obstacle[j] = math.Inf(-1)
}

// solve is policy iteration (Howard 1960), with the policy improved during each elimination. A free
// boundary can therefore cross any number of nodes in one sweep, as in Brennan and Schwartz (1977).
// Each iterate is the value of a policy, so they rise to the solution.
func (c *complementarity) solve(v []float64) error {
	copy(v, c.obstacle)
	for range maxSweeps {
		c.sweep(v)
		if c.solvedBy(v) {
			return nil
		}
		c.downward = !c.downward
	}
	return fault.Unsupported("the holder's choice does not settle; raise n")
}

// sweep replaces a lower bound on the solution by a better one.
func (c *complementarity) sweep(v []float64) {
	first, last, stride := 0, len(v)-1, 1
	behind, ahead := c.below, c.above
	if c.downward {
		first, last, stride = last, first, -1
		behind, ahead = ahead, behind
	}

	// Eliminate, and let the holder wait wherever that now pays.
	var offset, carry float64
	for j := first; j != last+stride; j += stride {
		pivot := 1 / (c.diagonal[j] - behind[j]*carry)
		offset = flush((c.right[j] + behind[j]*offset) * pivot)
		carry = ahead[j] * pivot
		if c.stops[j] {
			waiting := offset
			if j != last {
				waiting += carry * v[j+stride]
			}
			obstacle := c.obstacle[j]
			if math.IsInf(obstacle, -1) || waiting > obstacle {
				c.stops[j] = false
			} else {
				offset, carry = obstacle, 0
			}
		}
		c.offset[j], c.carry[j] = offset, carry
	}

	// Substitute, and let the holder stop wherever that pays.
	value := 0.0
	for j := last; j != first-stride; j -= stride {
		value = flush(c.offset[j] + c.carry[j]*value)
		if value < c.obstacle[j] {
			value = c.obstacle[j]
			c.stops[j] = true
		}
		v[j] = value
	}
}

func flush(value float64) float64 {
	if math.Abs(value) < underflow {
		return 0
	}
	return value
}

// residual returns what waiting at node j would add to its row. At the solution it is nowhere positive.
func (c *complementarity) residual(v []float64, j int) float64 {
	return c.right[j] + c.below[j]*v[max(j-1, 0)] + c.above[j]*v[min(j+1, len(v)-1)] - c.diagonal[j]*v[j]
}

// solvedBy reports whether waiting pays at no node, beyond rounding. Only at or beside a node where
// the holder stops can it.
func (c *complementarity) solvedBy(v []float64) bool {
	last := len(v) - 1
	for j := range v {
		if !c.stops[j] && !c.stops[max(j-1, 0)] && !c.stops[min(j+1, last)] {
			continue
		}
		size := max(math.Abs(v[max(j-1, 0)]), math.Abs(v[j]), math.Abs(v[min(j+1, last)]))
		if c.residual(v, j) > c.diagonal[j]*(rounding*size+10*underflow) {
			return false
		}
	}
	return true
}
