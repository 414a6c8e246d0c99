package cue

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/token"
)

// tokenizedName is a product's name or id, ready to be looked for.
type tokenizedName struct {
	change.ProductName
	ts   token.Tokens
	isID bool
}

func (r *Ask) productNames() (names []tokenizedName) {
	for _, p := range r.Products {
		ts := slices.DeleteFunc(token.Tokenize(p.Name, r.vocabulary.Stem), func(t token.Token) bool { return t.Kind == token.Mark })
		if ts.Text(0) == "the" {
			ts = ts[1:]
		}
		names = append(names, tokenizedName{p, ts, false}, tokenizedName{p, token.Tokenize(p.ID, r.vocabulary.Stem), true})
	}
	return names
}

// nameAt reads the products that are called by name at a token. Several may share the start of a name.
func (r *Ask) nameAt(i int, names []tokenizedName) (c Cue) {
	complete := false
	for _, name := range names {
		to, whole := r.nameEnd(i, name)
		if to > c.To || to == c.To && whole && !complete {
			c, complete = Cue{Tag: "group", From: i, To: to}, whole
		}
		if to > 0 && to == c.To && whole == complete {
			if !slices.Contains(c.products, name.ID) {
				c.products = append(c.products, name.ID)
			}
		}
	}
	return c
}

// nameEnd returns the token after a name that stands at i, or 0, and whether all of it is there.
// Names are often ordinary words, so anything but the whole name of a product that was shown needs its capital.
func (r *Ask) nameEnd(i int, name tokenizedName) (to int, whole bool) {
	matched := 0
	for at := i; matched < len(name.ts) && at < len(r.Tokens); at++ {
		if text, wanted := r.Tokens[at].Text, name.ts[matched].Text; text == wanted || text == wanted+"s" {
			matched, to = matched+1, at+1
		} else if matched == 0 || r.Tokens[at].Kind != token.Mark || r.Tokens[at].Text == "." {
			break
		}
	}
	if matched == 0 {
		return 0, false
	}
	whole = matched == len(name.ts)
	if whole && to < len(r.Tokens) && r.Tokens[to].Kind == token.Mark && strings.HasSuffix(name.Name, r.Quote(to, to+1)) {
		to++ // the mark that ends "Is This Normal?" ends no sentence
	}
	first, _ := utf8.DecodeRuneInString(r.Source[r.Tokens[i].From:])
	capital := unicode.IsUpper(first)
	// A name that says no more than a channel or a cue does, such as "Display", is read as that.
	term := r.termAt(i)
	ordinary := r.wordingAt(i, len(r.Tokens), false).To >= to || term.Is("group") && term.To >= to
	switch {
	case name.isID:
		whole = whole && r.Quote(i, to) == name.ID && !ordinary && (matched > 1 || !term.Is("topic"))
		if whole {
			return to, true
		}
	case ordinary:
		return 0, false
	case whole && (capital || name.Shown && matched > 1):
		return to, true
	case capital && name.Shown && (matched > 1 || term.Is("word")):
		return to, false
	}
	return 0, false
}
