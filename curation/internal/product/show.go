package product

import (
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Show says how one answer presents a product. The zero value shows all of it.
type Show struct {
	// Fields keeps only these members, with product_id and name. Empty keeps all.
	Fields []string
	// NoPrices drops pricing_options, the prices of signals, and cards' price labels.
	NoPrices bool
	// Price, if set, keeps only the pricing options that it accepts, of which there must be one.
	Price func(*Price) bool
	// These three replace the member of the same name when they are set.
	BriefRelevance string
	CatalogMatch   *adcp.CatalogMatch
	Forecast       jsontext.Value
}

func (s *Show) wants(name string) bool {
	return len(s.Fields) == 0 || name == "product_id" || name == "name" || slices.Contains(s.Fields, name)
}

func (s *Show) replaces(name string) bool {
	return name == "brief_relevance" && s.BriefRelevance != "" ||
		name == "catalog_match" && s.CatalogMatch != nil ||
		name == "forecast" && len(s.Forecast) > 0
}

const derivedName = `,"format_options":`

// Append appends the buyer's JSON, which never has seller.
func (p *Product) Append(dst []byte, show Show) []byte {
	if len(show.Fields) == 0 && !show.NoPrices && !slices.ContainsFunc(p.answerMembers, show.replaces) {
		dst = p.appendOpen(dst, show.Price)
	} else {
		dst = appendEdited(dst, p.Keeping(show.Price).value(), show.edit)
		dst = dst[:len(dst)-1]
	}
	if p.DerivesFormats() && show.wants("format_options") {
		dst = append(dst, derivedName...)
		dst = append(dst, p.derived.array...)
	}
	adds := func(name string) bool { return show.replaces(name) && show.wants(name) }
	if adds("brief_relevance") {
		// The only error is invalid UTF-8, which is then replaced.
		dst, _ = jsontext.AppendQuote(append(dst, `,"brief_relevance":`...), show.BriefRelevance)
	}
	if adds("catalog_match") {
		match, _ := json.Marshal(show.CatalogMatch, jsontext.AllowInvalidUTF8(true)) // strings and counts
		dst = append(append(dst, `,"catalog_match":`...), match...)
	}
	if adds("forecast") {
		dst = append(append(dst, `,"forecast":`...), show.Forecast...)
	}
	return append(dst, '}')
}

// appendOpen appends the buyer's JSON without its closing brace.
func (p *Product) appendOpen(dst []byte, wanted func(*Price) bool) []byte {
	if !p.repriced && wanted == nil {
		return append(dst, p.doc[:p.buyerEnd]...)
	}
	dst = p.appendPrices(append(dst, p.doc[:p.pricesStart]...), wanted)
	return append(dst, p.doc[p.pricesEnd:p.buyerEnd]...)
}

func (s *Show) edit(name string) edit {
	if !s.wants(name) || s.replaces(name) {
		return nil
	}
	if priceless, hasPrices := withoutPrices[name]; hasPrices && s.NoPrices {
		return priceless
	}
	return keep
}

var withoutPrices = map[string]edit{
	"pricing_options":          nil,
	"signal_targeting_options": eachItem(dropping("pricing_options")),
	"product_card":             dropping("price_label"),
	"product_card_detailed":    dropping("price_label"),
}

// An edit appends a value in its changed form. The nil edit drops a member.
type edit func(dst []byte, v shape.Value) []byte

func keep(dst []byte, v shape.Value) []byte { return append(dst, v.Raw()...) }

// appendEdited appends an object, with the edit that choose gives for each member.
func appendEdited(dst []byte, object shape.Value, choose func(name string) edit) []byte {
	dst = append(dst, '{')
	for name, member := range object.Members() {
		if change := choose(name); change != nil {
			dst = change(appendName(dst, member), member)
		}
	}
	return append(dst, '}')
}

// appendName starts a member of the object that dst ends in.
func appendName(dst []byte, member shape.Value) []byte {
	if dst[len(dst)-1] != '{' {
		dst = append(dst, ',')
	}
	whole := member.Member()
	return append(dst, whole[:len(whole)-len(member.Raw())]...)
}

func editing(choose func(name string) edit) edit {
	return func(dst []byte, object shape.Value) []byte { return appendEdited(dst, object, choose) }
}

func dropping(unwanted string) edit {
	return editing(func(name string) edit {
		if name == unwanted {
			return nil
		}
		return keep
	})
}

func eachItem(change edit) edit {
	return func(dst []byte, array shape.Value) []byte {
		dst = append(dst, '[')
		for i, item := range array.Items() {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = change(dst, item)
		}
		return append(dst, ']')
	}
}
