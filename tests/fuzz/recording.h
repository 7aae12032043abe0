/* Reads a recording to its end, and checks what its reader gives. */
#ifndef TESTS_FUZZ_RECORDING_H
#define TESTS_FUZZ_RECORDING_H

#include <string.h>

#include "client/recordings/recording.h"
#include "tests/fuzz/harness.h"

/* The input's size picks whether the user gave options. */
static inline void read_recording(const uint8_t *data, size_t size)
{
    static struct statement statement;
    static struct recording recording;
    struct sample sample;

    memset(&recording, 0, offsetof(struct recording, line));
    *statement.problem = '\0';
    recording.sample_hz = size % 2 ? 1e6 : 0;
    recording.scl = size % 5 ? NULL : "bus[1]";
    recording.bus = size % 7 ? NULL : "1";

    bool is_open = recording_open(&recording, fdopen(file_of(data, size), "r"), &statement);
    REQUIRE(is_open || *statement.problem);
    while (is_open && recording.next && recording.next(&recording, &statement))
        REQUIRE(statement.verb != TRANSFER ||
                (statement.transfer.count > 0 && statement.byte_count <= MAX_READ));
    for (uint64_t time_ns = 0;
         is_open && recording.next_sample && recording.next_sample(&recording, &sample, &statement);
         time_ns = sample.time_ns)
        REQUIRE(sample.time_ns >= time_ns && recording.sample_hz > 0);
    recording_close(&recording);
}

#endif
