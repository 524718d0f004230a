package reference

import "math"

// Jumps is a compound Poisson process of jumps J in the logarithm of the price: a [Merton] or a [Kou].
type Jumps interface {
	// rate returns the expected number of jumps in a unit of time.
	rate() float64
	// meanFactor returns E e^J.
	meanFactor() float64
	// meanSquare returns E J².
	meanSquare() float64
	// convolution returns the expectation over one jump on the grid of the given level.
	convolution(nodes []float64, level int) convolution
}

// convolution takes the expectation over one jump. It has order 2, since it takes the
// value as linear in x between the nodes. Beyond the grid, the value is taken as constant.
type convolution interface {
	// apply sets result[i] to E v(x_i·e^J), given v at the nodes x_i.
	apply(result, values []complex128)
}

// Kou's jumps are upward with the chance Up, and exponentially distributed on each side (Kou 2002).
type Kou struct{ Rate, Up, UpMean, DownMean float64 }

func (k Kou) rate() float64 {
	return k.Rate
}

func (k Kou) meanFactor() float64 {
	return k.Up/(1-k.UpMean) + (1-k.Up)/(1+k.DownMean)
}

func (k Kou) meanSquare() float64 {
	return 2*k.Up*k.UpMean*k.UpMean + 2*(1-k.Up)*k.DownMean*k.DownMean
}

// kouConvolution uses the lack of memory of the exponential law: a jump that passes the next node goes on from
// there like a new one. So each side is one recursion along the grid (Toivanen 2008).
type kouConvolution struct {
	up               float64
	upward, downward []cellWeights
}

// cellWeights give the expectation at a node from the values at the node and at its neighbour,
// and from the expectation at the neighbour.
type cellWeights struct{ own, neighbour, passed float64 }

func (k Kou) convolution(nodes []float64, _ int) convolution {
	n := len(nodes)
	c := &kouConvolution{up: k.Up, upward: make([]cellWeights, n), downward: make([]cellWeights, n)}
	for i, x := range nodes {
		c.upward[i] = cellWeights{own: 1}
		c.downward[i] = cellWeights{own: 1}
		if x > 0 && i < n-1 {
			c.upward[i] = exponentialCell(k.UpMean, math.Log(nodes[i+1]/x))
		}
		if i > 0 {
			c.downward[i] = exponentialCell(-k.DownMean, math.Log(nodes[i-1]/x))
		}
	}
	return c
}

// exponentialCell returns the weights for an exponential jump and a cell in log x. The mean of the jump
// and the length of the cell are both negative for a jump downward.
func exponentialCell(mean, length float64) cellWeights {
	within := -math.Expm1(-length / mean)                    // the chance of landing in the cell
	factor := -math.Expm1(length*(mean-1)/mean) / (1 - mean) // E[e^J; it lands in the cell]
	neighbour := (factor - within) / math.Expm1(length)
	return cellWeights{own: within - neighbour, neighbour: neighbour, passed: 1 - within}
}

func (c *kouConvolution) apply(result, values []complex128) {
	var mean, neighbour complex128
	for i, value := range values {
		w := c.downward[i]
		mean = times(w.own, value) + times(w.neighbour, neighbour) + times(w.passed, mean)
		neighbour = value
		result[i] = times(1-c.up, mean)
	}
	for i := len(values) - 1; i >= 0; i-- {
		w := c.upward[i]
		mean = times(w.own, values[i]) + times(w.neighbour, neighbour) + times(w.passed, mean)
		neighbour = values[i]
		result[i] += times(c.up, mean)
	}
}
