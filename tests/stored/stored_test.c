/* Files that earlier releases left on disk must go on working. */
#include "support.h"

/* tests/stored/ has what version 1 of each format left on disk. These must go on working. */
Test(stored, files_of_version_1_still_open) {
    const char *stored = SOURCE_FOLDER "/tests/stored/1",
               *command = "birk sweep decay.ode --backend portable --method tableau.json --steps 4 "
                          "--vary k=lin:1:2:40 --chunk 4 -o o.csv --resume";
    shell("cp %s/rows.partial.txt o.csv.partial; cp %s/rows.resume.bin o.csv.resume; cp %s/[dt]* .",
          stored, stored, stored);
    HAS(succeed("%s", command).err, "resumed");
    csv rows = csv_parse(read_file("o.csv"));
    cr_assert_eq(rows.rows.count, 40);
    for (int k = 0; k < 40; k++) NEAR(csv_number(rows, k, "y"), exp(-1 - k / 39.0), 1e-4);
}
