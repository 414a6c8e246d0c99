// Package check has the assertions that most tests make.
package check

import (
	"reflect"
	"testing"

	"github.com/avails/avails/internal/adcp"
)

// Equal fails the test, and lets it go on, unless got is deeply equal to want.
func Equal[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if !reflect.DeepEqual(got, want) {
		tb.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Must ends the test at an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Refusal returns the code of AdCP's error, or "" for no error. Any other error ends the test.
func Refusal(tb testing.TB, err error) adcp.Code {
	tb.Helper()
	if refusal := adcp.AsError(err); refusal != nil {
		return refusal.Code
	}
	Must(tb, err)
	return ""
}
