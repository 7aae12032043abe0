/* A recording in any format. */
#include <string.h>
#include <zip.h>

#include "client/recordings/recording.h"
#include "tests/fuzz/harness.h"

/* The input's size picks whether the user gave options. */
static void read_recording(const uint8_t *data, size_t size)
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

static void add(zip_t *zip, const char *name, const uint8_t *data, size_t size)
{
    zip_int64_t index = zip_file_add(zip, name, zip_source_buffer(zip, data, size, 0), 0);

    REQUIRE(index >= 0 && zip_set_file_compression(zip, (zip_uint64_t)index, ZIP_CM_STORE, 0) == 0);
}

/* The input is metadata, a zero and samples. It is zipped here, so that its checksums hold. */
static void read_session(const uint8_t *data, size_t size)
{
    static uint8_t zipped[1 << 20];
    zip_source_t *source = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *zip = zip_open_from_source(source, ZIP_TRUNCATE, NULL);
    size_t text = strnlen((const char *)data, size);
    size_t half = (size - text) / 2;

    zip_source_keep(source);
    add(zip, "metadata", data, text);
    add(zip, size % 3 ? "logic-1-1" : "logic-1", data + text, half);
    add(zip, size % 3 ? "logic-1-2" : "analog-1-9-1", data + text + half, size - text - half);
    REQUIRE(zip_close(zip) == 0 && zip_source_open(source) == 0);
    read_recording(zipped, (size_t)zip_source_read(source, zipped, sizeof zipped));
    zip_source_free(source);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    (size > 0 && *data == '[' ? read_session : read_recording)(data, size);
    return 0;
}
