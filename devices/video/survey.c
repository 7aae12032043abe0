#include "devices/video/survey.h"

#include <math.h>

#include "devices/video/colour.h"

enum { SURVEY_ROWS = 16, SURVEY_COLUMNS = 64 };

static const struct survey patterns[PATTERNS] = {
    [PATTERN_BARS] = {{16, 16, 16}, {125.5F, 128, 128}, {235, 240, 240}},
    [PATTERN_WHITE] = {{235, 128, 128}, {235, 128, 128}, {235, 128, 128}},
    [PATTERN_BLACK] = {{16, 128, 128}, {16, 128, 128}, {16, 128, 128}},
    [PATTERN_RAMP] = {{1, 128, 128}, {127.5F, 128, 128}, {254, 128, 128}},
    [PATTERN_ZONEPLATE] = {{16, 128, 128}, {125.5F, 128, 128}, {235, 128, 128}},
};

/* The middle of share `index` of `shares`. */
static int middle(int index, int shares, int size)
{
    return (2 * index + 1) * size / (2 * shares);
}

static struct survey survey_clip(const struct clip *clip, uint64_t frame)
{
    struct matrix matrix = colour_matrix(clip->rgb ? SPACE_RGB : SPACE_YCBCR, SPACE_YCBCR);
    struct survey survey = {.low = {255, 255, 255}};
    uint8_t row[3][CLIP_MAX_WIDTH];

    for (int i = 0; i < SURVEY_ROWS; i++) {
        for (int plane = 0; plane < 3; plane++)
            clip->read_row(clip, frame, plane, middle(i, SURVEY_ROWS, clip->height), row[plane]);
        for (int j = 0; j < SURVEY_COLUMNS; j++) {
            int x = middle(j, SURVEY_COLUMNS, clip->width);
            float pixel[3];

            matrix_apply(&matrix, (float[]){row[0][x], row[1][x], row[2][x]}, pixel);
            for (int plane = 0; plane < 3; plane++) {
                survey.low[plane] = fminf(survey.low[plane], pixel[plane]);
                survey.high[plane] = fmaxf(survey.high[plane], pixel[plane]);
                survey.mean[plane] += pixel[plane] / (SURVEY_ROWS * SURVEY_COLUMNS);
            }
        }
    }
    return survey;
}

struct survey survey_source(const struct source *source, uint64_t field, double field_hz)
{
    const struct clip *clip = source->clip;

    return clip ? survey_clip(clip, clip_frame(clip, field, field_hz)) : patterns[source->pattern];
}
