package fgt

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// boxes assigns points to boxes centred on the multiples of a width.
type boxes struct {
	keys    []float64 // of the occupied boxes, increasing: centre over width
	offsets []float64 // of each point from its centre, in widths
	slots   []int32   // each point's row in a table; the first rows are the boxes
	spill   []int32   // the box to which each further row belongs
	lookup  []int32
}

// crowd is how many points share a row before another is begun. It bounds the
// rounding error of summing a crowded box.
const crowd = 128

func (b *boxes) assign(name string, points []float64, width float64) error {
	b.offsets, b.slots = numeric.Resize(b.offsets, len(points)), numeric.Resize(b.slots, len(points))
	b.keys, b.spill = b.keys[:0], b.spill[:0]
	lo, hi, scale := math.Inf(1), math.Inf(-1), 1/width
	for i, x := range points {
		if x *= scale; !(x >= lo && x <= hi) {
			if !fault.Finite(x) {
				return fault.Invalid(name, "has %g at index %d; points must be finite, also when divided by √δ", points[i], i)
			}
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	lo, hi = math.RoundToEven(lo), math.RoundToEven(hi)
	if len(points) > 0 && hi-lo <= 4*float64(len(points)) && max(hi, -lo) < 1<<52 {
		b.assignDense(points, scale, lo, int(hi-lo)+1)
	} else {
		b.assignSparse(points, scale)
	}
	return nil
}

func (b *boxes) assignDense(points []float64, scale, lowest float64, count int) {
	b.lookup = numeric.Resize(b.lookup, count)
	lookup, offsets, slots := b.lookup, b.offsets[:len(points)], b.slots[:len(points)]
	clear(lookup)
	for i, x := range points {
		key := math.RoundToEven(x * scale)
		slot := int32(key - lowest)
		offsets[i], slots[i], lookup[slot] = x*scale-key, slot, 1
	}
	for k, occupied := range lookup {
		if occupied != 0 {
			lookup[k] = int32(len(b.keys))
			b.keys = append(b.keys, lowest+float64(k))
		}
	}
	if len(b.keys) < count {
		for i, slot := range slots {
			slots[i] = lookup[slot]
		}
	}
}

func (b *boxes) assignSparse(points []float64, scale float64) {
	index := map[float64]int32{}
	for _, x := range points {
		index[math.RoundToEven(x*scale)] = 0
	}
	for key := range index {
		b.keys = append(b.keys, key)
	}
	slices.Sort(b.keys)
	for i, key := range b.keys {
		index[key] = int32(i)
	}
	for i, x := range points {
		key := math.RoundToEven(x * scale)
		b.offsets[i], b.slots[i] = x*scale-key, index[key]
	}
}

// spread moves the points of crowded boxes on to further rows.
func (b *boxes) spread() {
	if len(b.slots) <= crowd {
		return
	}
	b.lookup = numeric.Resize(b.lookup, 2*len(b.keys))
	filled, row := b.lookup[:len(b.keys)], b.lookup[len(b.keys):]
	for box := range row {
		filled[box], row[box] = 0, int32(box)
	}
	for i, box := range b.slots {
		if filled[box] == crowd {
			filled[box], row[box] = 0, int32(len(b.keys)+len(b.spill))
			b.spill = append(b.spill, box)
		}
		filled[box]++
		b.slots[i] = row[box]
	}
}
