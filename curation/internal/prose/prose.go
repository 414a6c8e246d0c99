// Package prose puts lists, quotations and sentences into the words that a buyer reads. It knows nothing of what they say.
package prose

import (
	"strings"
)

// List joins words as prose does: "a, b and c".
func List(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}
