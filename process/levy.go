package process

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

// LevyJumps are the jumps of log X in a Lévy model.
type LevyJumps struct {
	// Exponent returns log E exp(iu·J) for the sum J of the jumps in one unit of time. It is also called with a u whose real
	// part is positive and whose imaginary part is as large, where a formula continues by itself if its branch cuts lie on the imaginary axis.
	Exponent func(u complex128) complex128
	// Down and Up bound the strip of finite moments: E exp(θJ) is finite for −Down < θ < Up. Either may be +Inf.
	Down, Up float64
	// Rate, if not 0, is the mean number of jumps in a unit of time. Only such jumps, with a Brownian part, can be monitored continuously.
	Rate float64
	// Draw, if not nil, lets Monte Carlo take the model. It returns the sum of the jumps in a time dt or, with a Rate, one jump.
	Draw func(r *rand.Rand, dt float64) float64

	upShare float64 // if not 0, 1 more than the chance that a jump is up; both sides are then exponential
}

// Cumulant returns log E exp(θJ).
// It is NaN without an Exponent.
func (j *LevyJumps) Cumulant(theta float64) float64 {
	if j == nil || j.Exponent == nil {
		return math.NaN()
	}
	return real(j.Exponent(complex(0, -theta)))
}

// Moments returns the mean and the variance of J.
// They are NaN without an Exponent.
func (j *LevyJumps) Moments() (mean, variance float64) {
	if j == nil || j.Exponent == nil {
		return math.NaN(), math.NaN()
	}
	h := 1e-3 * min(j.Down, j.Up, 100)
	near, far := j.Exponent(complex(h, 0)), j.Exponent(complex(2*h, 0))
	return imag(8*near-far) / (6 * h), -real(16*near-far) / (6 * h * h)
}

func (j *LevyJumps) check(model string) error {
	switch {
	case j.Exponent == nil || !(j.Rate >= 0 && fault.Finite(j.Rate)):
		return fault.Invalid("model", "%s needs an Exponent, and a Rate of 0 or more", model)
	case !(j.Down > 0 && j.Up > 1):
		return fault.Invalid("model", "%s has moments from −%g to %g; Down must be positive, and Up above 1 for the price to have a mean", model, j.Down, j.Up)
	}
	if _, variance := j.Moments(); !(cmplx.Abs(j.Exponent(0)) < 1e-9 && variance > 0 && fault.Finite(variance+j.Cumulant(1))) {
		return fault.Invalid("model", "%s has an Exponent that is not that of any jumps; it must be 0 at 0, and finite within its strip", model)
	}
	return nil
}

// Levy is [GBM] with any compensated jumps. Vol may be left unset.
type Levy struct {
	Vol, Rate, Dividend fn.Func
	Jumps               LevyJumps
}

func (Levy) Name() string      { return "levy" }
func (m Levy) Validate() error { return checkLevy(m, m.Vol) }

func (m Levy) Dynamics() Dynamics { return levyDynamics(m.Vol, m.Rate, m.Dividend, m.Jumps) }

func (m Levy) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	editMarket(edit, &m.Vol, &m.Rate, &m.Dividend)
	return m
}

func levyDynamics(vol, rate, dividend fn.Func, jumps LevyJumps) Dynamics {
	return Dynamics{Geometric: true, Vol: vol.Or(0), Rate: rate, Dividend: dividend, Levy: &jumps}
}

func editMarket(edit func(Parameter), vol, r, q *fn.Func) {
	edit(Parameter{Key: "vol", About: "the volatility of a Brownian part of log x", Func: vol})
	edit(rate(r))
	edit(dividend(q))
}

// checkLevy adds the breaches of the model's own rules to those of its parameters.
func checkLevy(m Model, vol fn.Func, own ...error) error {
	if v := vol.At(0, 0); !vol.ReadsT() && !vol.ReadsX() && !(v >= 0) {
		own = append(own, fault.Invalid("vol", "is %g; it must be 0 or more", v))
	}
	return cmp.Or(Check(m), cmp.Or(own...))
}

// Spectrum is the law of a change, by its characteristic function.
type Spectrum struct {
	// Shift is a part that is certain, and Exponent gives log E exp(iu·Z) for the rest.
	Shift    float64
	Exponent func(u complex128) complex128
	// Down and Up are as in [LevyJumps].
	Down, Up float64
	// Exponentials, if not both 0, are the chances of a change down and up, which are exponential with those two rates.
	Exponentials [2]float64
}

// Levy returns the jumps of Y that are not Merton's, or nil.
func (u *Unit) Levy() *LevyJumps {
	if u == nil {
		return nil
	}
	return u.levy
}

// takeLevy removes the jumps' variance too by the scale of Y, unless they are few and there is a Brownian part to go by.
func (u *Unit) takeLevy(j LevyJumps) {
	if u.compensation = j.Cumulant(1); j.Rate == 0 || u.vol.IsZero() {
		_, u.jumpVariance = j.Moments()
		variance := u.jumpVariance
		if u.vol = u.vol.Then(func(vol float64) float64 { return math.Sqrt(vol*vol + variance) }); j.Rate > 0 {
			j.Rate, j.Draw = 0, nil
		}
	}
	exponent, draw := j.Exponent, j.Draw
	j.Exponent = func(z complex128) complex128 { return exponent(z * complex(1/u.scale, 0)) }
	if draw != nil {
		j.Draw = func(r *rand.Rand, dt float64) float64 { return draw(r, dt) / u.scale }
	}
	u.levy = &j
}

// Variance returns what the Brownian part of Y adds between two times. It is less than the time on the clock if
// jumps account for part of that.
func (u *Unit) Variance(t0, t1 float64) float64 {
	if u == nil {
		return math.NaN()
	}
	if vol := u.brownian.At(0, 0) / u.scale; !u.brownian.ReadsT() && !u.brownian.ReadsX() {
		return vol * vol * (t1 - t0)
	}
	return max(u.Clock(t1)-u.Clock(t0)-u.jumpVariance*(t1-t0)/(u.scale*u.scale), 0)
}

// Change returns the law of the change in an additive Y between two times.
func (u *Unit) Change(t0, t1 float64) Spectrum {
	if u == nil {
		return Spectrum{}
	}
	variance, duration, merton := complex(u.Variance(t0, t1)/2, 0), complex(t1-t0, 0), u.Jumps()
	s := Spectrum{Shift: u.Mean(t1) - u.Mean(t0), Down: math.Inf(1), Up: math.Inf(1)}
	jumps := func(complex128) complex128 { return 0 }
	if u.levy != nil {
		jumps, s.Down, s.Up = u.levy.Exponent, u.levy.Down, u.levy.Up
	} else if merton.Rate > 0 {
		jumps = func(z complex128) complex128 {
			return complex(merton.Rate, 0) * (cmplx.Exp(z*(complex(0, merton.Mean)-z*complex(merton.Vol*merton.Vol/2, 0))) - 1)
		}
	}
	s.Exponent = func(z complex128) complex128 { return duration*jumps(z) - variance*z*z }
	return s
}

// Jump returns the law of one jump of Y, and the mean number of them in a unit of time. That is 0 if they are infinitely many.
func (u *Unit) Jump() (s Spectrum, rate float64) {
	if u == nil {
		return Spectrum{}, math.NaN()
	}
	if j := u.levy; j != nil {
		s = Spectrum{Down: j.Down, Up: j.Up, Exponent: func(z complex128) complex128 { return cmplx.Log(1 + j.Exponent(z)/complex(j.Rate, 0)) }}
		if j.upShare != 0 {
			s.Exponentials = [2]float64{2 - j.upShare, j.upShare - 1}
		}
		return s, j.Rate
	}
	j := u.Jumps()
	return Spectrum{Shift: j.Mean, Down: math.Inf(1), Up: math.Inf(1), Exponent: func(z complex128) complex128 { return -z * z * complex(j.Vol*j.Vol/2, 0) }}, j.Rate
}
