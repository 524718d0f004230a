package workbook

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/corridor/corridor/internal/fault"
)

// style is what the format of a number says it is.
type style byte

const (
	plain style = iota
	percent
	date
	timeOfDay
	dateAndTime
)

func builtIn(id int) style {
	switch {
	case id == 9 || id == 10:
		return percent
	case id >= 18 && id <= 21 || id >= 45 && id <= 47:
		return timeOfDay
	case id == 22:
		return dateAndTime
	case id >= 14 && id <= 17 || id >= 27 && id <= 36 || id >= 50 && id <= 58:
		return date
	}
	return plain
}

// decoration is what a format shows as it is: quoted or escaped text, padding, a colour or a locale.
var decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[-+]`)

func custom(format string) style {
	switch code := decoration.ReplaceAllString(strings.ToLower(format), ""); {
	case strings.ContainsAny(code, "hs") && !strings.ContainsAny(code, "dy"):
		return timeOfDay
	case strings.Contains(code, "h"):
		return dateAndTime
	case strings.ContainsAny(code, "dmy"):
		return date
	case strings.Contains(code, "%"):
		return percent
	}
	return plain
}

func (b *Book) readStyles(part string) error {
	if part == "" {
		return nil
	}
	formats, within := map[int]style{}, ""
	return b.visit(part, func(p *parser) {
		for _, list := range []string{"numFmts", "cellXfs"} {
			if p.opens(list) {
				within = list
			} else if p.closes(list) {
				within = ""
			}
		}
		id, _ := strconv.Atoi(p.attribute("numFmtId"))
		switch {
		case within == "numFmts" && p.opens("numFmt"):
			formats[id] = custom(p.attribute("formatCode"))
		case within == "cellXfs" && p.opens("xf"):
			s, isCustom := formats[id]
			if !isCustom {
				s = builtIn(id)
			}
			b.styles = append(b.styles, s)
		}
	})
}

// show writes a stored number in full, as the kind of thing that its style makes it.
func (b *Book) show(stored string, s style) string {
	v, err := strconv.ParseFloat(strings.TrimSpace(stored), 64)
	switch {
	case err != nil || !fault.Finite(v):
		return stored
	case s == percent && math.Abs(v) < 1e15:
		// Moving the exponent keeps the digits, where a product would round.
		digits, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
		exponent, _ := strconv.Atoi(power)
		v, _ = strconv.ParseFloat(digits+"e"+strconv.Itoa(exponent+2), 64)
		return strconv.FormatFloat(v, 'f', -1, 64) + "%"
	case (s == date || s == timeOfDay || s == dateAndTime) && v >= 0 && v < 3e6:
		return b.moment(v, s)
	case v == 0 || math.Abs(v) >= 1e-9 && math.Abs(v) < 1e21:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

func (b *Book) moment(days float64, s style) string {
	// Day 1 was meant to be 1 January 1900, but that year is counted as a leap year.
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	seconds := int64(math.Round(days * 86400))
	switch moment := time.Unix(epoch.Unix()+seconds, 0).UTC(); {
	case s == timeOfDay && days < 1:
		return moment.Format(time.TimeOnly)
	case s != dateAndTime && seconds%86400 == 0:
		return moment.Format(time.DateOnly)
	default:
		return moment.Format(time.DateTime)
	}
}
