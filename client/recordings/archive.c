#include "client/recordings/archive.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_INDEX = 8 << 20 };

bool archive_refuse(struct statement *statement, const char *why)
{
    return statement_refuse(statement, "the zip is cut short, or damaged: %s", why);
}

/* A zip's index is at its end, so a pipe is copied to a file that has no name. */
static bool copy_pipe(struct archive *archive, FILE *file)
{
    const char *folder = getenv("TMPDIR");
    char block[4096];

    snprintf(block, sizeof block, "%.4000s/vi2c-XXXXXX", folder && *folder ? folder : "/tmp");
    archive->fd = mkostemp(block, O_CLOEXEC);
    if (archive->fd < 0 || unlink(block) < 0 || !(archive->copy = fdopen(archive->fd, "w")))
        return false;
    for (size_t size = 0; (size = fread(block, 1, sizeof block, file));) {
        archive->size += size;
        errno = EFBIG;
        if (archive->size > MAX_UNPACKED || fwrite(block, 1, size, archive->copy) != size)
            return false;
    }
    return !ferror(file) && fflush(archive->copy) == 0;
}

/* While it opens, libzip reads only the index, and keeps all of it. */
static zip_int64_t read_bytes(struct archive *archive, void *data, size_t size)
{
    archive->has_large_index |= !archive->zip && archive->size - archive->at > MAX_INDEX;

    ssize_t got =
        archive->has_large_index ? -1 : pread(archive->fd, data, size, (off_t)archive->at);
    if (got < 0)
        zip_error_set(&archive->error, ZIP_ER_READ, errno);
    else
        archive->at += (uint64_t)got;
    return got;
}

static zip_int64_t serve(void *context, void *data, zip_uint64_t size, zip_source_cmd_t command)
{
    struct archive *archive = context;
    zip_int64_t to = 0;

    switch (command) {
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_SEEKABLE;
    case ZIP_SOURCE_READ:
        return read_bytes(archive, data, (size_t)size);
    case ZIP_SOURCE_SEEK:
        to =
            zip_source_seek_compute_offset(archive->at, archive->size, data, size, &archive->error);
        archive->at = to < 0 ? archive->at : (uint64_t)to;
        return to < 0 ? -1 : 0;
    case ZIP_SOURCE_TELL:
        return (zip_int64_t)archive->at;
    case ZIP_SOURCE_STAT:
        *(zip_stat_t *)data = (zip_stat_t){.valid = ZIP_STAT_SIZE, .size = archive->size};
        return sizeof(zip_stat_t);
    case ZIP_SOURCE_ERROR:
        return zip_error_to_data(&archive->error, data, size);
    default:
        return 0;
    }
}

bool archive_open(struct archive *archive, FILE *file, struct statement *statement)
{
    struct stat status;
    zip_error_t error;

    archive->fd = fileno(file);
    if (fstat(archive->fd, &status) == 0 && S_ISREG(status.st_mode))
        archive->size = (uint64_t)status.st_size;
    else if (!copy_pipe(archive, file))
        return statement_refuse(statement, "cannot keep a temporary copy: %s", strerror(errno));
    zip_error_init(&error);

    zip_source_t *source = zip_source_function_create(serve, archive, &error);
    archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (!archive->zip) {
        zip_source_free(source);
        archive_refuse(statement, zip_error_strerror(&error));
    }
    zip_error_fini(&error);
    return archive->has_large_index
               ? statement_refuse(statement, "the zip's index is over the limit of 8 MiB")
               : archive->zip != NULL;
}

void archive_close(struct archive *archive)
{
    if (archive->zip)
        zip_discard(archive->zip);
    if (archive->copy)
        fclose(archive->copy);
}
