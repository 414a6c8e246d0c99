package curate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/product"
)

// reason says why a product was chosen, from the terms and facts that counted.
func (m *Market) reason(w *want, c *choice) string {
	parts := m.grounds(w, c)
	onTopic := len(parts) > 0
	switch {
	case onTopic:
	case c.match.General:
		parts = append(parts, "broad reach, not tied to one subject")
	case c.standIn:
		parts = append(parts, "not about "+quoted(w.Topics[0])+", but the nearest fit in its channel")
	case len(w.Topics) > 0:
		parts = append(parts, "a looser fit, whose audience may overlap with "+quoted(w.Topics[0]))
	}
	if shared := c.match.Channels & w.Channels(); shared != 0 {
		parts = append(parts, "runs in "+shared.String()+", as asked")
	} else if w.asksFor(m, c.Position) {
		parts = append(parts, "runs in "+c.match.Channels.String()+", in a format that the brief names")
	} else if c.match.Channels != 0 && len(w.Media) > 0 {
		parts = append(parts, "runs in "+c.match.Channels.String()+", which the brief does not name")
	} else if c.match.Channels != 0 && !onTopic {
		parts = append(parts, "an option in "+c.match.Channels.String())
	}
	if features := m.features(w, c.Position); len(features) > 0 {
		parts = append(parts, "also offers "+quoted(features...))
	}
	parts = append(parts, m.saleFacts(w, c.Position, c.Product))
	return cmp.Or(sentences(parts...), "On sale for this request.")
}

// ground is a term of the brief that a product has, and how much that counted.
type ground struct {
	*brief.Term
	held, worth float32
}

// grounds names the one or two subjects that tie a product to the brief most.
func (m *Market) grounds(w *want, c *choice) (parts []string) {
	const least, most = 0.15, 2
	found := make([]ground, 0, 8)
	for i := range w.Terms {
		t := &w.Terms[i]
		if t.IsTheme() && !m.Vocabulary.IsSubject(t.Key) || !t.IsTheme() && (t.Kind != brief.Written || t.Topics == 0) {
			continue
		}
		held := m.Index.Weight(c.Position, t.Key)
		// A theme that the brief names is a better reason than one that follows from it.
		if worth := held * min(t.Weight, 1) * either[float32](t.Own, 1.25, 1); worth >= least {
			found = append(found, ground{t, held, worth})
		}
	}
	slices.SortStableFunc(found, func(a, b ground) int { return cmp.Compare(b.worth, a.worth) })
	var told []string
	for _, g := range found {
		if len(parts) < most && g.worth >= found[0].worth/2 && !slices.Contains(told, g.Label) {
			parts, told = append(parts, g.String()), append(told, g.Label)
		}
	}
	if len(parts) == 0 && w.Meaning != nil && w.Meaning.Likeness(c.Position) >= alike {
		parts = append(parts, "its subject and audience are close to "+quoted(w.Meaning.Lead))
	}
	return parts
}

func (g ground) String() string {
	if !g.IsTheme() {
		return "its description has " + quoted(g.Label) + ", as the brief does"
	}
	subject := g.Key[1:]
	lead := either(g.held >= 0.7, "it is about ", "it also covers ") + subject
	switch {
	case g.Suits != "":
		return lead + ", which suits " + g.Suits
	case g.Kind == brief.Nearby:
		return lead + ", whose audience overlaps with " + quoted(g.Label)
	case strings.EqualFold(g.Label, subject):
		return lead + ", as the brief asks"
	}
	return lead + ", which matches " + quoted(g.Label) + " in the brief"
}

// features returns the formats and qualities of the brief that a product has.
func (m *Market) features(w *want, position int) (labels []string) {
	for i := range w.Terms {
		t := &w.Terms[i]
		if t.Kind == brief.Quality && t.Named && !slices.Contains(labels, t.Label) && m.Index.Weight(position, t.Key) > 0 {
			labels = append(labels, t.Label)
		}
	}
	return labels
}

// saleFacts says how a product's terms of sale meet the brief.
func (m *Market) saleFacts(w *want, position int, p *product.Product) string {
	var facts, places, towns []string
	for _, place := range w.Places {
		if covers, local := m.Index.Covers(position, place); covers && local {
			towns = append(towns, place.Name)
		} else if covers {
			places = append(places, place.Name)
		}
	}
	if len(towns) > 0 {
		facts = append(facts, "local to "+brief.List(towns))
	} else if len(places) > 0 {
		facts = append(facts, "sold in "+brief.List(places))
	}
	if w.Delivery == p.DeliveryType {
		facts = append(facts, strings.ReplaceAll(p.DeliveryType, "_", "-"))
	}
	if i := slices.IndexFunc(p.Prices, func(price product.Price) bool { return slices.Contains(w.Models, price.Model) }); i >= 0 {
		facts = append(facts, "priced by "+modelName(p.Prices[i].Model))
	}
	return strings.Join(facts, ", ")
}

func modelName(model string) string {
	if strings.Contains(model, "cp") {
		return strings.ToUpper(model)
	}
	return strings.ReplaceAll(model, "_", " ")
}
