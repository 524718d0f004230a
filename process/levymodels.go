package process

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Kou is [GBM] with compensated jumps (Kou 2002) that arrive at JumpRate. With chance JumpUp one is up. In log X it
// is exponential, with mean JumpUpMean or JumpDownMean.
type Kou struct {
	Vol, Rate, Dividend                        fn.Func
	JumpRate, JumpUp, JumpUpMean, JumpDownMean float64
}

func (Kou) Name() string { return "kou" }

func (m Kou) Validate() error {
	if err := Check(m); err != nil || m.JumpRate == 0 {
		return err
	}
	if m.JumpUp > 0 && m.JumpUpMean >= 1 {
		return noMean("jump_up_mean", m.JumpUpMean, "be below 1")
	}
	var sizes [2]error
	if m.JumpUp > 0 {
		sizes[0] = fault.Positive("jump_up_mean", m.JumpUpMean)
	}
	if m.JumpUp < 1 {
		sizes[1] = fault.Positive("jump_down_mean", m.JumpDownMean)
	}
	return cmp.Or(sizes[:]...)
}

func noMean(key string, value float64, rule string) error {
	return fault.Invalid(key, "is %g, which leaves the price without a mean; it must %s", value, rule)
}

func (m Kou) Dynamics() Dynamics {
	d := Dynamics{Geometric: true, Vol: m.Vol, Rate: m.Rate, Dividend: m.Dividend}
	// A side that no jump goes to has no tail.
	up, down := m.JumpUpMean*math.Ceil(m.JumpUp), m.JumpDownMean*math.Ceil(1-m.JumpUp)
	if m.JumpRate == 0 {
		return d
	}
	d.Levy = &LevyJumps{Down: 1 / down, Up: 1 / up, Rate: m.JumpRate, upShare: 1 + m.JumpUp,
		Exponent: func(u complex128) complex128 {
			a, b := complex(0, up)*u, complex(0, down)*u
			return complex(m.JumpRate*m.JumpUp, 0)*a/(1-a) - complex(m.JumpRate*(1-m.JumpUp), 0)*b/(1+b)
		},
		Draw: func(r *rand.Rand, _ float64) float64 {
			if r.Float64() < m.JumpUp {
				return up * r.ExpFloat64()
			}
			return -down * r.ExpFloat64()
		}}
	return d
}

func (m Kou) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	edit(relativeVol(&m.Vol))
	edit(rate(&m.Rate))
	edit(dividend(&m.Dividend))
	edit(Parameter{Key: "jump_rate", About: "jumps per unit of time", Number: &m.JumpRate, Required: true, Max: math.Inf(1)})
	edit(Parameter{Key: "jump_up", About: "the chance that a jump is up", Number: &m.JumpUp, Required: true, Max: 1})
	edit(Parameter{Key: "jump_up_mean", About: "the mean of a jump up, in log x", Number: &m.JumpUpMean, Max: math.Inf(1)})
	edit(Parameter{Key: "jump_down_mean", About: "the mean size of a jump down, in log x", Number: &m.JumpDownMean, Max: 20})
	return m
}

// NIG has normal inverse Gaussian returns (Barndorff-Nielsen 1997), and a Brownian part if Vol is set.
type NIG struct {
	Vol, Rate, Dividend fn.Func
	Alpha, Beta, Delta  float64
}

func (NIG) Name() string { return "nig" }

func (m NIG) Validate() error {
	var strip error
	if !(math.Abs(m.Beta) < m.Alpha) {
		strip = fault.Invalid("nig_beta", "is %g; its size must be below nig_alpha, which is %g", m.Beta, m.Alpha)
	} else if !(m.Alpha-m.Beta > 1) {
		strip = noMean("nig_alpha", m.Alpha, "exceed nig_beta + 1")
	}
	return checkLevy(m, m.Vol, fault.Positive("nig_alpha", m.Alpha), fault.Positive("nig_delta", m.Delta), strip)
}

func (m NIG) Dynamics() Dynamics {
	down, up := m.Alpha+m.Beta, m.Alpha-m.Beta
	gamma := math.Sqrt(down * up)
	return levyDynamics(m.Vol, m.Rate, m.Dividend, LevyJumps{Down: down, Up: up,
		Exponent: func(u complex128) complex128 {
			z := 1i * u
			root := cmplx.Sqrt(complex(up, 0)-z) * cmplx.Sqrt(complex(down, 0)+z)
			return complex(m.Delta, 0) * z * (complex(2*m.Beta, 0) + z) / (root + complex(gamma, 0))
		},
		Draw: func(r *rand.Rand, dt float64) float64 {
			// An inverse Gaussian time, by the two roots of Michael, Schucany and Haas (1976).
			mean, z := m.Delta*dt/gamma, r.NormFloat64()
			w := z * z / (2 * m.Delta * dt * gamma)
			time := mean / (1 + w + math.Sqrt(w*(w+2)))
			if r.Float64()*(mean+time) > mean {
				time = mean * mean / time
			}
			return m.Beta*time + math.Sqrt(time)*r.NormFloat64()
		}})
}

func (m NIG) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	editMarket(edit, &m.Vol, &m.Rate, &m.Dividend)
	edit(Parameter{Key: "nig_alpha", About: "how fast the tails fall", Number: &m.Alpha, Required: true})
	edit(Parameter{Key: "nig_beta", About: "the skew", Number: &m.Beta})
	edit(Parameter{Key: "nig_delta", About: "the scale", Number: &m.Delta, Required: true})
	return m
}

// CGMY has the tempered stable jumps of Carr, Geman, Madan and Yor (2002), and a Brownian part if Vol is set.
type CGMY struct {
	Vol, Rate, Dividend fn.Func
	C, G, M, Y          float64
}

func (CGMY) Name() string { return "cgmy" }

func (m CGMY) Validate() error {
	var strip, power error
	if !(m.M > 1) {
		strip = noMean("cgmy_m", m.M, "exceed 1")
	}
	if !(m.Y < 2 && m.Y > -20) {
		power = fault.Invalid("cgmy_y", "is %g; it must lie between −20 and 2", m.Y)
	}
	return checkLevy(m, m.Vol, fault.Positive("cgmy_c", m.C), fault.Positive("cgmy_g", m.G), strip, power)
}

func (m CGMY) Dynamics() Dynamics {
	// Each side is Γ(−Y)·((1 + a)^Y − 1), in a form that has no pole at Y = 0 or, less a term that the drift makes up for, at Y = 1.
	var side func(a complex128) complex128
	if gamma := complex(math.Gamma(2-m.Y)/m.Y, 0); m.Y > 0.99 {
		side = func(a complex128) complex128 { return gamma * (1 + a) * growth(m.Y-1, numeric.Log1p(a)) }
	} else {
		gamma = complex(math.Gamma(1-m.Y), 0)
		side = func(a complex128) complex128 { return -gamma * growth(m.Y, numeric.Log1p(a)) }
	}
	up, down := complex(m.C*math.Pow(m.M, m.Y), 0), complex(m.C*math.Pow(m.G, m.Y), 0)
	return levyDynamics(m.Vol, m.Rate, m.Dividend, LevyJumps{Down: m.G, Up: m.M, Exponent: func(u complex128) complex128 {
		return up*side(u*complex(0, -1/m.M)) + down*side(u*complex(0, 1/m.G))
	}})
}

// growth returns (exp(y·z) − 1)/y.
func growth(y float64, z complex128) complex128 {
	if y == 0 {
		return z
	}
	sin, cos := math.Sincos(y * imag(z) / 2)
	excess := math.Expm1(y * real(z))
	return complex((excess-2*(1+excess)*sin*sin)/y, 2*(1+excess)*sin*cos/y)
}

func (m CGMY) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	editMarket(edit, &m.Vol, &m.Rate, &m.Dividend)
	edit(Parameter{Key: "cgmy_c", About: "the activity", Number: &m.C, Required: true})
	edit(Parameter{Key: "cgmy_g", About: "how fast the lower tail falls", Number: &m.G, Required: true})
	edit(Parameter{Key: "cgmy_m", About: "how fast the upper tail falls", Number: &m.M, Required: true})
	edit(Parameter{Key: "cgmy_y", About: "the index of the small jumps", Number: &m.Y, Required: true})
	return m
}

// VarianceGamma is a Brownian motion with drift Theta and vol Sigma on a gamma clock of variance Nu (Madan, Carr
// and Chang 1998). It has a Brownian part too if Vol is set.
type VarianceGamma struct {
	Vol, Rate, Dividend fn.Func
	Sigma, Nu, Theta    float64
}

func (VarianceGamma) Name() string { return "variance-gamma" }

func (m VarianceGamma) Validate() error {
	var strip error
	if !(m.Nu*(m.Theta+m.Sigma*m.Sigma/2) < 1) {
		strip = noMean("vg_nu", m.Nu, "be below 1/(vg_theta + vg_sigma²/2)")
	}
	return checkLevy(m, m.Vol, fault.Positive("vg_sigma", m.Sigma), fault.Positive("vg_nu", m.Nu), strip)
}

func (m VarianceGamma) Dynamics() Dynamics {
	// It is the difference of two gamma processes, with these mean jumps.
	larger := math.Hypot(m.Theta*m.Nu/2, m.Sigma*math.Sqrt(m.Nu/2)) + math.Abs(m.Theta)*m.Nu/2
	up, down := larger, m.Sigma*m.Sigma*m.Nu/(2*larger)
	if m.Theta < 0 {
		up, down = down, up
	}
	return levyDynamics(m.Vol, m.Rate, m.Dividend, LevyJumps{Down: 1 / down, Up: 1 / up,
		Exponent: func(u complex128) complex128 {
			return (numeric.Log1p(u*complex(0, -up)) + numeric.Log1p(u*complex(0, down))) * complex(-1/m.Nu, 0)
		},
		Draw: func(r *rand.Rand, dt float64) float64 {
			time := distuv.Gamma{Alpha: dt / m.Nu, Beta: 1 / m.Nu, Src: r}.Rand()
			return m.Theta*time + m.Sigma*math.Sqrt(time)*r.NormFloat64()
		}})
}

func (m VarianceGamma) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	editMarket(edit, &m.Vol, &m.Rate, &m.Dividend)
	edit(Parameter{Key: "vg_sigma", About: "the vol on the gamma clock", Number: &m.Sigma, Required: true})
	edit(Parameter{Key: "vg_nu", About: "the variance of that clock in a unit of time", Number: &m.Nu, Required: true})
	edit(Parameter{Key: "vg_theta", About: "the drift on that clock", Number: &m.Theta})
	return m
}
