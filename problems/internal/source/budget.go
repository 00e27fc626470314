package source

// MaxBuildBytes is the most memory, by the readers' estimates, that the values and formulas of a model may take.
const MaxBuildBytes = 400 << 20

// MaxBuildBytes is lower where files must be small, as on a server.
func (r *Reader) MaxBuildBytes() int { return min(MaxBuildBytes, max(64<<20, 32*r.MaxNumbers())) }
