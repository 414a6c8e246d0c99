package speed_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

// serial stands for a number that is new in each request.
const serial = "############"

// request returns get_products as AdCP's own client sends it.
func request(input string) string {
	return `{"jsonrpc":"2.0","id":1,"method":"message/send","params":{"message":{"kind":"message","role":"user","messageId":"m1",` +
		`"parts":[{"kind":"data","data":{"skill":"get_products","parameters":{` + input + `}}}]}}}`
}

const (
	wholesale = `"buying_mode":"wholesale"`
	keyed     = `,"idempotency_key":"speed-key-` + serial + `"`
)

// feed is what a walk of one server's wholesale feed found.
type feed struct {
	// pages are the members that ask for each page.
	pages   []string
	version string
}

func walk(b *testing.B, t target, products int) (f feed) {
	server, found := e2e.Server{URL: t.url}, 0
	for cursor := ""; ; {
		page := wholesale + `,"pagination":{"max_results":50` + cursor + `}`
		reply := server.HTTP(t.token, "/a2a", request(page)).At("result.artifacts.0.parts.0.data")
		f.pages, f.version, found = append(f.pages, page), reply.S("wholesale_feed_version"), found+len(reply.List("products"))
		if reply.S("pagination.has_more") != "true" {
			break
		}
		cursor = `,"cursor":"` + reply.S("pagination.cursor") + `"`
	}
	if found != products {
		b.Fatalf("%s served %d of %d products", t.name, found, products)
	}
	return f
}

func (f feed) paging(more string) load {
	l := load{needle: `"reporting_capabilities"`}
	for _, page := range f.pages {
		l.bodies = append(l.bodies, request(page+more))
	}
	return l
}

func (f feed) probing() load {
	return load{[]string{request(wholesale + `,"if_wholesale_feed_version":"` + f.version + `"`)}, `"unchanged":true`}
}

// filtering has a full page for each of its requests.
func filtering() load {
	random, l := rand.New(rand.NewPCG(1, 2)), load{needle: `"has_more":true`}
	two := func(words string) string {
		list := strings.Fields(words)
		order := random.Perm(len(list))
		return `["` + list[order[0]] + `","` + list[order[1]] + `"]`
	}
	for range 2000 {
		l.bodies = append(l.bodies, request(fmt.Sprintf(
			`%s,"filters":{"channels":%s,"countries":%s,"delivery_type":%q,"is_fixed_price":%t,"pricing_currencies":["USD"]}`,
			wholesale, two("display olv ctv podcast dooh"), two("US CA GB DE FR AU JP"),
			one(random, "guaranteed,non_guaranteed"), random.IntN(2) == 0)))
	}
	return l
}

func briefing() load {
	random, l := rand.New(rand.NewPCG(3, 4)), load{needle: `"allocations"`}
	for range 2000 {
		l.bodies = append(l.bodies,
			request(fmt.Sprintf(`"buying_mode":"brief","brief":"%s about %s for %s in %s, $%dK over %d weeks. Our reference: R%s."`,
				one(random, "Display,Pre-roll video,CTV,Podcasts,Digital billboards,Video and display,CTV and podcasts"),
				one(random, "sports,news,finance,travel,food,gaming,parenting,cars,fashion,health,music,technology,hiking"),
				one(random, "students,young professionals,parents,business leaders,commuters,retirees,homeowners"),
				one(random, "the US,Canada,the UK,Germany,France,Australia,Japan"), 10+random.IntN(80), 2+random.IntN(8), serial)))
	}
	return l
}

func one(random *rand.Rand, choices string) string {
	list := strings.Split(choices, ",")
	return list[random.IntN(len(list))]
}
