// Package evaluation measures curation against model-labelled briefs and asks.
// It has only tests; docs/curation.md gives the method and the figures.
package evaluation
