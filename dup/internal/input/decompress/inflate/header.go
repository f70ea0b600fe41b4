package inflate

// lengthOrder is the order in which a header gives the lengths of its own code.
var lengthOrder = [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

func (d *Decoder) readBlockHeader() {
	d.final = d.take(1) == 1
	switch d.take(2) {
	case 0:
		d.take(d.count % 8)
		d.block, d.storedLeft = storedBlock, d.take(16)
		if d.take(16) != d.storedLeft^0xffff {
			d.fail(ErrCorrupt)
		}
	case 1:
		d.useFixedCodes()
	case 2:
		d.readCodes()
	default:
		d.fail(ErrCorrupt)
	}
}

func (d *Decoder) useFixedCodes() {
	var lengths [maxSymbols + 32]uint8
	for symbol := range lengths {
		switch {
		case symbol >= maxSymbols:
			lengths[symbol] = 5
		case symbol < 144 || symbol >= 280:
			lengths[symbol] = 8
		case symbol < endOfBlock:
			lengths[symbol] = 9
		default:
			lengths[symbol] = 7
		}
	}
	d.useCodes(lengths[:maxSymbols], lengths[maxSymbols:])
}

func (d *Decoder) readCodes() {
	literals, distances, given := d.take(5)+257, d.take(5)+1, d.take(4)+4
	var lengths [maxSymbols + 32]uint8
	for _, symbol := range lengthOrder[:given] {
		lengths[symbol] = uint8(d.take(3))
	}
	lengthCode := &d.distanceCode // borrowed until the lengths are read
	if literals > literalSymbols || distances > distanceSymbols || !lengthCode.init(lengths[:len(lengthOrder)]) {
		d.fail(ErrCorrupt)
	}
	for at := 0; at < literals+distances && d.err == nil; {
		length, copies := uint8(d.symbol(lengthCode)), 1
		switch {
		case length == 16 && at == 0:
			d.fail(ErrCorrupt)
		case length == 16:
			length, copies = lengths[at-1], 3+d.take(2)
		case length == 17:
			length, copies = 0, 3+d.take(3)
		case length == 18:
			length, copies = 0, 11+d.take(7)
		}
		if at+copies > literals+distances {
			d.fail(ErrCorrupt)
			return
		}
		for ; copies > 0; copies, at = copies-1, at+1 {
			lengths[at] = length
		}
	}
	if d.err == nil {
		d.useCodes(lengths[:literals], lengths[literals:literals+distances])
	}
}

func (d *Decoder) useCodes(literals, distances []uint8) {
	if !d.literalCode.init(literals) || !d.distanceCode.init(distances) {
		d.fail(ErrCorrupt)
		return
	}
	d.literalCode.fill(d.literals[:], literalEntry)
	d.distanceCode.fill(d.distances[:], distanceEntry)
	joinLiterals(&d.literals)
	d.block = codedBlock
}
