/* Device and pinned memory, and copies.
 *
 * A device address lies in a region that nobody may read; its bytes are in a second region, at a
 * fixed distance. Addresses are never reused, and a free page follows each allocation. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "standin.h"

enum { PAGE = 4096, POISON = 0xff, MOST_PINNED = 1024, LARGEST_UNSKIPPED = 1 << 18 };
static const uint64_t REGION = 1ULL << 37;

static struct {
    char *addresses, *bytes;
    uint64_t *ends; /* for each page: the offset at which its allocation ends, or 0 */
    bool *written;  /* for the last page of each allocation */
    uint64_t next, used;
} devices[MOST_DEVICES];
static struct {
    char *start;
    size_t size;
} pinned[MOST_PINNED];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *reserve(size_t size, int access) {
    return mmap(NULL, size, access, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

__attribute__((constructor)) static void reserve_regions(void) {
    for (int k = 0; k < MOST_DEVICES; k++) {
        devices[k].addresses = reserve(REGION, PROT_NONE);
        devices[k].bytes = reserve(REGION, PROT_READ | PROT_WRITE);
        devices[k].ends = reserve(REGION / PAGE * sizeof(uint64_t), PROT_READ | PROT_WRITE);
        devices[k].written = reserve(REGION / PAGE + 1, PROT_READ | PROT_WRITE);
        devices[k].next = PAGE;
    }
}

static uint64_t capacity(void) { return (uint64_t)standin_pose().memory; }

void *standin_reach(uint64_t address, size_t size) {
    const int d = standin_device();
    const uint64_t offset = d < 0 ? REGION : address - (uintptr_t)devices[d].addresses;
    return offset < REGION && offset + size <= devices[d].ends[offset / PAGE]
               ? devices[d].bytes + offset
               : NULL;
}

bool standin_is_written(uint64_t address, bool writes) {
    const int d = standin_device();
    const uint64_t end = devices[d].ends[(address - (uintptr_t)devices[d].addresses) / PAGE];
    return devices[d].written[end / PAGE] |= writes;
}

CUresult cuDeviceTotalMem(size_t *bytes, CUdevice device) {
    *bytes = capacity();
    return cuDeviceGet(&device, device);
}

CUresult cuMemGetInfo(size_t *free_bytes, size_t *total) {
    PASS_ON(standin_state());
    *total = capacity();
    *free_bytes = *total - devices[standin_device()].used;
    return CUDA_SUCCESS;
}

static void mark_pages(int d, uint64_t offset, uint64_t size, uint64_t end) {
    for (uint64_t page = offset / PAGE; page * PAGE < offset + size; page++)
        devices[d].ends[page] = end;
}

CUresult cuMemAlloc(CUdeviceptr *address, size_t size) {
    PASS_ON(standin_state());
    const int d = standin_device();
    if (size == 0) return CUDA_ERROR_INVALID_VALUE;
    pthread_mutex_lock(&lock);
    const uint64_t offset = devices[d].next;
    const bool fits = devices[d].used + size <= capacity() &&
                      (double)size <= standin_setting("LARGEST_ALLOCATION", 1e18) &&
                      offset + size < REGION;
    if (fits) {
        devices[d].used += size;
        devices[d].next += (size / PAGE + 2) * PAGE;
        mark_pages(d, offset, size, offset + size);
        if (!standin_skips()) memset(devices[d].bytes + offset, POISON, size);
        *address = (uintptr_t)devices[d].addresses + offset;
    }
    pthread_mutex_unlock(&lock);
    standin_count(COUNT_REFUSED_ALLOCATIONS, !fits);
    standin_count(COUNT_ALLOCATIONS, fits);
    standin_count(COUNT_ALLOCATED, fits ? size : 0);
    return fits ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuMemFree(CUdeviceptr address) {
    CUresult result = standin_drain_all();
    char *bytes = standin_reach(address, 1);
    if (!bytes || address % PAGE || standin_reach(address - 1, 1))
        return standin_fault(CUDA_ERROR_INVALID_VALUE,
                             "cuMemFree of %#llx, which starts no allocation", address);
    const int d = standin_device();
    pthread_mutex_lock(&lock);
    const uint64_t offset = (uint64_t)(bytes - devices[d].bytes),
                   size = devices[d].ends[offset / PAGE] - offset;
    mark_pages(d, offset, size, 0);
    madvise(bytes, size, MADV_DONTNEED);
    devices[d].used -= size;
    pthread_mutex_unlock(&lock);
    return result;
}

static int find_pinned(const char *pointer, size_t size) {
    int found = -1;
    for (int k = 0; k < MOST_PINNED && found < 0; k++)
        if (pointer >= pinned[k].start &&
            (uintptr_t)pointer + size <= (uintptr_t)pinned[k].start + pinned[k].size)
            found = k;
    return found;
}

bool standin_is_pinned(const void *pointer, size_t size) {
    pthread_mutex_lock(&lock);
    const int found = find_pinned(pointer, size);
    pthread_mutex_unlock(&lock);
    return found >= 0;
}

static int owner_of(CUdeviceptr address) {
    for (int d = 0; d < MOST_DEVICES; d++) {
        const uint64_t offset = address - (uintptr_t)devices[d].addresses;
        if (offset < REGION && offset < devices[d].ends[offset / PAGE]) return d;
    }
    return -1;
}

/* An unknown address is no error, and gets zeros. */
CUresult cuPointerGetAttributes(unsigned count, CUpointer_attribute *attributes, void **data,
                                CUdeviceptr address) {
    const int owner = owner_of(address);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    const bool is_pinned = standin_is_pinned((const void *)(uintptr_t)address, 1);
    for (unsigned k = 0; k < count; k++) {
        int *value = data[k];
        switch (attributes[k]) {
        case CU_POINTER_ATTRIBUTE_MEMORY_TYPE:
            *value = owner >= 0 ? CU_MEMORYTYPE_DEVICE : is_pinned ? CU_MEMORYTYPE_HOST : 0;
            break;
        case CU_POINTER_ATTRIBUTE_IS_MANAGED: *value = 0; break;
        case CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL: *value = owner < 0 ? 0 : owner; break;
        default: return CUDA_ERROR_NOT_SUPPORTED;
        }
    }
    return standin_state();
}

CUresult cuMemHostAlloc(void **pointer, size_t size, unsigned flags) {
    PASS_ON(flags || !size ? CUDA_ERROR_INVALID_VALUE : standin_state());
    pthread_mutex_lock(&lock);
    const int slot = find_pinned(NULL, 0);
    *pointer = slot < 0 ? NULL : malloc(size);
    if (*pointer) {
        pinned[slot].start = memset(*pointer, standin_skips() ? 0 : POISON, size);
        pinned[slot].size = size;
    }
    pthread_mutex_unlock(&lock);
    return *pointer ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuMemFreeHost(void *pointer) {
    CUresult result = standin_drain_all();
    pthread_mutex_lock(&lock);
    const int slot = find_pinned(pointer, 1);
    if (slot >= 0) memset(&pinned[slot], 0, sizeof *pinned);
    pthread_mutex_unlock(&lock);
    if (slot >= 0) free(pointer);
    return slot < 0 ? CUDA_ERROR_INVALID_VALUE : result;
}

/* With no source, the bytes follow this; with `fills`, they are all `byte`. */
typedef struct {
    void *to;
    const void *from;
    size_t size;
    bool fills;
    unsigned char byte;
} copy;

static void run_copy(void *data) {
    const copy *c = data;
    if (c->fills)
        memset(c->to, c->byte, c->size);
    else if (c->size <= LARGEST_UNSKIPPED || !standin_skips())
        memcpy(c->to, c->from ? c->from : c + 1, c->size);
}

/* A fault to be found: from the N-th download of over a kilobyte on, the second half repeats the
 * first. */
static void run_download(void *data) {
    static _Atomic int downloads;
    const copy *c = data;
    run_copy(data);
    if (c->size > 1024 && ++downloads >= standin_setting("SPOIL_DOWNLOAD", 1e18))
        memmove((char *)c->to + c->size / 16 * 8, c->to, c->size / 16 * 8);
}

static CUresult reach_or_fail(CUdeviceptr address, size_t size, void **bytes) {
    PASS_ON(standin_state());
    *bytes = standin_reach(address, size) ? standin_reach(address, size)
                                          : standin_variable(address, size);
    return *bytes
               ? CUDA_SUCCESS
               : standin_fault(CUDA_ERROR_INVALID_VALUE,
                               "a copy of %zu bytes at %#llx leaves its allocation", size, address);
}

/* Pageable memory is read during the call; pinned memory only when the copy's turn comes. */
CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void *from, size_t size, CUstream stream) {
    copy c = {.from = from, .size = size};
    PASS_ON(reach_or_fail(to, size, &c.to));
    standin_count(COUNT_COPIED, size);
    if (standin_is_pinned(from, size)) return standin_enqueue(stream, run_copy, &c, sizeof c);
    copy *staged = malloc(sizeof c + size);
    *staged = (copy){.to = c.to, .size = size};
    memcpy(staged + 1, from, size);
    CUresult result = standin_enqueue(stream, run_copy, staged, sizeof c + size);
    free(staged);
    return result;
}

CUresult cuMemcpyDtoHAsync(void *to, CUdeviceptr from, size_t size, CUstream stream) {
    void *bytes = NULL;
    PASS_ON(reach_or_fail(from, size, &bytes));
    standin_count(COUNT_COPIED, size);
    return standin_enqueue(stream, run_download, &(copy){.to = to, .from = bytes, .size = size},
                           sizeof(copy));
}

CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char byte, size_t size, CUstream stream) {
    copy c = {.size = size, .fills = true, .byte = byte};
    PASS_ON(reach_or_fail(to, size, &c.to));
    return standin_enqueue(stream, run_copy, &c, sizeof c);
}
