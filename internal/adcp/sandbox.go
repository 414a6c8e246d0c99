package adcp

// AdCP marks what is only for tests with the member "sandbox". The rest of Avails reads and writes it through the names here.

// TestMember is the name of that member.
const TestMember = "sandbox"

// TestFlag is embedded in whatever may be marked as being for tests.
type TestFlag struct {
	Test bool `json:"sandbox,omitzero"`
}

// Flag returns the reference's mark.
func (r AccountRef) Flag() TestFlag { return TestFlag{Test: r.Sandbox} }

// RefByBrand names an account by its brand, its operator and its mark.
func RefByBrand(brand *BrandRef, operator string, flag TestFlag) AccountRef {
	return AccountRef{Brand: brand, Operator: operator, Sandbox: flag.Test}
}

// TestSupport is embedded where capabilities say whether there are test accounts.
type TestSupport struct {
	TestAccounts bool `json:"sandbox"`
}

// NoTestAccounts refuses an account that is marked as being for tests.
func NoTestAccounts() *Error {
	return Errorf(UnsupportedFeature, "this agent sells real inventory and has no sandbox accounts").At("account.sandbox")
}
