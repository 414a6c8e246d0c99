package frozen_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/avails/avails/curation/internal/frozen"
)

func TestAMapAgreesWithGosOwnAndLeavesItsPastAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	past, models := []frozen.Map[int]{{}}, []map[string]int{{}}
	for step := range 1000 {
		m, model, key := past[step], maps.Clone(models[step]), strconv.Itoa(random.IntN(100))
		if value := random.IntN(4); value == 0 {
			m = m.Without(key)
			delete(model, key)
		} else {
			m, model[key] = m.With(key, value), value
		}
		past, models = append(past, m), append(models, model)
	}
	for step, m := range past {
		model, other := models[step], random.IntN(len(past))
		if !maps.Equal(maps.Collect(m.All()), model) || m.Len() != len(model) || !slices.IsSorted(m.Keys()) {
			t.Fatalf("step %d: got %v, want %v", step, maps.Collect(m.All()), model)
		}
		var want []string
		for n := range 100 {
			key := strconv.Itoa(n)
			if m.Get(key) != model[key] {
				t.Fatalf("step %d: %s is %d, want %d", step, key, m.Get(key), model[key])
			}
			if model[key] != models[other][key] {
				want = append(want, key)
			}
		}
		slices.Sort(want)
		if got := m.Differences(past[other], func(a, b int) bool { return a == b }); !slices.Equal(got, want) {
			t.Fatalf("steps %d and %d differ in %q, want %q", step, other, got, want)
		}
	}
}

func TestOneChangeIsFoundWithoutLookingAtTheRest(t *testing.T) {
	var m frozen.Map[int]
	for n := range 10_000 {
		m = m.With(strconv.Itoa(n), n)
	}
	for key, changed := range map[string]frozen.Map[int]{"7": m.With("7", 0), "new": m.With("new", 0), "70": m.Without("70")} {
		looks := 0
		got := m.Differences(changed, func(a, b int) bool {
			looks++
			return a == b
		})
		if !slices.Equal(got, []string{key}) || looks > 200 {
			t.Errorf("%s: found %q in %d looks", key, got, looks)
		}
	}
}
