/* One dataset for each column, along a dimension "row" that netCDF, and so xarray, understands.
 * No times are stored, so that equal results are equal files. */
#include "io/hdf5_module.h"

#include <hdf5.h>
#include <hdf5_hl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* How netCDF-4 marks a dimension that has no values of its own. */
static const char BARE_DIMENSION[] = "This is a netCDF dimension but not a netCDF variable.";

static hid_t type_of(char kind, size_t size) {
    hid_t type = H5Tcopy(kind == 'f'   ? H5T_NATIVE_DOUBLE
                         : kind == 'i' ? H5T_NATIVE_INT64
                         : kind == 'u' ? H5T_NATIVE_UINT64
                                       : H5T_C_S1);
    if (kind == 'S') {
        H5Tset_size(type, size);
        H5Tset_cset(type, H5T_CSET_UTF8);
    }
    return type;
}

static bool write_attribute(hid_t file, const hdf5_attribute *a) {
    hid_t type = type_of(a->kind, H5T_VARIABLE), space = H5Screate(H5S_SCALAR);
    hid_t attribute = H5Acreate2(file, a->name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const void *value = a->kind == 'S'   ? (const void *)&a->text
                        : a->kind == 'f' ? (const void *)&a->real
                                         : &a->integer;
    bool written = H5Awrite(attribute, type, value) >= 0;
    H5Aclose(attribute);
    H5Sclose(space);
    H5Tclose(type);
    return written;
}

static hid_t create_dataset(hid_t file, const hdf5_column *c, hsize_t rows) {
    hid_t type = type_of(c->kind, c->size), space = H5Screate_simple(1, &rows, NULL),
          settings = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(settings, false);
    H5Pset_fill_time(settings, H5D_FILL_TIME_NEVER);
    hid_t dataset = H5Dcreate2(file, c->name, type, space, H5P_DEFAULT, settings, H5P_DEFAULT);
    H5Pclose(settings);
    H5Sclose(space);
    H5Tclose(type);
    return dataset;
}

static bool write_rows(hid_t dataset, hsize_t first, hsize_t count, const void *values) {
    hid_t type = H5Dget_type(dataset), all = H5Dget_space(dataset),
          some = H5Screate_simple(1, &count, NULL);
    bool written = values &&
                   H5Sselect_hyperslab(all, H5S_SELECT_SET, &first, NULL, &count, NULL) >= 0 &&
                   H5Dwrite(dataset, type, some, all, H5P_DEFAULT, values) >= 0;
    H5Sclose(some);
    H5Sclose(all);
    H5Tclose(type);
    return written;
}

static const char *dimension_name(const hdf5_file *f) {
    for (int k = 0; k < f->column_count; k++)
        if (strcmp(f->columns[k].name, "row") == 0) return "row number";
    return "row";
}

/* An HDF5 attribute lists the datasets on a dimension, and holds only so many. */
enum { MOST_ATTACHED = 2000 };

static bool write_columns(hid_t file, const hdf5_file *f, hid_t *datasets) {
    hid_t dimension =
        create_dataset(file, &(hdf5_column){dimension_name(f), 'i', 0}, (hsize_t)f->rows);
    bool good = H5DSset_scale(dimension, BARE_DIMENSION) >= 0;
    for (int k = 0; k < f->column_count; k++) {
        datasets[k] = create_dataset(file, &f->columns[k], (hsize_t)f->rows);
        good &= datasets[k] >= 0 && (f->column_count > MOST_ATTACHED ||
                                     H5DSattach_scale(datasets[k], dimension, 0) >= 0);
    }
    for (int64_t first = 0; good && first < f->rows; first += f->rows_at_once) {
        int64_t count = f->rows - first < f->rows_at_once ? f->rows - first : f->rows_at_once;
        for (int k = 0; good && k < f->column_count; k++)
            good = write_rows(datasets[k], (hsize_t)first, (hsize_t)count,
                              f->values(f->user, k, first, count));
    }
    for (int k = 0; k < f->column_count; k++) good &= H5Dclose(datasets[k]) >= 0;
    return H5Dclose(dimension) >= 0 && good;
}

static bool write_file(const hdf5_file *f, hid_t *datasets) {
    hid_t settings = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_obj_track_times(settings, false);
    H5Pset_link_creation_order(settings, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 10, 7)
    /* Many cluster file systems have no flock, and nobody else knows this file's name yet. */
    H5Pset_file_locking(access, false, true);
#endif
    hid_t file = H5Fcreate(f->path, H5F_ACC_TRUNC, settings, access);
    H5Pclose(access);
    H5Pclose(settings);
    bool good = file >= 0;
    for (int k = 0; good && k < f->attribute_count; k++)
        good = write_attribute(file, &f->attributes[k]);
    good = good && write_columns(file, f, datasets);
    return H5Fclose(file) >= 0 && good;
}

BIRK_API hdf5_writer birk_write_hdf5;

bool birk_write_hdf5(const hdf5_file *file) {
    static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;
    hid_t *datasets = calloc((size_t)file->column_count, sizeof *datasets);
    bool good = false;
    pthread_mutex_lock(&one_at_a_time);
    H5dont_atexit(); /* its clean-up crashes on a file that could not be closed */
    H5E_BEGIN_TRY { good = datasets && write_file(file, datasets); }
    H5E_END_TRY
    pthread_mutex_unlock(&one_at_a_time);
    free(datasets);
    return good;
}
