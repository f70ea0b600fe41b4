package memory

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestArrayKeepsItemsAndAccountsAcrossTheMapThreshold(t *testing.T) {
	const limit, count = 32 << 20, 3 << 20
	budget := NewBudget(limit)
	array := NewArray[uint32](budget)
	for i := range uint32(count) {
		if err := array.Append(i); err != nil {
			t.Fatal(err)
		}
	}
	for i, item := range array.Items {
		if item != uint32(i) {
			t.Fatalf("item %d is %d", i, item)
		}
	}
	require.Equal(t, limit-array.Bytes(), budget.Available())

	var refusal *LimitError
	require.ErrorAs(t, array.Grow(limit), &refusal)
	require.EqualValues(t, 4*(count+limit), refusal.Need)
	require.Len(t, array.Items, count)

	array.Free()
	require.Equal(t, limit, budget.Available())
}
