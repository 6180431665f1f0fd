/* Streams and events. Work waits until its own stream is synchronised, as late as CUDA allows. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "standin.h"

typedef struct item {
    struct item *next;
    void (*work)(void *);
    max_align_t data[];
} item;

struct CUstream_st {
    struct CUstream_st *next;
    int device;
    item *first, *last;
};
struct CUevent_st {
    enum { UNRECORDED, PENDING, REACHED } state;
    double time;
    unsigned flags;
    CUstream stream; /* where it was last recorded */
};

/* Each device's list starts with its default stream. */
static struct CUstream_st streams[MOST_DEVICES];
static pthread_mutex_t locks[MOST_DEVICES];

__attribute__((constructor)) static void open_default_streams(void) {
    for (int k = 0; k < MOST_DEVICES; k++) {
        streams[k].device = k;
        pthread_mutex_init(&locks[k], NULL);
    }
}

static CUresult resolve(CUstream *stream) {
    static _Thread_local CUstream own[MOST_DEVICES];
    const int d = standin_device();
    if (d < 0) return CUDA_ERROR_INVALID_CONTEXT;
    if (!*stream || *stream == CU_STREAM_LEGACY) *stream = &streams[d];
    if (*stream == CU_STREAM_PER_THREAD) {
        if (!own[d]) PASS_ON(cuStreamCreate(&own[d], 0));
        *stream = own[d];
    }
    return (*stream)->device == d
               ? CUDA_SUCCESS
               : standin_fault(CUDA_ERROR_INVALID_HANDLE, "a stream is used on another device");
}

static void drain(CUstream stream) {
    for (item *next; (next = stream->first); free(next)) {
        stream->first = next->next;
        if (standin_state() == CUDA_SUCCESS) next->work(next->data);
    }
}

CUresult standin_enqueue(CUstream stream, void (*work)(void *), const void *data, size_t size) {
    PASS_ON(resolve(&stream));
    PASS_ON(standin_state());
    item *fresh = malloc(sizeof *fresh + size);
    fresh->next = NULL;
    fresh->work = work;
    memcpy(fresh->data, data, size);
    pthread_mutex_lock(&locks[stream->device]);
    *(stream->first ? &stream->last->next : &stream->first) = fresh;
    stream->last = fresh;
    if (standin_setting("EAGER", 0) != 0) drain(stream);
    pthread_mutex_unlock(&locks[stream->device]);
    return CUDA_SUCCESS;
}

typedef enum { SLEEPING, SPINNING, ON_ALL_STREAMS } manner;

/* A real driver would keep a core busy for as long as a spinning wait's work takes. */
static CUresult synchronise(CUstream stream, manner how) {
    PASS_ON(resolve(&stream));
    pthread_mutex_lock(&locks[stream->device]);
    standin_count(COUNT_SPINNING_WAITS, how == SPINNING && stream->first);
    for (CUstream s = stream; s; s = how == ON_ALL_STREAMS ? s->next : NULL) drain(s);
    pthread_mutex_unlock(&locks[stream->device]);
    return standin_state();
}

CUresult cuStreamSynchronize(CUstream stream) { return synchronise(stream, SPINNING); }
CUresult standin_drain_all(void) { return synchronise(NULL, ON_ALL_STREAMS); }

CUresult cuStreamCreate(CUstream *stream, unsigned flags) {
    PASS_ON(flags > CU_STREAM_NON_BLOCKING ? CUDA_ERROR_INVALID_VALUE : standin_state());
    const int d = standin_device();
    *stream = calloc(1, sizeof **stream);
    pthread_mutex_lock(&locks[d]);
    **stream = (struct CUstream_st){.next = streams[d].next, .device = d};
    streams[d].next = *stream;
    pthread_mutex_unlock(&locks[d]);
    return CUDA_SUCCESS;
}

CUresult cuStreamDestroy(CUstream stream) {
    if (!stream) return CUDA_ERROR_INVALID_HANDLE;
    CUresult result = synchronise(stream, SLEEPING);
    pthread_mutex_lock(&locks[stream->device]);
    CUstream before = &streams[stream->device];
    while (before->next != stream) before = before->next;
    before->next = stream->next;
    pthread_mutex_unlock(&locks[stream->device]);
    free(stream);
    return result;
}

CUresult cuEventCreate(CUevent *event, unsigned flags) {
    PASS_ON(flags & ~(CU_EVENT_BLOCKING_SYNC | CU_EVENT_DISABLE_TIMING) ? CUDA_ERROR_INVALID_VALUE
                                                                        : standin_state());
    *event = calloc(1, sizeof **event);
    (*event)->flags = flags;
    return CUDA_SUCCESS;
}

CUresult cuEventDestroy(CUevent event) {
    CUresult result = event->state == PENDING ? standin_drain_all() : standin_state();
    free(event);
    return result;
}

static void reach_event(void *data) {
    CUevent event = *(CUevent *)data;
    event->state = REACHED;
    event->time = standin_clock();
}

CUresult cuEventRecord(CUevent event, CUstream stream) {
    event->state = PENDING;
    event->stream = stream;
    return standin_enqueue(stream, reach_event, &event, sizeof(CUevent));
}

CUresult cuEventSynchronize(CUevent event) {
    if (event->state == UNRECORDED) return standin_state();
    return synchronise(event->stream, event->flags & CU_EVENT_BLOCKING_SYNC ? SLEEPING : SPINNING);
}

CUresult cuEventElapsedTime(float *milliseconds, CUevent start, CUevent end) {
    if (start->state == UNRECORDED || end->state == UNRECORDED ||
        (start->flags | end->flags) & CU_EVENT_DISABLE_TIMING)
        return CUDA_ERROR_INVALID_HANDLE;
    *milliseconds = (float)(end->time - start->time);
    return start->state == REACHED && end->state == REACHED ? standin_state()
                                                            : CUDA_ERROR_NOT_READY;
}
