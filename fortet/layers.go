package fortet

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// sums is the memory for integrating over the layers. Its vectors have an entry for each rate.
type sums struct {
	basis, layer            []float64
	densities, means, terms []float64
	hermite                 simd.Matrix // a row for each degree
	open                    simd.Matrix // for the panel being solved: a row for each wall and node in u, laid out as all of hermite
	recurrence              [][2]float64
}

func newSums(nodes, rates int) (s sums) {
	lanes := simd.Pad(rates)
	s.basis, s.layer, s.densities, s.means, s.terms = make([]float64, nodes), make([]float64, lanes), make([]float64, lanes), make([]float64, lanes), make([]float64, lanes)
	s.hermite.Reset(rates, lanes)
	for k := 0.0; k < float64(rates); k++ {
		s.recurrence = append(s.recurrence, [2]float64{1 / math.Sqrt(k), math.Sqrt((k - 1) / k)})
	}
	return s
}

// subtractLayers subtracts from values[i] the potential, at (T − u², rates[i], y), of
// the panels already solved. For the one being solved it writes rows of coefficients.
//
// With u′ = u·cos θ both the kernel's singularity at θ = 0 and the layer's at u′ = 0
// disappear. grading is how often the quadrature is halved toward θ = 0.
func (c *collocation) subtractLayers(values, rows []float64, u, y float64, rates []float64, grading int) {
	nodes, degrees, graded := len(c.basis), len(c.scores), numeric.Toward(0, 0.5, 0.5, grading)
	c.open.Reset(len(c.walls)*nodes, len(c.hermite.Data))
	for panel := 0; panel+1 < len(c.edges) && panel <= len(c.layers); panel++ {
		lo, hi := c.edges[panel], c.edges[panel+1]
		nearest := 0.0
		if panel < len(c.layers) {
			nearest = math.Acos(min(hi/u, 1))
		}
		angles, rule := numeric.Edges(nearest, math.Acos(lo/u), graded), c.gauss
		if 3*hi < u {
			rule = numeric.Gauss(nodes + 1) // the kernel hardly changes across so distant a panel
		}
		for k := 1; k < len(angles); k++ {
			width := angles[k] - angles[k-1]
			for g, node := range rule.Nodes {
				sin, cos := math.Sincos(angles[k-1] + node*width)
				numeric.Cardinals(c.basis, c.radau.Nodes, c.radau.Bary, (u*cos-lo)/(hi-lo))
				later, step := max(c.end-u*u*cos*cos, 0), c.law(u*u*sin*sin)
				for side, w := range c.walls {
					if c.weigh(&step, rates, w.at(later)-y, later, 2*u*sin*width*rule.Weights[g]) {
						c.addPoint(values[:len(rates)], panel, side)
					}
				}
			}
		}
	}
	for i := 0; i < len(rates) && rows != nil; i++ {
		for unknown := range len(c.walls) * nodes * degrees {
			rows[i*len(c.walls)*nodes*degrees+unknown] = c.open.Row(unknown / degrees)[unknown%degrees*c.hermite.Stride+i]
		}
	}
}

// addPoint adds what has just been weighed.
func (c *collocation) addPoint(values []float64, panel, side int) {
	first := side * len(c.basis)
	if panel == len(c.layers) {
		c.open.From(first, 0).AddProduct(simd.Matrix{Data: c.basis, Stride: 1}, c.hermite, len(c.basis), 1, c.open.Stride)
		return
	}
	clear(c.layer)
	clear(c.terms)
	c.layers[panel].From(first, 0).Combine(c.layer, c.basis)
	c.hermite.Combine(c.terms, c.layer[:len(c.scores)])
	for i, term := range c.terms[:len(values)] {
		values[i] -= term
		c.mass += math.Abs(term)
	}
}

// weigh finds, for a step from each rate in which y moves by the given amount, the weighted density times the
// means of the normalised Hermite polynomials in the standardised rate at its end. It reports false if all are 0.
func (c *collocation) weigh(step *law, rates []float64, move, later, weight float64) bool {
	precision, highest := 1/step.yVar, math.Inf(-1)
	slope, centre, sharpness := step.covariance*precision, c.meanRate(later), 1/c.rateSpread
	shift, shiftSlope := step.shift(0), step.step.Duration/step.vol
	for i, r := range rates {
		gap := move - shift - shiftSlope*r
		c.densities[i], c.means[i] = step.logBond(r)-gap*gap*precision/2, (step.rateMean(r)+slope*gap-centre)*sharpness
		highest = max(highest, c.densities[i])
	}
	if highest < -746 {
		return false
	}
	if len(rates) > 1 {
		clear(c.densities[len(rates):])
		simd.Exp(c.densities)
	} else {
		c.densities[0] = math.Exp(c.densities[0])
	}
	weight *= math.Sqrt(precision / (2 * math.Pi))
	shrink := 1 - (step.step.RateVar-slope*step.covariance)*sharpness*sharpness
	table, stride := c.hermite.Data, c.hermite.Stride
	for i, mean := range c.means[:len(rates)] {
		here, before := weight*c.densities[i], 0.0
		table[i] = here
		for k, factors := range c.recurrence[1:] {
			here, before = mean*factors[0]*here-shrink*factors[1]*before, here
			table[(k+1)*stride+i] = here
		}
	}
	return true
}
