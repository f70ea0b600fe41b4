package sequence

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMatesAreToldByTheirNames(t *testing.T) {
	for names, want := range map[[2]string]bool{
		{"r", "r"}: true, {"r/1", "r/2"}: true, {"SRR1.7.1", "SRR1.7.3"}: true, {"SRR1.7.2", "SRR1.7.3"}: true,
		{"r_R2", "r_R3"}: true, {"r/3", "r/4"}: true,
		{"r/2", "r/1"}: false, {"SRR1.2", "SRR1.3"}: false, {"read.1", "read.3"}: false,
		{"SRR1.7.2", "SRR1.8.3"}: false,
	} {
		assert.Equal(t, want, AreMates(MateKey([]byte(names[0])), MateKey([]byte(names[1]))), "%v", names)
	}
}
