package schemes_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

func keysOf(model string) string {
	keys, ok := levyModels[model]
	if !ok {
		keys = map[string]string{"brownian": `"vol": 20`, "diffusion": `"vol": "2*sqrt(x)"`, "gbm": `"vol": 0.2`,
			"gbm-vasicek": `"vol": 0.2, "rate_reversion": 1, "rate_mean": 0.05, "rate_vol": 0.01`,
			"heston":      `"variance": 0.04, "variance_mean": 0.04, "variance_reversion": 1, "variance_vol": 0.3`}[model]
	}
	return fmt.Sprintf(`"model": %q, "lower": "80 + t^2", "upper": 130, %s`, model, keys)
}

func TestTheManualSaysWhichModelTakesWhat(t *testing.T) {
	const base = `"start": 100, "horizon": 1, `
	const dates = base + `"monitoring": 4, `
	takes := func(model, keys string, o corridor.Options) string {
		text := "{" + keys + keysOf(model) + "}"
		if strings.Contains(keys, "trigger") && model != "gbm" {
			if _, err := problemOf(text); errors.Is(err, corridor.ErrInvalid) {
				return ""
			}
		}
		p := cases.Parse(t, text)
		for i, s := range []corridor.Scheme{schemes.Auto{}, scheme(t, "montecarlo")} {
			if err := corridor.Check(p, s, o); err == nil {
				return [...]string{"yes", "MC"}[i]
			} else if !errors.Is(err, corridor.ErrUnsupported) {
				t.Errorf("%s: %v", text, err)
			}
		}
		return ""
	}
	table := "| |"
	for _, m := range process.Models() {
		table += " `" + m.Name() + "` |"
		for _, keys := range []string{dates + `"window": [0.3, 0.8], "rebate": "x", `, dates + `"knock": "in", `} {
			if takes(m.Name(), keys, corridor.Options{}) != "yes" {
				t.Errorf("%s does not take %s", m.Name(), keys)
			}
		}
	}
	table += "\n|" + strings.Repeat(" --- |", len(process.Models())+1) + "\n"
	for _, row := range []struct {
		name, keys string
		options    corridor.Options
	}{
		{name: "continuous monitoring", keys: base},
		{name: "continuous reflection", keys: base + `"reflect": "lower", `},
		{name: "reflection on dates", keys: dates + `"reflect": "lower", `},
		{name: "exercise dates, cash dividends", keys: dates + `"exercise": 3, "cash_dividends": [[0.4, 1]], `},
		{name: "American exercise", keys: dates + `"exercise": "american", "payoff": "put(100)", `},
		{name: "`running` in `t`", keys: dates + `"running": "t", `},
		{name: "`running` in `x`", keys: dates + `"running": "x", `},
		{name: "a potential in `x`", keys: dates + `"potential": "x/1000", `},
		{name: "a complex potential", keys: dates + `"potential_imag": "x < 95", `},
		{name: "an occupation time", keys: dates + `"occupation_below": 95, "payoff": "tau", `},
		{name: "a trigger asset", keys: dates + `"trigger_start": 100, "trigger_vol": 0.2, `},
		{name: "a random start", keys: `"start": [95, 105], "horizon": 1, "monitoring": 4, `},
		{name: "`horizon = inf`", keys: `"start": 100, "horizon": "inf", "every": 0.25, "rebate": 1, `},
		{"the surface v(t, x)", dates, corridor.Options{Surface: true}},
		{"the killed density", dates, corridor.Options{Laws: true}},
		{"exit densities, continuous", base, corridor.Options{Laws: true}},
	} {
		table += "| " + row.name + " |"
		for _, m := range process.Models() {
			table += strings.TrimRight(" "+takes(m.Name(), row.keys, row.options), " ") + " |"
		}
		table += "\n"
	}
	if page, err := os.ReadFile("../docs/models.md"); err != nil || !strings.Contains(string(page), "\n"+table+"\n") {
		t.Errorf("docs/models.md should have this table (%v):\n%s", err, table)
	}
}

func problemOf(text string) (corridor.Problem, error) {
	spec, err := problemfile.Read(strings.NewReader(text), "test")
	if err != nil {
		return corridor.Problem{}, err
	}
	return spec.Problem()
}
