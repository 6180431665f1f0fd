/* Arrays on a GPU, made as any caller of birk would make them: through NVIDIA's driver, in the
 * device's primary context. */
#ifndef BIRK_CLI_STUDIES_DEVICE_ARRAYS_H
#define BIRK_CLI_STUDIES_DEVICE_ARRAYS_H

#include <stddef.h>

/* A solver must have opened the device before. */
void device_enter(int ordinal);
void device_leave(void);

/* The copy may still be under way on the default stream when this returns. */
void *device_copy(const void *from, size_t bytes);
/* Copies the array back, and frees it. */
void device_take_back(void *to, void *array, size_t bytes);

#endif
