#include "devices/video/digitise/sync_output.h"

#include <string.h>

enum { IN_LINE = 1, IN_FRAME = 2 };

static void mark(uint8_t *levels, int clocks, int64_t start, int length, int period, uint8_t bit)
{
    for (int from = wrap(start, period) - period; from < clocks; from += period) {
        int end = from + length < clocks ? from + length : clocks;

        for (int i = from > 0 ? from : 0; i < end; i++)
            levels[i] |= bit;
    }
}

void sync_output_draw(const struct pulses *sync, int line, int lines, uint8_t *levels, int clocks)
{
    bool active_high = sync->active_high;

    memset(levels, 0, (size_t)clocks);
    if (!sync->driven)
        return;
    for (const struct span *span = sync->in_line; span < sync->in_line + LINE_SPANS; span++)
        mark(levels, clocks, span->start, span->length, clocks, IN_LINE);
    for (const struct span *span = sync->in_frame; span < sync->in_frame + FRAME_SPANS; span++)
        mark(levels, clocks, span->start - (int64_t)line * clocks, span->length, lines * clocks,
             IN_FRAME);
    for (int i = 0; i < clocks; i++)
        levels[i] = (levels[i] == (IN_LINE | IN_FRAME)) == active_high;
}
