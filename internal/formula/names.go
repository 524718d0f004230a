package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/suggest"
)

// variable reports a name of the language, in lower case, that stands for a number.
func variable(name string) bool { return slices.Contains([]string{"t", "x", "tau", "pi", "inf"}, name) }

// Reserved reports whether a name belongs to the language and cannot be a parameter.
func Reserved(name string) bool {
	return variable(name) || slices.Contains([]string{"and", "or", "not", "in", "if", "else", "let", "true", "false", "nil",
		"matches", "contains", "startsWith", "endsWith"}, name)
}

// name gives a parameter of that very name first claim, then the variables, then a parameter in another
// letter case, and last S for the state.
func (c *compiler) name(name string) (term, error) {
	if _, ok := c.Params[name]; ok {
		return c.param(name, name), nil
	}
	lower := strings.ToLower(name)
	switch {
	case name == "T":
		return term{}, errors.New("uses T, which could mean the time or the horizon; write t for the time, or set params.T")
	case lower == c.Time:
		return c.time(), nil
	case lower == "x" && c.State:
		return c.state(), nil
	case lower == "pi":
		return c.constant(math.Pi), nil
	case lower == "inf":
		return c.constant(math.Inf(1)), nil
	}
	var matches, names []string
	for param := range c.Params {
		if names = append(names, param); strings.EqualFold(param, name) {
			matches = append(matches, param)
		}
	}
	switch {
	case len(matches) == 1 && !variable(lower):
		return c.param(name, matches[0]), nil
	case lower == "s" && c.State:
		return c.state(), nil
	case variable(lower) || lower == "s":
		return term{}, fmt.Errorf("uses %s, but may depend on %s", name, c.variables())
	case c.State && suggest.Synonym(name, "x: st xt spot price underlying") != "":
		return term{}, fmt.Errorf("uses the unknown name %q; write x or S for the value of the process", name)
	}
	slices.Sort(names)
	return term{}, fmt.Errorf("uses the unknown name %q; it may depend on %s, or set params.%s%s", name, c.variables(), name, suggest.Hint(name, names, ""))
}

func (c *compiler) param(written, name string) term {
	if c.Used != nil {
		c.Used[name] = true
	}
	// A small s is a common name for a vol, so it is doubted only in a payoff.
	if c.State && (written == "S" || written == "X" || written == "s" && c.Time == "tau") {
		c.warn("reads %s as the constant params.%s, which shadows the value of the process; write x for that", written, name)
	}
	return c.constant(c.Params[name])
}

func (c *compiler) warn(format string, args ...any) {
	if c.Warn != nil {
		c.Warn(fmt.Sprintf(format, args...))
	}
}

func (c *compiler) variables() string {
	switch {
	case c.State && c.Time != "":
		return "x and " + c.Time
	case c.State:
		return "x only"
	case c.Time != "":
		return c.Time + " only"
	}
	return "params only"
}
