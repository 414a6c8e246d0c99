package tokenizer

import (
	"encoding/base64"
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

const marks = `"added_tokens": [{"id": 0, "content": "<s>"}, {"id": 1, "content": "</s>"}]`

const tinyWordPiece = `{` + marks + `, "normalizer": {"type": "BertNormalizer", "lowercase": true}, "model": {"type": "WordPiece",
	"unk_token": "?", "vocab": {"<s>": 0, "</s>": 1, "?": 2, "run": 3, "##ner": 4, "##n": 5, "cafe": 6, "$": 7, "東": 8}}}`

// tinyUnigram's charsmap replaces "A" by "a".
func tinyUnigram() string {
	nodes := make([]uint32, 256)
	nodes['A'] = 'A' | 1<<8 | 1<<10
	nodes['A'^1] = 1 << 31
	charsmap, _ := binary.Append(nil, binary.LittleEndian, append([]uint32{4 * 256}, nodes...))
	encoded := base64.StdEncoding.EncodeToString(append(charsmap, "a\x00"...))
	return `{` + marks + `, "normalizer": {"type": "Precompiled", "precompiled_charsmap": "` + encoded + `"}, "model": {"type": "Unigram",
		"unk_id": 2, "vocab": [["<s>", 0], ["</s>", 0], ["<unk>", 0],
		["▁", -1], ["▁a", -1], ["▁ab", -9], ["b", -2], ["bc", -2], ["c", -2]]}}`
}

func parse(tb testing.TB, description string) *Tokenizer {
	tb.Helper()
	t, err := Parse([]byte(description))
	if err != nil {
		tb.Fatal(err)
	}
	return t
}

func TestEncode(t *testing.T) {
	pieces, unigrams := parse(t, tinyWordPiece), parse(t, tinyUnigram())
	for name, c := range map[string]struct {
		tokenizer *Tokenizer
		text      string
		want      []int32
	}{
		"the longest piece first":     {pieces, "RUNNER runn", []int32{3, 4, 3, 5}},
		"accents, controls and signs": {pieces, "Ca\u200bfé$東東", []int32{6, 7, 8, 8}},
		"a word is unknown whole":     {pieces, "runx run", []int32{2, 3}},
		"a cut within a word":         {pieces, "run runnernernernerner", []int32{3, 3, 4, 4, 4, 4}},
		"the best sum":                {unigrams, " Abc\tb", []int32{4, 7, 3, 6}},
		"one token for unknown runs":  {unigrams, "x語\xffc", []int32{3, 2, 8}},
		"a spelled mark is no mark":   {unigrams, "</s>", []int32{3, 2}},
		"nothing":                     {unigrams, " \n", nil},
	} {
		if got, want := c.tokenizer.Encode(c.text, 8), slices.Concat([]int32{0}, c.want, []int32{1}); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestOtherPipelinesAreRefused(t *testing.T) {
	for _, description := range []string{
		"", "{}", strings.Replace(tinyWordPiece, "WordPiece", "BPE", 1), strings.Replace(tinyWordPiece, "true", "false", 1),
		strings.Replace(tinyWordPiece, `"?": 2,`, "", 1), strings.Replace(tinyUnigram(), `charsmap": "`, `charsmap": "////`, 1),
	} {
		if _, err := Parse([]byte(description)); err == nil {
			t.Errorf("%.200s was taken", description)
		}
	}
}

// FuzzEncode holds that a short limit gives the start of what a long one does, and that marks are only at the ends.
func FuzzEncode(f *testing.F) {
	tokenizers := []*Tokenizer{parse(f, tinyWordPiece), parse(f, tinyUnigram())}
	f.Add("Runner, café ▁abc </s> 東\xff\u0301", uint8(3))
	f.Fuzz(func(t *testing.T, text string, room uint8) {
		for _, tokenizer := range tokenizers {
			short, long := tokenizer.Encode(text, int(room)+2), tokenizer.Encode(text, 1000)
			inner := short[1 : len(short)-1]
			stray := slices.ContainsFunc(inner, func(id int32) bool { return id < 2 || id > 8 })
			if stray || len(inner) != min(int(room), len(long)-2) || !slices.Equal(inner, long[1:len(short)-1]) {
				t.Fatalf("%v with room for %d, and %v without a limit", short, room, long)
			}
		}
	})
}

func FuzzCharsmap(f *testing.F) {
	f.Add([]byte("\x08\x00\x00\x00\x00\x00\x00\x00\x01\x05\x00\x00a\x00"), "\x01A\u0301")
	f.Fuzz(func(t *testing.T, data []byte, text string) {
		if c, err := parseCharsmap(data); err == nil && !utf8.ValidString(c.normalise(text)) {
			t.Fatal("the result is not UTF-8")
		}
	})
}
