package formula_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sort"
	"strings"
	"testing"

	"github.com/corridor/corridor/internal/formula"
)

func randomFormula(random *rand.Rand, depth int) string {
	if depth == 0 {
		return fmt.Sprintf("(%.2f*x + %.2f)", 6*random.Float64()-3, 2*random.Float64()-1)
	}
	forms := strings.Fields("(#+#) (#-#) (#*#) (#/#) #^2 min(#,#) max(#,#) (#>#?#:#) abs(#) sin(#) cos(#) atan(#) " +
		"tanh(#) exp(#) sqrt(#) log(#) floor(#) sign(#) asinh(#) normcdf(#)")
	text := "(" + forms[random.IntN(len(forms))] + ")"
	for strings.Contains(text, "#") {
		text = strings.Replace(text, "#", randomFormula(random, random.IntN(depth)), 1)
	}
	return text
}

// A comparison that differs between two neighbouring samples must have a switch between them, or be refused.
func TestNoChangeOfARandomComparisonIsMissed(t *testing.T) {
	const samples = 2000
	identity := func(y float64) float64 { return y }
	random := rand.New(rand.NewPCG(3, 4))
	for range 150 {
		text := randomFormula(random, 4) + " > 0.317"
		f, err := formula.Compile(text, scope)
		if err != nil {
			t.Fatal(err)
		}
		switches := f.Switches(0, identity, -2, 2)
		for i := range samples - 1 {
			lo, hi := -2+4*(float64(i)+0.37)/samples, -2+4*(float64(i)+1.37)/samples
			next := sort.SearchFloat64s(switches, lo)
			if math.Abs(f.At(0, lo)-f.At(0, hi)) == 1 && (next == len(switches) || switches[next] > hi) {
				if !f.ScanX(0, identity, -2, 2).Irregular {
					t.Errorf("%s changes between %g and %g", text, lo, hi)
				}
				break
			}
		}
	}
}
