package study

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/safetext"
)

// String returns the table as text.
func (s *Sweep) String() string {
	var text strings.Builder
	_ = s.Write(&text, Text) // a Builder never fails
	return text.String()
}

// Write writes a row for each point and scheme, as [Text] or, in full precision, as [CSV].
func (s *Sweep) Write(w io.Writer, format Format) error {
	if s == nil || w == nil {
		return fault.Invalid("", "the sweep to write, or the writer, is nil")
	}
	switch format {
	case CSV:
		return s.writeCSV(w)
	case Text:
		return s.writeText(w)
	}
	return fault.Invalid("table", "is %q; for a sweep it must be text or csv", format)
}

func (s *Sweep) columns() []column[Sample] {
	columns := []column[Sample]{
		{"value", "%.12g", func(p Sample) Number { return Number(p.Value) }},
		{"value_imag", "%.12g", func(p Sample) Number { return Number(p.Imag) }},
		{"error_estimate", "%.1e", func(p Sample) Number { return Number(p.ErrorEstimate) }},
	}
	if s.HasErrors {
		columns = append(columns, column[Sample]{"reference", "%.12g", func(p Sample) Number { return Number(p.Reference) }},
			column[Sample]{"error", "%.2e", func(p Sample) Number { return Number(p.Error) }})
	}
	for _, name := range greeks.All() {
		if s.HasGreeks {
			columns = append(columns, column[Sample]{string(name), "%.7g", func(p Sample) Number { return Number(p.Greeks.Get(name)) }})
		}
		if s.HasGreeks && s.HasErrors {
			columns = append(columns, column[Sample]{string(name) + "_error", "%.2e", func(p Sample) Number { return Number(p.GreekErrors.Get(name)) }})
		}
	}
	return columns
}

// keyColumn keeps a parameter that is named like another column apart from it.
func (s *Sweep) keyColumn(others []string) string {
	if slices.Contains(others, s.Key) {
		return "params." + s.Key
	}
	return s.Key
}

func (p Sample) failure() string {
	if p.Err == nil {
		return ""
	}
	return p.Err.Error()
}

func (s *Sweep) writeCSV(w io.Writer) error {
	columns, header := s.columns(), []string{"scheme", "n"}
	for _, c := range columns {
		header = append(header, c.name)
	}
	header = append(header, "warnings", "failure")
	records := [][]string{append([]string{safetext.Cell(s.keyColumn(header))}, header...)}
	for _, curve := range s.Curves {
		for _, p := range curve.Samples {
			record := []string{Number(p.At).format("%v", ""), safetext.Cell(curve.Scheme), ""}
			if p.N > 0 {
				record[2] = strconv.Itoa(p.N)
			}
			for _, c := range columns {
				record = append(record, c.value(p).format("%v", ""))
			}
			records = append(records, append(record, safetext.Cell(strings.Join(p.Warnings, "; ")), safetext.Cell(p.failure())))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

func (s *Sweep) writeText(w io.Writer) error {
	var all []Sample
	for _, curve := range s.Curves {
		all = append(all, curve.Samples...)
	}
	columns := slices.DeleteFunc(s.columns(), func(c column[Sample]) bool { return c.name != "value" && c.empty(all) })
	var text strings.Builder
	if s.Title != "" {
		fmt.Fprintln(&text, safetext.Line(s.Title))
	}
	for i, curve := range s.Curves {
		if i > 0 || s.Title != "" {
			text.WriteString("\n")
		}
		fmt.Fprintln(&text, safetext.Line(curve.Scheme))
		aligned := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
		fmt.Fprint(aligned, safetext.Line(s.Key), "\t")
		for _, c := range columns {
			fmt.Fprint(aligned, strings.ReplaceAll(c.name, "_", " "), "\t")
		}
		for _, p := range curve.Samples {
			fmt.Fprintf(aligned, "\n%.15g\t", p.At)
			for _, c := range columns {
				fmt.Fprint(aligned, c.value(p).format(c.verb, "-"), "\t")
			}
			if p.Err != nil {
				fmt.Fprint(aligned, "  ", safetext.Line(p.failure()))
			}
		}
		fmt.Fprintln(aligned)
		aligned.Flush()
	}
	_, err := io.WriteString(w, text.String())
	return err
}
