#include "io/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/hash.h"

/* The log is this, then an entry for each block, in the machine's byte order. */
typedef struct {
    char magic[8];
    uint64_t version, fingerprint;
} preamble;
typedef struct {
    int64_t systems, failed, stopped, first_failed;
    int64_t first_status; /* the doubtful systems are counted above its lowest STATUS_BITS */
    double first_time;
    uint64_t size, hash, check;
} entry;

enum { STATUS_BITS = 16 };

static const preamble CURRENT = {"birkjrnl", 1, 0};
static const char UNFINISHED[] = "#partial";

struct journal {
    const char *path;
    const file *data, *log;
    piece header;
    int64_t data_size, log_size; /* as far as they are known to be good */
    bool worth_keeping;
};

static void remove_files(void *resource) {
    const journal *j = resource;
    if (j->worth_keeping || !j->data) return;
    unlink(j->data->name);
    if (j->log) unlink(j->log->name);
}

static bool continues(const journal *j, const preamble *expected) {
    preamble found;
    if (file_read(j->log, &found, sizeof found) < sizeof found) return false;
    if (memcmp(&found, expected, sizeof found) == 0) return true;
    bad_input("--resume: %s comes from other settings or inputs; repeat "
              "the first command, or leave out --resume to start afresh",
              j->data->name);
}

static void cut_at(const file *f, int64_t size) {
    if (ftruncate(f->descriptor, size) != 0) fail_errno("cannot write %s", f->name);
    file_seek(f, size);
}

static void blank_header(arena *memory, const journal *j) {
    char *blank = NEW(memory, char, j->header.size);
    for (size_t k = 0; k < j->header.size; k++)
        blank[k] = (char)(k + 1 == j->header.size ? '\n' : UNFINISHED[k % strlen(UNFINISHED)]);
    file_write(j->data, blank, j->header.size);
}

journal *journal_open(arena *memory, const char *path, piece header, uint64_t fingerprint,
                      bool resume) {
    journal *j = NEW(memory, journal, 1);
    *j = (journal){.path = file_target(memory, path),
                   .header = header,
                   .data_size = (int64_t)header.size,
                   .log_size = sizeof(preamble),
                   .worth_keeping = true};
    j->data = file_open(memory, arena_printf(memory, "%s.partial", j->path),
                        O_RDWR | O_CREAT | O_NOFOLLOW);
    if (flock(j->data->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        fail(BIRK_ERROR_SYSTEM, "another run is writing %s", path);
    j->log = file_open(memory, arena_printf(memory, "%s.resume", j->path),
                       O_RDWR | O_CREAT | O_NOFOLLOW);
    arena_defer(memory, remove_files, j);
    preamble expected = CURRENT;
    expected.fingerprint = fingerprint;
    if (!resume || !continues(j, &expected)) {
        j->worth_keeping = false;
        cut_at(j->log, 0);
        file_write(j->log, &expected, sizeof expected);
    }
    blank_header(memory, j);
    return j;
}

static const char *log_of(arena *memory, const char *path) {
    return arena_printf(memory, "%s.resume", file_target(memory, path));
}

bool journal_exists(arena *memory, const char *path) {
    const char *log = log_of(memory, path);
    return file_exists(log) && !file_is_special(log);
}

bool journal_awaits(arena *memory, const char *path, uint64_t fingerprint) {
    preamble found = {0};
    if (!journal_exists(memory, path)) return false;
    file_read(file_open(memory, log_of(memory, path), O_RDONLY), &found, sizeof found);
    return found.fingerprint == fingerprint;
}

static uint64_t check_of(const entry *e) { return XXH3_64bits(e, offsetof(entry, check)); }

static void count_in(journal *j, const entry *e) {
    j->data_size += (int64_t)e->size;
    j->log_size += (int64_t)sizeof *e;
    j->worth_keeping = true;
}

bool journal_replay(journal *j, account *ended, text *bytes) {
    entry e;
    text_clear(bytes);
    if (file_read(j->log, &e, sizeof e) == sizeof e && e.check == check_of(&e)) {
        bytes->length = file_read(j->data, text_reserve(bytes, e.size), e.size);
        if (bytes->length == e.size && XXH3_64bits(bytes->data, bytes->length) == e.hash) {
            *ended = (account){e.systems,
                               e.failed,
                               e.stopped,
                               e.first_failed,
                               e.first_status % (1 << STATUS_BITS),
                               e.first_time,
                               e.first_status >> STATUS_BITS};
            count_in(j, &e);
            return true;
        }
    }
    cut_at(j->log, j->log_size);
    cut_at(j->data, j->data_size);
    return false;
}

void journal_append(journal *j, const account *ended, const piece *pieces, int count) {
    entry e = {.systems = ended->systems,
               .failed = ended->failed,
               .stopped = ended->stopped,
               .first_failed = ended->first_failed,
               .first_status = ended->first_status + (ended->doubtful << STATUS_BITS),
               .first_time = ended->first_time};
    XXH3_state_t hash;
    XXH3_64bits_reset(&hash);
    for (int k = 0; k < count; k++) {
        XXH3_64bits_update(&hash, pieces[k].data, pieces[k].size);
        file_write(j->data, pieces[k].data, pieces[k].size);
        e.size += pieces[k].size;
    }
    e.hash = XXH3_64bits_digest(&hash);
    e.check = check_of(&e);
    file_write(j->log, &e, sizeof e);
    count_in(j, &e);
}

const file *journal_data(const journal *j) { return j->data; }

/* Closing a duplicate makes a network file system report the writes that it had put off. */
static void confirm_writes(const file *f) {
    if (close(dup(f->descriptor)) != 0) fail_errno("cannot write %s", f->name);
}

void journal_commit(journal *j) {
    confirm_writes(j->data);
    file_seek(j->data, 0);
    file_write(j->data, j->header.data, j->header.size);
    confirm_writes(j->data);
    file_replace(j->data->name, j->path);
    unlink(j->log->name);
    j->data = NULL;
}

void journal_discard(journal *j) { j->worth_keeping = false; }
