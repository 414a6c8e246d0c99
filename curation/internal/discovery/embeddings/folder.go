package embeddings

import (
	"context"
	"runtime/debug"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/curation/internal/vectors"
	"github.com/avails/avails/internal/config"
)

const (
	// folderCheckEvery is how soon a running server notices what `avails model pull` has brought.
	folderCheckEvery = 2 * time.Second
	progressLogEvery = 5 * time.Second

	noModel = "there is no embedding model, so briefs are matched by their words alone; " +
		"run `avails model pull`, or serve with --pull-model"
)

// Pull downloads the embedding models into a folder, or with "" into the default one. It returns the folder.
func Pull(ctx context.Context, folder string, report func(meaning.Progress)) (string, error) {
	folder, err := folderOrDefault(folder)
	if err != nil {
		return "", err
	}
	return folder, meaning.Pull(ctx, folder, report)
}

func folderOrDefault(folder string) (string, error) {
	if folder != "" {
		return folder, nil
	}
	return meaning.DefaultFolder()
}

// modelFolder hands the library the models that are in a folder, or that come to be.
type modelFolder struct {
	path    string
	pull    bool
	folder  *meaning.Folder
	library *vectors.Library
	log     *zap.Logger
}

// watchModelFolder returns nil if there is no folder to look in.
func watchModelFolder(settings config.Embeddings, library *vectors.Library, log *zap.Logger) *modelFolder {
	path, err := folderOrDefault(settings.Folder)
	if err != nil {
		log.Warn(noModel, zap.Error(err))
		return nil
	}
	m := &modelFolder{path: path, pull: settings.Pull, folder: meaning.NewFolder(path), library: library}
	m.log = log.With(zap.String("folder", path))
	if m.pull || m.folder.Changed() {
		library.Expect(true)
	} else {
		m.log.Info(noModel)
	}
	return m
}

func (m *modelFolder) run(ctx context.Context) {
	if m.pull {
		// What is there already serves while the rest is fetched.
		m.load()
		m.download(ctx)
	}
	tick := time.NewTicker(folderCheckEvery)
	defer tick.Stop()
	for ctx.Err() == nil {
		m.load()
		m.library.Expect(false)
		select {
		case <-ctx.Done():
		case <-tick.C:
		}
	}
}

func (m *modelFolder) load() {
	if !m.folder.Changed() {
		return
	}
	m.library.Expect(true)
	models, err := m.folder.Load()
	if err != nil {
		m.log.Warn("an embedding model cannot be used, so briefs are matched without it", zap.Error(err))
	}
	m.library.Use(models)
	var names []string
	for _, model := range models {
		names = append(names, model.Name())
	}
	if len(names) > 0 {
		m.log.Info("briefs are matched by meaning", zap.Strings("models", names))
	}
	// Loading leaves about as much garbage as the models take.
	debug.FreeOSMemory()
}

func (m *modelFolder) download(ctx context.Context) {
	var logged time.Time
	err := meaning.Pull(ctx, m.path, func(p meaning.Progress) {
		switch {
		case p.Waiting:
			m.log.Info("another process is downloading the embedding model", zap.String("file", p.File))
		case p.Done == p.Total || time.Since(logged) >= progressLogEvery:
			logged = time.Now()
			m.log.Info("downloading the embedding model", zap.String("file", p.File), zap.Int64("bytes", p.Done), zap.Int64("of", p.Total))
		}
	})
	if err != nil && ctx.Err() == nil {
		m.log.Warn("the embedding model could not be downloaded; briefs are still answered, without it", zap.Error(err))
	}
}
