package accounts

import (
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

var (
	// StatusShape states an account's status.
	StatusShape = shape.Words("active pending_approval rejected payment_required suspended closed")

	// BillingShape states who may be billed.
	BillingShape = shape.Words("operator agent advertiser")

	// BusinessShape states the legal entity that is invoiced.
	BusinessShape = shape.Object(
		shape.Required("legal_name", shape.String().MaxLength(200)),
		shape.Optional("vat_id", shape.String().Pattern(`^[A-Z]{2}[A-Z0-9]{2,13}$`).Like("a VAT number such as DE123456789")),
		shape.Optional("tax_id", shape.String().MaxLength(30)),
		shape.Optional("registration_number", shape.String().MaxLength(50)),
		shape.Optional("address", shape.Object(
			shape.Required("street", shape.String().MaxLength(200)), shape.Required("city", shape.String().MaxLength(100)),
			shape.Required("postal_code", shape.String().MaxLength(20)), shape.Optional("region", shape.String().MaxLength(100)),
			shape.Required("country", adcp.CountryShape),
		).Closed()),
		shape.Optional("contacts", shape.Array(shape.Object(
			shape.Required("role", shape.Words("billing legal creative general")), shape.Optional("name", shape.String().MaxLength(200)),
			shape.Optional("email", shape.String().Format(shape.Email).MaxLength(254)), shape.Optional("phone", shape.String().MaxLength(30)),
		).Closed()).MaxItems(10)),
	).With(shape.Each("bank ext", shape.Object())...).Closed()

	// writeShape is what every request that changes something starts from.
	writeShape = adcp.EnvelopeShape.With(shape.Required("idempotency_key", adcp.IdempotencyKeyShape))

	entryShape = shape.Object(
		shape.Optional("account",
			adcp.AccountRefShape.Describe("An existing account, to change its settings. Else give brand, operator and billing.")),
		shape.Optional("brand", adcp.AdvertiserShape), shape.Optional("operator", adcp.DomainShape), shape.Optional("billing", BillingShape),
		shape.Optional("billing_entity", BusinessShape),
		shape.Optional("payment_terms", adcp.PaymentTermsShape.Describe("Terms that the publisher does not offer are refused.")),
		shape.Optional(adcp.TestMember, shape.Bool()),
		// A fault inside one fails its account alone, so they are checked later.
		shape.Optional("notification_configs", shape.Array(shape.Object()).Describe(
			"Replaces the account's webhook subscribers. Each has subscriber_id, url and event_types, and may have active and authentication.")),
	).Excludes("account", "brand", "operator", "billing").Rule(func(v shape.Value) *shape.Fault {
		if v.Has("account") {
			return nil
		}
		return shape.Require(v, "without account", "brand", "operator", "billing")
	})
)
