package vectors

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/localredis"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/storetest"
)

// counter is a model that notes what it embeds, and refuses a batch with a text that starts with "bad".
type counter struct {
	name     string
	embedded []string
	calls    int
	during   func()
}

func (c *counter) Name() string       { return c.name }
func (c *counter) Multilingual() bool { return false }

func (c *counter) Embed(_ context.Context, texts []string) (vectors []meaning.Vector, err error) {
	c.calls++
	c.during()
	if slices.ContainsFunc(texts, func(text string) bool { return strings.HasPrefix(text, "bad") }) {
		return nil, meaning.ErrRefused
	}
	for _, text := range texts {
		c.embedded = append(c.embedded, text)
		vectors = append(vectors, vectorOf(text))
	}
	return vectors, nil
}

func vectorOf(text string) meaning.Vector { return append(make(meaning.Vector, len(text)), 1) }

// replica is a library whose loop and job the test runs by hand.
type replica struct {
	*Library
	t        *testing.T
	db       *store.DB
	model    *counter
	space    *space
	now      time.Time
	texts    []string
	revision int64
}

func setup(t *testing.T, url string, texts ...string) *replica {
	r := &replica{t: t, db: storetest.Open(t, url), model: &counter{name: "first", during: func() {}}, now: time.Now(), texts: texts}
	r.db.Now = func() time.Time { return r.now }
	r.Library = New(Options{
		DB: r.db, Jobs: jobs.New(r.db, jobs.Options{}),
		Revision: func() store.Position { return store.Position{Revision: r.revision} },
		Texts:    func() []string { return r.texts },
	})
	r.Use([]meaning.Model{r.model})
	r.space = r.find(digest("first"))
	return r
}

func (r *replica) want(texts ...string) {
	r.texts = texts
	r.revision++
}

// look follows once, and takes the job that it asked for, if any.
func (r *replica) look() (asked bool) {
	r.t.Helper()
	if err := r.follow(r.t.Context()); err != nil {
		r.t.Fatal(err)
	}
	return r.db.Redis.ZRem(r.t.Context(), r.db.Name(store.JobsDue), jobEmbed+" "+r.space.id).Val() == 1
}

func (r *replica) settle() (err error) {
	r.t.Helper()
	if r.look() {
		err = r.embed(r.t.Context(), jobs.Job{ID: r.space.id})
		r.look()
	}
	return err
}

func (r *replica) expect(state string, embedded ...string) {
	r.t.Helper()
	if r.State() != state || !slices.Equal(r.model.embedded, embedded) {
		r.t.Fatalf("%s after embedding %q, want %s after %q", r.State(), r.model.embedded, state, embedded)
	}
}

func (r *replica) expectReady(embedded ...string) {
	r.t.Helper()
	if err := r.settle(); err != nil {
		r.t.Fatal(err)
	}
	r.expect(Ready, embedded...)
	for _, text := range r.texts {
		if got := r.space.Stored(text); !slices.Equal(got, vectorOf(text)) {
			r.t.Fatalf("%q has %v", text, got)
		}
	}
}

func numbered(prefix string, count int) (texts []string) {
	for i := range count {
		texts = append(texts, fmt.Sprint(prefix, i))
	}
	return texts
}

func TestEachTextIsEmbeddedOnceForAllReplicas(t *testing.T) {
	imitation, err := localredis.InMemory()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(imitation.Stop)
	texts := numbered("text ", keysAtOnce+50)
	for _, url := range []string{storetest.Redis(t), imitation.URL} {
		first := setup(t, url, slices.Repeat(texts, 2)...)
		first.expect(Indexing)
		first.expectReady(texts...)
		setup(t, url, texts...).expectReady()
		setup(t, url, append([]string{"new"}, texts...)...).expectReady("new")
	}
}

func TestStateAndGenerationFollowTheInventory(t *testing.T) {
	r := setup(t, storetest.Redis(t), "golf", "tennis")
	r.expectReady("golf", "tennis")
	generation := r.space.Generation()
	changed := func() bool {
		before := generation
		generation = r.space.Generation()
		return generation != before
	}

	r.want("tennis", "golf")
	r.expect(Ready, "golf", "tennis")
	if r.look() || changed() {
		t.Error("the same texts caused work")
	}
	r.want("tennis", "golf", "chess")
	r.expect(Indexing, "golf", "tennis")
	r.expectReady("golf", "tennis", "chess")
	if !changed() {
		t.Error("a new vector left the generation as it was")
	}
	r.want("chess")
	r.expectReady("golf", "tennis", "chess")
	if !changed() || r.space.Stored("golf") != nil {
		t.Error("a vector that is not wanted is still in memory")
	}

	r.Use([]meaning.Model{r.model})
	r.expect(Ready, "golf", "tennis", "chess")
	r.Use([]meaning.Model{r.model, &counter{name: "second"}})
	r.look()
	r.expect(Indexing, "golf", "tennis", "chess")
	r.Use(nil)
	if r.State() != Off || len(r.Spaces()) > 0 {
		t.Errorf("%s without models", r.State())
	}
}

func TestOnlyWantedVectorsAreKeptFromExpiring(t *testing.T) {
	r := setup(t, storetest.Redis(t), "golf", "tennis")
	r.expectReady("golf", "tennis")
	left := func(text string) time.Duration { return r.db.Redis.TTL(t.Context(), r.shelf(r.space).key(text)).Val() }
	for _, text := range r.texts {
		if left(text) < lifetime-time.Hour {
			t.Fatalf("%s has %s to live", text, left(text))
		}
		r.db.Redis.Expire(t.Context(), r.shelf(r.space).key(text), time.Hour)
	}
	r.want("golf")
	r.now = r.now.Add(renewEvery)
	r.look()
	if left("golf") < lifetime-time.Hour || left("tennis") > time.Hour {
		t.Fatalf("golf has %s, and tennis %s", left("golf"), left("tennis"))
	}
}

func TestADamagedVectorIsMadeAgain(t *testing.T) {
	r := setup(t, storetest.Redis(t), "golf")
	r.db.Redis.Set(t.Context(), r.shelf(r.space).key("golf"), "no vector", 0)
	r.expectReady("golf")
}

func TestAJobThatAWorkerDroppedIsAskedForAgain(t *testing.T) {
	r := setup(t, storetest.Redis(t), "golf")
	if err := r.embed(t.Context(), jobs.Job{ID: "another model"}); err != nil || !r.look() || r.look() {
		t.Fatalf("it did not ask exactly once, or %v", err)
	}
	r.now = r.now.Add(askEvery)
	r.expectReady("golf")
}

func TestAJobTurnsToANewInventoryAtOnce(t *testing.T) {
	old := numbered("old ", 3*textsAtOnce)
	r := setup(t, storetest.Redis(t), old...)
	r.model.during = func() { r.want("new") }
	r.expectReady(append(old[:textsAtOnce], "new")...)
}

func TestARefusedTextHoldsUpNoOther(t *testing.T) {
	good := numbered("good ", 2*textsAtOnce)
	r := setup(t, storetest.Redis(t), append([]string{"bad"}, good...)...)
	if err := r.settle(); !errors.Is(err, meaning.ErrRefused) {
		t.Fatal(err)
	}
	r.expect(Indexing, good...)

	r.want(numbered("bad ", 10*textsAtOnce)...)
	r.model.calls = 0
	if err := r.settle(); !errors.Is(err, meaning.ErrRefused) || r.model.calls != 1+textsAtOnce {
		t.Fatalf("%v after %d calls to a model that refuses everything", err, r.model.calls)
	}
}

func TestABriefsTextsAreEmbeddedOnce(t *testing.T) {
	r := setup(t, storetest.Redis(t), "golf")
	r.expectReady("golf")
	for _, texts := range [][]string{{"a", "golf", "bb", "a"}, {"ccc", "bb"}, {"a"}} {
		vectors, err := r.Spaces()[0].Embed(t.Context(), texts)
		belongs := func(v meaning.Vector, text string) bool { return slices.Equal(v, vectorOf(text)) }
		if err != nil || !slices.EqualFunc(vectors, texts, belongs) {
			t.Fatalf("%q gave %v, %v", texts, vectors, err)
		}
	}
	r.expect(Ready, "golf", "a", "bb", "ccc")
}

func TestTheListIsCutAtItsLimit(t *testing.T) {
	texts := numbered("", maxTexts+1)
	if kept, cut := distinct(texts); !cut || !slices.Equal(kept, texts[:maxTexts]) {
		t.Fatalf("%d were kept", len(kept))
	}
}
