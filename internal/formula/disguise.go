package formula

import (
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser/lexer"
)

// separateChoices puts a space between the ? of a choice and a number such as .5, since the
// parser has an operator ?. of its own.
func separateChoices(text string) string { return strings.ReplaceAll(text, "?.", "? .") }

// disguises maps the position of each operator that [disguise] replaced to the operator that was written.
type disguises map[int]string

// disguise replaces the operators that the parser would group otherwise than the formulas do. No other
// character moves.
//
// The parser binds a negation more loosely than a product, so ! and not become a unary plus, which
// binds as tightly as a minus. The parser chains only the comparisons of order, so == and != become <=.
func disguise(text string) (string, disguises) {
	tokens, err := lexer.Lex(file.NewSource(text))
	if err != nil {
		// The parser reports the error.
		return text, nil
	}
	characters := []rune(text)
	written := disguises{}
	operandDue := true
	for _, token := range tokens {
		switch {
		case operandDue && token.Is(lexer.Operator, "!", "not"):
			copy(characters[token.From:token.To], []rune("+  "))
			written[token.From] = "!"
		case token.Is(lexer.Operator, "==", "!="):
			copy(characters[token.From:token.To], []rune("<="))
			written[token.From] = token.Value
		}
		operandDue = token.Is(lexer.Operator) || token.Is(lexer.Bracket, "(")
	}
	return string(characters), written
}

// negates reports whether a unary plus was written as a negation.
func (d disguises) negates(n *ast.UnaryNode) bool { return d[n.Location().From] == "!" }

// operator returns the operator of the node as it was written.
func (d disguises) operator(n *ast.BinaryNode) string {
	written, replaced := d[n.Location().From]
	if replaced && n.Operator == "<=" {
		return written
	}
	return n.Operator
}
