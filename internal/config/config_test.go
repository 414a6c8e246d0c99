package config_test

import (
	"errors"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"text/template"

	"github.com/avails/avails/internal/config"
)

func load(text string) (config.Config, error) {
	c := config.Default()
	if err := c.Read([]byte(text)); err != nil {
		return c, err
	}
	err := c.Finish()
	return c, err
}

// uncommented returns the example with every setting turned on.
func uncommented(t *testing.T) string {
	var text strings.Builder
	values := map[string]string{"Name": `The "News": #1`, "Domain": "news.example", "TokenSHA256": strings.Repeat("a", 64)}
	if err := template.Must(template.New("").Parse(config.Example)).Execute(&text, values); err != nil {
		t.Fatal(err)
	}
	return regexp.MustCompile(`(?m)^( *)# `).ReplaceAllString(text.String(), "$1")
}

func TestTheExampleShowsEveryKeyAndTheRealDefaults(t *testing.T) {
	text := uncommented(t)
	c, err := load(text)
	if err != nil || c.Publisher.Name != `The "News": #1` {
		t.Fatal(c.Publisher.Name, err)
	}
	d := config.Default()
	if c.Tasks != d.Tasks || c.Limits != d.Limits || c.Feed != d.Feed || c.Holds != d.Holds || c.Review.Deadline != d.Review.Deadline {
		t.Error("the example's values are not the defaults")
	}
	var check func(reflect.Type)
	check = func(section reflect.Type) {
		for field := range section.Fields() {
			if key := field.Tag.Get("yaml"); key != "" && key != "-" && key != "product_defaults" {
				if !strings.Contains(text, key+":") {
					t.Errorf("the example lacks %s", key)
				}
				if field.Type.Kind() == reflect.Struct {
					check(field.Type)
				}
			}
		}
	}
	check(reflect.TypeFor[config.Config]())
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"listen: a:1\nlisten_on: b":                  `line 2: unknown key "listen_on"`,
		"demo: true":                                 `line 1: unknown key "demo"`,
		"tasks:\n  retention: 3 days":                "line 2: `3 days` is not a duration",
		"tasks:\n  retention: 30":                    "line 2: `30` is not a duration",
		"limits:\n  page_size: many":                 "line 2: `many` is not a number",
		"publisher:\n  time_zone: Mars/Base":         `line 2: "Mars/Base" is not a time zone`,
		"publisher:\n  blocked_brands: a":            "line 2: `a` is not a list",
		"review:\n  amount: 100,000":                 `line 2: "100,000" is not a number`,
		"publisher:\n  name: Caf\xe9 Media":          "line 2 is not UTF-8",
		"publisher:\n\tname: News":                   "line 2 is indented with a tab",
		"publisher:\n  name:\u00a0News\n  domain: a": "line 2 has a no-break space",
		"review: 5":                             "line 1: `5` is not a section",
		"role: all\n---\nrole: api":             "second document",
		"limits: {open_holds: 0}":               "limits.open_holds must be above 0",
		"public_url: sales.example":             "public_url must start with http",
		"trusted_proxies: [10.0.0.1]":           "is not a network",
		"publisher: {exchange_rates: {EUR: 0}}": "exchange_rates.EUR",
	} {
		if _, err := load(text); !strings.Contains(errors.Join(err, errors.New("")).Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestAnEmbeddingsEndpointIsChecked(t *testing.T) {
	for settings, want := range map[string]string{
		"url: 'http://models.internal'":     "need each other",
		"name: embedder":                    "need each other",
		"api_key: secret":                   "api_key needs",
		"url: models.internal, name: small": "curation.embeddings.url must start with http",
		"pull: true":                        `unknown key "pull"`,
	} {
		if _, err := load("curation: {embeddings: {" + settings + "}}"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", settings, err, want)
		}
	}
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	for _, text := range []string{
		"\ufefflog_level: warn\r\n", "\xff\xfe" + strings.Join(strings.Split("log_level: warn\n", ""), "\x00") + "\x00",
	} {
		if c, err := load(text); err != nil || c.LogLevel != "warn" {
			t.Errorf("%q: %v", text, err)
		}
	}
}
