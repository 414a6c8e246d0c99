package encoder

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/avails/avails/curation/internal/meaning/kernel"
)

// blockRows is the most tokens that a goroutine takes at once. Their widest input, 300 kB, stays in a core's own cache.
const blockRows = 8 * kernel.TileRows

// Pace says how much of the machine a call may take.
type Pace struct {
	// Workers is the most goroutines that compute at once.
	Workers int
	// Yield is called before each block of tokens, which is a few milliseconds of work, and may wait.
	Yield func()
}

// block is a run of a pass's tokens.
type block struct{ from, until int }

func (b block) size() int { return b.until - b.from }

func (b block) of(rows []float32, width int) []float32 { return rows[b.from*width : b.until*width] }

// pass is one call's tokens, end to end and without padding. Only attention looks beyond a token's own row, so blocks
// are cut without regard to texts, and the workers meet once a layer.
type pass struct {
	*Encoder
	// texts has, for each token, the extent of its text.
	texts  []block
	stride int
	state  []float32
	// Layers take these in turn, since one block writes the next layer's while another still reads this layer's.
	projections [2]projections
}

// scratch is one worker's memory.
type scratch struct {
	input                kernel.Rows
	narrow, wide, scores []float32
}

var (
	passes    = sync.Pool{New: func() any { return new(pass) }}
	scratches = sync.Pool{New: func() any { return new(scratch) }}
)

// Encode returns, for each text, the mean of its tokens' last states. A text's result does not depend on the others.
// Memory grows with the tokens of a call, by 28 bytes for each token and dimension.
func (e *Encoder) Encode(ctx context.Context, texts [][]int32, pace Pace) ([][]float32, error) {
	p := passes.Get().(*pass)
	defer passes.Put(p)
	if err := p.begin(e, texts); err != nil {
		return nil, err
	}
	for depth := range len(e.layers) + 1 {
		p.inBlocks(ctx, pace, func(b block, s *scratch) { p.advance(depth, b, s) })
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return p.means(), nil
}

// begin sizes the pass for the texts, and looks up their words.
func (p *pass) begin(e *Encoder, texts [][]int32) error {
	p.Encoder = e
	p.texts = p.texts[:0]
	width := e.shape.Width
	for _, text := range texts {
		if most := len(e.positions) / width; len(text) == 0 || len(text) > most {
			return fmt.Errorf("a text has %d tokens, and the model takes 1 to %d", len(text), most)
		}
		extent := block{from: len(p.texts), until: len(p.texts) + len(text)}
		for range text {
			p.texts = append(p.texts, extent)
		}
	}
	// There is a lane to spare after the last token, and an odd number of cache lines spreads the rows over the cache.
	p.stride = roundUp(len(p.texts), kernel.Lanes) + kernel.Lanes*3/2
	p.state = kernel.Resize(p.state, len(p.texts)*width)
	for i := range p.projections {
		to := &p.projections[i]
		to.queries = kernel.Resize(to.queries, len(p.state))
		to.values = kernel.Resize(to.values, len(p.state))
		to.keys = kernel.Resize(to.keys, p.stride*width)
	}
	return p.lookUp(texts)
}

func (p *pass) lookUp(texts [][]int32) error {
	width := p.shape.Width
	rows := p.state
	for _, text := range texts {
		for place, id := range text {
			if id < 0 || int(id) >= p.shape.Vocabulary {
				return fmt.Errorf("token %d is not in the model's vocabulary", id)
			}
			if err := readFloats(rows[:width], p.file, p.words+int64(id)*int64(width)*floatBytes); err != nil {
				return fmt.Errorf("reading a word from the weights, which may have changed since they were loaded: %w", err)
			}
			kernel.Add(rows[:width], p.positions[place*width:])
			rows = rows[width:]
		}
	}
	return nil
}

// inBlocks does work on every token, in blocks of even size, and stops early when ctx ends.
func (p *pass) inBlocks(ctx context.Context, pace Pace, work func(block, *scratch)) {
	tiles := roundUp(len(p.texts), kernel.TileRows) / kernel.TileRows
	count := min(tiles, roundUp(roundUp(len(p.texts), blockRows)/blockRows, pace.Workers))
	edge := func(i int) int { return min(len(p.texts), i*tiles/count*kernel.TileRows) }
	var taken atomic.Int64
	var group sync.WaitGroup
	for range min(pace.Workers, count) {
		group.Go(func() {
			s := scratches.Get().(*scratch)
			defer scratches.Put(s)
			for i := int(taken.Add(1)); i <= count && ctx.Err() == nil; i = int(taken.Add(1)) {
				pace.Yield()
				work(block{from: edge(i - 1), until: edge(i)}, s)
			}
		})
	}
	group.Wait()
}

// advance takes a block through the rest of the layer before depth, and up to the attention of the layer at depth.
func (p *pass) advance(depth int, b block, s *scratch) {
	state := b.of(p.state, p.shape.Width)
	if depth == 0 {
		p.entry.apply(state)
	} else {
		p.attend(&p.projections[(depth-1)%2], b, s)
		p.feed(&p.layers[depth-1], state, s)
	}
	if depth < len(p.layers) {
		p.project(&p.layers[depth], &p.projections[depth%2], b, s)
	}
}

// feed adds to state what attention left in s.narrow, and then the result of the feed-forward network.
func (p *pass) feed(l *layer, state []float32, s *scratch) {
	width, inner := p.shape.Width, p.shape.Inner
	s.input.Set(s.narrow, width)
	l.merge.Apply(s.narrow, &s.input)
	kernel.Add(state, s.narrow)
	l.afterAttention.apply(state)

	s.wide = kernel.Resize(s.wide, len(state)/width*inner)
	s.input.Set(state, width)
	l.widen.Apply(s.wide, &s.input)
	kernel.GELU(s.wide)
	s.input.Set(s.wide, inner)
	l.narrow.Apply(s.narrow, &s.input)
	kernel.Add(state, s.narrow)
	l.afterFeed.apply(state)
}

func (p *pass) means() [][]float32 {
	var means [][]float32
	width := p.shape.Width
	for first := 0; first < len(p.texts); first = p.texts[first].until {
		text := p.texts[first]
		mean := make([]float32, width)
		for token := text.from; token < text.until; token++ {
			kernel.Add(mean, p.state[token*width:])
		}
		kernel.Scale(mean, 1/float32(text.size()))
		means = append(means, mean)
	}
	return means
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
