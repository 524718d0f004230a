package freeboundary

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
)

// This file fills an interval with blocks whose widths follow a given function.

// gradeStretch returns the left ends of blocks that fill [0, 1], among which are the required points. Either end
// of the interval may be a cut of the domain.
func gradeStretch(required []float64, cutBelow, cutAbove bool, width func(float64) float64) (ends []float64) {
	coincide := func(a, b float64) bool { return math.Abs(a-b) < 1e-11 }
	fixed := slices.CompactFunc(numeric.Edges(0, 1, required), coincide)
	for i := 1; i < len(fixed); i++ {
		from, to := fixed[i-1], fixed[i]
		switch {
		case cutBelow && i == 1:
			edges := gradeToCut(to, from, width)[1:]
			slices.Reverse(edges)
			ends = append(ends, edges...)
		case cutAbove && i == len(fixed)-1:
			edges := gradeToCut(from, to, width)
			ends = append(ends, edges[:len(edges)-1]...)
		default:
			ends = append(ends, gradeBetween(from, to, width)...)
		}
	}
	return ends
}

// strides is the number in which the width of a block is paced out.
const strides = 8

// pace walks from one point to another, in either direction, and returns where each stride ends. It gives up
// after so many that the mesh will be refused.
func pace(from, to float64, width func(float64) float64) []float64 {
	walk := []float64{from}
	for at := from; at != to && len(walk) < strides*maxBlocks; {
		if stride := max(width(at)/strides, 1e-15); stride < math.Abs(to-at) {
			at += math.Copysign(stride, to-at)
		} else {
			at = to
		}
		walk = append(walk, at)
	}
	return walk
}

// gradeBetween returns the left ends of blocks that fill an interval, each about as wide as asked.
func gradeBetween(from, to float64, width func(float64) float64) []float64 {
	walk := pace(from, to, width)
	taken := len(walk) - 1
	ends := make([]float64, max(1, (taken+strides/2)/strides))
	for k := range ends {
		whole, part := math.Modf(float64(k*taken) / float64(len(ends)))
		i := int(whole)
		ends[k] = walk[i] + part*(walk[i+1]-walk[i])
	}
	return ends
}

// gradeToCut returns the edges of blocks from a point out to a cut, both included. The last block takes what is
// left over, so that the others stay where they are if a finer level moves the cut.
func gradeToCut(from, cut float64, width func(float64) float64) []float64 {
	walk := pace(from, cut, width)
	edges := []float64{from}
	for i := strides; i+strides/2 < len(walk); i += strides {
		edges = append(edges, walk[i])
	}
	return append(edges, cut)
}
