package token

import (
	"github.com/avails/avails/curation/internal/brief/grammar"
)

// EndsClause reports whether a token parts two clauses. The marks inside a date or a range do not.
func (ts Tokens) EndsClause(i int) bool {
	if ts[i].Taken || !grammar.ClauseEnd[ts[i].Text] && ts[i].Text != "." {
		return false
	}
	betweenFigures := ts.Is(i-1, Number) && ts.Is(i+1, Number)
	return !betweenFigures
}

// Clause returns the bounds of the clause that token i is in.
func (ts Tokens) Clause(i int) (from, to int) {
	for from = i; from > 0 && !ts.EndsClause(from-1); from-- {
	}
	for to = i + 1; to < len(ts) && !ts.EndsClause(to); to++ {
	}
	return from, to
}
