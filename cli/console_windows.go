package cli

import (
	"os"

	"golang.org/x/sys/windows"
)

// obeysCodes switches on the console's reading of colour and cursor codes, and reports whether it could.
func obeysCodes(terminal *os.File) bool {
	handle, mode := windows.Handle(terminal.Fd()), uint32(0)
	return windows.GetConsoleMode(handle, &mode) == nil &&
		windows.SetConsoleMode(handle, mode|windows.ENABLE_PROCESSED_OUTPUT|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}
