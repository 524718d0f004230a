package contour_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/contour"
)

// area counts an outline that runs clockwise as a hole.
func area(outlines [][]r2.Vec) (sum float64) {
	for _, outline := range outlines {
		for i, p := range outline {
			sum += r2.Cross(p, outline[(i+1)%len(outline)]) / 2
		}
	}
	return sum
}

func TestARingBetweenALevelAndABlank(t *testing.T) {
	field := contour.Sample(func(x, y float64) float64 {
		if r := math.Hypot(x-0.5, y-0.5); r < 0.43 {
			return r
		}
		return math.NaN()
	}, 40)
	ring := field.Above(0.21)
	if got, want := area(ring), math.Pi*(0.43*0.43-0.21*0.21); len(ring) != 2 || math.Abs(got-want) > 1e-3 {
		t.Errorf("%d outlines hold %g, not %g", len(ring), got, want)
	}
	for _, outline := range ring {
		for _, p := range contour.Simplify(outline, 1e-3) {
			// A staircase would be off by up to a cell, which is 0.025.
			if r := math.Hypot(p.X-0.5, p.Y-0.5); min(math.Abs(r-0.43), math.Abs(r-0.21)) > 1e-3 {
				t.Errorf("a point lies at radius %g", r)
			}
		}
	}
	if field.Blank(r2.Vec{X: 0.5, Y: 0.5}) || !field.Blank(r2.Vec{}) || !field.Blank(r2.Vec{X: 0.5, Y: 7}) {
		t.Error("the blanks are misplaced")
	}
}

func TestSaddles(t *testing.T) {
	field := contour.Sample(func(x, y float64) float64 { return math.Sin(6*math.Pi*x) * math.Sin(6*math.Pi*y) }, 101)
	if got := area(field.Above(0)); math.Abs(got-0.5) > 0.02 {
		t.Errorf("half a chessboard has area %g", got)
	}
}

func ExampleField_Above() {
	triangle := contour.Sample(func(x, y float64) float64 { return x + y }, 10).Above(1.5)
	fmt.Printf("%.3f\n", area(triangle))
	// Output: 0.125
}
