package engine

import (
	"errors"
	"iter"
)

var errStopped = errors.New("the loop ended")

// Results turns a query that emits values into an iterator. An error ends it.
func Results[T any](query func(emit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		err := query(func(value T) error {
			if !yield(value, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(*new(T), err)
		}
	}
}
