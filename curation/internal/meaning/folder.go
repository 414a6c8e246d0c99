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
	"slices"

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
func OpenFolder(folder string) ([]Model, error) { return NewFolder(folder).Load() }

// Folder follows a folder that models may yet arrive in. It is for one goroutine.
type Folder struct {
	path  string
	slots []slot
}

type slot struct {
	pin   pin
	model *local
	// tried is the stamp of the files that last failed to load.
	tried string
}

// NewFolder reads nothing yet.
func NewFolder(path string) *Folder {
	f := &Folder{path: path}
	for _, p := range pins {
		f.slots = append(f.slots, slot{pin: p})
	}
	return f
}

// Changed reports, at the cost of a few calls to stat, whether Load has files to try.
func (f *Folder) Changed() bool {
	return slices.ContainsFunc(f.slots, func(s slot) bool { return s.news(f.path) != "" })
}

// Load is OpenFolder, but keeps the models that it has loaded before, and reports a damaged file only once.
func (f *Folder) Load() ([]Model, error) {
	var models []Model
	var failures []error
	for i := range f.slots {
		s := &f.slots[i]
		if stamp := s.news(f.path); stamp != "" {
			model, err := s.pin.open(f.path)
			s.model, s.tried = model, stamp
			failures = append(failures, err)
		}
		if s.model != nil {
			models = append(models, s.model)
		}
	}
	return models, errors.Join(failures...)
}

// news returns a stamp of the model's files, or "" if one is absent, or they are loaded, or were tried as they are.
func (s slot) news(folder string) (stamp string) {
	if s.model != nil {
		return ""
	}
	for _, file := range s.pin.files() {
		switch info, err := os.Stat(s.pin.path(folder, file)); {
		case errors.Is(err, fs.ErrNotExist):
			return ""
		case err != nil:
			stamp += err.Error()
		default:
			stamp += fmt.Sprintln(info.Size(), info.ModTime())
		}
	}
	if stamp == s.tried {
		return ""
	}
	return stamp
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
