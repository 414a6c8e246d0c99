package scoring

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// Seller is what is being scored.
type Seller interface {
	Brief(ctx context.Context, text string) (*Answer, error)
	Refine(ctx context.Context, proposalID, ask string) (*Answer, error)
}

// Report is what a folder came to.
type Report struct {
	// Figures are in the order of their names.
	Figures []Figure
	// Misses has a line for each answer that scored under missBelow.
	Misses []string
	// MatchedBy counts the briefs in which each source of judgement had a say.
	MatchedBy map[string]int
}

const missBelow = 0.6

// Figure is the mean of one measure, from 0 to 1.
type Figure struct {
	Name  string
	Count int
	sum   float64
}

// Mean returns its value.
func (f Figure) Mean() float64 { return f.sum / float64(f.Count) }

// String gives a line of the report. A half is rounded up, where %f would round it to even.
func (f Figure) String() string {
	return fmt.Sprintf("%-28s %s of %d", f.Name, new(big.Rat).SetFloat64(f.Mean()).FloatString(3), f.Count)
}

// Score sends the folder's briefs and asks one at a time, and calls progress after each.
func (f *Folder) Score(ctx context.Context, seller Seller, inventory Inventory, progress func(done, of int)) (*Report, error) {
	r := &Report{MatchedBy: map[string]int{}}
	total := len(f.Briefs) + len(f.Asks)
	for i, b := range f.Briefs {
		answer, err := seller.Brief(ctx, b.Text)
		if err != nil {
			return nil, fmt.Errorf("%s: %s: %w", f.file(briefsFile), labelOf(i, b.ID), err)
		}
		for _, source := range answer.Ext.Avails.MatchedBy {
			r.MatchedBy[source]++
		}
		b.ID = cmp.Or(b.ID, labelOf(i, ""))
		r.scoreBrief(b, answer, inventory)
		progress(i+1, total)
	}
	for i, a := range f.Asks {
		label := labelOf(i, a.ID)
		a.ID = cmp.Or(a.ID, label)
		if err := r.tryAsk(ctx, a, seller, inventory); err != nil {
			return nil, fmt.Errorf("%s: %s: %w", f.file(asksFile), label, err)
		}
		progress(len(f.Briefs)+i+1, total)
	}
	// The comma puts "nDCG@5" after the figures that it sums up.
	slices.SortFunc(r.Figures, func(a, b Figure) int { return strings.Compare(a.Name+",", b.Name+",") })
	return r, nil
}

func (r *Report) tryAsk(ctx context.Context, a Ask, seller Seller, inventory Inventory) error {
	first, err := seller.Brief(ctx, a.Brief)
	if err != nil {
		return err
	}
	before := first.plan()
	if before == nil {
		r.judge(asksFollowed, false, a.ID+" has no proposal to refine")
		return nil
	}
	answer, err := seller.Refine(ctx, before.ID, a.Ask)
	if err != nil {
		return err
	}
	r.scoreAsk(a, before, answer, inventory)
	return nil
}

func (r *Report) record(name string, value float64, miss string) {
	at := slices.IndexFunc(r.Figures, func(f Figure) bool { return f.Name == name })
	if at < 0 {
		at = len(r.Figures)
		r.Figures = append(r.Figures, Figure{Name: name})
	}
	r.Figures[at].sum += value
	r.Figures[at].Count++
	if miss != "" && value < missBelow {
		r.Misses = append(r.Misses, name+": "+miss)
	}
}

func (r *Report) judge(name string, right bool, miss string) {
	if right {
		r.record(name, 1, miss)
	} else {
		r.record(name, 0, miss)
	}
}
