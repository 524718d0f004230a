package fdm

import (
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// The parts of an operator.
const (
	mixed = iota
	alongY
	alongZ
)

// operator is the equation with a second factor, by differences on three nodes along each axis.
type operator struct {
	axis *grid.Axis
	// zs has the stencils of the second axis. At its ends they are one-sided, with no diffusion.
	zs           []zStencil
	ys           []yStencil
	nodes        []float64
	coefficients []kernel.Coefficients
	held         [2]bool

	// The factors are those of I − weight·A, for the part A along each axis.
	weight   float64
	yFactors [3][]float64
	zFactors []zFactor
	slopes   []float64
}

type zStencil struct {
	first            int
	slope, bend, own [3]float64
}

// yStencil is on a node and its neighbours. An end that is not held reflects.
type yStencil struct {
	slope, bend [3]float64
	speed       float64
}

// zFactor is a row of L and U, which reach two nodes only at the ends.
type zFactor struct {
	lower, upper [2]float64
	inverse      float64
}

func (o *operator) lay(axis *grid.Axis) {
	o.axis, o.zs, o.coefficients = axis, make([]zStencil, len(axis.Nodes)), make([]kernel.Coefficients, len(axis.Nodes))
	for j, z := range axis.Nodes {
		first, weights := axis.Weights(z, 3)
		if o.zs[j] = (zStencil{first: first, slope: [3]float64(weights[1])}); first == j-1 {
			o.zs[j].bend = [3]float64(weights[2])
		}
	}
}

// assemble takes the equation at time t, midway between two sets of nodes that are dt apart.
func (o *operator) assemble(leg *kernel.Leg, t float64, earlier, later []float64, dt float64) {
	leg.Coefficients(o.coefficients, t, o.axis.Nodes)
	o.held[0], o.held[1] = leg.Absorbs()
	for j, c := range o.coefficients {
		z := &o.zs[j]
		if j == 0 && c.OwnDrift < 0 || j == len(o.zs)-1 && c.OwnDrift > 0 {
			c.OwnDrift = 0 // no path comes back from beyond an end
		}
		for k := range z.own {
			z.own[k] = c.OwnDrift*z.slope[k] + c.OwnDiffusion*z.bend[k]
		}
		z.own[j-z.first] -= c.Rate
	}
	last := len(earlier) - 1
	o.nodes, o.ys = numeric.Resize(o.nodes, last+1), numeric.Resize(o.ys, last+1)
	for i := range o.nodes {
		o.nodes[i] = (earlier[i] + later[i]) / 2
	}
	for i := 1; i < last; i++ {
		a, b := o.nodes[i]-o.nodes[i-1], o.nodes[i+1]-o.nodes[i]
		o.ys[i] = yStencil{[3]float64{-b / (a * (a + b)), (b - a) / (a * b), a / (b * (a + b))},
			[3]float64{2 / (a * (a + b)), -2 / (a * b), 2 / (b * (a + b))}, (earlier[i] - later[i]) / dt}
	}
	o.ys[0], o.ys[last] = yStencil{}, yStencil{}
	if h := o.nodes[1] - o.nodes[0]; !o.held[0] {
		o.ys[0].bend = [3]float64{0, -2 / (h * h), 2 / (h * h)}
	}
	if h := o.nodes[last] - o.nodes[last-1]; !o.held[1] {
		o.ys[last].bend = [3]float64{2 / (h * h), -2 / (h * h), 0}
	}
}

func (o *operator) isHeld(i int) bool { return i == 0 && o.held[0] || i == len(o.ys)-1 && o.held[1] }

// alongY returns the entry of node (i, j) for its neighbour i − 1 + k.
func (o *operator) alongY(i, j, k int) float64 {
	y, c := &o.ys[i], &o.coefficients[j]
	return c.Diffusion*y.bend[k] + (c.Drift+y.speed)*y.slope[k]
}

// apply sets dst to the three parts times the values.
func (o *operator) apply(dst *[3][]float64, values []float64) {
	count, last := len(o.zs), len(o.ys)-1
	for k := range dst {
		dst[k] = numeric.Resize(dst[k], len(values))
	}
	o.slopes = numeric.Resize(o.slopes, count)
	for i := range o.ys {
		y := &o.ys[i]
		below, here, above := values[max(i-1, 0)*count:][:count], values[i*count:][:count], values[min(i+1, last)*count:][:count]
		cross, first, second := dst[mixed][i*count:][:count], dst[alongY][i*count:][:count], dst[alongZ][i*count:][:count]
		for j := range here {
			c := &o.coefficients[j]
			o.slopes[j] = y.slope[0]*below[j] + y.slope[1]*here[j] + y.slope[2]*above[j]
			first[j] = c.Diffusion*(y.bend[0]*below[j]+y.bend[1]*here[j]+y.bend[2]*above[j]) + (c.Drift+y.speed)*o.slopes[j]
		}
		for j := range here {
			z := &o.zs[j]
			v, slopes := (*[3]float64)(here[z.first:]), (*[3]float64)(o.slopes[z.first:])
			second[j] = z.own[0]*v[0] + z.own[1]*v[1] + z.own[2]*v[2]
			if cross[j] = 0; z.first == j-1 {
				cross[j] = o.coefficients[j].Cross * (z.slope[0]*slopes[0] + z.slope[1]*slopes[1] + z.slope[2]*slopes[2])
			}
		}
		if o.isHeld(i) {
			clear(second)
		}
	}
}

func (o *operator) factor(weight float64) {
	o.weight = weight
	count := len(o.zs)
	for k := range o.yFactors {
		o.yFactors[k] = numeric.Resize(o.yFactors[k], count*len(o.ys))
	}
	lower, inverse, upper := o.yFactors[0], o.yFactors[1], o.yFactors[2]
	for i := range o.ys {
		for j := range count {
			at := i*count + j
			lower[at] = -weight * o.alongY(i, j, 0)
			inverse[at] = 1 / (1 - weight*o.alongY(i, j, 1) - lower[at]*upper[max(at-count, 0)])
			upper[at] = -weight * o.alongY(i, j, 2) * inverse[at]
		}
	}
	o.zFactors = numeric.Resize(o.zFactors, count)
	for j, z := range o.zs {
		var row [5]float64 // from column j − 2
		for k, entry := range z.own {
			row[z.first+k-j+2] = -weight * entry
		}
		row[2]++
		for k := max(2-j, 0); k < 2; k++ {
			row[k+1] -= row[k] * o.zFactors[j-2+k].upper[0]
			row[k+2] -= row[k] * o.zFactors[j-2+k].upper[1]
		}
		o.zFactors[j] = zFactor{[2]float64{row[0], row[1]}, [2]float64{row[3] / row[2], row[4] / row[2]}, 1 / row[2]}
	}
}

func (o *operator) solveAlongY(v []float64) {
	count, lower, inverse, upper := len(o.zs), o.yFactors[0][:len(v)], o.yFactors[1][:len(v)], o.yFactors[2][:len(v)]
	for at := range v {
		v[at] = (v[at] - lower[at]*v[max(at-count, 0)]) * inverse[at]
	}
	for at := len(v) - count - 1; at >= 0; at-- {
		v[at] -= upper[at] * v[at+count]
	}
}

func (o *operator) solveAlongZ(values []float64) {
	for i := range o.ys {
		if o.isHeld(i) {
			continue
		}
		v, a, b := values[i*len(o.zs):][:len(o.zFactors)], 0.0, 0.0
		for j := range v {
			f := &o.zFactors[j]
			a, b = b, (v[j]-f.lower[0]*a-f.lower[1]*b)*f.inverse
			v[j] = b
		}
		for j := len(v) - 1; j >= 0; j-- {
			f := &o.zFactors[j]
			a, b = v[j]-f.upper[0]*a-f.upper[1]*b, a
			v[j] = a
		}
	}
}
