package workbook_test

import (
	"strings"
	"testing"
)

func TestAFormulaWithoutAResultIsNeverANumber(t *testing.T) {
	// XlsxWriter asks for a calculation in this way, and pads the range of an array formula with zeros.
	uncalculated := strings.Replace(bookPart, "</workbook>", `<calcPr fullCalcOnLoad="1"/></workbook>`, 1)
	const (
		zero  = `<c><v>0</v></c>`
		seven = `<c><v>7</v></c>`
	)
	array := func(value string) string { return `<c><f t="array" ref="A1:B2">X</f>` + value + `</c>` }
	for _, c := range []struct {
		name, book string
		rows       []string
		want       string
	}{
		{"a zero that was calculated", bookPart, []string{`<c><f>X</f><v>0</v></c>`}, "1:0"},
		{"a zero that was not", uncalculated, []string{`<c><f>X</f><v>0</v></c>` + zero}, "1:=X|0"},
		{"a value that the writer gave", uncalculated, []string{`<c><f>X</f><v>7</v></c>`}, "1:7"},
		{"a calculated array", bookPart, []string{array("<v>0</v>") + zero, zero + seven}, "1:0|0 2:0|7"},
		{"an empty array", bookPart, []string{array(""), `<c r="C2"><v>7</v></c>`, seven}, "1:=X|=X 2:=X|=X|7 3:7"},
		{"a stale array", bookPart, []string{array("<v/>") + seven, seven + seven}, "1:=X|=X 2:=X|=X"},
		{"a padded array", uncalculated, []string{array("<v>0</v>") + zero + zero, zero}, "1:=X|=X|0 2:=X|=X"},
		{"an array with one value", uncalculated, []string{array("<v>7</v>") + zero, zero + seven}, "1:7|=X 2:=X|7"},
	} {
		rows := "<row>" + strings.Join(c.rows, "</row><row>") + "</row>"
		got, err := read(pack(c.book, sheet(rows, ""), stringPart, stylePart))
		if err != nil || got != c.want {
			t.Errorf("%s gave %q, %v; want %q", c.name, got, err, c.want)
		}
	}
}

func TestMidnightIsShownIfTheFormatHasATime(t *testing.T) {
	for format, want := range map[string]string{
		`yyyy\-mm\-dd\ hh:mm:ss`: "1:2026-01-01 00:00:00",
		`m/d/yy h:mm AM/PM`:      "1:2026-01-01 00:00:00",
		`dddd, mmmm d, yyyy`:     "1:2026-01-01",
	} {
		styles := `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="` + format + `"/></numFmts>
			<cellXfs><xf numFmtId="164"/></cellXfs></styleSheet>`
		got, err := read(pack(bookPart, sheet(`<row><c><v>46023</v></c></row>`, ""), stringPart, styles))
		if err != nil || got != want {
			t.Errorf("%s gave %q, %v", format, got, err)
		}
	}
}
