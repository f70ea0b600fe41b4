// Package usage marks the errors that the command line, not the data, is to blame for.
package usage

import "fmt"

// An Error is wrong usage.
type Error string

func (e Error) Error() string { return string(e) }

// Errorf formats an Error.
func Errorf(format string, args ...any) error { return Error(fmt.Sprintf(format, args...)) }
