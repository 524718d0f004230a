package markovchain

import (
	"math"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// jumps is the part of a step in which there is at least one jump. Its law is a mixture of wide
// normal ones, and a narrower normal law can be taken out of each twice over. One of the two carries
// the sources to even nodes, the other carries those to the targets, and all numbers of jumps share
// one convolution between them. Every term is positive, so a tail keeps its digits.
type jumps struct {
	calm     float64 // the chance of no jump
	mixture  []process.Normal
	duration float64

	variance, spacing, reach float64 // of the narrow law and the even nodes
	sources, targets         transfer
	offset                   float64 // of the sources' even nodes from the targets'
	taps                     []taps
	weights, scratch         []float64
}

// taps are the weights of the convolution at the distances from first on, in even nodes.
type taps struct{ first, from, to int }

// transfer is the narrow law between some nodes and even ones, in a block for every chunk of the nodes.
type transfer struct {
	nodes  []float64
	origin float64
	count  int // of the even nodes
	// values has room for zeros on both sides.
	values, entries []float64
	chunks          []chunk
}

type chunk struct{ first, width, at int }

const chunkSize = 2 * simd.Lanes

func (j *jumps) prepare(s *stepper, leg *kernel.Leg, t0, t1 float64) error {
	dt := s.moments.deviation * s.moments.deviation
	fresh := !leg.Steady || dt != j.duration
	if fresh {
		j.duration, j.calm, j.mixture = dt, 0, s.eq.Increment(t0, t1, math.Exp(-s.reach*s.reach/2))
		if first := j.mixture[0]; first.Variance == t1-t0 && first.Mean == s.eq.Mean(t1)-s.eq.Mean(t0) {
			j.calm, j.mixture = first.Weight, j.mixture[1:]
		}
	}
	if len(j.mixture) == 0 {
		return nil
	}
	// The three cuts and the two sums together may miss no more than one cut of a plain step.
	reach := math.Sqrt(s.reach*s.reach + 2*math.Log(max(1, 8*(1-j.calm))))
	if third := j.mixture[0].Variance / 3; j.variance > third || j.variance < 0.7*third || reach > j.reach {
		// With this spacing, the trapezoidal rule on two such laws misses less than their tails do.
		j.variance, j.reach = 0.9*third, 1.01*reach
		j.spacing = 0.95 * math.Pi * math.Sqrt(2*j.variance) / j.reach
		j.sources.nodes, j.targets.nodes = j.sources.nodes[:0], j.targets.nodes[:0]
	}
	for i, nodes := range [2][]float64{s.from.Nodes, s.targets} {
		if side := [2]*transfer{&j.sources, &j.targets}[i]; !samePanels(side.nodes, nodes, s.order) {
			if fresh = true; !((nodes[len(nodes)-1]-nodes[0])/j.spacing < grid.MaxNodes) {
				return fault.Unsupported("the jumps are too large beside the diffusion between two dates")
			}
			j.lay(side, nodes, i == 0)
		}
	}
	if fresh {
		j.setTaps()
	}
	return nil
}

// lay fills a transfer. For sources a block has a row for each node, and for targets one for each even node.
func (j *jumps) lay(t *transfer, nodes []float64, sources bool) {
	margin, norm := j.reach*math.Sqrt(j.variance), 1/math.Sqrt(2*math.Pi*j.variance)
	t.nodes, t.origin, t.chunks, t.count = append(t.nodes[:0], nodes...), nodes[0]-margin, t.chunks[:0], 0
	size := 0
	for i := 0; i < len(nodes); i += chunkSize {
		first := int((nodes[i] - nodes[0]) / j.spacing)
		width := int((nodes[min(i+chunkSize, len(nodes))-1]+margin-t.origin)/j.spacing) + 1 - first
		if sources {
			width = simd.Pad(width)
		}
		t.chunks, size, t.count = append(t.chunks, chunk{first, width, size}), size+width*chunkSize, max(t.count, first+width)
	}
	t.entries = numeric.Resize(t.entries, size)
	clear(t.entries)
	bell := simd.Bell{Scale: 0.5 / j.variance}
	j.scratch = numeric.Resize(j.scratch, t.count+chunkSize)
	evens, own := j.scratch[:t.count], j.scratch[t.count:]
	for e := range evens {
		evens[e] = float64(e) * j.spacing
	}
	for c, k := range t.chunks {
		for i := range own {
			own[i] = nodes[min(c*chunkSize+i, len(nodes)-1)] - t.origin
		}
		rows, columns := evens[k.first:][:k.width], own
		if sources {
			rows, columns = columns, rows
		}
		for i, mean := range rows {
			bell.Mean = mean
			bell.AddTo(t.entries[k.at+i*len(columns):][:len(columns)], columns, norm)
		}
	}
}

// setTaps samples what is left of the mixture. Components that lie apart get taps of their own.
func (j *jumps) setTaps() {
	j.offset, j.taps, j.weights = j.sources.origin-j.targets.origin, j.taps[:0], j.weights[:0]
	within := func(c process.Normal) (first, end int) {
		// A rare component need not be followed as far.
		reach := math.Sqrt(max(j.reach*j.reach+2*math.Log(min(1, c.Weight*float64(len(j.mixture)))), 9) * (c.Variance - 2*j.variance))
		index := func(gap float64) int {
			return int(math.Ceil(min(max((gap-j.offset)/j.spacing, float64(1-j.targets.count)), float64(j.sources.count))))
		}
		return index(c.Mean - reach), index(c.Mean + reach)
	}
	for rest := j.mixture; len(rest) > 0; {
		first, end := within(rest[0])
		n := 1
		for ; n < len(rest); n++ {
			lo, hi := within(rest[n])
			if lo > end || hi < first {
				break
			}
			first, end = min(first, lo), max(end, hi)
		}
		from, gaps := len(j.weights), j.scratch[:0]
		for k := first; k < end; k++ {
			j.weights, gaps = append(j.weights, 0), append(gaps, j.offset+float64(k)*j.spacing)
		}
		for _, c := range rest[:n] {
			lo, hi := within(c)
			variance := c.Variance - 2*j.variance
			height := c.Weight * j.spacing * j.spacing / math.Sqrt(2*math.Pi*variance)
			simd.Bell{Mean: c.Mean, Scale: 0.5 / variance}.AddTo(j.weights[from+lo-first:from+hi-first], gaps[lo-first:], height)
		}
		j.taps, j.scratch, rest = append(j.taps, taps{first, from, len(j.weights)}), gaps, rest[n:]
	}
}

// addTo turns the sums of a step with no jump into those of the whole step.
func (j *jumps) addTo(dst, weighted []float64) {
	sums := numeric.Resize(j.scratch, len(dst)+chunkSize)
	j.scratch = sums
	clear(sums)
	simd.Axpy(sums[:len(dst)], dst, j.calm)
	if len(j.mixture) > 0 {
		from, to := &j.sources, &j.targets
		room := simd.Pad(to.count)
		from.values, to.values = numeric.Resize(from.values, from.count+2*room), numeric.Resize(to.values, room)
		clear(from.values)
		clear(to.values)
		for c, k := range from.chunks {
			block := simd.Matrix{Data: from.entries[k.at:], Stride: k.width}
			block.Combine(from.values[room+k.first:][:k.width], weighted[c*chunkSize:min((c+1)*chunkSize, len(from.nodes))])
		}
		for _, t := range j.taps {
			simd.Correlate(to.values, from.values[room+t.first:], j.weights[t.from:t.to])
		}
		for c, k := range to.chunks {
			block := simd.Matrix{Data: to.entries[k.at:], Stride: chunkSize}
			block.Combine(sums[c*chunkSize:][:chunkSize], to.values[k.first:][:k.width])
		}
	}
	copy(dst, sums)
}

// effort is about the nanoseconds that addTo takes beyond what the number of nodes says.
func (j *jumps) effort() float64 { return float64(j.targets.count*len(j.weights)) / 30 }
