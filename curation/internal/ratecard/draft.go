package ratecard

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/shape"
)

// A draft turns a product's cells into its document.
type draft struct {
	// values are the cells, by field.
	values         object
	defaults       config.ProductDefaults
	public, seller object
}

func (d *draft) list(field string) []string { return texts(d.values.get(field)) }

func texts(value string) []string {
	if value == "" {
		return nil
	}
	return shape.ParseValid(value).Texts()
}

func (d draft) document(prices []price) (string, error) {
	for _, f := range fields {
		switch f.level {
		case ofProduct:
			d.public.set(f.name, d.values.get(f.name))
		case ofSeller:
			d.seller.set(f.name, d.values.get(f.name))
		case derived, ofPrice:
		}
	}
	d.setPrices(prices)
	d.derive()
	d.fillOtherFields()
	if d.public.get("pricing_options") == "" {
		return "", errors.New("has no public price")
	}
	// An exported row says all there is to say, whatever the defaults are now.
	if d.public.get("reporting_capabilities") == "" {
		if err := d.fillDefaults(prices); err != nil {
			return "", err
		}
	}
	d.public.remove("seller")
	d.public.set("seller", d.seller.String())
	return d.public.String(), nil
}

// fillOtherFields adds the members that an export could put in no column of their own.
func (d *draft) fillOtherFields() {
	cell := d.values.get("other_fields")
	if cell == "" {
		return
	}
	rest := shape.ParseValid(cell)
	for name, value := range rest.Members() {
		if name == "product_id" {
			d.public.set(name, value.Raw()) // the column has only a stand-in
		} else {
			d.public.fill(name, value.Raw())
		}
	}
	for name, value := range rest.Get("seller").Members() {
		d.seller.fill(name, value.Raw())
	}
}

func (d *draft) setPrices(prices []price) {
	var accounts []string
	options := map[string][]string{}
	for _, p := range prices {
		if p.account != "" && options[p.account] == nil {
			accounts = append(accounts, p.account)
		}
		options[p.account] = append(options[p.account], p.option.String())
	}
	var pricing object
	for _, account := range accounts {
		pricing = append(pricing, member{account, array(options[account])})
	}
	d.public.set("pricing_options", array(options[""]))
	d.seller.set("account_pricing", pricing.String())
}

func (d *draft) derive() {
	d.public.set("publisher_properties", arrayOf(d.list("publisher_domain"), wholePublisher))
	d.public.set("format_ids", array(d.formatIDs()))
	d.seller.set("metros", arrayOf(d.list("metros"), nielsenMetro))
	if codes := d.values.get("zip_codes"); codes != "" {
		d.seller.set("postal_areas", `[{"country":"US","system":"zip","values":`+codes+`}]`)
	}
	if monthly, err := strconv.ParseInt(d.values.get("capacity_per_month"), 10, 64); err == nil {
		d.seller.fill("capacity_per_day", strconv.FormatInt(monthly/30, 10))
	}
	if d.values.get("geo") == "" {
		return
	}
	countries, regions := d.list("countries"), d.list("regions")
	for _, place := range d.list("geo") {
		countries = appendNew(countries, place[:2])
		if len(place) > 2 {
			regions = appendNew(regions, place)
		}
	}
	d.seller.set("countries", arrayOf(countries, quote))
	d.seller.set("regions", arrayOf(regions, quote))
}

func appendNew(list []string, item string) []string {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

func nielsenMetro(code string) string { return `{"system":"nielsen_dma","code":` + quote(code) + `}` }

func wholePublisher(domain string) string {
	return `{"publisher_domain":` + quote(domain) + `,"selection_type":"all"}`
}

func (d *draft) fillDefaults(prices []price) error {
	defaults := d.defaults
	if d.public.get("publisher_properties") == "" && defaults.PublisherDomain == "" {
		return errors.New("has no publisher domain; add a domain column, or set the publisher's domain in the configuration")
	}
	d.public.fill("product_id", quote(slug(text(d.public.get("name")))))
	d.public.fill("name", d.public.get("product_id"))
	d.public.fill("description", d.public.get("name"))
	d.public.fill("publisher_properties", "["+wholePublisher(defaults.PublisherDomain)+"]")
	d.public.fill("channels", arrayOf(d.channels(), quote))
	if d.public.get("format_options") == "" {
		d.public.fill("format_ids", array(d.usualFormatIDs()))
	}
	delivery := "non_guaranteed"
	if slices.ContainsFunc(prices, func(p price) bool { return p.option.get("fixed_price") != "" }) {
		delivery = "guaranteed"
	}
	d.public.fill("delivery_type", quote(cmp.Or(defaults.DeliveryType, delivery)))
	d.public.fill("reporting_capabilities", d.reporting().String())
	if d.values.get("geo") == "" {
		d.seller.fill("countries", arrayOf(defaults.Countries, quote))
	}
	return nil
}

// reporting returns the reporting capabilities of a row that states no more than its metrics.
func (d *draft) reporting() object {
	defaults := d.defaults
	return object{
		{"available_reporting_frequencies", cmp.Or(arrayOf(defaults.ReportingFrequencies, quote), `["daily"]`)},
		{"expected_delay_minutes", strconv.Itoa(cmp.Or(defaults.ReportingDelayMinutes, 24*60))},
		{"timezone", quote(cmp.Or(defaults.ReportingTimezone, "UTC"))},
		{"supports_webhooks", "false"},
		{"available_metrics", cmp.Or(d.values.get("metrics"), arrayOf(defaults.Metrics, quote), `["impressions","spend"]`)},
		{"date_range_support", `"date_range"`},
	}
}

// slug makes an id of a name: "Café Takeover" gives cafe_takeover.
func slug(name string) string {
	unaccented := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(name))
	return strings.Join(strings.FieldsFunc(unaccented, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
}

var (
	// channelFormats is the kind of format that each channel takes, where it is not display.
	channelFormats = map[string]string{
		"olv": "video", "ctv": "video", "linear_tv": "video", "cinema": "video",
		"radio": "audio", "streaming_audio": "audio", "podcast": "audio",
		"search": "native", "retail_media": "native", "social": "native",
	}
	formatChannels = map[string]string{"display": "display", "native": "display", "video": "olv", "audio": "streaming_audio"}
	usualFormats   = map[string]string{"display": "display_300x250", "native": "native_standard", "video": "video_30s", "audio": "audio_30s"}
)

func (d *draft) channels() []string {
	channels := texts(d.public.get("channels"))
	if channels != nil {
		return channels
	}
	for _, format := range d.list("formats") {
		prefix, _, _ := strings.Cut(format, "_")
		if m, isKind := vocabularies["format"][table.Fold(prefix)]; isKind {
			channels = appendNew(channels, formatChannels[m.value])
		}
	}
	switch {
	case channels != nil:
		return channels
	case len(d.defaults.Channels) > 0:
		return d.defaults.Channels
	}
	return []string{"display"}
}

func (d *draft) formatID(id, measures string) string {
	agent := cmp.Or(d.defaults.FormatAgent, "https://creative.adcontextprotocol.org")
	return `{"agent_url":` + quote(agent) + `,"id":` + quote(id) + measures + `}`
}

func (d *draft) sizedFormatID(kind, size string) string {
	width, height, _ := strings.Cut(size, "x")
	width = strings.TrimLeft(width, "0")
	height = cmp.Or(strings.TrimLeft(height, "0"), "0")
	return d.formatID(kind+"_"+size, `,"width":`+width+`,"height":`+height)
}

// formatIDs combines the kinds of format in a row with its sizes and lengths.
func (d *draft) formatIDs() (ids []string) {
	sizes, lengths := d.list("sizes"), d.list("durations")
	var kinds []string
	for _, format := range d.list("formats") {
		if m, isKind := vocabularies["format"][table.Fold(format)]; isKind {
			kinds = appendNew(kinds, m.value)
		} else if size, err := readSize(format); err == nil {
			sizes = appendNew(sizes, size)
		} else {
			ids = appendNew(ids, d.formatID(slug(format), ""))
		}
	}
	if kinds == nil && len(sizes)+len(lengths) > 0 {
		for _, channel := range d.channels() {
			kinds = appendNew(kinds, cmp.Or(channelFormats[channel], "display"))
		}
	}
	for _, kind := range kinds {
		timed := kind == "video" || kind == "audio"
		switch {
		case timed && lengths != nil:
			for _, seconds := range lengths {
				ids = append(ids, d.formatID(kind+"_"+seconds+"s", `,"duration_ms":`+seconds+"000"))
			}
		case kind != "audio" && sizes != nil:
			for _, size := range sizes {
				ids = append(ids, d.sizedFormatID(kind, size))
			}
		default:
			ids = append(ids, d.formatID(usualFormats[kind], ""))
		}
	}
	return ids
}

func (d *draft) usualFormatIDs() (ids []string) {
	for _, channel := range d.channels() {
		names := d.defaults.Formats[channel]
		if len(names) == 0 {
			names = []string{usualFormats[cmp.Or(channelFormats[channel], "display")]}
		}
		for _, name := range names {
			ids = appendNew(ids, d.formatID(name, ""))
		}
	}
	return ids
}
