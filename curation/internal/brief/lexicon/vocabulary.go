// Package lexicon knows what words mean to a media planner: channels, places, subjects, kinds of advertiser and the
// trade's own terms, in English and through glossaries in other languages. It finds them as phrases in any text, a
// buyer's or a product's. It knows nothing of a brief's layout, its sums or its dates, or of any inventory.
package lexicon

import (
	"embed"
	"iter"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// Vocabulary is what words mean to a media planner. It is safe for concurrent use.
type Vocabulary struct {
	forms  map[string]*Sense // by words in the singular, joined with spaces
	senses map[string]*Sense // by stems, for the other inflections
	byCode map[string]*Sense // countries, by ISO 3166-1 in lower case
	states map[string]*Sense // the states of the US, by their postal codes in lower case
	starts grammar.Set       // the keys of both with which a longer phrase starts
	stems  map[string]string // spares the stemmer, which is slow, every known word
	themes map[string]*Theme
	// Subjects and Kinds are the planner's knowledge, in the order of its tables. They are only to be read.
	Subjects   []*Theme
	Kinds      []*Kind
	glossaries []*glossary
	// sharers are the words that name a channel only where a budget is divided, as "press" does.
	sharers token.Phrasebook[Sense]
	// shared are the English words that another language has too.
	shared grammar.Set
}

var builtIn = sync.OnceValue(load)

// NewVocabulary returns the built-in vocabulary with a publisher's additions:
// each term finds its related words, and they find it. A term related to a
// channel's name becomes a name for that channel.
func NewVocabulary(extra map[string][]string) *Vocabulary {
	if len(extra) == 0 {
		return builtIn()
	}
	v := load()
	for _, term := range slices.Sorted(maps.Keys(extra)) {
		v.extend(strings.ToLower(term), extra[term])
	}
	return v
}

func load() *Vocabulary {
	v := &Vocabulary{
		forms: map[string]*Sense{}, senses: map[string]*Sense{}, starts: grammar.Set{}, shared: grammar.Set{}, byCode: map[string]*Sense{},
		states: map[string]*Sense{}, stems: map[string]string{}, themes: map[string]*Theme{},
	}
	for w := range grammar.Stop {
		v.learnStem(w)
	}
	v.loadKnowledge()
	v.loadPlaces()
	for row := range rows("channels") {
		medium := channel.Medium{Label: row[0], Channels: channel.Of(strings.Fields(row[1])...), Near: channel.Of(strings.Fields(row[2])...)}
		for column, cell := range row[3:5] {
			for _, phrase := range wordlist.Phrases(cell) {
				s := v.define(phrase)
				s.Role = RoleMedium
				s.Medium = medium
				s.Format = column == 1
			}
		}
		for _, cell := range row[5:] {
			for _, phrase := range wordlist.Phrases(cell) {
				*v.sharers.Add(phrase) = Sense{Term: phrase, Role: RoleMedium, Medium: medium, Known: true}
			}
		}
	}
	for row := range rows("trade") {
		name, value, _ := strings.Cut(row[0], " ")
		for _, phrase := range wordlist.Phrases(row[1]) {
			s := v.define(phrase)
			s.Role, s.Value = roles[name], value
		}
	}
	v.loadGlossaries()
	return v
}

func (v *Vocabulary) extend(term string, related []string) {
	head := v.define(term)
	t := v.theme(term)
	if i := slices.IndexFunc(head.Themes, func(l Link) bool { return l.Names }); i >= 0 {
		t = head.Themes[i].Theme
	}
	for _, phrase := range related {
		s := v.define(strings.ToLower(phrase))
		if s.Role == RoleMedium && !s.Format {
			head.Role, head.Medium.Label = RoleMedium, term
			head.Medium.Channels |= s.Medium.Channels
			continue
		}
		if s.Role == RoleFiller || s.Role == RoleTrade {
			s.Role = RoleContent
		}
		for _, l := range s.Themes {
			if l.Names && l.Theme != t && !slices.Contains(t.Parents, l.Theme) {
				t.Parents = append(t.Parents, l.Theme)
				l.Theme.children = append(l.Theme.children, t)
			}
		}
		s.Themes = append(s.Themes, Link{t, 1, false})
	}
	if head.Role != RoleMedium {
		head.Role = RoleContent
		head.Themes = append(head.Themes, Link{t, 1, true})
	}
}

// define returns the sense of a phrase, adding it when it is new. Of phrases with the same stems, the last has their other inflections.
func (v *Vocabulary) define(phrase string) *Sense {
	ts := token.Scan(phrase, v.learnStem)
	form, stem := "", ""
	for _, t := range ts {
		if form != "" {
			v.starts[form], v.starts[stem] = true, true
			form, stem = form+" ", stem+" "
		}
		form, stem = form+t.Form, stem+t.Stem
	}
	s := v.forms[form]
	if s == nil {
		// Without its spaces, "pre roll" is the same term as "preroll".
		s = &Sense{Term: strings.ReplaceAll(stem, " ", ""), Known: true, upper: true}
		v.forms[form] = s
	}
	s.upper = s.upper && len(ts) == 1 && ts[0].Upper
	v.senses[stem] = s
	return s
}

// lookup returns the sense of a phrase, or nil.
func (v *Vocabulary) lookup(phrase string) *Sense {
	var forms []string
	for _, t := range token.Scan(phrase, v.Stem) {
		forms = append(forms, t.Form)
	}
	return v.forms[strings.Join(forms, " ")]
}

func (v *Vocabulary) learnStem(w string) string {
	v.stems[w] = v.Stem(w)
	return v.stems[w]
}

// Stem returns a word's stem, and is quick for every word that the vocabulary knows.
func (v *Vocabulary) Stem(w string) string {
	if stem, ok := v.stems[w]; ok {
		return stem
	}
	return token.Stem(w)
}

// SenseOf returns what a token means by itself, or nil.
func (v *Vocabulary) SenseOf(t token.Token) *Sense { return v.forms[t.Form] }

// SharerAt reads a phrase that names a channel only where a budget is divided, as "press" does. The sense is nil when there is none.
func (v *Vocabulary) SharerAt(ts token.Tokens, i int) (s *Sense, next int) {
	return v.sharers.At(ts, i)
}

// Country returns the country with an ISO 3166-1 code in lower case, or nil.
func (v *Vocabulary) Country(code string) *Sense { return v.byCode[code] }

// State returns the state of the US with a postal code in lower case, or nil.
func (v *Vocabulary) State(code string) *Sense { return v.states[code] }

//go:embed words/*.txt
var wordFiles embed.FS

// rows yields the rows of a list in words/.
func rows(file string) iter.Seq[[]string] {
	list, err := wordFiles.ReadFile("words/" + file + ".txt")
	if err != nil {
		panic(err) // the files are embedded
	}
	return wordlist.Rows(string(list))
}
