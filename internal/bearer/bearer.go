// Package bearer makes the secrets with which callers prove who they are, and the form in which those are stored.
//
// It must not know who holds a secret, nor what they may do.
package bearer

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

// New returns a token of 200 random bits. Its prefix lets a scanner for leaked secrets know it.
func New() string { return "avails_" + strings.ToLower(rand.Text()+rand.Text()[:14]) }

// Digest returns the form in which a secret is stored, and in which admin_token_sha256 takes one.
// Secrets are random, so a fast hash is enough.
func Digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}
