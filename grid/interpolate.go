package grid

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
)

// uniformStencil is how many evenly spaced nodes an interpolant passes through.
const uniformStencil = 8

// stencil returns the nodes that the interpolant at y passes through.
func (s *Slice) stencil(y float64) (p piece, first, count int) {
	p = s.pieces[sort.Search(len(s.pieces)-1, func(i int) bool { return y < s.pieces[i].hi })]
	if s.rule.Nodes != nil {
		return p, p.first, p.count
	}
	count = min(uniformStencil, p.count)
	cell := min(max((y-p.lo)/(p.hi-p.lo), 0), 1) * float64(p.count-1)
	return p, p.first + numeric.Stencil(int(cell)+1, count, p.count), count
}

// Basis writes to dst the weights that interpolate at y from the nodes numbered
// first, first+1, …, and returns first and the part of dst it used. dst needs room
// for the order of a panel, or for eight evenly spaced nodes.
// It returns no weights if the slice has no nodes, or dst has no room.
func (s *Slice) Basis(dst []float64, y float64) (first int, weights []float64) {
	if len(s.Nodes) == 0 || cap(dst) == 0 {
		return 0, nil
	}
	p, first, count := s.stencil(y)
	if s.rule.Nodes != nil {
		numeric.Cardinals(dst, s.rule.Nodes, s.rule.Bary, (y-p.lo)/(p.hi-p.lo))
	} else {
		numeric.Cardinals(dst, s.Nodes[first:first+count], binomials[count][:], y)
	}
	return first, dst[:count]
}

// binomials[n] are the barycentric weights of n evenly spaced nodes.
var binomials = func() (b [uniformStencil + 1][uniformStencil]float64) {
	for n := 1; n <= uniformStencil; n++ {
		b[n][0] = 1
		for j := 1; j < n; j++ {
			b[n][j] = -b[n][j-1] * float64(n-j) / float64(j)
		}
	}
	return b
}()

// Interpolate evaluates at y the polynomial through the nearby values: those of the
// panel, or of the eight nearest evenly spaced nodes.
func (s *Slice) Interpolate(values []float64, y float64) (sum float64) {
	if len(s.pieces) == 0 {
		return math.NaN()
	}
	var buffer [numeric.MaxStencil]float64
	first, weights := s.Basis(buffer[:], y)
	for j, w := range weights {
		sum += w * values[first+j]
	}
	return sum
}

// Derivatives returns the interpolant at y with its first three derivatives.
func (s *Slice) Derivatives(values []float64, y float64) [4]float64 {
	if len(s.pieces) == 0 {
		return [4]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	}
	_, first, count := s.stencil(y)
	return numeric.Taylor(s.Nodes[first:first+count], values[first:], y)
}

// Cells returns the points between which the interpolant is a single polynomial.
func (s *Slice) Cells() []float64 {
	if s.rule.Nodes == nil {
		return s.Nodes
	}
	return s.AppendCells(make([]float64, 0, len(s.pieces)+1))
}

// AppendCells appends the [Slice.Cells] to dst.
func (s *Slice) AppendCells(dst []float64) []float64 {
	if s.rule.Nodes == nil {
		return append(dst, s.Nodes...)
	}
	dst = append(dst, s.Lo)
	for i := range s.pieces {
		dst = append(dst, s.pieces[i].hi)
	}
	return dst
}
