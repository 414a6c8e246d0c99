package brief

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// role is what a phrase does in a sentence, apart from what it names.
type role uint8

const (
	roleContent   role = iota // a topic, an audience or an unknown word
	roleFiller                // means nothing here
	roleTrade                 // the trade's everyday words: they show that this is a brief, and no more
	roleUnsold                // a way of advertising that is none of AdCP's channels
	roleQuality               // "premium", "pre-roll": a preference, not a topic
	roleNot                   // excludes what follows
	roleExclude               // excludes the whole list that follows
	roleUnwanted              // excludes what came before
	roleOnly                  // makes a preference strict
	roleCustom                // asks for a bespoke package
	roleObjective             // value is the objective
	roleModel                 // value is the pricing model
	roleDelivery              // value is the delivery type
	roleThrift                // asks for low prices
	rolePlace
	roleMedium
)

var roles = map[string]role{
	"filler": roleFiller, "trade": roleTrade, "quality": roleQuality, "not": roleNot, "exclude": roleExclude,
	"unwanted": roleUnwanted, "only": roleOnly, "custom": roleCustom, "objective": roleObjective,
	"model": roleModel, "delivery": roleDelivery, "thrift": roleThrift, "unsold": roleUnsold,
}

// sense is what the vocabulary knows of one phrase.
type sense struct {
	term    string // the key that an index files it under
	role    role
	value   string
	upper   bool // only when written in capitals
	demonym bool // a place only before a word for people: "French consumers", not "French wine"
	proper  bool // only with a capital: "Turkey", not "turkey"
	vague   bool // an everyday word as well as a subject's name
	known   bool
	format  bool // a kind of ad within its medium, which can be excluded alone
	medium  Medium
	place   *Place
	themes  []link
	kinds   []kindLink
}

// Vocabulary is what words mean to a media planner. It is safe for concurrent use.
type Vocabulary struct {
	forms  map[string]*sense // by words in the singular, joined with spaces
	senses map[string]*sense // by stems, for the other inflections
	byCode map[string]*sense // countries, by ISO 3166-1 in lower case
	states map[string]*sense // the states of the US, by their postal codes in lower case
	starts grammar.Set       // the keys of both with which a longer phrase starts
	stems  map[string]string // spares the stemmer, which is slow, every known word
	themes map[string]*theme
	// subjects and kinds are the planner's knowledge, in the order of its tables.
	subjects   []*theme
	kinds      []*kind
	glossaries []*glossary
	// sharers are the words that name a channel only where a budget is divided, as "press" does.
	sharers phrasebook[sense]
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
		forms: map[string]*sense{}, senses: map[string]*sense{}, starts: grammar.Set{}, shared: grammar.Set{}, byCode: map[string]*sense{},
		states: map[string]*sense{}, stems: map[string]string{}, themes: map[string]*theme{},
	}
	for w := range grammar.Stop {
		v.learnStem(w)
	}
	v.loadKnowledge()
	v.loadPlaces()
	for row := range rows("channels") {
		medium := Medium{Label: row[0], Channels: ChannelsOf(strings.Fields(row[1])...), Near: ChannelsOf(strings.Fields(row[2])...)}
		for column, cell := range row[3:5] {
			for _, phrase := range wordlist.Phrases(cell) {
				s := v.define(phrase)
				s.role, s.medium, s.format = roleMedium, medium, column == 1
			}
		}
		for _, cell := range row[5:] {
			for _, phrase := range wordlist.Phrases(cell) {
				*v.sharers.add(phrase) = sense{term: phrase, role: roleMedium, medium: medium, known: true}
			}
		}
	}
	for row := range rows("trade") {
		name, value, _ := strings.Cut(row[0], " ")
		for _, phrase := range wordlist.Phrases(row[1]) {
			s := v.define(phrase)
			s.role, s.value = roles[name], value
		}
	}
	v.loadGlossaries()
	return v
}

func (v *Vocabulary) extend(term string, related []string) {
	head := v.define(term)
	t := v.theme(term)
	if i := slices.IndexFunc(head.themes, func(l link) bool { return l.names }); i >= 0 {
		t = head.themes[i].theme
	}
	for _, phrase := range related {
		s := v.define(strings.ToLower(phrase))
		if s.role == roleMedium && !s.format {
			head.role, head.medium.Label = roleMedium, term
			head.medium.Channels |= s.medium.Channels
			continue
		}
		if s.role == roleFiller || s.role == roleTrade {
			s.role = roleContent
		}
		for _, l := range s.themes {
			if l.names && l.theme != t && !slices.Contains(t.parents, l.theme) {
				t.parents = append(t.parents, l.theme)
				l.theme.children = append(l.theme.children, t)
			}
		}
		s.themes = append(s.themes, link{t, 1, false})
	}
	if head.role != roleMedium {
		head.role, head.themes = roleContent, append(head.themes, link{t, 1, true})
	}
}

// define returns the sense of a phrase, adding it when it is new. Of phrases with the same stems, the last has their other inflections.
func (v *Vocabulary) define(phrase string) *sense {
	ts := scan(phrase, v.learnStem)
	form, stem := "", ""
	for _, t := range ts {
		if form != "" {
			v.starts[form], v.starts[stem] = true, true
			form, stem = form+" ", stem+" "
		}
		form, stem = form+t.form, stem+t.stem
	}
	s := v.forms[form]
	if s == nil {
		// Without its spaces, "pre roll" is the same term as "preroll".
		s = &sense{term: strings.ReplaceAll(stem, " ", ""), known: true, upper: true}
		v.forms[form] = s
	}
	s.upper = s.upper && len(ts) == 1 && ts[0].upper
	v.senses[stem] = s
	return s
}

// lookup returns the sense of a phrase, or nil.
func (v *Vocabulary) lookup(phrase string) *sense {
	var forms []string
	for _, t := range scan(phrase, v.stem) {
		forms = append(forms, t.form)
	}
	return v.forms[strings.Join(forms, " ")]
}

func (v *Vocabulary) learnStem(w string) string {
	v.stems[w] = v.stem(w)
	return v.stems[w]
}

func (v *Vocabulary) stem(w string) string {
	if stem, ok := v.stems[w]; ok {
		return stem
	}
	return snowball(w)
}

// phrase is a run of tokens with one meaning.
type phrase struct {
	*sense
	from, to int // token indexes
	// inflected says that it has only the stem of a known phrase, as "general" has that of "generator".
	inflected bool
	// negated is ruled out, and muted neither wanted nor ruled out.
	negated, muted bool
	// passed is a muted phrase for people whom the campaign is not for.
	passed bool
}

var (
	fillerSense  = &sense{role: roleFiller}
	unknownSense = &sense{}
)

// phrases reads the tokens as the longest phrases that the vocabulary knows.
func (v *Vocabulary) phrases(ts tokens) []phrase {
	found := make([]phrase, 0, len(ts))
	for i := 0; i < len(ts); {
		p := phrase{sense: fillerSense, from: i, to: i + 1}
		if ts.is(i, word) && len(ts[i].text) > 1 && !grammar.Stop[ts[i].text] {
			p.sense = unknownSense
		}
		if ts[i].kind != mark || ts[i].taken {
			v.match(&p, ts, false)
			v.match(&p, ts, true)
		}
		found, i = append(found, p), p.to
	}
	return found
}

// match gives p the longest phrase that starts where it does, if that is longer than the one it has.
func (v *Vocabulary) match(p *phrase, ts tokens, byStem bool) {
	var room [96]byte
	key, senses := room[:0], v.forms
	for j := p.from; j < len(ts) && !ts[j].taken; j++ {
		if byStem {
			key, senses = append(key, ts[j].stem...), v.senses
		} else {
			key = append(key, ts[j].form...)
		}
		if longer := j+1 > p.to || !p.known; longer {
			s := senses[string(key)]
			fits := s != nil && (!byStem || s.role != rolePlace && s.role != roleMedium)
			if fits && (j > p.from || v.standsAlone(s, ts, j)) {
				p.sense, p.to, p.inflected = s, j+1, byStem
			}
		}
		if !v.starts[string(key)] {
			return
		}
		key = append(key, ' ')
	}
}

// standsAlone keeps "us" from being a country, and "vetted" from being about vets.
func (v *Vocabulary) standsAlone(s *sense, ts tokens, i int) bool {
	switch t := ts[i]; {
	case s.role == roleContent && strings.HasSuffix(t.text, "ed") && v.stems[t.text] == "":
		return false
	case s.upper:
		return t.upper || s.role == rolePlace && (ts.says(i-1, "the", "in") || ts.text(i+1) == "only")
	case s.role == rolePlace && !s.demonym && v.stems[t.text] == "" && !t.possessive:
		return false // "Lago" is not the singular of Lagos
	case s.proper:
		return t.capital
	case t.foreign:
		// The German "Gift" and the French "pain" are not the English ones, while longer words mostly are.
		return s.role == roleMedium || s.role == rolePlace || s.role == roleModel || len(t.text) >= 6 || t.upper
	}
	return s.role != roleContent || !grammar.Stop[ts[i].text]
}

func (p phrase) key(ts tokens) string {
	if p.known {
		return p.term
	}
	if t := ts[p.from]; strings.HasSuffix(t.text, "ed") {
		return t.text
	}
	return ts[p.from].stem
}

// senseOf returns what a token means by itself, or nil.
func (v *Vocabulary) senseOf(t token) *sense { return v.forms[t.form] }

// sharerAt reads a phrase that names a channel only where a budget is divided, as "press" does. The sense is nil when there is none.
func (v *Vocabulary) sharerAt(ts tokens, i int) (s *sense, next int) { return v.sharers.at(ts, i) }

// country returns the country with an ISO 3166-1 code in lower case, or nil.
func (v *Vocabulary) country(code string) *sense { return v.byCode[code] }

// state returns the state of the US with a postal code in lower case, or nil.
func (v *Vocabulary) state(code string) *sense { return v.states[code] }

// isBlank reports whether a phrase is a mark, a figure or a small word that the vocabulary has nothing on.
func (p phrase) isBlank() bool { return p.sense == fillerSense }
