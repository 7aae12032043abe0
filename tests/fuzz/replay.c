/* A recording: text, JSONL, pcap or sigrok's decoding. */
#include <string.h>

#include "client/script/recording.h"
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct statement statement;
    static struct recording recording;

    memset(&recording, 0, offsetof(struct recording, line));
    recording.sample_hz = 1e6;
    if (recording_open(&recording, fdopen(file_of(data, size), "r"), &statement)) {
        while (recording_next(&recording, &statement))
            REQUIRE(statement.verb != TRANSFER ||
                    (statement.transfer.count > 0 && statement.byte_count <= MAX_READ));
    }
    recording_close(&recording);
    return 0;
}
