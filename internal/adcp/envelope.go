package adcp

import (
	"crypto/rand"
	"errors"
	"math"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// Envelope holds the members that any request may carry. Embed it.
type Envelope struct {
	AdCPVersion      string         `json:"adcp_version,omitempty"`
	AdCPMajorVersion Int            `json:"adcp_major_version,omitzero"`
	IdempotencyKey   string         `json:"idempotency_key,omitempty"`
	Context          jsontext.Value `json:"context,omitzero"`
	Ext              jsontext.Value `json:"ext,omitzero"`
}

// IdempotencyKeyShape is for the requests that make the key required.
var IdempotencyKeyShape = shape.String().MinLength(16).MaxLength(255).Pattern(`^[A-Za-z0-9_.:-]+$`).
	Like("letters, digits and _ . : - only").Describe("A fresh UUID. Sending it again returns the first answer.")

// EnvelopeShape is what every request starts from: EnvelopeShape.With(…).
var EnvelopeShape = shape.Object(
	shape.Optional("adcp_version", shape.String().Pattern(`^\d+\.\d+(-[a-zA-Z0-9.-]+)?$`).Like("a release such as 3.1").
		Describe("The AdCP release that the caller speaks, such as 3.1.")),
	shape.Optional("adcp_major_version", shape.Integer().Min(1).Max(99)),
	shape.Optional("idempotency_key", IdempotencyKeyShape),
	shape.Optional("context", shape.Object().Describe("Returned unchanged in the answer.")),
	shape.Optional("ext", shape.Object()),
)

// Decode checks a request against its shape and reads it into target.
func Decode(doc []byte, s *shape.Shape, target any) *Error {
	v, fault := shape.Parse(doc)
	if fault != nil {
		return Refusal(fault)
	}
	return DecodeValue(doc, v, s, target)
}

// DecodeValue is Decode for a document that is already parsed, as v.
func DecodeValue(doc []byte, v shape.Value, s *shape.Shape, target any) *Error {
	if fault := s.CheckValue(v); fault != nil {
		return Refusal(fault)
	}
	err := json.Unmarshal(doc, target)
	if err == nil {
		return nil
	}
	// What passes its shape and still cannot be read is a number out of range.
	field := ""
	if semantic, ok := errors.AsType[*json.SemanticError](err); ok {
		field = fieldPath(semantic.JSONPointer)
	}
	return Refusal(shape.Faultf(field, "has a value out of range"))
}

func fieldPath(pointer jsontext.Pointer) string {
	var path strings.Builder
	for token := range pointer.Tokens() {
		if strings.Trim(token, "0123456789") == "" {
			path.WriteString("[" + token + "]")
		} else {
			path.WriteString("." + token)
		}
	}
	return strings.TrimPrefix(path.String(), ".")
}

// PageRequest asks for one page of a list.
type PageRequest struct {
	MaxResults Int    `json:"max_results,omitzero"`
	Cursor     string `json:"cursor,omitempty"`
}

// Size returns how many results the page should hold. AdCP's default is 50.
func (p PageRequest) Size() int {
	if p.MaxResults == 0 {
		return 50
	}
	return int(p.MaxResults)
}

// PageRequestShape states PageRequest.
var PageRequestShape = shape.Object(
	shape.Optional("max_results", shape.Integer().Min(1).Max(100).Describe("Results on a page. The default is 50.")),
	shape.Optional("cursor", shape.String().Describe("The cursor that the previous page returned.")),
).Closed()

// Duration is a length of time as AdCP writes it.
type Duration struct {
	Interval Int    `json:"interval"`
	Unit     string `json:"unit"`
}

var durationUnits = map[string]time.Duration{
	"seconds": time.Second, "minutes": time.Minute, "hours": time.Hour, "days": 24 * time.Hour,
}

// Std returns the length. "campaign", which has none of its own, and whatever
// would overflow both give about 146 years, which is safe to add to a time.
func (d Duration) Std() time.Duration {
	const longest = time.Duration(math.MaxInt64 / 2)
	unit, fixed := durationUnits[d.Unit]
	if !fixed || time.Duration(d.Interval) > longest/unit {
		return longest
	}
	return time.Duration(d.Interval) * unit
}

// FirstInstant returns when a date begins in a zone. Where the clocks skip midnight that is after the gap,
// and where they pass it twice it is the first time.
func FirstInstant(date time.Time, zone *time.Location) time.Time {
	year, month, day := date.Date()
	t := time.Date(year, month, day, 0, 0, 0, 0, zone)
	changed, changes := t.ZoneBounds()
	if t.Day() != day {
		return changes
	}
	if before := changed.Add(-time.Second); before.Day() == day && t.Sub(changed) < 12*time.Hour {
		_, offset := before.Zone()
		return time.Date(year, month, day, 0, 0, -offset, 0, time.UTC).In(zone)
	}
	return t
}

// DurationShape states Duration.
var DurationShape = shape.Object(
	shape.Required("interval", shape.Integer().Min(1)),
	shape.Required("unit", shape.Words("seconds minutes hours days campaign")),
).Closed()

// PushNotificationConfig says where to send the news of a task.
type PushNotificationConfig struct {
	URL            string              `json:"url"`
	OperationID    string              `json:"operation_id,omitempty"`
	Token          string              `json:"token,omitempty"`
	Authentication *PushAuthentication `json:"authentication,omitzero"`
}

// PushAuthentication selects a shared secret in place of signed requests.
type PushAuthentication struct {
	Schemes     []string `json:"schemes"`
	Credentials string   `json:"credentials"`
}

// PushAuthenticationShape states PushAuthentication.
var PushAuthenticationShape = shape.Object(
	shape.Required("schemes", shape.List(shape.Words("Bearer HMAC-SHA256")).MaxItems(1)),
	shape.Required("credentials", shape.String().MinLength(32)),
).Closed()

// PushNotificationConfigShape states PushNotificationConfig.
var PushNotificationConfigShape = shape.Object(
	shape.Required("url", URLShape),
	shape.Optional("operation_id", shape.String().MaxLength(255).Pattern(`^[A-Za-z0-9_.:-]+$`).Like("letters, digits and _ . : - only")),
	shape.Optional("token", shape.String().MinLength(16).MaxLength(4096)),
	shape.Optional("authentication", PushAuthenticationShape),
).Describe("A webhook to call when slow work ends.")

// NewID returns an id that cannot be guessed, such as mb_… for the prefix "mb".
func NewID(prefix string) string { return prefix + "_" + strings.ToLower(rand.Text()) }

// Page says where a list goes on.
type Page struct {
	HasMore    bool   `json:"has_more"`
	Cursor     string `json:"cursor,omitempty"`
	TotalCount int    `json:"total_count"`
}

// Incomplete says what an answer lacks, and why.
type Incomplete struct {
	// Scope is products, pricing, forecast, proposals or wholesale_feed.
	Scope         string    `json:"scope"`
	Description   string    `json:"description"`
	EstimatedWait *Duration `json:"estimated_wait,omitzero"`
}

// Seconds returns a wait in whole seconds, at least one.
func Seconds(wait time.Duration) *Duration {
	return &Duration{Interval: Int(max(math.Ceil(wait.Seconds()), 1)), Unit: "seconds"}
}
