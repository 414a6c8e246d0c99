package store

// Once returns what compute gives, and gives the same to later attempts of the same Update without
// running it again. It is for a call to the outside that is too slow or too dear to repeat after a lost race.
// A key must always be used with the same type.
func Once[T any](tx *Tx, key string, compute func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	if kept, found := tx.kept[key].(outcome); found {
		return kept.value, kept.err
	}
	value, err := compute()
	if tx.kept == nil {
		tx.kept = map[string]any{}
	}
	tx.kept[key] = outcome{value, err}
	return value, err
}
