package overflow

// This file is for the markings in which a later copy of a piece is not simply marked whole: those that
// count the files or records which hold a window, and links. A few copies are searched beside the model.
// The latest of them is the witness, and every further copy gets the marks that it got.

// afterBoundary is added to the holders after the files of Marking.Against, to tell them from those within.
const afterBoundary = 1 << 40

// holderOf returns the file or record at a byte, whichever the marking counts.
func (w *worker) holderOf(start int) (int, error) {
	switch rule := w.marking.Rule; {
	case rule.MinRecords > 1:
		found, err := w.cursor.recordAt(start)
		return rule.RecordOf(found.number), err
	case rule.MinFiles > 1:
		return w.fileAt(start), nil
	default:
		return 0, nil
	}
}

// fileOf returns a file number that means as much to the search of a bin as a piece's place does to the marking.
func (w *worker) fileOf(at *piece) int {
	if at.start >= w.boundary {
		return afterBoundary + at.holder
	}
	return at.holder
}

func (w *worker) leastHolders() int {
	return max(w.marking.Rule.MinFiles, w.marking.Rule.MinRecords, 1)
}

func (w *worker) usesWitness() bool { return w.leastHolders() > 1 || w.marks.areLinks }

// addWitnessed is add for a copy of the model with that number.
func (w *worker) addWitnessed(number int, data []byte, start int) error {
	model := &w.held.pieces.Items[number]
	model.copies++
	witness := w.held.pieces.Items[number+model.witness].start
	lacksCopies := !w.marking.Later && model.copies < w.marking.Rule.MinCount
	lacksWitness := witness == model.earliest || witness < w.boundary && start >= w.boundary
	isNeeded := lacksCopies || lacksWitness || start < model.earliest
	if !isNeeded && model.holders >= w.leastHolders() {
		return w.leave(model, start)
	}
	holder, err := w.holderOf(start)
	if err != nil {
		return err
	}
	isNewHolder := false
	if holder != model.holder {
		if _, isNewHolder, err = w.held.add(data, start, holder+1); err != nil {
			return err
		}
		model = &w.held.pieces.Items[number] // which may have moved
	}
	switch {
	case isNewHolder:
		model.holders++
	case !isNeeded:
		return w.leave(model, start)
	default:
		if err := w.held.addCopy(model, start); err != nil {
			return err
		}
	}
	pieces := w.held.pieces.Items
	pieces[len(pieces)-1].holder = holder
	pieces[number].earliest = min(pieces[number].earliest, start)
	if start > witness {
		pieces[number].witness = len(pieces) - 1 - number
	}
	return nil
}
