package config

// ProductDefaults supplies what AdCP requires of a product and a spreadsheet
// lacks. With only PublisherDomain set, it still gives valid products.
type ProductDefaults struct {
	PublisherDomain string `yaml:"publisher_domain"`
	// Currency is USD when empty.
	Currency string `yaml:"currency"`
	// PricingModel is cpm when empty.
	PricingModel string `yaml:"pricing_model"`
	// DeliveryType, when empty, is guaranteed for a product with a fixed price.
	DeliveryType string `yaml:"delivery_type"`
	// Channels apply to a row that names neither a channel nor a kind of format.
	Channels  []string `yaml:"channels"`
	Countries []string `yaml:"countries"`
	// FormatAgent defines the format ids. It is AdCP's reference agent when empty.
	FormatAgent string `yaml:"format_agent"`
	// Formats are format ids by channel, for a row without formats, sizes or lengths.
	Formats map[string][]string `yaml:"formats"`

	Metrics               []string `yaml:"metrics"`
	ReportingFrequencies  []string `yaml:"reporting_frequencies"`
	ReportingDelayMinutes int      `yaml:"reporting_delay_minutes"`
	ReportingTimezone     string   `yaml:"reporting_timezone"`
}
