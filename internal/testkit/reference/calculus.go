package reference

import (
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// gaussOrder is the number of points of the Gauss-Legendre rule on each panel.
const gaussOrder = 8

var gaussNodes, gaussWeights = gaussRule()

// gaussRule returns the Gauss-Legendre rule on [0, 1].
func gaussRule() (nodes, weights []float64) {
	nodes = make([]float64, gaussOrder)
	weights = make([]float64, gaussOrder)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
}

// quadrature calls add with each point and weight of a composite Gauss-Legendre rule on the interval.
// The rule has the given number of equal panels, which are split further at the breaks.
func quadrature(over Interval, panels int, breaks []float64, add func(x, weight float64)) {
	ends := []float64{over.To}
	for k := range panels {
		ends = append(ends, over.From+(over.To-over.From)*float64(k)/float64(panels))
	}
	for _, x := range breaks {
		if over.From < x && x < over.To {
			ends = append(ends, x)
		}
	}
	slices.Sort(ends)
	for k := 1; k < len(ends); k++ {
		width := ends[k] - ends[k-1]
		for j, node := range gaussNodes {
			add(ends[k-1]+width*node, width*gaussWeights[j])
		}
	}
}

// timePanels is enough panels to integrate a coefficient with a few oscillations to rounding error.
const timePanels = 8

// timeIntegral returns the integral over time of a function that does not read x.
func timeIntegral(f Func, over Interval) float64 {
	sum := 0.0
	quadrature(over, timePanels, f.tBreaks, func(t, weight float64) {
		sum += weight * f.At(t, 0)
	})
	return sum
}

// bisections narrow an interval to the rounding error of its ends.
const bisections = 56

// bisect returns the point between a and b at which the condition changes.
func bisect(condition func(float64) bool, a, b float64) float64 {
	atA := condition(a)
	for range bisections {
		middle := (a + b) / 2
		if condition(middle) == atA {
			a = middle
		} else {
			b = middle
		}
	}
	return b
}

// switches returns one point at which the condition changes between each pair of
// neighbouring samples on which it differs.
func switches(condition func(float64) bool, samples []float64) []float64 {
	var points []float64
	previous := condition(samples[0])
	for i := 1; i < len(samples); i++ {
		current := condition(samples[i])
		if current != previous {
			points = append(points, bisect(condition, samples[i-1], samples[i]))
		}
		previous = current
	}
	return points
}

// lagrangeBasis returns, at x, the polynomial that is 1 at nodes[j] and 0 at the other nodes.
func lagrangeBasis(nodes []float64, j int, x float64) float64 {
	product := 1.0
	for k, node := range nodes {
		if k != j {
			product *= (x - node) / (nodes[j] - node)
		}
	}
	return product
}

// lagrange returns, at x, the polynomial that takes the given values at the nodes.
func lagrange(nodes []float64, values []complex128, x float64) complex128 {
	var sum complex128
	for j, value := range values {
		sum += times(lagrangeBasis(nodes, j, x), value)
	}
	return sum
}

// times multiplies a complex number by a real one.
func times(factor float64, z complex128) complex128 {
	return complex(factor*real(z), factor*imag(z))
}
