package plots

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/canvas"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/study"
)

// record is a canvas that remembers where the words are, and which inks were used.
type record struct {
	words []string
	boxes []r2.Box
	inks  []color.RGBA
	stray bool // a point is not finite
}

func (r *record) Stroke(path vg.Path, pen canvas.Pen) { r.Fill(path, pen.Ink) }
func (r *record) WriteTo(io.Writer) (int64, error)    { return 0, nil }

func (r *record) Fill(path vg.Path, ink color.RGBA) {
	r.inks = append(r.inks, ink)
	r.stray = r.stray || slices.ContainsFunc(path, func(c vg.PathComp) bool { return !(math.Abs(float64(c.Pos.X+c.Pos.Y)) < 1e4) })
}

func (r *record) Text(text canvas.Text, at canvas.Anchor) {
	r.words, r.boxes = append(r.words, text.Source), append(r.boxes, grown(text.Bounds(at), -0.1))
}

func overlap(a, b r2.Box) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

// inspect fails if any words overlap, leave the page, or lie on the axes without belonging there.
func inspect(t *testing.T, look Look, f Figure) (*page, *record) {
	t.Helper()
	p, err := look.lay(f, "svg")
	if err != nil {
		t.Fatal(err)
	}
	r := new(record)
	if p.draw(r); r.stray {
		t.Error("a point is far off the page")
	}
	for i, box := range r.boxes {
		if whole := (r2.Box{Max: p.Size}); !whole.Contains(box.Min) || !whole.Contains(box.Max) {
			t.Errorf("%q leaves the page", r.words[i])
		}
		if j := slices.IndexFunc(r.boxes[:i], func(other r2.Box) bool { return overlap(box, other) }); j >= 0 {
			t.Errorf("%q overlaps %q", r.words[i], r.words[j])
		}
		for _, panel := range p.panels {
			if overlap(box, panel.axes) && !panel.ground().free(box) {
				t.Errorf("%q lies on the data or the frame", r.words[i])
			}
		}
	}
	return p, r
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func everyKind(t *testing.T) map[string]Figure {
	ctx, call := t.Context(), must(problemfile.LoadProblem("down-out-call"))
	weekly, curved := must(problemfile.LoadProblem("weekly-double-barrier")), must(problemfile.LoadProblem("curved-corridor"))
	solve := func(p corridor.Problem, n int) corridor.Result {
		return must(corridor.Solve(ctx, p, must(schemes.Parse("markovchain")), corridor.Options{N: n, Surface: true, Laws: true}))
	}
	onDates, between := solve(weekly, 48), solve(curved, 16)
	s := must(study.Run(ctx, must(problemfile.LoadProblem("daniels")), study.Config{N: []int{8, 16, 32, 64}, Surface: true}))
	family := func(start float64) (corridor.Problem, error) { p := call; p.Start = start; return p, nil }
	return map[string]Figure{
		"convergence": Convergence(s), "work": WorkPrecision(s), "surface errors": SurfaceErrors(s),
		"two laws": Convergence(must(study.Run(ctx, weekly, study.Config{Named: []string{"markovchain", "lattice:degree=1,lambda=1/3"}}))),
		"greeks":   Sweep(must(study.RunSweep(ctx, family, study.SweepConfig{At: study.Evenly(96, 120, 9), Greeks: true}))),
		"errors":   Sweep(must(study.RunSweep(ctx, family, study.SweepConfig{At: study.Evenly(96, 120, 30), Named: []string{"binomial", "fdm"}, Options: corridor.Options{N: 50}, Error: true}))),
		"surface":  Surface(curved, between.Surface), "exit": Exit(curved, between.Laws), "dated exit": Exit(weekly, onDates.Laws),
		"density": Density(curved, between.Laws), "grid": Grid(curved, between.Surface), "dated grid": Grid(weekly, onDates.Surface),
		"paths": must(Paths(curved, 1)),
	}
}

func TestEveryKindOfPictureIsClearInOneColumn(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for name, f := range everyKind(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, look := range []Look{{Width: OneColumn}, {Width: TwoColumns, Font: Serif, Legend: Above, BlackAndWhite: true}} {
				p, r := inspect(t, look, f)
				if len(p.Warnings) > 0 || p.Size.X != float64(look.Width) || p.Size.Y > float64(235*Millimetre) {
					t.Errorf("it is %v, with the warnings %q", p.Size, p.Warnings)
				}
				if look.BlackAndWhite && slices.ContainsFunc(r.inks, func(c color.RGBA) bool { return c.R != c.G || c.G != c.B }) {
					t.Error("it has colour")
				}
			}
		})
	}
}

func TestTheGridOnDatesFitsTheCorridor(t *testing.T) {
	p := must(problemfile.LoadProblem("weekly-double-barrier"))
	result := must(corridor.Solve(t.Context(), p, must(schemes.Parse("markovchain")), corridor.Options{N: 48, Surface: true}))
	for _, panel := range Grid(p, result.Surface) {
		lines := panel.(Chart).Lines
		nodes := lines[len(lines)-1]
		if lo, hi := slices.Min(nodes.Y), slices.Max(nodes.Y); lo < 80 || lo > 80.2 || hi > 120 || len(nodes.Y) > mostSlices*mostNodes {
			t.Errorf("%d nodes lie from %g to %g", len(nodes.Y), lo, hi)
		}
	}
}

func TestRandomChartsAreClear(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	places := []Place{Below, Above, Right, TopLeft, BottomRight, Nowhere}
	for trial := range 150 {
		values := func(log bool) (vs []float64) {
			centre, width := math.Pow(10, 12*random.NormFloat64()), math.Pow(10, 2-6*random.Float64())
			for range 6 {
				if v := width * random.NormFloat64(); log {
					vs = append(vs, centre*math.Exp(v))
				} else {
					vs = append(vs, centre*(1+v))
				}
			}
			return slices.Sorted(slices.Values(vs))
		}
		chart := Chart{Title: strings.Repeat("word ", random.IntN(30)), X: Axis{Label: "x", Log: trial%2 == 0}, Y: Axis{Label: strings.Repeat("label ", random.IntN(9)), Log: trial%3 > 0}}
		chart.Lines = []Line{{Label: "a series", X: values(chart.X.Log), Y: values(chart.Y.Log), Slope: 1}}
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			p, _ := inspect(t, Look{Width: OneColumn, Legend: places[trial%5+trial%7/6]}, Figure{chart})
			for _, ticks := range [][]tick{p.panels[0].xTicks, p.panels[0].yTicks} {
				checkTicks(t, ticks, p.panels[0])
			}
		})
	}
}

var numeral = regexp.MustCompile(`^\\\((?:(-?[\d.]+)(\{\\times\})?)??(?:10\^\{(-?\d+)\})?\\\)$`)

// checkTicks reads each label back, and holds it to its place and to one style.
func checkTicks(t *testing.T, ticks []tick, p *panel) {
	s := p.y
	if len(ticks) > 0 && &ticks[0] == &p.xTicks[0] {
		s = p.x
	}
	styles, count := map[[2]bool]bool{}, 0
	for _, mark := range ticks {
		if !mark.major() {
			continue
		}
		parts, mantissa, exponent := numeral.FindStringSubmatch(mark.label.Source), 1.0, 0
		if parts == nil {
			t.Fatalf("a tick reads %s", mark.label.Source)
		}
		fmt.Sscan(parts[1], &mantissa)
		fmt.Sscan(parts[3], &exponent)
		if count++; mantissa != 0 {
			styles[[2]bool{parts[1] == "", parts[3] == ""}] = true
		}
		if share := s.share(mantissa * math.Pow10(exponent)); math.Abs(share-mark.share) > 1e-6 {
			t.Errorf("%s stands at %g, not %g", mark.label.Source, mark.share, share)
		}
	}
	if len(styles) > 1 || count < 2 {
		t.Errorf("the axis from %g to %g has %d labels in %d styles", s.value(0), s.value(1), count, len(styles))
	}
}

func TestLinesWithDefaultFieldsDiffer(t *testing.T) {
	var chart Chart
	for i := range 12 {
		chart.Lines = append(chart.Lines, Line{X: []float64{0, 1}, Y: []float64{float64(i), float64(i)}})
	}
	chart.Lines[5].Color = 1
	p, _ := inspect(t, Look{}, Figure{chart})
	all := p.panels[0].series
	for i, s := range all {
		for _, other := range all[:i] {
			if s.mark.shape == other.mark.shape && s.mark.open == other.mark.open || i < len(palette) && s.pen.Ink == other.pen.Ink {
				t.Errorf("line %d looks like an earlier one", i)
			}
		}
	}
	if all[5].pen.Ink != palette[1] {
		t.Error("a line lost the colour that it asked for")
	}
}

func TestManySmoothLinesDifferAndLossesAreNamed(t *testing.T) {
	chart := Chart{Y: Axis{Log: true}}
	for i := range 20 {
		chart.Lines = append(chart.Lines, Line{Label: fmt.Sprint("line ", i), X: []float64{0, 1}, Y: []float64{math.Exp2(float64(i)), math.Exp2(float64(i))}, Style: Smooth})
	}
	chart.Lines[3].Y = []float64{-1, -2}
	p, _ := inspect(t, Look{}, Figure{chart, Heatmap{Right: 1, Top: 1}})
	looks := map[string]bool{}
	for _, s := range p.panels[0].series {
		looks[fmt.Sprint(s.pen)] = true
	}
	if len(looks) != 20 || len(p.Warnings) != 2 || !strings.Contains(p.Warnings[0], "line 3 has negative") || !strings.Contains(p.Warnings[1], "empty") {
		t.Errorf("20 lines have %d looks, and the warnings are %q", len(looks), p.Warnings)
	}
}

func TestLinesThatCoincideStayVisible(t *testing.T) {
	line := Line{X: []float64{1, 2, 3}, Y: []float64{3, 1, 2}}
	apart := Line{X: line.X, Y: []float64{1, 2, 3}}
	p, _ := inspect(t, Look{}, Figure{Chart{Lines: []Line{line, line, line, apart}}})
	all := p.panels[0].series
	for i := 1; i < 3; i++ {
		if top := all[i]; !top.mark.open || top.mark.radius < all[i-1].mark.radius+1 || len(top.pen.Dashes) == 0 {
			t.Errorf("line %d hides the one below", i)
		}
	}
	if all[3].layer != 0 {
		t.Error("a line that only crosses was taken to coincide")
	}
}

func TestATriangleHasItsSlopeAndTouchesNothing(t *testing.T) {
	line := curve("a", 0, []float64{1, 10, 100, 1000}, func(x float64) float64 { return 1 / x / x })
	line.Slope = -2
	p, r := inspect(t, Look{Width: OneColumn}, Figure{Chart{X: Axis{Log: true}, Y: Axis{Log: true}, Lines: []Line{line, line}}})
	panel := p.panels[0]
	if len(panel.triangles) != 1 || !slices.Contains(r.words, "reference slope") {
		t.Fatalf("there are %d triangles, and the words %q", len(panel.triangles), r.words)
	}
	rise, size := r2.Sub(panel.triangles[0].corners[1], panel.triangles[0].corners[0]), panel.axes.Size()
	if slope := rise.Y / size.Y * (panel.y.hi - panel.y.lo) / (rise.X / size.X * (panel.x.hi - panel.x.lo)); math.Abs(slope+2) > 1e-9 {
		t.Errorf("its slope is %g", slope)
	}
	ground := panel.ground()
	if slices.ContainsFunc(panel.triangles[0].footprint(ground), func(b r2.Box) bool { return !ground.free(b) }) {
		t.Error("it touches the line")
	}
}

func TestALookChangesTheAxesThatMatch(t *testing.T) {
	line := Line{Label: "fdm:theta=1", Note: "order 1", X: []float64{1, 2}, Y: []float64{1, 2}}
	first, second := Chart{Title: "one", X: Axis{Label: "n"}, Y: Axis{Label: "error"}, Lines: []Line{line}}, Chart{Title: "two", X: Axis{Label: "seconds"}, Y: Axis{Label: "error"}}
	p, r := inspect(t, Look{Height: 3 * Inch, Title: "new", X: Axis{Label: "steps", Max: new(4.0)}, Y: Axis{Min: new(-1.0)},
		Names: map[string]string{"fdm:theta=1": "implicit", "absent": ""}}, Figure{first, second})
	for _, want := range []string{"new", "two", "steps", "seconds", "implicit: order 1"} {
		if !slices.Contains(r.words, want) {
			t.Errorf("%q lacks %q", r.words, want)
		}
	}
	if a, b := p.panels[0], p.panels[1]; a.x.hi != 4 || b.x.hi == 4 || a.y.lo != -1 || b.y.lo != -1 || math.Abs(p.Size.Y-216) > 1e-9 {
		t.Errorf("the scales are %v, %v, %v and %v, and the size %v", a.x, a.y, b.x, b.y, p.Size)
	}
	if !strings.Contains(p.Warnings[0], "absent") || first.Lines[0].Label != "fdm:theta=1" {
		t.Errorf("it warns %q, or changed the caller's chart", p.Warnings)
	}
	fixed := Look{Legend: TopRight, Y: Axis{Max: new(2.0)}}
	if p := must(fixed.lay(Figure{first}, "png")); len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], "covers") {
		t.Errorf("a legend on the data gave %q", p.Warnings)
	}
}
