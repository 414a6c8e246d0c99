package lexicon

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/knowledge"
)

// Theme is a subject of the planner's knowledge, or of the publisher's own vocabulary.
type Theme struct {
	Key, Name, gloss, spoken string
	Soft                     bool // describes nearly any inventory, so it never decides what fits
	// Number is its place among the subjects, from 1. The publisher's own have none.
	Number  int
	blocked bool // on many block lists

	Parents, children, Neighbours []*Theme
}

// Link ties a phrase to a theme. A phrase that names the theme stands for all of it.
type Link struct {
	Theme  *Theme
	Weight float32
	Names  bool
}

// Kind is a kind of advertiser or of audience, with the themes that suit it from the best down.
type Kind struct {
	Name     string
	phrases  []string
	Audience bool
	Number   int
	Suits    [3][]*Theme
}

// KindLink ties a phrase to a kind. Its weight is 1, or less for a mere hint.
type KindLink struct {
	Kind   *Kind
	Weight float32
}

// hintWeight is for a word that often means something else, such as "match".
const hintWeight = 0.4

func hinted(phrase string) (plain string, weight float32) {
	if plain, weak := strings.CutPrefix(phrase, "~"); weak {
		return plain, hintWeight
	}
	return phrase, 1
}

func (v *Vocabulary) loadKnowledge() {
	for _, entry := range knowledge.Kinds() {
		k := &Kind{Name: entry.Name, phrases: entry.Phrases, Audience: entry.Audience, Number: len(v.Kinds)}
		for grade, names := range entry.Suits {
			k.Suits[grade] = v.themesNamed(names)
		}
		v.eachSense(entry.Phrases, entry.Foreign, func(s *Sense, weight float32) {
			if !slices.ContainsFunc(s.Kinds, func(old KindLink) bool { return old.Kind == k }) {
				s.Kinds = append(s.Kinds, KindLink{k, weight})
			}
		})
		v.Kinds = append(v.Kinds, k)
	}
	for _, entry := range knowledge.Subjects() {
		t := v.theme(entry.Names[0])
		t.gloss = entry.Gloss
		t.spoken = entry.Spoken
		t.Soft = entry.Soft
		t.Number = len(v.Subjects) + 1
		t.blocked = grammar.Sensitive[strings.ReplaceAll(t.Name, " ", "_")]
		t.Parents, t.Neighbours = v.themesNamed(entry.Parents), v.themesNamed(entry.Neighbours)
		for _, parent := range t.Parents {
			parent.children = append(parent.children, t)
		}
		for _, name := range entry.Names {
			s := v.define(name)
			s.tie(Link{t, 1, true})
			s.vague = grammar.Vague[name]
		}
		v.eachSense(entry.Words, entry.Foreign, func(s *Sense, weight float32) { s.tie(Link{t, weight, false}) })
		v.Subjects = append(v.Subjects, t)
	}
}

func (v *Vocabulary) eachSense(english, foreign []string, use func(s *Sense, weight float32)) {
	for _, phrase := range english {
		phrase, weight := hinted(phrase)
		use(v.define(phrase), weight)
	}
	for _, phrase := range foreign {
		phrase, weight := hinted(phrase)
		key := foreignKey(phrase)
		if v.forms[key] == nil {
			v.forms[key] = &Sense{Term: key, Known: true}
		}
		use(v.forms[key], weight)
	}
}

func (s *Sense) tie(l Link) {
	if !slices.ContainsFunc(s.Themes, func(old Link) bool { return old.Theme == l.Theme }) {
		s.Themes = append(s.Themes, l)
	}
}

func (v *Vocabulary) theme(name string) *Theme {
	if v.themes[name] == nil {
		v.themes[name] = &Theme{Key: "#" + name, Name: name, spoken: "about " + name}
	}
	return v.themes[name]
}

func (v *Vocabulary) themesNamed(names []string) (themes []*Theme) {
	for _, name := range names {
		themes = append(themes, v.theme(name))
	}
	return themes
}

// IsPartOf reports whether a theme is another, or lies within it.
func (t *Theme) IsPartOf(other *Theme) bool {
	for _, parent := range t.Parents {
		if parent == other || slices.Contains(parent.Parents, other) {
			return true
		}
	}
	return t == other
}

// Sensitive reports whether buyers commonly keep away from a theme.
func (t *Theme) Sensitive() bool {
	return t.blocked || slices.ContainsFunc(t.Parents, func(parent *Theme) bool { return parent.blocked })
}

// Sensitive reports whether a phrase firmly names a theme that buyers commonly keep away from.
func (s *Sense) Sensitive() bool {
	return slices.ContainsFunc(s.Themes, func(l Link) bool { return l.Weight == 1 && l.Theme.Sensitive() })
}

// AboutPeople tells "children", who are often the audience's own, from the sensitive subjects that are only ever content.
func (s *Sense) AboutPeople() bool {
	return !slices.ContainsFunc(s.Themes, func(l Link) bool { return l.Weight == 1 && l.Theme.Sensitive() && l.Theme.Name != "children" })
}

// IsSubject reports whether a key is a theme that says what a product is about.
func (v *Vocabulary) IsSubject(key string) bool {
	return key[0] == '#' && !v.themes[key[1:]].Soft
}

// Spoken finishes the words "it is" for a theme's key, as in "about cars" or "for nurses".
func (v *Vocabulary) Spoken(key string) string { return v.themes[key[1:]].spoken }

// IsSensitive reports whether a key is a theme that many buyers keep away from.
func (v *Vocabulary) IsSensitive(key string) bool {
	return key[0] == '#' && v.themes[key[1:]].Sensitive()
}

// The keys of two terms that mean more than their words.
const (
	// Broad is the theme of run-of-network inventory.
	Broad = "#run of network"
	// FrequencyCap is the phrase by which a product says that it caps frequency.
	FrequencyCap = "frequenccap"
)

// Entry is a subject or a kind of the planner's knowledge, as an embedding model reads it.
type Entry struct {
	Text string
	// Keys are a subject's own theme and then its parents. A kind has none.
	Keys []string
}

// Entries returns the planner's knowledge as texts: the subjects, and then the kinds.
func (v *Vocabulary) Entries() []Entry {
	const examples = 5
	entries := make([]Entry, 0, len(v.Subjects)+len(v.Kinds))
	for _, t := range v.Subjects {
		keys := []string{t.Key}
		for _, parent := range t.Parents {
			keys = append(keys, parent.Key)
		}
		entries = append(entries, Entry{t.gloss, keys})
	}
	for _, k := range v.Kinds {
		firm := slices.DeleteFunc(slices.Clone(k.phrases), func(phrase string) bool { return phrase[0] == '~' })
		entries = append(entries, Entry{Text: k.Name + ": " + strings.Join(firm[:min(len(firm), examples)], ", ")})
	}
	return entries
}
