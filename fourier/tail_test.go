package fourier

import (
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
)

func cgmy(t *testing.T, keys string) corridor.Problem {
	t.Helper()
	keys = "model = 'cgmy'; cgmy_c = 1; cgmy_g = 5; cgmy_m = 5; start = 100; rate = 0.1; " + keys
	return cases.Parse(t, strings.ReplaceAll(keys, "; ", "\n"))
}

// The plain values come from Lewis's integral, and those on dates from a trapezoidal convolution with extrapolation.
func TestPayoffsThatGrowUnderAHugeVariance(t *testing.T) {
	const call = "horizon = 1; payoff = 'call(100)'; "
	straddle := 2*90.1233602579836 - 100*math.Exp(-0.1) + 90*math.Exp(-0.2)
	for keys, want := range map[string]float64{
		call + "cgmy_y = 1.95":                                               99.74110987361563,
		call + "cgmy_y = 1.95; cash_dividends = [[1, 1e-13]]":                99.74110987361563,
		call + "cgmy_y = 1.98; exercise = 4":                                 99.99990551006408,
		call + "cgmy_y = 1.98; lower = 80; monitoring = 12":                  92.28603601139626,
		call + "cgmy_y = 1.999; lower = 80; monitoring = 12":                 99.99999999490319,
		"horizon = 2; payoff = 'abs(x - 90)'; dividend = 0.05; cgmy_y = 1.9": straddle,
	} {
		const tol = 1e-6
		result := cases.Solve(t, cgmy(t, keys), Scheme{}, corridor.Options{Tol: tol})
		cases.Case{ID: keys, Value: want, Uncertainty: 1e-8}.Judge(t, result, tol)
	}
}

// E √X is 1.3e-20 by the cumulant, while the grid holds values of order 1 and more.
func TestAGrowingPayoffOfNoWorthIsNotSwamped(t *testing.T) {
	p := cgmy(t, "horizon = 4; payoff = 'sqrt(x)'; cgmy_y = 1.98")
	cases.Case{ID: "root", Value: 1.3132034096e-20}.Judge(t, cases.Solve(t, p, Scheme{}, corridor.Options{Tol: 1e-9}), 1e-9)
}

func TestTheDualReportsExerciseInThePrice(t *testing.T) {
	p := cgmy(t, "horizon = 1; payoff = 'call(100)'; dividend = 0.2; cgmy_y = 1.85; exercise = 3")
	regions := cases.Solve(t, p, Scheme{}, corridor.Options{}).Exercise
	if len(regions) == 0 {
		t.Fatal("the holder never stops")
	}
	for _, region := range regions {
		if !(region.From > 100 && math.IsInf(region.To, 1)) {
			t.Errorf("a call is exercised in %+v", region)
		}
	}
}
