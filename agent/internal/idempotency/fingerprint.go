package idempotency

import (
	"crypto/sha256"
	"encoding/base64"
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/internal/shape"
)

// Digest returns a short text that stands for another.
func Digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return base64.RawURLEncoding.EncodeToString(sum[:18])
}

// mayDiffer are the members that AdCP lets a retry change.
var mayDiffer = []string{"idempotency_key", "context", "governance_context", "push_notification_config.authentication.credentials"}

// fingerprint is equal for requests that AdCP counts as the same.
func (a *Attempt) fingerprint() string { return Digest(a.Skill + canonicalWithout(a.Input, mayDiffer)) }

func canonicalWithout(object shape.Value, paths []string) string {
	if object.Kind() != '{' || len(paths) == 0 {
		return object.Canonical()
	}
	var members []string
	for name, value := range object.Members() {
		if slices.Contains(paths, name) {
			continue
		}
		var inner []string
		for _, path := range paths {
			if rest, inside := strings.CutPrefix(path, name+"."); inside {
				inner = append(inner, rest)
			}
		}
		members = append(members, strconv.Quote(name)+":"+canonicalWithout(value, inner))
	}
	slices.Sort(members)
	return "{" + strings.Join(members, ",") + "}"
}
