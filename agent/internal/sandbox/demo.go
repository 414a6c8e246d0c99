package sandbox

import (
	"errors"
	"maps"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/store"
)

// DemoTokens returns the buyers' tokens that the conformance runner uses, by their secrets.
func DemoTokens() map[string]auth.Token {
	tokens := map[string]auth.Token{}
	for _, secret := range demo.SandboxTokens() {
		// An order's history names its principal, and the runner checks that no answer has its key.
		tokens[secret] = auth.Token{Principal: strings.TrimPrefix(secret, "demo-"), Role: auth.Buyer}
	}
	return tokens
}

// DemoProducts returns the demo's, with the products and the terms that storyboards expect a seller to have already.
func DemoProducts() ([]byte, error) {
	var products, fixtures []map[string]jsontext.Value
	var terms map[string]jsontext.Value
	err := errors.Join(
		json.Unmarshal(demo.Products(), &products),
		json.Unmarshal(demo.SandboxProducts(), &fixtures),
		json.Unmarshal(demo.SandboxTerms(), &terms),
	)
	products = append(products, fixtures...)
	for i, own := range products {
		products[i] = maps.Clone(terms)
		maps.Copy(products[i], own)
	}
	return []byte(store.Encode(products)), err
}
