package cli

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEveryKindOfBuildHasAReleaseNumber(t *testing.T) {
	for recorded, want := range map[string]string{
		"":             release,
		"(devel)":      release,
		"v0.9.1":       "v0.9.1",
		"v0.9.1+dirty": "v0.9.1+dirty",
		"v1.0.0-rc1":   "v1.0.0-rc1",

		"v0.0.0-20260314090000-62fa550bbe35":         release + "+62fa550bbe35",
		"v0.3.1-0.20260314090000-62fa550bbe35+dirty": release + "+62fa550bbe35.dirty",
	} {
		assert.Equal(t, want, releaseNumber(recorded), recorded)
	}
}
