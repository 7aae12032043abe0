#include "devices/video/sources/source_rows.h"

#include <string.h>

#include "devices/video/sources/scale.h"

#define NO_FRAME UINT64_MAX

/* The rings reach about 5.5 MHz at the sides, and move by a thirtieth of a ring each field. */
#define ZONE_PITCH 2400000U
#define ZONE_STEP 143165577U

static void fill_row(struct source_rows *rows, int channel)
{
    uint8_t *row = rows->row[channel];
    bool chroma = rows->space == SPACE_YCBCR && channel > 0;

    memcpy(row, rows->black[channel], MAX_PICTURE_WIDTH);
    if (rows->source.pattern == PATTERN_WHITE) {
        memset(row, colour_byte(COLOUR_WHITE, 1, rows->space, channel), MAX_PICTURE_WIDTH);
    } else if (rows->source.pattern == PATTERN_BARS) {
        for (int bar = 0; bar < BAR_COUNT; bar++) {
            int start = bar * rows->width / BAR_COUNT;

            memset(row + start, colour_byte(bar_colours[bar], 1, rows->space, channel),
                   (size_t)(rows->width - start));
        }
    } else if (rows->source.pattern == PATTERN_RAMP && !chroma) {
        /* Every code that is not reserved for sync, so that a limiter shows. */
        int reserved = rows->space != SPACE_RGB;

        for (int x = 0; x < rows->width; x++)
            row[x] = (uint8_t)(reserved + x * (256 - 2 * reserved) / rows->width);
    }
}

void source_rows_open(struct source_rows *rows, const struct kernels *kernels,
                      const struct source *source, const struct standard *standard, int width,
                      enum space space)
{
    uint64_t clip_id = source->clip ? source->clip->id : 0;

    if (rows->kernels == kernels && rows->source.pattern == source->pattern &&
        rows->clip_id == clip_id && rows->standard == standard && rows->width == width &&
        rows->space == space)
        return;
    rows->kernels = kernels;
    rows->source = *source;
    rows->standard = standard;
    rows->width = width;
    rows->space = space;
    rows->clip_id = clip_id;
    rows->held_frame = NO_FRAME;
    for (int channel = 0; channel < 3; channel++) {
        memset(rows->black[channel], colour_byte(COLOUR_BLACK, 0, space, channel),
               MAX_PICTURE_WIDTH);
        fill_row(rows, channel);
    }
}

static uint8_t *held_row(struct source_rows *rows, int plane, int row)
{
    return rows->picture[plane] + (size_t)row * (size_t)rows->width;
}

static void hold_frame(struct source_rows *rows, uint64_t frame)
{
    const struct clip *clip = rows->source.clip;
    struct matrix matrix = colour_matrix(clip->space, rows->space);

    for (int plane = 0; plane < 3; plane++)
        scale_plane(clip, frame, plane, rows->picture[plane], rows->width, rows->standard->rows);
    for (int row = 0; clip->space != rows->space && row < rows->standard->rows; row++) {
        for (int plane = 0; plane < 3; plane++)
            memcpy(rows->row[plane], held_row(rows, plane, row), (size_t)rows->width);
        rows->kernels->convert(
            (uint8_t *[]){held_row(rows, 0, row), held_row(rows, 1, row), held_row(rows, 2, row)},
            (const uint8_t *[]){rows->row[0], rows->row[1], rows->row[2]}, rows->width, &matrix);
    }
    rows->held_frame = frame;
}

static struct planes clip_row(struct source_rows *rows, uint64_t field, int row)
{
    uint64_t frame = clip_frame(rows->source.clip, field, rows->standard->field_hz);

    if (frame != rows->held_frame)
        hold_frame(rows, frame);
    return (struct planes){
        {held_row(rows, 0, row), held_row(rows, 1, row), held_row(rows, 2, row)}};
}

static struct planes zone_plate_row(struct source_rows *rows, uint64_t field, int row)
{
    int down = row - rows->standard->rows / 2;
    bool full = rows->space == SPACE_RGB;
    uint64_t pitch = (uint64_t)ZONE_PITCH * BT601_WIDTH * BT601_WIDTH / rows->width / rows->width;

    rows->kernels->zone_plate(rows->row[0], rows->width,
                              ZONE_PITCH * (uint32_t)(down * down) - ZONE_STEP * (uint32_t)field,
                              (uint32_t)pitch, full ? 0 : 16, full ? 255 : 235);
    if (rows->space == SPACE_YCBCR)
        return (struct planes){{rows->row[0], rows->black[1], rows->black[2]}};
    return (struct planes){{rows->row[0], rows->row[0], rows->row[0]}};
}

struct planes source_rows_get(struct source_rows *rows, uint64_t field, int row)
{
    if (row < 0 || row >= rows->standard->rows)
        return (struct planes){{rows->black[0], rows->black[1], rows->black[2]}};
    if (rows->source.clip)
        return clip_row(rows, field, row);
    if (rows->source.pattern == PATTERN_ZONEPLATE)
        return zone_plate_row(rows, field, row);
    return (struct planes){{rows->row[0], rows->row[1], rows->row[2]}};
}
