// Package gaussstep is the part of a time step that the Markov chain and the fast
// Gauss transform share. Each supplies a killed Gaussian transition; this package
// adds the potential, the running reward and the rebates around it.
package gaussstep

import (
	"math"
	"math/cmplx"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// Transition is one step of the process, killed at the walls.
type Transition interface {
	// Apply sets dst[i] to the sum over the source nodes j of the killed density from
	// target i times weighted[j], which includes the quadrature weight.
	Apply(dst, weighted []float64)
	// Law returns the mean and variance of where a step from y ends, walls aside.
	Law(y float64) (mean, variance float64)
}

// Stepper holds the buffers of a march.
type Stepper struct {
	Eq *kernel.Equation
	// Potential, if not nil, replaces Leg.Potential.
	Potential func(re, im []float64, t float64, ys []float64)
	// Source and Target are the two halves of the trapezoidal factor exp(−Δ·V/2) in
	// the latest step, equation (7) of Liang and Borovkov (2023).
	Source, Target Factor

	values                      [2][]float64
	weighted, unlifted, rewards []float64
}

// Factor is a real or complex multiplier for each node.
type Factor struct {
	Re, Im []float64
	time   float64
	half   float64
}

// Step carries values back from one layer to another.
func (s *Stepper) Step(to, from *kernel.Layer, leg *kernel.Leg, move Transition) {
	half := (from.Time - to.Time) / 2
	sources := [2][]float64{from.Re, from.Im}
	earns := s.Eq.Has(kernel.Running) && !Sure(s.Eq, leg)
	if earns || s.Eq.Has(kernel.StatePotential) {
		for part := range sources {
			s.values[part] = append(s.values[part][:0], sources[part]...)
		}
		sources = s.values
	}
	if earns {
		s.addRunning(sources[0], leg, from.Time, from.Nodes, half)
	}
	if s.Eq.Has(kernel.StatePotential) {
		s.Source, s.Target = s.Target, s.Source
		if old := s.Source; from.Rough || old.time != from.Time || math.Abs(old.half-half) > 1e-11*half {
			s.fill(&s.Source, leg, from.Time, from.Nodes, half)
		} else {
			s.Source.half = half
		}
		s.fill(&s.Target, leg, to.Time, to.Nodes, half)
		s.Source.multiply(sources[0], sources[1])
	}
	var lifts [2]polynomial
	lifted := s.Eq.Has(kernel.WallRebates|kernel.Running) && (leg.LowerWall != leg.LowerMirror || leg.UpperWall != leg.UpperMirror)
	twice := lifted && (s.Eq.Depth() > deep || leg.LowerMirror || leg.UpperMirror)
	if lifted {
		lifts = s.lift(leg, to.Time, from.Time, move)
	}
	// Zeros past the end let the vector kernels read whole registers.
	n := len(from.Nodes)
	s.weighted = numeric.Resize(s.weighted, n+simd.Lanes)
	clear(s.weighted[n:])
	for part, dst := range [2][]float64{to.Re, to.Im} {
		if len(dst) == 0 {
			continue
		}
		weighted := s.weighted[:n]
		simd.Mul(weighted, from.Weights, sources[part])
		if twice {
			s.unlifted = numeric.Resize(s.unlifted, len(dst))
			move.Apply(s.unlifted, s.weighted)
		}
		if lifted {
			for j, y := range from.Nodes {
				weighted[j] -= from.Weights[j] * lifts[part].at(y)
			}
		}
		move.Apply(dst, s.weighted)
		if lifted {
			for i, y := range to.Nodes {
				dst[i] += lifts[part].expected(move.Law(y))
			}
		}
		if twice {
			s.keepUnlifted(dst, to.Nodes, leg, leg.Bridge(to.Time, from.Time), move)
		}
	}
	if s.Eq.Has(kernel.StatePotential) {
		s.Target.multiply(to.Re, to.Im)
	}
	if earns {
		s.addRunning(to.Re, leg, to.Time, to.Nodes, half)
	} else if s.Eq.Has(kernel.Running) {
		AddEarned(to.Re, leg, to.Time, from.Time)
	}
}

// deep is the depth beyond which the rounding of a lift could swamp the value.
const deep = 10

// keepUnlifted takes the rows that no absorbing wall can reach from the sum of positive terms alone. So it
// does with those nearer a mirror, which the lift knows nothing of.
func (s *Stepper) keepUnlifted(dst, targets []float64, leg *kernel.Leg, bridge boundary.Bridge, move Transition) {
	middle := (bridge.Lower0 + bridge.Upper0) / 2
	for i, y := range targets {
		mean, variance := move.Law(y)
		if leg.LowerMirror && y < middle || leg.UpperMirror && y > middle || Clear(&bridge, y, mean, 8*math.Sqrt(variance)) {
			dst[i] = s.unlifted[i]
		}
	}
}

func (s *Stepper) fill(f *Factor, leg *kernel.Leg, t float64, ys []float64, half float64) {
	f.time, f.half, f.Re = t, half, numeric.Resize(f.Re, len(ys))
	if s.Eq.Has(kernel.ComplexPotential) {
		f.Im = numeric.Resize(f.Im, len(ys))
	}
	if s.Potential != nil {
		s.Potential(f.Re, f.Im, t, ys)
	} else {
		leg.Potential(f.Re, f.Im, t, ys)
	}
	for j, v := range f.Re {
		f.Re[j] = -half * v
	}
	simd.Exp(f.Re)
	for j, v := range f.Im {
		sin, cos := math.Sincos(-half * v)
		f.Re[j], f.Im[j] = f.Re[j]*cos, f.Re[j]*sin
	}
}

// At returns the multiplier of node j, which is 1 if there is no potential.
func (f *Factor) At(j int) complex128 {
	switch {
	case len(f.Re) == 0:
		return 1
	case len(f.Im) == 0:
		return complex(f.Re[j], 0)
	}
	return complex(f.Re[j], f.Im[j])
}

func (f *Factor) multiply(re, im []float64) {
	if len(im) == 0 {
		simd.Mul(re, re, f.Re)
		return
	}
	for j := range re {
		re[j], im[j] = re[j]*f.Re[j]-im[j]*f.Im[j], re[j]*f.Im[j]+im[j]*f.Re[j]
	}
}

// wallFactor returns exp(−half·V) on a wall.
func (s *Stepper) wallFactor(leg *kernel.Leg, t, y, half float64) complex128 {
	if !s.Eq.Has(kernel.StatePotential) || math.IsInf(y, 0) {
		return 1
	}
	var buffer [3]float64
	buffer[0] = y
	leg.Potential(buffer[1:2], buffer[2:], t, buffer[:1])
	return cmplx.Exp(complex(-half*buffer[1], -half*buffer[2]))
}

// Reflect returns the product of a Gaussian and an image, up to the image's sign.
func Reflect(free simd.Bell, image boundary.Image) simd.Bell {
	shift := image.Rate / (2 * free.Scale)
	offset := image.Offset + image.Rate*(shift/2-(free.Mean-image.Anchor))
	return simd.Bell{Mean: free.Mean - shift, Scale: free.Scale, Offset: free.Offset + offset}
}

// Clear reports that a step from x, centred on mean, cannot feel either wall.
func Clear(b *boundary.Bridge, x, mean, reach float64) bool {
	return x-b.Lower0 > reach && b.Upper0-x > reach && mean-b.Lower1 > reach && b.Upper1-mean > reach
}
