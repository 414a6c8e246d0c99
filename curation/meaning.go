package curation

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/curation/internal/rank"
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
func (s *Service) textsToEmbed() []string {
	products := s.inventory.Get().Products
	if len(products) == 0 {
		// A store that was never stocked must stay empty, or `avails restore` would refuse it.
		return nil
	}
	return rank.Texts(products, s.vocabulary)
}

// atlas returns the inventory as the embedding models see it, or nil when they have no say in this brief.
func (d *discovery) atlas(inquiry *curate.Inquiry) *rank.Atlas {
	spaces := d.service.vectors.Spaces()
	if len(spaces) == 0 || d.buyer.anonymous() || !inquiry.HasWords() {
		return nil
	}
	return d.service.surveyor.Atlas(d.Text, d.Products, spaces)
}

// matchByMeaning has the embedding models read a brief. If they fail or run out of time, the built-in reading stands.
func (d *discovery) matchByMeaning(ctx context.Context, w Work, inquiry *curate.Inquiry, atlas *rank.Atlas) error {
	calls, cancel := d.inTime(ctx, w)
	defer cancel()
	switch err := inquiry.Match(calls, atlas); {
	case ctx.Err() != nil:
		return ctx.Err()
	case err == nil:
		d.reply.Ext.Avails.MatchedBy = append(d.reply.Ext.Avails.MatchedBy, byEmbeddings)
	case calls.Err() != nil:
		d.reply.lacks("products", "There was no time to match the brief by meaning; it was matched by its words.", time.Second)
	default:
		d.service.db.Log.Warn("a brief could not be embedded, so it was matched by its words", zap.Error(err))
	}
	return nil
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
