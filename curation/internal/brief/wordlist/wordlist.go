// Package wordlist reads the form in which the readers of briefs and asks keep their words: one row a line, cells parted
// by "|", phrases parted by ", ", and comments after "#". It knows nothing of what the words mean.
package wordlist

import (
	"iter"
	"strings"
)

// Rows yields the cells of each line of a list, without its comments.
func Rows(list string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for line := range strings.Lines(list) {
			line = strings.TrimSpace(line)
			if line == "" || line[0] == '#' {
				continue
			}
			cells := strings.Split(line, "|")
			for i := range cells {
				cells[i] = strings.TrimSpace(cells[i])
			}
			if !yield(cells) {
				return
			}
		}
	}
}

// Phrases splits a cell at its commas.
func Phrases(cell string) []string {
	if cell == "" {
		return nil
	}
	return strings.Split(cell, ", ")
}
