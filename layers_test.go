package corridor_test

import (
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
)

func TestSolversNeedNoPlottingOrCommandLine(t *testing.T) {
	solvers := strings.Fields(". ./analytic ./batch ./boundary ./fdm ./fgt ./fit ./fn ./fortet ./fourier ./greeks ./grid ./kernel/... ./lattice " +
		"./markovchain ./montecarlo ./obstacle ./paths ./premium ./problemfile ./process ./schemes ./smoothing ./spectral ./stationary ./study ./tree")
	out, err := exec.Command("go", append([]string{"list", "-deps"}, solvers...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(string(out), "gonum.org/v1/gonum") {
		t.Fatalf("the list of dependencies is incomplete:\n%s", out)
	}
	for line := range strings.Lines(string(out)) {
		for _, heavy := range []string{"gonum.org/v1/plot", "corridor/plots", "golang.org/x/image", "spf13", "progressbar", "rapid"} {
			if strings.Contains(line, heavy) {
				t.Errorf("the solvers import %s", line)
			}
		}
	}
}

// The layers of docs/architecture.md, lowest first.
var layers = []string{"fn", "boundary process smoothing", "grid domain cost", "kernel", "equation freeboundary", "march", "corridor",
	"lattice fdm markovchain fgt spectral analytic fortet montecarlo paths tree stationary premium fourier obstacle",
	"schemes greeks fit problemfile kerneltest", "study batch", "plots", "gallery"}

func TestPackagesImportOnlyLowerLayers(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", "{{.Name}} {{.ImportPath}} {{join .Imports \" \"}}", "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	layer := func(name string) int {
		return slices.IndexFunc(layers, func(names string) bool { return slices.Contains(strings.Fields(names), name) })
	}
	for line := range strings.Lines(string(out)) {
		fields := strings.Fields(line)
		name := fields[0]
		if name == "main" || name == "examples" || strings.Contains(fields[1], "/internal/") && layer(name) < 0 {
			continue
		}
		if layer(name) < 0 {
			t.Errorf("%s has no layer", name)
		}
		for _, imported := range fields[2:] {
			if strings.Contains(imported, "/corridor") && layer(path.Base(imported)) >= layer(name) {
				t.Errorf("%s imports %s", name, imported)
			}
		}
	}
}

// The script uses every name that has moved since it was released, and must never be changed.
func TestAScriptWithReleasedNamesRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	// The chance of staying below 1 is erf(1/√2).
	if out, err := exec.Command("go", "run", "./testdata/released").CombinedOutput(); err != nil || string(out) != "0.682689\n" {
		t.Errorf("%v\n%s", err, out)
	}
}
