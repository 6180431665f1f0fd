#include "backend/cuda/api.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

struct cuda_calls cuda;

typedef struct {
    const char *name;
    void *pointer;
} call;

#define SPELT(name) #name
#define CALL_ROW(name) {SPELT(name), &cuda.name},

typedef struct {
    const char *missing;
    const char *names[3]; /* CUDA 13's, then CUDA 12's */
    const call *calls;    /* up to one without a name */
    pthread_once_t once;
    char failure[512];
} library;

static library driver = {"no CUDA driver",
                         {"libcuda.so.1"},
                         (const call[]){DRIVER_CALLS(CALL_ROW){0}},
                         PTHREAD_ONCE_INIT,
                         ""};
static library nvrtc = {"NVRTC is missing; install the CUDA Toolkit",
                        {"libnvrtc.so.13", "libnvrtc.so.12"},
                        (const call[]){NVRTC_CALLS(CALL_ROW){0}},
                        PTHREAD_ONCE_INIT,
                        ""};
static library cublas = {"cuBLAS is missing; install it, or use --linear sparse",
                         {"libcublas.so.13", "libcublas.so.12"},
                         (const call[]){CUBLAS_CALLS(CALL_ROW){0}},
                         PTHREAD_ONCE_INIT,
                         ""};
static library cusolver = {"cuSOLVER is missing; install it, or use --linear cublas",
                           {"libcusolver.so.12", "libcusolver.so.11"},
                           (const call[]){CUSOLVER_CALLS(CALL_ROW){0}},
                           PTHREAD_ONCE_INIT,
                           ""};

/* 0 until the driver is loaded. Its generation's libraries are tried first. */
static _Atomic int driver_version;
static pid_t driver_process;

static void *open_by_name(const char *name, bool from_toolkit) {
    const char *const homes[] = {getenv("CUDA_HOME"), "/usr/local/cuda"};
    void *handle = name ? dlopen(name, RTLD_NOW | RTLD_LOCAL) : NULL;
    for (int k = 0; k < COUNT(homes) && name && from_toolkit && !handle; k++) {
        char path[1024];
        if (homes[k] &&
            snprintf(path, sizeof path, "%s/lib64/%s", homes[k], name) < (int)sizeof path)
            handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    }
    return handle;
}

static void open_library(library *l) {
    const bool older_first = l != &driver && driver_version && driver_version < 13000;
    void *handle = open_by_name(l->names[older_first], l != &driver);
    if (!handle) handle = open_by_name(l->names[!older_first], l != &driver);
    if (!handle)
        snprintf(l->failure, sizeof l->failure, "%s (%s could not be loaded)", l->missing,
                 l->names[older_first]);
    for (const call *c = l->calls; handle && c->name; c++) {
        void *symbol = dlsym(handle, c->name);
        /* Drivers before CUDA 12.8 have this call only under its old name. */
        if (!symbol && starts_with(c->name, "cuEventElapsedTime"))
            symbol = dlsym(handle, "cuEventElapsedTime");
        if (!symbol)
            snprintf(l->failure, sizeof l->failure, "%s is too old: it lacks %s",
                     l->names[older_first], c->name);
        memcpy(c->pointer, &symbol, sizeof symbol);
    }
}

static const char *driver_error(CUresult result) {
    const char *reason = NULL;
    return cuda.cuGetErrorString(result, &reason) == CUDA_SUCCESS && reason ? reason
                                                                            : "unknown error";
}

static void open_driver(void) {
    open_library(&driver);
    if (*driver.failure) return;
    int version = 0;
    CUresult result = cuda.cuInit(0);
    if (result == CUDA_SUCCESS) result = cuda.cuDriverGetVersion(&version);
    if (result != CUDA_SUCCESS)
        snprintf(driver.failure, sizeof driver.failure, "the CUDA driver does not start: %s",
                 driver_error(result));
    driver_version = version;
    driver_process = getpid();
}

static void open_nvrtc(void) { open_library(&nvrtc); }
static void open_cublas(void) { open_library(&cublas); }
static void open_cusolver(void) { open_library(&cusolver); }

static void load(library *l, void (*open)(void)) {
    pthread_once(&l->once, open);
    if (*l->failure) fail(BIRK_ERROR_SYSTEM, "%s", l->failure);
}

void load_driver(void) {
    load(&driver, open_driver);
    if (driver_process != getpid())
        fail(BIRK_ERROR_SYSTEM,
             "CUDA cannot be used after a fork; start processes by spawning them");
}

void load_nvrtc(void) { load(&nvrtc, open_nvrtc); }
void load_cublas(void) { load(&cublas, open_cublas); }
void load_cusolver(void) { load(&cusolver, open_cusolver); }

void check_driver(CUresult result, const char *name) {
    if (result != CUDA_SUCCESS)
        fail(BIRK_ERROR_SYSTEM, "%s failed: %s (CUDA error %d)", name, driver_error(result),
             (int)result);
}

void check_library(int status, const char *name) {
    if (status != 0) fail(BIRK_ERROR_SYSTEM, "%s failed with status %d", name, status);
}
