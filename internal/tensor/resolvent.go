package tensor

import (
	"slices"

	"github.com/corridor/corridor/internal/simd"
)

// resolvent solves (σ·M − K)·u = r, for the mass matrix M and the operator K at one time.
//
// Each mode of an element has a vector of values along the second axis. All equations are divided by σ − G, where G is the
// part of K that acts along that axis alone, so that M is a multiple of the identity. A mode then meets only its two neighbours,
// and the further one by such a multiple. Eliminating the highest first therefore makes no fill.
type resolvent struct {
	blocks
	divided  simd.Matrix // the inverse of σ − G
	unknowns []unknown   // by the rows of a vector
	order    []int
	spare    simd.Matrix
}

// link is scalar times the identity, plus a full matrix if it has one.
type link struct {
	scalar float64
	full   simd.Matrix
}

// unknown is one mode, with those that it meets and that are eliminated after it.
type unknown struct {
	held  bool
	pivot link // in the end, its inverse
	later []int
	// in takes those to this one's equation, and out takes this one to theirs.
	in, out [3]link
}

// frozen is the operator on a mesh at one time. Its matrices act along the second axis.
type frozen struct {
	*element
	widths, speeds []float64 // of each element
	held           [2]bool
	diffusion      []float64
	drift, own     simd.Matrix
	// stopped reports that the march has ended. A factorisation is then left unfinished.
	stopped func() bool
}

// link returns that from a trial function to the equation of a test function.
func (r *resolvent) link(trial, test int) *link {
	if trial == test {
		return &r.unknowns[test].pivot
	} else if k := slices.Index(r.unknowns[trial].later, test); k >= 0 {
		return &r.unknowns[trial].out[k]
	} else if k := slices.Index(r.unknowns[test].later, trial); k >= 0 {
		return &r.unknowns[test].in[k]
	}
	return nil
}

func (r *resolvent) matrix(l *link) simd.Matrix {
	if l.full.Data == nil {
		l.full = r.zero()
	}
	return l.full
}

func (r *resolvent) factor(f *frozen, sigma complex128) {
	n := len(f.diffusion)
	r.reset(n)
	r.arrange(f)
	diffusion, drift := r.zero(), r.zero()
	r.divided = r.zero()
	for i := range n {
		simd.Axpy(r.divided.Row(i)[:n], f.own.Row(i)[:n], -1)
		r.divided.Row(i)[i] += real(sigma)
		r.divided.Row(i)[n+i] = imag(sigma)
	}
	r.invert(r.divided)
	drift.AddProduct(f.drift, r.divided, n, n, 2*n)
	for i, d := range f.diffusion {
		simd.Axpy(diffusion.Row(i), r.divided.Row(i), d)
	}
	for e, width := range f.widths {
		if f.stopped != nil && f.stopped() {
			return
		}
		for test := range f.degree + 1 {
			for trial := range f.degree + 1 {
				l := r.link(e*f.degree+trial, e*f.degree+test)
				if l == nil || r.unknowns[e*f.degree+test].held {
					continue
				}
				l.scalar += width * f.form(mass, test, trial)
				if s := f.form(stiffness, test, trial); s != 0 {
					simd.Axpy(r.matrix(l).Data, diffusion.Data, s/width)
				}
				if c := f.form(transport, test, trial); c != 0 {
					simd.Axpy(r.matrix(l).Data, drift.Data, -c)
					simd.Axpy(l.full.Data, r.divided.Data, -c*f.speeds[e])
				}
			}
		}
	}
	scratch := [3]simd.Matrix{r.zero(), r.zero(), r.zero()}
	for _, i := range r.order {
		if f.stopped != nil && f.stopped() {
			return
		}
		r.eliminate(&r.unknowns[i], scratch)
	}
}

// arrange orders the modes of each element from the highest down, and then its left end.
func (r *resolvent) arrange(f *frozen) {
	p := f.degree
	r.unknowns, r.order = make([]unknown, len(f.widths)*p+1), r.order[:0]
	for left := 0; left+p < len(r.unknowns); left += p {
		for k := p - 1; k >= 0; k-- {
			later := []int{left + k - 1, left + k - 2, left + p}
			switch {
			case k > 2:
				later = later[:2]
			case k == 1:
				later = []int{left, left + p}
			case k == 0:
				later = later[2:]
			}
			r.unknowns[left+k].later, r.order = later, append(r.order, left+k)
		}
	}
	last := len(r.unknowns) - 1
	r.order, r.unknowns[0].held, r.unknowns[last].held = append(r.order, last), f.held[0], f.held[1]
}

func (r *resolvent) eliminate(u *unknown, scratch [3]simd.Matrix) {
	for a := range u.later {
		r.absorb(&u.in[a])
		r.absorb(&u.out[a])
	}
	if u.held {
		return // its equation is its value, which the others read
	}
	inverse := r.matrix(&u.pivot)
	r.addDiagonal(inverse, u.pivot.scalar)
	r.invert(inverse)
	r.double(inverse, 1)
	for a := range u.later {
		if clear(scratch[a].Data); u.in[a].full.Data != nil {
			r.addProduct(scratch[a], u.in[a].full, r.n)
		} else {
			simd.Axpy(scratch[a].Data, inverse.Data, u.in[a].scalar)
		}
	}
	for b, test := range u.later {
		out := &u.out[b]
		if r.unknowns[test].held {
			continue
		} else if out.full.Data != nil {
			r.double(out.full, -1)
		}
		for a, trial := range u.later {
			if target := r.matrix(r.link(trial, test)); out.full.Data != nil {
				r.addProduct(target, scratch[a], r.n)
			} else {
				simd.Axpy(target.Data, scratch[a].Data, -out.scalar)
			}
		}
	}
}

// absorb leaves a link either a scalar or a full matrix.
func (r *resolvent) absorb(l *link) {
	if l.full.Data != nil {
		r.addDiagonal(l.full, l.scalar)
		l.scalar = 0
	}
}

func (r *resolvent) subtract(dst, x []float64, l *link) {
	if l.full.Data != nil {
		r.addTimes(dst, x, l.full, -1)
	} else {
		simd.Axpy(dst, x, -l.scalar)
	}
}

// solve replaces the right sides, a row for each mode, by the solution. That of a held end is its value.
func (r *resolvent) solve(u simd.Matrix) {
	r.spare.Reset(len(r.unknowns), 2*r.n)
	r.double(r.divided, 1)
	r.addProduct(r.spare, u, len(r.unknowns))
	for _, i := range r.order {
		if own := &r.unknowns[i]; !own.held {
			clear(u.Row(i))
			r.addTimes(u.Row(i), r.spare.Row(i), own.pivot.full, 1)
		}
		for b, test := range r.unknowns[i].later {
			r.subtract(r.spare.Row(test), u.Row(i), &r.unknowns[i].out[b])
		}
	}
	for _, i := range slices.Backward(r.order) {
		if own := &r.unknowns[i]; !own.held {
			for a, trial := range own.later {
				r.subtract(r.spare.Row(i), u.Row(trial), &own.in[a])
			}
			clear(u.Row(i))
			r.addTimes(u.Row(i), r.spare.Row(i), own.pivot.full, 1)
		}
	}
}
