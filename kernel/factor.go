package kernel

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/factor"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// Coefficients take the place of μ and V under a [SecondFactor] z. They do not depend on y:
//
//	∂v/∂t + Diffusion·v_yy + Drift·v_y + Cross·v_yz + OwnDiffusion·v_zz + OwnDrift·v_z − Rate·v + f = 0.
type Coefficients = factor.Coefficients

// Factor says where a second factor goes from its Start: anywhere from Low to High, and beyond them as a normal variable with that
// Deviation does. With Root, those three are for its square root. The methods Score and Range convert between z and such deviations.
type Factor = factor.Law

// Along sets dst to the values at z for each node of the slice, or to their first or second derivative in z.
// Without a second axis, it gives NaN.
func (l *Layer) Along(dst []float64, z float64, derivative int) {
	if l.Axis == nil {
		numeric.Fill(dst, math.NaN())
		return
	}
	count := len(l.Axis.Nodes)
	first, weights := l.Axis.Weights(z, l.Stencil)
	for i := range dst {
		dst[i] = floats.Dot(weights[derivative], l.Sheet[i*count+first:][:len(weights[0])])
	}
}

// Across sets dst to the data at y, for each node of the axis.
func (d *Data) Across(dst []float64, y float64) {
	switch {
	case d.Lines != nil:
		for j, line := range d.Lines {
			dst[j], _ = line.At(y)
		}
	case d.Inner == nil || y <= d.Lo || y >= d.Hi:
		value, _ := d.At(y)
		numeric.Fill(dst, value)
	default:
		var buffer [numeric.MaxStencil]float64
		first, weights := d.Inner.Basis(buffer[:], min(max(y, d.Inner.Lo), d.Inner.Hi))
		clear(dst)
		for i, weight := range weights {
			simd.Axpy(dst, d.Inner.Sheet[(first+i)*len(dst):][:len(dst)], weight)
		}
	}
}
