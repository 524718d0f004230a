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
// breaks, as long as the density of the increment is smooth on the scale of the grid. The grid is periodic,
// and the error from that is part of the truncation of the line.
type fourier struct {
	problem *Problem
	layers  []*layer
	// origin is the index of the first node of the even grid: 1 if the price 0 comes before it, and otherwise 0.
	origin    int
	transform *dft.FFT
	// frequencies and exponents hold u and the compensated ψ(u) for each coefficient of the transform.
	frequencies []complex128
	exponents   []complex128
	// weights holds x to the power damping, for each node of the even grid.
	weights []float64
	done    float64
}

const (
	// damping is the power of x by which the data are divided before the transform. It keeps a payoff
	// that grows like x from drowning the value near the start in rounding errors.
	damping = 0.5
	// evenNodesPerLayer sets the spacing of the coarsest even grid.
	evenNodesPerLayer = 8
	// fourierWork is the cost of one node in one leg, in node updates.
	fourierWork = 15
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
	f.transform = dft.NewFFT(n)
	period := math.Log(even[n-1]/even[0]) * float64(n) / float64(n-1)
	compensator := real(p.Levy(-1i))
	for k := range n/2 + 1 {
		u := complex(2*math.Pi*float64(k)/period, -damping)
		f.frequencies = append(f.frequencies, u)
		f.exponents = append(f.exponents, p.Levy(u)-times(compensator, 1i*u))
	}
	for _, x := range even {
		f.weights = append(f.weights, math.Pow(x, damping))
	}
	return f
}

func (f *fourier) work() float64 {
	return f.done
}

func (f *fourier) cross(leg Interval) error {
	p := f.problem
	characteristic := f.characteristic(leg)
	discount := math.Exp(-timeIntegral(p.Potential, leg))
	for _, l := range f.layers {
		next := newSlice(l.grid)
		err := l.placeEdges(next, leg.To, false)
		if err != nil {
			return err
		}
		next.load(l.data)
		f.convolve(next.values[f.origin:], characteristic)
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

// characteristic returns E exp(iu·ΔlogX) over the leg, at each frequency.
func (f *fourier) characteristic(leg Interval) []complex128 {
	p := f.problem
	variance := timeIntegral(p.Vol.Times(p.Vol), leg)
	mean := timeIntegral(p.Drift, leg) - variance/2
	values := make([]complex128, len(f.frequencies))
	for k, u := range f.frequencies {
		values[k] = cmplx.Exp(times(mean, 1i*u) - times(variance/2, u*u) + times(leg.To-leg.From, f.exponents[k]))
	}
	return values
}

// convolve replaces real values on the even grid by their expectations after the increment.
func (f *fourier) convolve(values, characteristic []complex128) {
	sequence := make([]float64, len(values))
	for i, value := range values {
		sequence[i] = real(value) / f.weights[i]
	}
	spectrum := f.transform.Coefficients(nil, sequence)
	for k := range spectrum {
		spectrum[k] *= times(filter(float64(k)/float64(len(spectrum)-1)), characteristic[k])
	}
	f.transform.Sequence(sequence, spectrum)
	for i, value := range sequence {
		values[i] = complex(value*f.weights[i]/float64(len(values)), 0)
	}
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
