package adcp

// AdCP marks what is only for tests with the member "sandbox". This file is the one place that spells it.

// TestMember is the name of that member.
const TestMember = "sandbox"

// TestFlag is embedded in whatever may be marked as being for tests.
type TestFlag struct {
	Test bool `json:"sandbox,omitzero"`
}

// TestSupport is embedded where capabilities say whether there are test accounts.
type TestSupport struct {
	TestAccounts bool `json:"sandbox"`
}

// NoTestAccounts refuses an account that is marked as being for tests.
func NoTestAccounts() *Error {
	return Errorf(UnsupportedFeature, "this agent sells real inventory and has no sandbox accounts").At("account.sandbox")
}
