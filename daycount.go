package corridor

import "time"

// DayCount is the number of days in a year, by which the actual days to a date are divided.
type DayCount float64

// The conventions of the key day_count.
const (
	Act365 DayCount = 365
	Act360 DayCount = 360
)

// Years returns the time from today to a date. It goes by each one's own clock, so that a change to
// summer time takes nothing from a day.
func (d DayCount) Years(today, date time.Time) float64 {
	seconds := func(t time.Time) int64 {
		_, offset := t.Zone()
		return t.Unix() + int64(offset)
	}
	return (float64(seconds(date)-seconds(today)) + 1e-9*float64(date.Nanosecond()-today.Nanosecond())) / 86400 / float64(d)
}
