package batch_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corridor/corridor/batch"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/problemfile"
)

// sweep has rows of very unequal cost. Row i survives with probability erf(i/(100√2)),
// except that every seventh is invalid.
func sweep(rows int) string {
	text := "id,model,start,horizon,upper,drift\n"
	for i := 1; i <= rows; i++ {
		drift := []string{"", "", "0*x", "", "", "", "oops"}[(i-1)%7]
		text += fmt.Sprintf("=row%d,diffusion,0,1,%g,%s\n", i, float64(i)/100, drift)
	}
	return text
}

func run(t *testing.T, text string, c batch.Config) (string, batch.Summary) {
	t.Helper()
	rows, err := problemfile.NewRows(strings.NewReader(text), "sweep.csv")
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	c.NoTiming = true
	summary, err := batch.Run(t.Context(), rows, &out, c)
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), summary
}

func TestRowsComeInOrderAndBadOnesDoNotStopTheRest(t *testing.T) {
	out, summary := run(t, sweep(140), batch.Config{Jobs: 5})
	if summary != (batch.Summary{Rows: 140, Failed: 20, Status: 2}) {
		t.Errorf("the summary is %+v", summary)
	}
	i := 0
	for line := range strings.Lines(out) {
		var row struct {
			ID, Error string
			Value     float64
		}
		if i++; json.Unmarshal([]byte(line), &row) != nil || row.ID != fmt.Sprint("=row", i) {
			t.Fatalf("line %d is %s", i, line)
		}
		if i%7 != 0 {
			cases.Near(t, row.ID, row.Value, math.Erf(float64(i)/100/math.Sqrt2), 1e-6)
		} else if want := fmt.Sprintf("sweep.csv:%d: drift", i+1); !strings.Contains(row.Error, want) {
			t.Errorf("got %q, want %q", row.Error, want)
		}
	}
	if alone, _ := run(t, sweep(140), batch.Config{Jobs: 1}); alone != out {
		t.Error("one job and five give different output")
	}
}

func TestCSVHasNoLiveFormulas(t *testing.T) {
	out, _ := run(t, sweep(7), batch.Config{CSV: true})
	if rows, err := csv.NewReader(strings.NewReader(out)).ReadAll(); err != nil || len(rows) != 8 || rows[1][0] != "'=row1" {
		t.Errorf("got %q, %v", rows, err)
	}
}

// endless is a batch that never ends, and counts what has been read of it.
type endless struct{ rows int }

func (e *endless) Read(p []byte) (int, error) {
	e.rows++
	return copy(p, `{"model": "brownian", "start": 0, "horizon": 1, "upper": 1}`+"\n"), nil
}

// fullDisk fails after a megabyte.
type fullDisk struct{ bytes, rows int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.bytes += len(p); d.bytes > 1<<20 {
		return 0, io.ErrShortWrite
	}
	d.rows += strings.Count(string(p), "\n")
	return len(p), nil
}

func TestReadingKeepsPaceWithWriting(t *testing.T) {
	var input endless
	var disk fullDisk
	rows, _ := problemfile.NewRows(&input, "endless")
	if _, err := batch.Run(t.Context(), rows, &disk, batch.Config{Jobs: 2}); !errors.Is(err, io.ErrShortWrite) || input.rows > disk.rows+3000 {
		t.Errorf("got %v after reading %d rows and writing %d", err, input.rows, disk.rows)
	}
}

func TestShardsMergeIntoOneRun(t *testing.T) {
	for _, asCSV := range []bool{false, true} {
		path, dir := filepath.Join(t.TempDir(), "sweep.csv"), t.TempDir()
		if err := os.WriteFile(path, []byte(sweep(23)), 0o644); err != nil {
			t.Fatal(err)
		}
		config := batch.Config{Request: batch.Request{NoTiming: true}, CSV: asCSV}
		shard := func(index int, c batch.Config) (skipped bool, err error) {
			c.Shard = batch.Shard{Index: index, Count: 4}
			_, skipped, err = batch.RunShard(t.Context(), path, dir, c)
			return skipped, err
		}
		var merged strings.Builder
		for i, index := range []int{1, 0, 4, 2, 3} {
			if _, err := batch.Merge(dir, &merged); i == 2 && (!errors.Is(err, batch.ErrIncomplete) || !strings.Contains(err.Error(), "2")) || merged.Len() > 0 {
				t.Errorf("an early merge gave %v and %d bytes", err, merged.Len())
			}
			if skipped, err := shard(index, config); err != nil || skipped != (index == 4) {
				t.Errorf("shard %d gave %v, %v", index, skipped, err)
			}
		}
		summary, err := batch.Merge(dir, &merged)
		if want, wantSummary := run(t, sweep(23), config); err != nil || summary != wantSummary || strings.ReplaceAll(merged.String(), path, "sweep.csv") != want {
			t.Errorf("got %v, %+v and\n%s\nwant\n%s", err, summary, &merged, want)
		}
		config.Options.Tol = 1e-3
		if skipped, _ := shard(1, config); skipped {
			t.Error("a shard of another sweep passed as finished")
		}
	}
}

func ExampleRun() {
	base, err := problemfile.Example("down-out-call")
	if err != nil {
		log.Fatal(err)
	}
	rows, err := problemfile.NewRows(strings.NewReader("id,lower\nfar,90\nbad,ninety\n"), "sweep.csv")
	if err != nil {
		log.Fatal(err)
	}
	summary, err := batch.Run(context.Background(), rows, io.Discard, batch.Config{Base: base})
	fmt.Printf("%+v %v\n", summary, err)
	// Output: {Rows:2 Failed:1 Status:2} <nil>
}

func copying(t *testing.T, input string, c batch.Config) (output string, warnings []string) {
	t.Helper()
	rows, err := problemfile.NewRows(strings.NewReader(input), "f")
	if c.Base, _ = problemfile.Example("down-out-call"); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	c.Warn = func(warning string) { warnings = append(warnings, warning) }
	if _, err := batch.Run(t.Context(), rows, &out, c); err != nil {
		t.Fatal(err)
	}
	return out.String(), warnings
}

func TestOtherColumnsAreCopiedWithOneWarning(t *testing.T) {
	const table = "id,desk,value,rate\na,=FX,-1.5,-0.01\nb,\"two\nlines\",007,bad\nc,,,\n"
	const lines = `{"id": "a", "desk": [1, {"x": null}], "rate": 0}` + "\n" + `{"rate": 0, "book": "B"}` + "\n" + `{"rate": 0, "book": "C"}`
	for _, c := range []struct {
		input    string
		config   batch.Config
		want     []string
		warnings int
	}{
		{table, batch.Config{}, []string{`"desk":"=FX","input.value":"-1.5"}`, `"desk":"two\nlines","input.value":"007"}`, "the row gives no key"}, 1},
		{table, batch.Config{CSV: true, Echo: true}, []string{",error,desk,input.value,rate\n", ",'=FX,-1.5,-0.01\n", ",two lines,007,bad\n"}, 1},
		{table, batch.Config{Echo: true}, []string{`"rate":-0.01}`, `"rate":"bad"}`}, 1},
		{lines, batch.Config{}, []string{`"desk":[1, {"x": null}]}`, `"book":"C"}`}, 2},
		{lines, batch.Config{CSV: true}, []string{",error,desk\n", `""book"" is not copied`}, 2},
	} {
		out, warnings := copying(t, c.input, c.config)
		for _, want := range c.want {
			if !strings.Contains(out, want) || len(warnings) != c.warnings {
				t.Errorf("it lacks %s, or warns %q:\n%s", want, warnings, out)
			}
		}
	}
}
