package march

import (
	"math"
	"reflect"
	"testing"

	"github.com/corridor/corridor/grid"
)

// wedge has a cut at −9, a level at 0 and a wall at 1 + t.
type wedge struct{}

func (wedge) Walls(t float64) (float64, float64) { return math.Inf(-1), 1 + t }
func (wedge) Span(t float64) grid.Span           { return grid.Span{Time: t, Lo: -9, Hi: 1 + t, HiWall: true} }
func (wedge) Levels(float64) []float64           { return []float64{0} }

func TestSpans(t *testing.T) {
	span := spanAt(wedge{}, []float64{0, 1, 3}, 1)
	want := grid.Span{Time: 1, Lo: -9, Hi: 2, HiWall: true, Before: 1, After: 2, Breaks: []float64{0}}
	if !reflect.DeepEqual(span, want) {
		t.Errorf("got %+v", span)
	}
	if taper(&span, -1, 1); span.Lo != -1 || span.Hi != 2 {
		t.Errorf("a cut should move and a wall stay: %+v", span)
	}
}
