package kerneltest

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// problem has a known answer. Its horizon is 1 unless it says otherwise.
type problem struct {
	name string
	want complex128
	corridor.Problem
	laws bool // the answer is the chance of leaving by the upper boundary, from the forward march
}

func problems() (all []problem) {
	add := func(name string, want float64, p corridor.Problem) *problem {
		if p.Model == nil {
			p.Model = process.Brownian{}
		}
		p.Horizon = max(p.Horizon, 1)
		all = append(all, problem{name: name, want: complex(want, 0), Problem: p})
		return &all[len(all)-1]
	}
	normal := func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	drifting := process.Brownian{Drift: fn.Const(0.3)}
	add("no boundary, a smooth payoff", math.Exp(-0.5)*math.Cos(0.3), corridor.Problem{Model: drifting, Payoff: fn.OfX(math.Cos)})
	add("no boundary, a payoff with a kink", 0.2*normal(0.2)+numeric.Gaussian(0.2, 1), corridor.Problem{Model: drifting, Payoff: fn.Call(0.1)})
	add("a drift in t", math.Exp(-0.5)*math.Cos(0.5), corridor.Problem{Model: process.Brownian{Drift: fn.OfT(func(t float64) float64 { return t })},
		Payoff: fn.OfX(math.Cos)})

	// Bachelier and Lévy's formula, the first eigenfunction, and the martingale exp(x − t/2).
	below := normal(1.2) - math.Exp(-0.4)*normal(-0.8)
	line := corridor.Problem{Model: drifting, Upper: boundary.Linear(1, 0.5)}
	add("a sloping wall", below, line)
	add("exit laws at a sloping wall", 1-below, line).laws = true
	line.KnockIn = true
	add("a rebate that depends on x", 1-below, line)
	add("two walls", math.Exp(-math.Pi*math.Pi/8)*math.Cos(0.1*math.Pi), corridor.Problem{Start: 0.2, Lower: fn.Const(-1), Upper: fn.Const(1),
		Payoff: fn.OfX(func(x float64) float64 { return math.Cos(math.Pi * x / 2) })})
	martingale := func(t, x float64) float64 { return math.Exp(x - t/2) }
	payoff := fn.OfX(func(x float64) float64 { return martingale(1, x) })
	curve := func(t float64) float64 { return 1 + 0.3*math.Sin(2*t) }
	add("a rebate on a curved upper wall", 1, corridor.Problem{Upper: fn.OfT(curve), Payoff: payoff,
		Rebate: fn.OfT(func(t float64) float64 { return martingale(t, curve(t)) })})
	add("a rebate on a curved lower wall", 1, corridor.Problem{Lower: fn.OfT(func(t float64) float64 { return -curve(t) }), Payoff: payoff,
		Rebate: fn.OfT(func(t float64) float64 { return martingale(t, -curve(t)) })})

	// By Sparre Andersen's theorem, a symmetric walk stays below 0 for four steps with chance 35/128.
	walk := corridor.Problem{Upper: fn.Const(0), Dates: corridor.EvenDates(4, 1)}
	add("dates", 35.0/128, walk)
	add("exit laws on dates", 93.0/128, walk).laws = true
	walk.Payoff, walk.Rebate = fn.Const(0), fn.Const(1)
	add("a rebate on dates, above", 93.0/128, walk)
	walk.Lower, walk.Upper = walk.Upper, walk.Lower
	add("a rebate on dates, below", 93.0/128, walk)

	identity := fn.OfX(func(x float64) float64 { return x })
	square := fn.OfX(func(x float64) float64 { return x * x })
	reverting := process.Diffusion{Drift: fn.OfX(func(x float64) float64 { return -x })}
	add("a drift in x", 0.25*math.Exp(-2)-math.Expm1(-2)/2, corridor.Problem{Model: reverting, Start: 0.5, Payoff: square})
	add("a drift in x and a wall", math.Erf(1/math.Sqrt(math.Expm1(2))), corridor.Problem{Model: reverting, Start: 1, Lower: fn.Const(0)})
	add("a drift in t and x", math.Exp(-0.5), corridor.Problem{Start: 1, Payoff: identity,
		Model: process.Diffusion{Drift: fn.OfTX(func(t, x float64) float64 { return -t * x })}})
	// The scale function of a diffusion is a martingale.
	repelled := process.Diffusion{Drift: fn.OfX(func(x float64) float64 { return math.Copysign(1, x) })}
	scale := func(x float64) float64 { return math.Copysign(math.Expm1(-2*math.Abs(x)), x) }
	add("a drift that jumps in x", scale(0.4), corridor.Problem{Model: repelled, Start: 0.4, Payoff: fn.OfX(scale)})
	add("exit laws under a drift that jumps in x", (1+scale(0.2)/scale(0.5))/2,
		corridor.Problem{Model: repelled, Start: 0.2, Horizon: 5, Lower: fn.Const(-0.5), Upper: fn.Const(0.5)}).laws = true
	add("a drift that is infinite at t = 0", math.Exp(0.6), corridor.Problem{Start: 1, Payoff: identity,
		Model: process.Diffusion{Drift: fn.OfTX(func(t, x float64) float64 { return 0.3 * x / math.Sqrt(t) })}})
	// A squared Bessel process of dimension δ has mean x + δt.
	add("a singular edge", 2, corridor.Problem{Start: 0.5, Payoff: identity,
		Model: process.Diffusion{Drift: fn.Const(1.5), Vol: fn.OfX(func(x float64) float64 { return 2 * math.Sqrt(x) })}})

	// Cameron and Martin's formula, Lévy's arcsine law, and the normal laws of ∫tW dt and ∫W dt.
	add("a potential", 1/math.Sqrt(math.Cosh(math.Sqrt2)), corridor.Problem{Potential: square})
	step := fn.OfX(func(x float64) float64 { return (1 + math.Copysign(1, x)) / 2 })
	arcsine, _ := numeric.Integrate(func(u float64) float64 { return math.Exp(-math.Pow(math.Sin(math.Pi*u/2), 2)) }, []float64{0, 1}, 1e-14)
	add("a potential that jumps in x", arcsine, corridor.Problem{Potential: step})
	add("a potential in t and x", math.Exp(1.0/15-0.25), corridor.Problem{Start: 0.5, Potential: fn.OfTX(func(t, x float64) float64 { return t * x })})
	wave := add("a complex potential", math.Exp(-1.0/6), corridor.Problem{Start: 0.5, PotentialImag: identity})
	wave.want *= complex(math.Cos(0.5), -math.Sin(0.5))

	// x² − t is a martingale, and ∫W² dt has mean ½.
	add("a running reward", 1.5, corridor.Problem{Payoff: fn.Const(1), Running: fn.OfT(func(t float64) float64 { return t })})
	add("a running reward in x", 0.75, corridor.Problem{Start: 0.5, Payoff: fn.Const(0), Running: square})
	add("a running reward up to a wall", 0.96, corridor.Problem{Start: 0.2, Lower: fn.Const(-1), Upper: fn.Const(1), Running: fn.Const(1),
		Payoff: fn.OfX(func(x float64) float64 { return 1 - x*x })})
	// A cosine has no slope at 0, and a walk that is put back on 0 ends at its own maximum (Lindley 1952; Spitzer 1956).
	add("a mirror", math.Exp(-0.5)*math.Cos(0.4), corridor.Problem{Start: 0.4, Lower: fn.Const(0), Reflect: corridor.LowerSide, Payoff: fn.OfX(math.Cos)})
	add("a mirror on dates", (1+1/math.Sqrt2+1/math.Sqrt(3)+0.5)/math.Sqrt(8*math.Pi),
		corridor.Problem{Lower: fn.Const(0), Reflect: corridor.LowerSide, Dates: corridor.EvenDates(4, 1), Payoff: identity})
	add("a random start", math.Exp(-0.5)*math.Sin(1), corridor.Problem{RandomStart: &corridor.RandomStart{From: 0, To: 1}, Payoff: fn.OfX(math.Cos)})

	// With one date left and a cost of waiting, the holder of |x| takes the greater of it and its mean less the cost.
	choice, _ := numeric.Integrate(func(x float64) float64 {
		waiting := x*(2*normal(x*math.Sqrt2)-1) + numeric.Gaussian(x, 0.5) - 0.1
		return max(math.Abs(x), waiting) * numeric.Gaussian(x, 0.5)
	}, []float64{-7, 0, 7}, 1e-13)
	add("an exercise date", choice-0.1, corridor.Problem{Payoff: fn.OfX(math.Abs), Running: fn.Const(-0.2), ExerciseDates: []float64{0.5}})
	add("a cash dividend", 9, corridor.Problem{Start: 10, Payoff: identity, CashDividends: []process.CashDividend{{Time: 0.5, Amount: 1}}})
	// From the integral equation of Andersen, Lake and Offengenden (2016), as QuantLib solves it.
	add("American exercise", 7.974482342, corridor.Problem{Model: process.GBM{Rate: fn.Const(0.05), Vol: fn.Const(0.25)}, Start: 100, Payoff: fn.Put(100), American: true})

	// The second moment, from the moment generating function of a normal jump.
	moment := func(k float64) float64 { return math.Expm1(-0.1*k + 0.02*k*k) }
	add("jumps", math.Exp(0.09+moment(2)-2*moment(1)), corridor.Problem{Start: 1, Payoff: square,
		Model: process.Merton{Vol: fn.Const(0.3), JumpRate: 1, JumpMean: -0.1, JumpVol: 0.2}})
	return all
}
