package adcp

import (
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// Catalog is what a buyer wants to promote: items given inline, a feed, or a
// catalog synced earlier, and the selectors that narrow it.
type Catalog struct {
	CatalogID         string           `json:"catalog_id,omitempty"`
	Name              string           `json:"name,omitempty"`
	Type              string           `json:"type"`
	URL               string           `json:"url,omitempty"`
	FeedFormat        string           `json:"feed_format,omitempty"`
	UpdateFrequency   string           `json:"update_frequency,omitempty"`
	Items             []jsontext.Value `json:"items,omitempty"`
	IDs               []string         `json:"ids,omitempty"`
	GTINs             []string         `json:"gtins,omitempty"`
	Tags              []string         `json:"tags,omitempty"`
	Category          string           `json:"category,omitempty"`
	Query             string           `json:"query,omitempty"`
	ConversionEvents  []string         `json:"conversion_events,omitempty"`
	ContentIDType     string           `json:"content_id_type,omitempty"`
	FeedFieldMappings []jsontext.Value `json:"feed_field_mappings,omitempty"`

	// Selection is what the selectors leave of the items, once that is worked out.
	Selection *CatalogSelection `json:"-"`
}

// CatalogSelection is the items to match against products.
type CatalogSelection struct {
	Items []CatalogItem
	// Whole is the match of a product that takes every item.
	Whole *CatalogMatch
}

// CatalogItem is what matching reads of an item. Categories and tags are in lower case.
type CatalogItem struct {
	ID, GTIN         string
	Categories, Tags []string
}

var fieldMappingShape = shape.Object(
	shape.Optional("transform", shape.Words("date divide boolean split")),
	shape.Optional("by", shape.Number().Above(0)),
	shape.Optional("ext", shape.Object()),
).With(shape.Each("feed_field catalog_field asset_group_id format timezone separator", shape.String())...).
	Excludes("feed_field", "value").Excludes("catalog_field", "asset_group_id")

// CatalogShape states Catalog.
var CatalogShape = shape.Object(
	shape.Required("type", CatalogTypeShape),
	shape.Optional("url", URLShape),
	shape.Optional("feed_format", shape.Words(`google_merchant_center facebook_catalog shopify linkedin_jobs tiktok_shop
		pinterest_catalog openai_product_feed custom`)),
	shape.Optional("update_frequency", shape.Words("realtime hourly daily weekly")),
	shape.Optional("items", shape.List(shape.Object())),
	shape.Optional("gtins", shape.List(GTINShape)),
	shape.Optional("conversion_events", shape.Set(EventTypeShape)),
	shape.Optional("content_id_type", shape.Words(`sku gtin offering_id job_id hotel_id flight_id vehicle_id listing_id
		store_id program_id destination_id app_id`)),
	shape.Optional("feed_field_mappings", shape.List(fieldMappingShape)),
).With(shape.Each("catalog_id name category query", shape.String())...).
	With(shape.Each("ids tags", shape.List(shape.String()))...)

// CatalogMatch tells a buyer which of its items a product can promote.
type CatalogMatch struct {
	MatchedGTINs   []string `json:"matched_gtins,omitempty"`
	MatchedIDs     []string `json:"matched_ids,omitempty"`
	MatchedCount   int      `json:"matched_count"`
	SubmittedCount int      `json:"submitted_count"`
}
