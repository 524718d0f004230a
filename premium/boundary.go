package premium

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/corridor/corridor/internal/numeric"
)

// market is that of a put with a strike of 1.
type market struct{ rate, yield, vol, horizon float64 }

// perpetual returns the boundary with no horizon, and the power of the price that the value is above it.
func (m *market) perpetual() (level, power float64) {
	half := (m.rate-m.yield)/(m.vol*m.vol) - 0.5
	root := math.Sqrt(half*half + 2*m.rate/(m.vol*m.vol))
	if power = -half - root; half < 0 {
		power = -2 * m.rate / (m.vol * m.vol) / (root - half)
	}
	return power / (power - 1), power
}

// stiffness returns the horizon over the time in which the boundary comes close to the perpetual one.
func (m *market) stiffness() float64 {
	drift := (m.rate-m.yield)/m.vol - m.vol/2
	return m.horizon * (drift*drift/2 + max(m.rate, 0))
}

// boundary is top·exp(−depth), where depth² is interpolated in a root of the share of the time that is left.
type boundary struct {
	*market
	top     float64
	squares []float64 // at the nodes, of which the first is the horizon
	nodes   []float64
	bary    []float64
	basis   []float64
}

func (b *boundary) place(left float64) float64 {
	if b.yield > b.rate {
		return math.Sqrt(left / b.horizon)
	}
	return math.Sqrt(math.Sqrt(left / b.horizon))
}

func (b *boundary) left(place float64) float64 {
	if place *= place; b.yield > b.rate {
		return b.horizon * place
	}
	return b.horizon * place * place
}

func (b *boundary) depth(left float64) float64 {
	// The barycentric formula, written out since a series may have more terms than a stencil.
	z, sum, total := b.place(left), 0.0, 0.0
	for j, node := range b.nodes {
		b.basis[j] = b.bary[j] / (z - node + 1e-200)
		sum, total = sum+b.basis[j]*b.squares[j], total+b.basis[j]
	}
	floats.Scale(1/total, b.basis)
	return math.Sqrt(math.Abs(sum / total))
}

// at returns the boundary with so much time left, or 0 if the holder never stops early.
func (b *boundary) at(left float64) float64 {
	if b.rate <= 0 {
		return 0
	}
	return b.top * math.Exp(-b.depth(left))
}

// findBoundary begins from a coarser boundary, or from a guess between its two limits.
func (m *market) findBoundary(n int, coarser *boundary) (b *boundary, settled bool) {
	if b = (&boundary{market: m, top: 1, basis: make([]float64, n+1)}); m.rate <= 0 {
		return b, true
	}
	if m.yield > m.rate {
		b.top = m.rate / m.yield
	}
	limit, _ := m.perpetual()
	depths := make([]float64, n+1)
	for j := range depths {
		b.nodes = append(b.nodes, (1-math.Cos(math.Pi*float64(j)/float64(n)))/2)
		b.bary = append(b.bary, float64(1-2*(j%2))*min(float64(min(j, n-j))+0.5, 1))
		left := b.left(b.nodes[j])
		spread := 0.64 * m.vol * math.Sqrt(left)
		if m.yield <= m.rate {
			spread *= 1.55 * math.Sqrt(max(1, -math.Log(8*math.Pi*left*math.Pow(max(m.rate-m.yield, m.rate*spread)/m.vol, 2))))
		}
		if deepest := math.Log(b.top / limit); j > 0 && (coarser == nil || b.nodes[j] < 2*coarser.nodes[1]) {
			depths[j] = -deepest * math.Expm1(-spread/deepest)
		} else if j > 0 {
			depths[j] = coarser.depth(left)
		}
	}
	b.squares = make([]float64, n+1)
	jacobian, misses, change := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	equation := b.newPasting()
	var lu mat.LU
	for range 40 {
		floats.MulTo(b.squares, depths, depths)
		for i := range n {
			misses.SetVec(i, equation.miss(depths, i+1, jacobian.RawRowView(i)))
		}
		if lu.Factorize(jacobian); lu.SolveVecTo(change, false, misses) != nil {
			return b, false
		}
		largest := 0.0
		for i, step := range change.RawVector().Data {
			largest = max(largest, math.Abs(step)/depths[n]*min(1, 10*depths[i+1]/depths[n]))
			depths[i+1] -= min(max(step, -depths[i+1]/3), depths[i+1]/4)
		}
		// The next change would be about the square of this one.
		if floats.MulTo(b.squares, depths, depths); largest < 2e-6 {
			return b, true
		}
	}
	return b, false
}

// put returns the value at a price, with its first two derivatives if they are wanted, and a bound on its quadrature.
func (b *boundary) put(spot float64, derivatives bool) (put [3]float64, noise float64) {
	if spot <= b.at(b.horizon) {
		return [3]float64{1 - spot, -1, 0}, 1e-16
	}
	// digitals returns derivative k of cash·P(below) − asset·E[price; below], for a level at time t.
	digitals := func(k int, cash, asset, level, t float64) float64 {
		deviation := b.vol * math.Sqrt(t)
		up := (math.Log(spot/level)+(b.rate-b.yield)*t)/deviation + deviation/2
		held := math.Exp(-b.yield * t)
		if k == 0 {
			return cash*math.Exp(-b.rate*t)*numeric.CDF(deviation-up) - asset*spot*held*numeric.CDF(-up)
		}
		density, jump := held*numeric.PDF(up)/deviation, cash/level-asset
		if k == 1 {
			return -asset*held*numeric.CDF(-up) - jump*density
		}
		return density / spot * (asset + jump*up/deviation)
	}
	for k := 0; k == 0 || derivatives && k < 3; k++ {
		if put[k] = digitals(k, 1, 1, 1, b.horizon); b.rate <= 0 {
			continue
		}
		// Close to the boundary, all happens in the first moments.
		near := math.Log(spot/b.at(b.horizon)) / (b.vol * math.Sqrt(b.horizon))
		edges := numeric.Edges(0, 1, []float64{0.5}, numeric.Toward(0, 0.5, 0.25, int(min(max(1-math.Log2(near)/2, 1), 25))))
		premium, miss := numeric.Integrate(func(x float64) float64 {
			cos, sin := math.Sincos(math.Pi / 2 * x * (2 - x))
			return 2 * math.Pi * (1 - x) * b.horizon * sin * cos * digitals(k, b.rate, b.yield, b.at(b.horizon*sin*sin), b.horizon*cos*cos)
		}, edges, 1e-13)
		if put[k] += premium; k == 0 {
			noise = miss
		}
	}
	return put, noise + 1e-15*(put[0]-spot*digitals(1, 1, 1, 1, b.horizon))*max(1, math.Pow(math.Log(spot)/b.vol, 2)/b.horizon)
}
