package formula

import (
	"errors"
	"fmt"
	"strings"

	"github.com/expr-lang/expr/file"
)

// nesting returns the most brackets that are open at once.
func nesting(text string) (most int) {
	depth := 0
	for _, r := range text {
		if strings.ContainsRune("([{", r) {
			depth++
		} else if strings.ContainsRune(")]}", r) {
			depth--
		}
		most = max(most, depth)
	}
	return most
}

// flaw puts an error of the parser in our own words.
func flaw(text string, err error) string {
	opened, closed := strings.Count(text, "("), strings.Count(text, ")")
	syntax, located := errors.AsType[*file.Error](err)
	switch {
	case opened != closed:
		return fmt.Sprintf("it opens %d brackets and closes %d", opened, closed)
	case strings.HasPrefix(strings.TrimSpace(text), "="):
		return "drop the = that a spreadsheet puts first"
	case !located || strings.Contains(syntax.Message, "too big"):
		return "it has too many parts"
	case strings.Contains(syntax.Message, "EOF"):
		return "it ends too soon"
	case strings.Contains(syntax.Message, "out of range"):
		return "a number is too large; write it with an exponent, as in 1e20"
	}
	characters := []rune(text)
	at := min(max(syntax.From, 0), len(characters)-1)
	return fmt.Sprintf("it goes wrong at %.12q, character %d; a product needs *, a decimal a point, and a choice is written a ? b : c", string(characters[at:]), at+1)
}
