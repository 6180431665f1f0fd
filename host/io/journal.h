/* An output file that is written piece by piece, and can be taken up again.
 *
 * The bytes go to PATH.partial, behind a header that is blanked out until all of them are there,
 * and PATH.resume logs each piece with its hash. PATH itself changes only by a final rename. */
#ifndef BIRK_IO_JOURNAL_H
#define BIRK_IO_JOURNAL_H

#include "base/cells.h"
#include "base/file.h"

typedef struct journal journal;

/* With `resume`, keeps what an earlier run with the same fingerprint left, and refuses any other's.
 */
journal *journal_open(arena *memory, const char *path, piece header, uint64_t fingerprint,
                      bool resume);

/* Whether a run has left its log, and whether it was one with this fingerprint. */
bool journal_exists(arena *memory, const char *path);
bool journal_awaits(arena *memory, const char *path, uint64_t fingerprint);

/* Gives the next block that is intact. Call until it returns false; the rest is then dropped. */
bool journal_replay(journal *j, account *ended, text *bytes);

void journal_append(journal *j, const account *ended, const piece *pieces, int count);

/* The bytes so far, header included, for a format that is made from them at the end. */
const file *journal_data(const journal *j);

/* Puts the header in, and the file in its place. */
void journal_commit(journal *j);
/* Removes both files, once the output has been made in another way. */
void journal_discard(journal *j);

#endif
