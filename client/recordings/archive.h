/* A zip, from a file or a pipe, whose index is small enough to hold in memory. */
#ifndef CLIENT_RECORDINGS_ARCHIVE_H
#define CLIENT_RECORDINGS_ARCHIVE_H

#include <stdio.h>
#include <zip.h>

#include "client/script/statement.h"

#define MAX_UNPACKED (UINT64_C(4) << 30)

/* Start it as zeros, and do not move it. */
struct archive {
    zip_t *zip;

    FILE *copy; /* of a pipe */
    int fd;
    uint64_t size;
    uint64_t at;
    bool has_large_index;
    zip_error_t error;
};

/* The file must outlast it. Close it in any case. */
bool archive_open(struct archive *archive, FILE *file, struct statement *statement);
void archive_close(struct archive *archive);

/* For a zip that is damaged. Returns false. */
bool archive_refuse(struct statement *statement, const char *why);

#endif
