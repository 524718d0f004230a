package calendar_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/corridor/corridor/internal/calendar"
)

func TestEveryDayInEverySpelling(t *testing.T) {
	layouts := []string{"2006-01-02", "2006/1/2", "2006.01.02", "20060102", "2-Jan-2006", "02-Jan-06", "02Jan2006", "2 January 2006", "Jan 2, 2006",
		"Monday, January 2, 2006", "Mon 2 Jan 2006", "2006-Jan-02", "2006-01-02T15:04:05Z", "2006-01-02 15:04:05.000", "2006-01-02T15:04:05+01:00"}
	swappable := []string{"02/01/2006", "1/2/2006", "2.1.2006", "02-01-2006", "1/2/2006 3:04:05 PM", "1/2/2006 15:04"}
	for day := time.Date(2027, 12, 25, 0, 0, 0, 0, time.UTC); day.Year() < 2029; day = day.AddDate(0, 0, 1) {
		for i, layout := range append(layouts, swappable...) {
			text := strings.ToUpper(day.Format(strings.Replace(layout, "+01:00", "", 1))) + strings.Repeat("+01:00", strings.Count(layout, "+"))
			got, err := calendar.Parse(text)
			if i >= len(layouts) && day.Day() <= 12 && day.Day() != int(day.Month()) {
				if err == nil || !strings.Contains(err.Error(), "day and month could be swapped") {
					t.Fatalf("%s gave %v, %v", text, got, err)
				}
			} else if err != nil || !got.Equal(day) {
				t.Fatalf("%s gave %v, %v", text, got, err)
			}
		}
	}
}

func TestWhatIsNoDateAndWhatIsInDoubt(t *testing.T) {
	for _, text := range []string{"1/12", "30/365", "1/2016", "2026", "0.25", "1e-3", "20269999", "2026 - 3 - 20", "1/2/3", "max(x,0)", "margin*2", "decay2", "1.2.3-4"} {
		if _, err := calendar.Parse(text); !errors.Is(err, calendar.ErrNotADate) {
			t.Errorf("%s gave %v", text, err)
		}
	}
	for text, want := range map[string]string{"2026-02-30": "no such day", "20/03/26": "day and year", "12-Jan": "part of a date", "2026-03": "part of a date",
		"Mar-26": "part of a date", "03/2026": "part of a date", "2026-03-20 25:00": "no such time", "2026-03-20T16:00+01:00": "time zone"} {
		if _, err := calendar.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", text, err)
		}
	}
	if got, err := calendar.Parse("20th of March 2026, 4:30 pm"); err != nil || got.Format(time.DateTime) != "2026-03-20 16:30:00" || !got.Timed {
		t.Errorf("got %v, %v", got, err)
	}
}

func ExampleReplace() {
	fmt.Println(calendar.Replace("t < 2026-03-20 ? 2026 - 3 : 0.2026-1-1 + (t > 20Jun2026)", func(date string) string { return "<" + date + ">" }))
	// Output: t < <2026-03-20> ? 2026 - 3 : 0.2026-1-1 + (t > <20Jun2026>)
}
