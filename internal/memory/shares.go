package memory

// This file is how memory is divided. A limit is first parted between reading and the query, and
// each user of either takes a share that is named here. Shares of one whole that are in use at the
// same time add up to less than it; the rest is for what is reserved as it is needed.

// A Share is a part of some whole, perhaps up to a size beyond which more would not help.
type Share struct{ parts, whole, most int64 }

// Of returns the share of some bytes.
func (s Share) Of(bytes int64) int64 {
	share := bytes / s.whole * s.parts
	if s.most > 0 {
		return min(share, s.most)
	}
	return share
}

// OfInt is Of for the size of a slice.
func (s Share) OfInt(bytes int) int { return int(s.Of(int64(bytes))) }

// Program is the code, the runtime and the buffers that no budget accounts for.
const Program = 10 << 20

// Shares of the whole limit.
var (
	// Reading is for the input and its places. The query has the rest, less the Program.
	Reading = Share{1, 8, 0}
	// WholeRecords takes its place, and is also what the query has, where that can spill all but a
	// record, of which reading holds several copies. The rest is for buffers that a long record has outgrown.
	WholeRecords = Share{2, 5, 0}
	// Heap is what the garbage collector aims at, where large buffers lie outside its heap.
	Heap = Share{1, 4, 0}
	// FollowedLines are those that wait for the end of their event, in a log that is still being written.
	FollowedLines = Share{1, 8, 64 << 20}
)

// Shares of what is for reading.
var (
	// Blocks are those under way from the files to the query. One long line may take all that is for reading.
	Blocks = Share{1, 4, 0}
	// Pages are the text and the names that are kept to find places.
	Pages = Share{1, 2, 0}
	// Originals are records that wait to be copied, and OriginalBounds where each of them is.
	Originals      = Share{3, 16, 0}
	OriginalBounds = Share{1, 16, 0}
	// Names are those that a field gives to records.
	Names = Share{1, 16, 0}
	// Unpacked is what is decompressed before it is read, and Unpacking the parts of a file that workers decompress.
	Unpacked  = Share{1, 8, 0}
	Unpacking = Share{1, 2, 0}
	// Listing is output that waits for its places.
	Listing = Share{1, 4, 256 << 20}
	// Packing is for compressing the output.
	Packing = Share{1, 2, 0}
	// Ranking is for sorting rows once all has been read.
	Ranking = Share{1, 2, 0}
	// Patterns are what a search could use at most, since it has the rest of the limit.
	Patterns = Share{7, 1, 0}
)

// Shares of one worker's part of a query's memory.
var (
	// Batch is the symbols that a worker is handed at once.
	Batch = Share{1, 128, 256 << 10}
	// Stage is the records that it orders together, and Bins those that it holds before they spill.
	Stage = Share{1, 64, 2 << 20}
	Bins  = Share{2, 5, 0}
	// Table is for counting, and Sorting for rows before they spill.
	Table   = Share{3, 20, 0}
	Sorting = Share{3, 20, 0}
	// Probe is the number of windows that one task hashes.
	Probe = Share{1, 512, 64 << 10}
	// Recording is of its Bins, for a stream that is kept to be read again.
	Recording = Share{1, 4, 0}
)

// ReportLetters is of a query's memory, for the sequences that a report reads once and searches several times.
var ReportLetters = Share{1, 4, 0}

// Shares of a query's memory where a text may go to disk.
var (
	// TextOfBytes and TextOfChars are the most input that is searched in memory. A byte takes about
	// three with its search, and a character up to three more.
	TextOfBytes = Share{1, 3, 0}
	TextOfChars = Share{1, 6, 0}
	// Division is of what is left, for the ranks of the minimizers and then for their census.
	Division = Share{1, 3, 0}
	// Marks and Pieces divide a worker's Bins.
	Marks  = Share{1, 4, 0}
	Pieces = Share{1, 2, 0}
	// OneBin and BinsOfACrowd are of a worker's Table: the size that a bin aims at, and the room to divide one
	// that is far larger.
	OneBin       = Share{1, 3, 2 << 20}
	BinsOfACrowd = Share{1, 2, 0}
)

// Shares of a query's memory where records are compared.
var (
	// Sets are the hashed grams of the records, and Sketching the records that are being hashed.
	Sets      = Share{1, 8, 0}
	Sketching = Share{1, 2, 0}
	// Rarities are the counts of the grams, and SetIndex lists the sets that hold the rare ones.
	Rarities = Share{1, 8, 0}
	SetIndex = Share{1, 5, 0}
	// SetPages are the sets that are being looked up, and Scratch what the workers keep between records.
	SetPages = Share{1, 4, 0}
	Scratch  = Share{1, 8, 0}
	// FirstRecords is the table that tells, while records arrive, which earlier one each equals.
	FirstRecords = Share{1, 4, 0}
	// Ledger is each list that dedup keeps beside its search, and ShortRecords the keys of those that no search
	// can find.
	Ledger       = Share{1, 128, 0}
	ShortRecords = Share{1, 16, 0}
	// PartBuffers are for the file that a job of several machines writes, and ShardCensus tells which of its
	// grams recur.
	PartBuffers = Share{1, 8, 0}
	ShardCensus = Share{3, 4, 0}
	// SmallFile is the size up to which files are compared by their hashed grams, since a larger one is counted faster.
	SmallFile = Share{1, 512, 0}
)

// EditSeeds is of what a query has left, for the table that screens many patterns at once.
var EditSeeds = Share{1, 2, 0}

// Shares of a query's memory where the lines of a log get their shapes.
var (
	// Baseline is the most that the shapes of one may take. The other shares are of what they leave.
	Baseline = Share{1, 2, 0}
	// Ledgers are what is kept of each block of lines, and ShapeRows is for summing and sorting the shapes.
	Ledgers   = Share{1, 8, 0}
	ShapeRows = Share{1, 2, 0}
	// Learning is what finding the distinct lines takes, and what the model takes beside that.
	Learning = Share{3, 8, 0}
	// ShapeCache is of a worker's Table, and ValueBins of its Bins. More of either would be no faster.
	ShapeCache = Share{1, 2, 4 << 20}
	ValueBins  = Share{1, 2, 12 << 20}
)
