// Package adcp holds the wire types of the Ad Context Protocol 3.1 and the
// checks that a request must pass before any skill sees it.
//
// It must not know what Avails sells, nor how anything is stored.
package adcp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// Code is an entry of AdCP's error catalogue.
type Code string

// The codes that Avails answers with.
const (
	AccountNotFound    Code = "ACCOUNT_NOT_FOUND"
	AccountSuspended   Code = "ACCOUNT_SUSPENDED"
	AuthInvalid        Code = "AUTH_INVALID"
	AuthMissing        Code = "AUTH_MISSING"
	BudgetTooLow       Code = "BUDGET_TOO_LOW"
	Conflict           Code = "CONFLICT"
	FormatsDiverge     Code = "FORMAT_DECLARATION_DIVERGENT"
	IdempotencyClash   Code = "IDEMPOTENCY_CONFLICT"
	IdempotencyExpired Code = "IDEMPOTENCY_EXPIRED"
	IdempotencyPending Code = "IDEMPOTENCY_IN_FLIGHT"
	InvalidRequest     Code = "INVALID_REQUEST"
	InvalidState       Code = "INVALID_STATE"
	PermissionDenied   Code = "PERMISSION_DENIED"
	PolicyViolation    Code = "POLICY_VIOLATION"
	ProductNotFound    Code = "PRODUCT_NOT_FOUND"
	ProductUnavailable Code = "PRODUCT_UNAVAILABLE"
	ProposalExpired    Code = "PROPOSAL_EXPIRED"
	ProposalNotFound   Code = "PROPOSAL_NOT_FOUND"
	RateLimited        Code = "RATE_LIMITED"
	ReferenceNotFound  Code = "REFERENCE_NOT_FOUND"
	ServiceUnavailable Code = "SERVICE_UNAVAILABLE"
	UnsupportedFeature Code = "UNSUPPORTED_FEATURE"
	VersionUnsupported Code = "VERSION_UNSUPPORTED"

	PaymentTermsNotSupported Code = "PAYMENT_TERMS_NOT_SUPPORTED"
)

// recoveries lists the codes whose recovery is not "correctable".
var recoveries = map[Code]string{
	AccountNotFound:    "terminal",
	AccountSuspended:   "terminal",
	AuthInvalid:        "terminal",
	Conflict:           "transient",
	IdempotencyPending: "transient",
	RateLimited:        "transient",
	ServiceUnavailable: "transient",
}

// Error is a refusal that a caller may read. Any other error is internal, and
// its text never leaves the process.
type Error struct {
	Code       Code           `json:"code"`
	Message    string         `json:"message"`
	Field      string         `json:"field,omitempty"`
	Recovery   string         `json:"recovery"`
	RetryAfter int            `json:"retry_after,omitzero"`
	Details    jsontext.Value `json:"details,omitzero"`
	Source     string         `json:"source,omitempty"`
}

// Errorf returns an error with the recovery that the catalogue gives its code.
func Errorf(code Code, format string, args ...any) *Error {
	recovery, ok := recoveries[code]
	if !ok {
		recovery = "correctable"
	}
	return &Error{Code: code, Message: fmt.Sprintf(format, args...), Recovery: recovery}
}

// Invalid returns an INVALID_REQUEST that names the field at fault, as a path
// such as "refine[0].product_id".
func Invalid(field, format string, args ...any) *Error {
	return Errorf(InvalidRequest, format, args...).At(field)
}

// Refusal turns a fault into an INVALID_REQUEST that names its field. It keeps nil.
func Refusal(fault *shape.Fault) *Error {
	if fault == nil {
		return nil
	}
	return Invalid(fault.Field, "%s %s", cmp.Or(fault.Field, "the request"), fault.Message)
}

// At names the field at fault.
func (e *Error) At(field string) *Error {
	e.Field = field
	return e
}

// After tells the caller how long to wait. AdCP allows 1 to 3600 seconds.
func (e *Error) After(wait time.Duration) *Error {
	e.RetryAfter = min(max(int(math.Ceil(wait.Seconds())), 1), 3600)
	return e
}

func (e *Error) Error() string { return string(e.Code) + ": " + e.Message }

// AsError returns the refusal inside err, or nil when err is internal.
func AsError(err error) *Error {
	refusal, _ := errors.AsType[*Error](err)
	return refusal
}
