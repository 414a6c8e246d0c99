package property_test

import (
	"testing"

	"github.com/avails/avails/curation/internal/filter/property"
	"github.com/avails/avails/curation/internal/testing/markettest"
	"github.com/avails/avails/internal/adcp"
)

func TestPropertyLists(t *testing.T) {
	list := property.NewList([]adcp.Identifier{
		{Type: "domain", Value: "News.example"}, {Type: "domain", Value: "*.net.example"}, {Type: "ios_bundle", Value: "app"},
	})
	for members, want := range map[string]bool{
		``: true,
		`"seller":{"properties":["www.news.example","a.b.net.example"]}`:                                                   true,
		`"seller":{"properties":["edition.news.example"]}`:                                                                 false,
		`"seller":{"properties":["net.example"]}`:                                                                          false,
		`"seller":{"properties":["news.example","other.example"]}`:                                                         false,
		`"seller":{"properties":["news.example","other.example"]},"property_targeting_allowed":true`:                       true,
		`"seller":{"properties":["other.example"]},"property_targeting_allowed":true`:                                      false,
		`"seller":{"properties":[{"identifiers":[{"type":"bundle_id","value":"x"},{"type":"ios_bundle","value":"app"}]}]}`: true,
	} {
		if got := list.Allows(markettest.Patched(t, members)); got != want {
			t.Errorf("%s: got %v", members, got)
		}
	}
}
