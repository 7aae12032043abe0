/* A recording in any format. A sigrok session's members are fuzzed by session.c. */
#include "tests/fuzz/recording.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_recording(data, size);
    return 0;
}
