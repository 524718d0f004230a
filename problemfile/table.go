package problemfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/fault"
)

// table is the layout of a delimited file.
type table struct {
	separator byte
	keys      []string // empty for a column without a header
	// Which decimal marks the first rows were seen to use.
	commas, points bool
}

// findTable takes the line with the most valid keys for the header, and returns the
// lines after it.
func findTable(lines []rowText, name string) (*table, []rowText, error) {
	t, header, most := new(table), 0, 0
	for i, line := range lines[:min(len(lines), 30)] {
		for _, separator := range []byte(",;\t|") {
			cells, _ := splitCells(strings.TrimPrefix(line.text, "#"), separator)
			known := 0
			for j := range cells {
				var valid bool
				if cells[j], valid = canonical(cells[j]); valid {
					known++
				}
			}
			if known > most {
				t.separator, t.keys, header, most = separator, cells, i, known
			}
		}
	}
	if most == 0 {
		return nil, nil, located(fault.Invalid("", "found no header; one of the first lines must name the keys, such as model,start,horizon"), name, lines[0].line)
	}
	for j, key := range t.keys {
		if _, valid := canonical(key); !valid && key != "" {
			return nil, nil, located(unknownKey(key), name, lines[header].line)
		}
		if key != "" && slices.Contains(t.keys[:j], key) {
			return nil, nil, located(fault.Invalid(key, "heads two columns; remove one"), name, lines[header].line)
		}
	}
	for _, line := range lines[header+1:] {
		cells, _ := splitCells(line.text, t.separator)
		for j, cell := range cells[:min(len(cells), len(t.keys))] {
			if !isLabel(t.keys[j]) && !ambiguous.MatchString(cell) {
				t.commas, t.points = t.commas || decimalComma.MatchString(cell), t.points || decimalPoint.MatchString(cell)
			}
		}
	}
	return t, lines[header+1:], nil
}

func isLabel(key string) bool { return key == "id" || key == "title" }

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
		if cells = append(cells, strings.TrimSpace(cell)); line == "" {
			return cells, true
		}
		line = line[1:]
	}
}

func (t *table) parse(row Row) (Spec, error) {
	s := Spec{source: place(row.name, row.Line)}
	cells, ok := splitCells(row.text, t.separator)
	var first fault.Latch
	if !ok {
		first.Fail(located(fault.Invalid("", "cell %d has a quote that is not closed at its end", len(cells)+1), s.source, 0))
	}
	if len(cells) > len(t.keys) && strings.Join(cells[len(t.keys):], "") != "" {
		first.Fail(located(fault.Invalid("", "the row has %d cells and the header %d; put quotes around a cell that holds %q", len(cells), len(t.keys), t.separator), s.source, 0))
	}
	for j, cell := range cells[:min(len(cells), len(t.keys))] {
		key := t.keys[j]
		switch {
		case cell == "":
		case key == "":
			first.Fail(located(fault.Invalid("", "column %d holds %q but has no header; name it or clear it", j+1, cell), s.source, 0))
		default:
			text, err := t.normalise(key, cell)
			first.Fail(located(err, s.source, 0))
			first.Fail(s.add(key, value{text: text}, 0))
		}
	}
	return s, first.Err()
}

var (
	ambiguous    = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}[.,]\d{3} ?%?$`)
	decimalComma = regexp.MustCompile(`^[-+−]?(\d*|[1-9]\d{0,2}([. '\x{a0}\x{202f}]\d{3})+),\d+([eE][-+]?\d+)?[ \x{a0}]?%?$`)
	decimalPoint = regexp.MustCompile(`^[-+−]?(\d*|[1-9]\d{0,2}([, '\x{a0}\x{202f}]\d{3})+)\.\d+([eE][-+]?\d+)?[ \x{a0}]?%?$`)
	grouped      = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}(([ '\x{a0}\x{202f}]\d{3})+|(,\d{3}){2,}|(\.\d{3}){2,})$`)
	innerComma   = regexp.MustCompile(`(\d),(\d)`)
	takesCommas  = regexp.MustCompile(`(?i)min|max|\[`)
	groupMarks   = strings.NewReplacer(" ", "", "'", "", "\u00a0", "", "\u202f", "")
)

// normalise rewrites a cell with decimal points and no thousands marks, or says why
// its meaning is in doubt.
func (t *table) normalise(key, cell string) (string, error) {
	commaStyle := t.commas || t.separator == ';' && !t.points
	if isLabel(key) || !strings.ContainsAny(cell, ",; '\u00a0\u202f") && !t.commas && strings.Count(cell, ".") < 2 {
		return cell, nil
	}
	without := func(mark string) string { return strings.ReplaceAll(groupMarks.Replace(cell), mark, "") }
	switch {
	case ambiguous.MatchString(cell):
		comma := strings.Contains(cell, ",")
		if comma && (!commaStyle || t.points) || !comma && t.commas {
			return cell, fault.Invalid(key, "is %q, whose mark could be a decimal or a thousands separator in this file; write it without the mark, or with four decimals", cell)
		}
		return strings.ReplaceAll(cell, ",", "."), nil
	case grouped.MatchString(cell):
		return strings.ReplaceAll(without(","), ".", ""), nil
	case decimalComma.MatchString(cell):
		return strings.ReplaceAll(without("."), ",", "."), nil
	case decimalPoint.MatchString(cell):
		return without(","), nil
	case !commaStyle || strings.Contains(cell, "."):
		return cell, nil
	case innerComma.MatchString(cell) && takesCommas.MatchString(cell) && !strings.Contains(cell, ";"):
		return cell, fault.Invalid(key, "is %q, where a comma between digits could be a decimal mark or a separator; put a space after each separator and use decimal points", cell)
	}
	return strings.ReplaceAll(innerComma.ReplaceAllString(cell, "$1.$2"), ";", ","), nil
}
