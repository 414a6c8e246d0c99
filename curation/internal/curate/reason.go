package curate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/prose"
)

// reason says why a product was chosen, from the terms and facts that counted.
func (m *Market) reason(w *Want, c *Choice) string {
	subject := m.grounds(w, c)
	switch {
	case subject != "":
	case c.Match.General:
		subject = "it has broad reach, and is not tied to one subject"
	case c.standIn:
		subject = "it is not about " + prose.Quoted(w.Topics[0]) + ", but is the nearest fit in its channel"
	case len(w.Topics) > 0:
		subject = "it is a looser fit, whose audience may overlap with " + prose.Quoted(w.Topics[0])
	}
	parts := []string{subject, m.channelFit(w, c, subject == "")}
	if features := m.features(w, c.Position); len(features) > 0 {
		parts = append(parts, "it also offers "+prose.Quoted(features...))
	}
	parts = append(parts, m.saleFacts(w, c.Position, c.Product))
	return cmp.Or(prose.Sentences(parts...), "On sale for this request.")
}

// channelFit says how a product's channel meets the brief. With none asked for, it speaks only if nothing else does.
func (m *Market) channelFit(w *Want, c *Choice, alone bool) string {
	const lead = "its channel is "
	channels := c.Match.Channels
	near := slices.IndexFunc(w.Media, func(medium channel.Medium) bool { return medium.Near.Has(channels) })
	switch {
	case channels == 0:
	case channels.Has(w.Channels()):
		return lead + (channels & w.Channels()).String() + ", as asked"
	case w.asksFor(m, c.Position):
		return lead + channels.String() + ", with a format that the brief names"
	case near >= 0:
		return lead + channels.String() + ", which is near to " + w.Media[near].Label
	case len(w.Media) > 0:
		return lead + channels.String() + ", which the brief does not name"
	case alone:
		return lead + channels.String()
	}
	return ""
}

// ground is a term of the brief that a product has, and how much that counted.
type ground struct {
	*brief.Term
	held, worth float32
}

// grounds names the one or two subjects that tie a product to the brief most.
func (m *Market) grounds(w *Want, c *Choice) string {
	const least, most = 0.15, 2
	found := make([]ground, 0, 8)
	for i := range w.Terms {
		t := &w.Terms[i]
		if t.IsTheme() && !m.Vocabulary.IsSubject(t.Key) || !t.IsTheme() && (t.Kind != brief.Written || t.Topics == 0) {
			continue
		}
		held := m.Index.Weight(c.Position, t.Key)
		// A theme that the brief names is a better reason than one that follows from it.
		worth := held * min(t.Weight, 1)
		if t.Own {
			worth *= 1.25
		}
		if worth >= least {
			found = append(found, ground{t, held, worth})
		}
	}
	slices.SortStableFunc(found, func(a, b ground) int { return cmp.Compare(b.worth, a.worth) })
	var parts, told []string
	for _, g := range found {
		if len(parts) < most && g.worth >= found[0].worth/2 && !slices.Contains(told, g.Label) {
			parts = append(parts, g.said(m.Vocabulary))
			told = append(told, g.Label)
		}
	}
	// A product can be like a brief only for being in a channel that the brief names, which is no reason of subject.
	bar := float32(alike)
	if len(w.Media) > 0 {
		bar = plainlyAlike
	}
	if len(parts) == 0 && w.Meaning != nil && w.Meaning.Likeness(c.Position) >= bar {
		return "its description is close in meaning to " + prose.Quoted(w.Meaning.Lead)
	}
	if len(parts) == most && strings.HasPrefix(parts[0], "it is ") {
		parts[1] = strings.TrimPrefix(parts[1], "it is ")
	}
	return strings.Join(parts, ", and ")
}

// said puts a ground in words. It quotes only what the buyer wrote.
func (g ground) said(v *lexicon.Vocabulary) string {
	if !g.IsTheme() {
		return "its description has " + prose.Quoted(g.Label) + ", as the brief does"
	}
	const squarely = 0.7
	how := "it is partly "
	if g.held >= squarely {
		how = "it is "
	}
	lead := how + v.Spoken(g.Key)
	switch {
	case g.Suits != "":
		return lead + ", which suits " + g.Suits
	case g.Guessed:
		return lead + ", which is close to what the brief describes"
	case g.Kind == brief.Nearby:
		return lead + ", whose audience overlaps with " + prose.Quoted(g.Label)
	case g.Wider:
		return lead + ", which is the wider field of " + prose.Quoted(g.Label)
	case strings.EqualFold(g.Label, g.Key[1:]):
		return lead + ", as the brief asks"
	}
	return lead + ", which matches " + prose.Quoted(g.Label) + " in the brief"
}

// features returns the formats and qualities of the brief that a product has.
func (m *Market) features(w *Want, position int) (labels []string) {
	for i := range w.Terms {
		t := &w.Terms[i]
		if t.Kind == brief.Quality && t.Named && !slices.Contains(labels, t.Label) && m.Index.Weight(position, t.Key) > 0 {
			labels = append(labels, t.Label)
		}
	}
	return labels
}

// saleFacts says how a product's terms of sale meet the brief.
func (m *Market) saleFacts(w *Want, position int, p *product.Product) string {
	var facts, places, towns []string
	for _, place := range w.Places {
		if covers, local := m.Index.Covers(position, place); covers && local {
			towns = append(towns, place.Name)
		} else if covers {
			places = append(places, place.Name)
		}
	}
	if len(towns) > 0 {
		facts = append(facts, "local to "+prose.List(towns))
	} else if len(places) > 0 {
		facts = append(facts, "sold in "+prose.List(places))
	}
	if w.Delivery == p.DeliveryType {
		facts = append(facts, strings.ReplaceAll(p.DeliveryType, "_", "-"))
	}
	if i := slices.IndexFunc(p.Prices, func(price product.Price) bool { return slices.Contains(w.Models, price.Model) }); i >= 0 {
		facts = append(facts, "priced by "+modelName(p.Prices[i].Model))
	}
	if len(facts) == 0 {
		return ""
	}
	return "it is " + strings.Join(facts, ", ")
}

func modelName(model string) string {
	if strings.Contains(model, "cp") {
		return strings.ToUpper(model)
	}
	return strings.ReplaceAll(model, "_", " ")
}
