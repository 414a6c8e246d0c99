// Package ucp is the door for the Universal Commerce Protocol's catalog. An ad
// product is a UCP product, and each of its pricing options a variant.
//
// It only reads, and must not decide who sees what: curation does.
package ucp

import (
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

const (
	release          = "2026-04-08"
	searchCapability = "dev.ucp.shopping.catalog.search"
	lookupCapability = "dev.ucp.shopping.catalog.lookup"
)

// request has the members of all three operations.
type request struct {
	Query       string     `json:"query"`
	IDs         []string   `json:"ids"`
	ID          string     `json:"id"`
	Selected    []selected `json:"selected"`
	Preferences []string   `json:"preferences"`
	Context     struct {
		Country     string   `json:"address_country"`
		Currency    string   `json:"currency"`
		Intent      string   `json:"intent"`
		Eligibility []string `json:"eligibility"`
	} `json:"context"`
	Filters struct {
		Categories []string `json:"categories"`
		Price      struct {
			Min *adcp.Int `json:"min"`
			Max *adcp.Int `json:"max"`
		} `json:"price"`
	} `json:"filters"`
	Pagination struct {
		Cursor string   `json:"cursor"`
		Limit  adcp.Int `json:"limit"`
	} `json:"pagination"`
}

func (r *request) filtersPrice() bool {
	return r.Filters.Price.Min != nil || r.Filters.Price.Max != nil
}

func (r *request) filtered() bool { return r.filtersPrice() || len(r.Filters.Categories) > 0 }

var (
	commonShape = shape.Object(
		shape.Optional("context", shape.Object(
			shape.Optional("address_country", shape.String().Describe("Products that are sold there come first.")),
			shape.Optional("currency", shape.String().Describe("That of the price filter, and of the variant to feature.")),
			shape.Optional("intent", shape.String().Describe("Background that orders the results.")),
			shape.Optional("eligibility", shape.Array(shape.String()).MaxItems(100).
				Describe("A claim ending in .account.<account id> picks one of the caller's accounts.")),
		)),
		shape.Optional("filters", shape.Object(
			shape.Optional("categories", shape.Array(shape.String()).MaxItems(200).
				Describe("Any of these. Channels, such as ctv, are categories.")),
			shape.Optional("price", shape.Object(shape.Each("min max", shape.Integer().Min(0))...).Describe("In minor units, such as cents.")),
		)),
	)
	searchShape = commonShape.With(
		shape.Optional("query", shape.String().Describe("Needed unless there are filters.")),
		shape.Optional("pagination", shape.Object(shape.Optional("cursor", shape.String()), shape.Optional("limit", shape.Integer().Min(1)))),
	)
	lookupShape  = commonShape.With(shape.Required("ids", shape.List(shape.String()).Describe("Product or variant ids.")))
	productShape = commonShape.With(
		shape.Required("id", shape.String().Describe("A product or variant id.")),
		shape.Optional("selected", shape.Array(shape.Object(
			shape.Required("name", shape.String()), shape.Required("label", shape.String()), shape.Optional("id", shape.String()),
		)).MaxItems(20)),
		shape.Optional("preferences", shape.Array(shape.String()).MaxItems(20).Describe("Option names; the last is given up first.")),
	)
)

type response struct {
	UCP      envelope   `json:"ucp"`
	Products []*product `json:"products,omitzero"`
	Product  *product   `json:"product,omitzero"`
	Page     *page      `json:"pagination,omitzero"`
	Messages []message  `json:"messages,omitempty"`
}

type envelope struct {
	Version      string              `json:"version"`
	Status       string              `json:"status"`
	Capabilities map[string][]entity `json:"capabilities"`
}

// entity is a service or a capability.
type entity struct {
	Version   string `json:"version"`
	Spec      string `json:"spec,omitempty"`
	Schema    string `json:"schema,omitempty"`
	Transport string `json:"transport,omitempty"`
	Endpoint  string `json:"endpoint,omitempty"`
}

type page struct {
	Cursor  string `json:"cursor,omitempty"`
	HasNext bool   `json:"has_next_page"`
	Total   int    `json:"total_count"`
}

type message struct {
	Type         string `json:"type"`
	Code         string `json:"code"`
	Path         string `json:"path,omitempty"`
	Content      string `json:"content"`
	Severity     string `json:"severity,omitempty"`
	Presentation string `json:"presentation,omitempty"`
}

type text struct {
	Plain string `json:"plain"`
}

type product struct {
	ID          string     `json:"id"`
	Title       string     `json:"title"`
	Description text       `json:"description"`
	Categories  []category `json:"categories,omitempty"`
	PriceRange  struct {
		Min price `json:"min"`
		Max price `json:"max"`
	} `json:"price_range"`
	Media    []media    `json:"media,omitempty"`
	Options  []option   `json:"options"`
	Selected []selected `json:"selected,omitzero"`
	Variants []*variant `json:"variants"`
	Tags     []string   `json:"tags"`

	exhibit curation.Exhibit
}

type category struct {
	Value    string `json:"value"`
	Taxonomy string `json:"taxonomy"`
}

type media struct {
	Type    string `json:"type"`
	URL     string `json:"url"`
	AltText string `json:"alt_text,omitempty"`
	Width   int    `json:"width,omitzero"`
	Height  int    `json:"height,omitzero"`
}

type option struct {
	Name   string        `json:"name"`
	Values []optionValue `json:"values"`
}

type optionValue struct {
	ID        string `json:"id"`
	Label     string `json:"label"`
	Available *bool  `json:"available,omitzero"`
	Exists    *bool  `json:"exists,omitzero"`
}

type selected struct {
	Name  string `json:"name"`
	ID    string `json:"id,omitempty"`
	Label string `json:"label"`
}

type price struct {
	Amount   int64  `json:"amount"`
	Currency string `json:"currency"`
}

type variant struct {
	ID           string `json:"id"`
	Title        string `json:"title"`
	Description  text   `json:"description"`
	Price        price  `json:"price"`
	ListPrice    *price `json:"list_price,omitzero"`
	Availability struct {
		Available bool   `json:"available"`
		Status    string `json:"status"`
	} `json:"availability"`
	Options  []selected `json:"options"`
	Inputs   []input    `json:"inputs,omitempty"`
	Metadata terms      `json:"metadata"`

	// notes are its messages, before it has a path.
	notes []message
}

// terms are what create_media_buy takes, and what the price is for.
type terms struct {
	ProductID       string `json:"product_id"`
	PricingOptionID string `json:"pricing_option_id"`
	PricingModel    string `json:"pricing_model"`
	// PriceType is fixed, floor, or for an auction without a floor, guide or bid.
	PriceType string `json:"price_type"`
	// The variant's price buys Quantity of Unit.
	Quantity int64  `json:"quantity"`
	Unit     string `json:"unit"`
	// ExactPrice is AdCP's, in major units.
	ExactPrice adcp.Decimal `json:"exact_price"`
	MinSpend   adcp.Decimal `json:"min_spend,omitzero"`
}

type input struct {
	ID    string `json:"id"`
	Match string `json:"match"`
}
