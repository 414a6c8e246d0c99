package brief

import (
	"embed"
	"iter"
	"strings"

	"github.com/bojanz/currency"
)

//go:embed words/*.txt
var wordFiles embed.FS

// rows yields the cells of each line of a word file, without its comments.
func rows(file string) iter.Seq[[]string] {
	text, err := wordFiles.ReadFile("words/" + file + ".txt")
	if err != nil {
		panic(err) // the files are embedded
	}
	return func(yield func([]string) bool) {
		for line := range strings.Lines(string(text)) {
			if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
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

// phrases splits a cell at its commas.
func phrases(cell string) []string {
	if cell == "" {
		return nil
	}
	return strings.Split(cell, ", ")
}

type set map[string]bool

// grammar holds the small words by which money, dates and negations are read.
var grammar = func() (g struct {
	unstemmed, stop, greeting, elided, abbreviated                                                        set
	moneyFiller, budget, notBudget, rate, ceiling, floor, rangeJoiner                                     set
	dateFiller, dateLead, start, end, dateJoiner, runsOn, avoid                                           set
	listJoiner, scopeEnd, scopeTurn, people, deal, clauseEnd, copula                                      set
	ambiguous, determiner, sensitive, everyday, vague, roaming, notCurrency, adverb                       set
	thisBrief, leadsDivided, leadsPrice, cheapUnits, leadsWhole, leadsShare, areas                        set
	possessives, leadsVerb, alsoVerbs, listLeads, seeks, joinsPlaces, leadsPlace                          set
	addressing, describesAdvertiser, campaignWords, leadsOut, completesVerdict, refersBack, leadsFavoured set
	currencies, periods                                                                                   map[string]string
	numbers, scales, months, days, fractions, ordinals                                                    map[string]int
}) {
	sets := map[string]*set{
		"unstemmed": &g.unstemmed, "stop": &g.stop, "greeting": &g.greeting, "money filler": &g.moneyFiller,
		"budget": &g.budget, "not budget": &g.notBudget, "rate": &g.rate, "ceiling": &g.ceiling, "floor": &g.floor,
		"range joiner": &g.rangeJoiner, "date filler": &g.dateFiller, "date lead": &g.dateLead, "start": &g.start,
		"end": &g.end, "date joiner": &g.dateJoiner, "list joiner": &g.listJoiner, "scope end": &g.scopeEnd,
		"scope turn": &g.scopeTurn, "people": &g.people, "package": &g.deal, "runs on": &g.runsOn,
		"avoid": &g.avoid, "elided": &g.elided, "abbreviated": &g.abbreviated, "clause end": &g.clauseEnd, "copula": &g.copula,
		"ambiguous": &g.ambiguous, "determiner": &g.determiner, "sensitive": &g.sensitive, "everyday": &g.everyday,
		"vague": &g.vague, "roaming": &g.roaming, "adverb": &g.adverb, "not currency": &g.notCurrency,
		"this brief": &g.thisBrief, "leads divided": &g.leadsDivided, "leads price": &g.leadsPrice,
		"cheap units": &g.cheapUnits, "leads whole": &g.leadsWhole, "leads share": &g.leadsShare,
		"areas": &g.areas, "possessives": &g.possessives, "leads verb": &g.leadsVerb,
		"also verbs": &g.alsoVerbs, "list leads": &g.listLeads, "seeks": &g.seeks,
		"joins places": &g.joinsPlaces, "leads place": &g.leadsPlace, "addressing": &g.addressing,
		"describes advertiser": &g.describesAdvertiser, "campaign": &g.campaignWords, "leads out": &g.leadsOut,
		"completes verdict": &g.completesVerdict, "refers back": &g.refersBack, "leads favoured": &g.leadsFavoured,
	}
	texts := map[string]*map[string]string{"currencies": &g.currencies, "periods": &g.periods}
	counts := map[string]*map[string]int{
		"numbers": &g.numbers, "scales": &g.scales, "months": &g.months, "days": &g.days, "fractions": &g.fractions,
		"ordinals": &g.ordinals,
	}
	for row := range rows("grammar") {
		for entry := range strings.FieldsSeq(row[1]) {
			key, value, _ := strings.Cut(entry, "=")
			switch name := row[0]; {
			case sets[name] != nil:
				put(sets[name], key, true)
			case texts[name] != nil:
				put(texts[name], key, value)
			default:
				put(counts[name], key, atoi(value))
			}
		}
	}
	for _, code := range currency.GetCurrencyCodes() {
		if word := strings.ToLower(code); !g.notCurrency[word] {
			g.currencies[word] = code
		}
	}
	return g
}()

func put[M ~map[string]V, V any](m *M, key string, value V) {
	if *m == nil {
		*m = M{}
	}
	(*m)[key] = value
}

// atoi returns 0 for anything but a small whole number.
func atoi(s string) int {
	if len(s) > 10 || scanDigits(s, 0) != len(s) {
		return 0
	}
	n := 0
	for i := range len(s) {
		n = n*10 + int(s[i]-'0')
	}
	return n
}
