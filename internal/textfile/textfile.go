// Package textfile decodes text in the encodings that editors and spreadsheets save.
package textfile

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Wide converts UTF-16 to UTF-8 and leaves anything else as it is. Without a
// byte-order mark, the zero bytes of ASCII text give UTF-16 away.
func Wide(r io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(r, 64<<10)
	head, _ := buffered.Peek(2)
	order := unicode.LittleEndian
	switch {
	case len(head) < 2:
		return buffered
	case bytes.Equal(head, []byte{0xfe, 0xff}) || head[0] == 0 && head[1] != 0:
		order = unicode.BigEndian
	case !bytes.Equal(head, []byte{0xff, 0xfe}) && head[1] != 0:
		return buffered
	}
	return transform.NewReader(buffered, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
}

// Legacy returns the text without byte-order marks, reading it as Windows-1252
// if it is not UTF-8. Only labels can differ between code pages, so nothing rests on the guess.
func Legacy(data []byte) string {
	for bytes.HasPrefix(data, []byte("\ufeff")) {
		data = data[len("\ufeff"):]
	}
	if !utf8.Valid(data) {
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	// Old DOS tools end a file with Ctrl-Z.
	return strings.TrimSuffix(string(data), "\x1a")
}

// JSONFlaw says in plain words where text stops being JSON, and after how many line breaks.
func JSONFlaw(text string) (line int, reason string) {
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage)))
	if !ok {
		return 0, "it is not valid"
	}
	at := max(int(syntax.Offset)-1, 0)
	line = strings.Count(text[:at], "\n")
	if strings.Contains(syntax.Error(), "end of") {
		return line, "it ends before its brackets or quotes are closed"
	}
	rest, _, _ := strings.Cut(text[at:], "\n")
	return line, fmt.Sprintf("it goes wrong at %.20q; names and words take double quotes, and no comma comes last", rest)
}
