package meaning

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/avails/avails/curation/internal/meaning/encoder"
	"github.com/avails/avails/curation/internal/meaning/tokenizer"
)

// DefaultFolder returns where models are kept unless the configuration names a folder.
func DefaultFolder() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no cache folder for models (%w): set curation.embeddings.folder", err)
	}
	return filepath.Join(cache, "avails", "models"), nil
}

// OpenFolder loads the pinned models that are whole in the folder, which takes a few seconds. One that is absent is no
// error. One that is damaged is, and the others are returned all the same.
func OpenFolder(folder string) ([]Model, error) {
	var models []Model
	var failures []error
	for _, p := range pins {
		model, err := p.open(folder)
		switch {
		case err == nil:
			models = append(models, model)
		case !errors.Is(err, fs.ErrNotExist):
			failures = append(failures, err)
		}
	}
	return models, errors.Join(failures...)
}

func (p pin) open(folder string) (*local, error) {
	description, err := p.tokenizer.open(p.path(folder, p.tokenizer))
	if err != nil {
		return nil, err
	}
	defer description.Close()
	// The model keeps this file open for as long as it lives.
	weights, err := p.weights.open(p.path(folder, p.weights))
	if err != nil {
		return nil, err
	}
	model, err := p.load(description, weights)
	if err != nil {
		weights.Close()
		return nil, fmt.Errorf("loading %s from %s: %w", p.shortName(), folder, err)
	}
	return model, nil
}

func (p pin) load(description io.Reader, weights io.ReaderAt) (*local, error) {
	data, err := io.ReadAll(description)
	if err != nil {
		return nil, err
	}
	model := &local{pin: p}
	if model.tokenizer, err = tokenizer.Parse(data); err != nil {
		return nil, err
	}
	if model.encoder, err = encoder.Load(weights, p.shape); err != nil {
		return nil, err
	}
	return model, nil
}

// open returns the file at path if it is the pinned one.
func (f pinnedFile) open(path string) (*os.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if err := f.verify(file); err != nil {
		file.Close()
		return nil, fmt.Errorf("%s is damaged: %w; run `avails model pull` to replace it", path, err)
	}
	return file, nil
}

func (f pinnedFile) verify(file io.ReaderAt) error {
	hash := sha256.New()
	size, err := io.Copy(hash, io.NewSectionReader(file, 0, f.size+1))
	switch sum := hex.EncodeToString(hash.Sum(nil)); {
	case err != nil:
		return err
	case size < f.size:
		return fmt.Errorf("it has %d of its %d bytes", size, f.size)
	case sum != f.sha256:
		return fmt.Errorf("its SHA-256 is %s, and should be %s", sum, f.sha256)
	}
	return nil
}
