package encoder

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

var tiny = Shape{Family: MPNet, Vocabulary: 10, Positions: 82, Layers: 1, Heads: 2, Width: 64, Inner: 32, Epsilon: 1e-5}

// tinyFile returns random weights of the shape tiny.
func tinyFile() []byte {
	tensors := map[string]tensor{}
	var data []byte
	source := rand.New(rand.NewPCG(1, 2))
	add := func(name string, shape ...int) {
		start := int64(len(data))
		for range shape[0] * append(shape, 1)[1] {
			data, _ = binary.Append(data, binary.LittleEndian, source.Float32()-0.5)
		}
		tensors[name] = tensor{Type: "F32", Shape: shape, Offsets: [2]int64{start, int64(len(data))}}
	}
	pair := func(name string, shape ...int) {
		add(name+".weight", shape...)
		add(name+".bias", shape[0])
	}
	add("embeddings.word_embeddings.weight", tiny.Vocabulary, tiny.Width)
	add("embeddings.position_embeddings.weight", tiny.Positions, tiny.Width)
	add("encoder.relative_attention_bias.weight", distanceBuckets, tiny.Heads)
	pair("embeddings.LayerNorm", tiny.Width)
	for _, name := range []string{"q", "k", "v", "o"} {
		pair("encoder.layer.0.attention.attn."+name, tiny.Width, tiny.Width)
	}
	pair("encoder.layer.0.attention.LayerNorm", tiny.Width)
	pair("encoder.layer.0.intermediate.dense", tiny.Inner, tiny.Width)
	pair("encoder.layer.0.output.dense", tiny.Width, tiny.Inner)
	pair("encoder.layer.0.output.LayerNorm", tiny.Width)
	header, _ := json.Marshal(tensors)
	return slices.Concat(binary.LittleEndian.AppendUint64(nil, uint64(len(header))), header, data)
}

func loadTiny(t *testing.T) *Encoder {
	t.Helper()
	e, err := Load(bytes.NewReader(tinyFile()), tiny)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestTextsInOnePassDoNotMeet(t *testing.T) {
	e := loadTiny(t)
	texts := [][]int32{{1}, slices.Repeat([]int32{2, 3, 4, 5}, 20), {6, 7, 8}, {8, 7, 6}, slices.Repeat([]int32{9}, 33)}
	together, err := e.Encode(t.Context(), texts, Pace{Workers: 3, Yield: runtime.Gosched})
	if err != nil || slices.Equal(together[2], together[3]) {
		t.Fatalf("the order of words made no difference, or %v", err)
	}
	for i := range texts {
		alone, err := e.Encode(t.Context(), texts[i:i+1], Pace{Workers: 1, Yield: runtime.Gosched})
		if err != nil || !slices.Equal(alone[0], together[i]) {
			t.Errorf("text %d differs alone (%v)", i, err)
		}
	}
}

func TestAPassStopsAtTheNextBlock(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	blocks := 0
	_, err := loadTiny(t).Encode(ctx, slices.Repeat([][]int32{{1, 2, 3}}, 100), Pace{Workers: 1, Yield: func() {
		blocks++
		cancel()
	}})
	if !errors.Is(err, context.Canceled) || blocks != 1 {
		t.Fatalf("%v after %d blocks", err, blocks)
	}
}

func TestTokensThatTheModelCannotTakeAreRefused(t *testing.T) {
	e := loadTiny(t)
	for _, text := range [][]int32{{}, {-1}, {10}, make([]int32, 81)} {
		if _, err := e.Encode(t.Context(), [][]int32{text}, Pace{Workers: 1, Yield: runtime.Gosched}); err == nil {
			t.Errorf("%v was taken", text)
		}
	}
}

func TestAWrongFileIsAnError(t *testing.T) {
	whole := tinyFile()
	for name, file := range map[string][]byte{
		"empty":           nil,
		"a page of HTML":  []byte("<!doctype html><title>Sign in</title>"),
		"half its header": whole[:100],
		"cut short":       whole[:len(whole)-1],
		"half floats":     bytes.Replace(whole, []byte("F32"), []byte("F16"), 1),
		"another shape":   bytes.Replace(whole, []byte("[10,64]"), []byte("[11,64]"), 1),
	} {
		if _, err := Load(bytes.NewReader(file), tiny); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
}
