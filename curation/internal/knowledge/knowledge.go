// Package knowledge is what a media planner knows of who buys what: the subjects
// that media are about, and the kinds of advertiser and audience that each suits.
// It is data. It knows no inventory and reads no brief.
package knowledge

import (
	"cmp"
	"embed"
	"iter"
	"strings"
	"sync"

	"github.com/avails/avails/curation/internal/brief/wordlist"
)

//go:embed tables/*.txt
var tables embed.FS

// Subject is what a product can be about, or whom it reaches.
type Subject struct {
	// Names are exact synonyms. The first is the id by which other entries refer to it.
	Names []string
	// Parents are the subjects of which it is wholly a part, and Neighbours those whose audience overlaps.
	Parents, Neighbours []string
	// Words show the subject without naming it. One that starts with ~ often means something else.
	Words []string
	// Foreign are its words in German, French and Spanish.
	Foreign []string
	// Gloss describes such media, for an embedding model.
	Gloss string
	// Spoken finishes the words "it is", as in "about cars" or "for nurses".
	Spoken string
	// Soft describes nearly any inventory, so it never decides what fits.
	Soft bool
}

// Kind is a kind of advertiser or of audience.
type Kind struct {
	// Name finishes the words "it suits".
	Name             string
	Phrases, Foreign []string
	// Suits holds the ids of the ideal, the good and the acceptable subjects.
	Suits [3][]string
	// Audience is false for an advertiser.
	Audience bool
}

// Subjects returns every subject. The result is shared, and must not be changed.
var Subjects = sync.OnceValue(func() (subjects []Subject) {
	spoken := spokenForms()
	for _, table := range []string{"subjects-consumer", "subjects-people", "subjects-business"} {
		for row := range rows(table) {
			names, soft := strings.CutPrefix(row[0], "~")
			id := wordlist.Phrases(names)[0]
			subjects = append(subjects, Subject{
				Names: wordlist.Phrases(names), Parents: wordlist.Phrases(row[1]), Neighbours: wordlist.Phrases(row[2]),
				Words: wordlist.Phrases(row[3]), Foreign: wordlist.Phrases(row[4]),
				Gloss: row[5], Spoken: cmp.Or(spoken[id], "about "+id), Soft: soft,
			})
		}
	}
	return subjects
})

func spokenForms() map[string]string {
	spoken := map[string]string{}
	for row := range rows("spoken") {
		for _, item := range wordlist.Phrases(row[1]) {
			id, said, _ := strings.Cut(item, " = ")
			spoken[id] = row[0] + " " + cmp.Or(said, id)
		}
	}
	return spoken
}

// Kinds returns every kind of advertiser and of audience. The result is shared, and must not be changed.
var Kinds = sync.OnceValue(func() (kinds []Kind) {
	for _, table := range []string{"advertisers-consumer", "advertisers-business", "audiences"} {
		for row := range rows(table) {
			kinds = append(kinds, Kind{
				Name: row[0], Phrases: wordlist.Phrases(row[1]), Foreign: wordlist.Phrases(row[2]),
				Suits:    [3][]string{wordlist.Phrases(row[3]), wordlist.Phrases(row[4]), wordlist.Phrases(row[5])},
				Audience: table == "audiences",
			})
		}
	}
	return kinds
})

// rows yields the six cells of each line of a table, without its comments.
func rows(table string) iter.Seq[[6]string] {
	text, err := tables.ReadFile("tables/" + table + ".txt")
	if err != nil {
		panic(err) // the tables are embedded
	}
	return func(yield func([6]string) bool) {
		for cells := range wordlist.Rows(string(text)) {
			var row [6]string
			copy(row[:], cells)
			if !yield(row) {
				return
			}
		}
	}
}
