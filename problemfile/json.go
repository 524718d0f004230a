package problemfile

import (
	"encoding/json"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/fault"
)

// infinity finds the bare Infinity that Python writes, passing over strings.
var infinity = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?Infinity`)

// parseJSON reads an object whose text begins on the given line.
func parseJSON(text, name string, firstLine int) (Spec, error) {
	if strings.Contains(text, "Infinity") {
		text = infinity.ReplaceAllStringFunc(text, func(match string) string { return `"` + strings.TrimSuffix(strings.TrimPrefix(match, `"`), `"`) + `"` })
	}
	s, c := Spec{source: name}, cursor{text: text, line: firstLine}
	if !json.Valid([]byte(text)) {
		err := json.Unmarshal([]byte(text), new(json.RawMessage))
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			c.line += strings.Count(text[:max(syntax.Offset-1, 0)], "\n")
		}
		return s, located(fault.Invalid("", "cannot read the JSON: %v", err), name, c.line)
	}
	if c.peek() != '{' {
		return s, located(fault.Invalid("", "a problem is one JSON object, {…}; for several, put one on each line and use `corridor batch`"), name, c.line)
	}
	return s, s.addObject(&c, "")
}

// cursor walks text that is known to be valid JSON. Unlike decoding into a map, that
// keeps line numbers and shows repeated keys.
type cursor struct {
	text string
	line int
}

// peek skips space and separators and returns the next byte.
func (c *cursor) peek() byte {
	for ; strings.IndexByte(" \t\r\n,:", c.text[0]) >= 0; c.text = c.text[1:] {
		if c.text[0] == '\n' {
			c.line++
		}
	}
	return c.text[0]
}

func (c *cursor) take(n int) (token string) {
	token, c.text = c.text[:n], c.text[n:]
	return token
}

func (c *cursor) quoted() string {
	end := 1
	for ; c.text[end] != '"'; end++ {
		if c.text[end] == '\\' {
			end++
		}
	}
	token := c.take(end + 1)
	text := token[1:end]
	if strings.Contains(text, `\`) {
		_ = json.Unmarshal([]byte(token), &text) // it is valid
	}
	return text
}

func (c *cursor) value() (v value, ok bool) {
	switch c.peek() {
	case '"':
		return value{text: c.quoted()}, true
	case '[':
		for c.take(1); c.peek() != ']'; {
			item, ok := c.value()
			if !ok {
				return v, false
			}
			v.list = append(v.list, item)
		}
		c.take(1)
		return value{list: v.list, isList: true}, true
	case '{', 't', 'f', 'n':
		return v, false
	}
	return value{text: c.take(strings.IndexAny(c.text, " \t\r\n,]}"))}, true
}

// addObject reads on after a bad key, so that a batch can still label the row.
func (s *Spec) addObject(c *cursor, prefix string) error {
	var first fault.Latch
	for c.take(1); c.peek() != '}'; {
		key, line := prefix+c.quoted(), c.line
		switch name, valid := canonical(key); {
		case c.peek() == 'n' && valid:
			c.take(len("null"))
		case c.peek() == '{' && name == "params":
			if first.Fail(s.addObject(c, paramPrefix)); first.Err() != nil {
				return first.Err()
			}
		default:
			v, ok := c.value()
			if !ok && valid {
				first.Fail(located(fault.Invalid(name, "must be a number, a string, or a list of them"), s.source, line))
			}
			if first.Fail(s.add(key, v, line)); !ok {
				return first.Err()
			}
		}
	}
	c.take(1)
	return first.Err()
}

// MarshalJSON writes the spec as a JSON problem file.
func (s Spec) MarshalJSON() ([]byte, error) {
	var fields, params []string
	for _, key := range slices.Sorted(maps.Keys(s.entries)) {
		v := s.entries[key].value
		if name, isParam := strings.CutPrefix(key, paramPrefix); isParam {
			params = append(params, quote(name)+":"+v.json())
		} else if key == "id" || key == "title" {
			fields = append(fields, quote(key)+":"+quote(v.text))
		} else {
			fields = append(fields, quote(key)+":"+v.json())
		}
	}
	if len(params) > 0 {
		fields = append(fields, `"params":{`+strings.Join(params, ",")+"}")
	}
	return []byte("{" + strings.Join(fields, ",") + "}"), nil
}

// UnmarshalJSON reads a JSON problem file.
func (s *Spec) UnmarshalJSON(data []byte) (err error) {
	*s, err = parseJSON(string(data), "", 1)
	return err
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always marshals
	return string(quoted)
}

func (v value) json() string {
	if !v.isList {
		if isNumber(v.text) && json.Valid([]byte(v.text)) {
			return v.text
		}
		return quote(v.text)
	}
	items := make([]string, len(v.list))
	for i, item := range v.list {
		items[i] = item.json()
	}
	return "[" + strings.Join(items, ",") + "]"
}
