package paths

import (
	"math"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// HouseMoving is the Brownian bridge from 0 to a height b on [0, 1], conditioned to
// stay between 0 and b: theorem 1 of Ishitani (2022). Its methods give NaN for times
// out of range.
type HouseMoving struct{ height, norm float64 }

// NewHouseMoving returns the process with height b, between 0.1 and 30. Outside that
// range its densities are ratios of numbers that underflow.
func NewHouseMoving(b float64) (HouseMoving, error) {
	if err := fault.Within("height", b, 0.1, 30); err != nil {
		return HouseMoving{}, err
	}
	h := HouseMoving{height: b}
	for k := 1.0; k <= 12; k++ {
		if b < 1 {
			h.norm -= 2 * math.Pi * math.Pi / (b * b * b) * k * k * math.Cos(k*math.Pi) * h.decay(k, 1)
		} else {
			image := (2*k - 1) * b
			h.norm += 4 * (image*image - 1) * numeric.PDF(image)
		}
	}
	return h, nil
}

// Normaliser returns the paper's J⁽ᵇ⁾(b).
func (h HouseMoving) Normaliser() float64 { return h.norm }

func (h HouseMoving) decay(k, t float64) float64 {
	frequency := k * math.Pi / h.height
	return math.Exp(-frequency * frequency * t / 2)
}

// entrance is the paper's J₁, by images or by eigenfunctions.
func (h HouseMoving) entrance(t, y float64) (sum float64) {
	b := h.height
	for k := 1.0; k <= 6; k++ {
		if t > b*b {
			sum += 2 * math.Pi / (b * b) * k * math.Sin(k*math.Pi*y/b) * h.decay(k, t)
		} else {
			near, far := y+2*(k-1)*b, y-2*k*b
			sum += 2 / t * (near*numeric.Gaussian(near, t) + far*numeric.Gaussian(far, t))
		}
	}
	return sum
}

// killed is the paper's J₃.
func (h HouseMoving) killed(t, x, y float64) (sum float64) {
	b := h.height
	if t <= b*b {
		return numeric.Gaussian(y-x, t) * boundary.Bridge{Duration: t, Upper0: b, Upper1: b}.Survival(x, y)
	}
	for k := 1.0; k <= 6; k++ {
		sum += 2 / b * math.Sin(k*math.Pi*x/b) * math.Sin(k*math.Pi*y/b) * h.decay(k, t)
	}
	return sum
}

// Density returns the density at y of the process at a time in (0, 1).
func (h HouseMoving) Density(t, y float64) float64 {
	switch {
	case !(t > 0 && t < 1):
		return math.NaN()
	case y <= 0 || y >= h.height:
		return 0
	}
	return h.entrance(t, y) * h.entrance(1-t, h.height-y) / h.norm
}

// Transition returns the density at y at time t, given x in (0, b) at an earlier time s.
func (h HouseMoving) Transition(s, x, t, y float64) float64 {
	switch {
	case !(s > 0 && s < t && t < 1 && x > 0 && x < h.height):
		return math.NaN()
	case y <= 0 || y >= h.height:
		return 0
	}
	return h.killed(t-s, x, y) * h.entrance(1-t, h.height-y) / h.entrance(1-s, h.height-x)
}

// Mean returns the mean of the process at a time in [0, 1].
func (h HouseMoving) Mean(t float64) float64 {
	if t == 0 || t == 1 {
		return t * h.height
	}
	centre, spread := t*h.height, 10*math.Sqrt(t*(1-t))
	mean, _ := numeric.Integrate(func(y float64) float64 { return y * h.Density(t, y) },
		numeric.Edges(0, h.height, numeric.Even(centre-spread, centre+spread, 8)), 1e-12)
	return mean
}

// Sampler returns a sampler at steps+1 evenly spaced times.
func (h HouseMoving) Sampler(steps int) (*Sampler, error) {
	return Between(fn.Const(0), fn.Const(h.height), steps)
}
