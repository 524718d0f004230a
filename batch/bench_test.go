package batch_test

import (
	"context"
	"io"
	"path"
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
			scheme, _ := schemes.Parse(work.scheme)
			timeRows(b, cases.Get(b, work.id), batch.Request{Scheme: scheme, Options: corridor.Options{Tol: work.tol}})
		})
	}
}

// BenchmarkWorkload times everyday problems of every kind.
func BenchmarkWorkload(b *testing.B) {
	for _, c := range cases.Load(b, "workload") {
		b.Run(path.Base(c.ID), func(b *testing.B) {
			timeRows(b, c, batch.Request{Options: corridor.Options{Tol: c.Tol}, Greeks: len(c.Flags) > 0})
		})
	}
}

func timeRows(b *testing.B, c cases.Case, request batch.Request) {
	line, _ := c.Spec.MarshalJSON()
	rows, err := problemfile.NewRows(strings.NewReader(strings.Repeat(string(line)+"\n", b.N)), "rows")
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	b.ResetTimer()
	if summary, err := batch.Run(context.Background(), rows, io.Discard, batch.Config{Request: request, Jobs: 1}); err != nil || summary.Failed > 0 {
		b.Fatal(summary, err)
	}
}
