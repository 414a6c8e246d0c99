package scoring

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
)

// Brief is a brief, and what a good answer to it has.
type Brief struct {
	ID   string `json:"id"`
	Kind string `json:"kind"`
	Text string `json:"text"`
	// Grades are 3 for an ideal product, 2 for a good one and 1 for an acceptable one, by id.
	Grades  map[string]Grade `json:"grades"`
	MustNot []string         `json:"must_not"`
	Facts   Facts            `json:"facts"`
	// Split is in percent, by channel.
	Split map[string]float64 `json:"split"`
}

// Grade is a number. Unlike a float64, it does not read null as 0.
type Grade float64

// UnmarshalJSON reads it.
func (g *Grade) UnmarshalJSON(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	*g = Grade(value)
	return err
}

// Facts are what a brief states. One that is absent is not scored.
type Facts struct {
	Budget    float64                   `json:"budget"`
	Currency  string                    `json:"currency"`
	Start     string                    `json:"start"`
	End       string                    `json:"end"`
	Countries []string                  `json:"countries"`
	Unknown   map[string]jsontext.Value `json:",embed"`
}

// nothingFits is the kind of a brief that should get no proposal.
const nothingFits = "nothing"

const (
	// depth is how many products of an answer nDCG looks at.
	depth = 5
	// splitLeeway is in points of the budget.
	splitLeeway = 3
)

func (b Brief) check() error {
	graded := false
	for _, id := range slices.Sorted(maps.Keys(b.Grades)) {
		grade := b.Grades[id]
		if !slices.Contains([]Grade{0, 1, 2, 3}, grade) {
			return fmt.Errorf("grades.%s is %v; use 3, 2, 1 or 0", id, grade)
		}
		graded = graded || grade > 0
	}
	switch {
	case strings.TrimSpace(b.Text) == "":
		return errors.New("it has no text")
	case !graded && b.Kind != nothingFits:
		return fmt.Errorf("it has no grades above 0; if no product suits it, give it the kind %q", nothingFits)
	case len(b.Facts.Unknown) > 0:
		names := slices.Sorted(maps.Keys(b.Facts.Unknown))
		return fmt.Errorf("facts.%s is not one of budget, currency, start, end and countries", names[0])
	}
	if err := checkDates(b.Facts.Start, b.Facts.End); err != nil {
		return err
	}
	return checkChannels(slices.Sorted(maps.Keys(b.Split)))
}

func checkDates(dates ...string) error {
	for _, date := range dates {
		if _, err := time.Parse(time.DateOnly, date); err != nil && date != "" {
			return fmt.Errorf("%q is not a date such as 2027-03-01", date)
		}
	}
	return nil
}

func checkChannels(channels []string) error {
	known := adcp.ChannelShape.Choices()
	for _, channel := range channels {
		if !slices.Contains(known, channel) {
			return fmt.Errorf("%q is not one of AdCP's channels: %s", channel, strings.Join(known, ", "))
		}
	}
	return nil
}

func (r *Report) scoreBrief(b Brief, answer *Answer, inventory Inventory) {
	ids, plan := answer.productIDs(), answer.plan()
	r.scoreFacts(b, answer)
	if len(b.MustNot) > 0 {
		offered := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !slices.Contains(b.MustNot, id) })
		r.judge("exclusions kept", len(offered) == 0, fmt.Sprintf("%s got %v", b.ID, offered))
	}
	if b.Kind == nothingFits {
		r.judge("no plan when nothing fits", plan == nil, fmt.Sprintf("%s got %v", b.ID, ids))
		return
	}
	gain := nDCG(ids, b.Grades)
	miss := fmt.Sprintf("%s got %v, and its grades are %s", b.ID, ids[:min(len(ids), depth)], b.gradeList())
	if b.Kind != "" {
		r.record("nDCG@5 "+b.Kind, gain, miss)
		miss = ""
	}
	r.record("nDCG@5", gain, miss)
	r.record("budget on graded products", plan.share(func(id string) bool { return b.Grades[id] > 0 })/100, "")
	if b.Split == nil {
		return
	}
	followed := true
	for channel, percent := range b.Split {
		followed = followed && math.Abs(plan.shareOf(&Group{Channels: []string{channel}}, inventory)-percent) <= splitLeeway
	}
	r.judge("splits followed", followed, b.ID)
}

func (b Brief) gradeList() string { return strings.TrimPrefix(fmt.Sprint(b.Grades), "map") }

func nDCG(ids []string, grades map[string]Grade) float64 {
	gains := make([]Grade, len(ids))
	for i, id := range ids {
		gains[i] = grades[id]
	}
	ideal := slices.Sorted(maps.Values(grades))
	slices.Reverse(ideal)
	return discounted(gains) / discounted(ideal)
}

func discounted(gains []Grade) (sum float64) {
	for i, gain := range gains[:min(len(gains), depth)] {
		sum += float64(gain) / math.Log2(float64(i+2))
	}
	return sum
}

func (r *Report) scoreFacts(b Brief, answer *Answer) {
	const sumsAndDates = "budget and dates read"
	stated, read := b.Facts, answer.Ext.Avails.Reading
	for _, fact := range []struct{ figure, name, stated, read string }{
		{sumsAndDates, "budget", amountText(stated.Budget), amountText(read.Budget)},
		{sumsAndDates, "currency", stated.Currency, read.Currency},
		{sumsAndDates, "start", stated.Start, read.StartDate},
		{sumsAndDates, "end", stated.End, read.EndDate},
		{"countries read", "countries", setText(stated.Countries), setText(read.Countries)},
	} {
		if fact.stated != "" || fact.name == "countries" && stated.Countries != nil {
			miss := fmt.Sprintf("%s %s is %q, and was read as %q", b.ID, fact.name, fact.stated, fact.read)
			r.judge(fact.figure, fact.stated == fact.read, miss)
		}
	}
}

func amountText(amount float64) string {
	if amount == 0 {
		return ""
	}
	return strconv.FormatFloat(amount, 'f', -1, 64)
}

func setText(list []string) string { return strings.Join(slices.Sorted(slices.Values(list)), ",") }
