package problemfile

import (
	"strings"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/formula"
)

// value is text, or if that is not set, a list. A number is kept as its text, which
// is a formula too.
type value struct {
	text   string
	list   []value
	isList bool
}

const (
	// maxEntries is the most numbers and lists in one problem: ten for each date that it may have.
	maxEntries = 10 * corridor.MaxDates
	maxDepth   = 16
	maxParams  = 10_000
)

// checkBulk refuses text with too many entries, or too deep a nest of lists, before anything is built from it.
func checkBulk(text string) error {
	if len(text) <= maxDepth {
		return nil
	}
	if entries := strings.Count(text, ",") + strings.Count(text, ";"); entries > maxEntries {
		return fault.Invalid("", "its lists have about %d entries, and the limit is %d", entries, maxEntries)
	}
	depth, quote := 0, byte(0)
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\n':
			quote = 0
		case quote == '"' && c == '\\':
			i++
		case quote != 0:
			if c == quote && c != '#' {
				quote = 0
			}
		case c == '"' || c == '\'' || c == '#':
			quote = c
		case c == '[' || c == '{':
			if depth++; depth > maxDepth {
				return fault.Invalid("", "its lists are nested more than %d deep; a list of pairs is the most that any key takes", maxDepth)
			}
		case c == ']' || c == '}':
			depth = max(0, depth-1)
		}
	}
	return nil
}

// items returns the elements of a list, which may be written as text in brackets.
func (v value) items() (list []value, ok bool) {
	text := strings.TrimSpace(v.text)
	if v.isList || !strings.HasPrefix(text, "[") || !strings.HasSuffix(text, "]") {
		return v.list, v.isList
	}
	inner, depth, start, quote := text[1:len(text)-1], 0, 0, rune(0)
	for i, r := range inner + "," {
		switch {
		case quote != 0 && i < len(inner):
			if r == quote {
				quote = 0
			}
		case (r == '"' || r == '\'') && strings.TrimSpace(inner[max(start, i-8):i]) == "":
			quote = r
		case r == '[' || r == '(':
			depth++
		case r == ']' || r == ')':
			depth--
		case (r == ',' || r == ';') && depth == 0:
			if item := strings.TrimSpace(inner[start:i]); item != "" || i < len(inner) {
				list = append(list, value{text: strings.Trim(item, `"'`)})
			}
			start = i + 1
		}
	}
	return list, depth == 0
}

func isNumber(text string) bool {
	_, ok := formula.Number(text)
	return ok
}

// isNull reports the word that unsets a key, in text as in JSON.
func isNull(key string, v value) bool {
	return !isLabel(key) && len(v.text) < 16 && strings.EqualFold(strings.TrimSpace(v.text), "null")
}
