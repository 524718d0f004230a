package study

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/corridor/corridor/internal/mathtext"
)

// A table is cut to suit the article class, at the size \small.
const (
	textWidth = 340.0 // in points
	maxRows   = 38
	// The widths of a digit, of ×10 with a sign, and between two columns.
	digitWidth, powerWidth, columnGap = 4.7, 28.0, 8.0
)

// latex writes as many tables as it takes for each to fit a page.
func (s *Study) latex(out io.Writer) {
	caption := mathtext.LaTeX(strings.TrimPrefix(s.Title+". "+numbersAsMaths(s.caption()), ". "))
	for _, columns := range s.columnsByWidth() {
		header, _ := cells(columns, nil)
		rows := s.latexRows(columns)
		for first := 0; first < len(rows); {
			end := min(first+maxRows, len(rows))
			for end < len(rows) && !rows[end].heading && end > first+maxRows/2 {
				end-- // keep a short series together
			}
			if end < len(rows) && !rows[end].heading {
				end = first + maxRows
			}
			fmt.Fprintf(out, "\\begin{table}\n\\centering\\small\\setlength{\\tabcolsep}{4pt}\n\\caption{%s.}\n", caption)
			fmt.Fprintf(out, "\\begin{tabular}{%s}\n\\hline\n$n$ & %s \\\\\n", strings.Repeat("r", len(header)), strings.Join(header[1:], " & "))
			if !rows[first].heading {
				fmt.Fprint(out, rows[rows[first].headedBy].text)
			}
			for _, row := range rows[first:end] {
				fmt.Fprint(out, row.text)
			}
			fmt.Fprint(out, "\\hline\n\\end{tabular}\n\\end{table}\n")
			caption, first = "Continued", end
		}
	}
}

var (
	exponent     = regexp.MustCompile(`e(-?)\+?0*(\d+)`)
	needingMaths = regexp.MustCompile(` (-[\d.]+(e[-+]\d+)?|[\d.]+e[-+]\d+)`)
)

func scientific(number string) string { return exponent.ReplaceAllString(number, ` \times 10^{$1$2}`) }

// numbersAsMaths sets those with a minus or an exponent as the cells are.
func numbersAsMaths(words string) string {
	return needingMaths.ReplaceAllStringFunc(words, func(number string) string { return ` \(` + scientific(number[1:]) + `\)` })
}

type latexRow struct {
	text     string
	heading  bool
	headedBy int
}

func (s *Study) latexRows(columns []column[Point]) (rows []latexRow) {
	width := 0.0
	for _, c := range columns {
		width += s.latexWidth(c)
	}
	for _, series := range s.Series {
		heading, layout := s.heading(series), "l"
		if room := max(0.9*width, 0.6*textWidth); digitWidth*float64(utf8.RuneCountInString(heading)) > room {
			// A long heading wraps, so that it does not widen the table.
			layout = fmt.Sprintf("p{%.0fpt}", room)
			heading = strings.ReplaceAll(heading, ",", ",\u200b")
		}
		headedBy := len(rows)
		text := fmt.Sprintf("\\hline\n\\multicolumn{%d}{%s}{\\raggedright %s} \\\\\n", len(columns), layout, mathtext.LaTeX(numbersAsMaths(heading)))
		rows = append(rows, latexRow{text: text, heading: true})
		_, numbers := cells(columns, series.Points)
		for k, row := range numbers {
			for i, cell := range row {
				row[i] = "$" + scientific(cell) + "$"
			}
			if series.Points[k].Failure != "" {
				row[1] = "failed"
			}
			rows = append(rows, latexRow{text: strings.Join(row, " & ") + " \\\\\n", headedBy: headedBy})
		}
	}
	return rows
}

// columnsByWidth shares the columns out among tables, each of which begins with n.
func (s *Study) columnsByWidth() (tables [][]column[Point]) {
	all, used := s.columns(), textWidth
	for _, c := range all[1:] {
		width := s.latexWidth(c)
		if used += width; used > textWidth {
			tables, used = append(tables, all[:1:1]), s.latexWidth(all[0])+width
		}
		tables[len(tables)-1] = append(tables[len(tables)-1], c)
	}
	// The times do not stand alone in the last table.
	if n := len(tables); n > 1 && len(tables[n-1]) == 2 && len(tables[n-2]) > 4 {
		keep := len(tables[n-2]) - 2
		tables[n-2], tables[n-1] = tables[n-2][:keep], slices.Concat(all[:1], tables[n-2][keep:], tables[n-1][1:])
	}
	return tables
}

func (s *Study) latexWidth(c column[Point]) float64 {
	width := digitWidth * float64(len(c.name))
	for _, p := range s.points() {
		mantissa, power, hasPower := strings.Cut(c.value(p).format(c.verb, "-"), "e")
		cell := digitWidth * float64(len(mantissa))
		if hasPower {
			cell += powerWidth + 0.8*digitWidth*float64(len(power)-1)
		}
		width = max(width, cell)
	}
	return width + columnGap
}
