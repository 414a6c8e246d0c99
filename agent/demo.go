package agent

import (
	"context"
	"fmt"
	"maps"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/sandbox"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/config"
)

// builtInTokens are the demo's. Each has a principal of its own.
func builtInTokens(c *config.Config) map[string]auth.Token {
	tokens := map[string]auth.Token{}
	if c.Demo {
		for _, user := range demo.Users() {
			tokens[user.Token] = auth.Token{Principal: user.Token, Role: auth.Role(user.Role)}
		}
	}
	if c.Demo && c.Sandbox {
		maps.Copy(tokens, sandbox.DemoTokens())
	}
	return tokens
}

// stockDemo fills an empty store, and otherwise only adds the demo's accounts if they are missing.
func (a *Agent) stockDemo(ctx context.Context) error {
	service := a.curation
	for _, user := range demo.Users() {
		if user.Account == "" || service.Account(user.Account) != nil {
			continue
		}
		edit := curation.AccountEdit{ID: user.Account, Grant: user.Token, Name: user.Advertiser, Brand: user.Brand, Operator: user.Operator}
		if _, err := service.EditAccount(ctx, edit); err != nil {
			return err
		}
	}
	if !service.NeverStocked() {
		return nil
	}
	products, err := a.demoProducts()
	if err != nil {
		return err
	}
	report, err := service.Import(ctx, []curation.File{{Name: "products.json", Data: products}}, curation.ImportOptions{})
	if err == nil && !report.Applied {
		err = fmt.Errorf("load the demo's products: %v", report.Problems)
	}
	return err
}

func (a *Agent) demoProducts() ([]byte, error) {
	if a.config.Sandbox {
		return sandbox.DemoProducts()
	}
	return demo.Products(), nil
}
