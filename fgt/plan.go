package fgt

import (
	"cmp"
	"math"
	"sync"

	"github.com/corridor/corridor/internal/fault"
)

// MinTol is the tightest tolerance that a Plan can promise.
const MinTol = 1e-14

// Plan is the one-dimensional Gauss transform
//
//	G(xᵢ) = Σⱼ qⱼ·exp(−(xᵢ − yⱼ)²/δ)
//
// for fixed sources y and targets x, by the Hermite expansions of Greengard and Strain
// (1991). Time and memory are linear in the number of points, sorted or not.
// A Plan may be shared; concurrent calls take turns.
type Plan struct {
	mu sync.Mutex
	transform
}

// NewPlan prepares the transform, with an error of at most tol·Σ|qⱼ| at every target.
// It keeps no reference to the slices.
func NewPlan(sources, targets []float64, delta, tol float64) (*Plan, error) {
	if err := cmp.Or(fault.Within("delta", delta, 1e-300, 1e300), fault.Within("tol", tol, MinTol, 1)); err != nil {
		return nil, err
	}
	if max(len(sources), len(targets)) > math.MaxInt32/4 {
		return nil, fault.Invalid("sources", "and targets may number at most %d each", math.MaxInt32/4)
	}
	p := &Plan{transform: transform{exactOffsets: true}}
	p.setKernel([]bell{{height: 1, delta: delta}}, tol)
	if err := p.setPoints(sources, targets); err != nil {
		return nil, err
	}
	return p, nil
}

// Apply sets dst[i] to G at target i for the weights q. It allocates nothing.
func (p *Plan) Apply(dst, q []float64) error {
	if p == nil || p.order == 0 {
		return fault.Invalid("plan", "is empty; make it with NewPlan")
	}
	if len(q) != len(p.sources.offsets) || len(dst) != len(p.targets.offsets) {
		return fault.Invalid("q", "and dst have lengths %d and %d; the plan has %d sources and %d targets",
			len(q), len(dst), len(p.sources.offsets), len(p.targets.offsets))
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.apply(dst, q)
	return nil
}
