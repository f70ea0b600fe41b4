package main

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// The planted copies lie among random bases, of about the size of a chromosome.
const plantedPairs, plantedSpacing = 200, 5000

var (
	plantedLengths    = []int{300, 1000, 5000}
	plantedIdentities = []int{81, 83, 86, 91, 93, 96}
)

// edited differs in so many evenly likely places: four in five are substitutions, and the rest gaps of one base.
func edited(random *rand.Rand, bases []byte, edits int) (changed []byte) {
	places := random.Perm(len(bases))[:edits]
	for i, base := range bases {
		switch kind := random.IntN(10); {
		case !slices.Contains(places, i):
			changed = append(changed, base)
		case kind == 0:
		case kind == 1:
			changed = append(changed, base, "ACGT"[random.IntN(4)])
		default:
			changed = append(changed, "ACGT"[(strings.IndexByte("ACGT", base)+1+random.IntN(3))%4])
		}
	}
	return changed
}

// planted writes a record for each pair, named after its identity and length. Every other copy is inverted.
func planted(out *bufio.Writer, random *rand.Rand) error {
	for _, identity := range plantedIdentities {
		for _, length := range plantedLengths {
			for pair := range plantedPairs {
				first := randomBases(random, length)
				second := edited(random, first, int(math.Round(float64(length*(100-identity))/100)))
				for i := 0; pair%2 == 1 && i < len(second); i++ {
					second[i] = "TGCA"[strings.IndexByte("ACGT", second[i])]
				}
				if pair%2 == 1 {
					slices.Reverse(second)
				}
				flank := func() []byte { return randomBases(random, plantedSpacing) }
				writeRecord(out, fmt.Sprintf("%d_%d_%d", identity, length, pair), slices.Concat(flank(), first, flank(), second, flank()))
			}
		}
	}
	return nil
}

// printSensitivity prints the share of the planted pairs of which each view covers at least half.
func printSensitivity() error {
	if err := need("planted.fa"); err != nil {
		return err
	}
	fmt.Printf("| asked | planted | lengths %v: regions, pairs, families |\n|---|---|---|\n", plantedLengths)
	for _, asked := range []int{90, 80} {
		var covered []map[string]int
		for _, view := range []string{"--regions", "--all", "--top 100000"} {
			bed, err := shell(fmt.Sprintf("reprise repeats -q -C --min-identity %d%% %s --format bed planted.fa", asked, view))
			if err != nil {
				return err
			}
			bases := map[string]int{}
			for line := range strings.Lines(bed) {
				var record string
				var start, end int
				if _, err := fmt.Sscan(line, &record, &start, &end); err != nil {
					return err
				}
				bases[record] += end - start
			}
			covered = append(covered, bases)
		}
		for _, identity := range plantedIdentities {
			if identity > asked && identity < asked+12 {
				printFound(asked, identity, covered)
			}
		}
	}
	fmt.Println()
	return nil
}

func printFound(asked, identity int, views []map[string]int) {
	fmt.Printf("| %d%% | %d%% |", asked, identity)
	for _, length := range plantedLengths {
		var shares []string
		for _, bases := range views {
			found := 0
			for pair := range plantedPairs {
				if bases[fmt.Sprintf("%d_%d_%d", identity, length, pair)] >= length {
					found++
				}
			}
			shares = append(shares, fmt.Sprint(100*found/plantedPairs))
		}
		fmt.Printf(" %s |", strings.Join(shares, ", "))
	}
	fmt.Println()
}
