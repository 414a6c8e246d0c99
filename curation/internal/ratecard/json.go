package ratecard

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/shape"
)

// A piece is one product's place in a JSON file.
type piece struct{ start, end int }

func readJSON(text []byte, o Options) (*Card, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, errors.New("the file is empty")
	}
	pieces, err := splitJSON(text)
	if err != nil {
		pieces = splitLines(text)
		if pieces == nil {
			return nil, syntaxError(text, err)
		}
	}
	lines := firstLines(text, pieces)
	card := new(Card)
	card.gather(len(pieces), func(i int) outcome {
		doc := text[pieces[i].start:pieces[i].end]
		where := fmt.Sprintf("product %d on line %d", i+1, lines[i])
		p, fault := product.Parse(doc)
		if fault == nil {
			return outcome{product: p, where: where}
		}
		v, _ := shape.Parse(doc)
		if id := v.Get("product_id").Text(); id != "" {
			where += fmt.Sprintf(" (%s)", shape.Clip(id))
		}
		return outcome{problems: []Problem{{where, fault.Error()}}}
	}, o.Progress)
	return card, nil
}

// firstLines returns the number of the line on which each piece starts.
func firstLines(text []byte, pieces []piece) []int {
	lines := make([]int, len(pieces))
	line, counted := 1, 0
	for i, p := range pieces {
		line += bytes.Count(text[counted:p.start], []byte("\n"))
		counted = p.start
		lines[i] = line
	}
	return lines
}

func syntaxError(text []byte, err error) error {
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && syntax.Err != nil {
		line := 1 + bytes.Count(text[:min(int(syntax.ByteOffset), len(text))], []byte("\n"))
		return fmt.Errorf("line %d is not valid JSON: %w", line, syntax.Err)
	}
	return fmt.Errorf("the file is not valid JSON: %w", err)
}

// splitJSON finds the products in any number of values, each one product, an
// array of them, or an object with such an array as its products.
func splitJSON(text []byte) (pieces []piece, err error) {
	// A repeated name is one product's fault, and Parse reports it.
	d := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true))
	for {
		var found []piece
		switch d.PeekKind() {
		case '[':
			found, err = splitArray(d)
		case '{':
			found, err = splitObject(d)
		default:
			var lone piece
			lone, err = nextPiece(d)
			if errors.Is(err, io.EOF) {
				return pieces, nil
			}
			found = []piece{lone}
		}
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, found...)
	}
}

func nextPiece(d *jsontext.Decoder) (piece, error) {
	value, err := d.ReadValue()
	end := int(d.InputOffset())
	return piece{end - len(value), end}, err
}

func splitArray(d *jsontext.Decoder) ([]piece, error) {
	pieces := []piece{}
	_, err := d.ReadToken()
	for err == nil && d.PeekKind() != ']' {
		var p piece
		p, err = nextPiece(d)
		pieces = append(pieces, p)
	}
	if err == nil {
		_, err = d.ReadToken()
	}
	return pieces, err
}

func splitObject(d *jsontext.Decoder) (inner []piece, err error) {
	if _, err = d.ReadToken(); err != nil {
		return nil, err
	}
	start := int(d.InputOffset()) - 1
	isProduct := false
	for d.PeekKind() != '}' {
		token, err := d.ReadToken()
		if err != nil {
			return nil, err
		}
		name := token.String()
		isProduct = isProduct || name == "product_id"
		if name == "products" && d.PeekKind() == '[' {
			inner, err = splitArray(d)
		} else {
			err = d.SkipValue()
		}
		if err != nil {
			return nil, err
		}
	}
	_, err = d.ReadToken()
	if isProduct || inner == nil {
		return []piece{{start, int(d.InputOffset())}}, err
	}
	return inner, err
}

// splitLines returns the lines of a damaged JSON Lines file, so that each bad
// one can be named, and nil for any other file.
func splitLines(text []byte) (pieces []piece) {
	at, whole := 0, 0
	for line := range bytes.Lines(text) {
		if content := bytes.TrimSpace(line); len(content) > 0 {
			if content[0] == '{' && jsontext.Value(content).IsValid() {
				whole++
			}
			pieces = append(pieces, piece{at, at + len(line)})
		}
		at += len(line)
	}
	if whole*2 < len(pieces) || bytes.TrimSpace(text)[0] != '{' {
		return nil
	}
	return pieces
}
