package brief

// Term is a word, phrase or theme, with its weight in a brief or a product.
type Term struct {
	Key    string
	Weight float32
	// Label is how the buyer wrote what it comes from.
	Label string
	// Suits names the kind of advertiser or audience that brought in a Suited theme.
	Suits string
	Kind  TermKind
	// Topics has a bit for each of Brief.Topics that a match satisfies.
	Topics uint8
	// Own marks the theme that a word firmly belongs to, and Wider that theme's parent.
	Own, Wider bool
	// Guessed marks a theme that an embedding model found, and no word of the brief. Its Label is then not the buyer's.
	Guessed bool
	// Format marks a kind of ad, such as a takeover.
	Format bool
	// Named marks a format or a quality that the brief asks for in so many words.
	Named bool
}

// IsTheme reports whether a term is a theme, and no word.
func (t Term) IsTheme() bool { return t.Key[0] == '#' }

// TermKind is how a term came to be in a brief.
type TermKind uint8

// The kinds of term.
const (
	Written TermKind = iota // a subject or an audience, in the buyer's words
	Related                 // its theme
	Suited                  // a theme that suits that kind of advertiser or audience
	Nearby                  // a neighbour of its theme
	Quality                 // a format, a demographic or a word such as "premium"
	Unknown                 // a word that the vocabulary lacks
)

// The weights of a brief's words. Its themes are weighed against each other, up to 1.
const (
	writtenWeight = 0.45
	formatWeight  = 0.5
	qualityWeight = 0.2
	unknownWeight = 0.6
	partWeight    = 0.12

	// maxTerms and maxThemes bound the work that a very long brief can cause.
	maxTerms  = 128
	maxThemes = 40
	// MaxTopics is how many topics are told apart.
	MaxTopics = 8
)

// add keeps the weightier of two terms with one key. When there is no more room, the lightest word gives way.
func (b *Brief) add(t Term) {
	lightest := -1
	for i := range b.Terms {
		old := &b.Terms[i]
		if old.Key == t.Key {
			t.Topics |= old.Topics
			if t.Weight > old.Weight {
				*old = t
			}
			old.Topics = t.Topics
			return
		}
		if !old.IsTheme() && (lightest < 0 || old.Weight < b.Terms[lightest].Weight) {
			lightest = i
		}
	}
	if len(b.Terms) < maxTerms {
		b.Terms = append(b.Terms, t)
	} else if lightest >= 0 && (t.IsTheme() || t.Weight > b.Terms[lightest].Weight) {
		b.Terms[lightest] = t
	}
}
