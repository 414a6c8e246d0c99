package lexicon

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Phrase is a run of tokens with one meaning.
type Phrase struct {
	*Sense
	From, To int // token indexes
	// Inflected says that it has only the stem of a known phrase, as "general" has that of "generator".
	Inflected bool
	// Negated is ruled out, and Muted neither wanted nor ruled out.
	Negated, Muted bool
	// Passed is a muted phrase for people whom the campaign is not for.
	Passed bool
}

// Phrases reads the tokens as the longest phrases that the vocabulary knows.
func (v *Vocabulary) Phrases(ts token.Tokens) []Phrase {
	found := make([]Phrase, 0, len(ts))
	for i := 0; i < len(ts); {
		p := Phrase{Sense: fillerSense, From: i, To: i + 1}
		if ts.Is(i, token.Word) && len(ts[i].Text) > 1 && !grammar.Stop[ts[i].Text] {
			p.Sense = unknownSense
		}
		if ts[i].Kind != token.Mark || ts[i].Taken {
			v.match(&p, ts, false)
			v.match(&p, ts, true)
		}
		found = append(found, p)
		i = p.To
	}
	return found
}

// match gives p the longest phrase that starts where it does, if that is longer than the one it has.
func (v *Vocabulary) match(p *Phrase, ts token.Tokens, byStem bool) {
	var room [96]byte
	key, senses := room[:0], v.forms
	for j := p.From; j < len(ts) && !ts[j].Taken; j++ {
		if byStem {
			key = append(key, ts[j].Stem...)
			senses = v.senses
		} else {
			key = append(key, ts[j].Form...)
		}
		if longer := j+1 > p.To || !p.Known; longer {
			s := senses[string(key)]
			fits := s != nil && (!byStem || s.Role != RolePlace && s.Role != RoleMedium)
			if fits && (j > p.From || v.standsAlone(s, ts, j)) {
				p.Sense = s
				p.To = j + 1
				p.Inflected = byStem
			}
		}
		if !v.starts[string(key)] {
			return
		}
		key = append(key, ' ')
	}
}

// standsAlone keeps "us" from being a country, and "vetted" from being about vets.
func (v *Vocabulary) standsAlone(s *Sense, ts token.Tokens, i int) bool {
	switch t := ts[i]; {
	case s.Role == RoleContent && strings.HasSuffix(t.Text, "ed") && v.stems[t.Text] == "":
		return false
	case s.upper:
		return t.Upper || s.Role == RolePlace && (ts.Says(i-1, "the", "in") || ts.Text(i+1) == "only")
	case s.Role == RolePlace && !s.Demonym && v.stems[t.Text] == "" && !t.Possessive:
		return false // "Lago" is not the singular of Lagos
	case s.proper:
		return t.Capital
	case t.Foreign:
		// The German "Gift" and the French "pain" are not the English ones, while longer words mostly are.
		return s.Role == RoleMedium || s.Role == RolePlace || s.Role == RoleModel || len(t.Text) >= 6 || t.Upper
	}
	return s.Role != RoleContent || !grammar.Stop[ts[i].Text]
}

// Key returns what an index files the phrase under.
func (p Phrase) Key(ts token.Tokens) string {
	if p.Known {
		return p.Term
	}
	if t := ts[p.From]; strings.HasSuffix(t.Text, "ed") {
		return t.Text
	}
	return ts[p.From].Stem
}

// IsBlank reports whether a phrase is a mark, a figure or a small word that the vocabulary has nothing on.
func (p Phrase) IsBlank() bool { return p.Sense == fillerSense }

// Names reports whether a phrase names something that can be wanted or ruled out.
func (p Phrase) Names() bool {
	return p.Role == RoleContent || p.Role == RoleQuality || p.Role >= RoleCustom
}

// Firmness is how surely a phrase names what is to be kept away from.
func (p Phrase) Firmness() int {
	switch {
	case p.Role == RoleMedium && !p.Format, p.Sensitive():
		return 3
	case slices.ContainsFunc(p.Themes, func(l Link) bool { return l.Weight == 1 }) && !p.Inflected, len(p.Kinds) > 0 && p.Kinds[0].Weight == 1:
		return 2
	}
	if len(p.Themes) > 0 || p.Role == RoleQuality {
		return 1
	}
	return 0
}

// Denies reports whether a phrase rules out what follows it.
func (p Phrase) Denies() bool { return p.Role == RoleNot || p.Role == RoleExclude }
