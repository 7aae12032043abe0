/* A picture's range and average, as the slow detectors and clamps of a chip see them. */
#ifndef DEVICES_VIDEO_SURVEY_H
#define DEVICES_VIDEO_SURVEY_H

#include "devices/video/source.h"

/* In BT.601 Y, Cb and Cr. */
struct survey {
    float low[3];
    float mean[3];
    float high[3];
};

/* It reads only a few rows of a clip, so it is quick enough for the bus to wait on. */
struct survey survey_source(const struct source *source, uint64_t field, double field_hz);

#endif
