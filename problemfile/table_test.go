package problemfile_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/corridor/corridor/problemfile"
)

func TestACommaGroupsThousandsWhereTheFileShowsPoints(t *testing.T) {
	for text, want := range map[string]string{
		"id,start,horizon\na,\"1,000\",0.5\n":                    `^a=1000$`,
		"id,start\na,\"-12,345\"\nb,\"1,234.5\"\nc,1.125\n":      `^a=-12345 \| b=1234.5 \| c=1.125$`,
		"id\tstart\thorizon\na\t1,000\t0.5\n":                    `^a=1000$`,
		"id,start,horizon\na,\"1,000\",1\n":                      `^f:2: start: .*thousands`,
		"id,start,horizon\na,\"1,000\",0.5\nb,\"0,5\",1\n":       `^f:2: start: .*thousands`,
		"id,start,payoff\na,\"1,125\",\"max(x - 0.5, 0) + 1\"\n": `^f:2: start: .*thousands`,
		"id;start;horizon\na;1,000;0.5\n":                        `^f:2: start: .*thousands`,
	} {
		got := summary(problemfile.RowOptions{}, strings.NewReader(text))
		if !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%q gave %s", text, got)
		}
	}
}

// warningsOverBase returns the warnings of the first row of a batch whose base has a lower boundary and a vol.
func warningsOverBase(t *testing.T, text string) string {
	t.Helper()
	base, err := problemfile.Example("down-out-call")
	if err != nil {
		t.Fatal(err)
	}
	row, err := firstRow(text)
	if err != nil {
		t.Fatal(err)
	}
	_, warnings, err := row.Over(base).Compile()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(warnings, "\n")
}

func TestWhatARowLeavesOutOrRemovesIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"id,start,lower,vol\na,101\n":    `^the row has only 2 of the header's 4 cells, so it gives no lower, vol;`,
		"id,start,desk\na,101\n":         `gives no desk;`,
		"id,start,lower,vol\na,101,,\n":  `^$`,
		"id,start,,\na,101\n":            `^$`,
		`{"lower": null, "Rate": null}`:  `^null removes lower, rate from the base;`,
		`{"lower": 90, "lower": null}`:   `^lower is given twice`,
		`{"lower": "null"}`:              `^$`,
		`{"upper": null, "title": null}`: `^$`,
	} {
		if got := warningsOverBase(t, text); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%q gave the warnings %q", text, got)
		}
	}
}
