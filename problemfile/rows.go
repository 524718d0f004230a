package problemfile

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/workbook"
)

// Rows streams the problems of a batch, from a table (commas, semicolons or tabs), an .xlsx
// workbook or JSON Lines. From text, it holds only a few rows in memory at a time.
type Rows struct {
	name    string
	options RowOptions
	isSheet bool // the rows are those of a workbook
	window
	table    *table // nil for JSON Lines
	columns  []Cell
	warnings []string
}

// RowOptions says how to read a batch. The zero value serves most files.
type RowOptions struct {
	// Sheet names that of a workbook. By default it is the first with the most keys.
	Sheet string
	// Keep lists columns to pass through even though they are near the name of a key.
	Keep []string
}

func (o RowOptions) keeps(name string) bool {
	return slices.ContainsFunc(o.Keep, func(kept string) bool { return strings.EqualFold(strings.TrimSpace(kept), name) })
}

// Row is one problem of a batch, not yet parsed, so that parsing can run in parallel.
type Row struct {
	// Line is where the row begins in the file, counting from 1.
	Line    int
	text    string
	tooLong bool
	rows    *Rows // only for what does not change
}

// Cell is one value of a row, as it was written.
type Cell struct {
	Name, Text string
	// IsKey is false for a column that is only passed through, such as a desk or a remark.
	IsKey bool
	// JSON is the value as it stood in JSON Lines, and otherwise empty.
	JSON string
}

// NewRows is [RowOptions.NewRows] with no options.
func NewRows(r io.Reader, name string) (*Rows, error) { return RowOptions{}.NewRows(r, name) }

// NewRows reads as far as it must to recognise the format. The name appears in error
// messages. A column that is no key is passed through, unless it is near one.
func (o RowOptions) NewRows(r io.Reader, name string) (*Rows, error) {
	if r == nil {
		return nil, fault.Invalid("", "there is nothing to read from %s: the reader is nil", name)
	}
	input := bufio.NewReaderSize(r, 64<<10)
	if head, _ := input.Peek(4); workbook.Is(head) {
		return o.openWorkbook(input, name)
	}
	rows := &Rows{name: name, options: o, window: window{source: textLines(input)}}
	if o.Sheet != "" {
		rows.warnings = append(rows.warnings, "the sheet has no effect, since "+name+" is no workbook")
	}
	for rows.reach(0) && blank(rows.ahead[0].text) && !rows.ahead[0].tooLong {
		rows.drop(1)
	}
	first := 0
	for first < maxPreamble && rows.reach(first) && (blank(rows.ahead[first].text) || isComment(rows.ahead[first].text)) {
		first++
	}
	if !rows.reach(0) {
		return nil, cmp.Or(rows.Err(), fault.Invalid("", "%s: the file is empty; it needs a header and rows, or one JSON object a line", name))
	}
	opening := strings.TrimSpace(rows.ahead[min(first, len(rows.ahead)-1)].text)
	if strings.HasPrefix(opening, "{") {
		for _, cell := range (Row{text: opening, rows: rows}).Cells() {
			rows.columns = append(rows.columns, Cell{Name: cell.Name, IsKey: cell.IsKey})
		}
		return rows, nil
	}
	if err := rows.findTable(",;\t|"); err != nil {
		if opening == "[" || strings.HasPrefix(opening, "[{") {
			err = fault.Invalid("", "%s: is a JSON array; write one object a line instead, as `jq -c '.[]'` does", name)
		} else if errors.Is(err, errNoHeader) && slices.ContainsFunc(rows.ahead, opensObject) {
			err = fault.Invalid("", "%s: has %.40q above its JSON objects; remove that line, or begin it with # "+
				"and a space", name, opening)
		}
		return nil, err
	}
	return rows, nil
}

func opensObject(l line) bool { return strings.HasPrefix(strings.TrimSpace(l.text), `{"`) }

// Columns returns the names in the header or, for JSON Lines, in the first row.
func (r *Rows) Columns() []Cell {
	if r == nil {
		return nil
	}
	return slices.Clone(r.columns)
}

// Warnings lists what is doubtful about the file as a whole.
func (r *Rows) Warnings() []string {
	if r == nil {
		return nil
	}
	return slices.Clone(r.warnings)
}

// blank reports a line with nothing but separators.
func blank(text string) bool { return strings.Trim(text, " \t,;|\"\u00a0") == "" }

// isComment includes the fence round a table that was copied from Markdown.
func isComment(text string) bool {
	return strings.HasPrefix(strings.TrimPrefix(text, `"`), "# ") || strings.HasPrefix(text, "```")
}

// Next returns the next row that is not empty. After it reports false, see [Rows.Err].
// Nil or zero Rows have none.
func (r *Rows) Next() (Row, bool) {
	if r == nil || r.source == nil {
		return Row{}, false
	}
	for r.reach(0) {
		next, count, err := r.ahead[0], 1, error(nil)
		if r.table != nil {
			next, count, err = r.record(0, r.table.separator)
		}
		if err != nil {
			r.ahead, r.err, r.last = nil, err, next.number-1
			break
		}
		skipped := blank(next.text) && !next.tooLong
		if isComment(next.text) && (r.table == nil || !r.table.isRow(next.text)) {
			if skipped = true; next.text[0] != '"' {
				count = 1 // a quote in a comment opens nothing
			}
		}
		if r.drop(count); !skipped {
			return Row{next.number, next.text, next.tooLong, r}, true
		}
	}
	return Row{}, false
}

// Err returns the error that stopped the reading, if any.
func (r *Rows) Err() error {
	if r == nil || r.err == nil || errors.Is(r.err, io.EOF) {
		return nil
	}
	return located(fault.Unreadable("further", r.err), r.name, r.last+1)
}

// Size returns the bytes in the row.
func (r Row) Size() int { return len(r.text) }

// Spec parses the row. With an error, the spec still holds the row's id if it could
// be read. An empty cell leaves its key unset.
func (r Row) Spec() (Spec, error) {
	if r.rows == nil {
		return Spec{}, fault.Invalid("", "the row is empty; take rows from Rows.Next")
	}
	s := Spec{source: place(r.rows.name, r.Line)}
	switch {
	case r.tooLong:
		return s, located(fault.Invalid("", "the row is longer than the limit of %d MiB", MaxSize>>20), s.source, 0)
	case r.rows.table != nil:
		err := r.rows.table.parse(&s, r.text)
		return s, err
	}
	c, err := openObject(r.text, r.rows.name, r.Line)
	if err != nil {
		return s, err
	}
	var foreign []string
	s.source = r.rows.name
	err = s.addObject(c, "", func(name string) { foreign = append(foreign, name) })
	s.source = place(r.rows.name, r.Line)
	if len(foreign) > 0 && err == nil {
		s.passed, err = r.rows.options.admit(foreign, slices.Collect(maps.Keys(s.entries)))
		err = located(err, s.source, 0)
	}
	return s, err
}

// admit refuses any of the names that is near a key, and returns those that were not asked for.
func (o RowOptions) admit(names, present []string) (unasked []string, err error) {
	if len(names) > maxColumns {
		return nil, fault.Invalid("", "it has %d names that are no keys, and the limit is %d", len(names), maxColumns)
	}
	for _, name := range names {
		if o.keeps(name) {
			continue
		}
		if key := nearMiss(name, present); key != "" {
			return nil, doubtfulColumn(name, key)
		}
		unasked = append(unasked, name)
	}
	return unasked, nil
}

// Cells returns the values of the row, as far as it can be read.
func (r Row) Cells() (cells []Cell) {
	if r.rows == nil || r.tooLong {
		return nil
	}
	if t := r.rows.table; t != nil {
		texts, _ := splitCells(r.text, t.separator)
		_ = t.gatherWide(texts) // Row.Spec reports the error
		for j, column := range t.columns {
			if j < len(texts) {
				column.Text = texts[j]
			}
			if column.Name != "" {
				cells = append(cells, column)
			}
		}
		return cells
	}
	c, err := openObject(r.text, "", 0)
	if err != nil {
		return nil
	}
	for name, written := range c.members {
		cell := Cell{Text: written, JSON: written}
		if cell.Name, cell.IsKey = canonical(name); written[0] == '"' {
			cell.Text = (&cursor{text: written}).quoted()
		}
		if cells = append(cells, cell); len(cells) > maxColumns {
			break
		}
	}
	return cells
}
