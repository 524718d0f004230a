package plots_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/study"
)

func draw(t *testing.T, f plots.Figure, format string) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := f.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// words returns the text of a figure, which must be well-formed SVG with finite coordinates.
func words(t *testing.T, f plots.Figure) (text string) {
	t.Helper()
	svg := draw(t, f, "svg")
	if line := regexp.MustCompile(".*(NaN|Inf).*").Find(svg); line != nil {
		t.Errorf("a coordinate is not finite: %s", line)
	}
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return text
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			text += string(data)
		}
	}
}

func TestAwkwardStudiesStillPlot(t *testing.T) {
	for name, points := range map[string]string{
		"one point":    `{"n": 8, "error": 1e-3, "seconds": 0.1}`,
		"zero error":   `{"n": 8, "error": 0, "seconds": 1}, {"n": 16, "error": 0, "seconds": 0}`,
		"a failed run": `{"n": 8, "error": 1e-3, "seconds": 1}, {"n": 16, "error": null, "seconds": null, "failure": "no"}, {"n": 32, "error": 1e-5, "seconds": 2}`,
		"only failure": `{"n": 8, "error": null, "seconds": null, "failure": "no"}`,
		"a vast range": `{"n": 1, "error": 1e299, "seconds": 1e-9}, {"n": 1000000000, "error": 1e-300, "seconds": 1e9}`,
	} {
		t.Run(name, func(t *testing.T) {
			s, err := study.Read(strings.NewReader(`{"format_version": 1, "title": "<script>a & b\u0001</script>",
				"series": [{"scheme": "mine", "order": null, "order_low": null, "order_high": null, "exponential_rate": null, "points": [` + points + `]}]}`))
			if err != nil {
				t.Fatal(err)
			}
			for _, f := range []plots.Figure{plots.Convergence(s), plots.WorkPrecision(s)} {
				if text := words(t, f); !strings.Contains(text, "<script>a & b") || strings.Contains(text, "mine") == (name == "only failure") {
					t.Errorf("the title or the legend is wrong in %q", text)
				}
			}
		})
	}
}

func TestLegendGivesTheOrder(t *testing.T) {
	file, err := os.Open("../study/testdata/version-1.json")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	s, err := study.Read(file)
	if err != nil {
		t.Fatal(err)
	}
	if text := words(t, plots.Convergence(s)); !strings.Contains(text, "markovchain: order 1.99") || !strings.Contains(text, "reference slope") {
		t.Errorf("the text is %q", text)
	}
	// A study of the first release is drawn whole.
	var drawn, saved int
	for _, panel := range plots.Convergence(s) {
		for _, line := range panel.(plots.Chart).Lines {
			drawn += len(line.X)
		}
	}
	for _, series := range s.Series {
		if series.Summary() != "failed" {
			saved += len(series.Points)
		}
	}
	if drawn != saved || saved == 0 {
		t.Errorf("%d of %d points are drawn", drawn, saved)
	}
}

func TestHeatmapInEveryFormat(t *testing.T) {
	f := plots.Figure{plots.Heatmap{Title: "σ − λ", Right: 1, Top: 1, At: func(_, y float64) float64 { return y }}}
	img, err := png.Decode(bytes.NewReader(draw(t, f, "png")))
	if err != nil {
		t.Fatal(err)
	}
	_, top, _, _ := img.At(800, 250).RGBA()
	_, bottom, _, _ := img.At(800, 900).RGBA()
	if size := img.Bounds().Size(); size.X != 1800 || top <= bottom {
		t.Errorf("the picture is %v, with green %d above and %d below", size, top, bottom)
	}
	if pdf := draw(t, f, "pdf"); !bytes.HasPrefix(pdf, []byte("%PDF-")) || !bytes.Contains(pdf, []byte("/FontFile2")) || !bytes.Equal(pdf, draw(t, f, "pdf")) {
		t.Error("the PDF is not one, lacks its fonts, or differs from the last")
	}
	// 300 dots an inch are 11,811 a metre.
	if !bytes.Contains(draw(t, f, "png"), []byte("pHYs\x00\x00\x2e\x23")) {
		t.Error("the PNG does not state its resolution")
	}
	if shown, unseen, _ := bytes.Cut(draw(t, f, "svg"), []byte(`<g fill-opacity="0">`)); bytes.Contains(shown, []byte("<text")) || !bytes.Contains(unseen, []byte("σ − λ")) {
		t.Error("the SVG shows text that needs a font, or cannot be searched")
	}
}

func TestTeXCompilesAloneAndInADocument(t *testing.T) {
	line := plots.Line{Label: `\(\sigma^2\) at 5% & $1`, X: []float64{1e-9, 1}, Y: []float64{1, 2}}
	source := draw(t, plots.Figure{plots.Heatmap{Title: "Жук", YLabel: "λ", Right: 1, Top: 3, At: math.Hypot, Lines: []plots.Line{line}}}, "tex")
	if !bytes.Contains(source, []byte(`$\sigma ^{2}$ at 5\% \& \$1`)) || regexp.MustCompile(`[^ -~\n]|\de-\d`).Match(source) {
		t.Error("the words are not LaTeX, or a number has an exponent")
	}
	if exec.Command("kpsewhich", "pgf.sty", "geometry.sty").Run() != nil || testing.Short() {
		t.Skip("needs pdflatex and pgf")
	}
	dir := t.TempDir()
	paper := `\documentclass{article}\usepackage{pgf}\textwidth=7in\begin{document}\input{figure}\newpage After.\end{document}`
	for _, file := range []struct{ name, text, pages string }{{"figure.tex", string(source), "(1 page"}, {"paper.tex", paper, "(2 pages"}} {
		compile := exec.Command("pdflatex", "-interaction=nonstopmode", file.name)
		compile.Dir = dir
		err := os.WriteFile(filepath.Join(dir, file.name), []byte(file.text), 0o644)
		if out, failure := compile.CombinedOutput(); err != nil || failure != nil || !bytes.Contains(out, []byte(file.pages)) || bytes.Contains(out, []byte("Overfull")) {
			t.Errorf("%v, %v\n%s", err, failure, out)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	good := plots.Figure{plots.Chart{Y: plots.Axis{Log: true}, Lines: []plots.Line{{X: []float64{1}, Y: []float64{1}}}}}
	for want, look := range map[string]plots.Look{
		"logarithmic": {Y: plots.Axis{Min: new(0.0)}},
		"x limits":    {X: plots.Axis{Min: new(2.0), Max: new(1.0)}},
		"finite":      {X: plots.Axis{Min: new(math.NaN())}},
		"1000 mm":     {Width: 3},
		"no room":     {Width: plots.OneColumn, Height: plots.Inch, FontSize: 20},
		"serif":       {Font: "mono"},
		"top-left":    {Legend: "middle"},
		"font size":   {FontSize: math.NaN()},
		"pixels":      {Width: 900 * plots.Millimetre, DPI: 2400},
	} {
		if _, err := look.Write(good, io.Discard, "png"); !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, not %q", err, want)
		}
	}
	uneven := plots.Figure{plots.Chart{Lines: []plots.Line{{Label: "mine", X: []float64{1, 2}, Y: []float64{1}}}}}
	if err := uneven.Write(io.Discard, "svg"); !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), `"mine" has 2 values of X and 1 of Y`) {
		t.Errorf("got %v", err)
	}
}

func ExampleLook() {
	chart := plots.Chart{Title: `\(\sigma^2\) in $, 円`, Lines: []plots.Line{{X: []float64{0, 1}, Y: []float64{0, 1}}}}
	look := plots.Look{Width: plots.OneColumn, Font: plots.Serif, BlackAndWhite: true}
	warnings, err := look.Write(plots.Figure{chart}, io.Discard, "pdf")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(warnings)
	// Output: [no font has 円 (U+5186), so a box stands in its place]
}

func TestAFailedSaveLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "figure.png")
	if err := os.WriteFile(path, []byte("old"), 0o644); err != nil {
		t.Fatal(err)
	}
	err := plots.Figure{}.Save(path)
	kept, _ := os.ReadFile(path)
	if left, _ := os.ReadDir(filepath.Dir(path)); !errors.Is(err, corridor.ErrInvalid) || string(kept) != "old" || len(left) != 1 {
		t.Errorf("got %v, the content %q and the files %v", err, kept, left)
	}
}

func ExampleChart() {
	line := plots.Line{Label: "1/n²"}
	for n := 1.0; n <= 64; n *= 2 {
		line.X, line.Y = append(line.X, n), append(line.Y, math.Pow(n, -2))
	}
	chart := plots.Chart{X: plots.Axis{Label: "n", Log: true}, Y: plots.Axis{Label: "error", Log: true}, Lines: []plots.Line{line}}
	var picture bytes.Buffer
	if err := (plots.Figure{chart}).Write(&picture, "svg"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.String(), ">1/n²</text>"))
	// Output: true
}

func TestAResultThatWasNotKeptIsAnError(t *testing.T) {
	var p corridor.Problem
	for _, figure := range []plots.Figure{plots.Surface(p, nil), plots.Grid(p, nil), plots.Exit(p, nil), plots.Density(p, nil)} {
		if err := figure.Save(filepath.Join(t.TempDir(), "none.png")); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("got %v", err)
		}
	}
}
