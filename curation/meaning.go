package curation

import (
	"context"
	"sync"

	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/curation/internal/vectors"
	"github.com/avails/avails/internal/store"
)

// openVectors makes the library. Models in a folder take seconds to load, so they are left to Run.
func (s *Service) openVectors(o Options) {
	s.vectors = vectors.New(vectors.Options{DB: o.DB, Jobs: o.Jobs, Revision: s.inventoryRevision, Texts: s.textsToEmbed})
	switch settings := o.Config.Curation.Embeddings; {
	case settings.Disabled:
		o.DB.Log.Info("briefs are matched without an embedding model, since curation.embeddings.disabled is set")
	case settings.URL != "":
		o.DB.Log.Info("briefs are matched by meaning at curation.embeddings.url, so no model is loaded or downloaded")
		at := meaning.EndpointOptions{URL: settings.URL, Name: settings.Name, APIKey: settings.APIKey, Client: o.Trusted, Now: o.DB.Now}
		s.vectors.Use([]meaning.Model{meaning.NewEndpoint(at)})
	default:
		s.modelFolder = watchModelFolder(settings, s.vectors, o.DB.Log)
	}
}

func (s *Service) inventoryRevision() store.Position {
	_, revision := s.inventory.At()
	return revision
}

// textsToEmbed lists the texts that the ranking wants vectors for, the most needed first.
func (s *Service) textsToEmbed() (texts []string) {
	products := s.inventory.Get().Products
	if len(products) == 0 {
		// A store that was never stocked must stay empty, or `avails restore` would refuse it.
		return nil
	}
	for _, p := range products {
		texts = append(texts, p.Name+". "+p.Description)
	}
	return texts
}

// Run loads the embedding models, and keeps this replica's vectors current, until ctx ends.
func (s *Service) Run(ctx context.Context) {
	var loops sync.WaitGroup
	loops.Go(func() { s.vectors.Run(ctx) })
	if s.modelFolder != nil {
		loops.Go(func() { s.modelFolder.run(ctx) })
	}
	loops.Wait()
}

// Embeddings says how far this replica can match by meaning: off, indexing or ready.
func (s *Service) Embeddings() string { return s.vectors.State() }
