package brief

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// tokenizedName is a product's name or id, ready to be looked for.
type tokenizedName struct {
	ProductName
	ts   tokens
	isID bool
}

func (r *askReader) productNames() (names []tokenizedName) {
	for _, p := range r.Products {
		ts := slices.DeleteFunc(tokenize(p.Name, r.v.stem), func(t token) bool { return t.kind == mark })
		if ts.text(0) == "the" {
			ts = ts[1:]
		}
		names = append(names, tokenizedName{p, ts, false}, tokenizedName{p, tokenize(p.ID, r.v.stem), true})
	}
	return names
}

// nameAt reads the products that are called by name at a token. Several may share the start of a name.
func (r *askReader) nameAt(i int, names []tokenizedName) (c cue) {
	complete := false
	for _, name := range names {
		to, whole := r.nameEnd(i, name)
		if to > c.to || to == c.to && whole && !complete {
			c, complete = cue{tag: "group", from: i, to: to}, whole
		}
		if to > 0 && to == c.to && whole == complete {
			c.products = appendNew(c.products, name.ID)
		}
	}
	return c
}

// nameEnd returns the token after a name that stands at i, or 0, and whether all of it is there.
// Names are often ordinary words, so anything but the whole name of a product that was shown needs its capital.
func (r *askReader) nameEnd(i int, name tokenizedName) (to int, whole bool) {
	matched := 0
	for at := i; matched < len(name.ts) && at < len(r.ts); at++ {
		if text, wanted := r.ts[at].text, name.ts[matched].text; text == wanted || text == wanted+"s" {
			matched, to = matched+1, at+1
		} else if matched == 0 || r.ts[at].kind != mark || r.ts[at].text == "." {
			break
		}
	}
	if matched == 0 {
		return 0, false
	}
	whole = matched == len(name.ts)
	if whole && to < len(r.ts) && r.ts[to].kind == mark && strings.HasSuffix(name.Name, r.written(to, to+1)) {
		to++ // the mark that ends "Is This Normal?" ends no sentence
	}
	first, _ := utf8.DecodeRuneInString(r.source[r.ts[i].from:])
	capital := unicode.IsUpper(first)
	// A name that says no more than a channel or a cue does, such as "Display", is read as that.
	term := r.termAt(i)
	ordinary := r.wordingAt(i, len(r.ts), false).to >= to || term.is("group") && term.to >= to
	switch {
	case name.isID:
		whole = whole && r.written(i, to) == name.ID && !ordinary && (matched > 1 || !term.is("topic"))
		return to * btoi(whole), whole
	case ordinary:
		return 0, false
	case whole && (capital || name.Shown && matched > 1):
		return to, true
	case capital && name.Shown && (matched > 1 || term.is("word")):
		return to, false
	}
	return 0, false
}
