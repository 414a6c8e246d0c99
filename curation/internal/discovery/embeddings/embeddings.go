// Package embeddings gives one replica the embedding models that its settings name, and keeps
// the inventory's vectors current with them.
//
// It must not know of buyers or requests.
package embeddings

import (
	"context"
	"sync"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/curation/internal/vectors"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
)

// Options is what Models are made of.
type Options struct {
	DB         *store.DB
	Jobs       *jobs.Queue
	Settings   config.Embeddings
	Inventory  *inventory.Inventory
	Vocabulary *lexicon.Vocabulary
	// Client calls the endpoint of the settings.
	Client *outbound.Client
}

// Models are those that this replica matches by, which may be none.
type Models struct {
	inventory  *inventory.Inventory
	vocabulary *lexicon.Vocabulary
	library    *vectors.Library
	folder     *modelFolder
	surveyor   rank.Surveyor
}

// New chooses the models. Those in a folder take seconds to load, so they are left to Run.
func New(o Options) *Models {
	m := &Models{inventory: o.Inventory, vocabulary: o.Vocabulary}
	m.library = vectors.New(vectors.Options{DB: o.DB, Jobs: o.Jobs, Revision: m.revision, Texts: m.texts})
	switch settings := o.Settings; {
	case settings.Disabled:
		o.DB.Log.Info("briefs are matched without an embedding model, since curation.embeddings.disabled is set")
	case settings.URL != "":
		o.DB.Log.Info("briefs are matched by meaning at curation.embeddings.url, so no model is loaded or downloaded")
		at := meaning.EndpointOptions{URL: settings.URL, Name: settings.Name, APIKey: settings.APIKey, Client: o.Client, Now: o.DB.Now}
		m.library.Use([]meaning.Model{meaning.NewEndpoint(at)})
	default:
		m.folder = watchModelFolder(settings, m.library, o.DB.Log)
	}
	return m
}

func (m *Models) revision() store.Position {
	_, revision := m.inventory.At()
	return revision
}

// texts lists what the ranking wants vectors for, the most needed first.
func (m *Models) texts() []string {
	products := m.inventory.Get().Products
	if len(products) == 0 {
		// A store that was never stocked must stay empty, or `avails restore` would refuse it.
		return nil
	}
	return rank.Texts(products, m.vocabulary)
}

// Run loads the models, and keeps this replica's vectors current, until ctx ends.
func (m *Models) Run(ctx context.Context) {
	var loops sync.WaitGroup
	loops.Go(func() { m.library.Run(ctx) })
	if m.folder != nil {
		loops.Go(func() { m.folder.run(ctx) })
	}
	loops.Wait()
}

// State says how far this replica can match by meaning: off, indexing or ready.
func (m *Models) State() string { return m.library.State() }

// Atlas returns a snapshot as the models see it, or nil while no model is ready.
func (m *Models) Atlas(s *inventory.Snapshot) *rank.Atlas {
	spaces := m.library.Spaces()
	if len(spaces) == 0 {
		return nil
	}
	return m.surveyor.Atlas(s.Text, s.Products, spaces)
}
