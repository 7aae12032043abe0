#include "daemon/trace/formats.h"

#include <endian.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "common/files/pcap.h"
#include "common/text/json_members.h"
#include "devices/core/model.h"
#include "devices/core/time/timing.h"

enum { SNAP_LENGTH = 1 << 17 };

static void write_jsonl(struct trace_writer *writer, const json_t *record)
{
    json_dumpf(record, writer->out, JSON_COMPACT);
    fputc('\n', writer->out);
}

static void begin_pcap(struct trace_writer *writer)
{
    const uint32_t header[] = {htole32(PCAP_NANOSECOND_MAGIC), htole32(4 << 16 | 2),       0, 0,
                               htole32(SNAP_LENGTH),           htole32(LINKTYPE_I2C_LINUX)};

    fwrite(header, sizeof header, 1, writer->out);
}

static void begin_packet(FILE *out, uint64_t time_ns, uint8_t bus, uint32_t flags, size_t size)
{
    uint32_t length = htole32((uint32_t)(PSEUDO_HEADER_SIZE + size));
    const uint32_t header[] = {htole32((uint32_t)(time_ns / NS_PER_S)),
                               htole32((uint32_t)(time_ns % NS_PER_S)), length, length};

    fwrite(header, sizeof header, 1, out);
    fputc(bus, out);
    fwrite(&(uint32_t){htobe32(flags)}, sizeof flags, 1, out);
}

static void write_pcap(struct trace_writer *writer, const json_t *record)
{
    uint64_t time_ns = integer_of(record, "time_ns");
    const json_t *message = NULL;
    char text[SET_STATEMENT_SIZE];

    if (text_is(record, "type", "missed")) {
        int size = snprintf(text, sizeof text, "missed %" PRIu64 " transfers",
                            integer_of(record, "transfers"));

        begin_packet(writer->out, time_ns, IS_EVENT, DATA_OVERFLOW, (size_t)size);
        fputs(text, writer->out);
    }
    if (text_is(record, "type", "set")) {
        begin_packet(writer->out, time_ns, IS_EVENT, 0, strlen(trace_set_statement(record, text)));
        fputs(text, writer->out);
    }
    FOR_EACH (message, json_object_get(record, "messages")) {
        const json_t *bytes = json_object_get(message, "bytes");
        bool read = truth_of(message, "read");

        begin_packet(writer->out, time_ns, 0, read ? IS_READ : 0, 1 + json_array_size(bytes));
        fputc((int)integer_of(message, "address") << 1 | read, writer->out);
        for (size_t i = 0; i < json_array_size(bytes); i++)
            fputc(byte_in(bytes, i), writer->out);
    }
}

static const struct trace_format formats[] = {
    {"text", NULL, trace_write_text},
    {"jsonl", NULL, write_jsonl},
    {"pcap", begin_pcap, write_pcap},
    {"vcd", trace_begin_vcd, trace_write_vcd, trace_end_vcd, true}};

const struct trace_format *trace_format_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (strcasecmp(formats[i].name, name) == 0)
            return &formats[i];
    }
    return NULL;
}

const struct trace_format *trace_format_for(const char *path)
{
    const char *dot = strrchr(path, '.');
    const struct trace_format *format = dot ? trace_format_find(dot + 1) : NULL;

    return format ? format : formats;
}
