package lzma2

const (
	// A state tells what the last few items were. Those below afterMatch end in a literal.
	states, afterMatch = 12, 7
	maxPhases          = 16
	shortestMatch      = 2
	// overcopy is how far a match may be written past its end. The ring is that much longer than the window.
	overcopy = 32
)

var afterLiteral = [states]uint8{0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5}

type lengthModel struct {
	longer, longest chance
	short, middling [maxPhases][8]chance
	long            [256]chance
}

type model struct {
	isMatch, isLongRepeat                    [states][maxPhases]chance
	isRepeat, isOlder, isThirdOrLast, isLast [states]chance
	slots                                    [4][64]chance
	nearBits                                 [128]chance
	lowBits                                  [16]chance
	matchLength, repeatLength                lengthModel
	literals                                 [16][0x300]chance
}

type decoder struct {
	model
	coder  coder
	packed chunk
	// contextBits of the byte before and literalPhases of the position choose a literal's chances.
	contextBits           uint
	literalPhases, phases int // as masks
	state                 uint8
	distances             [4]int // the latest, each less one
	pending               int    // what is left of a match

	history          []byte
	window, ring, at int
	wrapped          bool
}

func (d *decoder) setModel(properties byte) bool {
	d.contextBits, d.literalPhases, d.phases = uint(properties%9), 1<<(properties/9%5)-1, 1<<(properties/45)-1
	return properties%9+properties/9%5 <= 4 && properties/45 <= 4
}

func (d *decoder) resetState() {
	even := func(lists ...[]chance) {
		for _, list := range lists {
			for i := range list {
				list[i] = certain / 2
			}
		}
	}
	d.state, d.distances = 0, [4]int{}
	even(d.isRepeat[:], d.isOlder[:], d.isThirdOrLast[:], d.isLast[:], d.nearBits[:], d.lowBits[:])
	for i := range maxPhases {
		even(d.isMatch[i%states][:], d.isLongRepeat[i%states][:], d.slots[i%len(d.slots)][:], d.literals[i][:])
	}
	for _, m := range []*lengthModel{&d.matchLength, &d.repeatLength} {
		m.longer, m.longest = certain/2, certain/2
		even(m.long[:])
		for i := range maxPhases {
			even(m.short[i][:], m.middling[i][:])
		}
	}
}

// behind returns where the byte lies that is distance+1 before a position, or -1 if there is none.
func (d *decoder) behind(at, distance int) int {
	switch from := at - distance - 1; {
	case distance >= d.window || from < 0 && !d.wrapped:
		return -1
	case from < 0:
		return from + d.ring
	default:
		return from
	}
}

// decode fills the history up to limit. It fails on a match that starts outside it.
func (d *decoder) decode(limit int) bool {
	c, in, history, at, length := d.coder, &d.packed, d.history, d.at, d.pending
	for at < limit {
		if length == 0 {
			var isMatch bool
			if c, isMatch = c.filled(in).flag(&d.isMatch[d.state][at&d.phases&(maxPhases-1)]); !isMatch {
				c, history[at] = d.literal(c, at)
				at++
				continue
			}
			c, length = d.match(c, at&d.phases&(maxPhases-1))
		}
		from := d.behind(at, d.distances[0])
		size := min(length, limit-at, d.ring-from)
		switch {
		case from < 0:
			return false
		case uint(at-from) >= overcopy: // also if it wraps, since the ring is that much longer
			for i := 0; i < size; i += overcopy {
				part := [overcopy]byte(history[from+i:])
				*(*[overcopy]byte)(history[at+i:]) = part
			}
		default:
			for i := range size {
				history[at+i] = history[from+i]
			}
		}
		at, length = at+size, length-size
	}
	d.coder, d.at, d.pending = c, at, length
	return true
}

func (d *decoder) literal(c coder, at int) (coder, byte) {
	context, value := 0, uint32(0)
	if before := d.behind(at, 0); before >= 0 {
		context = int(d.history[before]) >> (8 - d.contextBits)
	}
	chances := &d.literals[(at&d.literalPhases)<<d.contextBits+context]
	if d.state < afterMatch {
		c, value = c.tree(&d.packed, chances[:0x100])
	} else { // that match was checked, and the history has not been reset since
		c, value = c.byteAfterMatch(&d.packed, chances, uint32(d.history[d.behind(at, d.distances[0])]))
	}
	d.state = afterLiteral[d.state]
	return c, byte(value)
}

// match returns its length, and puts its distance first.
func (d *decoder) match(c coder, phase int) (_ coder, length int) {
	in, state, set := &d.packed, d.state, false
	enter := func(afterLiteral, otherwise uint8) {
		if d.state = otherwise; state < afterMatch {
			d.state = afterLiteral
		}
	}
	latest := &d.distances
	if c, set = c.filled(in).flag(&d.isRepeat[state]); !set {
		enter(7, 10)
		c, length = d.matchLength.read(c, in, phase)
		latest[3], latest[2], latest[1] = latest[2], latest[1], latest[0]
		c, latest[0] = d.distance(c, length)
		return c, length
	}
	if c, set = c.filled(in).flag(&d.isOlder[state]); !set {
		if c, set = c.filled(in).flag(&d.isLongRepeat[state][phase]); !set {
			enter(9, 11)
			return c, 1
		}
	} else if c, set = c.filled(in).flag(&d.isThirdOrLast[state]); !set {
		latest[0], latest[1] = latest[1], latest[0]
	} else if c, set = c.filled(in).flag(&d.isLast[state]); !set {
		latest[0], latest[1], latest[2] = latest[2], latest[0], latest[1]
	} else {
		*latest = [4]int{latest[3], latest[0], latest[1], latest[2]}
	}
	enter(8, 11)
	return d.repeatLength.read(c, in, phase)
}

func (m *lengthModel) read(c coder, in *chunk, phase int) (coder, int) {
	chances, least, set := m.short[phase][:], shortestMatch, false
	if c, set = c.filled(in).flag(&m.longer); set {
		chances, least = m.middling[phase][:], shortestMatch+8
		if c, set = c.filled(in).flag(&m.longest); set {
			chances, least = m.long[:], shortestMatch+16
		}
	}
	c, more := c.tree(in, chances)
	return c, least + int(more)
}

// distance reads a slot, which gives the two highest bits and how many follow.
func (d *decoder) distance(c coder, length int) (coder, int) {
	const firstWithBits, firstFar, lowBits = 4, 14, 4
	c, slot := c.tree(&d.packed, d.slots[min(length-shortestMatch, len(d.slots)-1)][:])
	if slot < firstWithBits {
		return c, int(slot)
	}
	bits := slot/2 - 1
	least := (2 | slot&1) << bits
	if slot < firstFar {
		c, rest := c.reverseTree(&d.packed, d.nearBits[least-slot:], bits)
		return c, int(least + rest)
	}
	c, high := c.evenBits(&d.packed, bits-lowBits)
	c, low := c.reverseTree(&d.packed, d.lowBits[:], lowBits)
	return c, int(least + high<<lowBits + low)
}
