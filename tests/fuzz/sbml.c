/* libFuzzer, on SBML. */
#include "reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return read_and_solve("/nowhere/fuzz.xml", data, size);
}
