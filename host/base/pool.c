#include "base/pool.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    pool *owner;
    pthread_t thread;
    int index;
    bool called;
} worker;

struct pool {
    worker *workers;
    int size, started;
    pid_t process; /* in which the threads exist */
    pthread_mutex_t lock;
    pthread_cond_t wake, idle;
    task work;
    void *context;
    int busy;
    bool closing;
    outcome first_failure;
};

static birk_code run_task(task work, void *context, int index) {
    TRY(here);
    work(context, index);
    return scope_leave(&here);
}

static void *serve(void *argument) {
    worker *me = argument;
    pool *p = me->owner;
    pthread_mutex_lock(&p->lock);
    while (me->called || !p->closing) {
        if (!me->called) {
            pthread_cond_wait(&p->wake, &p->lock);
            continue;
        }
        me->called = false;
        pthread_mutex_unlock(&p->lock);
        birk_code code = run_task(p->work, p->context, me->index);
        pthread_mutex_lock(&p->lock);
        if (p->first_failure.code == BIRK_OK) outcome_record(&p->first_failure, code);
        if (--p->busy == 0) pthread_cond_signal(&p->idle);
    }
    pthread_mutex_unlock(&p->lock);
    return NULL;
}

static void close_pool(void *resource) {
    pool *p = resource;
    if (p->process != getpid()) return;
    pthread_mutex_lock(&p->lock);
    p->closing = true;
    pthread_cond_broadcast(&p->wake);
    pthread_mutex_unlock(&p->lock);
    for (int k = 0; k < p->started; k++) pthread_join(p->workers[k].thread, NULL);
}

pool *pool_create(arena *memory, int threads) {
    pool *p = NEW(memory, pool, 1);
    p->workers = NEW(memory, worker, threads);
    p->size = threads;
    arena_defer(memory, close_pool, p);
    return p;
}

static void adopt(pool *p) {
    *p = (pool){.workers = p->workers, .size = p->size, .process = getpid()};
    pthread_mutex_init(&p->lock, NULL);
    pthread_cond_init(&p->wake, NULL);
    pthread_cond_init(&p->idle, NULL);
}

/* The threads leave signals to the program's own. */
static void add_thread(pool *p) {
    worker *w = &p->workers[p->started];
    *w = (worker){.owner = p, .index = p->started};
    sigset_t most, before;
    sigfillset(&most);
    sigdelset(&most, SIGSEGV);
    sigdelset(&most, SIGPIPE);
    pthread_sigmask(SIG_SETMASK, &most, &before);
    int refusal = pthread_create(&w->thread, NULL, serve, w);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = refusal;
    if (refusal) fail_errno("cannot start thread %d", p->started + 1);
    p->started++;
}

void pool_start(pool *p, int count, task work, void *context) {
    if (p->process != getpid()) adopt(p);
    while (p->started < count) add_thread(p);
    pthread_mutex_lock(&p->lock);
    p->work = work;
    p->context = context;
    p->busy = count;
    for (int k = 0; k < count; k++) p->workers[k].called = true;
    pthread_cond_broadcast(&p->wake);
    pthread_mutex_unlock(&p->lock);
}

static bool wait_until_idle(pool *p, double seconds) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    long nanoseconds = until.tv_nsec + (long)(seconds * 1e9);
    until = (struct timespec){until.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
    pthread_mutex_lock(&p->lock);
    while (p->busy && pthread_cond_timedwait(&p->idle, &p->lock, &until) == 0) continue;
    bool idle = p->busy == 0;
    pthread_mutex_unlock(&p->lock);
    return idle;
}

bool pool_wait(pool *p, double seconds) {
    if (p->process != getpid()) return true;
    if (!wait_until_idle(p, seconds)) return false;
    birk_code code = p->first_failure.code;
    p->first_failure.code = BIRK_OK;
    if (code != BIRK_OK) fail(code, "%s", p->first_failure.message);
    return true;
}

void pool_finish(pool *p) {
    while (!pool_wait(p, 60)) continue;
}

void pool_run(pool *p, int count, task work, void *context) {
    if (count > 1) pool_start(p, count - 1, work, context);
    birk_code code = run_task(work, context, count - 1);
    if (count > 1) pool_finish(p);
    check(code);
}

/* cgroup v2 gives "QUOTA PERIOD", or "max PERIOD". */
static double quota_in_cores(void) {
    char line[64] = "", *rest = NULL;
    int descriptor = open("/sys/fs/cgroup/cpu.max", O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return INFINITY;
    ssize_t got = read(descriptor, line, sizeof line - 1);
    close(descriptor);
    long quota = strtol(line, &rest, 10), period = strtol(rest, NULL, 10);
    return got > 0 && quota > 0 && period > 0 ? ceil((double)quota / (double)period) : INFINITY;
}

int cores_allowed(void) {
    cpu_set_t allowed;
    long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return (int)fmax(1, fmin((double)cores, quota_in_cores()));
}

double memory_allowed(void) {
    const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    char limit[32] = "";
    FILE *quota = fopen("/sys/fs/cgroup/memory.max", "re");
    if (!quota) return physical;
    const double allowed =
        fgets(limit, sizeof limit, quota) ? (double)strtoull(limit, NULL, 10) : 0;
    fclose(quota);
    return allowed > 0 && allowed < physical ? allowed : physical;
}
