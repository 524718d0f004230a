// Package exact draws random problems together with their exact answers, for testing the solvers against references
// that share no code with them. A problem is either manufactured from a chosen solution (Roache 2002) or has a known
// transition law. Most are ordinary; about a third are awkward in one or two ways.
package exact

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Case is a problem with its answers.
type Case struct {
	Family string
	// Twists names what is awkward about the problem.
	Twists []string
	// Problem is a problem file, as one line of JSON.
	Problem string
	// Scale is the factor on the payoff and the rebates.
	Scale float64
	Value Truth
	// Surface is v(t, x) for a path that has not knocked. It and the next two are nil where they are not known.
	Surface func(t, x float64) Truth
	Greeks  func() Greeks
	Laws    *Laws
}

// Laws are the probabilities of a case.
type Laws struct {
	// Chances returns the chance of not having left by t, and of having left through each side.
	Chances func(t float64) (survival, lower, upper Truth)
	// Density is that of the paths that have not left; on a date, just before it. It may be nil.
	Density func(t, x float64) Truth
}

type family struct {
	name   string
	weight int
	draw   func(*draft)
}

var families = []family{
	{"manufactured", 18, manufactured},
	{"martingale", 13, heatMartingale},
	{"moments", 7, moments},
	{"gaussian", 6, gaussianFree},
	{"lines", 19, gaussianLines},
	{"dates", 10, gaussianDates},
	{"sparre-andersen", 2, sparreAndersen},
	{"merton", 3, merton},
	{"vasicek", 2, vasicek},
	{"trigger", 3, trigger},
	{"cir", 4, coxIngersollRoss},
	{"cev", 4, constantElasticity},
	{"bessel", 3, bessel},
	{"potential", 3, gaussianPotential},
	{"occupation", 3, occupation},
	{"running", 14, earning},
	{"endless", 8, endless},
	{"levy", 10, levy},
	{"heston", 4, heston},
}

// Families returns the names that [DrawFrom] takes.
func Families() (names []string) {
	for _, f := range families {
		names = append(names, f.name)
	}
	return names
}

// Draw returns the case of a seed.
func Draw(seed uint64) Case {
	var urn []family
	for _, f := range families {
		urn = append(urn, slices.Repeat([]family{f}, f.weight)...)
	}
	return urn[rand.New(rand.NewPCG(seed, 0)).IntN(len(urn))].fromSeed(seed)
}

// DrawFrom returns the case of a seed within one family. It is that of [Draw] if Draw picks the same family.
func DrawFrom(name string, seed uint64) (Case, error) {
	i := slices.Index(Families(), name)
	if i < 0 {
		return Case{}, fmt.Errorf("no family %q; there are %v", name, Families())
	}
	return families[i].fromSeed(seed), nil
}

// longest keeps every formula within the limit of a problem file.
const longest = 8000

// fromSeed draws until the value is in range and has the digits to judge a solver by.
func (f family) fromSeed(seed uint64) Case {
	random := rand.New(rand.NewPCG(seed, 1))
	twists := [...]int{0, 0, 0, 0, 0, 0, 1, 1, 2}[random.IntN(9)]
	for {
		d := newDraft(random, twists)
		f.draw(d)
		if twists > 0 && len(d.twists) == 0 {
			continue
		}
		smallest := 1e-110
		if twists == 0 {
			smallest = 1e-8
		}
		c := d.finish(f.name)
		size := c.Value.Abs()
		if size > smallest*c.Scale && size < 1e60*c.Scale && c.Value.Uncertainty < 3e-11*size && len(c.Problem) < longest {
			return c
		}
	}
}

func (d *draft) finish(family string) Case {
	c := Case{Family: family, Twists: d.twists, Scale: 1, Laws: d.laws}
	if d.chance(0.3) {
		c.Scale = short(math.Pow10(d.IntN(61) - 30))
	}
	for key, amount := range d.paid {
		d.set(key, mul(num(c.Scale), amount))
	}
	line, err := json.Marshal(d.keys)
	if err != nil {
		panic(err)
	}
	c.Problem = comparisons.Replace(string(line))
	solution := func(t, x float64) Truth { return d.conditioned(t, x).times(c.Scale) }
	c.Value = solution(0, d.start)
	if !d.startOnly {
		c.Surface = solution
	}
	if d.calm > 0 && d.room > 0 {
		c.Greeks = func() Greeks { return d.greeks(c.Scale) }
	}
	return c
}

// conditioned adds what the rounding of x, or of a level beside it, can do to the solution.
func (d *draft) conditioned(t, x float64) Truth {
	v, size := d.solution(t, x), math.Abs(x)+d.room
	if d.room > 0 {
		const step = 1e-9
		if change := d.solution(t, x+step*size).plus(v.times(-1)).Abs(); change < math.Inf(1) {
			v.Uncertainty += 16 * epsilon * change / step
		}
	}
	return v
}
