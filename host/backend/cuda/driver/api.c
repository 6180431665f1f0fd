#include "backend/cuda/driver/api.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

struct cuda_calls cuda;

#define CALL_ROW(name) {SPELT(name), offsetof(struct cuda_calls, name)},

static char failure[MESSAGE_SIZE];
static _Atomic int version;
static pid_t process;

const char *find_calls(void *library, const call *calls, void *table) {
    for (const call *c = calls; c->name; c++) {
        void *symbol = dlsym(library, c->name);
        /* Drivers before CUDA 12.8 have this call only under its old name. */
        if (!symbol && starts_with(c->name, "cuEventElapsedTime"))
            symbol = dlsym(library, "cuEventElapsedTime");
        if (!symbol) return c->name;
        memcpy((char *)table + c->offset, &symbol, sizeof symbol);
    }
    return NULL;
}

static const char *driver_error(CUresult result) {
    const char *reason = NULL;
    return cuda.cuGetErrorString(result, &reason) == CUDA_SUCCESS && reason ? reason
                                                                            : "unknown error";
}

static void start_driver(void) {
    int found = 0;
    CUresult result = cuda.cuInit(0);
    if (result == CUDA_SUCCESS) result = cuda.cuDriverGetVersion(&found);
    if (result != CUDA_SUCCESS)
        snprintf(failure, sizeof failure, "the CUDA driver does not start: %s",
                 driver_error(result));
    version = found;
    process = getpid();
}

static void open_driver(void) {
    static const call CALLS[] = { DRIVER_CALLS(CALL_ROW){0} };
    void *library = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
    const char *lacking = library ? find_calls(library, CALLS, &cuda) : NULL;
    if (!library)
        snprintf(failure, sizeof failure, "no CUDA driver (%s)", dlerror());
    else if (lacking)
        snprintf(failure, sizeof failure, "the CUDA driver is too old: it lacks %s", lacking);
    else
        start_driver();
}

void load_driver(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, open_driver);
    if (*failure) fail(BIRK_ERROR_SYSTEM, "%s", failure);
    if (process != getpid())
        fail(BIRK_ERROR_SYSTEM,
             "CUDA cannot be used after a fork; start processes by spawning them");
}

int driver_version(void) { return version; }

void check_driver(CUresult result, const char *name) {
    if (result != CUDA_SUCCESS)
        fail(BIRK_ERROR_SYSTEM, "%s failed: %s (CUDA error %d)", name, driver_error(result),
             (int)result);
}
