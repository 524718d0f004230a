package freeboundary

import (
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// finerData is how many knots of the data a cell must hold, on average, for samples to miss their features.
const finerData = 3

// Load implements [kernel.Loader]. A node takes the mean of the data on its two sides, weighted by the
// cells there, so a jump costs no order. Where the data may be sharper than the cells, each node also
// takes its share of what the straight line between the samples misses.
func (s *stepper) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	if err := s.divide(leg, data); err != nil {
		return err
	}
	span := leg.Span(leg.T1)
	span.Breaks = leg.Levels(leg.T1)
	if err := s.Fit(&to.Slice, span); err != nil {
		return err
	}
	to.Allocate(s.eq)
	clear(to.Re)
	for block := range s.cells {
		first := block * s.division
		nodes := to.Nodes[first : first+s.division+1]
		if !(nodes[s.division] > nodes[0]) {
			continue // two levels meet at the end of the leg
		}
		knots := numeric.Above(data.Knots, nodes[s.division]) - numeric.Above(data.Knots, nodes[0])
		// The share grows smoothly, since a sudden choice could differ from one level to the next.
		sharpness := min(float64(knots)/float64(s.division)-finerData, 1)
		if data.Inner == nil {
			sharpness = 1
		}
		s.addBlock(to.Re[first:], nodes, data, sharpness)
	}
	for j, weight := range to.Weights {
		if weight > 0 {
			to.Re[j] /= weight
		} else {
			to.Re[j], _ = data.At(to.Nodes[j])
		}
	}
	s.beginLeg(to, leg)
	return nil
}

// addBlock adds to loads the integrals of the data against the hat functions of one block's nodes. The
// sharpness is the share of the trapezoidal rule's error that is made good.
func (s *stepper) addBlock(loads, nodes []float64, data *kernel.Data, sharpness float64) {
	last := len(nodes) - 1
	width := (nodes[last] - nodes[0]) / float64(last)
	s.samples = numeric.Resize(s.samples, len(nodes))
	for j, y := range nodes {
		// The ends are sampled from within, since a break may lie on them.
		y = min(max(y, nodes[0]+inset*width), nodes[last]-inset*width)
		s.samples[j], _ = data.At(y)
	}
	for j := range last {
		loads[j] += width / 2 * s.samples[j]
		loads[j+1] += width / 2 * s.samples[j+1]
	}
	if sharpness <= 0 {
		return
	}
	const order = 2 // of the Gauss rule in each cell
	data.Quadrature(nodes, order, func(y, weight, value, _ float64) {
		j := min(int((y-nodes[0])/width), last-1)
		share := (y - nodes[j]) / width
		missed := sharpness * (value - (1-share)*s.samples[j] - share*s.samples[j+1])
		loads[j] += weight * missed * (1 - share)
		loads[j+1] += weight * missed * share
	})
}

// inset is the share of a cell by which a sample keeps clear of a break, whose place is rounded.
const inset = 1e-6
