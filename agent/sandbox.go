package agent

import (
	"errors"
	"maps"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/store"
)

// demoProducts returns what an empty demo is stocked with. A sandbox also has the
// products and the terms that conformance storyboards expect a seller to have already.
func (a *Agent) demoProducts() ([]byte, error) {
	if !a.skills.Config.Sandbox {
		return demo.Products(), nil
	}
	var products, fixtures []map[string]jsontext.Value
	var terms map[string]jsontext.Value
	err := errors.Join(json.Unmarshal(demo.Products(), &products), json.Unmarshal(demo.SandboxProducts(), &fixtures), json.Unmarshal(demo.SandboxTerms(), &terms))
	products = append(products, fixtures...)
	for i, own := range products {
		products[i] = maps.Clone(terms)
		maps.Copy(products[i], own)
	}
	return []byte(store.Encode(products)), err
}
