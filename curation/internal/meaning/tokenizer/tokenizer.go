// Package tokenizer turns text into a model's token ids, as described by a Hugging Face tokenizer.json. It knows two
// pipelines: uncased BERT's WordPiece, and SentencePiece's Unigram. It knows nothing of the model's weights.
//
// It departs from the reference in two ways. A text that spells a control token, such as "</s>", gets ordinary tokens.
// And WordPiece classes marks and punctuation by Go's Unicode tables, which are newer than the reference's.
package tokenizer

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strings"
)

// maxBytes is how much of a text is looked at. It is 64 bytes for each token of the longest input that such models take.
const maxBytes = 32 << 10

// Tokenizer is safe for concurrent use.
type Tokenizer struct {
	pipeline   pipeline
	start, end int32
}

type pipeline interface {
	// words normalises valid UTF-8, and splits it where no token can span.
	words(text string) iter.Seq[string]
	appendTokens(ids []int32, word string) []int32
}

// description is what is read of tokenizer.json.
type description struct {
	Controls []struct {
		ID      int32  `json:"id"`
		Content string `json:"content"`
	} `json:"added_tokens"`
	Normalizer struct {
		Type      string `json:"type"`
		Lowercase bool   `json:"lowercase"`
		Charsmap  []byte `json:"precompiled_charsmap"`
	} `json:"normalizer"`
	Model struct {
		Type         string          `json:"type"`
		Vocabulary   json.RawMessage `json:"vocab"`
		UnknownToken string          `json:"unk_token"`
		UnknownID    int32           `json:"unk_id"`
	} `json:"model"`
}

// Parse reads the contents of a tokenizer.json.
func Parse(data []byte) (*Tokenizer, error) {
	var d description
	err := json.Unmarshal(data, &d)
	if err != nil {
		return nil, err
	}
	t := &Tokenizer{start: -1, end: -1}
	for _, control := range d.Controls {
		switch control.Content {
		case "<s>", "[CLS]":
			t.start = control.ID
		case "</s>", "[SEP]":
			t.end = control.ID
		}
	}
	switch {
	case t.start < 0 || t.end < 0:
		err = errors.New("no tokens mark a text's start and end")
	case d.Model.Type == "WordPiece" && d.Normalizer.Type == "BertNormalizer" && d.Normalizer.Lowercase:
		t.pipeline, err = newWordPiece(&d)
	case d.Model.Type == "Unigram" && d.Normalizer.Type == "Precompiled":
		t.pipeline, err = newUnigram(&d)
	default:
		err = fmt.Errorf("%q after %q is neither uncased WordPiece nor SentencePiece's Unigram", d.Model.Type, d.Normalizer.Type)
	}
	if err != nil {
		return nil, err
	}
	return t, nil
}

// Encode returns the text's first tokens between the marks of start and end: at most limit ids, which is two or more.
func (t *Tokenizer) Encode(text string, limit int) []int32 {
	text = text[:min(len(text), maxBytes)]
	text = strings.ToValidUTF8(text, "\uFFFD")
	ids := []int32{t.start}
	for word := range t.pipeline.words(text) {
		ids = t.pipeline.appendTokens(ids, word)
		if len(ids) >= limit-1 {
			ids = ids[:limit-1]
			break
		}
	}
	return append(ids, t.end)
}
