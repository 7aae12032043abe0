/* The forms that a trace can take. */
#ifndef DAEMON_TRACE_FORMATS_H
#define DAEMON_TRACE_FORMATS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "daemon/board/wiring.h"

struct trace_writer {
    FILE *out;
    uint32_t speed_hz;
    const struct wiring *wiring; /* NULL if a waveform is to have no GPIO lines */

    /* A master's own edges need a fine unit. With `waits`, the first record shows if there are any.
     */
    bool has_edges;
    bool waits;
    bool declared;

    /* For a waveform: the records that came with the one in hand, and how far it has come. */
    const json_t *group;
    size_t drawn_records;
    uint64_t drawn_ns;
    uint64_t edge_stamp; /* where the last edge or transfer was drawn */
    uint64_t edge_ns;    /* and when it came */
    bool has_drawn_edge;
    bool begun;
    uint64_t stamp;
    uint64_t
        free_stamps[MAX_GPIO_LINES + 2]; /* the first at which each line or wire can change again */
};

struct trace_format {
    const char *name;
    void (*begin)(struct trace_writer *writer); /* optional */
    void (*write)(struct trace_writer *writer, const json_t *record);
    void (*end)(struct trace_writer *writer); /* optional */
    bool wants_edges;
};

/* By name, or by a file's extension, for which anything unknown is text. */
const struct trace_format *trace_format_find(const char *name);
const struct trace_format *trace_format_for(const char *path);

void trace_write_text(struct trace_writer *writer, const json_t *record);
void trace_begin_vcd(struct trace_writer *writer);
void trace_write_vcd(struct trace_writer *writer, const json_t *record);
void trace_end_vcd(struct trace_writer *writer);

enum { SET_STATEMENT_SIZE = 160 };

/* A `set` record as a script has it. Returns `text`. */
const char *trace_set_statement(const json_t *record, char text[SET_STATEMENT_SIZE]);

#endif
