package problemfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/corridor/corridor/internal/textfile"
)

// line is one line of a file, or a whole row of a table or of a workbook.
type line struct {
	text   string
	number int
	// tooLong reports one past MaxSize, of which text is only the start.
	tooLong bool
}

// lineSource returns the next line, or [io.EOF].
type lineSource func() (line, error)

// textLines ends a line at LF, CRLF or a lone CR. A line that an error cuts short is not returned.
func textLines(r io.Reader) lineSource {
	input := bufio.NewReaderSize(textfile.Wide(r), 64<<10)
	var text []byte
	number, afterCR := 0, false
	return func() (line, error) {
		size, quotes := 0, 0
		for text = text[:0]; ; {
			_, err := input.Peek(1)
			data, _ := input.Peek(input.Buffered())
			if err != nil && (size == 0 || !errors.Is(err, io.EOF)) {
				return line{}, err
			}
			if skip := afterCR && err == nil && data[0] == '\n'; skip {
				afterCR = false
				input.Discard(1) // it is buffered
				continue
			}
			end := bytes.IndexAny(data, "\r\n")
			part := data
			if afterCR = end >= 0 && data[end] == '\r'; end >= 0 {
				part = data[:end]
			}
			if size, quotes = size+len(part), quotes+bytes.Count(part, []byte{'"'}); size <= MaxSize {
				text = append(text, part...)
			}
			input.Discard(min(len(part)+1, len(data)))
			if end < 0 && err == nil {
				continue
			}
			if number++; size <= MaxSize {
				return line{text: textfile.Legacy(text), number: number}, nil
			} else if quotes%2 == 1 {
				return line{}, errOpenCell
			}
			return line{textfile.Legacy(text[:min(len(text), 1024)]), number, true}, nil
		}
	}
}

var errOpenCell = errors.New("a quote opens here and is not closed within the limit of 16 MiB for a row")

// window holds the lines that have been read but not yet used.
type window struct {
	source lineSource
	ahead  []line
	// err ended the reading, at the line after last. At the end of the file it is io.EOF.
	err  error
	last int
}

// reach reports whether line i is there, reading as far as that.
func (w *window) reach(i int) bool {
	for len(w.ahead) <= i && w.err == nil {
		var next line
		if next, w.err = w.source(); w.err == nil {
			w.ahead, w.last = append(w.ahead, next), next.number
		}
	}
	return i < len(w.ahead)
}

func (w *window) drop(count int) {
	clear(w.ahead[:count])
	w.ahead = w.ahead[count:]
}

// record joins line i with those that a quoted cell runs over (RFC 4180). If the quote is never properly
// closed the line stands alone, so that a stray one spoils only its own row.
func (w *window) record(i int, separator byte) (joined line, count int, err error) {
	joined = w.ahead[i]
	if joined.tooLong || !strings.Contains(joined.text, `"`) {
		return joined, 1, nil
	}
	open, proper := scanQuotes(joined.text, separator, false)
	size := len(joined.text)
	for count = 1; open && proper; count++ {
		if !w.reach(i + count) {
			return joined, 1, nil
		}
		next := w.ahead[i+count]
		// An empty line takes memory too.
		if size += max(len(next.text)+1, 16); size > MaxSize || next.tooLong {
			return joined, 1, errOpenCell
		}
		open, proper = scanQuotes(next.text, separator, true)
	}
	if !proper {
		return joined, 1, nil
	}
	texts := make([]string, count)
	for k := range texts {
		texts[k] = w.ahead[i+k].text
	}
	joined.text = strings.Join(texts, "\n")
	return joined, count, nil
}

// scanQuotes reports whether a line ends within a quoted cell, and whether each such cell that
// it closes ends with its quote.
func scanQuotes(text string, separator byte, open bool) (stillOpen, proper bool) {
	fresh := !open
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case open && strings.HasPrefix(text[i:], `""`):
			i++
		case open && c == '"':
			if rest := strings.TrimLeft(text[i+1:], " "); rest != "" && rest[0] != separator {
				return false, false
			}
			open = false
		case open:
		case c == separator:
			fresh = true
		case c != ' ':
			open, fresh = fresh && c == '"', false
		}
	}
	return open, true
}
