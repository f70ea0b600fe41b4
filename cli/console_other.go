//go:build !windows

package cli

import "os"

func obeysCodes(*os.File) bool { return true }
