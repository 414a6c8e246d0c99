package skills

import (
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

const testController = "comply_test_controller"

// sandboxSkills is empty outside a sandbox, so the controller is then neither listed nor reachable.
func sandboxSkills(c *config.Config) []*Skill {
	if !c.Sandbox {
		return nil
	}
	return []*Skill{{
		Name: testController, Title: "Drive a conformance test", Role: auth.Buyer,
		Description: "Sandbox only. Seeds fixtures, forces states and simulates delivery. The scenario list_scenarios names the others.",
		Input: adcp.EnvelopeShape.With(
			shape.Required("scenario", shape.String()), shape.Optional("params", shape.Object()),
			shape.Optional("account", shape.Object().Describe("Must have sandbox: true.")),
		),
		action: does((*Set).control),
	}}
}

// control is one run of a scenario.
type control struct {
	*call
	set     *Set
	sandbox *curation.Sandbox
	params  shape.Value
}

func (c control) text(name string) string { return c.params.Get(name).Text() }

func (c control) fixture() jsontext.Value { return jsontext.Value(c.params.Get("fixture").Raw()) }

// controlled is the controller's answer. Each kind of scenario has its own members.
type controlled struct {
	Success    bool           `json:"success"`
	Scenarios  []string       `json:"scenarios,omitempty"`
	Previous   string         `json:"previous_state,omitempty"`
	Current    string         `json:"current_state,omitempty"`
	Simulated  jsontext.Value `json:"simulated,omitzero"`
	Cumulative jsontext.Value `json:"cumulative,omitzero"`
	Forced     *forcedArm     `json:"forced,omitzero"`
	Error      string         `json:"error,omitempty"`
	Detail     string         `json:"error_detail,omitempty"`
}

type scenario struct {
	params *shape.Shape
	run    func(control) (controlled, error)
}

var fixtureIDShape = shape.String().MaxLength(128).Pattern(`^[A-Za-z0-9_.-]+$`).Like("letters, digits and _ . - only")

func about(id string, more ...shape.Field) *shape.Shape {
	return shape.Object(shape.Required(id, fixtureIDShape), shape.Optional("fixture", shape.Object())).With(more...)
}

var scenarios = map[string]scenario{
	"seed_product": {about("product_id"), func(c control) (controlled, error) {
		// A runner sends one context with all the fixtures of a test.
		return controlled{}, c.sandbox.SeedProduct(c.text("product_id"), digest(c.input.Get("context").Raw()), c.fixture())
	}},
	"seed_pricing_option": {about("product_id", shape.Required("pricing_option_id", fixtureIDShape)), func(c control) (controlled, error) {
		return controlled{}, c.sandbox.SeedPrice(c.text("product_id"), c.text("pricing_option_id"), c.fixture())
	}},
	"seed_creative_format": {about("format_id", shape.Required("format_id", adcp.TokenShape.MaxLength(128))), func(c control) (controlled, error) {
		c.sandbox.SeedFormat(c.text("format_id"), c.params.Get("fixture").Get("name").Text())
		return controlled{}, nil
	}},
	"seed_account": {about("account_id", shape.Optional("fixture", shape.Object(
		shape.Optional("brand", adcp.BrandRefShape), shape.Optional("operator", adcp.DomainShape),
		shape.Optional("billing", billingShape), shape.Optional("status", accountStatusShape),
	))), seedAccount},
	"seed_media_buy": {about("media_buy_id", shape.Optional("fixture", shape.Object(
		shape.Optional("currency", adcp.CurrencyShape), shape.Optional("status", adcp.MediaBuyStatusShape),
	))), func(c control) (controlled, error) {
		var fixture struct {
			Currency string                `json:"currency"`
			Status   string                `json:"status"`
			Packages []adcp.PackageRequest `json:"packages"`
		}
		if len(c.fixture()) > 0 && json.Unmarshal(c.fixture(), &fixture) != nil {
			return controlled{}, adcp.Invalid("params.fixture", "the fixture is not a media buy")
		}
		return controlled{}, c.sandbox.SeedOrder(c.text("media_buy_id"), fixture.Currency, fixture.Status, fixture.Packages)
	}},
	"force_account_status": {about("account_id", shape.Required("status", accountStatusShape)), func(c control) (controlled, error) {
		previous, err := c.sandbox.ForceAccount(c.text("account_id"), c.text("status"))
		return controlled{Previous: previous, Current: c.text("status")}, err
	}},
	"force_media_buy_status": {about("media_buy_id", shape.Required("status", adcp.MediaBuyStatusShape)), func(c control) (controlled, error) {
		previous, err := c.sandbox.ForceOrder(c.text("media_buy_id"), c.text("status"))
		return controlled{Previous: previous, Current: c.text("status")}, err
	}},
	"force_get_products_arm":     {armShape, func(c control) (controlled, error) { return c.forceArm(getProducts) }},
	"force_create_media_buy_arm": {armShape, func(c control) (controlled, error) { return c.forceArm(createMediaBuy) }},
	"force_task_completion":      {about("task_id", shape.Required("result", shape.Object())), control.forceCompletion},
	"simulate_delivery": {about("media_buy_id",
		shape.Optional("reported_spend", shape.Object(shape.Required("amount", adcp.AmountShape))),
		shape.Optional("vendor_metric_values", shape.Array(shape.Object(
			shape.Required("vendor", adcp.BrandRefShape), shape.Required("metric_id", adcp.VendorMetricIDShape), shape.Required("value", shape.Number()),
			shape.Optional("unit", shape.String()), shape.Optional("measurable_impressions", simulatedCountShape),
		))),
		shape.Optional("viewability", shape.Object(shape.Optional("standard", adcp.ViewabilityShape), shape.Optional("viewed_seconds", adcp.AmountShape)).
			With(shape.Each("measurable_impressions viewable_impressions", simulatedCountShape)...)),
	).With(shape.Each("impressions clicks conversions views completed_views", simulatedCountShape)...), simulateDelivery},
	"simulate_budget_spend": {about("media_buy_id", shape.Required("spend_percentage", adcp.AmountShape.Max(100))), func(c control) (controlled, error) {
		percent, err := store.Decode[adcp.Decimal](c.params.Get("spend_percentage").Raw(), nil)
		if err != nil {
			return controlled{}, err
		}
		totals, err := c.sandbox.Deliver(c.text("media_buy_id"), jsontext.Value("{}"), percent)
		return controlled{Simulated: jsontext.Value(c.params.Raw()), Cumulative: totals}, err
	}},
}

var simulatedCountShape = shape.Integer().Min(0).Max(1e12)

func scenarioNames() []string { return slices.Sorted(maps.Keys(scenarios)) }

// controlErrors give the controller's own name for a refusal. Any other is INVALID_PARAMS.
var controlErrors = map[adcp.Code]string{
	adcp.AccountNotFound: "NOT_FOUND", adcp.MediaBuyNotFound: "NOT_FOUND", adcp.ProductNotFound: "NOT_FOUND", adcp.ReferenceNotFound: "NOT_FOUND",
	adcp.InvalidState: "INVALID_TRANSITION", adcp.ProductUnavailable: "INVALID_STATE", adcp.ServiceUnavailable: "INTERNAL_ERROR", adcp.Conflict: "INTERNAL_ERROR",
}

func (s *Set) control(c *call, _ *struct{}) (result, error) {
	name, params := c.input.Get("scenario").Text(), c.input.Get("params")
	found, known := scenarios[name]
	switch {
	case !c.input.Get("account").Get("sandbox").Bool():
		return answer(controlled{Error: "FORBIDDEN", Detail: "account.sandbox must be true"})
	case name == "list_scenarios":
		return answer(controlled{Success: true, Scenarios: scenarioNames()})
	case !known:
		return answer(controlled{Error: "UNKNOWN_SCENARIO", Detail: "list_scenarios names the scenarios that there are"})
	case !params.Exists():
		params = shape.ParseValid("{}")
	}
	if fault := found.params.CheckValue(params); fault != nil {
		return answer(controlled{Error: "INVALID_PARAMS", Detail: fault.Under("params").Error()})
	}
	// A refusal is an answer here, so the scenario has a transaction of its own to give up.
	var done controlled
	err := s.DB.Update(c.ctx, func(tx *store.Tx) (err error) {
		inner := *c
		inner.tx = tx
		done, err = found.run(control{&inner, s, s.Curation.Sandbox(tx, c.buyer), params})
		return err
	})
	if done.Success = true; err != nil {
		refusal := s.Refusal(err)
		if done = (controlled{Error: controlErrors[refusal.Code], Detail: refusal.Message, Current: done.Previous}); done.Error == "" {
			done.Error = "INVALID_PARAMS"
		}
	}
	return answer(done)
}

func seedAccount(c control) (controlled, error) {
	var account curation.Account
	if fixture := c.fixture(); len(fixture) > 0 && json.Unmarshal(fixture, &account) != nil {
		return controlled{}, adcp.Invalid("params.fixture", "the fixture is not an account")
	}
	account.ID = c.text("account_id")
	return controlled{}, c.sandbox.SeedAccount(account)
}

func simulateDelivery(c control) (controlled, error) {
	figures := map[string]jsontext.Value{}
	for name, value := range c.params.Members() {
		figures[name] = jsontext.Value(value.Raw())
	}
	if delete(figures, "spend"); c.params.Has("reported_spend") {
		figures["spend"] = jsontext.Value(c.params.Get("reported_spend").Get("amount").Raw())
	}
	totals, err := c.sandbox.Deliver(c.text("media_buy_id"), jsontext.Value(store.Encode(figures)), nil)
	return controlled{Simulated: jsontext.Value(c.params.Raw()), Cumulative: totals}, err
}
