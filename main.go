// Reprise finds what repeats in DNA, logs and text.
package main

import (
	"os"

	"github.com/reprise/reprise/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
