package engine

import (
	"errors"
	"iter"
)

// ErrStopped ends a query whose reader wants no more. It is nobody's fault, and is never shown.
var ErrStopped = errors.New("the loop ended")

// Results turns a query that emits values into an iterator. An error ends it. Once the loop has ended, nothing
// more is yielded, even if the query goes on or returns another error, as it may when it is canceled meanwhile.
func Results[T any](query func(emit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		isStopped := false
		err := query(func(value T) error {
			isStopped = isStopped || !yield(value, nil)
			if isStopped {
				return ErrStopped
			}
			return nil
		})
		if err != nil && !isStopped {
			yield(*new(T), err)
		}
	}
}

// Each is the inverse of Results: it passes the values to visit, and returns the first error of either.
func Each[T any](results iter.Seq2[T, error], visit func(T) error) error {
	for value, err := range results {
		if err == nil {
			err = visit(value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Changed yields the results as change returns them. It also sees the value that comes with an error.
func Changed[T any](results iter.Seq2[T, error], change func(T) T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		results(func(value T, err error) bool { return yield(change(value), err) })
	}
}
