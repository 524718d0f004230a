package problemfile

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"strings"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/textfile"
)

// Rows streams the problems of a batch, from a table (commas, semicolons or tabs) or
// from JSON Lines. It holds only a few rows in memory at a time.
type Rows struct {
	name    string
	scanner *bufio.Scanner
	line    int       // of the latest line scanned
	ahead   []rowText // scanned but not yet returned
	table   *table    // nil for JSON Lines
}

type rowText struct {
	text string
	line int
}

// Row is one problem of a batch, not yet parsed, so that parsing can run in parallel.
type Row struct {
	// Line is where the row begins in the file, counting from 1.
	Line       int
	text, name string
	table      *table
}

// sample is how many lines are read to find the header and the decimal mark.
const sample = 200

// NewRows reads as far as it must to recognise the format. The name appears in error
// messages.
func NewRows(r io.Reader, name string) (*Rows, error) {
	rows := &Rows{name: name, scanner: bufio.NewScanner(textfile.Wide(r))}
	rows.scanner.Buffer(make([]byte, 0, 64<<10), MaxSize)
	rows.scanner.Split(splitLines)
	for rows.scan() && blank(rows.ahead[0].text) {
		rows.ahead = rows.ahead[:0]
	}
	if len(rows.ahead) > 0 && !strings.HasPrefix(strings.TrimSpace(rows.ahead[0].text), "{") {
		for len(rows.ahead) < sample && rows.scan() {
		}
		var err error
		opening := strings.TrimSpace(rows.ahead[0].text)
		if rows.table, rows.ahead, err = findTable(rows.ahead, name); err != nil {
			if opening == "[" || strings.HasPrefix(opening, "[{") {
				err = fault.Invalid("", "%s: is a JSON array; write one object a line instead, as `jq -c '.[]'` does", name)
			}
			return nil, err
		}
	} else if err := rows.Err(); err != nil || len(rows.ahead) == 0 {
		return nil, cmp.Or(err, fault.Invalid("", "%s: the file is empty; it needs a header and rows, or one JSON object a line", name))
	}
	return rows, nil
}

// splitLines ends a line at LF, CRLF or a lone CR.
func splitLines(data []byte, atEOF bool) (int, []byte, error) {
	i := bytes.IndexAny(data, "\r\n")
	switch {
	case i < 0 || data[i] == '\r' && i+1 == len(data) && !atEOF:
		if atEOF && len(data) > 0 {
			return len(data), data, nil
		}
		return 0, nil, nil
	case bytes.HasPrefix(data[i:], []byte("\r\n")):
		return i + 2, data[:i], nil
	}
	return i + 1, data[:i], nil
}

func (r *Rows) scan() bool {
	if !r.scanner.Scan() {
		return false
	}
	r.line++
	r.ahead = append(r.ahead, rowText{textfile.Legacy(r.scanner.Bytes()), r.line})
	return true
}

// blank reports a line with nothing but separators, or a comment.
func blank(line string) bool {
	return strings.Trim(line, " \t,;\"\u00a0") == "" || strings.HasPrefix(line, "# ")
}

// Next returns the next row that is not empty. After it reports false, see [Rows.Err].
func (r *Rows) Next() (Row, bool) {
	for len(r.ahead) > 0 || r.scan() {
		first, taken := r.ahead[0], 1
		if r.table != nil && strings.Count(first.text, `"`)%2 == 1 {
			first.text, taken = r.joinQuoted()
		}
		if r.ahead = r.ahead[taken:]; !blank(first.text) {
			return Row{first.line, first.text, r.name, r.table}, true
		}
	}
	return Row{}, false
}

// joinQuoted joins the lines of a cell that runs over several. If they do not make a
// well-formed row, the first stands alone, so that a stray quote spoils only itself.
func (r *Rows) joinQuoted() (text string, lines int) {
	text = r.ahead[0].text
	for n := 1; n < 50 && (n < len(r.ahead) || r.scan()); n++ {
		if text += "\n" + r.ahead[n].text; strings.Count(text, `"`)%2 == 0 {
			if cells, ok := splitCells(text, r.table.separator); ok && len(cells) == len(r.table.keys) {
				return text, n + 1
			}
			break
		}
	}
	return r.ahead[0].text, 1
}

// Err returns the error that stopped the reading, if any.
func (r *Rows) Err() error {
	if err := r.scanner.Err(); err != nil {
		return located(fault.Invalid("", "cannot read further: %v", err), r.name, r.line+1)
	}
	return nil
}

// Spec parses the row. With an error, the spec still holds the row's id if it could
// be read. An empty cell leaves its key unset.
func (r Row) Spec() (Spec, error) {
	if r.table == nil {
		s, err := parseJSON(r.text, r.name, r.Line)
		s.source = place(r.name, r.Line)
		return s, err
	}
	return r.table.parse(r)
}
