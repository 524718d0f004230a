// Package textfile decodes text in the encodings that editors and spreadsheets save.
package textfile

import (
	"bufio"
	"bytes"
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
