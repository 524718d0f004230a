package problemfile

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/corridor/corridor/internal/fault"
)

// typedNumber is a bare value with a percent sign or a typographic minus, which people
// write and TOML does not allow.
var typedNumber = regexp.MustCompile(`(?m)^([^#="\n]+=[ \t]*)([−–][\d.eE+-]+[ \t]*%?|[\d.+-]+[ \t]*%)([ \t]*(?:#.*)?)$`)

func parseTOML(text, name string) (Spec, error) {
	if strings.ContainsAny(text, "%−–") {
		text = typedNumber.ReplaceAllString(text, `$1"$2"$3`)
	}
	s := Spec{source: name}
	if err := checkBulk(text); err != nil {
		return s, located(err, name, 0)
	}
	parser := tomlParser{text: text, line: 1}
	parser.Reset([]byte(text))
	table := ""
	for parser.NextExpression() {
		node := parser.Expression()
		key, line := parser.dottedKey(node)
		if node.Kind != unstable.KeyValue {
			if table, _ = canonical(key); table != "params" || node.Kind != unstable.Table {
				return s, located(fault.Invalid(key, "is not a table of a problem file; the only one is [params]"), name, line)
			}
			table += "."
		} else if err := s.addTOML(&parser, table+key, node.Value(), line); err != nil {
			return s, err
		}
	}
	if syntax, ok := errors.AsType[*unstable.ParserError](parser.Error()); ok {
		if strings.Contains(text, "\u00a0") {
			return parseTOML(strings.ReplaceAll(text, "\u00a0", " "), name) // a word processor puts those in
		}
		line := 1 + strings.Count(text, "\n")
		if len(syntax.Highlight) > 0 {
			line = parser.Shape(parser.Range(syntax.Highlight)).Start.Line
		}
		shown := strings.TrimSpace(strings.Split(text, "\n")[line-1])
		return s, located(fault.Invalid("", "cannot read %.80q as TOML; write key = value, with decimal points, and with straight quotes round "+
			"a formula, a word, or a date that is not like 2026-03-20", shown), name, line)
	}
	return s, parser.Error()
}

// tomlParser counts lines as it goes, where the library would count from the top for every key.
type tomlParser struct {
	unstable.Parser
	text         string
	offset, line int
}

func (p *tomlParser) dottedKey(node *unstable.Node) (key string, line int) {
	var parts []string
	for it := node.Key(); it.Next(); {
		offset := max(p.offset, int(it.Node().Raw.Offset))
		p.line, p.offset = p.line+strings.Count(p.text[p.offset:offset], "\n"), offset
		parts = append(parts, string(it.Node().Data))
	}
	return strings.Join(parts, "."), p.line
}

func (s *Spec) addTOML(parser *tomlParser, key string, node *unstable.Node, line int) error {
	if name, _ := canonical(key); node.Kind == unstable.InlineTable && name == "params" {
		for it := node.Children(); it.Next(); {
			name, line := parser.dottedKey(it.Node())
			if err := s.addTOML(parser, paramPrefix+name, it.Node().Value(), line); err != nil {
				return err
			}
		}
		return nil
	}
	v, ok := tomlValue(node)
	if !ok {
		return located(fault.Invalid(key, "must be a number, text in quotes, or a list of them"), s.source, line)
	}
	if name, inTable := strings.CutPrefix(key, paramPrefix); inTable && !isNumber(v.text) {
		if _, stray := canonical(name); stray {
			return located(fault.Invalid(name, "stands below [params], so it is read as a parameter; move it above"), s.source, line)
		}
	}
	return s.add(key, v, line)
}

func tomlValue(node *unstable.Node) (v value, ok bool) {
	text := string(node.Data)
	switch node.Kind {
	case unstable.String, unstable.LocalDate, unstable.LocalDateTime, unstable.DateTime:
		return value{text: text}, true
	case unstable.Integer:
		if n, err := strconv.ParseInt(text, 0, 64); err == nil && strings.ContainsAny(text, "xob") {
			text = strconv.FormatInt(n, 10)
		}
		fallthrough
	case unstable.Float:
		return value{text: strings.ReplaceAll(text, "_", "")}, true
	case unstable.Array:
		v.isList = true
		for it := node.Children(); it.Next(); {
			item, ok := tomlValue(it.Node())
			if !ok {
				return v, false
			}
			v.list = append(v.list, item)
		}
		return v, true
	}
	return v, false
}
