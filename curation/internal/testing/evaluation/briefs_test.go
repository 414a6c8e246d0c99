package evaluation

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

type ranker func(inventory, string) []*product.Product

func curated(in inventory, text string) (products []*product.Product) {
	for _, pick := range curate.Brief(in.market, &adcp.GetProductsRequest{Brief: text}).Picks {
		products = append(products, pick.Product)
	}
	return products
}

// byKeywords is the baseline: the ten best by BM25, over the same fields.
func byKeywords(in inventory, text string) []*product.Product {
	words := func(parts ...string) []string {
		apart := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
		return strings.FieldsFunc(strings.ToLower(strings.Join(parts, " ")), apart)
	}
	const k1, b = 1.2, 0.75
	counts, lengths := map[string]map[*product.Product]float64{}, map[*product.Product]float64{}
	n, total := float64(len(in.products)), 0.0
	for _, p := range in.products {
		for _, w := range words(slices.Concat([]string{p.Name, p.Description}, p.Channels, p.Seller.Topics, p.Seller.Audiences)...) {
			if counts[w] == nil {
				counts[w] = map[*product.Product]float64{}
			}
			counts[w][p]++
			lengths[p]++
			total++
		}
	}
	scores := map[*product.Product]float64{}
	for _, w := range words(text) {
		having := float64(len(counts[w]))
		for p, count := range counts[w] {
			scores[p] += math.Log(1+(n-having+0.5)/(having+0.5)) * count * (k1 + 1) / (count + k1*(1-b+b*lengths[p]*n/total))
		}
	}
	found := slices.DeleteFunc(slices.Clone(in.products), func(p *product.Product) bool { return scores[p] == 0 })
	slices.SortStableFunc(found, func(x, y *product.Product) int { return cmp.Compare(scores[y], scores[x]) })
	return found[:min(len(found), 10)]
}

// ndcg gives a right product a gain of 3 and an acceptable one 1. A brief that nothing fits scores 1 only for an empty answer.
func ndcg(found []*product.Product, right, acceptable []string) float64 {
	var got, ideal float64
	for i := range 5 {
		discount := 1 / math.Log2(float64(i+2))
		if i < len(right) {
			ideal += 3 * discount
		} else if i < len(right)+len(acceptable) {
			ideal += discount
		}
		if i < len(found) && slices.Contains(right, found[i].ID) {
			got += 3 * discount
		} else if i < len(found) && slices.Contains(acceptable, found[i].ID) {
			got += discount
		}
	}
	if ideal == 0 {
		return 1 - math.Min(float64(len(found)), 1)
	}
	return got / ideal
}

type figures struct {
	ndcg                             float64
	covered, channels, broken, rules int
}

func measure(t *testing.T, inventories map[string]inventory, rows [][]string, rank ranker, explain bool) (f figures) {
	for _, row := range rows {
		in := inventories[row[0]]
		found := rank(in, row[1])
		right, acceptable := strings.Fields(row[2]), strings.Fields(row[3])
		for _, id := range slices.Concat(right, acceptable) {
			if _, ok := in.market.Find(id); !ok {
				t.Fatalf("%q is labelled with %s, which does not exist", row[1], id)
			}
		}
		score := ndcg(found, right, acceptable)
		f.ndcg += score / float64(len(rows))
		missed := score < 0.8
		for wanted := range strings.FieldsSeq(row[4]) {
			if f.channels++; slices.ContainsFunc(found, func(p *product.Product) bool {
				return slices.ContainsFunc(strings.Split(wanted, "/"), func(c string) bool { return slices.Contains(p.Channels, c) })
			}) {
				f.covered++
			} else {
				missed = true
			}
		}
		if row[5] != "" {
			f.rules++
		}
		if slices.ContainsFunc(found, func(p *product.Product) bool { return forbidden(p, row[5]) }) {
			f.broken, missed = f.broken+1, true
		}
		if explain && missed {
			var ids []string
			for _, p := range found {
				ids = append(ids, p.ID)
			}
			t.Logf("  %.2f %q: %v", score, row[1], ids)
		}
	}
	return f
}

func forbidden(p *product.Product, patterns string) bool {
	return slices.ContainsFunc(strings.Fields(patterns), func(pattern string) bool {
		matched, _ := path.Match(pattern, p.ID)
		return matched || pattern[0] == '@' && slices.Contains(p.Channels, pattern[1:])
	})
}

func TestBriefs(t *testing.T) {
	inventories := map[string]inventory{"demo": demoInventory(t), "regional": regionalInventory(t)}
	for _, set := range []string{"tuning", "held-out"} {
		rows := table(t, "briefs-"+set+".txt")
		ours, baseline := measure(t, inventories, rows, curated, true), measure(t, inventories, rows, byKeywords, false)
		for i, f := range []figures{ours, baseline} {
			t.Logf("%s, %d briefs, %s: nDCG@5 %.3f, channels covered %d/%d, exclusions broken %d/%d",
				set, len(rows), []string{"curation", "keywords"}[i], f.ndcg, f.covered, f.channels, f.broken, f.rules)
		}
		if ours.ndcg < 0.85 || ours.broken > 0 || set == "tuning" && ours.covered < ours.channels {
			t.Errorf("%s falls short: %+v", set, ours)
		}
	}
}
