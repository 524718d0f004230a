package problemfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/calendar"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/suggest"
)

// clock turns calendar dates into times.
type clock struct {
	today    *calendar.Date
	dayCount corridor.DayCount
	used     bool
}

const dayCounts = `
	365: act365 act365f act365fixed actual365 actual365f actual365fixed a365 a365f 365
	360: act360 actual360 a360 360`

func (r *reader) readClock() {
	r.clock.dayCount = corridor.Act365
	if v, set := r.get("day_count"); set {
		switch suggest.Synonym(v.text, dayCounts) {
		case "":
			r.Fail(fault.Invalid("day_count", "is %q; it must be act/365 or act/360", v.text))
		case "360":
			r.clock.dayCount = corridor.Act360
		}
	}
	if v, set := r.get("today"); set {
		today, err := calendar.Parse(v.text)
		if isSerial(strings.TrimSpace(v.text)) {
			err = errors.New("that is a spreadsheet's number for a date; format the cell as a date")
		} else if errors.Is(err, calendar.ErrNotADate) {
			err = errors.New("it must be a date, such as 2026-03-20")
		}
		if r.clock.today = &today; err != nil {
			r.Fail(fault.Invalid("today", "is %q, but %v", v.text, err))
		}
	}
}

// years returns the time to a date, or [calendar.ErrNotADate].
func (c *clock) years(text string) (float64, error) {
	date, err := calendar.Parse(text)
	midnight := func(d calendar.Date) bool { return d.Equal(d.Truncate(24 * time.Hour)) }
	switch {
	case err != nil:
		return 0, err
	case c.today == nil && !strings.ContainsFunc(text, notDigit):
		return 0, errors.New("that reads as a date, and today is not set; set today, or end a number with .0")
	case c.today == nil:
		return 0, errors.New("today is not set; set it, as in today = 2026-01-15, for times to be counted from")
	case !date.Timed && !midnight(*c.today) || !c.today.Timed && !midnight(date):
		return 0, errors.New("only one of it and today has a time of day; give both a time, or neither")
	}
	c.used = true
	return c.dayCount.Years(c.today.Time, date.Time), nil
}

func notDigit(r rune) bool { return r < '0' || r > '9' }

// withoutDates writes each date in a value as the time to it. A value that is no time may
// hold dates only as part of a formula in t.
func (r *reader) withoutDates(key, text string, isTime, readsTime bool) string {
	if whole, fraction, _ := strings.Cut(text, "."); len(whole) < 4 && len(fraction) != 4 && fraction != "" && !strings.ContainsFunc(whole, notDigit) && !strings.ContainsFunc(fraction, notDigit) {
		return text // a plain decimal
	}
	convert := func(date string, allowed bool) (string, bool) {
		years, err := r.clock.years(date)
		switch {
		case errors.Is(err, calendar.ErrNotADate):
			return date, false
		case !allowed:
			r.Fail(fault.Invalid(key, "has the date %q where no time belongs; give a number, or for arithmetic put spaces round the signs", date))
		case err != nil:
			r.Fail(fault.Invalid(key, "has the date %q, but %v", date, err))
		}
		return "(" + strconv.FormatFloat(years, 'g', -1, 64) + ")", true
	}
	if !strings.ContainsFunc(text, notDigit) && (!isTime || strings.HasPrefix(key, paramPrefix) && r.clock.today == nil) {
		return text // eight digits are a date only where one is expected
	}
	if whole, isDate := convert(text, isTime); isDate {
		return whole
	}
	return calendar.Replace(text, func(date string) string {
		years, _ := convert(date, isTime || readsTime)
		return years
	})
}

// requireFuture refuses a date that is not after today, in words of the calendar.
func (r *reader) requireFuture(key string, items []value, times []float64) {
	i := slices.IndexFunc(times, func(t float64) bool { return t <= 0 })
	if i < 0 || r.clock.today == nil {
		return
	}
	if _, err := calendar.Parse(items[i].text); err == nil {
		r.Fail(fault.Invalid(key, "has the date %s, which is not after today, %s; %s", strings.TrimSpace(items[i].text),
			r.clock.today.Format(time.DateOnly), map[bool]string{true: "give a later one", false: "leave out what is past"}[key == "horizon"]))
	}
}

// Times reads a list of times with commas between them. Each may be a formula in the parameters or, with
// today set, a date. Errors call the list by the given name.
func (s Spec) Times(name, list string) ([]float64, error) {
	r, err := s.reader()
	if err != nil {
		return nil, s.Locate(err)
	}
	if !strings.HasPrefix(strings.TrimSpace(list), "[") {
		list = "[" + list + "]"
	}
	items, ok := value{text: list}.items()
	if !ok || len(items) == 0 {
		return nil, fault.Invalid(name, "must be times with commas between them, such as 0.1,0.5,1")
	}
	times := r.numbers(name, items, aTime)
	return times, r.Err()
}

func (r *reader) idleClock() (warnings []string) {
	for _, key := range []string{"today", "day_count"} {
		if r.has(key) && !r.clock.used {
			warnings = append(warnings, fmt.Sprintf("%s has no effect, since no time is a calendar date", key))
		}
	}
	return warnings
}
