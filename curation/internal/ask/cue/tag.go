package cue

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/token"
)

// tag gives each phrase its tag.
func (r *Ask) tag() (cues []Cue) {
	names := r.productNames()
	opening := true
	for i := 0; i < len(r.Tokens); {
		best := r.cueFrom(i, len(r.Tokens), opening, names)
		// A phrase gives way to one that begins inside it and goes further: "our last day" is not "our last" and "day".
		yields := !best.Is("group", "beyond") && best.Figure == Figure{}
		for inner := best.To - 1; inner > i && yields; inner-- {
			if other := r.cueFrom(inner, len(r.Tokens), false, names); other.To > best.To && !other.Is(SilentTags...) {
				// An idiom does not give way for the sake of a preposition: "up and running on".
				idiom := inner-i > 1 && other.To == best.To+1 && r.wordingAt(best.To, other.To, false).Is("on", "to", "from", "inward")
				if head := r.cueFrom(i, inner, opening, names); !head.Is("word") && !idiom {
					best = head
				}
				break
			}
		}
		best = r.refine(best, cues)
		cues = append(cues, best)
		opening = best.Is(BoundaryTags...) || opening && best.Is("please")
		i = best.To
	}
	return cues
}

// cueFrom returns the longest reading at a token that ends by limit. Of two as long, the earlier here wins.
func (r *Ask) cueFrom(i, limit int, opening bool, names []tokenizedName) Cue {
	var best Cue
	unknown := Cue{Tag: "word", From: i, To: i + 1}
	wording := r.wordingAt(i, limit, opening)
	if written := r.Quote(i, i+1); (written == "US" || written == "May" && !opening) && wording.To == i+1 {
		wording = Cue{} // the country or the month, and not the pronoun or the verb
	}
	for _, c := range [...]Cue{r.nameAt(i, names), wording, r.figureAt(i), r.termAt(i), unknown} {
		if c.To > best.To && c.To <= limit {
			best = c
		}
	}
	if best.Is("word") {
		return r.withoutApostrophe(best)
	}
	return best
}

// withoutApostrophe reads an unknown word such as "ceiling's" as the lexicon reads "ceiling".
func (r *Ask) withoutApostrophe(c Cue) Cue {
	if !r.Tokens[c.To-1].Possessive {
		return c
	}
	bare := &Ask{Tokens: token.Tokens{{Text: strings.TrimSuffix(r.Tokens[c.From].Text, "s")}}}
	if known := bare.wordingAt(0, 1, false); known.To > 0 {
		c.Tag, c.Value = known.Tag, known.Value
	}
	return c
}

// termAt reads what the vocabulary of briefs knows at a token: a channel, a subject, a place or a way of selling.
func (r *Ask) termAt(i int) Cue {
	const longestTerm = 5
	if r.Tokens[i].Kind == token.Mark {
		return Cue{Tag: r.markTag(i), From: i, To: i + 1}
	}
	p := r.vocabulary.Phrases(r.Tokens[i:min(i+longestTerm, len(r.Tokens))])[0]
	c := Cue{Tag: "word", From: i, To: i + p.To}
	switch {
	case p.Role == lexicon.RoleMedium, p.Role == lexicon.RoleDelivery, p.Role == lexicon.RoleModel, token.StartsWithDigit(r.Tokens[i].Text):
		c.Tag, c.kinds = "group", []string{r.Quote(c.From, c.To)}
	case p.Role == lexicon.RolePlace:
		c.Tag, c.Value = "topic", "place"
	case p.Role == lexicon.RoleQuality, p.Role == lexicon.RoleContent && len(p.Themes) > 0:
		c.Tag = "topic"
	case p.To == 1 && strings.HasSuffix(r.Tokens[i].Text, "ly"):
		c.Tag = "filler" // an adverb
	default:
		c.To = i + 1
	}
	return c
}

var markTags = map[string]string{
	".": "stop", ",": "comma", ":": "comma", "(": "comma", ")": "comma", "-": "comma", "/": "slash", "+": "and",
}

func (r *Ask) markTag(i int) string {
	text := r.Tokens[i].Text
	ts := r.Tokens
	figure := ts.Is(i+1, token.Number) || ts.Is(i+2, token.Number) && ts[i+1].Kind == token.Mark
	signs := figure && ts.Glued(i+1) && !ts.Glued(i)
	switch {
	case text == "+" && signs:
		return "more"
	case text == "-" && signs:
		return "less"
	case markTags[text] == "":
		return "filler"
	}
	return markTags[text]
}

// refine corrects a cue by the one before it.
func (r *Ask) refine(c Cue, before []Cue) Cue {
	var last Cue
	if len(before) > 0 {
		last = before[len(before)-1]
	}
	switch text := r.Tokens[c.From].Text; {
	case c.Is(UnknownTags...):
		c.Noun = last.Is("the")
	case text == "which" && c.Is("question") && last.Is("comma"):
		c.Tag = "ref" // "the newsletter, which can go"
	case c.Is("these") && slices.ContainsFunc(before, isGroup):
		c.Tag = "ref" // "I like the screens, so turn those up"
	case c.Value == "or budget" && last.Size.Percent > 0:
		c.Tag = "budget" // "half the money"
	case c.Is("even") && last.Is(AmountTags...) && text == "even":
		c.Tag = "filler" // "thirty percent even"
	case c.Is("ontop") && text == "on" && !slices.ContainsFunc(before, isAmount):
		c.Tag = "too" // "some radio on top"
	case c.Is("more", "less", "drop", "add", "change") && last.Is("or") && slices.ContainsFunc(thisClause(before), isNegation):
		before[len(before)-1].Tag = "not" // "don't raise TV or cut email"
	case c.Is("who") && At(before, PreviousCue(before, len(before))).Is("from"):
		before[PreviousCue(before, len(before))].Tag = "filler" // "that comes from upstairs"
	case c.Is("channel"):
		c.Tag, c.kinds = "group", []string{r.channelMeant(c.Value)}
	case text == ":" && last.Is("group", "start", "end", "budget"):
		c.Tag = "filler" // a label
	case text == "-" && last.Is("date") && r.figureAt(c.To).Is("date", "number"):
		c.Tag = "to"
	case c.Is("length") && last.Is("sum"):
		c.Tag = "beyond" // "$20k a month" is no total
	}
	if c.Is("size", "more", "less") && c.Value != "" {
		c.Size = change.Size{Percent: int64(token.Atoi(c.Value)) * 100, Relative: true}
	}
	return c
}

// channelMeant returns the first of some channels that the plan has, or else the first: "the big screen" may be cinema or CTV.
func (r *Ask) channelMeant(choices string) string {
	names := strings.Split(choices, "/")
	at := slices.IndexFunc(names, func(name string) bool { return kindOf(r.vocabulary, name).Channels().Has(r.Channels) })
	return names[max(at, 0)]
}

// withoutOldFigures silences the figures that an ask replaces or refers to, and what leads them:
// "70k, not 80", "from 20% to 40%", "$20k of the $60k". A share "of the budget" is just a share.
func withoutOldFigures(cues []Cue) []Cue {
	for i, c := range cues {
		lead := PreviousCue(cues, i)
		if lead < 0 {
			continue
		}
		owner := PreviousCue(cues, lead)
		partOf := cues[lead].Is("of") && (At(cues, owner).Is(AmountTags...) || At(cues, lead-1).Is("stop"))
		replaced := cues[lead].Is("not", "instead", "than") && c.Is("size", "sum", "number", "date", "length")
		if cues[lead].Is("to") && isAmount(c) && isAmount(At(cues, owner)) && At(cues, i+1).Is(BoundaryTags...) {
			cues[owner].Tag = "filler" // "70 to 85"
		}
		if partOf && c.Is("sum") && At(cues, owner).Is("number") {
			// "Fifteen of the sixty thousand" is a sum too.
			cues[owner].Tag, cues[owner].Size.Amount = "sum", cues[owner].Size.Amount.Shift(3)
		}
		whole := c.Is("sum", "budget", "flight", "all") || c.Value == "or budget"
		if replaced || cues[lead].Is("from") && c.Is(AmountTags...) || partOf && whole {
			cues[lead].Tag, cues[i].Tag = "filler", "filler"
		}
	}
	for i := range cues {
		if cues[i].Is("of") {
			cues[i].Tag = "filler"
		}
	}
	return cues
}
