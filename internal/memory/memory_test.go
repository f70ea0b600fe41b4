package memory

import (
	"bytes"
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

func TestRecycledArraysAreZeroAndKeepTheirItems(t *testing.T) {
	const limit = 16 << 20
	budget := NewBudget(limit)
	stop := budget.Recycle(2 << 20)
	for round := range 40 {
		array, size := NewArray[byte](budget), (round*7%11+1)*100_000
		require.NoError(t, array.Resize(size))
		require.Equal(t, size, bytes.Count(array.Items, []byte{0}))
		copy(array.Items, bytes.Repeat([]byte{1}, size))
		require.NoError(t, array.Resize(size+size/3))
		require.Equal(t, size, bytes.Count(array.Items[:size], []byte{1}))
		require.Equal(t, size/3, bytes.Count(array.Items[size:], []byte{0}))
		array.Free()
	}
	stop()
	require.Equal(t, limit, budget.Available())
}
