package grid_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/grid"
)

// wedge has a cut at −9, a level at 0 and a wall at 1 + t.
type wedge struct{}

func (wedge) Walls(t float64) (float64, float64) { return math.Inf(-1), 1 + t }
func (wedge) Span(t float64) grid.Span           { return grid.Span{Time: t, Lo: -9, Hi: 1 + t, HiWall: true} }
func (wedge) Levels(float64) []float64           { return []float64{0} }

func TestRegion(t *testing.T) {
	span := grid.SpanAt(wedge{}, []float64{0, 1, 3}, 1)
	want := grid.Span{Time: 1, Lo: -9, Hi: 2, HiWall: true, Before: 1, After: 2, Breaks: []float64{0}}
	if !reflect.DeepEqual(span, want) {
		t.Errorf("got %+v", span)
	}
	if span.Taper(-1, 1); span.Lo != -1 || span.Hi != 2 {
		t.Errorf("a cut should move and a wall stay: %+v", span)
	}
	none := math.Inf(-1)
	if got := grid.Bridge(wedge{}, 1, 3); got != (boundary.Bridge{Duration: 2, Lower0: none, Lower1: none, Upper0: 2, Upper1: 4}) {
		t.Errorf("got %+v", got)
	}
}

func TestGate(t *testing.T) {
	gate := grid.Gate{Lo: -1, Hi: 1, Above: 7}
	if span := gate.Crop(grid.Span{Lo: -5, Hi: 5}); span.Lo != -1 || span.Hi != 5 {
		t.Errorf("only the side that pays nothing should go: %+v", span)
	}
	if got := gate.Edges([]float64{3, 0}); !slices.Equal(got, []float64{-1, 0, 1}) {
		t.Errorf("got %v", got)
	}
	if got := grid.OpenGate().Edges(nil); len(got) != 0 {
		t.Errorf("got %v", got)
	}
}
