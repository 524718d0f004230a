package study_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/study"
)

var daniels = corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}

// law is a scheme whose value is 1 plus a chosen error. NaN makes it refuse.
type law func(n float64) float64

func (law) Name() string { return "law" }

func (l law) Prepare(_ corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return func(context.Context) (corridor.Result, error) {
		if math.IsNaN(l(float64(o.N))) {
			return corridor.Result{}, fmt.Errorf("%w: =bad & <worse>", corridor.ErrUnsupported)
		}
		return corridor.Result{Scheme: "law", Value: 1 + l(float64(o.N)), N: o.N, ErrorEstimate: math.NaN()}, nil
	}, nil
}

var doubling = []int{4, 8, 16, 32, 64, 128, 256, 512}

func run(t *testing.T, p corridor.Problem, c study.Config) *study.Study {
	t.Helper()
	s, err := study.Run(t.Context(), p, c)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func measure(t *testing.T, l law, ns ...int) *study.Study {
	return run(t, daniels, study.Config{Schemes: []corridor.Scheme{l}, N: ns, Reference: new(1 + 0i)})
}

func TestFittedOrder(t *testing.T) {
	for name, c := range map[string]struct {
		law  law
		want float64
	}{
		"a pure power":     {func(n float64) float64 { return 3 / (n * n) }, 2},
		"divergence":       {func(n float64) float64 { return 1e-3 * n }, -1},
		"a rounding floor": {func(n float64) float64 { return max(math.Pow(n, -4)/1e4, 3e-13) }, 4},
		"a coarse start":   {func(n float64) float64 { return 1/n + 1e3*math.Exp(-n) }, 1},
		"a failed run":     {func(n float64) float64 { return (n - 32) / (n - 32) / math.Sqrt(n) }, 0.5},
	} {
		cases.Near(t, name, float64(measure(t, c.law, doubling...).Series[0].Order), c.want, 0.02)
	}
	for name, l := range map[string]law{
		"no error": func(float64) float64 { return 0 },
		"noise":    func(n float64) float64 { return math.Pow(10, -3-2*math.Mod(math.Log2(n), 2)) },
	} {
		if order := measure(t, l, doubling...).Series[0].Order; order.Known() {
			t.Errorf("%s has order %g", name, order)
		}
	}
}

func TestIntervalCoversAScatteredOrder(t *testing.T) {
	s := measure(t, func(n float64) float64 { return (1 + 0.4*math.Sin(n)) / (n * n) }, doubling...).Series[0]
	if !(s.OrderLow < 2 && 2 < s.OrderHigh && s.OrderHigh-s.OrderLow < 0.6) {
		t.Errorf("the interval is [%g, %g]", s.OrderLow, s.OrderHigh)
	}
}

func TestExponentialConvergence(t *testing.T) {
	s := measure(t, func(n float64) float64 { return math.Exp(-0.4 * n) }, 10, 20, 30, 40, 50, 60).Series[0]
	if cases.Near(t, "the rate", float64(s.Rate), 0.4, 1e-4); s.Order.Known() {
		t.Errorf("it also has order %g", s.Order)
	}
}

func TestDifferencesNeedNoReference(t *testing.T) {
	s := run(t, daniels, study.Config{Schemes: []corridor.Scheme{law(func(n float64) float64 { return 5 + 1/(n*n) })}, N: []int{10, 15, 20, 30, 40, 60, 80}, Differences: true})
	if cases.Near(t, "the order", float64(s.Series[0].Order), 2, 0.02); s.Reference != nil {
		t.Errorf("the reference is %+v", s.Reference)
	}
}

func TestDefaultsAndSurfaceNorms(t *testing.T) {
	// The data meet the walls smoothly, so even the maximum norm has the full order.
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Lower: fn.Const(-math.Pi / 2), Upper: fn.Const(math.Pi / 2), Payoff: fn.OfX(math.Cos)}
	s := run(t, p, study.Config{Schemes: []corridor.Scheme{fdm.Scheme{}}, N: []int{128, 256}, Surface: true})
	cases.Near(t, "the reference", float64(s.Reference.Value), math.Exp(-0.5), 1e-12)
	coarse, fine := s.Series[0].Points[0], s.Series[0].Points[1]
	cases.Near(t, "the local order", float64(fine.LocalOrder), 2, 0.05)
	cases.Near(t, "the order of the maximum", math.Log2(float64(coarse.MaxError/fine.MaxError)), 2, 0.1)
	cases.Near(t, "the order of the RMS", math.Log2(float64(coarse.RMSError/fine.RMSError)), 2, 0.1)
}

func write(t *testing.T, s *study.Study, format study.Format) string {
	var out strings.Builder
	if err := s.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTextStaysText(t *testing.T) {
	s := measure(t, func(n float64) float64 { return math.Sqrt(n-5) / n }, 4, 8)
	s.Title, s.Series[0].Scheme = `50% <b>|$x_1$ \input{a}`, "=SUM(A1)"
	for format, want := range map[study.Format]string{study.Markdown: `50% &lt;b&gt;\|\$x\_1\$ \\input{a}`, study.LaTeX: `\$x\_1\$ \textbackslash{}input\{a\}`} {
		if out := write(t, s, format); !strings.Contains(out, want) || strings.Contains(out, "<worse>") {
			t.Errorf("%s lacks %s, or passes markup through:\n%s", format, want, out)
		}
	}
	if rows, err := csv.NewReader(strings.NewReader(write(t, s, study.CSV))).ReadAll(); err != nil || len(rows) != 3 || rows[1][0] != "'=SUM(A1)" {
		t.Errorf("the CSV is %q, %v", rows, err)
	}
}

// The file was saved by format version 1. It must never be edited or regenerated.
func TestVersionOneOpensWhole(t *testing.T) {
	saved, err := os.ReadFile("testdata/version-1.json")
	if err != nil {
		t.Fatal(err)
	}
	s, err := study.Read(bytes.NewReader(saved))
	if err != nil {
		t.Fatal(err)
	}
	if again := write(t, s, study.JSON); again != string(saved) {
		t.Errorf("it came back as\n%s", again)
	}
	cases.Near(t, "the reference", float64(s.Reference.Value), cases.Get(t, "continuous/square-root").Value, 1e-11)
	cases.Near(t, "the problem's boundary", cases.Parse(t, string(s.Problem)).Upper.At(3, 0), 2, 0)
	for _, bad := range []string{"", "{}", "[]", strings.Replace(string(saved), `"format_version": 1`, `"format_version": 2`, 1)} {
		if _, err := study.Read(strings.NewReader(bad)); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("%.30q gave %v", bad, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(`{"format_version": 1, "reference": {"value": 1}, "series": [{"scheme": "a", "order": 2, "points": [{"n": 1, "error": null}]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := study.Read(strings.NewReader(text))
		if err != nil {
			return
		}
		for _, format := range []study.Format{study.Text, study.CSV, study.Markdown, study.LaTeX} {
			write(t, s, format)
		}
		if _, err := study.Read(strings.NewReader(write(t, s, study.JSON))); err != nil {
			t.Error(err)
		}
	})
}

func ExampleRun() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	s, err := study.Run(context.Background(), p, study.Config{
		Schemes: []corridor.Scheme{markovchain.Scheme{}, markovchain.Scheme{NoBridge: true}},
		N:       []int{32, 64, 128, 256},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, series := range s.Series {
		fmt.Printf("%s has order %.1f\n", series.Scheme, series.Order)
	}
	// Output:
	// markovchain has order 2.0
	// markovchain:bridge=off has order 0.5
}

func TestSchemesByName(t *testing.T) {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	c := study.Config{Schemes: []corridor.Scheme{markovchain.Scheme{}}, Named: []string{"lattice:degree=1"}, N: []int{8, 16}}
	s, err := study.Run(t.Context(), p, c)
	if err != nil || len(s.Series) != 2 || s.Series[1].Scheme != "lattice:degree=1" {
		t.Fatalf("%v\n%v", err, s)
	}
	c.Named = []string{"fmd"}
	if _, err := study.Run(t.Context(), p, c); !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), `nearest is "fdm"`) {
		t.Errorf("a misspelt name gave %v", err)
	}
}
