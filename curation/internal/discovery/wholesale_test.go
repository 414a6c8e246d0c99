package discovery_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/curation/internal/testing/replica"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

var (
	someChannels  = []string{`"display"`, `"ctv"`, `"podcast"`, `"dooh"`}
	someCountries = []string{`"US"`, `"GB"`, `"DE"`}
)

func randomProduct(random *rand.Rand, id int) string {
	private := [...]string{"", "", `,"only_accounts":["acc"]`,
		`,"account_pricing":{"acc":[{"pricing_option_id":"own","pricing_model":"cpm","currency":"EUR","fixed_price":3}]}`}[random.IntN(4)]
	return e2e.Product(fmt.Sprint("p", id), fmt.Sprintf(`"channels":[%s],"seller":{"countries":[%s]%s},
		"pricing_options":[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":%d}]`,
		someChannels[random.IntN(4)], someCountries[random.IntN(3)], private, 1+random.IntN(3)))
}

// One replica follows each change, and the other is sometimes loaded afresh.
func TestATokenStandsForOneAnswerOnEveryReplica(t *testing.T) {
	const seed = 3
	random, url, c, now := rand.New(rand.NewPCG(seed, 0)), storetest.Redis(t), config.Default(), time.Now()
	replicas := []*replica.Replica{replica.Open(t, url, &now, &c), replica.Open(t, url, &now, &c)}
	answers := map[string]string{}
	spell := func(values []string) string {
		values = append(append([]string{}, values...), values[:random.IntN(2)]...)
		random.Shuffle(len(values), func(i, j int) { values[i], values[j] = values[j], values[i] })
		return "[" + strings.Join(values, ",") + "]"
	}
	for step := range 150 {
		if random.IntN(5) == 0 {
			_ = replicas[0].RemoveProduct(t.Context(), fmt.Sprint("p", random.IntN(12)), "withdrawn")
		} else {
			replica.Stock(t, replicas[random.IntN(2)], randomProduct(random, random.IntN(12)))
		}
		if step%50 == 49 {
			replicas[1] = replica.Open(t, url, &now, &c)
		}
		for range 6 {
			buyer := []curation.Buyer{{}, {Principal: "b"}, {Principal: "b", Account: "acc"}}[random.IntN(3)]
			channels, countries, kind := someChannels[:1+random.IntN(3)], someCountries[:1+random.IntN(2)], random.IntN(3)
			var bodies [2]e2e.Doc
			for i, s := range replicas {
				members := []string{`"channels":` + spell(channels), `"countries":` + spell(countries)}[:kind]
				members = append(members, []string{`"delivery_type":null`, `"standard_formats_only":false`}[:random.IntN(3)]...)
				random.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
				if err := s.CatchUp(t.Context()); err != nil {
					t.Fatal(err)
				}
				request := replica.Request(t, `{"buying_mode":"wholesale","filters":{`+strings.Join(members, ",")+`}}`)
				body, err := s.Wholesale(t.Context(), nil, buyer, request)
				if bodies[i] = e2e.Parse(string(body)); err != nil {
					t.Fatal(err)
				}
			}
			token, products := bodies[0].S("wholesale_feed_version"), bodies[0].S("products")
			if bodies[1].S("wholesale_feed_version") != token || bodies[1].S("products") != products {
				t.Fatalf("step %d: the replicas differ:\n%s\n%s", step, bodies[0], bodies[1])
			}
			if earlier, known := answers[token]; known && earlier != products {
				t.Fatalf("step %d: %s stood for two answers:\n%s\n%s", step, token, earlier, products)
			}
			answers[token] = products
		}
	}
}

func TestALargeImportReachesAnotherReplicaWhole(t *testing.T) {
	random, url, c, now := rand.New(rand.NewPCG(1, 0)), storetest.Redis(t), config.Default(), time.Now()
	writer, reader := replica.Open(t, url, &now, &c), replica.Open(t, url, &now, &c)
	replica.Stock(t, writer, e2e.Product("kept", ""))
	halfPrice := curation.AccountEdit{ID: "acc", Grant: "b", Discount: new(adcp.Dec(decimal.NewFromInt(50)))}
	if _, err := writer.EditAccount(t.Context(), halfPrice); err != nil {
		t.Fatal(err)
	}
	products := make([]string, 1200)
	for i := range products {
		products[i] = randomProduct(random, i)
	}
	replica.Stock(t, writer, products...)
	if err := reader.CatchUp(t.Context()); err != nil {
		t.Fatal(err)
	}
	buyer := curation.Buyer{Principal: "b", Account: "acc"}
	body, _ := reader.Wholesale(t.Context(), nil, buyer, replica.Request(t, `{"buying_mode":"wholesale"}`))
	page := e2e.Parse(string(body))
	if page.S("pagination.total_count") != "1201" || page.S("products.0.pricing_options.0.fixed_price") != "5" {
		t.Errorf("the product and the discount from before are not both there: %s", page)
	}
}
