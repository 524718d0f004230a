package problemfile_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

const clean = `title = "Café"
model = "gbm"
start = 100
rate = -0.1
vol = 0.3
horizon = 0.5
lower = "b*exp(t)"
monitoring = [0.25, 0.5]
payoff = "call(100)"
[params]
b = 80
`

func encode(t *testing.T, e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

// savedAs returns the text as various programs would save it.
func savedAs(t *testing.T, text string) map[string]string {
	return map[string]string{
		"as it is":     text,
		"BOM":          "\ufeff" + text,
		"CRLF":         strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16LE":     encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), text),
		"UTF-16BE":     encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text),
		"bare UTF-16":  encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), text),
		"Windows-1252": encode(t, charmap.Windows1252, strings.ReplaceAll(text, "−", "-")),
	}
}

// checkClean fails unless the spec states the problem of the clean file.
func checkClean(t *testing.T, name string, spec problemfile.Spec, err error) {
	t.Helper()
	var p corridor.Problem
	if err == nil {
		p, err = spec.Problem()
	}
	if err != nil {
		t.Errorf("%s: %v", name, err)
		return
	}
	m, _ := p.Model.(process.GBM)
	got := []float64{p.Start, m.Rate.At(0, 0), m.Vol.At(0, 0), p.Horizon, p.Lower.At(1, 0), p.Payoff.At(0, 107)}
	if want := []float64{100, -0.1, 0.3, 0.5, 80 * math.E, 7}; p.Title != "Café" || !slices.Equal(p.Dates, []float64{0.25, 0.5}) ||
		!slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-13 }) {
		t.Errorf("%s: read %q, %v, %v", name, p.Title, p.Dates, got)
	}
}

func TestEveryWayOfSavingAProblem(t *testing.T) {
	for form, text := range map[string]string{
		"TOML":   clean,
		"untidy": strings.NewReplacer("model", "MODEL", `"gbm"`, `" GBM "`, "-0.1", `"−10%"`, "0.3", `"30 %"`, "start = 100", `start = "100"`).Replace(clean),
		"JSON": `{"format_version": 1, "title": "Café", "model": "gbm", "start": 100, "rate": -0.1, "vol": "0.3", "horizon": 0.5,
			"lower": "b*exp(t)", "monitoring": 2, "payoff": "max(x - 100, 0)", "params": {"b": 80}}`,
	} {
		for way, saved := range savedAs(t, text) {
			spec, err := problemfile.Read(strings.NewReader(saved), "file")
			checkClean(t, form+", "+way, spec, err)
		}
	}
}

func TestErrorsNameTheKeyAndThePlace(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"vol = 0.3", "vol = ", "file:5"},
		{"vol =", "voll =", `file:5: voll: is not a key; the nearest is "vol"`},
		{"0.3", "-0.3", "file:5: vol"},
		{"vol = 0.3", "", "vol"},
		{"rate", "drift", "file:4: drift"},
		{`"gbm"`, `"gmb"`, "file:2: model"},
		{"call(100)", "call(100", "file:9: payoff"},
		{"call(100)", "cal(100)", `the nearest is "call"`},
		{"b*exp(t)", "b*exp(x)", "file:7: lower"},
		{"b*exp(t)", "log(-t)", "file:7: lower"},
		{"[0.25, 0.5]", "[0.25, 0.6]", "file:8: monitoring"},
		{"[0.25, 0.5]", "1e9", "file:8: monitoring"},
		{"[0.25, 0.5]", "2.5", "file:8: monitoring"},
		{`"b*exp(t)"`, "[1, 2, 3]", "file:7: lower"},
		{"start = 100", "start = 100\nSTART = 90", "start"},
		{"start = 100", "start = 100\nformat_version = 2", "format_version"},
		{"b = 80", "t = 80", "params.t"},
	} {
		spec, err := problemfile.Read(strings.NewReader(strings.Replace(clean, c.old, c.new, 1)), "file")
		var p corridor.Problem
		if err == nil {
			p, err = spec.Problem()
		}
		if err == nil {
			_, err = corridor.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{})
			err = spec.Locate(err)
		}
		if !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gave %v, want %q", c.new, err, c.want)
		}
	}
}

func TestListsOfLevels(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 2, "upper": [[0, 1], [1, 3], [2, 2]]}`)
	cases.Near(t, "the polyline", p.Upper.At(1.5, 0), 2.5, 1e-15)
	p = cases.Parse(t, "model = 'brownian'\nstart = 0\nhorizon = 3\nmonitoring = 3\nlower = [-1, -inf, -2]")
	if got := []float64{p.Lower.At(1, 0), p.Lower.At(2, 0), p.Lower.At(3, 0)}; !slices.Equal(got, []float64{-1, math.Inf(-1), -2}) {
		t.Errorf("the levels are %v", got)
	}
}

func TestSpecSurvivesJSON(t *testing.T) {
	spec, _ := problemfile.Read(strings.NewReader(clean), "file")
	data, err := json.Marshal(spec)
	var again problemfile.Spec
	if err == nil {
		err = json.Unmarshal(data, &again)
	}
	checkClean(t, string(data), again, err)
}

func TestExamplesSolveWithoutWarnings(t *testing.T) {
	for _, name := range problemfile.Examples() {
		spec, err := problemfile.Example(name)
		if err != nil {
			t.Fatal(err)
		}
		p, warnings, err := spec.Compile()
		if err != nil {
			t.Fatal(err)
		}
		if warnings = append(warnings, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-4}).Warnings...); len(warnings) > 0 || p.Title == "" {
			t.Errorf("%s has the title %q and the warnings %q", name, p.Title, warnings)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(clean)
	f.Add(`{"model": "merton", "start": 1, "horizon": 1, "vol": 0.1, "jump_rate": 1, "jump_mean": 0, "jump_vol": 0.1, "upper": [[0, 2], [1, 3]], "window": [0, 0.5]}`)
	f.Fuzz(func(t *testing.T, text string) {
		spec, err := problemfile.Read(strings.NewReader(text), "file")
		if err == nil {
			_, err = spec.Problem()
		}
		if err != nil {
			if !errors.Is(err, corridor.ErrInvalid) && !errors.Is(err, corridor.ErrUnsupported) {
				t.Errorf("an error of no kind: %v", err)
			}
			return
		}
		data, err := json.Marshal(spec)
		if err == nil {
			err = json.Unmarshal(data, &spec)
		}
		if err == nil {
			_, err = spec.Problem()
		}
		if err != nil {
			t.Errorf("%s does not read back: %v", data, err)
		}
	})
}

func Example() {
	spec, err := problemfile.Load("down-out-call")
	if err == nil {
		spec, err = spec.With("monitoring", "25")
	}
	if err != nil {
		log.Fatal(err)
	}
	p, err := spec.Problem()
	if err != nil {
		log.Fatal(err)
	}
	result, err := corridor.Solve(context.Background(), p, schemes.Auto{}, corridor.Options{Tol: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", result.Value)
	// Output: 5.081415
}
