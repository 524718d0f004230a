package problemfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/corridor/corridor/internal/textfile"
	"github.com/corridor/corridor/internal/workbook"
)

// line is one line of a file, or a whole row of a table or of a workbook.
type line struct {
	text   string
	number int
	// tooLong reports one past MaxSize, of which text is only the start.
	tooLong bool
	// merged lists the merged cells of a workbook's row.
	merged []workbook.Span
}

// lineSource returns the next line, or [io.EOF].
type lineSource func() (line, error)

const (
	// maxSkipped is the length of the longest line that is passed over as one bad row. A longer line may
	// never end, so it stops the reading.
	maxSkipped = 2 * MaxSize
	// shownOfLongLine is how many bytes are kept of a line that is longer than MaxSize.
	shownOfLongLine = 1024
)

var errEndlessLine = errors.New("the line runs far past the limit of 16 MiB for a row; " +
	"check that the input is text with one problem a line")

// lineReader splits text into lines, which end at LF, CRLF or a lone CR.
type lineReader struct {
	input   *bufio.Reader
	text    []byte // the buffer that every line reuses
	number  int
	afterCR bool
}

// textLines returns the lines of a text file. A line that an error cuts short is not returned.
func textLines(r io.Reader) lineSource {
	lines := &lineReader{input: bufio.NewReaderSize(textfile.Wide(r), 64<<10)}
	return lines.next
}

func (l *lineReader) next() (line, error) {
	l.text = l.text[:0]
	size, quotes := 0, 0
	for {
		part, ended, err := l.part()
		if errors.Is(err, io.EOF) && size > 0 {
			break
		}
		if err != nil {
			return line{}, err
		}
		size += len(part)
		if size > maxSkipped {
			return line{}, errEndlessLine
		}
		quotes += bytes.Count(part, []byte{'"'})
		if size <= MaxSize {
			l.text = append(l.text, part...)
		}
		if ended {
			break
		}
	}
	l.number++
	switch {
	case size <= MaxSize:
		return line{text: textfile.Legacy(l.text), number: l.number}, nil
	case quotes%2 == 1:
		return line{}, errOpenCell
	}
	start := l.text[:min(len(l.text), shownOfLongLine)]
	return line{text: textfile.Legacy(start), number: l.number, tooLong: true}, nil
}

// part consumes as much of the current line as is buffered, and reports whether the line ends there. The
// bytes are valid until the next call.
func (l *lineReader) part() (part []byte, ended bool, err error) {
	if _, err := l.input.Peek(1); err != nil {
		return nil, false, err
	}
	// Neither Peek nor Discard can fail on bytes that are buffered.
	data, _ := l.input.Peek(l.input.Buffered())
	completesCRLF := l.afterCR && data[0] == '\n'
	l.afterCR = false
	if completesCRLF {
		l.input.Discard(1)
		return nil, false, nil
	}
	end := bytes.IndexAny(data, "\r\n")
	if end < 0 {
		l.input.Discard(len(data))
		return data, false, nil
	}
	l.afterCR = data[end] == '\r'
	l.input.Discard(end + 1)
	return data[:end], true, nil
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
