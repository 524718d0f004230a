package workbook_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/corridor/corridor/internal/workbook"
)

const (
	bookPart   = `<workbook><workbookPr date1904="0"/><sheets><sheet name="Trades" r:id="a"/><sheet name="Old" state="hidden" r:id="a"/></sheets></workbook>`
	stringPart = `<sst><si><t>plain</t></si><si><r><t>ri</t></r><r><t xml:space="preserve">ch_x000A_</t></r><rPh><t>no</t></rPh></si></sst>`
	stylePart  = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\-mmm\-yy;@"/><numFmt numFmtId="165" formatCode="[Red]0.0&quot; days&quot;"/>
		<numFmt numFmtId="166" formatCode="0.0%;(0.0%)"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
		<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="10"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="20"/></cellXfs></styleSheet>`
)

func pack(book, sheet, texts, styles string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, part := range [][2]string{{"xl/workbook.xml", book}, {"xl/sheets/one.xml", sheet}, {"xl/texts.xml", texts}, {"xl/styles.xml", styles},
		{"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Type="x/worksheet" Target="/xl/sheets/one.xml"/>
			<Relationship Id="b" Type="x/sharedStrings" Target="texts.xml"/><Relationship Id="c" Type="x/styles" Target="../xl/styles.xml"/></Relationships>`}} {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: part[0]})
		io.WriteString(w, part[1])
	}
	archive.Close()
	return file.Bytes()
}

func read(data []byte) (text string, err error) {
	book, err := workbook.Open(data)
	if err != nil {
		return "", err
	}
	rows, err := book.Rows(book.Sheets[0])
	for err == nil && len(text) < 1<<20 {
		var number int
		var cells []string
		if number, cells, err = rows.Next(); err == nil {
			text += fmt.Sprintf("%d:%s ", number, strings.Join(cells, "|"))
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.TrimSpace(text), err
}

func sheet(rows, after string) string {
	return `<x:worksheet><x:sheetData>` + rows + `</x:sheetData>` + after + `</x:worksheet>`
}

func TestCellsAreWhatTheirFormatsSay(t *testing.T) {
	// 1 January 2026 is day 46023, or 44561 when counted from 1904.
	for cell, want := range map[string]string{
		`<c s="1"><v>46023</v></c>`:                            "2026-01-01",
		`<c s="3"><v>46023.75</v></c>`:                         "2026-01-01 18:00:00",
		`<c t="d"><v>2026-01-01T00:00:00Z</v></c>`:             "2026-01-01T00:00:00Z",
		`<c><v>46023</v></c>`:                                  "46023",
		`<c s="2"><v>7.0000000000000007E-2</v></c>`:            "7%",
		`<c s="5"><v>-5.0000000000000001E-3</v></c>`:           "-0.5%",
		`<c s="4"><v>30</v></c>`:                               "30",
		`<c s="6"><v>0.5</v></c>`:                              "12:00:00",
		`<c t="s"><v>1</v></c><c r="D1" t="s"><v>0</v></c>`:    "rich\n|||plain",
		`<c t="inlineStr"><is><t>a &lt; b</t></is></c>`:        "a < b",
		`<c><f>1/4</f><v>0.25</v></c>`:                         "0.25",
		`<c><f>1/4</f><v/></c>`:                                "=1/4",
		`<c t="str"><f>""</f><v></v></c><c t="b"><v>0</v></c>`: "|FALSE",
		`<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`:                "#DIV/0!",
	} {
		if got, err := read(pack(bookPart, sheet("<row>"+cell+"</row>", ""), stringPart, stylePart)); err != nil || got != "1:"+want {
			t.Errorf("%s gave %q, %v", cell, got, err)
		}
	}
	mac := strings.Replace(bookPart, `"0"`, `"true"`, 1)
	if got, err := read(pack(mac, sheet(`<row><c s="1"><v>44561</v></c></row>`, ""), stringPart, stylePart)); err != nil || got != "1:2026-01-01" {
		t.Errorf("from 1904 it gave %q, %v", got, err)
	}
}

const merged = `<row r="2"><c r="B2"><v>7</v></c></row><row r="3"><c r="A3"><v>1</v></c></row><row r="9"><c><v>2</v></c></row>`

func TestEveryCellOfAMergedRangeHasItsValue(t *testing.T) {
	got, err := read(pack(bookPart, sheet(merged, `<mergeCells><mergeCell ref="B2:C4"/></mergeCells>`), stringPart, stylePart))
	if err != nil || got != "2:|7|7 3:1|7|7 9:2" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestDamageIsReported(t *testing.T) {
	whole := pack(bookPart, sheet(merged, ""), stringPart, stylePart)
	for name, data := range map[string][]byte{
		"a cut file":     whole[:len(whole)/2],
		"a changed byte": bytes.Replace(whole, []byte("<v>7"), []byte("<v>8"), 1),
		"a cut sheet":    pack(bookPart, "<worksheet><sheetData>"+merged, stringPart, stylePart),
		"a lost text":    pack(bookPart, sheet(`<row><c t="s"><v>2</v></c></row>`, ""), stringPart, stylePart),
		"a far column":   pack(bookPart, sheet(`<row><c r="ZZZZZZZZZZZZZZZ1"/></row>`, ""), stringPart, stylePart),
		"a vast tag":     pack(bookPart, sheet("<row "+strings.Repeat(`a="1" `, 1<<18)+"/>", ""), stringPart, stylePart),
		"an old format":  []byte("\xd0\xcf\x11\xe0"),
	} {
		if got, err := read(data); err == nil || !strings.Contains(err.Error(), "save it") {
			t.Errorf("%s gave %q, %v", name, got, err)
		}
	}
}

// FuzzParts packs its inputs, since a change to a packed file would only fail its checksum.
func FuzzParts(f *testing.F) {
	f.Add(bookPart, sheet(merged+`<row><c t="s"><v>1</v></c><c s="1"><f>a</f><v>1</v></c><c s="2"><v>1e9</v></c></row>`, `<mergeCell ref="B2:C4"/>`), stringPart, stylePart)
	f.Fuzz(func(t *testing.T, book, sheet, texts, styles string) {
		if _, err := read(pack(book, sheet, texts, styles)); err != nil && !strings.Contains(err.Error(), "save") {
			t.Errorf("an error with no remedy: %v", err)
		}
	})
}

func ExampleOpen() {
	book, err := workbook.Open(pack(bookPart, sheet("", ""), stringPart, stylePart))
	fmt.Println(book.Sheets[0].Name, book.Sheets[1].Hidden, err)
	// Output: Trades true <nil>
}
