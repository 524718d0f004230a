package formula

import (
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser/lexer"
)

// hideNegations writes each ! and not as a unary plus, and returns the positions of those. The parser binds a
// negation more loosely than a product, but a plus as tightly as a minus. No other character moves.
func hideNegations(text string) (string, map[int]bool) {
	tokens, err := lexer.Lex(file.NewSource(text))
	if err != nil {
		// The parser reports it.
		return text, nil
	}
	characters, positions := []rune(text), map[int]bool{}
	operandDue := true
	for _, token := range tokens {
		if operandDue && token.Is(lexer.Operator, "!", "not") {
			copy(characters[token.From:token.To], []rune("+  "))
			positions[token.From] = true
		}
		operandDue = token.Is(lexer.Operator) || token.Is(lexer.Bracket, "(")
	}
	return string(characters), positions
}
