// Package safetext keeps a user's words from being read as markup or as a formula.
package safetext

import (
	"strings"
	"unicode"
)

// Line replaces line breaks and other control characters with spaces.
func Line(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, text)
}

// Cell guards a CSV cell that a spreadsheet would run as a formula, with an apostrophe.
func Cell(text string) string {
	if trimmed := strings.TrimSpace(text); trimmed != "" && (strings.ContainsRune("=+-@", rune(trimmed[0])) || text[0] == '\t' || text[0] == '\r') {
		return "'" + text
	}
	return text
}

// Markdown escapes text for a table cell or a caption.
func Markdown(text string) string {
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`,
		"`", "\\`", "[", `\[`, "]", `\]`, "#", `\#`, "$", `\$`, "~", `\~`, "!", `\!`).Replace(Line(text))
}
