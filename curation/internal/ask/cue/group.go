package cue

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/token"
)

// mostKinds bounds the descriptions in one group, each of which is a search.
const mostKinds = 12

// GroupOf reads the products that some cues describe: one group, or the words of some subjects.
func (r *Ask) GroupOf(cues []Cue) change.Group {
	first, last := cues[0], cues[len(cues)-1]
	text := strings.TrimSuffix(r.Quote(first.From, last.To), "'s")
	if first.Is("group") && len(cues) == 1 {
		g := r.Describe(text, first.kinds, first.products)
		at := slices.IndexFunc(r.Cues, func(c Cue) bool { return c.From == first.From })
		for i := range g.Kinds {
			g.Kinds[i].Definite = At(r.Cues, at-1).Is("the", "stop")
		}
		return g
	}
	kinds := []string{""}
	var productIDs []string
	for _, c := range cues {
		switch {
		case c.Is("or", "and", "slash", "comma"):
			kinds = append(kinds, "")
		case len(c.kinds) > 0:
			kinds[len(kinds)-1] += " " + c.kinds[0]
			kinds = append(kinds, c.kinds[1:]...)
		case c.Is(UnknownTags...):
			kinds[len(kinds)-1] += " " + r.Quote(c.From, c.To)
		}
		productIDs = append(productIDs, c.products...)
	}
	return r.Describe(text, kinds, productIDs)
}

// Describe returns the products with these ids, and those that any of the descriptions fits.
func (r *Ask) Describe(text string, descriptions, productIDs []string) change.Group {
	g := change.Group{Text: text, ProductIDs: productIDs}
	for _, description := range descriptions[:min(len(descriptions), mostKinds)] {
		k := kindOf(r.vocabulary, description)
		if len(k.Terms)+len(k.Features)+len(k.Media)+len(k.Models)+len(k.Places)+len(k.Not.Labels) > 0 || k.Delivery != "" {
			g.Kinds = append(g.Kinds, k)
		}
	}
	return g
}

func kindOf(v *lexicon.Vocabulary, description string) change.Kind {
	r := &Ask{vocabulary: v, Source: description, Tokens: token.Tokenize(description, v.Stem)}
	ps := v.Phrases(r.Tokens)
	lexicon.Negate(r.Tokens, ps) // only "non-" is left to do this, the other negations being cues
	k := change.Kind{Brief: brief.ReadPhrases(description, r.Tokens, ps)}
	for _, p := range ps {
		term := brief.Term{Key: p.Key(r.Tokens), Label: r.Quote(p.From, p.To)}
		measure := p.Role == lexicon.RoleContent && token.StartsWithDigit(term.Key) && !p.Known // "16:9"
		if seconds, _ := r.secondsAt(p.From); seconds != "" {
			k.Features = append(k.Features, brief.Term{Key: seconds, Label: seconds})
		} else if !p.Negated && (p.Format || p.Role == lexicon.RoleQuality || measure) {
			k.Features = append(k.Features, term)
		}
	}
	return k
}

// Referent returns the products that a pronoun at a token refers to: those last named, other than some.
// "Both" takes the last two.
func (r *Ask) Referent(at int, both bool, other change.Group) (g change.Group) {
	for i := len(r.Cues) - 1; i >= 0; i-- {
		c := r.Cues[i]
		if c.From >= at || !c.Is("group") || contrasted(r.Cues, i) {
			continue
		}
		named := r.GroupOf(r.Cues[i : i+1])
		if named.Overlaps(other) || named.Overlaps(g) {
			continue
		}
		g = g.With(named)
		if !both || len(g.Members()) > 1 {
			break
		}
	}
	return g
}

// LastSubject returns the subject last named before a token, for the "that" of "Legal dislikes betting. None of that."
func (r *Ask) LastSubject(at int) change.Group {
	for i := len(r.Cues) - 1; i >= 0; i-- {
		if c := r.Cues[i]; c.From < at && c.Is("topic") {
			return r.GroupOf(r.Cues[i : i+1])
		}
	}
	return change.Group{}
}

// contrasted reports whether the group at i is named only to set another off: "email, not on websites".
func contrasted(cues []Cue, i int) bool {
	lead := PreviousCue(cues, i)
	if At(cues, lead).Is("on") {
		lead = PreviousCue(cues, lead)
	}
	return At(cues, lead).Is("than", "instead") || At(cues, lead).Is("not") && At(cues, lead-1).Is(BoundaryTags...)
}

// Lacks reports whether there is a plan, and it has nothing in a group's channels and none of its products.
func (r *Ask) Lacks(g change.Group) bool {
	shown := slices.ContainsFunc(r.Products, func(p change.ProductName) bool { return p.Shown && slices.Contains(g.ProductIDs, p.ID) })
	return r.Channels != 0 && !shown && !g.Channels().Has(r.Channels) && (g.Channels() != 0 || len(g.ProductIDs) > 0)
}
