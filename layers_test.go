package corridor_test

import (
	"os/exec"
	"strings"
	"testing"
)

func TestSolversNeedNoPlottingOrCommandLine(t *testing.T) {
	solvers := strings.Fields(". ./analytic ./batch ./boundary ./fdm ./fgt ./fit ./fn ./fortet ./greeks ./grid ./lattice " +
		"./markovchain ./montecarlo ./paths ./problemfile ./process ./schemes ./smoothing ./spectral ./study")
	out, err := exec.Command("go", append([]string{"list", "-deps"}, solvers...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(string(out), "gonum.org/v1/gonum") {
		t.Fatalf("the list of dependencies is incomplete:\n%s", out)
	}
	for path := range strings.Lines(string(out)) {
		for _, heavy := range []string{"gonum.org/v1/plot", "corridor/plots", "golang.org/x/image", "spf13", "progressbar", "rapid"} {
			if strings.Contains(path, heavy) {
				t.Errorf("the solvers import %s", path)
			}
		}
	}
}

func TestKernelsStandOnTheCoreAlone(t *testing.T) {
	names := []string{"fdm", "fgt", "lattice", "markovchain", "spectral"}
	for _, name := range append([]string{""}, names...) {
		out, err := exec.Command("go", "list", "-deps", "./"+name).Output()
		if err != nil {
			t.Fatal(err)
		}
		for _, other := range append([]string{"schemes", "study", "problemfile"}, names...) {
			if other != name && strings.Contains(string(out), "corridor/"+other+"\n") {
				t.Errorf("./%s imports %s", name, other)
			}
		}
	}
}
