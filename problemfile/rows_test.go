package problemfile_test

import (
	"errors"
	"strings"
	"testing"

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
		"model,start,horizon\nbrownian,\"1,000\",1\n":     "file:2: start",
		"model;start;horizon\nbrownian;1.000;0,5\n":       "file:2: start",
		"model,start,horizon\nbrownian,0,0,5\n":           "file:2",
		"model,start,horizon,start\nbrownian,0,1,2\n":     "start",
		"model,start,horizon,remark\nbrownian,0,1,none\n": "remark",
		"brownian,0,1\n": "header",
		"":               "empty",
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
