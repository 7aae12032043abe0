#include "daemon/media/clip_store.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#include "common/files/whole_file.h"
#include "common/text/printable.h"

#define MAX_CLIP_BYTES (UINT64_C(2) << 30)

_Static_assert((MAX_PICTURE_SIDE / CLIP_MAX_WIDTH + 1) * (MAX_PICTURE_SIDE / CLIP_MAX_HEIGHT + 1) *
                       255 <=
                   UINT16_MAX,
               "the pixels that make up one stored pixel add up within 16 bits");

struct stored_clip {
    struct clip clip; /* first, so that one pointer serves for both */
    int fd;
    uint32_t checksum;
    atomic_uint references;
    char name[CLIP_NAME_SIZE];
};

static _Atomic uint64_t clips_made;

static size_t plane_size(const struct clip *clip)
{
    return (size_t)clip->width * (size_t)clip->height;
}

static void read_row(const struct clip *clip, uint64_t frame, int plane, int row, uint8_t *bytes)
{
    size_t width = (size_t)clip->width;
    off_t offset = (off_t)((frame * 3 + (uint64_t)plane) * plane_size(clip) + (size_t)row * width);

    if (pread(((const struct stored_clip *)clip)->fd, bytes, width, offset) != (ssize_t)width)
        memset(bytes, 0, width);
}

bool clip_maker_fail(struct clip_maker *maker, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(maker->problem, sizeof maker->problem, format, arguments);
    va_end(arguments);
    return false;
}

static int open_storage(void)
{
    const char *folder = getenv("TMPDIR");
    int fd = open(folder && *folder ? folder : "/var/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);

    return fd >= 0 ? fd : memfd_create("vi2c-clip", MFD_CLOEXEC);
}

static int divide_up(int value, int divisor)
{
    return (value + divisor - 1) / divisor;
}

bool clip_maker_begin(struct clip_maker *maker, uint64_t width, uint64_t height, enum space space,
                      double frame_hz)
{
    if (width < 1 || height < 1 || width > MAX_PICTURE_SIDE || height > MAX_PICTURE_SIDE)
        return clip_maker_fail(
            maker, "the picture is %" PRIu64 " by %" PRIu64 ", and each side must be from 1 to %d",
            width, height, MAX_PICTURE_SIDE);

    struct stored_clip *stored = calloc(1, sizeof *stored);
    if (!stored)
        return clip_maker_fail(maker, "out of memory");
    maker->width = (int)width;
    maker->height = (int)height;
    maker->x_factor = divide_up(maker->width, CLIP_MAX_WIDTH);
    maker->y_factor = divide_up(maker->height, CLIP_MAX_HEIGHT);
    stored->clip = (struct clip){++clips_made,
                                 divide_up(maker->width, maker->x_factor),
                                 divide_up(maker->height, maker->y_factor),
                                 space,
                                 0,
                                 frame_hz,
                                 read_row};
    stored->references = 1;
    maker->clip = &stored->clip;
    maker->sums = calloc(3 * plane_size(maker->clip), sizeof *maker->sums);
    stored->fd = open_storage();
    return (maker->sums && stored->fd >= 0) ||
           clip_maker_fail(maker, "cannot keep the picture: %s", strerror(errno));
}

bool clip_maker_has_room(struct clip_maker *maker, uint64_t frames)
{
    uint64_t most = MAX_CLIP_BYTES / (3 * plane_size(maker->clip));

    return frames <= most ||
           clip_maker_fail(maker,
                           "the clip is over the limit of 2 GiB, which is %" PRIu64
                           " frames of this size; cut it shorter",
                           most);
}

void clip_maker_add(struct clip_maker *maker, int plane, int y, int x, int step,
                    const uint8_t *values, int count)
{
    uint16_t *row = maker->sums + (size_t)plane * plane_size(maker->clip) +
                    (size_t)(y / maker->y_factor) * (size_t)maker->clip->width;
    int factor = maker->x_factor;

    for (int i = 0; i < count; i++, x += step)
        row[factor == 1 ? x : x / factor] += values[i];
}

/* How many of `size` incoming pixels went into stored pixel `index`. */
static int share(int index, int factor, int size)
{
    return size - index * factor < factor ? size - index * factor : factor;
}

bool clip_maker_end_frame(struct clip_maker *maker)
{
    struct clip *clip = maker->clip;
    uint8_t *bytes = (uint8_t *)maker->sums; /* each byte is written after its sum is read */
    size_t at = 0;

    if (!clip_maker_has_room(maker, clip->frames + 1))
        return false;
    for (int row = 0; row < 3 * clip->height; row++) {
        int rows = share(row % clip->height, maker->y_factor, maker->height);

        for (int x = 0; x < clip->width; x++, at++) {
            int count = rows * share(x, maker->x_factor, maker->width);

            bytes[at] =
                (uint8_t)(count == 1 ? maker->sums[at] : (maker->sums[at] + count / 2) / count);
        }
    }
    ((struct stored_clip *)clip)->checksum = (uint32_t)crc32_z(clip_checksum(clip), bytes, at);
    if (!write_all(((struct stored_clip *)clip)->fd, bytes, at))
        return clip_maker_fail(maker, "cannot keep a copy in the daemon's TMPDIR: %s",
                               strerror(errno));
    memset(maker->sums, 0, at * sizeof *maker->sums);
    clip->frames++;
    return true;
}

struct clip *clip_maker_finish(struct clip_maker *maker, bool whole)
{
    free(maker->sums);
    if (!whole)
        clip_release(maker->clip);
    return whole ? maker->clip : NULL;
}

void clip_note_file(struct clip *clip, int fd)
{
    char *name = ((struct stored_clip *)clip)->name;
    char path[PATH_MAX] = "";
    char link[32];

    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (readlink(link, path, sizeof path - 1) < 0 || *path != '/' ||
        strncmp(path, "/memfd:", 7) == 0)
        return;
    snprintf(name, CLIP_NAME_SIZE, "%.*s", CLIP_NAME_SIZE - 1,
             strlen(path) < CLIP_NAME_SIZE ? path : strrchr(path, '/') + 1);
    make_printable(name);
}

const char *clip_name(const struct clip *clip)
{
    return ((const struct stored_clip *)clip)->name;
}

uint32_t clip_checksum(const struct clip *clip)
{
    return ((const struct stored_clip *)clip)->checksum;
}

void clip_hold(struct clip *clip)
{
    if (clip)
        ((struct stored_clip *)clip)->references++;
}

void clip_release(struct clip *clip)
{
    struct stored_clip *stored = (struct stored_clip *)clip;

    if (stored && --stored->references == 0) {
        if (stored->fd >= 0)
            close(stored->fd);
        free(stored);
    }
}
