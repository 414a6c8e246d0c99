// Package ask reads the ask of a refinement, and says which changes it asks for. It also checks the changes that a
// language model finds in one. An ask is read in five steps:
//
//  1. Each phrase becomes a cue, with a tag such as "less", "group" or "sum" (package cue).
//  2. The cues are cut into clauses (package cue).
//  3. Rules match runs of tags, and each match makes a claim (package rule).
//  4. The words that no rule took decide whether a clause's claims stand (leftover.go).
//  5. The claims are weighed against each other, and become changes (settle.go).
//
// It knows of a plan only its dates, total, channels and products' names, and never whether a change can be made.
package ask

import (
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
	"github.com/avails/avails/curation/internal/ask/rule"
	"github.com/avails/avails/curation/internal/brief/lexicon"
)

// These bound the work that one ask can cause.
const (
	maxChanges = 12
	maxClauses = 36
	longestAsk = 2000 // bytes
)

// Read reads a refinement's ask. Politeness, praise and reasons yield no change,
// and whatever seemed to matter but was not understood yields an Unclear one.
func Read(v *lexicon.Vocabulary, text string, c change.Context) []change.Change {
	if len(text) > longestAsk {
		// Whole sentences are read, and the rest is reported as not understood.
		end := strings.LastIndexAny(text[:longestAsk], ".;\n") + 1
		return append(Read(v, text[:end], c), change.Change{Op: change.Unclear, Text: text[end:]})
	}
	r := cue.Read(v, text, c)
	clauses := r.Clauses()
	if len(clauses) > maxClauses {
		clauses = append(clauses[:maxClauses], &cue.Clause{Text: clauses[maxClauses].Text, Refused: true})
	}
	var claims []rule.Claim
	for _, c := range clauses[:min(len(clauses), maxClauses)] {
		made := rule.Apply(r, c, claims)
		claims = append(claims, account(c, made)...)
	}
	changes := settle(r, claims, clauses)
	if len(changes) > maxChanges {
		changes = append(changes[:maxChanges], change.Change{Op: change.Unclear, Text: changes[maxChanges].Text})
	}
	return changes
}
