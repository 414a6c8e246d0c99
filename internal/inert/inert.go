// Package inert rewrites what others wrote, so that it cannot steer a terminal or reorder what a person reads.
// It knows nothing of where the text goes.
package inert

import (
	"fmt"
	"strings"
	"unicode"
)

// Steers reports whether a character is a control (C0, DEL or C1) other than a line break, or one that changes the direction of text.
func Steers(r rune) bool {
	if r < unicode.MaxLatin1 {
		return unicode.IsControl(r) && r != '\n'
	}
	return unicode.Is(unicode.Bidi_Control, r)
}

// Text puts a space for each character that steers.
func Text(text string) string {
	return strings.Map(func(r rune) rune {
		if Steers(r) {
			return ' '
		}
		return r
	}, text)
}

// JSON returns the same value with every character that steers as an escape. JSON itself forbids only C0 in a
// string, so a raw one of those is white space, and stays.
func JSON(text string) string {
	raw := func(r rune) bool { return r > '~' && Steers(r) }
	if !strings.ContainsFunc(text, raw) {
		return text
	}
	var escaped strings.Builder
	for _, r := range text {
		if raw(r) {
			fmt.Fprintf(&escaped, `\u%04x`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
