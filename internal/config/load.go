package config

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // A container may have no zone files.
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// Example is the commented file that `avails init` fills in, as a text/template.
//
//go:embed example.yaml
var Example string

// Zone is a time zone, written by its IANA name.
type Zone struct{ *time.Location }

// UnmarshalYAML reads the name.
func (z *Zone) UnmarshalYAML(node *yaml.Node) error {
	zone, err := time.LoadLocation(node.Value)
	if err != nil || node.Value == "Local" {
		return fmt.Errorf("line %d: %q is not a time zone; use a name such as America/New_York", node.Line, node.Value)
	}
	z.Location = zone
	return nil
}

var notDecimal = regexp.MustCompile(`^error decoding string '(.*?)':`)

// The YAML library words its errors in Go's terms.
var rewordings = []struct {
	pattern *regexp.Regexp
	into    string
}{
	{regexp.MustCompile(`^yaml: (unmarshal errors:\s+)?`), ""},
	{regexp.MustCompile(`field (\S+) not found in type \S+`), `unknown key "$1"`},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.*?) ?into time\.Duration`), "$1 is not a duration such as 90s, 15m or 48h"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.*?) ?into (int|float64)`), "$1 is not a number"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.*?) ?into bool`), "$1 is not true or false"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.*?) ?into \[\]\S+`), "$1 is not a list; write [a, b]"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.*?) ?into (config\.|map\[)\S+`), "$1 is not a section of keys and values"},
}

// unreadableLine explains the mistakes that cannot be seen in an editor.
func unreadableLine(text []byte, complaint string) error {
	mentions := func(part string) bool { return strings.Contains(complaint, part) }
	aboutSpacing := mentions("token") || mentions("mapping values") || mentions("tab character")
	for i, line := range strings.Split(string(text), "\n") {
		switch {
		case !utf8.ValidString(line) && mentions("UTF-8"):
			return fmt.Errorf("line %d is not UTF-8; save the file as UTF-8", i+1)
		case !aboutSpacing:
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
			return fmt.Errorf("line %d is indented with a tab; use spaces", i+1)
		case strings.Contains(line, ":\u00a0") || strings.HasPrefix(strings.TrimLeft(line, " "), "\u00a0"):
			return fmt.Errorf("line %d has a no-break space; type an ordinary one", i+1)
		}
	}
	return nil
}

// Read lays a YAML file over c. An unknown key is an error that names its line.
func (c *Config) Read(text []byte) error {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	err := decoder.Decode(c)
	if err == nil {
		if !errors.Is(decoder.Decode(new(yaml.Node)), io.EOF) {
			return errors.New("the file holds a second document after ---, which would be ignored; merge the two")
		}
		return nil
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	message := err.Error()
	if cause := unreadableLine(text, message); cause != nil {
		return cause
	}
	// The decimal library knows no lines.
	if bad := notDecimal.FindStringSubmatch(message); bad != nil {
		before, _, _ := bytes.Cut(text, []byte(bad[1]))
		return fmt.Errorf("line %d: %q is not a number such as 1250.5", 1+bytes.Count(before, []byte("\n")), bad[1])
	}
	for _, r := range rewordings {
		message = r.pattern.ReplaceAllString(message, r.into)
	}
	return errors.New(strings.ReplaceAll(message, "\n  ", "; "))
}
