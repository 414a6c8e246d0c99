package brief

// MaxTerms lets the tests hold a reading to its bounds.
const MaxTerms = maxTerms
