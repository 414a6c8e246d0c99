package brief

import (
	"maps"
	"slices"
	"strings"
	"sync"
)

// role is what a phrase does in a sentence, apart from what it names.
type role uint8

const (
	roleContent   role = iota // a topic, an audience or an unknown word
	roleFiller                // means nothing here
	roleTrade                 // the trade's everyday words: they show that this is a brief, and no more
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
	"model": roleModel, "delivery": roleDelivery, "thrift": roleThrift,
}

// sense is what the vocabulary knows of one phrase.
type sense struct {
	term    string // the key that an index files it under
	role    role
	value   string
	upper   bool // only when written in capitals
	demonym bool // a place only before a word for people: "French consumers", not "French wine"
	longer  bool // a longer phrase starts with it
	known   bool // false for the mere start of a longer phrase
	format  bool // a kind of ad within its medium, which can be excluded alone
	medium  Medium
	place   *Place
	themes  []link
}

// link ties a phrase to a theme. A phrase that names the theme stands for all of it.
type link struct {
	theme  *theme
	weight float32
	names  bool
}

// theme is a vertical or an audience, with the words that belong to it.
type theme struct {
	key, name  string
	soft       bool // describes nearly any inventory, so it never decides what fits
	parents    []*theme
	neighbours []*theme
}

// Vocabulary is what words mean to a media planner. It is safe for concurrent use.
type Vocabulary struct {
	senses map[string]*sense // by stems, joined with spaces
	stems  map[string]string // spares the stemmer, which is slow, every known word
	themes map[string]*theme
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
	v := &Vocabulary{senses: map[string]*sense{}, stems: map[string]string{}, themes: map[string]*theme{}}
	for w := range grammar.stop {
		v.learnStem(w)
	}
	v.loadThemes()
	v.loadPlaces()
	for row := range rows("channels") {
		medium := Medium{Label: row[0], Channels: ChannelsOf(strings.Fields(row[1])...), Near: ChannelsOf(strings.Fields(row[2])...)}
		for column, cell := range row[3:] {
			for _, phrase := range phrases(cell) {
				s := v.define(phrase)
				s.role, s.medium, s.format = roleMedium, medium, column == 1
			}
		}
	}
	for row := range rows("trade") {
		name, value, _ := strings.Cut(row[0], " ")
		for _, phrase := range phrases(row[1]) {
			s := v.define(phrase)
			s.role, s.value = roles[name], value
		}
	}
	return v
}

func (v *Vocabulary) loadThemes() {
	for row := range rows("themes") {
		names := phrases(strings.TrimPrefix(row[0], "~"))
		t := v.theme(names[0])
		t.soft = row[0][0] == '~'
		for _, name := range names {
			v.tie(name, link{t, 1, true})
		}
		for _, parent := range phrases(row[1]) {
			t.parents = append(t.parents, v.theme(parent))
		}
		for _, neighbour := range phrases(row[2]) {
			t.neighbours = append(t.neighbours, v.theme(neighbour))
		}
		for _, member := range phrases(row[3]) {
			if hint, weak := strings.CutPrefix(member, "~"); weak {
				v.tie(hint, link{t, hintWeight, false})
			} else {
				v.tie(member, link{t, 1, false})
			}
		}
	}
}

// hintWeight is for a word that often means something else, such as "match".
const hintWeight = 0.4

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
			}
		}
		s.themes = append(s.themes, link{t, 1, false})
	}
	if head.role != roleMedium {
		head.role, head.themes = roleContent, append(head.themes, link{t, 1, true})
	}
}

func (v *Vocabulary) theme(name string) *theme {
	if v.themes[name] == nil {
		v.themes[name] = &theme{key: "#" + name, name: name}
	}
	return v.themes[name]
}

func (v *Vocabulary) tie(phrase string, l link) {
	s := v.define(phrase)
	if !slices.ContainsFunc(s.themes, func(old link) bool { return old.theme == l.theme }) {
		s.themes = append(s.themes, l)
	}
}

// define returns the sense of a phrase, adding it when it is new.
func (v *Vocabulary) define(phrase string) *sense {
	s, key := new(sense), ""
	ts := tokenize(phrase, v.learnStem)
	for i, t := range ts {
		key = strings.TrimPrefix(key+" "+t.stem, " ")
		if s = v.senses[key]; s == nil {
			// Without its spaces, "pre roll" is the same term as "preroll".
			s = &sense{term: strings.ReplaceAll(key, " ", "")}
			v.senses[key] = s
		}
		s.longer = s.longer || i < len(ts)-1
	}
	s.upper = len(ts) == 1 && ts[0].upper && (s.upper || !s.known)
	s.known = true
	return s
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
	negated  bool
}

var (
	fillerSense  = &sense{role: roleFiller}
	unknownSense = &sense{}
)

// phrases reads the tokens as the longest phrases that the vocabulary knows.
func (v *Vocabulary) phrases(ts tokens) []phrase {
	found := make([]phrase, 0, len(ts))
	var room [96]byte
	for i := 0; i < len(ts); {
		p := phrase{sense: fillerSense, from: i, to: i + 1}
		if ts.is(i, word) && len(ts[i].text) > 1 && !grammar.stop[ts[i].text] {
			p.sense = unknownSense
		}
		key := room[:0]
		for j := i; j < len(ts) && !ts[j].taken; j++ {
			key = append(key, ts[j].stem...)
			s := v.senses[string(key)]
			if s != nil && s.known && (j > i || v.standsAlone(s, ts, i)) {
				p.sense, p.to = s, j+1
			}
			if s == nil || !s.longer {
				break
			}
			key = append(key, ' ')
		}
		found, i = append(found, p), p.to
	}
	return found
}

// standsAlone keeps "us" from being a country, and "vetted" from being about vets.
func (v *Vocabulary) standsAlone(s *sense, ts tokens, i int) bool {
	if text := ts[i].text; strings.HasSuffix(text, "ed") && v.stems[text] == "" && (s.role == roleContent || s.role == roleMedium) {
		return false
	}
	if s.upper {
		return ts[i].upper || s.role == rolePlace && (ts.text(i-1) == "the" || ts.text(i-1) == "in")
	}
	return s.role != roleContent || !grammar.stop[ts[i].text]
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
