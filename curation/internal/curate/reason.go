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
	parts := make([]string, 0, 8)
	var written, related, nearby, qualities []string
	var explained uint8
	for _, kind := range [...]brief.TermKind{brief.Written, brief.Related, brief.Nearby, brief.Unknown, brief.Quality} {
		for _, t := range w.Terms {
			done := kind != brief.Written && t.Topics != 0 && t.Topics&^explained == 0
			if t.Kind != kind || done || c.match.Text == 0 || t.Topics&^c.match.Topics == t.Topics && t.Topics != 0 || m.Index.Weight(c.Position, t.Key) == 0 {
				continue
			}
			switch explained |= t.Topics; {
			case kind == brief.Written:
				written = append(written, t.Label)
			case kind == brief.Related:
				related = append(related, "covers "+t.Key[1:]+", which suits "+quoted(t.Label))
			case kind == brief.Nearby:
				nearby = append(nearby, "covers "+t.Key[1:]+", which is close to "+quoted(t.Label))
			case t.Topics == 0 && !slices.Contains(w.Topics, t.Label) && !slices.Contains(written, t.Label) && !slices.Contains(qualities, t.Label):
				qualities = append(qualities, t.Label)
			}
		}
	}
	if len(written) > 0 {
		parts = append(parts, "matches "+quoted(written...))
	}
	parts = append(append(parts, related...), nearby...)
	if c.standIn {
		parts = append(parts, "not about "+quoted(w.Topics...)+", but the broadest fit in its channel")
	}
	if shared := c.match.Channels & w.Channels(); shared != 0 {
		parts = append(parts, "runs in "+shared.String()+", as asked")
	} else if c.match.Channels != 0 && len(parts) == 0 {
		parts = append(parts, "an option in "+c.match.Channels.String())
	}
	if c.match.General && c.match.Topics == 0 && !c.standIn {
		parts = append(parts, "broad inventory, not tied to one subject")
	}
	if len(qualities) > 0 {
		parts = append(parts, "also fits "+quoted(qualities...))
	}
	parts = append(parts, m.saleFacts(w, c.Position, c.Product))
	return cmp.Or(sentences(parts...), "On sale for this request.")
}

// saleFacts says how a product's terms of sale meet the brief.
func (m *Market) saleFacts(w *want, position int, p *product.Product) string {
	var facts, places []string
	for _, place := range w.Places {
		if covers, _ := m.Index.Covers(position, place); covers {
			places = append(places, place.Name)
		}
	}
	if len(places) > 0 {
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
