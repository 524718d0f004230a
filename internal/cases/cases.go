// Package cases gives tests the reference problems under testdata/cases.
package cases

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/problemfile"
)

// Case is a problem with its value from an independent solver.
type Case struct {
	ID          string
	Spec        problemfile.Spec `json:"problem"`
	Value       float64
	Imag        float64 `json:"value_imag"`
	Uncertainty float64
	Greeks      map[string]float64
	// Exit, if set, names the law that Value is, at the horizon.
	Exit string
	// Tol and Flags are those with which a problem of the workload is timed.
	Tol     float64
	Flags   []string
	Problem corridor.Problem `json:"-"`
}

// Root returns the directory of the module.
func Root(t testing.TB) string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("not inside the module")
	return ""
}

// Load returns the cases of the named files, with IDs of the form file/case.
func Load(t testing.TB, files ...string) (all []Case) {
	t.Helper()
	for _, file := range files {
		data, err := os.ReadFile(filepath.Join(Root(t), "testdata", "cases", file+".jsonl"))
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(data) {
			var c Case
			if err = json.Unmarshal(line, &c); err == nil {
				c.Problem, err = c.Spec.Problem()
			}
			if err != nil {
				t.Fatal(err)
			}
			c.ID = file + "/" + c.ID
			all = append(all, c)
		}
	}
	return all
}

// Get returns the case with an ID of the form file/case.
func Get(t testing.TB, id string) Case {
	t.Helper()
	file, _, _ := strings.Cut(id, "/")
	for _, c := range Load(t, file) {
		if c.ID == id {
			return c
		}
	}
	t.Fatalf("no case %s", id)
	return Case{}
}

// Parse compiles a problem written in JSON or TOML.
func Parse(t testing.TB, text string) corridor.Problem {
	t.Helper()
	spec, err := problemfile.Read(strings.NewReader(text), "test")
	if err != nil {
		t.Fatal(err)
	}
	p, err := spec.Problem()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Solve solves p and fails the test on any error.
func Solve(t testing.TB, p corridor.Problem, s corridor.Scheme, o corridor.Options) corridor.Result {
	t.Helper()
	result, err := corridor.Solve(context.Background(), p, s, o)
	if err != nil {
		t.Fatalf("%s: %v", s.Name(), err)
	}
	return result
}

// Error is how far a result is from the reference, beyond that one's uncertainty.
func (c Case) Error(r corridor.Result) float64 {
	return math.Hypot(r.Value-c.Value, r.Imag-c.Imag) - c.Uncertainty
}

// Judge fails the test unless the result meets the tolerance and its true error is at
// most three times its estimate.
func (c Case) Judge(t testing.TB, r corridor.Result, tol float64) {
	t.Helper()
	c.JudgeBy(t, r, corridor.Options{Tol: tol})
}

// JudgeBy is Judge for the tolerance of the options, which may be relative.
func (c Case) JudgeBy(t testing.TB, r corridor.Result, o corridor.Options) {
	t.Helper()
	if c.Exit != "" {
		last := len(r.Laws.Times) - 1
		got := map[string]float64{"survival": r.Laws.Survival[last], "exit_lower": r.Laws.ExitLower[last]}[c.Exit]
		Near(t, c.ID+" by "+r.Scheme, got, c.Value, r.Laws.ErrorEstimate+c.Uncertainty)
		return
	}
	tol, miss, scale := o.Tol, c.Error(r), o.Scale(math.Hypot(c.Value, c.Imag))
	if !(miss <= tol*scale && miss <= 3*r.ErrorEstimate+1e-13*scale) {
		t.Errorf("%s by %s: got %.15g, want %.15g; error %.1e, estimate %.1e, tol %g", c.ID, r.Scheme, r.Value, c.Value, miss, r.ErrorEstimate, tol)
	}
}

// Check solves every case of the files, each as a parallel subtest, and judges it.
func Check(t *testing.T, s corridor.Scheme, tol float64, files ...string) {
	for i, c := range Load(t, files...) {
		if testing.Short() && i%4 != 0 {
			continue
		}
		t.Run(c.ID, func(t *testing.T) {
			t.Parallel()
			c.Judge(t, Solve(t, c.Problem, s, corridor.Options{Tol: tol}), tol)
		})
	}
}

// Order returns the least-squares order of convergence of s over the resolutions.
func (c Case) Order(t testing.TB, s corridor.Scheme, ns ...int) float64 {
	t.Helper()
	var logN, logError []float64
	for _, n := range ns {
		r := Solve(t, c.Problem, s, corridor.Options{N: n})
		logN, logError = append(logN, math.Log(float64(n))), append(logError, math.Log(math.Hypot(r.Value-c.Value, r.Imag-c.Imag)))
	}
	_, slope := stat.LinearRegression(logN, logError, nil, false)
	return -slope
}

// Near fails the test unless got is within tol of want.
func Near(t testing.TB, what string, got, want, tol float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tol) {
		t.Errorf("%s = %.15g, want %.15g within %g (off by %.1e)", what, got, want, tol, math.Abs(got-want))
	}
}
