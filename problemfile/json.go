package problemfile

import (
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/textfile"
)

// infinity finds the bare Infinity that Python writes, passing over strings.
var infinity = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?Infinity`)

// parseJSON reads an object whose text begins on the given line.
func parseJSON(text, name string, firstLine int) (Spec, error) {
	s := Spec{source: name}
	c, err := openObject(text, name, firstLine)
	if err != nil {
		return s, err
	}
	err = s.addObject(c, "", nil)
	return s, err
}

// openObject returns a cursor at the start of text that is one JSON object.
func openObject(text, name string, firstLine int) (*cursor, error) {
	if err := checkBulk(text); err != nil {
		return nil, located(err, name, firstLine)
	}
	if strings.Contains(text, "Infinity") {
		text = infinity.ReplaceAllStringFunc(text, func(match string) string { return `"` + strings.TrimSuffix(strings.TrimPrefix(match, `"`), `"`) + `"` })
	}
	c := &cursor{text: text, line: firstLine}
	if !json.Valid([]byte(text)) {
		line, reason := textfile.JSONFlaw(text)
		return nil, located(fault.Invalid("", "cannot read the JSON: %s", reason), name, firstLine+line)
	}
	if c.peek() != '{' {
		return nil, located(fault.Invalid("", "a problem is one JSON object, {…}; for several, put one on each line and use `corridor batch`"), name, c.line)
	}
	return c, nil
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

// skip passes over one value, and returns it as it was written.
func (c *cursor) skip() string {
	c.peek()
	start := c.text
	for depth := 0; depth > 0 || len(c.text) == len(start); {
		switch c.peek() {
		case '"':
			c.quoted()
		case '[', '{':
			c.take(1)
			depth++
		case ']', '}':
			c.take(1)
			depth--
		default:
			c.take(strings.IndexAny(c.text, " \t\r\n,]}"))
		}
	}
	return start[:len(start)-len(c.text)]
}

// members yields the name of each member of the object at the cursor, with its value as it was written.
func (c *cursor) members(yield func(name, written string) bool) {
	for c.take(1); c.peek() != '}'; {
		if !yield(c.quoted(), c.skip()) {
			return
		}
	}
}

// addObject reads on after a bad key, so that a batch can still label the row. It hands each name
// that is no key to foreign, if there is one.
func (s *Spec) addObject(c *cursor, prefix string, foreign func(name string)) error {
	var first fault.Latch
	for c.take(1); c.peek() != '}'; {
		key, line := prefix+c.quoted(), c.line
		switch name, valid := canonical(key); {
		case !valid && foreign != nil:
			c.skip()
			foreign(name)
		case c.peek() == 'n' && valid:
			c.skip()
			first.Fail(s.addNull(name, line))
		case c.peek() == '{' && name == "params":
			first.Fail(s.addObject(c, paramPrefix, nil))
		default:
			start := *c
			v, ok := c.value()
			if !ok {
				*c = start
				c.skip()
			}
			if !ok && valid {
				first.Fail(located(fault.Invalid(name, "must be a number, a string, or a list of them"), s.source, line))
			}
			first.Fail(s.add(key, v, line))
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
	if s == nil {
		return fault.Invalid("", "cannot read a problem into a nil pointer")
	}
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
