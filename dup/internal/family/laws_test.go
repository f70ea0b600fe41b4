package family

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
	"github.com/reprise/reprise/internal/memory"
)

func TestBothSidesOfAnInsertionOrOfAStretchThatDiffersAreListed(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		element, copies := g.bases(1500, 4000), g.between(5, 9)
		for i := range copies {
			g.addSpacer()
			one, cut := g.mutated(element, 0.02), g.between(400, len(element)-800)
			switch i {
			case 1:
				g.plant(one[:cut], g.bases(100, 3000), one[cut:])
			case 3:
				g.plant(one[:cut], g.bases(300, 380), one[cut+300:])
			default:
				g.plant(one)
			}
		}
		g.inBothViews(t, func(t *testing.T, found []Family) {
			require.Len(t, found, 1)
			require.Equal(t, copies, g.requirePlanted(t, found).Whole)
		})
	})
}

func TestAnElementWithTwoKindsOfSpacerIsOneFamily(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		first, last, spacers := g.bases(1500, 1500), g.bases(3000, 3000), []string{g.bases(150, 300), g.bases(150, 300)}
		for i := range 7 {
			g.addSpacer()
			g.plant(g.mutated(first+spacers[i%2]+last, 0.005))
		}
		g.inBothViews(t, func(t *testing.T, found []Family) { require.Equal(t, 7, found[0].Whole) })
	})
}

func TestTruncatedCopiesBelongToTheWholeElement(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		element := g.bases(3000, 6000)
		for i := range g.between(20, 60) {
			g.addSpacer()
			kept := g.between(300, len(element)/2)
			if i%7 == 3 {
				kept = len(element)
			}
			g.plant(g.mutated(element[len(element)-kept:], 0.02))
		}
		g.inBothViews(t, func(t *testing.T, found []Family) {
			require.Len(t, found, 1)
			require.InDelta(t, len(element), len(g.requirePlanted(t, found).Consensus), endSlack)
		})
	})
}

func TestANestedElementAndItsHostAreTwoFamilies(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		host, guest, hosts, guests := g.bases(2000, 4000), g.bases(300, 900), g.between(6, 9), g.between(1, 12)
		for i := range hosts {
			g.addSpacer()
			one, cut := g.mutated(host, 0.02), g.between(400, len(host)-400)
			if i%3 == 0 {
				g.plant(one[:cut], g.mutated(guest, 0.02), one[cut:])
			} else {
				g.plant(one)
			}
		}
		for range guests {
			g.addSpacer()
			g.add(g.mutated(guest, 0.02))
		}
		g.inBothViews(t, func(t *testing.T, found []Family) {
			require.Len(t, found, 2)
			require.Equal(t, hosts, g.requirePlanted(t, found).Whole)
			require.Equal(t, hosts+guests+(hosts+2)/3, found[0].Whole+found[1].Whole)
		})
	})
}

func TestAnElementThatIsOnlyEverNestedIsAFamilyOfItsOwn(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		host, guest := g.bases(2500, 3000), g.bases(600, 3000)
		for i := range g.between(3, 9) {
			g.addSpacer()
			one, cut := g.mutated(host, 0.01), 400+200*i
			g.add(one[:cut])
			g.plant(g.mutated(guest, 0.01))
			g.add(one[cut:])
		}
		g.requirePlanted(t, g.annotate(t))
	})
}

func TestASecondHaplotypeDoublesTheCountOfAnElement(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		element := g.bases(300, 2000)
		for range g.between(2, 20) {
			g.addSpacer()
			g.plant(g.mutated(element, 0.015))
		}
		g.addSpacer()
		g.addHaplotype(0.005)
		g.inBothViews(t, func(t *testing.T, found []Family) { g.requirePlanted(t, found) })
		require.Len(t, g.annotate(t), 1, "what is only duplicated is no family")

		found := g.find(t, usual)
		require.Len(t, found, 2)
		require.Len(t, found[0].Copies, 2)
		require.InDelta(t, g.length, found[0].Covered, 4*endSlack)

		often := usual
		often.Copies = 3
		require.Len(t, g.find(t, often), 1)
	})
}

func TestADuplicationDoesNotCountTheOtherCopiesOfItsElements(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		element, before, after := g.bases(300, 1000), g.bases(1000, 9000), g.bases(1000, 9000)
		for range 2 {
			g.addSpacer()
			g.add(g.mutated(before, 0.003))
			g.planted = append(g.planted, span{Start: g.length, End: g.length + len(element)})
			g.add(element + g.mutated(after, 0.003))
		}
		for range g.between(1, 6) {
			g.addSpacer()
			g.plant(g.mutated(element, 0.02))
		}
		g.inBothViews(t, func(t *testing.T, found []Family) { g.requirePlanted(t, found) })
		byLength := func(a, b Family) int { return a.Model.Length() - b.Model.Length() }
		duplication := slices.MaxFunc(g.find(t, usual), byLength)
		require.Len(t, duplication.Copies, 2)
		require.InDelta(t, len(before+element+after), duplication.Model.Length(), 2*endSlack)
	})
}

func TestAtFullIdentityAFamilyOfStrainsIsCutToWhatRepeats(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		g.add(g.bases(20_000, 40_000))
		for range g.between(1, 4) {
			g.addHaplotype(0.0005)
		}
		covered := 0
		for _, f := range g.find(t, Criteria{Identity: 1, Length: 250}) { // which checks the support
			covered += f.Covered
		}
		require.Greater(t, covered, g.length*9/10)
	})
}

func TestTheFamilyOfAnArrayIsOnePeriod(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		block, copies := g.bases(260, 2500), g.between(3, 60)
		g.add(g.bases(0, 2000))
		for range copies {
			one := g.mutated(block, 0.02)
			g.planted = append(g.planted, span{Start: g.length, End: g.length + len(one)})
			g.add(one)
		}
		g.add(g.bases(0, 2000))
		g.inBothViews(t, func(t *testing.T, found []Family) {
			require.Len(t, found, 1)
			require.InDelta(t, len(block), len(g.requirePlanted(t, found).Consensus), endSlack)
		})
	})
}

func TestAFamilyThatAFilterRulesOutHidesNoOther(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		short := g.bases(300, 400)
		long := g.bases(500, 900) + short + g.bases(500, 900)
		for i := range 24 {
			g.addSpacer()
			if i%8 == 0 {
				g.plant(g.mutated(long, 0.01))
			} else {
				g.add(g.mutated(short, 0.01))
			}
		}
		found := g.find(t, Criteria{Identity: 0.9, Length: 1000})
		require.Len(t, found, 1)
		g.requirePlanted(t, found)

		found = g.find(t, Criteria{Identity: 0.9, Length: 250, Copies: 4})
		require.Len(t, found, 1)
		require.Equal(t, 24, found[0].Whole)
	})
}

func TestTheConsensusOfDistantCopiesIsTheirAncestor(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		element := g.bases(300, 1200)
		for range 60 {
			g.add(g.bases(200, 800))
			g.plant(g.mutated(element, 0.2))
		}
		found := g.annotate(t)
		require.Len(t, found, 1)
		require.GreaterOrEqual(t, found[0].Whole, 58)
		inner := element[20 : len(element)-20]
		shared := 0
		for word := range slices.Chunk([]byte(inner), 20) {
			if strings.Contains(string(found[0].Consensus)+string(align.OtherStrand(found[0].Consensus)), string(word)) {
				shared += len(word)
			}
		}
		require.Greater(t, shared, len(inner)*8/10)
	})
}

func TestTheStrandsAndThreadsDoNotMatterWhereTheyCannot(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		element := g.bases(300, 3000)
		for range g.between(3, 40) {
			g.add(g.bases(0, 900) + "NNNNNNNNNNNN"[:g.IntN(13)] + g.bases(30, 900))
			one := g.mutated(element, 0.03)
			g.planted = append(g.planted, span{Start: g.length, End: g.length + len(one)})
			g.add(one)
		}
		oneStrand, err := Find(t.Context(), texttest.DNA(t, false, g.records...), usual)
		require.NoError(t, err)
		g.requirePlanted(t, oneStrand)

		alone := g.text(t)
		alone.Env.Threads = 1
		found, err := Find(t.Context(), alone, usual)
		require.NoError(t, err)
		require.Equal(t, g.find(t, usual), found)
		annotation, err := Annotate(t.Context(), alone, Request{Copies: 3})
		require.NoError(t, err)
		require.Equal(t, g.annotate(t), annotation.Families)
	})
}

func TestUnrelatedDNAHasNoFamiliesHoweverUnevenItsBases(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		letters := "CG" + strings.Repeat("AT", g.between(1, 8))
		bases := make([]byte, 60_000)
		for i := range bases {
			bases[i] = letters[g.IntN(len(letters))]
		}
		g.add(string(bases))
		g.inBothViews(t, func(t *testing.T, found []Family) { require.Empty(t, found) })
	})
}

func TestAllMemoryIsReturnedWhetherItIsEnoughOrNot(t *testing.T) {
	eachSeed(t, func(t *testing.T, g *genome) {
		g.add(g.bases(5000, 5000))
		for range 20 {
			g.addHaplotype(0.01)
		}
		text := g.text(t)
		budget := text.Env.Budget
		require.NoError(t, budget.Reserve(budget.Available()-g.between(1, 40)*100_000))
		before := budget.Available()
		_, findErr := Find(t.Context(), text, usual)
		_, annotateErr := Annotate(t.Context(), text, Request{Copies: 3})
		for _, err := range []error{findErr, annotateErr} {
			if err != nil {
				require.ErrorAs(t, err, new(*memory.LimitError))
			}
		}
		require.Equal(t, before, budget.Available())
	})
}

// FuzzFamilies checks what holds for every family on texts that are all edges, barriers and short periods.
func FuzzFamilies(f *testing.F) {
	f.Add([]byte("\x01\x42\x83\x01\x42\xc4\x01\x42\x42\x42\x05\xff\x01\x42\x83"), uint8(30))
	f.Fuzz(func(t *testing.T, recipe []byte, length uint8) {
		g := fromRecipe(recipe)
		g.find(t, Criteria{Identity: 0.75 + float64(length%6)/20, Length: int(length) + 1})
		g.annotate(t)
	})
}
