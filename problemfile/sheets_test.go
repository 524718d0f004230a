package problemfile_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/corridor/corridor/problemfile"
)

// workbookOf packs a sheet whose rows are separated by slashes and whose cells are separated by bars. A cell
// is text unless it is written as XML, and its style 1 is a date with a time of day.
func workbookOf(t *testing.T, rows string, merged ...string) io.Reader {
	t.Helper()
	var sheet strings.Builder
	for row := range strings.SplitSeq(rows, " / ") {
		sheet.WriteString("<row>")
		for cell := range strings.SplitSeq(row, "|") {
			if !strings.HasPrefix(cell, "<") {
				cell = `<c t="inlineStr"><is><t>` + cell + "</t></is></c>"
			}
			sheet.WriteString(cell)
		}
		sheet.WriteString("</row>")
	}
	for _, reference := range merged {
		fmt.Fprintf(&sheet, "<mergeCell ref=%q/>", reference)
	}
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, text := range map[string]string{
		"xl/workbook.xml": `<workbook><sheet name="One" id="a"/><calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/one.xml":      "<worksheet>" + sheet.String() + "</worksheet>",
		"xl/styles.xml":   `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="x/worksheet" Target="one.xml"/>
			<Relationship Id="b" Type="x/styles" Target="styles.xml"/></Relationships>`,
	} {
		part, err := archive.Create(name)
		if err != nil {
			t.Fatal(err)
		}
		io.WriteString(part, text)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return &file
}

func TestSheetsAsPeopleLayThemOut(t *testing.T) {
	for _, c := range []struct{ name, rows, merged, want string }{
		{"a title that is a key", "Model / id|start / a|7", "A1:D1", `^a=7$`},
		{"a title above one key", "Model / start / 7", "A1:D1", `^=7$`},
		{"keys above groups", "Model||Payoff / id|start|horizon|payoff / a|7|1|2", "A1:B1 C1:D1", `^a=8$`},
		{"a header two rows high", "id|start / | / a|7", "A1:A2 B1:B2", `^a=7$`},
		{"a header in two tiers", "id|payoff|Model / ||start|horizon / a|2|7|1", "A1:A2 C1:D1", `^a=8$`},
		{"units under a key", "id|start / |USD / a|7", "A1:A2", `^a=7 \| "USD" under start .*no effect$`},
		{"a wide key", "id|start||payoff / a|7||2 / b||8 / c|9|9", "B1:C1 B2:C2", `^a=8 \| b=8 \| c=9$`},
		{"a wide and high key", "id|start / | / a|7", "A1:A2 B1:C2", `^a=7$`},
		{"two values under one key", "id|start / a|7|8", "B1:C1", `^f:2: start: .*both "7" and "8"`},
		{"merged values", "id|start / a|7 / b", "B2:B3", `^a=7 \| b=7$`},
		{"a number stored as text", "start|horizon / 1,125|<c><v>0.5</v></c>", "", `^f:2: start: .*thousands`},
		{"an uncalculated formula", "id|start / a|<c><f>3+4</f><v>0</v></c>", "", `^f:2: start: .*=3\+4.*recalculate`},
	} {
		got := summary(problemfile.RowOptions{}, workbookOf(t, c.rows, strings.Fields(c.merged)...))
		if !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%s gave %s", c.name, got)
		}
	}
}

func TestACellAtMidnightHasATimeOfDay(t *testing.T) {
	// Day 46037 is 15 January 2026, so the horizon is a quarter of a day. The row is short, as sheets store it.
	const sheet = `model|start|today|horizon|lower / brownian|0|<c s="1"><v>46037.75</v></c>|<c s="1"><v>46038</v></c>`
	rows, err := problemfile.NewRows(workbookOf(t, sheet), "f")
	if err != nil {
		t.Fatal(err)
	}
	row, _ := rows.Next()
	spec, err := row.Spec()
	if err != nil {
		t.Fatal(err)
	}
	p, warnings, err := spec.Compile()
	if err != nil || len(warnings) > 0 || p.Horizon != 0.25/365 {
		t.Errorf("the horizon is %g, with %q and %v", p.Horizon, warnings, err)
	}
}
