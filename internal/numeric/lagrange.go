package numeric

import "math"

// MaxStencil is the most nodes that Taylor takes.
const MaxStencil = 40

// Barycentric returns the barycentric weights of distinct nodes.
func Barycentric(nodes []float64) []float64 {
	weights := make([]float64, len(nodes))
	for j, x := range nodes {
		product := 1.0
		for k, y := range nodes {
			if k != j {
				product *= x - y
			}
		}
		weights[j] = 1 / product
	}
	return weights
}

// Cardinals fills dst with the Lagrange basis of the nodes at x.
func Cardinals(dst, nodes, bary []float64, x float64) {
	sum := 0.0
	for j, node := range nodes {
		// Any closer, and the quotient could overflow.
		if math.Abs(x-node) < 1e-250 {
			clear(dst[:len(nodes)])
			dst[j] = 1
			return
		}
		dst[j] = bary[j] / (x - node)
		sum += dst[j]
	}
	scale := 1 / sum
	for j := range nodes {
		dst[j] *= scale
	}
}

// Differentiation returns the matrix that maps values at the nodes to the slopes
// of their interpolant there.
func Differentiation(nodes []float64) [][]float64 {
	bary := Barycentric(nodes)
	matrix := make([][]float64, len(nodes))
	for i := range matrix {
		matrix[i] = make([]float64, len(nodes))
		for j := range nodes {
			if j != i {
				matrix[i][j] = bary[j] / bary[i] / (nodes[i] - nodes[j])
				matrix[i][i] -= matrix[i][j]
			}
		}
	}
	return matrix
}

// Taylor returns the value and first three derivatives at x of the polynomial
// through the points (nodes[i], values[i]).
func Taylor(nodes, values []float64, x float64) (d [4]float64) {
	var table [MaxStencil]float64
	n := copy(table[:], values[:len(nodes)])
	for level := 1; level < n; level++ {
		for i := n - 1; i >= level; i-- {
			table[i] = (table[i] - table[i-1]) / (nodes[i] - nodes[i-level])
		}
	}
	for i := n - 1; i >= 0; i-- {
		gap := x - nodes[i]
		d = [4]float64{d[0]*gap + table[i], d[1]*gap + d[0], d[2]*gap + 2*d[1], d[3]*gap + 3*d[2]}
	}
	return d
}

// Stencil returns the first index of the width points, out of count, that lie
// most evenly around the gap just below index i.
func Stencil(i, width, count int) int { return max(0, min(i-width/2, count-width)) }
