package numeric_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/corridor/corridor/internal/numeric"
)

func TestEveryRuleIsExactOnPolynomials(t *testing.T) {
	for _, family := range []struct {
		name                   string
		rule                   func(int) numeric.Rule
		first, last, fixedEnds int
	}{{"Gauss", numeric.Gauss, 1, 140, 0}, {"Radau", numeric.Radau, 1, 40, 1}, {"Lobatto", numeric.Lobatto, 2, 40, 2}} {
		for n := family.first; n <= family.last; n++ {
			rule := family.rule(n)
			if !slices.IsSorted(rule.Nodes) || !(slices.Min(rule.Weights) > 0) {
				t.Errorf("%s(%d) is %+v", family.name, n, rule)
			}
			// Chebyshev polynomials, unlike powers, are far from all polynomials of lower degree.
			for degree := range 2*n - family.fixedEnds {
				k, want := float64(degree), 0.0
				if degree%2 == 0 {
					want = 1 / (1 - k*k)
				}
				got := rule.Sum(func(u float64) float64 { return math.Cos(k * math.Acos(2*u-1)) }, 0, 1)
				if !(math.Abs(got-want) < 2e-14) {
					t.Errorf("%s(%d) is off by %.1e at degree %d", family.name, n, got-want, degree)
				}
			}
		}
	}
}

// The fortet scheme takes its rates from these nodes.
func TestHermiteRulesAreExactOnPolynomials(t *testing.T) {
	for n := 4; n <= 16; n++ {
		nodes, weights := make([]float64, n), make([]float64, n)
		quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))
		for degree := range 2 * n {
			k, got, want := float64(degree), 0.0, 0.0
			for i, x := range nodes {
				got += weights[i] * math.Pow(x, k)
			}
			size := math.Gamma((k + 1) / 2)
			if degree%2 == 0 {
				want = size
			}
			if !(math.Abs(got-want) < 1e-13*size) {
				t.Errorf("Hermite(%d) gives %g at degree %d, want %g", n, got, degree, want)
			}
		}
	}
}
