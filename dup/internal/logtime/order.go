package logtime

// An Order is how the numbers of a date such as 03/11/26 are read. A file has one.
type Order uint8

// The orders, after the two for a file that does not show which it has.
const (
	NoTime Order = iota
	ClockOnly
	MonthFirst
	DayFirst
	YearFirst
	Orders
)

// An unordered Time is the negative of its numbers, as digits of these bases, and then of its clock,
// which a zone may have moved by up to a day.
const (
	partBase, lastBase = 100, 10_000
	clockBase          = 3 * day
	noLastPart         = lastBase - 1
)

func unordered(date []int, clock int64, zoned Time) Time {
	last := noLastPart
	if len(date) == 3 {
		last = date[2]
	}
	if uint(date[0]) >= partBase || uint(date[1]) >= partBase || uint(last) >= lastBase {
		return 0
	}
	t := -(Time(int64((date[0]*partBase+date[1])*lastBase+last)*clockBase+clock+day)<<1 | zoned)
	if t.In(MonthFirst)|t.In(DayFirst)|t.In(YearFirst) == 0 {
		return 0
	}
	return t
}

// In returns a Time as an order reads it, or zero if there is no such date. It changes only an unordered one.
func (t Time) In(order Order) Time {
	if t >= 0 {
		return t
	}
	return t.ordered(order)
}

func (t Time) ordered(order Order) Time {
	parts, clock := int(int64(-t>>1)/clockBase), int64(-t>>1)%clockBase-day
	first, second, last := parts/lastBase/partBase, parts/lastBase%partBase, parts%lastBase
	year, month, dayOfMonth := fullYear(last), first, second
	if last == noLastPart {
		year = noYear
	}
	switch order {
	case ClockOnly:
		year, month, dayOfMonth = noDate, 1, 1
	case DayFirst:
		month, dayOfMonth = second, first
	case YearFirst:
		year, month, dayOfMonth = fullYear(first), second, last
	case MonthFirst:
	default:
		return 0
	}
	if month < 1 || month > 12 || dayOfMonth < 1 || dayOfMonth > 31 || year > noYear && (year < 1900 || year > 2200) {
		return 0
	}
	return Time(days(year, month, dayOfMonth)*day+clock)<<1 | -t&1
}
