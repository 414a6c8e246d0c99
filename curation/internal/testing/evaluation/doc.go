// Package evaluation holds curation above floors on model-labelled briefs and asks, in the process. It knows no store and no
// transport. It has only tests. They guard against regressions; docs/curation.md has the figures for unseen briefs.
package evaluation
