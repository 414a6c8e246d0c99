package sandbox

import (
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/idempotency"
	"github.com/avails/avails/agent/internal/skills/accounts"
	"github.com/avails/avails/agent/internal/skills/orders"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

type scenario struct {
	params *shape.Shape
	play   func(run) (report, error)
}

var (
	fixtureIDShape = shape.String().MaxLength(128).Pattern(`^[A-Za-z0-9_.-]+$`).Like("letters, digits and _ . - only")
	countShape     = shape.Integer().Min(0).Max(1e12)
	armShape       = about("task_id", shape.Required("arm", shape.Words("submitted")))

	accountFixture = shape.Optional("fixture", shape.Object(
		shape.Optional("brand", adcp.AdvertiserShape), shape.Optional("operator", adcp.DomainShape),
		shape.Optional("billing", accounts.BillingShape), shape.Optional("status", accounts.StatusShape),
	))
	orderFixture = shape.Optional("fixture", shape.Object(
		shape.Optional("currency", adcp.CurrencyShape), shape.Optional("status", adcp.MediaBuyStatusShape),
	))
	deliveryShape = about("media_buy_id",
		shape.Optional("reported_spend", shape.Object(shape.Required("amount", adcp.AmountShape))),
		shape.Optional("vendor_metric_values", shape.Array(shape.Object(
			shape.Required("vendor", adcp.BrandRefShape), shape.Required("metric_id", adcp.VendorMetricIDShape),
			shape.Required("value", shape.Number()), shape.Optional("unit", shape.String()), shape.Optional("measurable_impressions", countShape),
		))),
		shape.Optional("viewability", shape.Object(
			shape.Optional("standard", adcp.ViewabilityShape), shape.Optional("viewed_seconds", adcp.AmountShape),
		).With(shape.Each("measurable_impressions viewable_impressions", countShape)...)),
	).With(shape.Each("impressions clicks conversions views completed_views", countShape)...)
)

// about returns the params of a scenario that names one thing by an id.
func about(id string, more ...shape.Field) *shape.Shape {
	return shape.Object(shape.Required(id, fixtureIDShape), shape.Optional("fixture", shape.Object())).With(more...)
}

var scenarios = map[string]scenario{
	"seed_product":               {about("product_id"), run.seedProduct},
	"seed_pricing_option":        {about("product_id", shape.Required("pricing_option_id", fixtureIDShape)), run.seedPrice},
	"seed_creative_format":       {about("format_id", shape.Required("format_id", adcp.TokenShape.MaxLength(128))), run.seedFormat},
	"seed_account":               {about("account_id", accountFixture), run.seedAccount},
	"seed_media_buy":             {about("media_buy_id", orderFixture), run.seedOrder},
	"force_account_status":       {about("account_id", shape.Required("status", accounts.StatusShape)), run.forceAccount},
	"force_media_buy_status":     {about("media_buy_id", shape.Required("status", adcp.MediaBuyStatusShape)), run.forceOrder},
	"force_get_products_arm":     {armShape, func(r run) (report, error) { return r.forceArm(call.GetProducts) }},
	"force_create_media_buy_arm": {armShape, func(r run) (report, error) { return r.forceArm(orders.Create) }},
	"force_task_completion":      {about("task_id", shape.Required("result", shape.Object())), run.forceCompletion},
	"simulate_delivery":          {deliveryShape, run.simulateDelivery},
	"simulate_budget_spend":      {about("media_buy_id", shape.Required("spend_percentage", adcp.AmountShape.Max(100))), run.simulateSpend},
}

// Scenarios names what the controller can do.
func Scenarios() []string { return slices.Sorted(maps.Keys(scenarios)) }

func (r run) seedProduct() (report, error) {
	// A runner sends one context with all the fixtures of a test.
	batch := idempotency.Digest(r.call.Input.Get("context").Raw())
	return report{}, r.sandbox.SeedProduct(r.text("product_id"), batch, r.fixture())
}

func (r run) seedPrice() (report, error) {
	return report{}, r.sandbox.SeedPrice(r.text("product_id"), r.text("pricing_option_id"), r.fixture())
}

func (r run) seedFormat() (report, error) {
	r.sandbox.SeedFormat(r.text("format_id"), r.params.Get("fixture").Get("name").Text())
	return report{}, nil
}

// readFixture leaves into as it is when there is no fixture.
func (r run) readFixture(into any, what string) error {
	if fixture := r.fixture(); len(fixture) > 0 && json.Unmarshal(fixture, into) != nil {
		return adcp.Invalid("params.fixture", "the fixture is not %s", what)
	}
	return nil
}

func (r run) seedAccount() (report, error) {
	var account curation.Account
	if err := r.readFixture(&account, "an account"); err != nil {
		return report{}, err
	}
	account.ID = r.text("account_id")
	return report{}, r.sandbox.SeedAccount(account)
}

func (r run) seedOrder() (report, error) {
	var order struct {
		Currency string                `json:"currency"`
		Status   string                `json:"status"`
		Packages []adcp.PackageRequest `json:"packages"`
	}
	if err := r.readFixture(&order, "a media buy"); err != nil {
		return report{}, err
	}
	return report{}, r.sandbox.SeedOrder(r.text("media_buy_id"), order.Currency, order.Status, order.Packages)
}

func (r run) forceAccount() (report, error) {
	previous, err := r.sandbox.ForceAccount(r.text("account_id"), r.text("status"))
	return report{Previous: previous, Current: r.text("status")}, err
}

func (r run) forceOrder() (report, error) {
	previous, err := r.sandbox.ForceOrder(r.text("media_buy_id"), r.text("status"))
	return report{Previous: previous, Current: r.text("status")}, err
}

func (r run) simulateDelivery() (report, error) {
	figures := call.Members(r.params)
	delete(figures, "spend")
	if r.params.Has("reported_spend") {
		figures["spend"] = jsontext.Value(r.params.Get("reported_spend").Get("amount").Raw())
	}
	return r.deliver(jsontext.Value(store.Encode(figures)), nil)
}

func (r run) simulateSpend() (report, error) {
	percent, err := store.Decode[adcp.Decimal](r.params.Get("spend_percentage").Raw(), nil)
	if err != nil {
		return report{}, err
	}
	return r.deliver(jsontext.Value("{}"), percent)
}

func (r run) deliver(figures jsontext.Value, percent *adcp.Decimal) (report, error) {
	totals, err := r.sandbox.Deliver(r.text("media_buy_id"), figures, percent)
	return report{Simulated: jsontext.Value(r.params.Raw()), Cumulative: totals}, err
}
