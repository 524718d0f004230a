// Package calendar reads dates in the spellings that people and spreadsheets use, and refuses
// those that could mean two days.
package calendar

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Date is a day, or a moment of it.
type Date struct {
	time.Time
	// Timed reports that a time of day was written, if only midnight.
	Timed bool
}

// ErrNotADate is the error for text that does not look like one.
var ErrNotADate = errors.New("it is not a date")

const (
	monthName = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?`
	ordinal   = `(\d{1,2})(?:st|nd|rd|th)?`
	gap       = `[-/., ]*`
	fullYear  = `(?:19|2[01])\d\d`
)

// patterns are compiled on first use, since most runs meet no date.
var patterns = sync.OnceValue(func() (p struct {
	weekday, clock, numeric, compact, dayFirst, monthFirst, yearFirst, partial, inFormula *regexp.Regexp
}) {
	p.weekday = regexp.MustCompile(`^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? +`)
	p.clock = regexp.MustCompile(`(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? *(am|pm)? *(z|utc|[-+]\d\d:?\d\d)?$`)
	p.numeric = regexp.MustCompile(`^(\d{1,4})([-/.])(\d{1,2})([-/.])(\d{1,4})$`)
	p.compact = regexp.MustCompile(`^(` + fullYear + `)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$`)
	p.dayFirst = regexp.MustCompile(`^` + ordinal + gap + `(?:of )?` + monthName + gap + `(\d{4}|\d\d)$`)
	p.monthFirst = regexp.MustCompile(`^` + monthName + gap + ordinal + `[-/., ]+(\d{4}|\d\d)$`)
	p.yearFirst = regexp.MustCompile(`^(\d{4})` + gap + monthName + gap + ordinal + `$`)
	p.partial = regexp.MustCompile(`^(?:` + fullYear + `[-/](?:0[1-9]|1[0-2])|0[1-9][-/]` + fullYear + `|1[0-2]-` + fullYear +
		`|\d{1,4}(?:st|nd|rd|th)?` + gap + monthName + `|` + monthName + `[-/., ]+\d{1,4})$`)
	p.inFormula = regexp.MustCompile(`(?i)[\pL\d_.]*(?:` + fullYear + `[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]` + fullYear +
		`|\d\d?[-/ ]?` + monthName + `[-/ ]?(?:\d{4}|\d\d))[\pL\d_.]*`)
	return p
})

// mayHold passes over nearly every formula and number at little cost.
func mayHold(text string) bool {
	marks, digits, run := 0, 0, 0
	for _, r := range text {
		if run++; r < '0' || r > '9' {
			run = 0
		}
		if digits = max(digits, run); strings.ContainsRune("-/.−–‑", r) {
			marks++
		}
	}
	if digits == 0 || digits == 8 || marks >= 2 && digits >= 2 || marks == 1 && digits == 4 {
		return digits > 0
	}
	lower := strings.ToLower(text)
	// Every month has one of these letters.
	return strings.ContainsAny(lower, "jfmsondgr") && slices.ContainsFunc(months, func(name string) bool { return strings.Contains(lower, name) })
}

var months = strings.Fields("jan feb mar apr may jun jul aug sep oct nov dec")

// Parse reads text that is all one date. The error is [ErrNotADate], or says what is wrong with it.
func Parse(text string) (Date, error) {
	if len(text) > 64 || !mayHold(text) {
		return Date{}, ErrNotADate
	}
	p := patterns()
	text = strings.NewReplacer("−", "-", "–", "-", "‑", "-", "\u00a0", " ", "\u202f", " ").Replace(strings.ToLower(text))
	text = p.weekday.ReplaceAllString(strings.TrimSpace(text), "")
	clock := p.clock.FindStringSubmatch(text)
	if clock != nil {
		text = strings.TrimSuffix(text, clock[0])
	}
	day, err := parseDay(text)
	if err != nil || clock == nil {
		return Date{Time: day}, err
	}
	since, err := parseClock(clock[1], clock[2], clock[3], clock[4], clock[5])
	return Date{day.Add(since), true}, err
}

func whole(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func parseDay(text string) (time.Time, error) {
	p := patterns()
	named := func(name string) string { return strconv.Itoa(slices.Index(months, name) + 1) }
	var readings [][3]string // of year, month and day
	if m := p.numeric.FindStringSubmatch(text); m != nil && m[2] == m[4] {
		a, b, c := m[1], m[3], m[5]
		switch {
		case len(a) == 4 && len(c) <= 2:
			readings = [][3]string{{a, b, c}}
		case len(a) <= 2 && (len(c) == 4 || len(c) == 2):
			if readings = [][3]string{{c, b, a}, {c, a, b}}; len(a) == 2 && len(c) == 2 && m[2] != "." {
				readings = append(readings, [3]string{a, b, c})
			}
		}
	} else if m := p.compact.FindStringSubmatch(text); m != nil {
		readings = [][3]string{{m[1], m[2], m[3]}}
	} else if m := p.dayFirst.FindStringSubmatch(text); m != nil {
		readings = [][3]string{{m[3], named(m[2]), m[1]}}
	} else if m := p.monthFirst.FindStringSubmatch(text); m != nil {
		readings = [][3]string{{m[3], named(m[1]), m[2]}}
	} else if m := p.yearFirst.FindStringSubmatch(text); m != nil {
		readings = [][3]string{{m[1], named(m[2]), m[3]}}
	} else if p.partial.MatchString(text) {
		return time.Time{}, errors.New("it is only part of a date, which a spreadsheet may have made of a fraction; write a whole date, or a decimal")
	}
	return onlyDay(readings)
}

func onlyDay(readings [][3]string) (time.Time, error) {
	if readings == nil {
		return time.Time{}, ErrNotADate
	}
	var days []time.Time
	for _, r := range readings {
		year := whole(r[0])
		if len(r[0]) == 2 {
			year += 2000
		}
		day := time.Date(year, time.Month(whole(r[1])), whole(r[2]), 0, 0, 0, 0, time.UTC)
		if int(day.Month()) == whole(r[1]) && day.Day() == whole(r[2]) && !slices.Contains(days, day) {
			days = append(days, day)
		}
	}
	switch len(days) {
	case 0:
		return time.Time{}, errors.New("the calendar has no such day; for arithmetic, put spaces round the signs")
	case 1:
		return days[0], nil
	}
	const long = "2 January 2006"
	parts := "day and month"
	if days[0].Year() != days[1].Year() {
		parts = "day and year"
	}
	return time.Time{}, fmt.Errorf("%s could be swapped: it is %s or %s; write %s or %s",
		parts, days[0].Format(long), days[1].Format(long), days[0].Format(time.DateOnly), days[1].Format(time.DateOnly))
}

func parseClock(hours, minutes, seconds, half, zone string) (time.Duration, error) {
	hour := whole(hours)
	second, _ := strconv.ParseFloat(seconds, 64)
	if hour > 23 || half != "" && (hour == 0 || hour > 12) || whole(minutes) > 59 || second >= 61 {
		return 0, errors.New("the day has no such time")
	}
	if half != "" {
		hour = hour%12 + 12*strings.Count(half, "p")
	}
	since := time.Duration(hour)*time.Hour + time.Duration(whole(minutes))*time.Minute + time.Duration(second*float64(time.Second))
	if since != 0 && strings.ContainsAny(zone, "123456789") {
		return 0, errors.New("it has a time zone; write every time in the same zone, and leave the offset out")
	}
	return since, nil
}

// Replace passes each date within a formula to change. There, a date is numbers with a full year, or
// has the name of its month between the day and the year.
func Replace(formula string, change func(date string) string) string {
	if !mayHold(formula) {
		return formula
	}
	return patterns().inFormula.ReplaceAllStringFunc(formula, func(found string) string {
		if _, err := Parse(found); errors.Is(err, ErrNotADate) {
			return found
		}
		return change(found)
	})
}
