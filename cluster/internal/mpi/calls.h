#include <stdint.h>

// A message is sent in pieces of at most `piece` bytes, since MPI counts with an int.
// Every function returns only once MPI is done with its buffers, which are Go's.

// sqrtreg_start returns NULL, or why MPI cannot be used.
const char *sqrtreg_start(int *rank, int *size);
void sqrtreg_finish(void);

// A process waits in these two for others that may be at work for a long time.
int64_t sqrtreg_broadcast_length(int64_t length);
void sqrtreg_share_lengths(int64_t length, int64_t *lengths);

// These follow them, when all have arrived. sqrtreg_gather puts the messages of
// processes 1, 2, … one after another into `all` on process 0.
void sqrtreg_broadcast(char *data, int64_t length, int piece);
void sqrtreg_gather(char *mine, char *all, const int64_t *lengths, int piece);

// The same two steps between a pair of processes.
int64_t sqrtreg_swap_lengths(int64_t length, int other);
void sqrtreg_transfer(char *data, int64_t length, int other, int sending, int piece);
