package shape

import (
	"net/mail"
	"net/url"
	"regexp"
	"strings"
	"time"
)

// Format is a standard for strings, under its name in JSON Schema.
type Format string

// The formats that AdCP uses.
const (
	Date     Format = "date"
	DateTime Format = "date-time"
	URI      Format = "uri"
	Email    Format = "email"
)

var formats = map[Format]struct {
	phrase string
	valid  func(string) bool
}{
	Date:     {"a date such as 2027-03-31", isDate},
	DateTime: {"a time with its zone, such as 2027-03-31T09:00:00Z", isDateTime},
	URI:      {"an absolute URL such as https://agent.example/path", isURI},
	Email:    {"an email address", isEmail},
}

func isDate(text string) bool {
	_, err := time.Parse(time.DateOnly, text)
	return err == nil
}

// timeSyntax refuses what time.Parse lets through and RFC 3339 does not: a
// one-digit hour, a decimal comma, an offset of 24 hours.
var timeSyntax = regexp.MustCompile(`^.{11}\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)$`)

func isDateTime(text string) bool {
	_, err := time.Parse(time.RFC3339, text)
	return err == nil && timeSyntax.MatchString(text)
}

func isURI(text string) bool {
	parsed, err := url.Parse(text)
	return err == nil && parsed.IsAbs() && !strings.Contains(text, " ")
}

func isEmail(text string) bool {
	parsed, err := mail.ParseAddress(text)
	return err == nil && parsed.Address == text
}
