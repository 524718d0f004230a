package reference

import (
	"math"
	"math/bits"
	"math/cmplx"

	dft "gonum.org/v1/gonum/dsp/fourier"
)

// fourier is the propagator for a Lévy process. It crosses a whole leg by one convolution: the discrete Fourier
// transform of the data, on a grid that is even in log x, is multiplied by the characteristic function of the
// increment (Jackson, Jaimungal and Surkov 2008). That is the trapezoidal rule, so that the order is 2 for data with
// breaks, as long as the density of the increment is smooth on the scale of the grid.
//
// The data may grow like x, and would then drown the value near the start in rounding errors. So they are written as
// v = s + s·x/x₀, where x₀ is the start and s is bounded. The expectation of the second term is x/x₀ times the
// convolution of s with the characteristic function at u − i. The transform is periodic, so that s is first continued
// as a constant for half the length of the grid on each side.
type fourier struct {
	problem *Problem
	layers  []*layer
	// origin is the index of the first node of the even grid: 1 if the price 0 comes before it, and otherwise 0.
	origin int
	// ratios holds x/x₀ at the nodes of the even grid.
	ratios    []float64
	transform *dft.FFT
	// bounded and growing hold the frequencies u and u − i, one for each coefficient of the transform.
	bounded, growing []frequency
	done             float64
}

// frequency is a value of u, with the exponent ψ(u) of the compensated jumps.
type frequency struct{ u, exponent complex128 }

const (
	// evenNodesPerLayer sets the spacing of the coarsest even grid.
	evenNodesPerLayer = 6
	// fourierWork is the cost of one node in one leg, in node updates.
	fourierWork = 30
)

// newEvenGrid lays a grid that is even in log x, with a node on the start and a length that suits the transform.
func (p *Problem) newEvenGrid(s scales, r resolution) (*grid, error) {
	extent, err := p.extent(s, r.reach)
	if err != nil {
		return nil, err
	}
	spacing := s.layer / evenNodesPerLayer
	start := p.starts().From
	below := int(math.Ceil((math.Log(start) - extent.From) / spacing))
	needed := below + int(math.Ceil((extent.To-math.Log(start))/spacing))
	// A count with three significant bits has no prime factor above 7.
	unit := 1 << max(bits.Len(uint(needed))-3, 0)
	count := (needed/unit + 1) * unit

	var nodes []float64
	if len(p.Dividends) > 0 {
		nodes = append(nodes, 0)
	}
	for i := range count << r.level {
		nodes = append(nodes, start*math.Exp(math.Ldexp(spacing, -r.level)*float64(i-below<<r.level)))
	}
	g := &grid{nodes: nodes, rough: make([]bool, len(nodes))}
	g.rough[1] = nodes[0] == 0
	return g, nil
}

func newFourier(p *Problem, layers []*layer) *fourier {
	f := &fourier{problem: p, layers: layers}
	nodes := layers[0].grid.nodes
	if nodes[0] == 0 {
		f.origin = 1
	}
	even := nodes[f.origin:]
	n := len(even)
	f.transform = dft.NewFFT(2 * n)
	spacing := math.Log(even[n-1]/even[0]) / float64(n-1)
	period := spacing * float64(2*n)
	compensator := real(p.Levy(-1i))
	at := func(u complex128) frequency {
		return frequency{u: u, exponent: p.Levy(u) - times(compensator, 1i*u)}
	}
	for k := range n + 1 {
		u := complex(2*math.Pi*float64(k)/period, 0)
		f.bounded = append(f.bounded, at(u))
		f.growing = append(f.growing, at(u-1i))
	}
	for _, x := range even {
		f.ratios = append(f.ratios, x/p.starts().From)
	}
	return f
}

func (f *fourier) work() float64 {
	return f.done
}

func (f *fourier) cross(leg Interval) error {
	p := f.problem
	bounded := f.characteristic(leg, f.bounded)
	growing := f.characteristic(leg, f.growing)
	discount := math.Exp(-timeIntegral(p.Potential, leg))
	for _, l := range f.layers {
		next := newSlice(l.grid)
		err := l.placeEdges(next, leg.To, false)
		if err != nil {
			return err
		}
		next.load(l.data)
		f.convolve(next.values[f.origin:], bounded, growing)
		earned := complex(l.problem.earned(leg), 0)
		for i, value := range next.values {
			next.values[i] = times(discount, value) + earned
		}
		next.closeMirrors()
		l.data = next.profile()
		f.done += fourierWork * float64(len(next.values))
	}
	return nil
}

// characteristic returns E exp(iu·ΔlogX) over the leg at each frequency, times the filter.
func (f *fourier) characteristic(leg Interval, frequencies []frequency) []complex128 {
	p := f.problem
	variance := timeIntegral(p.Vol.Times(p.Vol), leg)
	mean := timeIntegral(p.Drift, leg) - variance/2
	values := make([]complex128, len(frequencies))
	for k, w := range frequencies {
		exponent := times(mean, 1i*w.u) - times(variance/2, w.u*w.u) + times(leg.To-leg.From, w.exponent)
		values[k] = times(filter(float64(k)/float64(len(values)-1)), cmplx.Exp(exponent))
	}
	return values
}

// convolve replaces real values on the even grid by their expectations after the increment,
// given its characteristic function at the frequencies of the two terms.
func (f *fourier) convolve(values, bounded, growing []complex128) {
	n := len(values)
	sequence := make([]float64, 2*n)
	for j := range sequence {
		node := min(max(j-n/2, 0), n-1)
		sequence[j] = real(values[node]) / (1 + f.ratios[node])
	}
	spectrum := f.transform.Coefficients(nil, sequence)
	first := f.invert(spectrum, bounded)
	second := f.invert(spectrum, growing)
	for i := range values {
		j := i + n/2
		values[i] = complex(first[j]+f.ratios[i]*second[j], 0)
	}
}

// invert returns the sequence whose transform is the product of a spectrum and a characteristic function.
func (f *fourier) invert(spectrum, characteristic []complex128) []float64 {
	product := make([]complex128, len(spectrum))
	for k := range product {
		product[k] = times(1/float64(f.transform.Len()), spectrum[k]*characteristic[k])
	}
	return f.transform.Sequence(nil, product)
}

// filter is the exponential filter of order 8 (Gottlieb and Shu 1997), at a share of the highest frequency. If the
// characteristic function were cut off sharply, each break of the data would ring across the whole grid.
func filter(share float64) float64 {
	const strength = 36 // takes the highest frequency down to rounding error
	fourth := share * share * share * share
	return math.Exp(-strength * fourth * fourth)
}

// earned returns the running reward of a leg, discounted to its beginning. Neither it nor the potential reads x.
func (p *Problem) earned(leg Interval) float64 {
	if !p.Running.IsSet() {
		return 0
	}
	sum := 0.0
	quadrature(leg, timePanels, nil, func(t, weight float64) {
		discount := math.Exp(-timeIntegral(p.Potential, Interval{leg.From, t}))
		sum += weight * discount * p.Running.At(t, 0)
	})
	return sum
}
