package fourier

import (
	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// block takes what one shifted panel holds to one of the panels themselves.
type block struct {
	to, from int
	simd.Matrix
}

// passes reports a panel inside a gate that lies on two edges.
func (s *stepper) passes(panel int, gate grid.Gate) bool {
	middle := (s.edges[panel] + s.edges[panel+1]) / 2
	return middle > gate.Lo && middle < gate.Hi
}

// passGate is project for the solution of the latest step, within a run.
func (s *stepper) passGate(data *kernel.Data) {
	s.sums = numeric.Resize(s.sums, simd.Pad(s.order))
	for _, b := range s.blocks(data.Gate) {
		clear(s.sums)
		b.Combine(s.sums, s.result[b.from*s.order:][:s.order])
		floats.Add(s.data[b.to*s.order:][:s.order], s.sums[:s.order])
	}
	for i := range len(s.edges) - 1 {
		if !s.passes(i, data.Gate) {
			s.data[i*s.order], _ = data.At((s.edges[i] + s.edges[i+1]) / 2)
		}
	}
}

// blocks returns those of the latest stride. The shifted panels leave a sliver at a cut, which takes the value at their end.
func (s *stepper) blocks(gate grid.Gate) []block {
	st, last := s.latest, len(s.edges)-2
	if len(st.blocks) > 0 {
		return st.blocks
	}
	var sources, targets simd.Matrix
	var basis [numeric.MaxStencil]float64
	for to := range last + 1 {
		lo, hi := s.edges[to], s.edges[to+1]
		for piece := -1; piece <= last+1 && s.passes(to, gate); piece++ {
			from := min(max(piece, 0), last)
			start, end := s.edges[from]-st.law.Shift, s.edges[from+1]-st.law.Shift
			first, stop := max(lo, start), min(hi, end)
			if piece < 0 {
				first, stop = lo, min(hi, start)
			} else if piece > last {
				first, stop = max(lo, end), hi
			}
			if stop <= first {
				continue
			}
			b := block{to: to, from: from}
			b.Reset(s.order, simd.Pad(s.order))
			sources.Reset(s.order, s.order)
			targets.Reset(s.order, b.Stride)
			for g, x := range s.basis.Nodes {
				convolve.Legendre(basis[:s.order], min(max((first-start+x*(stop-first))/(end-start), 0), 1))
				for m, value := range basis[:s.order] {
					sources.Row(m)[g] = value * s.basis.Weights[g] * (stop - first) / (hi - lo)
				}
				convolve.Legendre(targets.Row(g)[:s.order], (first-lo+x*(stop-first))/(hi-lo))
			}
			b.AddProduct(sources, targets, s.order, s.order, b.Stride)
			st.blocks = append(st.blocks, b)
		}
	}
	return st.blocks
}
