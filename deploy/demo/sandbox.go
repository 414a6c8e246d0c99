package demo

import _ "embed"

var (
	//go:embed sandbox.json
	sandboxProducts string
	//go:embed sandbox_terms.json
	sandboxTerms string
)

// SandboxProducts returns the products that --sandbox adds to the demo, as a JSON array.
func SandboxProducts() []byte { return []byte(sandboxProducts) }

// SandboxTerms returns the members that --sandbox gives every product which lacks them.
// Storyboards buy whatever a brief ranks first, and ask these things of it.
func SandboxTerms() []byte { return []byte(sandboxTerms) }

// SandboxTokens returns the buyers' keys that AdCP's conformance runner uses. They work only with --demo --sandbox.
func SandboxTokens() []string { return []string{"demo-acme-outdoor-v1", "demo-billing-passthrough-v1"} }
