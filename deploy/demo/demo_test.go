package demo_test

import (
	"bytes"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/testing/spectest"
)

func TestEveryProductIsValid(t *testing.T) {
	var products []jsontext.Value
	if err := json.Unmarshal(demo.Products(), &products); err != nil || len(products) < 50 {
		t.Fatalf("read %d products: %v", len(products), err)
	}
	for _, p := range products {
		spectest.Validate(t, "core/product.json", p)
	}
}

func TestNothingLapsesWithTime(t *testing.T) {
	for _, key := range []string{"expires_at", "available_from", "available_until"} {
		if bytes.Contains(demo.Products(), []byte(key)) {
			t.Errorf("a product has %s, so the demo would change with the date", key)
		}
	}
}
