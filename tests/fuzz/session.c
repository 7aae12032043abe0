/* A sigrok session, zipped here so that its checksums hold: metadata, a zero, and the samples. */
#include <stdlib.h>
#include <zip.h>

#include "tests/fuzz/recording.h"

static void add(zip_t *zip, const char *name, const uint8_t *data, size_t size)
{
    zip_int64_t index = zip_file_add(zip, name, zip_source_buffer(zip, data, size, 0), 0);

    REQUIRE(index >= 0 && zip_set_file_compression(zip, (zip_uint64_t)index, ZIP_CM_STORE, 0) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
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
    return 0;
}
