// Package grammar holds the small English words by which money, dates and negations are read. They are in lower case, and
// without accents or apostrophes. It is data: it reads no text, and knows no subject, channel or place.
package grammar

import (
	_ "embed"
	"slices"
	"strconv"
	"strings"

	"github.com/bojanz/currency"

	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// Set is some words.
type Set map[string]bool

// Words as such. grammar.txt has the members of each list, and examples.
var (
	Stop        = set("stop")        // mean nothing by themselves
	Greeting    = set("greeting")    // are no subject, though they are not known
	Unstemmed   = set("unstemmed")   // the stemmer would confuse with other words
	Elided      = set("elided")      // lose their vowel before an apostrophe
	Abbreviated = set("abbreviated") // take a full stop that ends no sentence
)

// The words that hold a sentence together.
var (
	ClauseEnd   = set("clause end")
	Copula      = set("copula") // verbs that show a clause to have a subject of its own
	Determiner  = set("determiner")
	Possessives = set("possessives")
	Adverb      = set("adverb")
	ListJoiner  = set("list joiner")
	ListLeads   = set("list leads")  // may start each item of a list
	RefersBack  = set("refers back") // stand for what was named last
)

// The words of numbers, sums and shares.
var (
	Numbers       = counts("numbers")
	Ordinals      = counts("ordinals")
	Scales        = counts("scales")    // "k" is 1000
	Fractions     = counts("fractions") // one part in so many
	Currencies    = currencies()        // to ISO 4217 codes, or to "$" for any dollar
	CheapUnits    = set("cheap units")  // the codes in which an ordinary budget runs to tens of millions
	RangeJoiner   = set("range joiner")
	MoneyFiller   = set("money filler") // may stand between a sum and the word for what it is
	Budget        = set("budget")
	NotBudget     = set("not budget")
	Rate          = set("rate") // make a sum the price of a unit
	Ceiling       = set("ceiling")
	Floor         = set("floor")
	ThisBrief     = set("this brief")     // name the brief itself, after "this"
	Seeks         = set("seeks")          // make revenue a goal
	LeadsPrice    = set("leads price")    // make a sum the price or the size of something
	LeadsDivided  = set("leads divided")  // stand before a sum that is then divided
	LeadsWhole    = set("leads whole")    // lead to the whole of "four of every five"
	LeadsShare    = set("leads share")    // lead from a figure to the channel that gets it
	LeadsFavoured = set("leads favoured") // stand between "in favour" and its channel
)

// The words of dates.
var (
	Months     = counts("months")
	Days       = counts("days")     // the length of each unit; a trailing * marks the adjective
	Periods    = values("periods")  // MMDD-MMDD, with ~ after a season
	DateFiller = set("date filler") // may stand between a date and the word that leads it
	DateLead   = set("date lead")
	DateJoiner = set("date joiner")
	Start      = set("start")
	End        = set("end")
	Avoid      = set("avoid")
	RunsOn     = set("runs on")  // make "running" a verb
	Campaign   = set("campaign") // make "opens on" the flight's date
)

// The words of denials and verdicts.
var (
	ScopeEnd            = set("scope end")            // end a negation
	ScopeTurn           = set("scope turn")           // turn from it to what is wanted
	Addressing          = set("addressing")           // pass over an audience, after "not"
	LeadsOut            = set("leads out")            // make "out" and "off" a verdict
	CompletesVerdict    = set("completes verdict")    // are part of a verdict, and not its object
	DescribesAdvertiser = set("describes advertiser") // keep the subject before them off a block list
	Sensitive           = set("sensitive")            // the subjects that buyers keep away from
)

// The words that tell a channel, a place or a subject from its everyday sense.
var (
	Ambiguous   = set("ambiguous")  // name a channel, and something else
	AlsoVerbs   = set("also verbs") // name a channel, except after one of LeadsVerb
	LeadsVerb   = set("leads verb")
	Roaming     = set("roaming")  // formats that are sold in several channels
	Package     = set("package")  // what is bespoke when "custom" describes it
	Vague       = set("vague")    // name a subject, and something else
	Everyday    = set("everyday") // are places only with a capital
	People      = set("people")   // make the adjective of a place a market
	Areas       = set("areas")
	JoinsPlaces = set("joins places")
	LeadsPlace  = set("leads place")
)

//go:embed grammar.txt
var list string

// values returns the word=value entries of the rows with a name.
func values(name string) map[string]string {
	found := map[string]string{}
	for _, row := range rows {
		if row[0] != name {
			continue
		}
		for entry := range strings.FieldsSeq(row[1]) {
			word, value, _ := strings.Cut(entry, "=")
			found[word] = value
		}
	}
	if len(found) == 0 {
		panic("grammar.txt has no list named " + name)
	}
	return found
}

var rows = slices.Collect(wordlist.Rows(list))

func set(name string) Set {
	words := Set{}
	for word := range values(name) {
		words[word] = true
	}
	return words
}

func counts(name string) map[string]int {
	words := map[string]int{}
	for word, value := range values(name) {
		n, err := strconv.Atoi(value)
		if err != nil {
			panic("grammar.txt has no number for " + word)
		}
		words[word] = n
	}
	return words
}

// currencies adds to the listed names every code of ISO 4217 that is not more often a word.
func currencies() map[string]string {
	names, words := values("currencies"), set("not currency")
	for _, code := range currency.GetCurrencyCodes() {
		if name := strings.ToLower(code); !words[name] {
			names[name] = code
		}
	}
	return names
}
