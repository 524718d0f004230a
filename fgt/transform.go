package fgt

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// bell is the kernel z ↦ height·exp(−(z − centre)²/delta) in z = target − source.
type bell struct{ height, centre, delta float64 }

const maxOrder = 24

// transform sums a mixture K of bells. With a target at t and a source at s in boxes
// D apart, K(D + t − s) = Σ K⁽ᵃ⁺ᵇ⁾(D)·(−s)ᵃ·tᵇ/(a!·b!), and the derivatives of a bell are
// Hermite functions. A mixture therefore costs no more than one bell for each pair of boxes.
type transform struct {
	// exactOffsets rounds the width of a box down to a power of two. That takes more
	// boxes, but places a point in its box without rounding, however far out it lies.
	exactOffsets bool
	width        float64
	order        int
	// For each D from nearest up: 2·maxOrder derivatives, and how many terms matter.
	nearest     float64
	derivatives []float64
	terms       []int32

	sources, targets      boxes
	moments, carry, local []float64
}

// setKernel tabulates the mixture, to tol times its total height.
func (t *transform) setKernel(mixture []bell, tol float64) {
	narrowest, total := math.Inf(1), 0.0
	for _, b := range mixture {
		narrowest, total = min(narrowest, math.Sqrt(b.delta)), total+b.height
	}
	if t.width = narrowest; t.exactOffsets {
		_, exponent := math.Frexp(narrowest)
		t.width = math.Ldexp(1, exponent-1)
	}
	if reach := math.Sqrt(-math.Log(tol)); reach > 6.5 {
		// So far out a bell is steep, and its series converges only across smaller boxes.
		t.width *= 3 / min(reach, 27)
	}
	// Cramér's inequality bounds the first term left out on each side.
	bound := 3.0
	for t.order = 0; t.order < maxOrder && (bound > tol/2 || t.order%4 != 0 || t.order == 0); {
		t.order++
		bound *= t.width / narrowest / math.Sqrt(2*float64(t.order))
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, b := range mixture {
		reach := math.Sqrt(b.delta * max(0, math.Log(4*b.height/(tol*total))))
		lo, hi = min(lo, b.centre-reach), max(hi, b.centre+reach)
	}
	t.nearest = math.Floor(lo/t.width) - 1
	count := int(math.Ceil(hi/t.width)+1-t.nearest) + 1
	t.derivatives, t.terms = numeric.Resize(t.derivatives, 2*maxOrder*count), numeric.Resize(t.terms, count)
	clear(t.derivatives)
	for d := range count {
		row := t.derivatives[2*maxOrder*d:][:2*maxOrder]
		for _, b := range mixture {
			ratio := t.width / math.Sqrt(b.delta)
			u := (t.nearest+float64(d))*ratio - b.centre/math.Sqrt(b.delta)
			value, previous := b.height*math.Exp(-u*u), 0.0
			for k := 0; k < len(row) && (value != 0 || previous != 0); k++ {
				row[k] += value
				value, previous = -2*ratio*(u*value+float64(k)*ratio*previous), value
			}
		}
		// The terms of total degree k add up to at most |row[k]|/k!.
		terms, left := len(row), 0.0
		for ; terms > 0; terms-- {
			if left += math.Abs(row[terms-1]) * inverseFactorials[terms-1]; left > max(tol*total/8, 1e-17*math.Abs(row[0])) {
				break
			}
		}
		t.terms[d] = int32(min(terms, t.order))
	}
}

var inverseFactorials = func() (f [2 * maxOrder]float64) {
	f[0] = 1
	for k := 1; k < len(f); k++ {
		f[k] = f[k-1] / float64(k)
	}
	return f
}()

func (t *transform) setPoints(sources, targets []float64) error {
	if err := cmp.Or(t.sources.assign("sources", sources, t.width), t.targets.assign("targets", targets, t.width)); err != nil {
		return err
	}
	t.sources.spread()
	boxes := len(t.sources.keys)
	t.moments = numeric.Resize(t.moments, (boxes+len(t.sources.spill))*t.order)
	t.carry = numeric.Resize(t.carry, min(len(t.sources.spill), 1)*boxes*t.order)
	t.local = numeric.Resize(t.local, len(t.targets.keys)*t.order+maxOrder)
	return nil
}

func (t *transform) apply(dst, weights []float64) {
	order, keys := t.order, t.sources.keys
	clear(t.moments)
	simd.Moments(t.moments, t.sources.offsets, weights, t.sources.slots, order)
	t.gatherSpill()
	for box := range keys {
		row := t.moments[box*order:][:order]
		for a := 0; a < order; a += 2 {
			row[a] *= inverseFactorials[a]
			row[a+1] *= -inverseFactorials[a+1]
		}
	}
	farthest, first := t.nearest+float64(len(t.terms)-1), 0
	for box, key := range t.targets.keys {
		// The sum runs on into the next box's row, which is cleared in its turn.
		sum := t.local[box*order:][:simd.Pad(order)]
		clear(sum)
		for first < len(keys) && key-keys[first] > farthest {
			first++
		}
		for source := first; source < len(keys) && key-keys[source] >= t.nearest; source++ {
			d := int(key - keys[source] - t.nearest)
			terms := int(t.terms[d])
			simd.Correlate(sum[:simd.Pad(terms)], t.derivatives[2*maxOrder*d:], t.moments[source*order:][:terms])
		}
		for b := range order {
			sum[b] *= inverseFactorials[b]
		}
	}
	simd.Taylor(dst, t.local, t.targets.offsets, t.targets.slots, order)
}

// gatherSpill adds the further rows of crowded boxes to the first, by Kahan's method.
func (t *transform) gatherSpill() {
	clear(t.carry)
	for i, box := range t.sources.spill {
		sum, carry := t.moments[int(box)*t.order:][:t.order], t.carry[int(box)*t.order:][:t.order]
		for k, term := range t.moments[(len(t.sources.keys)+i)*t.order:][:t.order] {
			term -= carry[k]
			next := sum[k] + term
			sum[k], carry[k] = next, (next-sum[k])-term
		}
	}
}
