package brief

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/facts"
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// gatherer collects what the parts of a brief want and rule out.
type gatherer struct {
	*Brief
	interests
	denied, passed []denial
	// brief is set for the few words of an ask or a search, which need no passages.
	brief bool
}

func (g *gatherer) read(p *outline.Part) {
	ts, ps, weight := p.Tokens, p.Phrases, weightOf(p)
	directs := !p.Section.Only(outline.Incidental | outline.InExclusions)
	understood := len(p.Sums) > 0
	for i, ph := range ps {
		understood = understood || ph.Known && ph.Names() || ts[ph.From].Taken
		switch {
		case ph.From < p.Label:
		case ph.Muted:
			if ph.Passed && ph.Firmness() > 1 {
				g.passed = append(g.passed, denial{Phrase: ph})
			}
		case ph.Negated:
			g.deny(p, i)
		case ph.Role == lexicon.RoleContent && weight > 0:
			if ts[ph.From].Text != "running" || ph.To > ph.From+1 || !runsOn(ts, ph.To) {
				g.addContent(p, ph, phraseWeight(p, ph, weight))
			}
		case directs && !ts[ph.From].Aside:
			g.direct(p, i)
		}
	}
	g.denyNames(p)
	g.Trade = g.Trade || p.Label > 0
	g.Strict = g.Strict || directs && insists(p)
	if directs && p.Signals.Has(signal.Required) && (!understood || demandsTerms(p)) {
		g.noteUnread(p.Text())
	}
	if !g.brief && weight > 0 && len(g.Passages) < maxTerms {
		g.addPassage(p, weight)
	}
}

// insists tells "only titles for pilots will do" from "households are no use to me".
func insists(p *outline.Part) bool {
	if p.Signals.Has(signal.Titles) && p.Signals.Has(signal.Narrowly) && !p.Signals.Has(signal.Shunning) {
		// "Newsletters and magazines only" is about channels, and "papers in other states are no use" about places.
		return len(p.Media()) < 2 && !slices.ContainsFunc(p.Tokens, func(t token.Token) bool { return grammar.Areas[t.Form] })
	}
	muted := slices.ContainsFunc(p.Phrases, func(ph lexicon.Phrase) bool { return ph.Muted })
	spoken := p.Signals.Has(signal.Placement|signal.Buying|signal.Audience) || !muted
	return p.Signals.Has(signal.Strictly) && spoken
}

// demandsTerms reports whether a requirement is about something other than where and when the ads run.
func demandsTerms(p *outline.Part) bool {
	return !p.RulesOut() && len(p.Sums) == 0 && !p.Signals.Has(signal.Strictly|signal.Others) && !p.Section.Has(outline.InAudience) &&
		!slices.ContainsFunc(p.Phrases, func(ph lexicon.Phrase) bool {
			return ph.Role == lexicon.RoleMedium || ph.Role == lexicon.RolePlace || p.Tokens[ph.From].Taken
		})
}

// direct takes in a phrase that says how to buy.
func (g *gatherer) direct(p *outline.Part, i int) {
	ts, ps, ph := p.Tokens, p.Phrases, p.Phrases[i]
	label := p.Quote(ph.From, ph.To)
	switch ph.Role {
	case lexicon.RoleFiller:
		g.readAges(ts, ph.From)
	case lexicon.RoleTrade:
		g.Trade = true
	case lexicon.RoleUnsold:
		denied := ts.SignalsIn(ph.From-3, ph.From).Has(signal.Negative | signal.Shunning)
		if !p.DescribesSelf(ph.From) && p.AsksFor(i) && !denied && len(g.Unsold) < MaxTopics {
			g.Unsold = appendNew(g.Unsold, label)
		}
	case lexicon.RoleCustom:
		g.Custom = g.Custom || asksForCustom(p, i)
	case lexicon.RoleThrift:
		g.Thrifty = g.Thrifty || isOfTheBuy(p, i)
	case lexicon.RoleModel:
		// "A CPA under $40" is a goal, and no way to be billed.
		if !slices.ContainsFunc(p.Sums, func(s money.Sum) bool {
			return s.Rate != "" || s.Low.From-ph.To < 5 && s.Likelihood < money.LeastLikelihood
		}) {
			g.Models = appendNew(g.Models, ph.Value)
		}
	case lexicon.RoleDelivery:
		if !p.DescribesSelf(ph.From) && !p.Section.Has(outline.InOffer) && !p.Modifies(i) || g.brief {
			g.Delivery, g.OnlyDelivery = ph.Value, isOnly(p, i)
		}
	case lexicon.RoleObjective:
		if g.Objective == "" || ph.Value == Conversion && g.Objective == Consideration {
			g.Objective = ph.Value
		}
		g.add(Term{Key: ph.Term, Weight: partWeight, Label: label, Kind: Quality})
	case lexicon.RolePlace:
		market := facts.IsMarket(p, i)
		if g.brief && market {
			g.Places = appendNew(g.Places, ph.Place)
		}
		if ph.Place.Local() || !market {
			g.add(Term{Key: ph.Term, Weight: qualityWeight, Label: label, Kind: Quality})
		}
	case lexicon.RoleMedium:
		if !p.AsksFor(i) {
			return
		}
		g.addMedium(ph, label, i > 0 && ps[i-1].Role == lexicon.RoleMedium && !ps[i-1].Negated && !ps[i-1].Muted)
		if word := ts[ph.From]; grammar.Roaming[word.Text] && (i == 0 || ps[i-1].Role != lexicon.RoleMedium) {
			g.Formats = appendNew(g.Formats, word.Stem)
		}
		g.OnlyMedia = g.OnlyMedia || isOnly(p, i)
		g.OpenMedia = g.OpenMedia || p.Signals.Has(signal.Loosely)
	case lexicon.RoleQuality:
		// "Premium video" asks for something, and "premium headphones" does not.
		named := i+1 < len(ps) && (ps[i+1].Role == lexicon.RoleMedium || ts.SignalsIn(ph.To, ph.To+1).Has(signal.Placement))
		g.add(Term{Key: ph.Term, Weight: qualityWeight, Label: label, Kind: Quality, Named: named})
	}
}

// isOnly reports whether "only" stands beside a phrase.
func isOnly(p *outline.Part, i int) bool {
	before := p.HasRole(i-1, lexicon.RoleOnly) && !p.HasRole(i-2, lexicon.RolePlace)
	after := p.HasRole(i+1, lexicon.RoleOnly) || p.HasRole(i+1, lexicon.RoleTrade) && p.HasRole(i+2, lexicon.RoleOnly)
	return before || after
}

// isOfTheBuy reports whether a word such as "cheap" describes the advertising, and not what is advertised.
func isOfTheBuy(p *outline.Part, i int) bool {
	return !p.DescribesSelf(p.Phrases[i].From) && !p.Section.Has(outline.InOffer) && !p.HasRole(i+1, lexicon.RoleContent)
}

// asksForCustom tells "a custom sports package" from "custom furniture".
func asksForCustom(p *outline.Part, i int) bool {
	ph := p.Phrases[i]
	if slices.ContainsFunc(p.Tokens[ph.To:min(ph.To+4, len(p.Tokens))], func(t token.Token) bool { return grammar.Package[t.Text] }) {
		return !p.DescribesSelf(ph.From)
	}
	return isOfTheBuy(p, i) && !p.Translated
}

// runsOn reports whether what follows "running" makes it the campaign that runs.
func runsOn(ts token.Tokens, i int) bool {
	return i < len(ts) && (ts[i].Taken || grammar.RunsOn[ts[i].Text]) || grammar.RunsOn[ts.Text(i-2)+"*"]
}

func (g *gatherer) addContent(p *outline.Part, ph lexicon.Phrase, weight float32) {
	ts, label := p.Tokens, p.Quote(ph.From, ph.To)
	switch {
	case len(ph.Themes)+len(ph.Kinds) > 0:
		if _, next := lexicon.GenerationAt(ts, ph.From); next > ph.From {
			g.readAges(ts, ph.From)
			label, weight = "aged "+p.Quote(ph.From, next), weight*ageShare
		}
		g.note(ph, label, weight)
		for i := ph.From; i < ph.To && ph.To > ph.From+1; i++ {
			if ts.Is(i, token.Word) && !grammar.Stop[ts[i].Text] {
				g.add(Term{Key: ts[i].Stem, Weight: partWeight * weight, Label: label, Kind: Quality})
			}
		}
	case token.StartsWithDigit(label):
		g.add(Term{Key: ph.Key(ts), Weight: formatWeight, Label: label, Kind: Quality, Named: true})
	case !grammar.Greeting[ts[ph.From].Text] && ts[ph.From].Signals == 0:
		if len(g.Unknown) < maxTerms && weight > backgroundWeight {
			g.Unknown = append(g.Unknown, label)
		}
		g.add(Term{Key: ph.Key(ts), Weight: unknownWeight * weight, Label: label, Kind: Unknown})
	}
}

func (b *Brief) readAges(ts token.Tokens, i int) {
	if ages := lexicon.AgesAt(ts, i); ages != "" {
		b.add(Term{Key: ages, Weight: partWeight, Label: "ages " + ages, Kind: Quality})
	}
}

// settle weighs what was gathered, and lets exclusions win.
func (g *gatherer) settle() {
	g.heard = heard{g.interests, slices.Clone(g.Terms)}
	g.interests.settle(g.Brief)
	g.settleDenials()
	g.settleMedia()
	g.OnlyMedia = g.OnlyMedia || g.Strict && len(g.Media) > 0 && !g.OpenMedia
	g.OpenMedia = g.OpenMedia && !g.OnlyMedia
}
