/* Settings, by the names that the command line gives them without the dashes: "rtol", "vary", ...
 * A solver or sweep copies what it needs, so the options may be changed or freed afterwards. */
#ifndef BIRK_OPTIONS_H
#define BIRK_OPTIONS_H

#include "birk/table.h"

typedef struct birk_options birk_options;

BIRK_API birk_code birk_options_create(birk_options **options);
BIRK_API void birk_options_free(birk_options *options);

/* "set", "vary", "keep" and "atol" add to what was set before; the others replace it. An option
 * that takes no value is turned on by NULL or "1", and off by "0". */
BIRK_API birk_code birk_options_set(birk_options *options, const char *name, const char *value);
BIRK_API birk_code birk_options_set_number(birk_options *options, const char *name, double value);

/* Gives "params" or "records" a table in memory in place of a file; NULL unsets the option. The
 * table is not copied, and must last for as long as a sweep uses it. */
BIRK_API birk_code birk_options_set_table(birk_options *options, const char *name,
                                          const birk_table *table);

/* Lists the options; returns NULL past the last. *value names the option's value, or is NULL if it
 * takes none. *group is "solver" for those that a solver reads, else "sweep". Any may be NULL. */
BIRK_API const char *birk_options_list(size_t index, const char **value, const char **group,
                                       const char **help);

#endif
