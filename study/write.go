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
	return fmt.Sprintf(verb, float64(n))
}

type column struct {
	name, verb string
	value      func(Point) Number
}

// columns leaves out the optional ones that are empty throughout.
func (s *Study) columns() []column {
	all := []column{
		{"n", "%.0f", func(p Point) Number { return Number(p.N) }},
		{"value", "%.12g", func(p Point) Number { return p.Value }},
		{"imaginary", "%.12g", func(p Point) Number { return p.Imag }},
		{"error", "%.2e", func(p Point) Number { return p.Error }},
		{"local order", "%.2f", func(p Point) Number { return p.LocalOrder }},
		{"max error", "%.2e", func(p Point) Number { return p.MaxError }},
		{"RMS error", "%.2e", func(p Point) Number { return p.RMSError }},
		{"ms", "%.3f", func(p Point) Number { return 1e3 * p.Seconds }},
	}
	if s.Reference == nil {
		all[3].name = "difference"
	}
	return slices.DeleteFunc(all, func(c column) bool {
		optional := c.name == "imaginary" || strings.HasSuffix(c.name, " error")
		return optional && !slices.ContainsFunc(s.Series, func(series Series) bool {
			return slices.ContainsFunc(series.Points, func(p Point) bool { return c.value(p).Known() && c.value(p) != 0 })
		})
	})
}

func (s *Study) table(series Series) (header []string, rows [][]string) {
	rows = make([][]string, len(series.Points))
	for _, c := range s.columns() {
		header = append(header, c.name)
		for i, p := range series.Points {
			rows[i] = append(rows[i], c.value(p).format(c.verb, "-"))
		}
	}
	return header, rows
}

func (s *Study) caption() string {
	r := s.Reference
	if r == nil {
		return "No reference: errors are differences between successive n"
	}
	value := fmt.Sprintf("%.14g", r.Value)
	if r.Imag.Known() && r.Imag != 0 {
		value += fmt.Sprintf("%+.14gi", r.Imag)
	}
	return fmt.Sprintf("Reference %s (%s)", value, r.Source)
}

func (s *Study) text(out io.Writer) {
	if s.Title != "" {
		fmt.Fprintln(out, safetext.Line(s.Title))
	}
	fmt.Fprintln(out, safetext.Line(s.caption()))
	for _, series := range s.Series {
		fmt.Fprintf(out, "\n%s: %s\n", safetext.Line(series.Scheme), series.Summary())
		header, rows := s.table(series)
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
		header, rows := s.table(series)
		fmt.Fprintf(out, "\n### %s: %s\n\n| %s |\n|%s\n", safetext.Markdown(series.Scheme), series.Summary(), strings.Join(header, " | "), strings.Repeat(" ---: |", len(header)))
		for _, row := range rows {
			fmt.Fprintf(out, "| %s |\n", strings.Join(row, " | "))
		}
	}
}

func (s *Study) latex(out io.Writer) {
	header, _ := s.table(Series{})
	fmt.Fprintf(out, "\\begin{table}\n\\centering\n\\caption{%s.}\n\\begin{tabular}{%s}\n\\hline\n%s \\\\\n",
		safetext.LaTeX(strings.TrimPrefix(s.Title+". "+s.caption(), ". ")), strings.Repeat("r", len(header)), strings.Join(header, " & "))
	for _, series := range s.Series {
		fmt.Fprintf(out, "\\hline\n\\multicolumn{%d}{l}{%s: %s} \\\\\n", len(header), safetext.LaTeX(series.Scheme), strings.ReplaceAll(series.Summary(), "±", `$\pm$`))
		_, rows := s.table(series)
		for _, row := range rows {
			for i, cell := range row {
				if mantissa, exponent, ok := strings.Cut(cell, "e"); ok {
					power, _ := strconv.Atoi(exponent)
					cell = fmt.Sprintf(`%s \times 10^{%d}`, mantissa, power)
				}
				row[i] = "$" + cell + "$"
			}
			fmt.Fprintf(out, "%s \\\\\n", strings.Join(row, " & "))
		}
	}
	fmt.Fprint(out, "\\hline\n\\end{tabular}\n\\end{table}\n")
}
