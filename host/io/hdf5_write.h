/* Turns finished .npy records into an HDF5 file. Made last, it needs no recovery of its own. */
#ifndef BIRK_IO_HDF5_WRITE_H
#define BIRK_IO_HDF5_WRITE_H

#include "base/file.h"
#include "io/hdf5_module.h"
#include "io/results.h"

/* Fails if birk was built without HDF5. */
hdf5_writer *hdf5_load(arena *memory);

/* `about` has the path, the rows and the attributes. The records start at the file's start. */
void hdf5_convert(arena *memory, hdf5_writer *write, hdf5_file about, const layout *l,
                  const file *records);

#endif
