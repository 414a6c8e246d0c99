package adcp

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/internal/shape"
)

// The kinds of string and number that recur throughout the protocol.
var (
	DomainShape = shape.String().Pattern(`^[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*$`).
			Like("a lower-case domain such as brand.example")
	CurrencyShape = shape.String().Pattern(`^[A-Z]{3}$`).Like("a currency code such as USD")
	CountryShape  = shape.String().Pattern(`^[A-Z]{2}$`).Like("a country code such as US")
	RegionShape   = shape.String().Pattern(`^[A-Z]{2}-[A-Z0-9]+$`).Like("a region code such as US-NY")
	TokenShape    = shape.String().Pattern(`^[a-zA-Z0-9_-]+$`).Like("letters, digits, _ and - only")
	SlugShape     = shape.String().Pattern(`^[a-z0-9_]+$`).Like("lower-case letters, digits and _ only")
	GTINShape     = shape.String().Pattern(`^[0-9]{8,14}$`).Like("8 to 14 digits")
	URLShape      = shape.String().Format(shape.URI)
	HTTPSShape    = URLShape.Pattern(`^https://`).Like("an https:// URL")
	DateShape     = shape.String().Format(shape.Date)
	TimeShape     = shape.String().Format(shape.DateTime)
	FractionShape = shape.Number().Min(0).Max(1)
	// AmountShape is money: not negative, and of a size that Decimal reads.
	AmountShape = shape.Number().Min(0).Rule(func(v shape.Value) *shape.Fault {
		if err := new(Decimal).UnmarshalJSON([]byte(v.Raw())); err != nil {
			return shape.Faultf("", "%v", err)
		}
		return nil
	})
	VendorMetricIDShape = shape.String().MaxLength(64).Pattern(`^[a-z][a-z0-9_]*$`).Like("a lower-case name such as attention_units")
)

// The enumerations that both requests and products use.
var (
	ChannelShape = shape.Words(`display olv social search ctv linear_tv radio streaming_audio podcast dooh ooh print
		cinema email gaming retail_media influencer affiliate product_placement sponsored_intelligence`)
	DeliveryTypeShape      = shape.Words("guaranteed non_guaranteed")
	ExclusivityShape       = shape.Words("none category exclusive")
	VideoPlacementShape    = shape.Words("instream accompanying_content interstitial standalone")
	AudioDistributionShape = shape.Words("music_streaming_service fm_am_broadcast podcast catch_up_radio web_radio video_game text_to_speech")
	SponsoredTypeShape     = shape.Words("sponsored_search sponsored_display sponsored_native")
	SocialSurfaceShape     = shape.Words("feed stories short_video explore search")
	ResponseTypeShape      = shape.Words("activation catalog_items creative deal")
	ViewabilityShape       = shape.Words("mrc groupm")
	MatchTypeShape         = shape.Words("broad phrase exact")
	TargetingModeShape     = shape.Words("include exclude")
	CatalogTypeShape       = shape.Words("offering product inventory store promotion hotel flight job vehicle " +
		"real_estate education destination app")
	MetricShape = shape.Words(`impressions spend clicks ctr views completed_views completion_rate conversions
		conversion_value roas cost_per_acquisition new_to_brand_rate leads reach frequency grps engagements engagement_rate
		follows saves profile_visits viewability quartile_data dooh_metrics cost_per_click cost_per_completed_view cpm
		downloads units_sold new_to_brand_units plays incremental_sales_lift brand_lift foot_traffic conversion_lift
		brand_search_lift`)
	EventTypeShape = shape.Words(`page_view view_content select_content select_item search share add_to_cart
		remove_from_cart viewed_cart add_to_wishlist initiate_checkout add_payment_info purchase refund lead qualify_lead
		close_convert_lead disqualify_lead complete_registration subscribe follow content_view watch_milestone start_trial
		app_install app_launch contact schedule donate submit_application custom`)
)

// PaymentTermsShape lists an account's payment terms, with the least credit first.
var PaymentTermsShape = shape.Words("prepay net_15 net_30 net_45 net_60 net_90")

// Industries is the top level of AdCP's classification of advertisers.
var Industries = strings.Fields(`automotive beauty_cosmetics cannabis cpg dating education energy_utilities fashion_apparel finance
	food_beverage gambling_betting gaming government_nonprofit healthcare home_garden media_entertainment
	pets professional_services real_estate recruitment_hr retail sports_fitness technology telecom
	transportation_logistics travel_hospitality`)

// ParseTimeOrDay reads a time such as 2027-03-01T09:00:00Z, or a day, which then begins at a zone's midnight.
func ParseTimeOrDay(text string, zone *time.Location) (time.Time, error) {
	if at, err := time.Parse(time.RFC3339, text); err == nil {
		return at, nil
	}
	date, err := time.Parse(time.DateOnly, text)
	return FirstInstant(date, zone), err
}

// Int is a JSON integer. It also reads 3.0, which is how clients that hold
// every number as a float write 3.
type Int int64

// UnmarshalJSON reads any JSON number without a fraction.
func (n *Int) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	if whole, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		*n = Int(whole)
		return nil
	}
	f, err := strconv.ParseFloat(string(text), 64)
	if err != nil || f != math.Trunc(f) || math.Abs(f) > 1<<53 {
		return errors.New("must be a whole number")
	}
	*n = Int(f)
	return nil
}

// Decimal is an exact JSON number: every price, budget and percentage.
type Decimal struct{ decimal.Decimal }

// Dec wraps d for the wire.
func Dec(d decimal.Decimal) Decimal { return Decimal{d} }

// MarshalJSON writes a bare number, where decimal.Decimal writes a string.
func (d Decimal) MarshalJSON() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalJSON reads a bare number. The bounds keep 1e999999999, which
// arithmetic would expand digit by digit, from ever reaching arithmetic.
func (d *Decimal) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	const maxLength, maxExponent = 64, 40
	outOfRange := errors.New("must be a number of ordinary size")
	if len(text) > maxLength {
		return outOfRange
	}
	value, err := decimal.NewFromString(string(text))
	if err != nil || value.Exponent() > maxExponent || value.Exponent() < -maxExponent {
		return outOfRange
	}
	d.Decimal = value
	return nil
}

// Money is an amount in an ISO 4217 currency.
type Money struct {
	Amount   Decimal `json:"amount"`
	Currency string  `json:"currency"`
}
