package inert_test

import (
	"testing"

	"github.com/avails/avails/internal/inert"
	"github.com/avails/avails/internal/testing/check"
)

func TestNothingThatSteersIsLeftRaw(t *testing.T) {
	check.Equal(t, "text", inert.Text("a\x1b[2J\r\t\x7f\u009b\u202e\u2066é\n"), "a [2J      é\n")
	check.Equal(t, "JSON", inert.JSON("{\n\t\"a\x7f\": \"\\u001b\u009b\u202eé\"}"), "{\n\t"+`"a\u007f": "\u001b\u009b\u202eé"}`)
}
