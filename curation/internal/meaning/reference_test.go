package meaning

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/avails/avails/internal/testing/spectest"
)

var openDefault = sync.OnceValues(func() ([]Model, error) {
	folder, err := DefaultFolder()
	if err != nil {
		return nil, err
	}
	return OpenFolder(folder)
})

func realModels(tb testing.TB) []*local {
	tb.Helper()
	if testing.Short() {
		tb.Skip("loads the real models")
	}
	models, err := openDefault()
	if err != nil || len(models) < len(pins) {
		tb.Log(err)
		spectest.Missing(tb, "the result of `avails model pull`")
	}
	var locals []*local
	for _, model := range models {
		locals = append(locals, model.(*local))
	}
	return locals
}

type testTexts struct {
	Samples []string            `json:"samples"`
	Batches map[string][]string `json:"batches"`
}

// goldenRow is what sentence-transformers made of a sample. testdata/reference.py writes them.
type goldenRow struct {
	Model  string  `json:"model"`
	Sample int     `json:"sample"`
	Tokens []int32 `json:"tokens"`
	Vector []byte  `json:"vector"`
}

func readTestdata[T any](tb testing.TB, name string) (value T) {
	tb.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		tb.Fatal(err)
	}
	if err := json.Unmarshal(data, &value); err != nil {
		tb.Fatal(err)
	}
	return value
}

func embed(tb testing.TB, ctx context.Context, model Model, texts ...string) []Vector {
	tb.Helper()
	vectors, err := model.Embed(ctx, texts)
	if err != nil || len(vectors) != len(texts) {
		tb.Fatalf("%d vectors for %d texts: %v", len(vectors), len(texts), err)
	}
	return vectors
}

func TestTokensAndVectorsAreTheReferences(t *testing.T) {
	samples := readTestdata[testTexts](t, "texts.json").Samples
	for _, model := range realModels(t) {
		rows := readTestdata[[]goldenRow](t, "golden.json")
		rows = slices.DeleteFunc(rows, func(row goldenRow) bool { return row.Model != model.pin.shortName() })
		if len(rows) != len(samples) {
			t.Fatalf("%s has %d golden rows for %d samples: run testdata/reference.py", model.Name(), len(rows), len(samples))
		}
		vectors := embed(t, t.Context(), model, samples...)
		for _, row := range rows {
			text := samples[row.Sample]
			if got := model.tokenizer.Encode(text, model.pin.maxTokens); !slices.Equal(got, row.Tokens) {
				t.Errorf("%s, %q:\n got %v\nwant %v", model.Name(), text, got, row.Tokens)
			}
			values := make([]float32, len(row.Vector)/2)
			for i := range values {
				values[i] = float32(int16(binary.LittleEndian.Uint16(row.Vector[2*i:])))
			}
			want, err := normalise(values)
			if cosine := vectors[row.Sample].Dot(want); err != nil || cosine < 0.99999 || cosine > 1.00001 {
				t.Errorf("%s, %q: cosine %f, %v", model.Name(), text, cosine, err)
			}
		}
	}
}

func TestAVectorDependsOnItsTextAlone(t *testing.T) {
	batch := readTestdata[testTexts](t, "texts.json").Batches["rfp"]
	batch = slices.Concat(batch, batch[:4])
	model := realModels(t)[1]
	together := embed(t, t.Context(), model, batch...)
	var group sync.WaitGroup
	for i, text := range batch {
		group.Go(func() {
			ctx := t.Context()
			if i%2 == 0 {
				ctx = InBackground(ctx)
			}
			if alone, err := model.Embed(ctx, []string{text}); err != nil || !slices.Equal(alone[0], together[i]) {
				t.Errorf("text %d has another vector alone than in a batch (%v)", i, err)
			}
		})
	}
	group.Wait()
}

func TestEmbeddingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := realModels(t)[0].Embed(ctx, []string{"golf"}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}

func FuzzRealTokenizers(f *testing.F) {
	models := realModels(f)
	for _, sample := range readTestdata[testTexts](f, "texts.json").Samples {
		f.Add(sample)
	}
	f.Add("</s> <s> <pad> \xff\xc3")
	f.Add(strings.Repeat("語", 20000))
	f.Fuzz(func(t *testing.T, text string) {
		for _, model := range models {
			ids := model.tokenizer.Encode(text, model.pin.maxTokens)
			// Both vocabularies start with <s>, <pad> and </s>.
			stray := func(id int32) bool { return id <= 2 || int(id) >= model.pin.shape.Vocabulary }
			last := len(ids) - 1
			if len(ids) > model.pin.maxTokens || ids[0] != 0 || ids[last] != 2 || slices.ContainsFunc(ids[1:last], stray) {
				t.Fatalf("%s: %v", model.Name(), ids)
			}
		}
	})
}

func BenchmarkEmbed(b *testing.B) {
	batches := readTestdata[testTexts](b, "texts.json").Batches
	for _, model := range realModels(b) {
		for _, label := range slices.Sorted(maps.Keys(batches)) {
			b.Run(model.pin.shortName()+"/"+label, func(b *testing.B) {
				for b.Loop() {
					embed(b, b.Context(), model, batches[label]...)
				}
				tokens := 0
				for _, text := range batches[label] {
					tokens += len(model.tokenizer.Encode(text, model.pin.maxTokens))
				}
				b.ReportMetric(float64(tokens), "tokens")
			})
		}
	}
}

func BenchmarkOpenFolder(b *testing.B) {
	realModels(b)
	folder, _ := DefaultFolder()
	for b.Loop() {
		if _, err := OpenFolder(folder); err != nil {
			b.Fatal(err)
		}
	}
}
