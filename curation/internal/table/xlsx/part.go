package xlsx

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/net/html/charset"
)

// longestToken bounds one tag or one run of text, which the decoder holds whole. A cell has at most 32,767 characters.
const longestToken = 1 << 20

// part reads one XML file of a workbook, element by element. It ignores namespaces, so the strict flavour reads as well.
type part struct {
	decoder *xml.Decoder
	source  *io.LimitedReader
	// err is the first failure. The end of the file is none.
	err   error
	depth int
}

// walk gives each element of a file to visit, which may read on from there.
func (b *Book) walk(name string, visit func(*part, xml.StartElement) error) error {
	file := b.files[strings.ToLower(name)]
	if file == nil {
		return nil
	}
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	p := &part{source: &io.LimitedReader{R: content}}
	p.decoder = xml.NewDecoder(bufio.NewReaderSize(p.source, 32<<10))
	p.decoder.CharsetReader = charset.NewReaderLabel
	for element := range p.within {
		if err := visit(p, element); err != nil {
			return err
		}
	}
	return p.err
}

// next returns nil at the end of the file, and after a failure.
func (p *part) next() xml.Token {
	if p.err != nil {
		return nil
	}
	p.source.N = longestToken
	token, err := p.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		p.depth++
	case xml.EndElement:
		p.depth--
	}
	switch {
	case p.source.N == 0:
		p.err = errors.New("it has a cell or a tag of over 1 MiB")
	case errors.Is(err, io.EOF) && p.depth > 0:
		p.err = io.ErrUnexpectedEOF
	case !errors.Is(err, io.EOF):
		p.err = err
	}
	if p.err != nil {
		return nil
	}
	return token
}

// within yields the elements, at any depth, up to the end of the one that was last begun.
func (p *part) within(yield func(xml.StartElement) bool) {
	for depth := p.depth; p.depth >= depth; {
		token := p.next()
		if element, begins := token.(xml.StartElement); token == nil || begins && !yield(element) {
			return
		}
	}
}

// text returns the value of the cell or the shared string that was last begun, without formulas and phonetic guides.
func (p *part) text() string {
	var text []byte
	wanted, guide := false, false
	for depth := p.depth; p.depth >= depth; {
		switch token := p.next().(type) {
		case nil:
			return ""
		case xml.StartElement:
			guide = guide || token.Name.Local == "rPh"
			wanted = !guide && (token.Name.Local == "t" || token.Name.Local == "v")
		case xml.EndElement:
			guide = guide && token.Name.Local != "rPh"
			wanted = false
		case xml.CharData:
			if wanted {
				text = append(text, token...)
			}
			if len(text) > longestToken {
				p.err = errors.New("it has a cell of over 1 MiB")
			}
		}
	}
	return unescape(string(text))
}

// escape is how a workbook spells a character that XML cannot hold.
var escape = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// HasEscape reports whether a text would be read back as another.
func HasEscape(text string) bool { return strings.Contains(text, "_x") && escape.MatchString(text) }

func unescape(text string) string {
	if !HasEscape(text) {
		return text
	}
	return escape.ReplaceAllStringFunc(text, func(spelled string) string {
		code, _ := strconv.ParseUint(spelled[2:6], 16, 16)
		return string(rune(code))
	})
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// number returns an attribute as one, or 0.
func number(element xml.StartElement, name string) int {
	text := attribute(element, name)
	if text == "" {
		return 0
	}
	n, _ := strconv.Atoi(text)
	return n
}
