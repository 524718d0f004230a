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
		"zero error":   `{"n": 8, "error": 0, "seconds": 0}, {"n": 16, "error": 0, "seconds": 0}`,
		"a failed run": `{"n": 8, "error": 1e-3, "seconds": 1}, {"n": 16, "error": null, "seconds": null, "failure": "no"}, {"n": 32, "error": 1e-5, "seconds": 2}`,
		"only failure": `{"n": 8, "error": null, "seconds": null, "failure": "no"}`,
		"a vast range": `{"n": 1, "error": 1e300, "seconds": 1e-9}, {"n": 1000000000, "error": 1e-300, "seconds": 1e9}`,
	} {
		t.Run(name, func(t *testing.T) {
			s, err := study.Read(strings.NewReader(`{"format_version": 1, "title": "<script>a & b\u0001</script>",
				"series": [{"scheme": "mine", "order": null, "order_low": null, "order_high": null, "exponential_rate": null, "points": [` + points + `]}]}`))
			if err != nil {
				t.Fatal(err)
			}
			for _, f := range []plots.Figure{plots.Convergence(s), plots.WorkPrecision(s)} {
				if text := words(t, f); !strings.Contains(text, "<script>a & b") || !strings.Contains(text, "mine") {
					t.Errorf("the title or the legend is missing from %q", text)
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
	if text := words(t, plots.Convergence(s)); !strings.Contains(text, "markovchain: order 1.99") || !strings.Contains(text, "slope −2") {
		t.Errorf("the text is %q", text)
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
	if !bytes.Contains(draw(t, f, "svg"), []byte(`preserveAspectRatio="none" xlink:href="data:image/png;`)) {
		t.Error("the SVG's image is not a stretched PNG")
	}
	if !bytes.HasPrefix(draw(t, f, "pdf"), []byte("%PDF-")) {
		t.Error("the PDF is not one")
	}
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
