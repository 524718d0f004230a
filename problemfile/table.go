package problemfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/suggest"
	"github.com/corridor/corridor/internal/workbook"
)

// table is the layout of a delimited file.
type table struct {
	separator byte
	columns   []Cell // with no name where there is no header
	passed    []string
	marks     marks
	// isSheet reports a sheet of a workbook, which does not store the empty cells at the end of a row.
	isSheet bool
	// wide lists the keys whose merged cell heads several columns. Only the first of those has the name.
	wide []workbook.Span
}

const (
	// maxPreamble is how many lines may come before the header, and sample how many rows are read to learn the decimal mark.
	maxPreamble = 30
	sample      = 200
	maxColumns  = 1 << 14
)

var errNoHeader = fault.Invalid("", "found no header; one of the first lines must name the keys, such as model,start,horizon")

// findTable finds the header, drops the lines up to its end, and learns how the rows write numbers.
func (r *Rows) findTable(separators string) error {
	t, first, end := r.findHeader(separators)
	if t.keyCount() == 0 {
		return cmp.Or(r.Err(), located(errNoHeader, r.name, 0))
	}
	number := r.ahead[first].number
	if r.isSheet {
		t, end = r.stackHeader(first)
	}
	t.isSheet = r.isSheet
	t.marks = marks{separator: t.separator, typedAnyhow: r.isSheet}
	r.drop(end)
	if indexed := r.sampleRows(t); indexed && t.columns[0].Name == "" {
		t.columns[0].Name = "column 1" // a data frame writes its index so
	}
	err := t.checkColumns(r.options)
	r.table = t
	r.columns = slices.DeleteFunc(slices.Clone(t.columns), func(c Cell) bool { return c.Name == "" })
	return located(err, r.name, number)
}

// findHeader returns the layout of the line with the most valid keys, and the lines ahead that it takes up.
func (r *Rows) findHeader(separators string) (best *table, first, end int) {
	best = new(table)
	size := 0
	for i := 0; i < maxPreamble && size <= MaxSize && r.reach(i); i++ {
		size += len(r.ahead[i].text)
		for _, separator := range []byte(separators) {
			joined, count, _ := r.record(i, separator)
			candidate := newTable(joined, separator)
			if candidate.beats(best) && !joined.tooLong {
				best, first, end = candidate, i, i+count
			}
		}
	}
	return best, first, end
}

// sampleRows learns the marks of the table from its first rows, and reports whether any has a first cell.
func (r *Rows) sampleRows(t *table) (indexed bool) {
	next, size := 0, 0
	for rows := 0; rows < sample && size <= MaxSize && r.reach(next); rows++ {
		joined, count, _ := r.record(next, t.separator)
		next += count
		size += len(joined.text)
		if isComment(joined.text) {
			continue
		}
		cells, _ := splitCells(joined.text, t.separator)
		for j, cell := range cells[:min(len(cells), len(t.columns))] {
			if t.columns[j].IsKey && !isLabel(t.columns[j].Name) {
				t.marks.learn(cell)
			}
		}
		indexed = indexed || len(cells) > 0 && cells[0] != ""
	}
	return indexed
}

func newTable(header line, separator byte) *table {
	t := &table{separator: separator}
	names, _ := splitCells(strings.TrimPrefix(header.text, "#"), separator)
	for _, name := range names {
		var column Cell
		column.Name, column.IsKey = canonical(name)
		t.columns = append(t.columns, column)
	}
	t.joinColumns(header.merged)
	return t
}

// beats reports whether t is likelier than the other to be the header. Between two with as many keys, one
// with a key across several columns is likelier to be a title.
func (t *table) beats(other *table) bool {
	if t.keyCount() != other.keyCount() {
		return t.keyCount() > other.keyCount()
	}
	return len(t.wide) == 0 && len(other.wide) > 0
}

func (t *table) keyCount() (count int) {
	for _, column := range t.columns {
		if column.IsKey {
			count++
		}
	}
	return count
}

func (t *table) checkColumns(o RowOptions) (err error) {
	if len(t.columns) > maxColumns {
		return fault.Invalid("", "the header has more than the limit of %d columns", maxColumns)
	}
	var keys, others []string
	seen := map[string]int{}
	for j := range t.columns {
		column := &t.columns[j]
		switch seen[column.Name]++; {
		case column.IsKey && seen[column.Name] > 1:
			return fault.Invalid(column.Name, "heads two columns; remove one")
		case column.IsKey:
			keys = append(keys, column.Name)
		case column.Name != "":
			if others = append(others, column.Name); seen[column.Name] > 1 {
				column.Name += fmt.Sprint(" ", seen[column.Name])
			}
		}
	}
	t.passed, err = o.admit(others, keys)
	return err
}

// isRow reports that a line which begins like a comment has the shape of a row: a label, and then
// either every other cell or a number.
func (t *table) isRow(text string) bool {
	cells, _ := splitCells(text, t.separator)
	if first := t.columns[0]; first.IsKey && !isLabel(first.Name) || len(cells) < 2 || strings.Join(cells[1:], "") == "" {
		return false
	}
	return len(cells) == len(t.columns) || slices.ContainsFunc(cells[1:], func(cell string) bool {
		return isNumber(strings.Replace(cell, ",", ".", 1))
	})
}

// splitCells splits a line and trims its cells. Unlike encoding/csv it allows spaces
// around a quoted cell. It reports false for a quote that is not closed at a cell's end.
func splitCells(line string, separator byte) (cells []string, ok bool) {
	for {
		var cell string
		if rest := strings.TrimLeft(line, " "); strings.HasPrefix(rest, `"`) {
			end := 1
			for ; end < len(rest) && (rest[end] != '"' || strings.HasPrefix(rest[end:], `""`)); end++ {
				if rest[end] == '"' {
					end++
				}
			}
			if end >= len(rest) {
				return cells, false
			}
			cell, line = strings.ReplaceAll(rest[1:end], `""`, `"`), strings.TrimLeft(rest[end+1:], " ")
			if line != "" && line[0] != separator {
				return cells, false
			}
		} else if end := strings.IndexByte(line, separator); end >= 0 {
			cell, line = line[:end], line[end:]
		} else {
			cell, line = line, ""
		}
		if cells = append(cells, strings.TrimSpace(cell)); line == "" || len(cells) > maxColumns {
			return cells, true
		}
		line = line[1:]
	}
}

var totals = strings.Fields("total totals grandtotal subtotal sum summe gesamt")

var sheetError = regexp.MustCompile(`^(#[\pL/0]+[!?]?|#{3,})$`)

func (t *table) parse(s *Spec, text string) error {
	cells, ok := splitCells(text, t.separator)
	var first fault.Latch
	if !ok {
		first.Fail(fault.Invalid("", "cell %d has a quote that is not closed at its end", len(cells)+1))
	}
	if len(cells) > len(t.columns) && strings.Join(cells[len(t.columns):], "") != "" || len(cells) > maxColumns {
		first.Fail(fault.Invalid("", "the row has %d cells and the header %d; put quotes around a cell that holds %q", len(cells), len(t.columns), t.separator))
	}
	if i := slices.IndexFunc(cells, func(cell string) bool { return cell != "" }); i >= 0 && slices.Contains(totals, suggest.Plain(cells[i])) {
		first.Fail(fault.Invalid("", "the row is headed %q, so it is taken for a sum of the others and not solved; remove or rename it", cells[i]))
	}
	first.Fail(checkBulk(text))
	first.Fail(t.gatherWide(cells))
	s.warnings = t.doubtShortRow(len(cells))
	var added fault.Latch
	for j, cell := range cells[:min(len(cells), len(t.columns))] {
		switch key := t.columns[j].Name; {
		case cell == "" || key != "" && !t.columns[j].IsKey:
		case key == "":
			first.Fail(fault.Invalid("", "column %d holds %q but has no header; name it or clear it", j+1, cell))
		case isLabel(key):
			added.Fail(s.add(key, value{text: cell}, 0))
		case cell[0] == '=':
			first.Fail(fault.Invalid(key, "is the spreadsheet formula %.40q, with no value saved; open the file in "+
				"a spreadsheet, recalculate it and save it again, or write the number itself", cell))
		case cell[0] == '#' && sheetError.MatchString(cell):
			first.Fail(fault.Invalid(key, "is the spreadsheet error %s; mend the cell", cell))
		default:
			text, err := t.marks.normalise(key, cell)
			first.Fail(err)
			added.Fail(s.add(key, value{text: text}, 0))
		}
	}
	s.passed = t.passed
	return cmp.Or(located(first.Err(), s.source, 0), added.Err())
}

// doubtShortRow warns of a row of text that has fewer cells than the header. It may have been cut short, or
// have lost a cell, so that the rest stand under the wrong keys.
func (t *table) doubtShortRow(cells int) (warnings []string) {
	if t.isSheet || cells >= len(t.columns) {
		return nil
	}
	var missing []string
	for _, column := range t.columns[cells:] {
		if column.Name != "" {
			missing = append(missing, column.Name)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the row has only %d of the header's %d cells, so it gives no %s; "+
		"if that is meant, end it with empty cells", cells, len(t.columns), listSome(missing))}
}

// listSome joins the names with commas, and only counts the last of very many.
func listSome(names []string) string {
	const mostListed = 20
	if len(names) <= mostListed {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:mostListed], ", "), len(names)-mostListed)
}
