package problemfile

import (
	"errors"
	"regexp"
	"strings"

	"github.com/corridor/corridor/internal/calendar"
	"github.com/corridor/corridor/internal/fault"
)

// marks is what the first rows of a table show of how it writes numbers.
type marks struct {
	separator byte
	// commas and points report a number with that decimal mark, and innerPoints one within a formula.
	commas, points, innerPoints bool
	// typedAnyhow reports a workbook. Its numbers are stored with points whatever mark its author types,
	// so they say nothing of a number that is stored as text.
	typedAnyhow bool
}

var (
	ambiguous    = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}[.,]\d{3} ?%?$`)
	decimalComma = regexp.MustCompile(`^[-+−]?(\d*|[1-9]\d{0,2}([. '\x{a0}\x{202f}]\d{3})+),\d+([eE][-+]?\d+)?[ \x{a0}]?%?$`)
	decimalPoint = regexp.MustCompile(`^[-+−]?(\d*|[1-9]\d{0,2}([, '\x{a0}\x{202f}]\d{3})+)\.\d+([eE][-+]?\d+)?[ \x{a0}]?%?$`)
	grouped      = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}(([ '\x{a0}\x{202f}]\d{3})+|(,\d{3}){2,}|(\.\d{3}){2,})$`)
	innerComma   = regexp.MustCompile(`(\d),(\d)`)
	takesCommas  = regexp.MustCompile(`(?i)min|max|\[`)
	numeral      = regexp.MustCompile(`[\pL_\d.]+`)
	accounting   = regexp.MustCompile(`^(?:\( *([\d.,][\d., '\x{a0}\x{202f}]*(?:[eE][-+]?\d+)? ?%?) *\)(%?)|([\d.,][\d., '\x{a0}\x{202f}]*%?)[-−])$`)
	groupMarks   = strings.NewReplacer(" ", "", "'", "", "\u00a0", "", "\u202f", "")
)

func isDate(cell string) bool {
	_, err := calendar.Parse(cell)
	return !errors.Is(err, calendar.ErrNotADate)
}

// signed rewrites the minus of an accountant, which is brackets or comes last.
func signed(cell string) string {
	if cell[0] != '(' && !strings.HasSuffix(cell, "-") && !strings.HasSuffix(cell, "−") {
		return cell
	}
	if parts := accounting.FindStringSubmatch(cell); parts != nil {
		return "-" + strings.TrimSpace(parts[1]+parts[3]) + parts[2]
	}
	return cell
}

func (m *marks) learn(cell string) {
	if cell == "" || len(cell) > 1000 {
		return
	}
	if cell = signed(cell); ambiguous.MatchString(cell) || isDate(cell) {
		return
	}
	m.commas, m.points = m.commas || decimalComma.MatchString(cell), m.points || decimalPoint.MatchString(cell)
	for _, number := range numeral.FindAllString(cell, -1) {
		m.innerPoints = m.innerPoints || decimalPoint.MatchString(number) && !ambiguous.MatchString(number)
	}
}

// doubtsPoints reports that 1.000 could be a thousand: the file has decimal commas, or it is separated as such
// files are and shows no decimal point.
func (m marks) doubtsPoints() bool {
	return m.commas || (m.separator == ';' || m.separator == '\t') && !m.points && !m.innerPoints
}

// groupsWithCommas reports that 1,000 is a thousand: the file has numbers with decimal points and none with a
// decimal comma, and it is not separated by semicolons, as files with decimal commas are.
func (m marks) groupsWithCommas() bool {
	return m.points && !m.commas && m.separator != ';' && !m.typedAnyhow
}

func errTwoWays(key, number string) error {
	return fault.Invalid(key, "has %q, whose mark could be a decimal or a thousands separator in this file; write it without the mark, or with four decimals", number)
}

// normalise rewrites a cell with decimal points and no thousands marks, or says why
// its meaning is in doubt.
func (m marks) normalise(key, cell string) (string, error) {
	cell = signed(cell)
	if !strings.ContainsAny(cell, ",; '\u00a0\u202f") && !m.doubtsPoints() && strings.Count(cell, ".") < 2 || isDate(cell) {
		return cell, nil
	}
	commaStyle := m.commas || m.separator == ';' && !m.points
	without := func(mark string) string { return strings.ReplaceAll(groupMarks.Replace(cell), mark, "") }
	switch {
	case ambiguous.MatchString(cell) && m.groupsWithCommas():
		return without(","), nil
	case ambiguous.MatchString(cell):
		if comma := strings.Contains(cell, ","); comma && (!commaStyle || m.points) || !comma && m.doubtsPoints() {
			return cell, errTwoWays(key, cell)
		}
		return strings.ReplaceAll(cell, ",", "."), nil
	case grouped.MatchString(cell):
		return strings.ReplaceAll(without(","), ".", ""), nil
	case decimalComma.MatchString(cell):
		return strings.ReplaceAll(without("."), ",", "."), nil
	case decimalPoint.MatchString(cell):
		return without(","), nil
	}
	if m.doubtsPoints() && !m.innerPoints {
		for _, number := range numeral.FindAllString(cell, -1) {
			if ambiguous.MatchString(number) {
				return cell, errTwoWays(key, number)
			}
		}
	}
	switch dateless := calendar.Replace(cell, func(string) string { return "date" }); {
	case !commaStyle || strings.Contains(dateless, "."):
		return cell, nil
	case innerComma.MatchString(dateless) && takesCommas.MatchString(cell) && !strings.Contains(cell, ";"):
		return cell, fault.Invalid(key, "is %q, where a comma between digits could be a decimal mark or a separator; put a space after each separator and use decimal points", cell)
	case !innerComma.MatchString(dateless):
		return strings.ReplaceAll(cell, ";", ","), nil
	}
	return strings.ReplaceAll(innerComma.ReplaceAllString(cell, "$1.$2"), ";", ","), nil
}
