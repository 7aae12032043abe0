/* A line of a text trace is a time, a statement as scripts have them, and a comment. */
#include <ctype.h>
#include <inttypes.h>

#include "common/text/json_members.h"
#include "common/text/words.h"
#include "daemon/trace/formats.h"
#include "devices/core/text.h"
#include "devices/core/time/timing.h"

static void print_bytes(FILE *out, const json_t *bytes)
{
    static const char digits[] = "0123456789abcdef";

    for (size_t i = 0; i < json_array_size(bytes); i++) {
        int byte = byte_in(bytes, i);

        fputs((char[]){' ', '0', 'x', digits[byte >> 4], digits[byte & 15], '\0'}, out);
    }
}

static void print_field(FILE *out, const json_t *field)
{
    const json_t *from = json_object_get(field, "from");
    const char *name = text_of(field, "field");
    const char *meaning = text_of(field, "meaning");
    uint64_t value = integer_of(field, "value");

    if (from)
        fprintf(out, " %s %" JSON_INTEGER_FORMAT " -> %" PRIu64, name, json_integer_value(from),
                value);
    else
        fprintf(out, " %s = %" PRIu64, name, value);
    if (*meaning)
        fprintf(out, " (%s)", meaning);
    if (from && truth_of(field, "waits"))
        fputs(" at the next latch", out);
    else if (from && truth_of(field, "at_stop"))
        fputs(" at the STOP", out);
}

static void print_outcome(FILE *out, const json_t *record)
{
    const json_t *messages = json_object_get(record, "messages");
    const char *nack = text_of(json_array_get(messages, json_array_size(messages) - 1), "nack");
    const char *arrow = " ->";
    const json_t *message = NULL;

    if (*nack || json_object_get(record, "error")) {
        fprintf(out, " -> %s%s", *nack ? "nack " : "", *nack ? nack : text_of(record, "error"));
        return;
    }
    FOR_EACH (message, messages) {
        const json_t *bytes = json_object_get(message, "bytes");

        if (truth_of(message, "read") && json_array_size(bytes) > 0) {
            fputs(arrow, out);
            print_bytes(out, bytes);
            arrow = "";
        }
    }
}

static void print_transfer(FILE *out, const json_t *record)
{
    const json_t *messages = json_object_get(record, "messages");
    const json_t *message = NULL;
    const json_t *item = NULL;
    const char *chip = "";
    const char *separator = "";

    FOR_EACH (message, messages) {
        const json_t *bytes = json_object_get(message, "bytes");
        bool read = truth_of(message, "read");

        fprintf(out, " %c%zu@0x%02" PRIx64, read ? 'r' : 'w', json_array_size(bytes),
                integer_of(message, "address"));
        print_bytes(out, read ? NULL : bytes);
    }
    if (json_array_size(messages) == 0)
        fputs(" #", out);
    print_outcome(out, record);
    fprintf(out, "  # %" PRIu64, integer_of(record, "transfer"));
    FOR_EACH (message, messages) {
        if (*text_of(message, "chip") && !text_is(message, "chip", chip)) {
            fprintf(out, "%s %s", *separator == ',' ? ";" : "", chip = text_of(message, "chip"));
            separator = ":";
        }
        FOR_EACH (item, json_object_get(message, "fields")) {
            fputs(separator, out);
            print_field(out, item);
            separator = ",";
        }
    }
    FOR_EACH (message, messages) {
        if (*text_of(message, "closed"))
            fprintf(out, "; behind %s, which is closed", text_of(message, "closed"));
    }
    if (*text_of(record, "by"))
        fprintf(out, "; by the %s", text_of(record, "by"));
    FOR_EACH (item, json_object_get(record, "faults"))
        fprintf(out, "; fault: %s", json_string_value(item));
}

static void print_caption(FILE *out, const json_t *record)
{
    const json_t *bytes = json_object_get(record, "bytes");
    int pair[] = {byte_in(bytes, 0) & 0x7f, byte_in(bytes, 1) & 0x7f};

    fprintf(out, " # %s sends a caption pair in the %s field:", text_of(record, "chip"),
            text_of(record, "in"));
    print_bytes(out, bytes);
    if (isprint(pair[0]))
        fprintf(out, isprint(pair[1]) ? " \"%c%c\"" : " \"%c\"", pair[0], pair[1]);
}

static void print_line(FILE *out, const json_t *record)
{
    static const char *const changes[2][2] = {{"is low", "is high"}, {"falls", "rises"}};

    if (*text_of(record, "name"))
        fprintf(out, " # %s", text_of(record, "name"));
    else
        fprintf(out, " # GPIO %" PRIu64, integer_of(record, "line"));
    fprintf(out, " %s", changes[*text_of(record, "by") != 0][integer_of(record, "level") != 0]);
    if (integer_of(record, "left_out"))
        fprintf(out, ", after %" PRIu64 " edges that are left out", integer_of(record, "left_out"));
}

const char *trace_set_statement(const json_t *record, char text[SET_STATEMENT_SIZE])
{
    snprintf(text, SET_STATEMENT_SIZE, "set");
    words_append(text, SET_STATEMENT_SIZE, text_of(record, "chip"));
    text_append(text, SET_STATEMENT_SIZE, " %s 0x%02" PRIx64, text_of(record, "name"),
                integer_of(record, "value"));
    return text;
}

static void print_set(FILE *out, const json_t *record)
{
    const json_t *field = NULL;

    fprintf(out, " %s", trace_set_statement(record, (char[SET_STATEMENT_SIZE]){0}));
    FOR_EACH (field, json_object_get(record, "fields")) {
        fputs(field_index ? "," : "  #", out);
        print_field(out, field);
    }
}

void trace_write_text(struct trace_writer *writer, const json_t *record)
{
    FILE *out = writer->out;
    uint64_t time_ns = integer_of(record, "time_ns");
    char chip[128] = "";

    /* What the host does to a pin is told as a statement. */
    if (text_is(record, "by", "host"))
        return;
    words_append(chip, sizeof chip, text_of(record, "chip"));
    fprintf(out, "%4" PRIu64 ".%09" PRIu64 " ", time_ns / NS_PER_S, time_ns % NS_PER_S);
    if (text_is(record, "type", "transfer")) {
        print_transfer(out, record);
    } else if (text_is(record, "type", "latch")) {
        fprintf(out, " # %s latches", text_of(record, "chip"));
        print_field(out, record);
    } else if (text_is(record, "type", "caption")) {
        print_caption(out, record);
    } else if (text_is(record, "type", "line")) {
        print_line(out, record);
    } else if (text_is(record, "type", "pin")) {
        fprintf(out, " pin %s %s %s", chip, text_of(record, "pin"), text_of(record, "value"));
    } else if (text_is(record, "type", "set")) {
        print_set(out, record);
    } else if (text_is(record, "type", "reset")) {
        fprintf(out, " reset %s", chip);
    } else if (text_is(record, "type", "missed")) {
        fprintf(out, " # missed %" PRIu64 " transfers, by reading too slowly",
                integer_of(record, "transfers"));
    } else {
        fputs(" # a saved state is loaded", out);
    }
    fputc('\n', out);
}
