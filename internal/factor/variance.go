package factor

import (
	"math"
	"math/cmplx"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

type variance struct {
	process.Variance
	unit  *process.Unit
	scale float64 // the constant vol that the unit assumes
}

func (variance) Name() string            { return "variance" }
func (variance) LogBond(float64) float64 { return 0 }
func (variance) Shift(float64) float64   { return 0 }

func (v variance) Coefficients(dst []Coefficients, t float64, zs []float64) {
	trend := v.unit.Drift(t, 0) + v.scale/2
	for i, z := range zs {
		dst[i] = Coefficients{z / (2 * v.scale * v.scale), trend - z/(2*v.scale), v.Correlation * v.Vol * z / v.scale, v.Vol * v.Vol * z / 2, v.Reversion * (v.Mean - z), 0}
	}
}

// Law goes by √v, whose noise is constant.
func (v variance) Law(t float64) Law {
	l := Law{Start: v.Start, Low: math.Sqrt(v.Start), High: math.Sqrt(v.Start), Root: true, Power: 2 * v.Reversion * v.Mean / max(v.Vol*v.Vol, 1e-300)}
	// Where the price drives the variance up without bound, the cuts of y stop such paths first.
	for _, reversion := range [2]float64{v.Reversion, max(v.Reversion-v.Correlation*v.Vol, -1/t)} {
		time := decayed(reversion, t)
		mean := math.Sqrt(v.Start*math.Exp(-reversion*t) + v.Reversion*v.Mean*time)
		l.Low, l.High, l.Deviation = min(l.Low, mean), max(l.High, mean), max(l.Deviation, v.Vol/2*math.Sqrt(time), mean/20)
	}
	return l
}

// Tail is Chernoff's bound.
func (v variance) Tail(direction, t float64) func(k float64) float64 {
	var powers, cumulants []float64
	limit := 3000 / (v.scale * math.Sqrt(t))
	if t > 0 && Explosion(v.Variance, direction*limit) <= t {
		// The moments are finite on an interval.
		finite := 0.0
		for range 40 {
			if middle := (finite + limit) / 2; Explosion(v.Variance, direction*middle) > t {
				finite = middle
			} else {
				limit = middle
			}
		}
	}
	for p := min(0.3/(v.scale*math.Sqrt(t)), limit/8); t > 0 && p < 0.995*limit; p += min(0.45*p, 0.5*(limit-p)) {
		cumulant := real(Cumulant(v.Variance, complex(direction*p, 0), t)) + direction*p*v.scale*v.scale*t/2
		powers, cumulants = append(powers, p*v.scale), append(cumulants, cumulant)
	}
	return func(k float64) float64 {
		if t == 0 {
			return 0
		}
		best := math.Inf(1)
		for i, p := range powers {
			best = min(best, (cumulants[i]+k*k/2)/p)
		}
		return best
	}
}

// Explosion returns the time at which the mean of the price to a power becomes infinite (Andersen and Piterbarg 2007).
func Explosion(v process.Variance, power float64) float64 {
	pull := v.Reversion - v.Correlation*v.Vol*power
	square := pull*pull - v.Vol*v.Vol*power*(power-1)
	switch root := math.Sqrt(math.Abs(square)); {
	case power >= 0 && power <= 1 || square >= 0 && pull >= 0:
		return math.Inf(1)
	case square < 0:
		return 2 * math.Atan2(root, -pull) / root
	case square == 0:
		return -2 / pull
	default:
		return 2 * math.Atanh(-root/pull) / root
	}
}

// Cumulant returns log E (Xₜ/forward)^power. The form has no branch cut in the way (Albrecher and others 2007), and
// keeps its digits as the vol of the variance vanishes.
func Cumulant(v process.Variance, power complex128, t float64) complex128 {
	source, pull := power*(power-1), complex(v.Reversion, 0)-complex(v.Correlation*v.Vol, 0)*power
	if source == 0 {
		return 0
	}
	noise, time := complex(v.Vol*v.Vol, 0), complex(t, 0)
	root := cmplx.Sqrt(pull*pull - noise*source)
	span := time * meanDecay(root*time)
	// The level is where the Riccati equation comes to rest, (pull − root)/noise.
	level := source / (pull + root)
	if pull+root == 0 || cmplx.Abs(pull-root) > cmplx.Abs(pull+root) {
		if level = 0; noise != 0 {
			level = (pull - root) / noise
		}
	}
	excess := noise * level * span / 2
	return complex(v.Start, 0)*source*span/(2+2*excess) + complex(v.Reversion*v.Mean, 0)*level*(time-span*logOver(excess))
}

// meanDecay returns (1 − exp(−x))/x.
func meanDecay(x complex128) complex128 {
	if cmplx.Abs(x) > 0.5 {
		return (1 - cmplx.Exp(-x)) / x
	} else if x == 0 {
		return 1
	}
	return cmplx.Exp(-x/2) * cmplx.Sinh(x/2) * 2 / x
}

// logOver returns log(1 + x)/x.
func logOver(x complex128) complex128 {
	if x == 0 {
		return 1
	}
	return numeric.Log1p(x) / x
}
