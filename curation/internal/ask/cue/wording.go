package cue

import (
	_ "embed"
	"slices"
	"strings"
	"sync"

	"github.com/avails/avails/curation/internal/brief/token"
	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// wording is one entry of words.txt: a phrase, with its variants.
type wording struct {
	tag, value string
	places     []wordingPlace
	// opens says that it counts only at the start of a clause, and closes only at the end.
	opens, closes bool
}

// wordingPlace is the words that may stand at one place in a phrase.
type wordingPlace struct {
	words    []string
	optional bool
}

//go:embed words.txt
var wordList string

//go:embed units.txt
var unitList string

// wordings holds the phrases of asks, and units the words around their numbers.
var (
	wordings = sync.OnceValue(func() map[string][]*wording { return loadWordings(wordList) })
	units    = sync.OnceValue(func() map[string][]*wording { return loadWordings(unitList) })
)

// loadWordings returns a file's wordings by their first word.
func loadWordings(list string) map[string][]*wording {
	lexicon := map[string][]*wording{}
	for row := range wordlist.Rows(list) {
		tag, value, _ := strings.Cut(row[0], " ")
		for _, entry := range wordlist.Phrases(row[1]) {
			w := parseWording(entry)
			w.tag, w.value = tag, value
			for _, first := range w.firstWords() {
				lexicon[first] = append(lexicon[first], w)
			}
		}
	}
	return lexicon
}

func parseWording(entry string) *wording {
	w := new(wording)
	entry, w.opens = strings.CutPrefix(entry, "^")
	entry, w.closes = strings.CutSuffix(entry, "$")
	for field := range strings.FieldsSeq(entry) {
		var place wordingPlace
		field, place.optional = strings.CutSuffix(field, "?")
		for choice := range strings.SplitSeq(field, "/") {
			place.words = append(place.words, inflections(choice)...)
		}
		w.places = append(w.places, place)
	}
	return w
}

// firstWords returns the words that the wording may begin with.
func (w *wording) firstWords() (words []string) {
	for _, place := range w.places {
		words = append(words, place.words...)
		if !place.optional {
			break
		}
	}
	return words
}

// inflections returns the regular forms of a word that ends in ~, and some that no one writes.
func inflections(choice string) []string {
	base, inflects := strings.CutSuffix(choice, "~")
	if !inflects {
		return []string{base}
	}
	last := base[len(base)-1:]
	switch short := base[:len(base)-1]; last {
	case "e":
		return []string{base, base + "s", base + "d", short + "ing"}
	case "y":
		return []string{base, base + "s", base + "ed", base + "ing", short + "ies", short + "ied"}
	}
	return []string{base, base + "s", base + "es", base + "ed", base + "ing", base + last + "ed", base + last + "ing"}
}

// endAt returns the token after the wording if it stands at i, and otherwise 0.
func (w *wording) endAt(ts token.Tokens, i int) int {
	for _, place := range w.places {
		if slices.Contains(place.words, ts.Text(i)) {
			i++
		} else if !place.optional {
			return 0
		}
	}
	return i
}

// wordingAt returns the longest wording at a token that ends by limit. Of two as long, the earlier in the file wins.
func (r *Ask) wordingAt(i, limit int, opening bool) (best Cue) {
	for _, w := range wordings()[r.Tokens[i].Text] {
		to := w.endAt(r.Tokens, i)
		if to <= best.To || to > limit {
			continue
		}
		if (opening || !w.opens) && (!w.closes || r.closesAt(to)) {
			best = Cue{Tag: w.tag, Value: w.value, From: i, To: to}
		}
	}
	return best
}

// closesAt reports whether a clause has nothing that matters from a token on.
func (r *Ask) closesAt(i int) bool {
	for i < len(r.Tokens) {
		if r.Tokens[i].Kind == token.Mark {
			return markTags[r.Tokens[i].Text] != ""
		}
		next := i
		for _, w := range wordings()[r.Tokens[i].Text] {
			switch to := w.endAt(r.Tokens, i); {
			case to == 0:
			case slices.Contains(BoundaryTags, w.tag) || w.tag == "please":
				return true
			case w.tag == "filler" || w.tag == "too":
				next = max(next, to)
			}
		}
		if next == i {
			return false
		}
		i = next
	}
	return true
}
