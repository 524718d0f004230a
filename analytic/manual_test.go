package analytic_test

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualListsEveryFormula(t *testing.T) {
	page, readErr := os.ReadFile("../docs/formulas.md")
	listing, err := exec.Command("go", "doc", "-all", ".").Output()
	functions := regexp.MustCompile(`(?m)^func (?:\((?:\w+ )?(\w+)\) )?(\w+)\(`).FindAllStringSubmatch(string(listing), -1)
	if err != nil || readErr != nil || len(functions) < 20 {
		t.Fatal(err, readErr, len(functions))
	}
	for _, f := range functions {
		name := strings.TrimPrefix(f[1]+"."+f[2], ".")
		if scheme := f[1] == "Scheme" || f[1] == "Shift" || f[1] == "Hazard"; !scheme && !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("docs/formulas.md lacks %s", name)
		}
	}
}
