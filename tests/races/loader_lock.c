/* glibc orders dlopen and dlclose with a lock that ThreadSanitizer cannot see, so the loader's own
 * records look raced over when one thread opens a kernel and another closes it last. The linker
 * routes both calls through here, where a visible lock states that same order. */
#include <pthread.h>

void *real_open(const char *path, int flags) __asm__("__real_dlopen");
int real_close(void *library) __asm__("__real_dlclose");
void *ordered_open(const char *path, int flags) __asm__("__wrap_dlopen");
int ordered_close(void *library) __asm__("__wrap_dlclose");

static pthread_mutex_t loader = PTHREAD_MUTEX_INITIALIZER;

void *ordered_open(const char *path, int flags) {
    pthread_mutex_lock(&loader);
    void *library = real_open(path, flags);
    pthread_mutex_unlock(&loader);
    return library;
}

int ordered_close(void *library) {
    pthread_mutex_lock(&loader);
    const int status = real_close(library);
    pthread_mutex_unlock(&loader);
    return status;
}
