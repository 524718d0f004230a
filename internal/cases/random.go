package cases

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// Random writes a one-factor problem file. It mixes every model, shape of boundary,
// payoff, kind of monitoring, rebate and potential, and about one time in four makes
// something awkward: the vol, the width, the start or the dates.
func Random(r *rand.Rand) string {
	g := generator{Rand: r, horizon: round(math.Exp(r.Float64()*3.5 - 2.3))}
	g.set("horizon", "%g", g.horizon)
	g.model()
	g.boundaries()
	g.payoff()
	return g.text.String()
}

type generator struct {
	*rand.Rand
	text         strings.Builder
	horizon, vol float64
	geometric    bool
}

func round(v float64) float64 {
	scale := math.Pow(10, 3-math.Floor(math.Log10(math.Abs(v))))
	return math.Round(v*scale) / scale
}

func (g *generator) between(lo, hi float64) float64 { return round(lo + (hi-lo)*g.Float64()) }
func (g *generator) chance(p float64) bool          { return g.Float64() < p }

func (g *generator) set(key, format string, args ...any) {
	fmt.Fprintf(&g.text, "%s = %q\n", key, fmt.Sprintf(format, args...))
}

// level turns a formula in standard deviations from the start into one in x.
func (g *generator) level(format string, args ...any) string {
	sigmas, spread := fmt.Sprintf(format, args...), round(g.vol*math.Sqrt(g.horizon))
	if g.geometric {
		return fmt.Sprintf("100*exp(%g*(%s))", spread, sigmas)
	}
	return fmt.Sprintf("%g*(%s)", spread, sigmas)
}

func (g *generator) model() {
	kind := g.IntN(10)
	g.geometric, g.vol = kind < 4 || kind == 9, g.between(0.5, 1.5)
	if g.geometric {
		g.vol = g.between(0.08, 0.6)
	}
	if kind < 7 && g.chance(0.08) {
		g.vol = round(g.vol * math.Pow(10, -2*g.Float64()))
	}
	g.set("start", "%d", map[bool]int{true: 100}[g.geometric])
	vol := fmt.Sprint(g.vol)
	switch g.IntN(8) {
	case 0:
		vol += fmt.Sprintf("*(1 + 0.4*exp(-%g*t))", g.between(0.5, 3))
	case 1:
		vol += fmt.Sprintf("*(t < %g ? 1 : %g)", g.between(0.2, 0.8)*g.horizon, g.between(0.6, 1.5))
	}
	switch {
	case kind < 4:
		g.set("model", "gbm")
		g.set("rate", "%g + %g*exp(-t)", g.between(-0.02, 0.1), float64(g.IntN(4)/3)*0.04)
		g.set("dividend", "%g", g.between(-0.01, 0.06))
	case kind < 7:
		g.set("model", "brownian")
		g.set("drift", "%g", g.between(-1.5, 1.5))
	case kind < 9:
		g.set("model", "diffusion")
		g.set("drift", [...]string{"%g*(0.2 - x)", "%g*sin(x)", "-%g*tanh(x)*cos(t)"}[g.IntN(3)], g.between(0.2, 2))
		if g.chance(0.3) {
			vol += "*(1 + 0.3*tanh(x))"
		}
	default:
		g.set("model", "diffusion")
		g.set("drift", "%g*x", g.between(-0.02, 0.08))
		vol += fmt.Sprintf("*x*(1 + %g*tanh(log(x/100)))", g.between(-0.4, 0.4))
	}
	g.set("vol", "%s", vol)
}

func (g *generator) boundaries() {
	sides := 1 + g.IntN(3)
	for i, key := range [...]string{"lower", "upper"} {
		if sides&(1<<i) == 0 {
			continue
		}
		gap, s := g.between(0.3, 2.5), fmt.Sprintf("(t/%g)", g.horizon)
		if g.chance(0.12) {
			gap = round(math.Pow(10, -0.5-2*g.Float64()))
		}
		shape := [...]string{"0", "0",
			fmt.Sprintf("%g*%s", g.between(-1.2, 1.2), s),
			fmt.Sprintf("%g*sin(%g*%s)", g.between(-0.5, 0.5), g.between(1, 8), s),
			fmt.Sprintf("%g*%s^2", g.between(-0.8, 1), s),
			fmt.Sprintf("%g*min(%s, %g)", g.between(-0.8, 1), s, g.between(0.2, 0.8)),
			fmt.Sprintf("%g*(%s > %g)", g.between(-0.3, 0.5), s, g.between(0.2, 0.8)),
		}[g.IntN(7)]
		g.set(key, "%s", g.level("%d*(%g + %s)", 2*i-1, gap, shape))
	}
	switch g.IntN(10) {
	case 0, 1:
		g.set("monitoring", "%d", 1+g.IntN(24))
	case 2:
		first := g.between(0.1, 0.5)
		second := first + math.Pow(10, -0.7-3*g.Float64())
		g.set("monitoring", "[%g, %g, %g]", first*g.horizon, second*g.horizon, g.between(0.75, 0.99)*g.horizon)
	case 3:
		g.set("window", "[%g, %g]", float64(g.IntN(2))*g.between(0.1, 0.4)*g.horizon, g.between(0.5, 0.9)*g.horizon)
	}
}

func (g *generator) payoff() {
	strike := g.level("%g", g.between(-1.5, 1.5))
	g.set("payoff", [...]string{"1%.0s", "call(%s)", "put(%s)", "x > %s", "min(abs(x - %s), 5)"}[g.IntN(5)], strike)
	switch g.IntN(10) {
	case 0:
		g.set("knock", "in")
		g.set("rebate", "%d", g.IntN(3))
	case 1, 2:
		g.set("rebate", "%g", g.between(0.5, 3))
	case 3:
		g.set("rebate_lower", "%g", g.between(0.5, 3))
		g.set("rebate_upper", "1 + %g*t", g.between(-1, 1))
	}
	position := fmt.Sprintf("x/%g", round(g.vol*math.Sqrt(g.horizon)))
	if g.geometric {
		position = fmt.Sprintf("log(x/100)/%g", round(g.vol*math.Sqrt(g.horizon)))
	}
	switch height := g.between(0.2, 3) / g.horizon; g.IntN(16) {
	case 0:
		g.set("potential", "%g*cos(%s)", height/2, position)
	case 1:
		g.set("potential", "%g*(x < %s)", height, g.level("%g", g.between(-1, 1)))
	case 2:
		g.set("potential_imag", "%g*tanh(%s)", height, position)
	}
}
