/* The forms that a trace can take. */
#ifndef DAEMON_TRACE_FORMATS_H
#define DAEMON_TRACE_FORMATS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

struct trace_writer {
    FILE *out;
    uint32_t speed_hz;
    uint64_t drawn_ns; /* how far a waveform has come */
};

struct trace_format {
    const char *name;
    void (*begin)(struct trace_writer *writer); /* optional */
    void (*write)(struct trace_writer *writer, const json_t *record);
};

/* By name, or by a file's extension, for which anything unknown is text. */
const struct trace_format *trace_format_find(const char *name);
const struct trace_format *trace_format_for(const char *path);

void trace_write_text(struct trace_writer *writer, const json_t *record);
void trace_begin_vcd(struct trace_writer *writer);
void trace_write_vcd(struct trace_writer *writer, const json_t *record);

#endif
