/* Where the CUDA Toolkit's libraries may lie, off the loader's path. */
#ifndef BIRK_BACKEND_CUDA_DRIVER_FOLDERS_H
#define BIRK_BACKEND_CUDA_DRIVER_FOLDERS_H

#include "base/file.h"

/* Those that exist, the likeliest first. */
string_list toolkit_folders(arena *memory);

/* The paths in a folder that match a shell pattern. The folder's own name is no pattern. */
string_list files_in(arena *memory, const char *folder, const char *pattern);

#endif
