//go:build mpi

#include "calls.h"

#include <mpi.h>
#include <stdlib.h>
#include <time.h>

// MPI's default handler ends the whole job on any error, so no result needs a check.

// Times are in seconds. A nap is NAP_SHARE of the wait so far, which bounds the delay
// that sleeping adds. Data move only while both ends poll, so their naps stay short.
static const double SPIN = 20e-6, NAP_SHARE = 1.0 / 32, IDLE_NAP = 2e-3, TRANSFER_NAP = 50e-6;

// A collective takes several steps, and one poll may advance it by only one.
enum { POLLS = 16, TAG = 0 };

// await stands in for MPI_Waitall, which spins.
static void await(int count, MPI_Request *requests, double longest_nap) {
	double start = MPI_Wtime();
	for (int finished = 0;;) {
		for (int poll = 0; poll < POLLS && finished < count; poll++) {
			for (int done = 1; done && finished < count; finished += done) {
				MPI_Test(&requests[finished], &done, MPI_STATUS_IGNORE);
			}
		}
		if (finished == count) {
			return;
		}
		double waited = MPI_Wtime() - start, nap = waited * NAP_SHARE;
		if (waited > SPIN) {
			nanosleep(&(struct timespec){.tv_nsec = 1e9 * (nap < longest_nap ? nap : longest_nap)}, NULL);
		}
	}
}

const char *sqrtreg_start(int *rank, int *size) {
	int started, threading;
	MPI_Initialized(&started);
	if (started) {
		return "MPI has been started before in this process, and allows that only once";
	}
	// On a crowded host Open MPI would give up the core at every poll, though await sleeps.
	setenv("OMPI_MCA_mpi_yield_when_idle", "0", 0);
	MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
	if (threading < MPI_THREAD_FUNNELED) {
		MPI_Finalize();
		return "this MPI library was built without support for threads";
	}
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
	return NULL;
}

void sqrtreg_finish(void) { MPI_Finalize(); }

int64_t sqrtreg_broadcast_length(int64_t length) {
	MPI_Request request;
	MPI_Ibcast(&length, 1, MPI_INT64_T, 0, MPI_COMM_WORLD, &request);
	await(1, &request, IDLE_NAP);
	return length;
}

void sqrtreg_share_lengths(int64_t length, int64_t *lengths) {
	MPI_Request request;
	MPI_Iallgather(&length, 1, MPI_INT64_T, lengths, 1, MPI_INT64_T, MPI_COMM_WORLD, &request);
	await(1, &request, IDLE_NAP);
}

int64_t sqrtreg_swap_lengths(int64_t length, int other) {
	MPI_Request requests[2];
	int64_t theirs;
	MPI_Irecv(&theirs, 1, MPI_INT64_T, other, TAG, MPI_COMM_WORLD, &requests[0]);
	MPI_Isend(&length, 1, MPI_INT64_T, other, TAG, MPI_COMM_WORLD, &requests[1]);
	await(2, requests, IDLE_NAP);
	return theirs;
}

static int next_piece(int64_t left, int piece) { return left < piece ? (int)left : piece; }

void sqrtreg_broadcast(char *data, int64_t length, int piece) {
	for (int64_t at = 0; at < length; at += piece) {
		MPI_Request request;
		MPI_Ibcast(data + at, next_piece(length - at, piece), MPI_BYTE, 0, MPI_COMM_WORLD, &request);
		await(1, &request, TRANSFER_NAP);
	}
}

void sqrtreg_transfer(char *data, int64_t length, int other, int sending, int piece) {
	for (int64_t at = 0; at < length; at += piece) {
		MPI_Request request;
		if (sending) {
			MPI_Isend(data + at, next_piece(length - at, piece), MPI_BYTE, other, TAG, MPI_COMM_WORLD, &request);
		} else {
			MPI_Irecv(data + at, next_piece(length - at, piece), MPI_BYTE, other, TAG, MPI_COMM_WORLD, &request);
		}
		await(1, &request, TRANSFER_NAP);
	}
}

// MPI_Gatherv would need the offsets, too, to fit in an int.
void sqrtreg_gather(char *mine, char *all, const int64_t *lengths, int piece) {
	int rank, size;
	MPI_Comm_rank(MPI_COMM_WORLD, &rank);
	MPI_Comm_size(MPI_COMM_WORLD, &size);
	if (rank > 0) {
		sqrtreg_transfer(mine, lengths[rank], 0, 1, piece);
		return;
	}
	MPI_Request requests[size];
	for (int64_t at = 0;; at += piece) {
		int count = 0;
		char *message = all;
		for (int from = 1; from < size; message += lengths[from++]) {
			if (at < lengths[from]) {
				MPI_Irecv(message + at, next_piece(lengths[from] - at, piece), MPI_BYTE, from, TAG, MPI_COMM_WORLD, &requests[count++]);
			}
		}
		if (count == 0) {
			return;
		}
		await(count, requests, TRANSFER_NAP);
	}
}
