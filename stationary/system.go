package stationary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// system is the walk on nodes. Its unknowns are the values just after a date.
type system struct {
	*walk
	move
	reach, discount float64
	order           int
	ends            [2]float64
	reflects        [2]bool
	capped          bool
	nodes, weights  []float64

	size float64 // of the value, if nothing cancelled
}

// row says (leak + Σ entries)·v = paid + Σ entries·values, over the nodes from the first on. What the
// quadrature misses of a step thus stays where it is, and the leak is never a difference.
type row struct {
	first      int
	entries    []float64
	leak, paid float64
}

const (
	maxEntries = 30_000_000
	maxWork    = 2e10
	// These are about the nanoseconds for filling one entry, and for updating one in the elimination.
	entryCost, eliminationCost = 20, 0.5
)

// window returns the nodes that a step from z can reach.
func (s *system) window(z float64) (first, end int) {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, c := range s.mixture {
		reach := math.Sqrt(c.Variance * max(s.reach*s.reach+2*math.Log(c.Weight), 0))
		lo, hi = min(lo, s.gain*z+c.Mean-reach), max(hi, s.gain*z+c.Mean+reach)
	}
	return max(numeric.Above(s.nodes, lo)-1, 0), min(numeric.Above(s.nodes, hi)+1, len(s.nodes))
}

// fill completes a row whose entries cover its window.
func (s *system) fill(r *row, z float64) {
	first, end := s.window(z)
	entries := r.entries[first-r.first : end-r.first]
	var beyond [2]float64
	for _, c := range s.mixture {
		mean, deviation := s.gain*z+c.Mean, math.Sqrt(c.Variance)
		simd.Bell{Mean: mean, Scale: 1 / (2 * c.Variance)}.AddTo(entries, s.nodes[first:end], s.discount*c.Weight/(deviation*math.Sqrt(2*math.Pi)))
		beyond[0] += s.discount * c.Weight * numeric.CDF((s.ends[0]-mean)/deviation)
		beyond[1] += s.discount * c.Weight * numeric.CDF((mean-s.ends[1])/deviation)
	}
	simd.Mul(entries, entries, s.weights[first:end])
	r.leak = -math.Expm1(-s.rate * s.Every)
	for side, node := range [2]int{0, len(s.nodes) - 1} {
		switch {
		case !s.reflects[side]:
			if r.leak += beyond[side]; s.sides[side] == nil {
				r.paid += beyond[side] * s.rebates[side]
			}
		case node >= first && node < end:
			entries[node-first] += beyond[side]
		}
	}
}

// solve returns the value at the start.
func (s *system) solve(ctx context.Context) (float64, error) {
	below, above := 0, 0
	for i, z := range s.nodes {
		first, end := s.window(z)
		below, above = max(below, i-first), max(above, end-1-i)
	}
	n, width := len(s.nodes), below+above+1
	if n*min(width, n) > maxEntries || float64(n)*float64(below)*float64(above) > maxWork {
		return 0, fault.Unsupported("its system would have %d rows of %d entries, which is past the limit on work", n, width)
	}
	rows, earned := make([]row, n), s.earner(s.order)
	for i, z := range s.nodes {
		first := max(i-below, 0)
		rows[i] = row{first: first, entries: make([]float64, min(i+above+1, n)-first), paid: earned(z)}
		s.fill(&rows[i], z)
		if err := cost.Charge(ctx, entryCost*float64(len(rows[i].entries))); err != nil {
			return 0, err
		}
	}
	values, err := eliminate(ctx, rows, below)
	if err != nil {
		return 0, err
	}
	value := 0.0
	add := func(x, weight float64) {
		z := s.toZ(x)
		first, end := s.window(z)
		r := row{first: first, entries: make([]float64, end-first), paid: earned(z)}
		s.fill(&r, z)
		total := r.leak + floats.Sum(r.entries)
		value += weight * (r.paid + floats.Dot(r.entries, values[first:end])) / total
		for j, entry := range r.entries {
			s.size += weight * entry * math.Abs(values[first+j]) / total
		}
		s.size += weight * math.Abs(r.paid) / total
	}
	if s.law == nil {
		add(s.Start, 1)
		return value, nil
	}
	from, to := s.toZ(s.law.From), s.toZ(s.law.To)
	points := slices.Concat(numeric.Even(from, to, int(min(1+(to-from)*s.gain/math.Sqrt(s.mixture[0].Variance)/panelWidth, 1e5))), s.breaks)
	for i, z := range points {
		points[i] = s.toX(z)
	}
	s.law.Visit(s.law.From, s.law.To, points, s.order+4, add)
	return value, nil
}

// eliminate solves rows that reach so many nodes below their own. It only ever adds chances.
func eliminate(ctx context.Context, rows []row, below int) ([]float64, error) {
	pivots := make([]float64, len(rows))
	for k := range rows {
		r := &rows[k]
		onward := r.entries[k+1-r.first:]
		switch pivots[k] = r.leak + floats.Sum(onward); {
		case pivots[k] < 0:
			return nil, errInfinite(outgrows)
		case pivots[k] < 1e-305 && r.paid != 0:
			return nil, errInfinite(lingers)
		case pivots[k] == 0:
			pivots[k], r.leak = 1, 1 // a path that gets here stays, and is paid nothing
		}
		for i := k + 1; i < min(k+below+1, len(rows)); i++ {
			other := &rows[i]
			if share := other.entries[k-other.first] / pivots[k]; share != 0 {
				simd.Axpy(other.entries[k+1-other.first:][:len(onward)], onward, share)
				other.leak, other.paid = other.leak+share*r.leak, other.paid+share*r.paid
			}
		}
		if err := cost.Charge(ctx, eliminationCost*float64(below*len(onward))); err != nil {
			return nil, err
		}
	}
	values := make([]float64, len(rows))
	for k, r := range slices.Backward(rows) {
		onward := r.entries[k+1-r.first:]
		values[k] = (r.paid + floats.Dot(onward, values[k+1:][:len(onward)])) / pivots[k]
	}
	return values, nil
}
