package facts_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/testing/brieftest"
)

func TestBudget(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"Q2 flight, $50K budget. Adults 25-54": "$ 50000-50000", "€1.2m": "EUR 1200000-1200000",
		"between 20 and 30 thousand pounds": "GBP 20000-30000", "$20-30k": "$ 20000-30000",
		"from £5,000 to £7,500": "GBP 5000-7500", "USD50000": "USD 50000-50000", "A$80k": "AUD 80000-80000",
		"1.200.000 EUR": "EUR 1200000-1200000", "50 000 €": "EUR 50000-50000", "budget: 25000": " 25000-25000",
		"fifty thousand dollars": "$ 50000-50000", "half a million euros": "EUR 500000-500000", "$40k CAD": "CAD 40000-40000",
		"up to $10k": "$ 0-10000", "no more than $10k": "$ 0-10000", "at least 5 grand to spend": " 5000-0",
		"$10k a month": "$ 10000-10000 per 30", "monthly budget of $8,000": "$ 8000-8000 per 30", "¥3,000,000": "JPY 3000000-3000000",
		"display banners, $100": "$ 100-100", "podcasts, €150": "EUR 150-150", "shoes, $120, for runners. $20k": "$ 20000-20000",
		"Sports display, $500 a day for 30 days": "$ 500-500 per 1", "Food, $10k per month for 3 months": "$ 10000-10000 per 30",
		"Sports, $2,000 per week": "$ 2000-2000 per 7", "Sports display, $120k a year": "$ 120000-120000 per 365",
		"$800 for two weeks":    "$ 800-800",
		"Drive sales with $20k": "$ 20000-20000", "Personal loans $20k": "$ 20000-20000", "Grow revenue with $50k in display": "$ 50000-50000",
		"Ads for a mortgage lender $18k": "$ 18000-18000", "Sports, $20k (was $30k)": "$ 20000-20000",
		"Personal loans of $20k": "", "a $900 laptop": "", "revenue $800k": "", "meal plans at $150 a week": "",
		"Target CPA $35": "", "a $150 CPA": "", "household income over $100k": "", "$150k+ HHI": "", "people earning $200,000": "",
		"2 million impressions": "", "5k runners": "", "4K video in 2027": "", "$200 per lead": "",
		"a $999 laptop, $30k to spend": "$ 30000-30000",
		"HHI $250k+, budget $40k":      "$ 40000-40000", "CPM under $20, $15k": "$ 15000-15000", "$99999999999999999999": "",
		"March 2027 $20k": "$ 20000-20000", "adults 25-54 USD 20,000": "USD 20000-20000", "5000 EUR 1 March": "EUR 5000-5000",
		"last year we spent $500k; now $50k": "$ 50000-50000", "a $45,000 car, $20k": "$ 20000-20000", "a $45k campaign": "$ 45000-45000",
		"$30k for video and $20k for podcasts": "$ 50000-50000", "$50k for the launch, $20k on video": "$ 50000-50000", "$5k for": "$ 5000-5000",
	}, func(b *brief.Brief) string {
		if b.Budget.IsZero() {
			return ""
		}
		return strings.TrimSuffix(fmt.Sprintf("%s %s-%s per %d", b.Budget.Currency, b.Budget.Min, b.Budget.Max, b.Budget.PerDays), " per 0")
	})
}

func TestFlight(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"3/1/2027 - 4/15/2027": "2027-03-01 2027-04-15", "1/3/2027 to 15/4/2027": "2027-03-01 2027-04-15",
		"1.3.2027-5.4.2027":    "2027-03-01 2027-04-05",
		"3/1/2027 to 4/5/2027": "", "13/1/2027 to 4/15/2027": "", "from 2/30/2027": "",
		"Q2": "2027-04-01 2027-06-30", "Q1 2028": "2028-01-01 2028-03-31", "Q2-Q3": "2027-04-01 2027-09-30", "Q1": "2027-01-01 2027-03-31",
		"March 1–15": "2027-03-01 2027-03-15", "1-15 March": "2027-03-01 2027-03-15", "March 1st to April 15th, 2028": "2028-03-01 2028-04-15",
		"six weeks from May": "2027-05-01 42d", "two weeks in May": "2027-05-01 14d", "a 30-day flight": "30d",
		"in June":                   "2027-06-01 2027-06-30",
		"November through February": "2027-11-01 2028-02-29", "2027-03-01 to 2027-03-09": "2027-03-01 2027-03-09", "starting Feb 3": "2027-02-03",
		"end on May 15": "2027-05-15", "next month": "2027-02-01 2027-02-28", "until March 31": "2027-03-31",
		"this summer": "2027-06-01 2027-08-31", "January 5-20": "2027-01-05 2027-01-20",
		"summer sale, running April 2-9": "2027-04-02 2027-04-09", "between May 3 and May 20": "2027-05-03 2027-05-20",
		"second quarter":                      "2027-04-01 2027-06-30",
		"last March we ran display; now June": "2027-06-01 2027-06-30", "not in January": "2027-02-01", "not in June": "",
		"Q2, except May":   "2027-04-01 2027-06-30",
		"not before March": "2027-03-01", "we can't start until March 3": "2027-03-03", "live by March 3": "2027-03-03",
		"from March 3, no later than May 5": "2027-03-03 2027-05-05", "from March 3, and don't run past May 5": "2027-03-03 2027-05-05",
		"we may want video": "", "adults 25-54": "", "a 30-day lookback": "", "3 per day": "", "30 second spots": "",
	}, func(b *brief.Brief) string {
		var parts []string
		for _, d := range []time.Time{b.Flight.Start, b.Flight.End} {
			if !d.IsZero() {
				parts = append(parts, d.Format(time.DateOnly))
			}
		}
		if b.Flight.Days > 0 {
			parts = append(parts, fmt.Sprintf("%dd", b.Flight.Days))
		}
		return strings.Join(parts, " ")
	})
}

func TestPlaces(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"US and Canada": "US CA", "in the U.S.": "US", "help us reach parents": "", "uk": "GB", "French consumers": "FR", "French wine": "",
		"trips to Japan for Australians": "AU", "NYC commuters": "US", "DACH": "DE AT CH", "München or Munich": "DE",
	}, func(b *brief.Brief) string {
		var codes []string
		for _, p := range b.Places {
			codes = append(codes, p.Countries...)
		}
		return strings.Join(codes, " ")
	})
}

func TestLocalPlaces(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"three branches in Allegheny County, PA": "Pennsylvania", "a museum on Pittsburgh's North Side": "Pittsburgh",
		"ads in Berlin, DE": "Berlin", "that is Fine, OK": "", "made in Italy, for shoppers in Ohio": "Ohio",
	}, func(b *brief.Brief) string {
		var names []string
		for _, place := range b.Places {
			names = append(names, place.Name)
		}
		return strings.Join(names, "|")
	})
}
