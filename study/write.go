package study

import (
	"encoding/csv"
	"encoding/json"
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

// Format is a way to write a study.
type Format string

// The formats. JSON holds everything and can be read back; CSV holds every run in full
// precision; the others are rounded for reading.
const (
	Text     Format = "text"
	CSV      Format = "csv"
	Markdown Format = "markdown"
	LaTeX    Format = "latex"
	JSON     Format = "json"
)

// String returns the table as text.
func (s *Study) String() string {
	var text strings.Builder
	_ = s.Write(&text, Text) // a Builder never fails
	return text.String()
}

// Write writes the study in the given format.
func (s *Study) Write(w io.Writer, format Format) error {
	if s == nil || w == nil {
		return fault.Invalid("", "the study to write, or the writer, is nil")
	}
	var text strings.Builder
	switch format {
	case JSON:
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(s)
	case CSV:
		return s.writeCSV(w)
	case Text:
		s.text(&text)
	case Markdown:
		s.markdown(&text)
	case LaTeX:
		s.latex(&text)
	default:
		return fault.Invalid("table", "is %q; it must be text, csv, markdown, latex or json", format)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func (s *Study) writeCSV(w io.Writer) error {
	records := [][]string{{"scheme", "n", "value", "value_imag", "error", "local_order", "seconds", "max_error", "rms_error", "order", "failure"}}
	for _, series := range s.Series {
		for _, p := range series.Points {
			record := []string{safetext.Cell(series.Scheme), strconv.Itoa(p.N)}
			for _, v := range []Number{p.Value, p.Imag, p.Error, p.LocalOrder, p.Seconds, p.MaxError, p.RMSError, series.Order} {
				record = append(record, v.format("%v", ""))
			}
			records = append(records, append(record, safetext.Cell(p.Failure)))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

func (n Number) format(verb, absent string) string {
	if !n.Known() {
		return absent
	}
	text := fmt.Sprintf(verb, float64(n))
	if text == "-0.00" {
		return text[1:]
	}
	return text
}

type column[Row Point | Sample] struct {
	name, verb string
	value      func(Row) Number
}

func (c column[Row]) empty(rows []Row) bool {
	return !slices.ContainsFunc(rows, func(row Row) bool { return c.value(row).Known() && c.value(row) != 0 })
}

func (s *Study) points() (all []Point) {
	for _, series := range s.Series {
		all = append(all, series.Points...)
	}
	return all
}

// columns leaves out the optional ones that are empty throughout.
func (s *Study) columns() []column[Point] {
	all := []column[Point]{
		{"n", "%.0f", func(p Point) Number { return Number(p.N) }},
		{s.quantity(), "%.12g", func(p Point) Number { return p.Value }},
		{"imaginary", "%.12g", func(p Point) Number { return p.Imag }},
		{"error", "%.2e", func(p Point) Number { return p.Error }},
		{"local order", "%.2f", func(p Point) Number { return p.LocalOrder }},
		{"max error", "%.2e", func(p Point) Number { return p.MaxError }},
		{"RMS error", "%.2e", func(p Point) Number { return p.RMSError }},
		{"ms", "%.3f", func(p Point) Number { return 1e3 * p.Seconds }},
	}
	if s.Reference == nil && s.simulated() {
		all[3].name = "deviation"
	} else if s.Reference == nil {
		all[3].name = "difference"
	}
	return slices.DeleteFunc(all, func(c column[Point]) bool {
		return (c.name == "imaginary" || strings.HasSuffix(c.name, " error")) && c.empty(s.points())
	})
}

func (s *Study) simulated() bool {
	return len(s.Series) > 0 && !slices.ContainsFunc(s.Series, func(series Series) bool { return series.Replicates == 0 })
}

// quantity names what was measured. A saved study may hold any text there.
func (s *Study) quantity() string {
	if slices.Contains(greeks.All(), s.Quantity) {
		return string(s.Quantity)
	}
	return "value"
}

func cells(columns []column[Point], points []Point) (header []string, rows [][]string) {
	rows = make([][]string, len(points))
	for _, c := range columns {
		header = append(header, c.name)
		for i, p := range points {
			rows[i] = append(rows[i], c.value(p).format(c.verb, "-"))
		}
	}
	return header, rows
}

func (s *Study) heading(series Series) string {
	heading := series.Scheme + ": " + series.Summary()
	if series.Replicates > 0 && s.Reference == nil {
		heading += fmt.Sprintf(" (standard deviation over %d seeds)", series.Replicates)
	} else if series.Replicates > 0 {
		heading += fmt.Sprintf(" (RMS error over %d seeds)", series.Replicates)
	}
	if series.Reference != nil {
		heading += fmt.Sprintf(" (measured from %s)", series.Reference.Source)
	}
	return heading
}

func (s *Study) caption() string {
	caption := "No reference: errors are differences between successive n"
	if s.simulated() {
		caption = "No reference"
	}
	if r := s.Reference; r != nil {
		value := fmt.Sprintf("%.14g", r.Value)
		if r.Imag.Known() && r.Imag != 0 {
			value += fmt.Sprintf("%+.14gi", r.Imag)
		}
		if s.Quantity != "" {
			value = s.quantity() + " " + value
		}
		caption = fmt.Sprintf("Reference %s (%s)", value, r.Source)
	}
	if s.Interrupted {
		caption += ". Interrupted before the last runs"
	}
	return caption
}

func (s *Study) text(out io.Writer) {
	if s.Title != "" {
		fmt.Fprintln(out, safetext.Line(s.Title))
	}
	fmt.Fprintln(out, safetext.Line(s.caption()))
	for _, series := range s.Series {
		fmt.Fprintf(out, "\n%s\n", safetext.Line(s.heading(series)))
		header, rows := cells(s.columns(), series.Points)
		aligned := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
		fmt.Fprintln(aligned, strings.Join(header, "\t")+"\t")
		for i, row := range rows {
			fmt.Fprintln(aligned, strings.TrimRight(strings.Join(row, "\t")+"\t  "+safetext.Line(series.Points[i].Failure), " "))
		}
		aligned.Flush()
	}
}

func (s *Study) markdown(out io.Writer) {
	if s.Title != "" {
		fmt.Fprintf(out, "## %s\n\n", safetext.Markdown(s.Title))
	}
	fmt.Fprintf(out, "%s.\n", safetext.Markdown(s.caption()))
	for _, series := range s.Series {
		header, rows := cells(s.columns(), series.Points)
		fmt.Fprintf(out, "\n### %s\n\n| %s |\n|%s\n", safetext.Markdown(s.heading(series)), strings.Join(header, " | "), strings.Repeat(" ---: |", len(header)))
		for i, row := range rows {
			if series.Points[i].Failure != "" {
				row[1] = "failed"
			}
			fmt.Fprintf(out, "| %s |\n", strings.Join(row, " | "))
		}
	}
}
