package lexicon_test

import (
	"slices"
	"testing"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/testing/brieftest"
)

func TestOtherLanguages(t *testing.T) {
	const (
		german  = "Wir suchen Podcasts für Hundefutter in Österreich, vom 3. Mai bis 27. Juni 2027. Budget: 45.000 Euro. Bitte keine Politik."
		french  = "Nous cherchons de la radio en Belgique, du 1er mars au 15 avril 2027, avec un budget de 20 000 €. Pas de politique."
		spanish = "Buscamos prensa y cine en México, del 2 de noviembre al 22 de diciembre de 2027, con 28.000 euros. Sin apuestas."
	)
	brieftest.Check(t, map[string]string{
		german:  "de EUR45000 2027-05-03 2027-06-27 AT podcast -politik",
		french:  "fr EUR20000 2027-03-01 2027-04-15 BE radio -politique",
		spanish: "es EUR28000 2027-11-02 2027-12-22 MX print cinema -apuestas",
	}, brieftest.Facts)
}

func TestPublishersVocabulary(t *testing.T) {
	v := lexicon.NewVocabulary(map[string][]string{"Gogglebox": {"ctv"}, "kabaddi": {"raiders", "sports"}})
	if got := brief.Parse(v, "gogglebox", brieftest.Today).Channels(); got != channel.Of("ctv") {
		t.Errorf("a term related to a channel names %q", got)
	}
	for text, key := range map[string]string{"raiders": "#kabaddi", "kabaddi": "#sports"} {
		if !slices.ContainsFunc(brief.Parse(v, text, brieftest.Today).Terms, func(t brief.Term) bool { return t.Key == key }) {
			t.Errorf("%q does not find %s", text, key)
		}
	}
	if len(brieftest.Parse("kabaddi").Topics) > 0 {
		t.Error("an addition changed the built-in vocabulary")
	}
}
