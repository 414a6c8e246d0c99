package filter

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// maxListed bounds the ids that each product of an answer repeats. matched_count has no bound.
const maxListed = 200

// idMembers names the member that identifies an item, where it is not <type>_id.
var idMembers = map[string]string{"real_estate": "listing_id", "education": "program_id"}

// NarrowCatalog returns a copy of the catalog with its selectors applied to its
// items, for MatchCatalog. Without items, the ids and GTINs stand for them.
func NarrowCatalog(catalog *adcp.Catalog) *adcp.Catalog {
	if catalog == nil {
		return nil
	}
	narrowed := *catalog
	items := selectItems(catalog)
	if len(catalog.Items) == 0 {
		bare := adcp.CatalogItem{Tags: mapped(catalog.Tags, strings.ToLower)}
		if catalog.Category != "" {
			bare.Categories = []string{strings.ToLower(catalog.Category)}
		}
		for _, id := range sortedSet(catalog.IDs) {
			items = append(items, adcp.CatalogItem{ID: id, Categories: bare.Categories, Tags: bare.Tags})
		}
		for _, gtin := range sortedSet(catalog.GTINs) {
			items = append(items, adcp.CatalogItem{GTIN: gtin, Categories: bare.Categories, Tags: bare.Tags})
		}
	}
	whole := matchItems(items, func(adcp.CatalogItem) bool { return true })
	narrowed.Selection = &adcp.CatalogSelection{Items: items, Whole: whole}
	return &narrowed
}

func selectItems(catalog *adcp.Catalog) []adcp.CatalogItem {
	ids := setOf(catalog.IDs)
	gtins := setOf(mapped(catalog.GTINs, plainGTIN))
	tags := setOf(mapped(catalog.Tags, strings.ToLower))
	category := strings.ToLower(catalog.Category)
	var items []adcp.CatalogItem
	var documents []shape.Value
	for _, raw := range catalog.Items {
		v := shape.ParseValid(string(raw))
		item := readItem(v, catalog.Type)
		byID := len(ids) == 0 || ids[item.ID]
		byGTIN := len(gtins) == 0 || hasGTIN(gtins, item)
		byTag := len(tags) == 0 || hasAny(tags, item.Tags)
		byCategory := category == "" || inCategory(item, category)
		if byID && byGTIN && byTag && byCategory {
			items = append(items, item)
			documents = append(documents, v)
		}
	}
	if strings.TrimSpace(catalog.Query) == "" {
		return items
	}
	return mapped(answering(catalog.Query, documents), func(at int) adcp.CatalogItem { return items[at] })
}

func readItem(v shape.Value, catalogType string) adcp.CatalogItem {
	var item adcp.CatalogItem
	for _, name := range []string{cmp.Or(idMembers[catalogType], catalogType+"_id"), "id", "sku", "item_id"} {
		if id := v.Get(name); item.ID == "" && (id.Kind() == '"' || id.Kind() == '0') {
			item.ID = cmp.Or(id.Text(), strings.Trim(id.Raw(), `"`))
		}
	}
	if gtin := strings.Trim(v.Get("gtin").Raw(), `"`); isGTIN(gtin) {
		item.GTIN = gtin
	}
	item.Tags = mapped(texts(v.Get("tags")), strings.ToLower)
	for _, name := range []string{"category", "categories", "product_type", "google_product_category"} {
		item.Categories = append(item.Categories, mapped(texts(v.Get(name)), strings.ToLower)...)
	}
	return item
}

// texts returns every string within a value.
func texts(v shape.Value) (all []string) {
	if v.Kind() == '"' {
		return []string{v.Text()}
	}
	for _, item := range v.Items() {
		all = append(all, texts(item)...)
	}
	for _, member := range v.Members() {
		all = append(all, texts(member)...)
	}
	return all
}

// plainGTIN makes the 12, 13 and 14 digit forms of one number equal.
func plainGTIN(gtin string) string { return strings.TrimLeft(gtin, "0") }

func isGTIN(text string) bool {
	return len(text) >= 8 && len(text) <= 14 && strings.Trim(text, "0123456789") == ""
}

func hasGTIN(plain map[string]bool, item adcp.CatalogItem) bool {
	return item.GTIN != "" && plain[plainGTIN(item.GTIN)]
}

func hasAny(set map[string]bool, list []string) bool {
	return slices.ContainsFunc(list, func(item string) bool { return set[item] })
}

// inCategory counts drinks/tea as within drinks.
func inCategory(item adcp.CatalogItem, category string) bool {
	return slices.ContainsFunc(item.Categories, func(own string) bool {
		rest, within := strings.CutPrefix(own, category)
		return within && (rest == "" || rest[0] == '/' || strings.HasPrefix(rest, " >"))
	})
}

var (
	priceBound = regexp.MustCompile(`(?i)\b(?:(under|below|less than|cheaper than)|over|above|more than)` +
		`\s+[$€£]\s*(\d{1,12}(?:\.\d{1,6})?)`)
	priceNumber = regexp.MustCompile(`\d{1,12}(\.\d{1,6})?`)
)

// answering returns the places of the items that fit a query in plain words:
// those within its price bound that have all its words. A word that no item
// has, such as "vacancies" in a list of jobs, is taken for the catalog's subject.
func answering(query string, items []shape.Value) (places []int) {
	wanted := setOf(stems(priceBound.ReplaceAllString(query, " ")))
	known := map[string]bool{}
	counts := make([]int, len(items))
	for i, item := range items {
		for stem := range setOf(stems(strings.Join(texts(item), " "))) {
			if wanted[stem] {
				known[stem] = true
				counts[i]++
			}
		}
	}
	bound := priceBound.FindStringSubmatch(query)
	if len(known) == 0 && len(wanted) > 0 && bound == nil {
		return nil
	}
	for i, item := range items {
		if counts[i] != len(known) {
			continue
		}
		if bound == nil || pricedWithin(item, decimal.RequireFromString(bound[2]), bound[1] != "") {
			places = append(places, i)
		}
	}
	return places
}

func pricedWithin(item shape.Value, bound decimal.Decimal, under bool) bool {
	written := item.Get("price")
	if written.Kind() == '{' {
		written = written.Get("amount")
	}
	figure := priceNumber.FindString(strings.ReplaceAll(written.Raw(), ",", ""))
	price, err := decimal.NewFromString(figure)
	switch {
	case err != nil:
		return false
	case under:
		return price.LessThan(bound)
	}
	return price.GreaterThan(bound)
}

// MatchCatalog reports whether a product can promote some of a catalog's items,
// and which. The match is nil when the catalog names no items, and may be shared.
func MatchCatalog(p *product.Product, catalog *adcp.Catalog) (*adcp.CatalogMatch, bool) {
	if !slices.Contains(p.CatalogTypes, catalog.Type) {
		return nil, false
	}
	if catalog.Selection == nil {
		catalog = NarrowCatalog(catalog)
	}
	if len(catalog.Selection.Items) == 0 {
		return nil, len(catalog.Items) == 0
	}
	stock := p.Seller.Stock
	if len(stock.IDs)+len(stock.GTINs)+len(stock.Categories)+len(stock.Tags) == 0 {
		return catalog.Selection.Whole, true
	}
	ids := setOf(stock.IDs)
	gtins := setOf(mapped(stock.GTINs, plainGTIN))
	tags := setOf(mapped(stock.Tags, strings.ToLower))
	categories := mapped(stock.Categories, strings.ToLower)
	match := matchItems(catalog.Selection.Items, func(item adcp.CatalogItem) bool {
		return ids[item.ID] || hasGTIN(gtins, item) || hasAny(tags, item.Tags) ||
			slices.ContainsFunc(categories, func(category string) bool { return inCategory(item, category) })
	})
	if match.MatchedCount == 0 {
		return nil, false
	}
	return match, true
}

func matchItems(items []adcp.CatalogItem, takes func(adcp.CatalogItem) bool) *adcp.CatalogMatch {
	match := &adcp.CatalogMatch{SubmittedCount: len(items)}
	for _, item := range items {
		if !takes(item) {
			continue
		}
		match.MatchedCount++
		if item.ID != "" && len(match.MatchedIDs) < maxListed {
			match.MatchedIDs = append(match.MatchedIDs, item.ID)
		}
		if item.GTIN != "" && len(match.MatchedGTINs) < maxListed {
			match.MatchedGTINs = append(match.MatchedGTINs, item.GTIN)
		}
	}
	return match
}
