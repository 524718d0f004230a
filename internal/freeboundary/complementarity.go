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
		if grown := c.sweep(v); c.solvedBy(v, grown) {
			return nil
		}
		c.downward = !c.downward
	}
	return fault.Unsupported("the holder's choice does not settle; raise n")
}

// sweep replaces a lower bound on the solution by a better one. It reports whether the holder now stops
// at a node where the elimination took the holder to wait.
func (c *complementarity) sweep(v []float64) (grown bool) {
	diagonal, right, obstacles, stops := c.diagonal, c.right, c.obstacle, c.stops
	offsets, carries := c.offset, c.carry
	first, last, stride := 0, len(v)-1, 1
	behind, ahead := c.below, c.above
	if c.downward {
		first, last, stride = last, first, -1
		behind, ahead = ahead, behind
	}

	// Eliminate, and let the holder wait wherever that now pays.
	var offset, carry float64
	for j := first; j != last+stride; j += stride {
		pivot := diagonal[j] - behind[j]*carry
		load := right[j] + behind[j]*offset
		if stops[j] {
			waiting := load
			if j != last {
				waiting += ahead[j] * v[j+stride]
			}
			stops[j] = !(waiting > pivot*obstacles[j]) && !math.IsInf(obstacles[j], -1)
		}
		if stops[j] {
			offset, carry = obstacles[j], 0
		} else {
			offset, carry = flush(load/pivot), ahead[j]/pivot
		}
		offsets[j], carries[j] = offset, carry
	}

	// Substitute, and let the holder stop wherever that pays.
	value := 0.0
	for j := last; j != first-stride; j -= stride {
		value = flush(offsets[j] + carries[j]*value)
		if value < obstacles[j] && !stops[j] {
			stops[j], grown = true, true
		}
		if stops[j] {
			value = obstacles[j]
		}
		v[j] = value
	}
	return grown
}

func flush(value float64) float64 {
	if value < underflow && value > -underflow {
		return 0
	}
	return value
}

// residual returns what waiting at node j would add to its row. At the solution it is nowhere positive.
func (c *complementarity) residual(v []float64, j int) float64 {
	return c.right[j] + c.below[j]*v[max(j-1, 0)] + c.above[j]*v[min(j+1, len(v)-1)] - c.diagonal[j]*v[j]
}

// solvedBy reports whether waiting pays at no node, beyond rounding. A sweep leaves that open only
// beside a free boundary, and, if an exercise interval has grown, within it.
func (c *complementarity) solvedBy(v []float64, grown bool) bool {
	pays := func(j int) bool {
		gain := c.residual(v, j)
		if gain <= 0 {
			return false
		}
		size := math.Abs(v[max(j-1, 0)]) + math.Abs(v[j]) + math.Abs(v[min(j+1, len(v)-1)])
		return gain > c.diagonal[j]*(rounding*size+10*underflow)
	}
	before := c.stops[0]
	for j, stops := range c.stops {
		if stops != before && (pays(j-1) || pays(j)) || stops && grown && pays(j) {
			return false
		}
		before = stops
	}
	return true
}
