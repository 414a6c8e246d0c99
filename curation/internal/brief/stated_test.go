package brief_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/lexicon"
)

func statedFacts(b *brief.Brief) string {
	var split []string
	for _, portion := range b.Split {
		split = append(split, fmt.Sprint(portion.Channels.IDs(), portion.Percent/100))
	}
	return fmt.Sprintf("budget=%s-%s%s; start=%s; end=%s; countries=%v; channels=%v; split=%v; not=%v; topics=%q; language=%s;",
		b.Budget.Min, b.Budget.Max, b.Budget.Currency, b.Flight.Start.Format(time.DateOnly), b.Flight.End.Format(time.DateOnly),
		b.Countries(), b.Channels().IDs(), split, b.Not.Labels, b.Topics, b.Language)
}

func TestAModelsReadingCountsOnlyWhereTheTextBearsItOut(t *testing.T) {
	const unchanged = ""
	vocabulary, now := lexicon.NewVocabulary(nil), time.Date(2027, 1, 10, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct{ text, stated, want string }{
		{"Budget €90k. Of that you get €20k.", `{"budget":20000,"currency":"USD"}`, "budget=20000-20000EUR;"},
		{"Budget €90k.", `{"budget":900000}`, unchanged},
		{"Budget €90k.", `{"budget":90000,"currency":"JPY"}`, unchanged},
		{"Budget €90k.", `{"budget":-90000}`, unchanged},
		{"Budget €90k, for March 2027, at a CPM of €12.", `{"budget":2027}`, unchanged},
		{"Budget €90k, for March 2027, at a CPM of €12.", `{"budget":12}`, unchanged},
		{"Budget between €20k and €30k.", `{"budget":25000}`, unchanged},
		{"Budget €30k, and a further €5k from the dealers.", `{"budget":35000}`, "budget=35000-35000EUR;"},
		{"Budget €99k. You get €8k a month, 1 April to 30 June 2027.", `{"budget":24000}`, "budget=24000-24000EUR;"},
		{"Budjetti on 300 000 korunaa.", `{"budget":300000,"currency":"CZK"}`, "budget=300000-300000CZK;"},

		{"Flight: 1 to 30 September 2027.", `{"start_date":"2027-01-30","end_date":"2027-12-01"}`, unchanged},
		{"Flight: 1 to 30 September 2027.", `{"start_date":"2027-09-30","end_date":"2027-09-01"}`, unchanged},
		{"Flight: 1 to 30 September 2027.", `{"start_date":"soon"}`, unchanged},
		{"Start on 3/4/2027.", `{"start_date":"2027-04-03"}`, "start=2027-04-03;"},
		{"The fair opens on 20 June 2027. We want the two weeks up to it.", `{"start_date":"2027-06-07","end_date":"2027-06-20"}`,
			"start=2027-06-07; end=2027-06-20;"},
		{"Kampanja alkaa 5. toukokuuta 2027.", `{"start_date":"2027-05-05"}`, "start=2027-05-05;"},
		{"Kampanja alkaa 5. toukokuuta 2027.", `{"start_date":"2027-05-06"}`, unchanged},

		{"Dog food in the UK.", `{"countries":["US"]}`, unchanged},
		{"Dog food in the UK and France.", `{"countries":["FR"]}`, "countries=[FR];"},
		{"Dog food in the land of a thousand lakes.", `{"countries":["fi","ZZ","Narnia"]}`, "countries=[FI];"},

		{"Dog food, for the ears.", `{"channels":["podcast","telepathy"]}`, "channels=[podcast];"},
		{"Dog food. No podcasts.", `{"channels":["podcast"],"split":{"podcast":100},"excluded":[]}`, unchanged},
		{"Dog food, display only.", `{"channels":["ctv"]}`, unchanged},
		{"Dog food: 70% for the eyes, and the rest for the ears.", `{"split":{"ctv":70,"podcast":30}}`, "split=[[ctv] 70 [podcast] 30];"},
		{"Dog food: 70% for the eyes, and the rest for the ears.", `{"split":{"ctv":60,"podcast":40}}`, unchanged},
		{"Dog food: 70% for the eyes, and the rest for the ears.", `{"split":{"ctv":70,"podcast":70}}`, unchanged},
		{"Dog food: 70% CTV and 30% podcasts.", `{"split":{"ctv":30,"podcast":70}}`, unchanged},
		{"Dog food.", `{"split":{"ctv":100}}`, unchanged},

		{"Dog food. No politics.", `{"excluded":["gambling"]}`, "not=[politics gambling];"},
		{"Dog food, on CTV and podcasts.", `{"excluded":["podcasts"]}`, "channels=[ctv];"},
		{"Koiranruokaa.", `{"wanted":["koiranruokaa","a gift"],"language":"fi"}`, `topics=["koiranruokaa"]; language=fi;`},
	} {
		var stated brief.Stated
		if err := json.Unmarshal([]byte(c.stated), &stated); err != nil {
			t.Fatal(err)
		}
		read := brief.Parse(vocabulary, c.text, now)
		got, before := statedFacts(brief.Amend(vocabulary, read, c.text, stated, now)), statedFacts(read)
		if c.want == unchanged && got != before || !strings.Contains(got, c.want) {
			t.Errorf("%q with %s:\n got %s\n was %s\nwant %q", c.text, c.stated, got, before, c.want)
		}
		if !reflect.DeepEqual(read, brief.Parse(vocabulary, c.text, now)) {
			t.Errorf("%q with %s: the built-in reading was changed in place", c.text, c.stated)
		}
	}
}
