package problemfile_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/problemfile"
)

const header = "title,model,start,rate,vol,horizon,lower,monitoring,payoff,params.b,upper\n"

// readRows returns each row's spec, or the error that it or the file gives.
func readRows(text string) (specs []problemfile.Spec, errs []error) {
	rows, err := problemfile.NewRows(strings.NewReader(text), "file")
	if err != nil {
		return []problemfile.Spec{{}}, []error{err}
	}
	for row, ok := rows.Next(); ok; row, ok = rows.Next() {
		row.Cells()
		spec, err := row.Spec()
		if err == nil {
			_, err = spec.Problem()
		}
		specs, errs = append(specs, spec), append(errs, err)
	}
	return specs, errs
}

func TestEveryWayOfSavingATable(t *testing.T) {
	separated := func(separator string) string { return strings.ReplaceAll(header, ",", separator) }
	for form, text := range map[string]string{
		"commas":     header + "Café,gbm,100,-0.1,0.3,0.5,b*exp(t),\"[0.25, 0.5]\",\"max(x - 100, 0)\",80,\n",
		"semicolons": separated(";") + "Café;gbm;100;-0,1;0,3;0,5;b*exp(t);2;max(x - 100, 0);80;\n",
		"tabs":       separated("\t") + "Café\tgbm\t100\t-0,1\t0,3\t0,5\tb*exp(t)\t2\tcall(100)\t80\t\n",
		"untidy": "Sweep of 3 May,,\n\n" + strings.ToUpper(separated(" , ")) + ",,,,,,,,,,\n" +
			" Café , GBM ,\"100\", −10% ,30%,.5, b*exp(t),2,call(100),8E1, \n\n",
		"JSON Lines": "\n" + `{"title": "Café", "model": "gbm", "start": 100, "rate": -0.1, "vol": 0.3, "horizon": 0.5, "lower": "80*exp(t)", "monitoring": 2, "payoff": "call(100)"}`,
	} {
		for way, saved := range savedAs(t, text) {
			if specs, errs := readRows(saved); len(specs) != 1 {
				t.Errorf("%s, %s: read %d rows: %v", form, way, len(specs), errs)
			} else {
				checkClean(t, form+", "+way, specs[0], errs[0])
			}
		}
	}
}

func TestWhatIsAmbiguousSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		"model,start,horizon\nbrownian,\"1,000\",1\n":              "file:2: start",
		"model;start;horizon\nbrownian;1.000;0,5\n":                "file:2: start",
		"model,start,horizon\nbrownian,0,0,5\n":                    "file:2",
		"model,start,horizon,start\nbrownian,0,1,2\n":              "start",
		"model,start,horizon,sigma\nbrownian,0,1,2\n":              `"vol"`,
		"// saved today\n{\"start\": 0}\n":                         "above its JSON objects",
		"brownian,0,1\n":                                           "header",
		"":                                                         "empty",
		`[{"model": "brownian", "start": 0, "horizon": 1}]` + "\n": "JSON array",
	} {
		if _, errs := readRows(text); !errors.Is(errs[0], corridor.ErrInvalid) || !strings.Contains(errs[0].Error(), want) {
			t.Errorf("%q gave %v, want %q", text, errs, want)
		}
	}
}

func TestAStrayQuoteSpoilsOnlyItsRow(t *testing.T) {
	_, errs := readRows("id,model,start,horizon\n\"a,brownian,0,1\nb,brownian,0,1\n\"two\nlines\",brownian,0,1\n")
	if len(errs) != 3 || errs[0] == nil || errs[1] != nil || errs[2] != nil {
		t.Errorf("got %v", errs)
	}
}

func FuzzRows(f *testing.F) {
	f.Add(header + "a,gbm,100,-0.1,30%,0.5,b*exp(t),\"[0.25, 0.5]\",\"max(x - 100, 0)\",80,\n")
	f.Add("# c\nid;desk;today;horizon;vol\n# 1;\"a\nb\";15.01.2026;20 Mar 2026;[[20.02.2026; (0,2)]]\n")
	f.Add(`{"desk": {"a": [null]}, "lower": null, "params": {"in": 1}}`)
	f.Add("sep=;\nmodel;start;horizon\nbrownian;1.000,5;0,5\r\n")
	f.Add(`{"model": "brownian", "start": 0, "horizon": 1}` + "\n{")
	f.Fuzz(func(t *testing.T, text string) {
		_, errs := readRows(text)
		for _, err := range errs {
			if err != nil && !errors.Is(err, corridor.ErrInvalid) && !errors.Is(err, corridor.ErrUnsupported) {
				t.Errorf("an error of no kind: %v", err)
			}
		}
	})
}

// summary gives each row of a file as its id and start, or as its error.
func summary(o problemfile.RowOptions, file io.Reader) string {
	base, _ := problemfile.Read(strings.NewReader(`{"model": "brownian", "start": 0, "horizon": 1, "payoff": "K", "params": {"K": 1}}`), "base")
	rows, err := o.NewRows(file, "f")
	if err != nil {
		return err.Error()
	}
	var parts []string
	for row, ok := rows.Next(); ok; row, ok = rows.Next() {
		spec, err := row.Spec()
		p, compileErr := spec.Over(base).Problem()
		if err = cmp.Or(err, compileErr); err != nil {
			parts = append(parts, err.Error())
		} else {
			parts = append(parts, fmt.Sprint(spec.ID(), "=", p.Start+p.Payoff.At(0, 0)-1))
		}
	}
	if err := rows.Err(); err != nil {
		parts = append(parts, err.Error())
	}
	return strings.Join(append(parts, rows.Warnings()...), " | ")
}

func TestRowsAsPeopleKeepThem(t *testing.T) {
	for text, want := range map[string]string{
		"id;start;horizon\na;(0,5);0,5\nb;1.234,5-;1\n":                                       `^a=-0.5 \| b=-1234.5$`,
		"id;start;lower;payoff\na;1.100;1.000;call(1.050)\n":                                  `^f:2: start: .*thousands`,
		"id\tpayoff\na\tcall(1.050)\n":                                                        `^f:2: payoff: .*thousands`,
		"id;start;horizon\na;1.100;0.5\n":                                                     `^a=1.1$`,
		"id;start;payoff\na;1.100;1 + 0.5*x\n":                                                `^a=1.1$`,
		"id,start\na,1.100\n":                                                                 `^a=1.1$`,
		"id;today;horizon;monitoring\na;15.01.2026;20.03.2026;\"[20.02.2026; 20.03.2026]\"\n": `^a=0$`,
		"# a note\nid,start,horizon\n# 1,2,3\n# 2,4\n# a note, with a comma\n# saved again,,\n# a \"quote\n# 3,5,1\n": `^# 1=2 \| # 2=4 \| # 3=5$`,
		"start,id\n# 1,off\n2,on\n":                                                       `^on=2$`,
		"# a note\n{\"id\": \"a\"}\n# another\n":                                          `^a=0$`,
		"id,Remarks,start\na,\"" + strings.Repeat("b,,7\r\n\n", 300) + "\"\"\",1\nc,,2\n": `^a=1 \| c=2$`,
		"id,\"two\nlines\",start\na,5\" pipe,1\nb,6\" pipe,2\n":                           `^a=1 \| b=2$`,
		",id,start\n0,a,1\n":                                                              `^a=1$`,
		"id,start\na,1\nTotal,1\n":                                                        `^a=1 \| f:3: .*sum of the others`,
		"id,start\na,#N/A\nb,=1/2\n":                                                      `spreadsheet error #N/A.*spreadsheet formula`,
		"id,desk,Trade ID,Trade date,date,book,notional,owner,ccy,start\na,,,,,,,,,1\n":   `^a=1$`,
		"id,start,Start Date\na,1,2026-01-01\n":                                           `^a=1$`,
		"id,horizn\n":                                                                     `^f:1: horizn: .*"horizon".*--keep`,
		"id,Vol (%)\n":                                                                    `"vol"`,
		"id,lowerBarrier\n":                                                               `"lower"`,
		"id,Expiry\n":                                                                     `"horizon"`,
		"id,param.K\n":                                                                    `"params.K"`,
		`{"id": "a", "desk": {"x": [1, null]}, "start": 2}`:                               `^a=2$`,
		`{"id": "a", "strat": 2}`:                                                         `^f:1: strat: .*"start"`,
		`{"id": "a", "payoff": null, "params": {"k": null}, "start": 3}`:                  `^a=2$`, // less the payoff of 1
	} {
		if got := summary(problemfile.RowOptions{}, strings.NewReader(text)); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%.80q gave %s", text, got)
		}
	}
	if got := summary(problemfile.RowOptions{Keep: []string{"expiry"}}, strings.NewReader("id,Expiry\na,soon\n")); got != "a=0" {
		t.Errorf("a kept column gave %s", got)
	}
	if got := summary(problemfile.RowOptions{}, strings.NewReader("id,params.level,Level\na,1,2\n")); !strings.Contains(got, "head it params.level") {
		t.Errorf("a column named as a parameter gave %s", got)
	}
}

func TestNoRowIsSolvedInPart(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	padding := strings.Repeat(" ", 17<<20)
	for text, want := range map[string]string{
		"id,start\na,1" + padding + "+1\nb,2\n":        `^f:2: .*limit of 16 MiB \| b=2$`,
		`{"start": 1}` + padding + "x\n{\"start\": 2}": `^f:1: .*limit of 16 MiB \| =2$`,
		"id,start\na,1\n\"b\n" + padding + "\nc,3\",2": `^a=1 \| f:3: .*not closed`,
	} {
		if got := summary(problemfile.RowOptions{}, strings.NewReader(text)); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%.20q gave %.200s", text, got)
		}
	}
	broken := io.MultiReader(strings.NewReader("id,start\na,1\nb,2"), iotest.ErrReader(errors.New("unplugged")))
	if got := summary(problemfile.RowOptions{}, broken); got != "a=1 | f:3: cannot read further: unplugged" {
		t.Errorf("a failed read gave %s", got)
	}
}

// The workbook was saved by LibreOffice. Its first sheet is notes, and the next two are tables.
func TestAWorkbook(t *testing.T) {
	data, err := os.ReadFile("testdata/trades.xlsx")
	if err != nil {
		t.Fatal(err)
	}
	for sheet, want := range map[string]string{"": `^T1=100 \| T2=101.5 \| f:6: .*#DIV/0!.* \| only the sheet "Trades"`, "old": `^old=7$`, "none": `"Notes" "Trades" "Old"`} {
		if got := summary(problemfile.RowOptions{Sheet: sheet}, bytes.NewReader(data)); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("the sheet %q gave %s", sheet, got)
		}
	}
	rows, _ := problemfile.NewRows(bytes.NewReader(data), "f")
	rows.Next()
	row, _ := rows.Next()
	var cells []string
	for _, cell := range row.Cells() {
		cells = append(cells, cell.Text)
	}
	if got := strings.Join(cells, " "); got != "T2 Zürich 2026-01-15 2026-06-19 101.5 12.5%" {
		t.Errorf("the cells are %s", got)
	}
}
