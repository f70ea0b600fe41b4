package shapes_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
)

const good = `10:00:01 job 7 exited with code 0
10:00:02 disk at 71%
10:00:05 job 8 exited with code 0
`

// The commonest shapes of a log from an io.Reader.
func Example() {
	ctx := context.Background()
	in, err := read.OpenFiles(ctx, read.Options{}, read.FromReader("good.log", strings.NewReader(good)))
	if err != nil {
		log.Fatal(err)
	}
	defer in.Close()
	lines, err := shapes.Read(ctx, in, shapes.Options{})
	if err != nil {
		log.Panic(err)
	}
	defer lines.Close()
	for shape, err := range lines.Shapes(ctx, shapes.Query{Top: 10}) {
		if err != nil {
			log.Panic(err)
		}
		fmt.Printf("%d %s\n", shape.Count, shape.Text)
	}
	// Output:
	// 2 <time> job <num> exited with code <zero>
	// 1 <time> disk at <num>%
}

func ExampleBaseline_Judge() {
	ctx := context.Background()
	in, err := read.OpenFiles(ctx, read.Options{}, read.FromText("good.log", good))
	if err != nil {
		log.Fatal(err)
	}
	defer in.Close()
	baseline, err := shapes.ReadBaseline(ctx, in, shapes.Options{})
	if err != nil {
		log.Panic(err)
	}
	for _, line := range []string{"11:30:00 job 9 exited with code 0", "11:30:01 job 10 exited with code 137"} {
		fmt.Println(baseline.Judge([]byte(line)).Why != shapes.NotNew)
	}
	// Output:
	// false
	// true
}
