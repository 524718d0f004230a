package gallery_test

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/corridor/corridor/gallery"
)

func TestEveryRowAgreesOrIsAKnownDifference(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	page, err := os.ReadFile("../docs/gallery.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range gallery.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			exhibit, err := gallery.Compute(t.Context(), name)
			if err != nil {
				t.Fatal(err)
			}
			for _, row := range exhibit.Rows {
				if err := row.Check(); err != nil {
					t.Errorf("%s, printed %g, ours %.10g: %v", row.Label, row.Printed, row.Ours, err)
				}
				checkAgainstReference(t, name, row)
			}
			checkListed(t, string(page), exhibit)
			if exhibit.Figure != nil || len(exhibit.Rows) == 0 {
				if err := exhibit.Figure.Write(io.Discard, "svg"); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

// checkListed holds the page to exactly the marked rows of an exhibit.
func checkListed(t *testing.T, page string, exhibit gallery.Exhibit) {
	t.Helper()
	_, section, _ := strings.Cut(page, "### "+exhibit.Name+"\n")
	section, _, _ = strings.Cut(section, "\n#")
	listed := strings.Count(section, "\n| ") - 2*strings.Count(section, "\n| ---")
	for _, row := range exhibit.Rows {
		if row.Known == nil {
			continue
		}
		listed--
		decimals := int(math.Round(-math.Log10(row.Known.Within)))
		printed := cmp.Or(row.Text, fmt.Sprintf("%.*f", decimals, row.Printed))
		line := fmt.Sprintf("| %s | %s | %.*f |", row.Label, printed, decimals, row.Known.Expected)
		if !strings.Contains(section, line) || !strings.Contains(section, row.Known.Reason) {
			t.Errorf("docs/gallery.md lacks %q, or its reason", line)
		}
	}
	if listed > 0 {
		t.Errorf("docs/gallery.md lists %d rows that are not marked", listed)
	}
}

func TestVerdicts(t *testing.T) {
	known := &gallery.Difference{Reason: "a misprint", Expected: 2.599, Within: 1e-5}
	for _, c := range []struct {
		ours         float64
		known        *gallery.Difference
		agrees, fine bool
	}{
		{2.6004, nil, true, true},
		{2.6006, nil, false, false},
		{math.NaN(), nil, false, false},
		{2.599, known, false, true},
		{2.5991, known, false, false},
		{2.6, &gallery.Difference{Expected: 2.6, Within: 1e-5}, true, false},
		{math.NaN(), known, false, false},
	} {
		row := gallery.Row{Printed: 2.6, Tolerance: 5e-4, Ours: c.ours, Known: c.known}
		shown := gallery.Exhibit{Rows: []gallery.Row{row}}.String()
		if row.Agrees() != c.agrees || (row.Check() == nil) != c.fine || strings.Contains(shown, "DISAGREES") == c.fine {
			t.Errorf("%+v gave %v:\n%s", c, row.Check(), shown)
		}
	}
}

func TestTrailingZerosCount(t *testing.T) {
	exhibit, err := gallery.Compute(t.Context(), "horfelt-table-4.1")
	if err != nil {
		t.Fatal(err)
	}
	if row := exhibit.Rows[4]; row.Text != "12.240" || row.Printed != 12.24 || row.Tolerance != 5e-4 {
		t.Errorf("got %+v", row)
	}
}

func ExampleCompute() {
	exhibit, err := gallery.Compute(context.Background(), "horfelt-table-4.1")
	if err != nil {
		log.Fatal(err)
	}
	row := exhibit.Rows[0]
	fmt.Printf("%s: printed %g, ours %.3f\n", row.Label, row.Printed, row.Ours)
	// Output: K=100 σ=0.3 m=50 H=155 continuous: printed 12.775, ours 12.775
}
