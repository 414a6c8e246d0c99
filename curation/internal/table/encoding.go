package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)

	byteOrderMarks = []struct {
		mark     string
		encoding encoding.Encoding
	}{
		{"\xFF\xFE\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xFE\xFF", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xFF\xFE", utf16LE},
		{"\xFE\xFF", utf16BE},
	}
)

const utf8Mark = "\xEF\xBB\xBF"

// Decode returns a file's text as UTF-8. A byte-order mark decides the
// encoding, else the name if one is given. Otherwise what is not UTF-8 or UTF-16
// is Windows-1252, provided that it then reads like Western text.
func Decode(data []byte, name string) ([]byte, error) {
	source, err := detect(data, name)
	if err == nil && source != nil {
		data, err = source.NewDecoder().Bytes(data)
	}
	if err != nil {
		return nil, err
	}
	if source == charmap.Windows1252 && name == "" {
		if at := unlikelyText.FindIndex(data); at != nil {
			return nil, fmt.Errorf("line %d is neither UTF-8 nor Windows-1252 (it would read %q); "+
				"save the file as UTF-8, or name its encoding with --encoding", lineAt(data, at[0]), data[at[0]:at[1]])
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("the file is not text; save it as CSV, TSV, XLSX or JSON")
	}
	for bytes.HasPrefix(data, []byte(utf8Mark)) {
		data = data[len(utf8Mark):]
	}
	// DOS ends a file with Ctrl-Z.
	return bytes.TrimSuffix(data, []byte{0x1A}), nil
}

// unlikelyText is what other encodings look like when read as Windows-1252:
// unassigned bytes, runs of accented letters, signs or capitals within a word,
// and stray UTF-8.
var unlikelyText = regexp.MustCompile(`\pL*(` +
	`[\x{80}-\x{9f}\x{fffd}]|` +
	`[^\x00-\x7f\x{a0}“”‘’—–…•«»€£®™]{4}|` +
	`[ƒ‚][A-Za-z].?[ƒ‚]|[a-z][ŽŠŒŸƒ‡ˆ‰˜]|\pL[‚„†‹›¹³¿¡¾¼¦¨¯¸¤¬±][a-z]|` +
	`[ÃÂ][\x{a0}-\x{bf}]|â€` +
	`)\pL*`)

// detect returns nil for UTF-8.
func detect(data []byte, name string) (encoding.Encoding, error) {
	for _, bom := range byteOrderMarks {
		if bytes.HasPrefix(data, []byte(bom.mark)) {
			return bom.encoding, nil
		}
	}
	declared := bytes.HasPrefix(data, []byte(utf8Mark))
	if name != "" {
		named, err := htmlindex.Get(name)
		if err != nil {
			return nil, fmt.Errorf("the encoding %q is unknown; give one such as utf-8, windows-1252, macintosh or shift_jis", name)
		}
		declared = declared || named == unicode.UTF8
		if !declared {
			return named, nil
		}
	}
	switch {
	case len(data) >= 4 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		return utf16LE, nil
	case len(data) >= 4 && data[0] == 0 && data[1] != 0 && data[2] == 0:
		return utf16BE, nil
	case utf8.Valid(data):
		return nil, nil
	case declared:
		return nil, fmt.Errorf("line %d is not valid UTF-8; save the file again", lineAt(data, validLength(data)))
	}
	return charmap.Windows1252, nil
}

// validLength returns how many bytes come before the first that is not UTF-8.
func validLength(data []byte) (n int) {
	for {
		r, size := utf8.DecodeRune(data[n:])
		if r == utf8.RuneError && size <= 1 {
			return n
		}
		n += size
	}
}

func lineAt(text []byte, offset int) int { return 1 + bytes.Count(text[:offset], []byte("\n")) }
