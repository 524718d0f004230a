// Package settings writes a scheme's name with its settings, in the form that the
// command line reads.
package settings

import (
	"math"
	"strconv"
	"strings"
)

// Name is a scheme's name with the settings added so far.
type Name string

// With adds key=value if the condition holds.
func (n Name) With(condition bool, key, value string) Name {
	if !condition {
		return n
	}
	separator := ":"
	if strings.Contains(string(n), ":") {
		separator = ","
	}
	return n + Name(separator+key+"="+value)
}

// Number adds key=value unless the value is zero, which stands for the default.
func (n Name) Number(key string, value float64) Name { return n.With(value != 0, key, Format(value)) }

// Format writes a number exactly and briefly, as 1/3 where that is shorter.
func Format(value float64) string {
	text := strconv.FormatFloat(value, 'g', -1, 64)
	if whole := math.Round(1 / value); len(text) > 8 && 1/whole == value {
		return "1/" + strconv.FormatFloat(whole, 'g', -1, 64)
	}
	return text
}
