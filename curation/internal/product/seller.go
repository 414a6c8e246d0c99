package product

import (
	"github.com/shopspring/decimal"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Seller is the private member of a product. docs/products.md describes each key.
type Seller struct {
	// CapacityPerDay counts only when Limited: 0 is then sold out.
	CapacityPerDay int64
	Limited        bool
	// AvailableFrom and AvailableUntil are YYYY-MM-DD, both included, or empty.
	AvailableFrom, AvailableUntil string

	Countries, Topics, Audiences []string
	Review                       bool

	// Particulars is never nil.
	*Particulars
}

// Particulars are the keys that few products have. The rest share one empty
// set, which halves what a large inventory gives the collector to scan.
type Particulars struct {
	// DrawsOn are the products of which each impression of this one also uses one.
	DrawsOn []string
	// CapacityByDate overrides CapacityPerDay. No two of its entries share a day.
	CapacityByDate []DatedCapacity

	Regions []string
	Metros  []adcp.Metro
	// PostalAreas always have their Country, whichever form was written.
	PostalAreas []adcp.PostalArea
	Locations   []Location

	Categories  []string
	Disclosures []Disclosure

	OnlyAccounts []string

	// Each rate is a share of impressions, and 0 when it is not stated.
	ClickRate, CompletionRate, ConversionRate, ViewabilityRate decimal.Decimal

	// GeoTargeting is nil where the publisher's own levels apply.
	GeoTargeting       []adcp.GeoTargeting
	ProximityTargeting bool
	Keywords           []string
	KeywordMatchTypes  []string
	AXEIntegrations    []string
	// Properties lists, for each site or app, its identifiers.
	Properties [][]adcp.Identifier
	Stock      Stock
}

// Varies reports whether what the product has of a day depends on more than its own sales and CapacityPerDay.
func (p *Particulars) Varies() bool { return len(p.DrawsOn)+len(p.CapacityByDate) > 0 }

// DatedCapacity is the impressions of each day from one date to another, both included.
type DatedCapacity struct {
	From, Until string
	PerDay      int64
}

// Stock is the catalog items that a product can promote. Empty means any.
type Stock struct{ IDs, GTINs, Categories, Tags []string }

// Location is a screen, a store or a transmitter, and how far it reaches.
type Location struct{ Lat, Lng, RadiusKM float64 }

// Disclosure is a notice that goes with a product. It applies in these countries
// and to these advertiser categories, and an empty list means all.
type Disclosure struct {
	Text                  string
	Countries, Categories []string
}

// noParticulars is shared by the products that have only the common keys.
var noParticulars = readParticulars(shape.Value{})

func readSeller(v shape.Value) Seller {
	s := Seller{Particulars: noParticulars}
	for name, member := range v.Members() {
		switch name {
		case "capacity_per_day":
			s.CapacityPerDay, s.Limited = readCapacity(member), true
		case "available_from":
			s.AvailableFrom = member.Text()
		case "available_until":
			s.AvailableUntil = member.Text()
		case "countries":
			s.Countries = readCodes(member)
		case "topics":
			s.Topics = readCodes(member)
		case "audiences":
			s.Audiences = readCodes(member)
		case "review":
			s.Review = member.Bool()
		default:
			if s.Particulars == noParticulars {
				s.Particulars = readParticulars(v)
			}
		}
	}
	return s
}

func readParticulars(v shape.Value) *Particulars {
	stock := v.Get("catalog")
	r := &Particulars{
		DrawsOn:        v.Get("draws_on").Texts(),
		CapacityByDate: shape.Collect(v.Get("capacity_by_date"), readDatedCapacity),
		Regions:        v.Get("regions").Texts(),
		Metros: shape.Collect(v.Get("metros"), func(m shape.Value) adcp.Metro {
			return adcp.Metro{System: m.Get("system").Text(), Code: m.Get("code").Text()}
		}),
		PostalAreas: shape.Collect(v.Get("postal_areas"), func(area shape.Value) adcp.PostalArea {
			country, system := adcp.NativePostal(area.Get("country").Text(), area.Get("system").Text())
			return adcp.PostalArea{Country: country, System: system, Values: area.Get("values").Texts()}
		}),
		Locations: shape.Collect(v.Get("locations"), func(l shape.Value) Location {
			return Location{l.Get("lat").Float(), l.Get("lng").Float(), l.Get("radius_km").Float()}
		}),
		Categories: v.Get("categories").Texts(),
		Disclosures: shape.Collect(v.Get("disclosures"), func(d shape.Value) Disclosure {
			return Disclosure{d.Text() + d.Get("text").Text(), d.Get("countries").Texts(), d.Get("categories").Texts()}
		}),
		OnlyAccounts: v.Get("only_accounts").Texts(),
		ClickRate:    readDecimal(v.Get("click_rate")), CompletionRate: readDecimal(v.Get("completion_rate")),
		ConversionRate: readDecimal(v.Get("conversion_rate")), ViewabilityRate: readDecimal(v.Get("viewability_rate")),
		ProximityTargeting: v.Get("proximity_targeting").Bool(),
		Keywords:           v.Get("keywords").Texts(),
		KeywordMatchTypes:  v.Get("keyword_match_types").Texts(),
		AXEIntegrations:    shape.Collect(v.Get("axe_integrations"), func(url shape.Value) string { return adcp.AgentKey(url.Text()) }),
		Properties:         shape.Collect(v.Get("properties"), readProperty),
		Stock: Stock{
			stock.Get("ids").Texts(), stock.Get("gtins").Texts(), stock.Get("categories").Texts(), stock.Get("tags").Texts(),
		},
	}
	if levels := v.Get("geo_targeting"); levels.Exists() {
		r.GeoTargeting = []adcp.GeoTargeting{}
		for _, level := range levels.Items() {
			r.GeoTargeting = append(r.GeoTargeting, adcp.GeoTargeting{
				Level: level.Get("level").Text(), Country: level.Get("country").Text(), System: level.Get("system").Text(),
			}.Native())
		}
	}
	return r
}

// readCapacity keeps a number that stands for "plenty" within what can be counted exactly.
func readCapacity(v shape.Value) int64 { return int64(min(v.Float(), 1e15)) }

func readDatedCapacity(v shape.Value) DatedCapacity {
	return DatedCapacity{v.Get("from").Text(), v.Get("until").Text(), readCapacity(v.Get("per_day"))}
}

func readProperty(v shape.Value) []adcp.Identifier {
	if v.Kind() == '"' {
		return []adcp.Identifier{{Type: "domain", Value: v.Text()}}
	}
	return shape.Collect(v.Get("identifiers"), func(id shape.Value) adcp.Identifier {
		return adcp.Identifier{Type: id.Get("type").Text(), Value: id.Get("value").Text()}
	})
}
