package meaning

import (
	"path"
	"path/filepath"

	"github.com/avails/avails/curation/internal/meaning/encoder"
)

// pin is a model on the Hugging Face Hub, at one revision.
type pin struct {
	repository   string
	revision     string
	multilingual bool
	// maxTokens is where sentence-transformers cuts a text for this model.
	maxTokens          int
	shape              encoder.Shape
	tokenizer, weights pinnedFile
}

type pinnedFile struct {
	name   string
	size   int64
	sha256 string
}

// pins are the models that run in the process. Each pools by the mean of its tokens.
var pins = []pin{
	{
		repository: "sentence-transformers/all-mpnet-base-v2",
		revision:   "e8c3b32edf5434bc2275fc9bab85f82640a19130",
		maxTokens:  384,
		shape: encoder.Shape{
			Family: encoder.MPNet, Vocabulary: 30527, Positions: 514, Layers: 12, Heads: 12, Width: 768, Inner: 3072, Epsilon: 1e-5,
		},
		tokenizer: pinnedFile{"tokenizer.json", 466021, "b8be2c30ba5dd723a6d5ee26d013da103d5408d92ddcb23747622f9e48f1d842"},
		weights:   pinnedFile{"model.safetensors", 437971872, "78c0197b6159d92658e319bc1d72e4c73a9a03dd03815e70e555c5ef05615658"},
	},
	{
		repository:   "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
		revision:     "e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
		multilingual: true,
		maxTokens:    128,
		shape: encoder.Shape{
			Family: encoder.BERT, Vocabulary: 250037, Positions: 512, Layers: 12, Heads: 12, Width: 384, Inner: 1536, Epsilon: 1e-12,
		},
		tokenizer: pinnedFile{"tokenizer.json", 9081518, "2c3387be76557bd40970cec13153b3bbf80407865484b209e655e5e4729076b8"},
		weights:   pinnedFile{"model.safetensors", 470641600, "eaa086f0ffee582aeb45b36e34cdd1fe2d6de2bef61f8a559a1bbc9bd955917b"},
	},
}

func (p pin) shortName() string { return path.Base(p.repository) }

// name has the revision in it, so that vectors of two revisions never meet.
func (p pin) name() string { return p.shortName() + "@" + p.revision[:7] }

func (p pin) files() []pinnedFile { return []pinnedFile{p.tokenizer, p.weights} }

func (p pin) path(folder string, file pinnedFile) string {
	return filepath.Join(folder, p.shortName(), file.name)
}
