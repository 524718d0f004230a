package mathtext

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/corridor/corridor/internal/safetext"
)

// LaTeX returns the text as pdflatex takes it with no package. A character that it cannot set
// appears as its code point.
func LaTeX(text string) string {
	source, _ := TryLaTeX(text)
	return source
}

// TryLaTeX is LaTeX that also reports whether every character could be set.
func TryLaTeX(text string) (source string, whole bool) {
	var w writer
	for _, span := range Parse(norm.NFC.String(safetext.Line(text))) {
		if span.Formula == nil {
			w.plain(span.Source)
		} else if len(span.Formula) > 0 {
			w.WriteString("$")
			w.formula(span.Formula)
			w.WriteString("$")
		}
	}
	return w.String(), !w.lacking
}

type writer struct {
	strings.Builder
	lacking bool
}

// native are the characters beyond ASCII that LaTeX reads as they are, in its default encoding.
const native = "¡¢£¤¥§©ª®°¶º¼½¾¿ÆØßæøıŁłŒœ–—‘’“”†‡•‰€™"

func (w *writer) plain(text string) {
	for i, r := range text {
		command, isSymbol := commandFor(r)
		escape := strings.IndexRune(`\^~<>|"`, r)
		switch {
		case r == '"' && (i == 0 && w.Len() == 0 || i > 0 && strings.ContainsRune(" (", rune(text[i-1]))):
			w.WriteString("``")
		case escape >= 0:
			w.WriteString([...]string{`\textbackslash{}`, `\textasciicircum{}`, `\textasciitilde{}`, `\textless{}`, `\textgreater{}`, `\textbar{}`, "''"}[escape])
		case strings.ContainsRune("{}$&#%_", r):
			w.WriteString(`\` + string(r))
		case r == '[' || r == ']':
			w.WriteString("{" + string(r) + "}")
		case r < unicode.MaxASCII || strings.ContainsRune(native, r):
			w.WriteRune(r)
		case r == '\u200b':
			w.WriteString(`\allowbreak{}`)
		case unicode.IsSpace(r):
			w.WriteString("~")
		case isSymbol:
			w.WriteString("$" + strings.TrimSpace(command) + "$")
		default:
			w.accented(r)
		}
	}
}

func (w *writer) accented(r rune) {
	const marks, commands = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"
	if parts := []rune(norm.NFD.String(string(r))); len(parts) == 2 && parts[0] < unicode.MaxASCII && unicode.IsLetter(parts[0]) {
		if i := strings.IndexRune(marks, parts[1]); i >= 0 {
			fmt.Fprintf(w, `\%c{%c}`, commands[i/len("\u0300")], parts[0])
			return
		}
	}
	w.lacking = true
	fmt.Fprintf(w, "{[}U+%04X{]}", r)
}

func (w *writer) formula(atoms []Atom) {
	for _, atom := range atoms {
		w.nucleus(atom)
		if atom.Sub != nil {
			w.braced("_", atom.Sub)
		}
		if atom.Sup != nil {
			w.braced("^", atom.Sup)
		}
	}
}

func (w *writer) braced(command string, atoms []Atom) {
	w.WriteString(command + "{")
	w.formula(atoms)
	w.WriteString("}")
}

func (w *writer) nucleus(atom Atom) {
	switch atom.Kind {
	case Group:
		w.braced("", atom.Body)
	case Root:
		w.braced(`\sqrt`, atom.Body)
	case Fraction:
		w.braced(`\frac`, atom.Body)
		w.braced("", atom.Below)
	case Accent:
		w.braced(`\`+atom.Text, atom.Body)
	case Function, Space:
		w.WriteString(`\` + atom.Text + " ")
	default:
		w.characters(atom)
	}
}

func (w *writer) characters(atom Atom) {
	if runes := []rune(atom.Text); len(runes) == 1 {
		r := runes[0]
		command, isSymbol := commandFor(r)
		switch {
		case isSymbol && strings.HasPrefix(command, "{}"):
			w.WriteString("{" + command + "}")
			return
		case isSymbol:
			w.WriteString(command)
			return
		case r < unicode.MaxASCII && unicode.IsLetter(r) && atom.Kind == Upright:
			w.WriteString(`\mathrm{` + atom.Text + "}")
			return
		case r < unicode.MaxASCII && !strings.ContainsRune("\\^~{}$&#%_ \"'`", r):
			w.WriteRune(r)
			return
		}
	}
	w.WriteString(`\textnormal{`)
	w.plain(atom.Text)
	w.WriteString("}")
}
