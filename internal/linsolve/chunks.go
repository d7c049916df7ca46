package linsolve

import "github.com/sqrtreg/sqrtreg/blas"

// Chunk is the part of a loop that repays handing it to a thread. It is fixed, so that
// no result depends on the number of threads.
const Chunk = 1 << 13

// InChunks shares a loop from 0 to n among the threads, and returns the result of each chunk, in order.
func InChunks[T any](e *blas.Engine, n int, loop func(from, to int) T) []T {
	results := make([]T, (n+Chunk-1)/Chunk)
	if len(results) == 1 {
		results[0] = loop(0, n)
		return results
	}
	e.Run(len(results), func(_ *blas.Engine, _, part int) { results[part] = loop(part*Chunk, min((part+1)*Chunk, n)) })
	return results
}
