package fault

// Hint marks an error whose remedy depends on how requests are sent. The package that finds
// the fault states its cause, and the transport appends its own advice to the detail.
type Hint int

// The hints. The zero value is none.
const (
	HintEmptyFile      Hint = iota + 1 // a file has no content
	HintFileName                       // a file holds only what looks like its own name
	HintMangledBinary                  // a binary file may have been sent as text
	HintMissingGraph                   // a request has no graph
	HintTooManyFields                  // a request has more fields than any operation
	HintUnknownGraph                   // an id is that of no stored graph
	HintDamagedGraph                   // a stored graph needs to be registered again
	HintUnknownHistory                 // an id is that of no registered history
	HintDamagedHistory                 // a stored history needs to be registered again
	HintJobTooLarge                    // a request can only be answered directly, not as a job
	HintJobsFull                       // there is no room for a job now, but may be for a direct request
	HintMaxBytes                       // a file is past the limit of bytes,
	HintMaxNodes                       // or of nodes,
	HintMaxEdges                       // or of edges,
	HintMaxCells                       // or of cells
)

// WithHint returns err marked with a hint. An error that is not an Error passes unchanged.
func WithHint(err error, hint Hint) error {
	e := As(err)
	if e == nil {
		return err
	}
	hinted := *e
	hinted.Hint = hint
	return &hinted
}
