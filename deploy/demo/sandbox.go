package demo

import _ "embed"

//go:embed sandbox.json
var sandboxProducts string

// SandboxProducts returns the products that --sandbox adds to the demo, as a JSON array.
func SandboxProducts() []byte { return []byte(sandboxProducts) }

// SandboxTokens returns the buyers' keys that AdCP's conformance runner uses. They work only with --demo --sandbox.
func SandboxTokens() []string { return []string{"demo-acme-outdoor-v1", "demo-billing-passthrough-v1"} }
