package outline

import (
	"github.com/avails/avails/curation/internal/brief/lexicon"
)

// nameCodes reads the ISO codes of "Markets: PT, ES".
func nameCodes(v *lexicon.Vocabulary, p *Part) {
	if p.Section&^InProse != InPlaces || len(p.Phrases) > 2*MaxPlaces {
		return
	}
	for i, ph := range p.Phrases {
		t := p.Tokens[ph.From]
		code := t.Upper && ph.To == ph.From+1 && ph.From >= p.Label
		if code && ph.Role != lexicon.RolePlace && v.Country(t.Text) != nil {
			p.Phrases[i].Sense = v.Country(t.Text)
		}
	}
}

// nameStates reads the state of "Allegheny County, PA", where the town is not known.
func nameStates(v *lexicon.Vocabulary, p *Part) {
	for i := 2; i < len(p.Phrases); i++ {
		code, town := p.Tokens[p.Phrases[i].From], p.Phrases[i-2]
		name := p.Tokens[town.To-1]
		named := name.Capital && !name.Upper && town.From > p.Label && town.Role != lexicon.RolePlace && town.Role != lexicon.RoleMedium
		afterTown := named && p.Tokens.Text(town.To) == ","
		unexplained := code.Upper && !p.Phrases[i].Known && code.Text != "ok"
		if afterTown && unexplained && v.State(code.Text) != nil {
			p.Phrases[i].Sense = v.State(code.Text)
		}
	}
}

// MaxPlaces bounds the work of weighing each way of selling against them.
const MaxPlaces = 64
