package problemfile_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

type outcome struct {
	corridor.Problem
	warnings string
	err      error
}

// everyWay applies "key=value;key=value" to down-out-call as settings, TOML, JSON Lines and a table.
func everyWay(t *testing.T, settings string) map[string]outcome {
	t.Helper()
	base, err := problemfile.Example("down-out-call")
	if err != nil {
		t.Fatal(err)
	}
	set, setErr := base, error(nil)
	var toml, members, header, cells []string
	for setting := range strings.SplitSeq(settings, ";") {
		key, text, _ := strings.Cut(setting, "=")
		if setErr == nil {
			set, setErr = set.With(key, text)
		}
		quoted, _ := json.Marshal(text)
		toml, members = append(toml, fmt.Sprintf("%s = '%s'", key, text)), append(members, fmt.Sprintf("%q: %s", key, quoted))
		header, cells = append(header, key), append(cells, `"`+strings.ReplaceAll(text, `"`, `""`)+`"`)
	}
	compile := func(spec problemfile.Spec, err error) outcome {
		if err != nil {
			return outcome{err: err}
		}
		p, warnings, err := spec.Compile()
		return outcome{p, strings.Join(warnings, "\n"), err}
	}
	overBase := func(spec problemfile.Spec, err error) outcome { return compile(spec.Over(base), err) }
	return map[string]outcome{
		"a setting": compile(set, setErr),
		"TOML":      overBase(problemfile.Read(strings.NewReader(strings.Join(toml, "\n")), "file")),
		"JSON":      overBase(firstRow("{" + strings.Join(members, ",") + "}")),
		"a table":   overBase(firstRow("id," + strings.Join(header, ",") + "\na," + strings.Join(cells, ","))),
	}
}

func firstRow(text string) (problemfile.Spec, error) {
	rows, err := problemfile.NewRows(strings.NewReader(text), "file")
	if err != nil {
		return problemfile.Spec{}, err
	}
	row, _ := rows.Next()
	return row.Spec()
}

func TestWhatIsTypedIsReadAlikeEverywhere(t *testing.T) {
	// From 15 January 2026, it is 64 days to 20 March and 155 to 19 June.
	const today = "today=2026-01-15;"
	horizon := func(p corridor.Problem) float64 { return p.Horizon }
	vol := func(t float64) func(corridor.Problem) float64 {
		return func(p corridor.Problem) float64 { return p.Model.Dynamics().Vol.At(t, 0) }
	}
	payoff := func(p corridor.Problem) float64 { return p.Payoff.At(0, 110) }
	for _, c := range []struct {
		settings string
		read     func(corridor.Problem) float64
		want     float64
	}{
		{today + "horizon=2026-03-20", horizon, 64.0 / 365},
		{today + "horizon=20/03/2026;day_count=ACT/360", horizon, 64.0 / 360},
		{"today=15 Jan 2026;horizon=March 20, 2026;day_count=Actual/365 (Fixed)", horizon, 64.0 / 365},
		{today + "horizon=20260320", horizon, 64.0 / 365},
		{"today=2026-01-15 10:00;horizon=2026-01-15 16:00", horizon, 0.25 / 365},
		{today + "horizon=2026-03-20 + 2/365", horizon, 66.0 / 365},
		{today + "params.T=2026-03-20;horizon=T", horizon, 64.0 / 365},
		{"horizon=1/12", horizon, 1.0 / 12},
		{today + `horizon=2026-06-19;monitoring=["Mar 20, 2026", 19.06.2026]`, func(p corridor.Problem) float64 { return p.Dates[0] + p.Dates[1] }, 219.0 / 365},
		{today + "monitoring=2026-03-20", func(p corridor.Problem) float64 { return p.Dates[0] }, 64.0 / 365},
		{today + "window=[2026-01-15, 2026-03-20]", func(p corridor.Problem) float64 { return p.Window.To }, 64.0 / 365},
		{today + "lower=t < 2026-03-20 ? 90 : 95", func(p corridor.Problem) float64 { return p.Lower.At(63.9/365, 0) - p.Lower.At(64.1/365, 0) }, -5},
		{today + "lower=[[2026-01-15, 90], [2026-06-19, 93.1]]", func(p corridor.Problem) float64 { return p.Lower.At(50.0/365, 0) }, 91},
		{"vol=[[0.1, 20%], [0.3, 0.4]]", vol(0.15), 0.25},
		{"vol=[[0.1, 0.2], [0.3, 0.4]]", vol(0), 0.2},
		{"vol=[[0.1, 0.2], [0.1, 0.4]]", vol(5), 0.4},
		{today + "vol=[[2025-01-15, 0.1], [2027-01-15, 0.3]]", vol(0), 0.2},
		{"payoff=MAX(S-K,0);params.K=100", payoff, 10},
		{"payoff=Max(X - 100, 0) + Call(105)", payoff, 15},
		{"payoff=010", payoff, 10},
		{"payoff=010 + 0*x", payoff, 10},
		{"lower=null", func(p corridor.Problem) float64 { return p.Lower.Or(-1).At(0, 0) }, -1},
	} {
		for way, got := range everyWay(t, c.settings) {
			if got.err != nil || got.warnings != "" {
				t.Errorf("%s as %s gave %v %s", c.settings, way, got.err, got.warnings)
				continue
			}
			cases.Near(t, c.settings+" as "+way, c.read(got.Problem), c.want, 1e-13)
		}
	}
}

func TestWhatIsDoubtfulIsNamedEverywhere(t *testing.T) {
	for settings, want := range map[string]string{
		"horizon=2026-03-20":                        "today is not set",
		"horizon=20/03/2026":                        "today is not set",
		"horizon=20260320":                          "today is not set",
		"lower=t < 2026-03-20 ? 90 : 95":            "today is not set",
		"today=2026-01-15;horizon=03/04/2026":       "day and month could be swapped",
		"today=01/02/2026;horizon=2026-03-20":       "day and month could be swapped",
		"today=2026-01-15;horizon=46101":            "spreadsheet's number for a date",
		"today=2026-01-15;horizon=2025-12-31":       "not after today",
		"today=2026-01-15;monitoring=[2026-01-15]":  "leave out what is past",
		"today=2026-01-15;horizon=2026-03-20 16:00": "time of day",
		"today=2026-01-15;start=2026-03-20":         "where no time belongs",
		"today=46037":                               "format the cell as a date",
		"today=1;horizon=1":                         "must be a date",
		"day_count=30/360":                          "act/365 or act/360",
		"horizon=12-Jan":                            "part of a date",
		"vol=[0.2, 0.3]":                            "not a pair",
		"vol=[[1, 0.2], [0, 0.3]]":                  "back in time",
		"vol=N/A":                                   "missing value",
		"sigma=0.2":                                 `"vol"`,
		"maturity=1":                                `"horizon"`,
		"strike=100":                                "call(100)",
		"model=black-scholes":                       `nearest is "gbm"`,
		"knock=down-and-in":                         `nearest is "in"`,
		"params.in=1;payoff=in":                     "a word of the formulas",
		"params.if=1":                               "a word of the formulas",
		"payoff=max(S_T - 100, 0)":                  "write x or S",
		"payoff=N(x)":                               `nearest is "normcdf"`,
		"payoff=max(x - 100, 0":                     "opens 1 brackets and closes 0",
		"payoff=2x":                                 "a product needs *",
		"payoff=x +":                                "ends too soon",
		"payoff=" + strings.Repeat("(", 501) + "x":  "limit is 500",
	} {
		for way, got := range everyWay(t, settings) {
			if !errors.Is(got.err, corridor.ErrInvalid) || !strings.Contains(got.err.Error(), want) {
				t.Errorf("%.50s as %s gave %v, not %q", settings, way, got.err, want)
			}
		}
	}
	for settings, want := range map[string]string{
		"vol=20":                          "20% is 0.2",
		"vol=[[0, 20], [1, 20.0]]":        "20% is 0.2",
		"rate=5":                          "5% is 0.05",
		"horizon=46101":                   "number for a date",
		"params.S=100;payoff=max(S-90,0)": "shadows",
		"params.X=100;payoff=call(X)":     "shadows",
		"params.gamma=2;payoff=gamma(2)":  "calls the function gamma",
		"today=2026-01-15":                "today has no effect",
		"model=merton;jump_rate=0;jump_mean=0.1;jump_vol=0.1": "jump_mean has no effect",
		"vol=300%":                        "",
		"model=brownian;rate=null;vol=20": "",
	} {
		for way, got := range everyWay(t, settings) {
			if got.err != nil || !strings.Contains(got.warnings, want) || want == "" && got.warnings != "" {
				t.Errorf("%s as %s gave %v and %q, not %q", settings, way, got.err, got.warnings, want)
			}
		}
	}
}

func TestBracketsAreAMinusInATableAndRefusedElsewhere(t *testing.T) {
	for _, text := range []string{"(0.005)", "(0.5%)", "( 5e-3 )"} {
		for way, got := range everyWay(t, "rate="+text) {
			if way == "a table" && (got.err != nil || got.Model.Dynamics().Rate.At(0, 0) != -0.005) ||
				way != "a table" && (got.err == nil || !strings.Contains(got.err.Error(), "negative number")) {
				t.Errorf("%s as %s gave %v", text, way, got.err)
			}
		}
	}
}

func TestNothingIsSuggestedWhenNothingIsNear(t *testing.T) {
	for _, settings := range []string{"colour=1", "model=zebra", "payoff=zebra(x)"} {
		if err := everyWay(t, settings)["a setting"].err; err == nil || strings.Contains(err.Error(), "nearest") {
			t.Errorf("%s gave %v", settings, err)
		}
	}
}

func TestBareDatesInTOMLAndTheirCounterpartInGo(t *testing.T) {
	spec, err := problemfile.Read(strings.NewReader("model = 'brownian'\nstart = 0\ntoday = 2027-12-01\nhorizon = 2028-12-01T00:00:00Z\nmonitoring = [2028-03-01]"), "file")
	p, compileErr := spec.Problem()
	if err != nil || compileErr != nil || p.Horizon != 366.0/365 || p.Dates[0] != 91.0/365 {
		t.Errorf("got %+v, %v, %v", p, err, compileErr)
	}
	winter, summer := time.Date(2028, 3, 1, 0, 0, 0, 0, time.FixedZone("", 0)), time.Date(2028, 4, 6, 0, 0, 0, 0, time.FixedZone("", 3600))
	cases.Near(t, "36 days", corridor.Act360.Years(winter, summer), 0.1, 1e-16)
}

func TestATermStructureGivesTheValueOfItsMeans(t *testing.T) {
	p, err := problemfile.LoadProblem("down-out-call", "lower=", "horizon=1", "vol=[[0.4, 0.2], [0.4, 0.3]]", "rate=[[0.25, 0.02], [0.75, 0.06]]")
	if err != nil {
		t.Fatal(err)
	}
	flat, _ := problemfile.LoadProblem("down-out-call", "lower=", "horizon=1", fmt.Sprint("vol=", math.Sqrt(0.4*0.04+0.6*0.09)), "rate=0.04")
	want := cases.Solve(t, flat, analytic.Scheme{}, corridor.Options{Tol: 1e-10}).Value
	for _, name := range []string{"auto", "spectral"} {
		s, _ := schemes.Parse(name)
		cases.Near(t, name, cases.Solve(t, p, s, corridor.Options{Tol: 1e-9}).Value, want, 2e-8)
	}
}

func TestBulkIsRefusedBeforeItIsBuilt(t *testing.T) {
	for text, want := range map[string]string{
		"model = " + strings.Repeat("[", 1e5):                        "nested more than",
		`{"monitoring": [` + strings.Repeat("1,", 1_100_000) + "1]}": "limit is 1000000",
	} {
		if _, err := problemfile.Read(strings.NewReader(text), "file"); !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s gave %v", text, err)
		}
	}
}
