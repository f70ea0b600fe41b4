package field

import (
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// keyFacts are what a key says, whatever its value. A log has few keys, so they are worked out once.
type keyFacts struct {
	key  string
	kind verdict.FieldKind
	// messageRank is its place in messageKeys, or -1.
	messageRank int
	// mayCount is set if a number after it may be a verdict, and alarms if it is a word of failure itself.
	mayCount, alarms, isSureLevel, isBunyans bool
	// harmless is the last short value that told nothing. Most fields have the same on the next line.
	harmless []byte
}

// keyCache holds the facts of the latest key with each of a few hashes.
type keyCache [256]*keyFacts

func (p *Picker) factsOf(key string) *keyFacts {
	if p.keys == nil {
		p.keys = new(keyCache)
	}
	hash := uint8(len(key))
	if key != "" {
		hash += 7*key[0] + 31*key[len(key)/2] + 67*key[len(key)-1]
	}
	if facts := p.keys[hash]; facts != nil && facts.key == key {
		return facts
	}
	name, words := []byte(key), verdict.Today()
	p.keys[hash] = &keyFacts{
		key: strings.Clone(key), kind: verdict.FieldKindOf(key), messageRank: slices.Index(messageKeys, key),
		mayCount: words.MayEndKey(name, len(name)) || words.NamesTally(name),
		alarms:   len(key) > 1 && verdict.Of(key) > verdict.Info, isSureLevel: verdict.IsLevelKey(key),
		isBunyans: key == "pid" || key == "hostname" || key == "v",
	}
	return p.keys[hash]
}
