package batch_test

import (
	"context"
	"io"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/batch"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

// BenchmarkRow times a row from its text to its output, as a user meets it.
func BenchmarkRow(b *testing.B) {
	for _, work := range []struct {
		id, scheme string
		tol        float64
	}{
		{"continuous/down-out-call-95", "analytic", 1e-10},
		{"continuous/down-out-call-95", "fdm", 2e-7},
		{"continuous/down-out-call-95", "markovchain", 2e-7},
		{"continuous/daniels", "markovchain", 1e-8},
		{"continuous/square-root", "auto", 1e-8},
		{"continuous/square-root", "spectral", 1e-10},
		{"discrete/twenty-looks", "auto", 1e-10},
		{"discrete/down-out-call-95-m50", "auto", 1e-10},
		{"discrete/down-out-call-95-m50", "fgt", 1e-10},
	} {
		b.Run(work.id+"/"+work.scheme, func(b *testing.B) {
			line, _ := cases.Get(b, work.id).Spec.MarshalJSON()
			scheme, _ := schemes.Parse(work.scheme)
			rows, err := problemfile.NewRows(strings.NewReader(strings.Repeat(string(line)+"\n", b.N)), "rows")
			if err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			b.ResetTimer()
			config := batch.Config{Request: batch.Request{Scheme: scheme, Options: corridor.Options{Tol: work.tol}}, Jobs: 1}
			if summary, err := batch.Run(context.Background(), rows, io.Discard, config); err != nil || summary.Failed > 0 {
				b.Fatal(summary, err)
			}
		})
	}
}
