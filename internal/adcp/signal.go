package adcp

import "github.com/avails/avails/internal/shape"

// SignalRef names an audience or contextual signal. Two references to one
// signal are equal.
type SignalRef struct {
	Scope              string `json:"scope"`
	SignalID           string `json:"signal_id"`
	DataProviderDomain string `json:"data_provider_domain,omitempty"`
	SignalSourceURL    string `json:"signal_source_url,omitempty"`
}

// ReadSignalRef reads an object's signal_ref, or else its older signal_id.
func ReadSignalRef(v shape.Value) SignalRef {
	if ref := v.Get("signal_ref"); ref.Exists() {
		return SignalRef{
			Scope:              ref.Get("scope").Text(),
			SignalID:           ref.Get("signal_id").Text(),
			DataProviderDomain: ref.Get("data_provider_domain").Text(),
			SignalSourceURL:    AgentKey(ref.Get("signal_source_url").Text()),
		}
	}
	old := v.Get("signal_id")
	if old.Get("source").Text() == "catalog" {
		return SignalRef{Scope: "data_provider", SignalID: old.Get("id").Text(), DataProviderDomain: old.Get("data_provider_domain").Text()}
	}
	return SignalRef{Scope: "signal_source", SignalID: old.Get("id").Text(), SignalSourceURL: AgentKey(old.Get("agent_url").Text())}
}

// SignalFilter asks for products on which a signal can be selected.
type SignalFilter struct {
	Signal        SignalRef `json:"signal_ref"`
	TargetingMode string    `json:"targeting_mode"`
	ValueType     string    `json:"value_type"`
	Value         *bool     `json:"value,omitzero"`
	Values        []string  `json:"values,omitempty"`
	MinValue      *float64  `json:"min_value,omitzero"`
	MaxValue      *float64  `json:"max_value,omitzero"`
}

// UnmarshalJSON fills in the default mode, converts an older signal_id, and
// reads only the members that belong to the value type.
func (f *SignalFilter) UnmarshalJSON(text []byte) error {
	v := shape.ParseValid(string(text))
	*f = SignalFilter{Signal: ReadSignalRef(v), TargetingMode: v.Get("targeting_mode").Text(), ValueType: v.Get("value_type").Text()}
	if f.TargetingMode == "" {
		f.TargetingMode = "include"
	}
	switch f.ValueType {
	case "binary":
		f.Value = new(v.Get("value").Bool())
	case "categorical":
		f.Values = v.Get("values").Texts()
	case "numeric":
		if v.Has("min_value") {
			f.MinValue = new(v.Get("min_value").Float())
		}
		if v.Has("max_value") {
			f.MaxValue = new(v.Get("max_value").Float())
		}
	}
	return nil
}

var signalRefBase = shape.Object(shape.Required("signal_id", TokenShape)).Without("agent_url", "source", "id")

// SignalRefShape states SignalRef.
var SignalRefShape = shape.Union("scope",
	shape.Case("product", signalRefBase.Without("data_provider_domain", "signal_source_url")),
	shape.Case("data_provider", signalRefBase.With(shape.Required("data_provider_domain", DomainShape)).Without("signal_source_url")),
	shape.Case("signal_source", signalRefBase.With(shape.Required("signal_source_url", URLShape)).Without("data_provider_domain")),
)

// NamedSignalShape is an object that names a signal, as ReadSignalRef reads it.
var NamedSignalShape = shape.Object(
	shape.Optional("signal_ref", SignalRefShape),
	shape.Optional("signal_id", shape.Union("source",
		shape.Case("catalog", shape.Object(shape.Required("data_provider_domain", DomainShape), shape.Required("id", TokenShape))),
		shape.Case("agent", shape.Object(shape.Required("agent_url", URLShape), shape.Required("id", TokenShape))),
	).Describe("Deprecated: use signal_ref.")),
).NeedsAny("signal_ref", "signal_id")

var signalFilterShape = NamedSignalShape.With(
	shape.Optional("targeting_mode", TargetingModeShape),
	shape.Required("value_type", shape.Words("binary categorical numeric").
		Describe("binary needs value; categorical needs values; numeric takes min_value and max_value.")),
).Rule(shape.Union("value_type",
	shape.Case("binary", shape.Object(shape.Required("value", shape.Bool()))),
	shape.Case("categorical", shape.Object(shape.Required("values", shape.List(shape.String())))),
	shape.Case("numeric", shape.Object(shape.Each("min_value max_value", shape.Number())...).Rule(ordered("min_value", "max_value"))),
).CheckValue)

// ordered is the rule that one number is not above another, where both are given.
func ordered(low, high string) func(shape.Value) *shape.Fault {
	return func(v shape.Value) *shape.Fault {
		if v.Has(low) && v.Has(high) && v.Get(low).Float() > v.Get(high).Float() {
			return shape.Faultf(low, "must not be more than %s", high)
		}
		return nil
	}
}
