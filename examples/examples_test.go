package examples_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestScriptsRun(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the programs")
	}
	dir := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", dir, "./...").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for name, wants := range map[string][]string{
		"compare":    {"Reference 3.5756197", "markovchain: order 1.9", "fdm: order 1.9"},
		"order":      {"markovchain: order 2.0", "bridge=off: order 0.5", `\begin{tabular}`},
		"kernel":     {"quadrature: order 2.00"},
		"implicit":   {"euler: order 1.0"},
		"sawtooth":   {"binomial", "trinomial", "error"},
		"owndata":    {""},
		"decision":   {"probability 0.6461311"},
		"likelihood": {"drift             0.78 ± 0.02, truly 0.80", "non-decision time 0.30 ± 0.01, truly 0.30"},
		"sequential": {"z > 4.877", "z > 2.031", "drift of 3.279"},
	} {
		script := exec.Command(filepath.Join(dir, name))
		script.Dir = t.TempDir()
		out, err := script.CombinedOutput()
		for _, want := range wants {
			if err != nil || !strings.Contains(string(out), want) {
				t.Errorf("%s gave %v, and should print %q:\n%s", name, err, want, out)
			}
		}
	}
}

func TestTheManualShowsScriptsThatRun(t *testing.T) {
	for page, path := range map[string]string{"../README.md": "compare/main.go", "../docs/figures.md": "owndata/main.go"} {
		text, err1 := os.ReadFile(page)
		script, err2 := os.ReadFile(path)
		if err := errors.Join(err1, err2); err != nil {
			t.Fatal(err)
		}
		_, shown, _ := strings.Cut(strings.ReplaceAll(string(text), "\r", ""), "```go\n")
		if shown, _, _ = strings.Cut(shown, "```"); shown == "" || !strings.HasSuffix(strings.ReplaceAll(string(script), "\r", ""), shown) {
			t.Errorf("the script in %s is not that of %s", page, path)
		}
	}
}

func TestTheReadmeScriptNeedsFiveImports(t *testing.T) {
	script, err := os.ReadFile("compare/main.go")
	if n := strings.Count(string(script), `"github.com/corridor/corridor`); err != nil || n > 5 {
		t.Errorf("it has %d of our imports (%v)", n, err)
	}
}
