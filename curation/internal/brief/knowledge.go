package brief

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/knowledge"
)

// theme is a subject of the planner's knowledge, or of the publisher's own vocabulary.
type theme struct {
	key, name, gloss, spoken string
	soft                     bool // describes nearly any inventory, so it never decides what fits
	// number is its place among the subjects, from 1. The publisher's own have none.
	number  int
	blocked bool // on many block lists

	parents, children, neighbours []*theme
}

// link ties a phrase to a theme. A phrase that names the theme stands for all of it.
type link struct {
	theme  *theme
	weight float32
	names  bool
}

// kind is a kind of advertiser or of audience, with the themes that suit it from the best down.
type kind struct {
	name     string
	phrases  []string
	audience bool
	number   int
	suits    [3][]*theme
}

type kindLink struct {
	kind   *kind
	weight float32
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
		k := &kind{name: entry.Name, phrases: entry.Phrases, audience: entry.Audience, number: len(v.kinds)}
		for grade, names := range entry.Suits {
			k.suits[grade] = v.themesNamed(names)
		}
		v.eachSense(entry.Phrases, entry.Foreign, func(s *sense, weight float32) {
			if !slices.ContainsFunc(s.kinds, func(old kindLink) bool { return old.kind == k }) {
				s.kinds = append(s.kinds, kindLink{k, weight})
			}
		})
		v.kinds = append(v.kinds, k)
	}
	for _, entry := range knowledge.Subjects() {
		t := v.theme(entry.Names[0])
		t.gloss, t.spoken, t.soft, t.number = entry.Gloss, entry.Spoken, entry.Soft, len(v.subjects)+1
		t.blocked = grammar.Sensitive[strings.ReplaceAll(t.name, " ", "_")]
		t.parents, t.neighbours = v.themesNamed(entry.Parents), v.themesNamed(entry.Neighbours)
		for _, parent := range t.parents {
			parent.children = append(parent.children, t)
		}
		for _, name := range entry.Names {
			s := v.define(name)
			s.tie(link{t, 1, true})
			s.vague = grammar.Vague[name]
		}
		v.eachSense(entry.Words, entry.Foreign, func(s *sense, weight float32) { s.tie(link{t, weight, false}) })
		v.subjects = append(v.subjects, t)
	}
}

func (v *Vocabulary) eachSense(english, foreign []string, use func(s *sense, weight float32)) {
	for _, phrase := range english {
		phrase, weight := hinted(phrase)
		use(v.define(phrase), weight)
	}
	for _, phrase := range foreign {
		phrase, weight := hinted(phrase)
		key := foreignKey(phrase)
		if v.forms[key] == nil {
			v.forms[key] = &sense{term: key, known: true}
		}
		use(v.forms[key], weight)
	}
}

func (s *sense) tie(l link) {
	if !slices.ContainsFunc(s.themes, func(old link) bool { return old.theme == l.theme }) {
		s.themes = append(s.themes, l)
	}
}

func (v *Vocabulary) theme(name string) *theme {
	if v.themes[name] == nil {
		v.themes[name] = &theme{key: "#" + name, name: name, spoken: "about " + name}
	}
	return v.themes[name]
}

func (v *Vocabulary) themesNamed(names []string) (themes []*theme) {
	for _, name := range names {
		themes = append(themes, v.theme(name))
	}
	return themes
}

// isPartOf reports whether a theme is another, or lies within it.
func (t *theme) isPartOf(other *theme) bool {
	return t == other || slices.ContainsFunc(t.parents, func(parent *theme) bool {
		return parent == other || slices.Contains(parent.parents, other)
	})
}

// sensitive reports whether buyers commonly keep away from a theme.
func (t *theme) sensitive() bool {
	return t.blocked || slices.ContainsFunc(t.parents, func(parent *theme) bool { return parent.blocked })
}

func (s *sense) sensitive() bool {
	return slices.ContainsFunc(s.themes, func(l link) bool { return l.weight == 1 && l.theme.sensitive() })
}

// aboutPeople tells "children", who are often the audience's own, from the sensitive subjects that are only ever content.
func (s *sense) aboutPeople() bool {
	return !slices.ContainsFunc(s.themes, func(l link) bool { return l.weight == 1 && l.theme.sensitive() && l.theme.name != "children" })
}
