package numeric

import (
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/corridor/corridor/internal/simd"
)

const (
	terms = 16
	// Coefficients is how many a Piece has.
	Coefficients = terms + 1
)

// cosines[k][j] is the k-th Chebyshev polynomial at the j-th Chebyshev point.
var cosines = func() (c [terms][terms]float64) {
	for k := range c {
		for j := range c[k] {
			c[k][j] = math.Cos(math.Pi * float64(k*(2*j+1)%(4*terms)) / (2 * terms))
		}
	}
	return c
}()

// Piece is a Chebyshev series on [Lo, Hi].
type Piece struct {
	Lo, Hi float64
	// Rough marks a piece on which Resolve gave up.
	Rough bool
	coef  [terms + 1]float64
}

// Fit interpolates f at sixteen points strictly inside [lo, hi].
func Fit(f func(float64) float64, lo, hi float64) Piece {
	var values [terms]float64
	for j := range values {
		values[j] = f((lo+hi)/2 + (hi-lo)/2*cosines[1][j])
	}
	p := Piece{Lo: lo, Hi: hi}
	// The points lie in pairs about the middle, where even terms agree and odd ones are opposite.
	var folded [2][terms / 2]float64
	for j := range terms / 2 {
		folded[0][j], folded[1][j] = values[j]+values[terms-1-j], values[j]-values[terms-1-j]
	}
	for k := range terms {
		v, c := &folded[k%2], &cosines[k]
		p.coef[k] = (v[0]*c[0] + v[1]*c[1] + v[2]*c[2] + v[3]*c[3] + v[4]*c[4] + v[5]*c[5] + v[6]*c[6] + v[7]*c[7]) * (2.0 / terms)
	}
	p.coef[0] /= 2
	return p
}

// FitRule returns the points of [0, 1] at which Fit asks for values, in its order, and the matrix that
// differentiates values given there. The rule has no weights.
var FitRule = sync.OnceValues(func() (Rule, [][]float64) {
	nodes := make([]float64, terms)
	for j := range nodes {
		nodes[j] = (1 + cosines[1][j]) / 2
	}
	return Rule{Nodes: nodes, Bary: Barycentric(nodes)}, Differentiation(nodes)
})

// Get copies the coefficients to dst.
func (p *Piece) Get(dst []float64) { copy(dst, p.coef[:]) }

// Set makes p the series with the first of the given coefficients.
func (p *Piece) Set(lo, hi float64, coefficients []float64) {
	p.Lo, p.Hi, p.Rough, p.coef = lo, hi, false, [Coefficients]float64(coefficients)
}

// AtEnd evaluates the series at Hi, or at Lo.
func (p *Piece) AtEnd(upper bool) float64 {
	even, odd := p.coef[terms], 0.0
	for k := terms - 2; k >= 0; k -= 2 {
		even, odd = even+p.coef[k], odd+p.coef[k+1]
	}
	if upper {
		return even + odd
	}
	return even - odd
}

// AtEach sets dst[i] to the series at xs[i].
func (p *Piece) AtEach(dst, xs []float64) {
	dst = dst[:len(xs)]
	middle, scale := (p.Lo+p.Hi)/2, 2/(p.Hi-p.Lo)
	for i, x := range xs {
		dst[i] = (x - middle) * scale
	}
	simd.Chebyshev(dst, dst, p.coef[:])
}

// At evaluates the series by Clenshaw's recurrence, on the even and the odd terms side by side.
func (p *Piece) At(x float64) float64 {
	u := (2*x - p.Lo - p.Hi) / (p.Hi - p.Lo)
	twice := 4*u*u - 2
	even, odd := p.coef[terms], p.coef[terms-1]
	var evenAfter, oddAfter float64
	for k := terms - 2; k > 0; k -= 2 {
		even, evenAfter = p.coef[k]-evenAfter+twice*even, even
		odd, oddAfter = p.coef[k-1]-oddAfter+twice*odd, odd
	}
	return p.coef[0] - evenAfter + twice/2*even + u*(odd-oddAfter)
}

// Size bounds the series in absolute value.
func (p *Piece) Size() (size float64) {
	for _, c := range &p.coef {
		size += math.Abs(c)
	}
	return size
}

// Swing bounds how far the series strays from its mean.
func (p *Piece) Swing() float64 { return p.Size() - math.Abs(p.coef[0]) }

// Tail is the size of the last coefficients, a measure of the error of Fit.
func (p *Piece) Tail() float64 { return math.Abs(p.coef[terms-1]) + math.Abs(p.coef[terms-2]) }

// Integral returns the antiderivative of a fitted series that equals value at x.
func (p *Piece) Integral(x, value float64) Piece {
	q := Piece{Lo: p.Lo, Hi: p.Hi}
	for k := 1; k <= terms; k++ {
		c := p.coef[k-1]
		if k == 1 {
			c *= 2
		}
		if k < terms {
			c -= p.coef[k+1]
		}
		q.coef[k] = c * (p.Hi - p.Lo) / float64(4*k)
	}
	q.coef[0] = value - q.At(x)
	return q
}

// Derivative differentiates the series.
func (p *Piece) Derivative() Piece {
	q := Piece{Lo: p.Lo, Hi: p.Hi}
	for k := terms; k > 0; k-- {
		q.coef[k-1] = float64(4*k) * p.coef[k] / (p.Hi - p.Lo)
		if k < terms {
			q.coef[k-1] += q.coef[k+1]
		}
	}
	q.coef[0] /= 2
	return q
}

// Piecewise is a run of adjoining pieces in increasing order.
type Piecewise []Piece

// At evaluates the piece that holds x, or the nearest one.
func (w Piecewise) At(x float64) float64 {
	return w[sort.Search(len(w)-1, func(i int) bool { return x <= w[i].Hi })].At(x)
}

// Integral returns the antiderivative that vanishes at the left end.
func (w Piecewise) Integral() Piecewise {
	integral, sum := make(Piecewise, len(w)), 0.0
	for i := range w {
		integral[i] = w[i].Integral(w[i].Lo, sum)
		sum = integral[i].At(w[i].Hi)
	}
	return integral
}

// Resolve splits the intervals between edges until f is matched on each to
// tol·max(floor, |f|). A jump ends up inside one Rough piece a few floats wide.
// It reports false when f is too irregular for a bounded number of pieces.
func Resolve(f func(float64) float64, edges []float64, tol, floor float64) (Piecewise, bool) {
	return ResolveWithin(f, edges, tol, func(_, _, size, _ float64) float64 { return tol * max(floor-size, 0) })
}

// Slack returns a further error that is allowed on [lo, hi], given the Size and the Swing of the fit there.
type Slack func(lo, hi, size, swing float64) float64

// ResolveWithin is like [Resolve], with the error tol·|f| + slack. It asks for the slack only where it needs some.
func ResolveWithin(f func(float64) float64, edges []float64, tol float64, slack Slack) (Piecewise, bool) {
	span := edges[len(edges)-1] - edges[0]
	budget := 8000 + 4*len(edges)
	pieces := make(Piecewise, 0, len(edges)+3)
	var split func(lo, hi float64)
	split = func(lo, hi float64) {
		p := Fit(f, lo, hi)
		grain := 2.3e-16 * max(math.Abs(lo), math.Abs(hi), span/4)
		size := p.Size()
		// The nodes stop short of the ends, where a kink could hide.
		left, right := lo, hi
		inset := min(1e-13*span+16*grain, (hi-lo)/4)
		if _, given := slices.BinarySearch(edges, lo); given {
			left += inset
		}
		if _, given := slices.BinarySearch(edges, hi); given {
			right -= inset
		}
		miss := max(math.Abs(f(left)-p.At(left)), math.Abs(f(right)-p.At(right)))
		// Rounding the argument alone moves f by its slope times grain.
		blur := 4 * grain * math.Abs(p.coef[1]) / (hi - lo)
		excess := max(p.Tail(), miss/8) - tol*size
		unresolved := excess > min(blur, 1e-6*size)
		if unresolved {
			extra := slack(lo, hi, size, p.Swing())
			unresolved = excess > extra+min(blur, 1e-6*(size+extra/tol))
		}
		if unresolved && hi-lo > 4*grain && len(pieces) < budget {
			// Off centre, so that a kink at a round number is not taken for an edge.
			cut := lo + 0.4871*(hi-lo)
			split(lo, cut)
			split(cut, hi)
			return
		}
		p.Rough = unresolved
		pieces = append(pieces, p)
	}
	for i := 1; i < len(edges); i++ {
		if edges[i] > edges[i-1] {
			split(edges[i-1], edges[i])
		}
	}
	if len(pieces) == 0 {
		// The interval is lost in rounding. Callers can still evaluate, and get NaN.
		return Piecewise{Fit(f, math.NaN(), math.NaN())}, false
	}
	return pieces, len(pieces) < budget
}
