package ask

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/prose"
)

// StatedChange is one change as a language model states it. It is flat, so that a small model can fill it
// under a strict schema: a member that does not apply is empty or 0.
type StatedChange struct {
	// Op is the Name of one of StatedOps.
	Op string `json:"op"`
	// Channels (AdCP's ids), ProductIDs and Subjects (words of the ask) say which products it is about.
	// Channels with Subjects means those channels' products on those subjects.
	Channels   []string `json:"channels"`
	ProductIDs []string `json:"product_ids"`
	Subjects   []string `json:"subjects"`
	// ToChannels and ToProductIDs say where a shift goes.
	ToChannels   []string `json:"to_channels"`
	ToProductIDs []string `json:"to_product_ids"`
	// Percent is 20 for 20%. Amount is in the plan's currency, unless the ask gives that sum in another.
	Percent float64 `json:"percent"`
	Amount  float64 `json:"amount"`
	// StartDate and EndDate are YYYY-MM-DD, and both are days of the flight.
	StartDate string `json:"start_date"`
	EndDate   string `json:"end_date"`
	Days      int    `json:"days"`
}

// StatedOp is a kind of change that a model may state.
type StatedOp struct {
	// Name goes in the schema, and Meaning in the prompt.
	Name, Meaning string
	change        change.Change
	// needs are the members that it must have, and takes those that it may. Any other is ignored.
	needs, takes statedMembers
}

type statedMembers uint8

const (
	statedGroup statedMembers = 1 << iota
	statedTarget
	statedSize
	statedDates
	statedDays
)

// StatedOps are the values of StatedChange.Op.
var StatedOps = []StatedOp{
	{"more", "give the products more budget; by percent of their own budget or by amount, if the ask says",
		change.Change{Op: change.More}, statedGroup, statedSize},
	{"less", "give the products less budget; by percent of their own budget or by amount, if the ask says",
		change.Change{Op: change.Less}, statedGroup, statedSize},
	{"add", "bring in products that the plan lacks", change.Change{Op: change.Add}, statedGroup, 0},
	{"drop", "remove the products altogether", change.Change{Op: change.Drop}, statedGroup, 0},
	{"only", "remove everything but the products", change.Change{Op: change.Only}, statedGroup, 0},
	{"keep", "leave the products' budget as it is", change.Change{Op: change.Keep, Bound: change.Share}, statedGroup, 0},
	{"shift", "move budget from the products to to_channels or to_product_ids; percent of the total or amount, if the ask says",
		change.Change{Op: change.Shift}, statedGroup | statedTarget, statedSize},
	{"replace", "move all of the products' budget to to_channels or to_product_ids",
		change.Change{Op: change.Shift, Size: change.Everything}, statedGroup | statedTarget, 0},
	{"share", "give the products exactly percent of the total, or exactly amount",
		change.Change{Op: change.Share}, statedGroup | statedSize, 0},
	{"at_least", "give the products at least percent of the total, or amount", change.Change{Op: change.Floor}, statedGroup | statedSize, 0},
	{"at_most", "give the products at most percent of the total, or amount", change.Change{Op: change.Cap}, statedGroup | statedSize, 0},
	{"set_total", "make the whole budget amount", change.Change{Op: change.SetBudget}, statedSize, 0},
	{"raise_total", "raise the whole budget by percent or amount", change.Change{Op: change.SetBudget, Sign: 1}, 0, statedSize},
	{"lower_total", "lower the whole budget by percent or amount", change.Change{Op: change.SetBudget, Sign: -1}, 0, statedSize},
	{"set_dates", "set start_date, end_date or both; one that is left empty stays", change.Change{Op: change.Reschedule}, statedDates, 0},
	{"delay", "move the whole flight later by days", change.Change{Op: change.Delay, Sign: 1}, statedDays, 0},
	{"advance", "move the whole flight earlier by days", change.Change{Op: change.Delay, Sign: -1}, statedDays, 0},
	{"extend", "end later by days", change.Change{Op: change.Reschedule, Sign: 1}, statedDays, 0},
	{"shorten", "end earlier by days", change.Change{Op: change.Reschedule, Sign: -1}, statedDays, 0},
	{"cheaper", "move budget to products that cost less", change.Change{Op: change.Cheaper}, 0, statedGroup},
	{"even", "give every product the same budget", change.Change{Op: change.Even}, 0, 0},
	{"discount", "the buyer asks for a lower price or for something free", change.Change{Op: change.Discount}, 0, 0},
	{"impossible", "the buyer asks for something other than products, budgets and the dates of the whole plan",
		change.Change{Op: change.Unclear}, 0, 0},
}

// CheckStated turns what a model says an ask asks for into changes. It refuses them all if one has an unknown op,
// channel or product, or a subject, figure or date that neither is in the ask nor follows from it and the plan.
func CheckStated(v *lexicon.Vocabulary, text string, stated []StatedChange, c change.Context) ([]change.Change, error) {
	if len(text) > longestAsk || len(stated) > maxChanges {
		return nil, fmt.Errorf("an ask is read up to %d bytes and %d changes", longestAsk, maxChanges)
	}
	r := cue.Tag(v, text, c)
	changes := make([]change.Change, len(stated))
	for i, s := range stated {
		var err error
		if changes[i], err = checkChange(r, s); err != nil {
			return nil, fmt.Errorf("change %d (%.40q): %w", i+1, s.Op, err)
		}
	}
	return changes, nil
}

func checkChange(r *cue.Ask, s StatedChange) (change.Change, error) {
	at := slices.IndexFunc(StatedOps, func(op StatedOp) bool { return op.Name == s.Op })
	if at < 0 {
		return change.Change{}, errors.New("there is no such op")
	}
	op := StatedOps[at]
	c := op.change
	c.Text = r.Source
	for _, member := range [...]struct {
		is    statedMembers
		name  string
		given bool
		read  func() error
	}{
		{statedGroup, "channels, product_ids or subjects", len(s.Channels)+len(s.ProductIDs)+len(s.Subjects) > 0,
			func() error { return checkGroup(r, &c.Group, s.Channels, s.ProductIDs, s.Subjects) }},
		{statedTarget, "to_channels or to_product_ids", len(s.ToChannels)+len(s.ToProductIDs) > 0,
			func() error { return checkGroup(r, &c.To, s.ToChannels, s.ToProductIDs, nil) }},
		{statedSize, "percent or amount", s.Percent != 0 || s.Amount != 0, func() error { return checkSize(r, &c, s) }},
		{statedDates, "start_date or end_date", s.StartDate+s.EndDate != "", func() error { return checkDates(r, &c.Flight, s) }},
		{statedDays, "days", s.Days != 0, func() error { return checkDays(r, &c, s.Days) }},
	} {
		if op.needs&member.is != 0 && !member.given {
			return c, errors.New("it needs " + member.name)
		}
		if (op.needs|op.takes)&member.is != 0 && member.given {
			if err := member.read(); err != nil {
				return c, err
			}
		}
	}
	return c, nil
}

func checkGroup(r *cue.Ask, g *change.Group, channels, productIDs, subjects []string) error {
	if len(channels)+len(productIDs)+len(subjects) > 2*maxChanges {
		return errors.New("it lists too many products")
	}
	var labels []string
	for _, id := range productIDs {
		at := slices.IndexFunc(r.Products, func(p change.ProductName) bool { return p.ID == id })
		if at < 0 {
			return fmt.Errorf("product %.40q is neither in the plan nor named in the ask", id)
		}
		labels = append(labels, r.Products[at].Name)
	}
	for _, subject := range subjects {
		if !strings.Contains(strings.ToLower(r.Source), strings.ToLower(subject)) {
			return fmt.Errorf("the subject %.40q is not in the ask", subject)
		}
	}
	*g = r.Describe("", subjects, productIDs)
	if len(g.Kinds) < len(subjects) {
		return errors.New("a subject describes no products")
	}
	labels = append(labels, subjects...)
	var all channel.Set
	for _, id := range channels {
		one := channel.Of(id)
		if one == 0 {
			return fmt.Errorf("there is no channel %.40q", id)
		}
		all = all | one
		labels = append(labels, one.String())
		if len(subjects) == 0 {
			g.Kinds = append(g.Kinds, change.KindOf(one))
		}
	}
	for i := 0; all != 0 && i < len(subjects); i++ {
		g.Kinds[i].Media = []channel.Medium{{Label: all.String(), Channels: all}}
	}
	g.Text = prose.List(labels)
	return nil
}

func checkSize(r *cue.Ask, c *change.Change, s StatedChange) error {
	const most = 1e12
	absolute := c.Op == change.SetBudget && c.Sign == 0
	inRange := s.Amount >= 0 && s.Amount < most && s.Percent >= 0 && s.Percent < most // which NaN is not
	if !inRange || absolute && s.Amount == 0 {
		return errors.New("its amount or percent is out of range")
	}
	percents, sums := figures(r)
	near := func(a, b float64) bool { return math.Abs(a-b) <= 0.0002*math.Abs(b) }
	stated := func(sum change.Size) bool { return near(s.Amount, sum.Amount.InexactFloat64()) }
	if at := slices.IndexFunc(sums, stated); at >= 0 && s.Amount > 0 {
		// A sum that is worked out from a share is as the model rounded it.
		c.Size = change.Size{Amount: decimal.NewFromFloat(s.Amount), Currency: sums[at].Currency}
		return nil
	}
	const rounding = 70 // 33 for a third, 66 for two
	percent := int64(s.Percent * 100)
	at := slices.IndexFunc(percents, func(p int64) bool { return max(p-percent, percent-p) <= rounding })
	if at < 0 || percent == 0 || absolute {
		return errors.New("its amount or percent does not follow from the ask")
	}
	if slices.Contains(percents, percent) {
		at = slices.Index(percents, percent)
	}
	c.Size = change.Size{Percent: percents[at], Relative: c.Op == change.More || c.Op == change.Less}
	return nil
}

// figures returns the percentages and sums that the ask has, and those that follow from them and the plan's total.
func figures(r *cue.Ask) (percents []int64, sums []change.Size) {
	rest := int64(money.Whole)
	for _, c := range r.Cues {
		percent := c.Size.Percent
		if c.Is("number") {
			percent = c.Size.Amount.Shift(2).IntPart()
			sums = append(sums, change.Size{Amount: c.Size.Amount.Shift(3)})
		} else if c.Is("sum") {
			sums = append(sums, c.Size)
		} else if c.Is("even") {
			percents = append(percents, money.Whole/2, money.Whole/3, money.Whole/4)
		}
		if percent > 0 {
			percents = append(percents, percent, money.Whole-percent)
			rest = rest - percent
			sums = append(sums, change.Size{Amount: r.Total.Mul(decimal.New(percent, -4))})
		}
	}
	for _, sum := range slices.Clone(sums) {
		sums = append(sums, change.Size{Amount: r.Total.Add(sum.Amount)}, change.Size{Amount: r.Total.Sub(sum.Amount)})
	}
	if rest < money.Whole {
		percents = append(percents, rest)
	}
	return percents, sums
}

func checkDays(r *cue.Ask, c *change.Change, days int) error {
	for _, cue := range r.Cues {
		if cue.Is("length", "extension") && (cue.Days == days || cue.Months > 0 && max(cue.Days-days, days-cue.Days) <= 2) {
			c.Flight.Days, c.Months = cue.Days, cue.Months
			return nil
		}
	}
	return errors.New("its days are not in the ask")
}

func checkDates(r *cue.Ask, f *calendar.Flight, s StatedChange) error {
	for _, edge := range [...]struct {
		text string
		day  *time.Time
	}{{s.StartDate, &f.Start}, {s.EndDate, &f.End}} {
		if edge.text == "" {
			continue
		}
		d, err := time.Parse(time.DateOnly, edge.text)
		if err != nil || !follows(r, d) {
			return fmt.Errorf("the date %.40q does not follow from the ask", edge.text)
		}
		*edge.day = d
	}
	return nil
}

// follows reports whether a day is one of the plan's or the ask's, or lies from one by a length that either has.
// A day either side passes too, for "the day before" and for flights that count both ends.
func follows(r *cue.Ask, d time.Time) bool {
	const oneDay = 24 * time.Hour
	if d.Equal(r.Start) || d.Equal(r.End) {
		return true
	}
	var named []time.Time
	var lengths []cue.Cue
	for _, c := range r.Cues {
		switch {
		case c.Is("date") && c.DayOfMonth == d.Day():
			return d.After(r.Start.AddDate(0, -1, 0)) && d.Before(r.End.AddDate(0, 2, 0))
		case c.Is("date") && c.DayOfMonth == 0:
			named = append(named, c.First, c.Last, c.First.Add(r.End.Sub(r.Start)), c.Last.Add(r.Start.Sub(r.End)))
		case c.Is("length", "extension"):
			lengths = append(lengths, c)
		}
	}
	days := slices.Clone(named)
	for _, from := range append(named, r.Start, r.End) {
		for _, l := range lengths {
			days = append(days, change.MoveBy(from, l.Days, l.Months, 1), change.MoveBy(from, l.Days, l.Months, -1))
		}
	}
	return slices.ContainsFunc(days, func(other time.Time) bool { return d.Sub(other).Abs() <= oneDay })
}
