package dual_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor/internal/dual"
)

// f = Φ(z·√x / y)·exp(x), whose derivatives are written out here.
func TestDerivativesFollowTheRules(t *testing.T) {
	const x, y, z = 1.7, 0.8, -0.6
	dx := dual.Number{Value: x, X: 1}
	cdf, _ := dual.Number{Value: z, Z: 1}.Mul(dx.Sqrt()).Mul(dual.Number{Value: y, Y: 1}.Inverse()).Normal()
	got := cdf.Mul(dx.Exp())
	u := z * math.Sqrt(x) / y
	value, density := math.Exp(x)*math.Erfc(-u/math.Sqrt2)/2, math.Exp(x-u*u/2)/math.Sqrt(2*math.Pi)
	slope := u / (2 * x)
	want := dual.Number{Value: value, X: value + density*slope, Y: -density * u / y, Z: density * u / z,
		XX: value + density*(2*slope-u*slope*slope-slope/(2*x))}
	if miss := got.Sub(want).Abs(); !(miss.Value+miss.X+miss.Y+miss.Z+miss.XX < 1e-14) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func Example() {
	x := dual.Number{Value: 3, X: 1}
	cube := x.Mul(x).Mul(x)
	fmt.Println(cube.Value, cube.X, cube.XX)
	// Output: 27 27 18
}
