package fault

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheCauseOutlastsWrapping(t *testing.T) {
	found, _ := errors.AsType[*Error](fmt.Errorf("a.fa: %w", NotBase.Errorf("line %d", 2)))
	assert.Equal(t, &Error{NotBase, "line 2"}, found)
}
