// Shapes lists the commonest shapes of the log on standard input.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
)

func main() {
	ctx := context.Background()
	in := must(read.OpenFiles(ctx, read.Options{}, read.FromReader("the log", os.Stdin)))
	defer in.Close()
	lines := must(shapes.Read(ctx, in, shapes.Options{}))
	defer lines.Close()
	for shape, err := range lines.Shapes(ctx, shapes.Query{Top: 10}) {
		fmt.Printf("%d %s\n", must(shape, err).Count, shape.Text)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
