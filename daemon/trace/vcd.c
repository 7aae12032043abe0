/* SCL and SDA as a value change dump (IEEE 1364, section 18), drawn at the bus's speed. */
#include <inttypes.h>

#include "common/text/json_members.h"
#include "daemon/trace/formats.h"
#include "devices/core/time/timing.h"

enum { SCL = 'c', SDA = 'd', UNITS_PER_PERIOD = 10 };

static uint64_t period_ns(const struct trace_writer *writer)
{
    return NS_PER_S / writer->speed_hz;
}

/* sigrok makes a sample of every unit, so it is the largest power of ten that draws a bit well. */
static uint64_t unit_ns(const struct trace_writer *writer)
{
    uint64_t unit = 1;

    while (unit * 10 * UNITS_PER_PERIOD <= period_ns(writer))
        unit *= 10;
    return unit;
}

void trace_begin_vcd(struct trace_writer *writer)
{
    uint64_t unit = unit_ns(writer);

    fprintf(writer->out,
            "$version vi2c " VI2C_VERSION " $end\n$timescale %" PRIu64 " %s $end\n"
            "$scope module i2c $end\n$var wire 1 %c SCL $end\n$var wire 1 %c SDA $end\n"
            "$upscope $end\n$enddefinitions $end\n",
            unit < 1000 ? unit : unit / 1000, unit < 1000 ? "ns" : "us", SCL, SDA);
}

/* So many quarters of a period into the bit that is being drawn. */
static void set(const struct trace_writer *writer, unsigned quarters, char wire, bool level)
{
    fprintf(writer->out, "#%" PRIu64 "\n%d%c\n",
            (writer->drawn_ns + quarters * period_ns(writer) / 4) / unit_ns(writer), level, wire);
}

static void draw_bit(struct trace_writer *writer, bool level)
{
    set(writer, 0, SCL, false);
    set(writer, 1, SDA, level);
    set(writer, 2, SCL, true);
    writer->drawn_ns += period_ns(writer);
}

/* SDA moves while SCL is high: down for a START, and up for a STOP. */
static void draw_condition(struct trace_writer *writer, bool level)
{
    set(writer, 1, SDA, level);
    writer->drawn_ns += period_ns(writer) * 3 / 4;
}

static void draw_byte(struct trace_writer *writer, unsigned byte, bool acked)
{
    for (int bit = 7; bit >= 0; bit--)
        draw_bit(writer, byte >> bit & 1);
    draw_bit(writer, !acked);
}

static void draw_message(struct trace_writer *writer, const json_t *message)
{
    const json_t *bytes = json_object_get(message, "bytes");
    size_t count = json_array_size(bytes);
    bool read = truth_of(message, "read");

    draw_condition(writer, false);
    draw_byte(writer, (unsigned)integer_of(message, "address") << 1 | read,
              !text_is(message, "nack", "address"));
    for (size_t i = 0; i < count; i++)
        draw_byte(writer, byte_in(bytes, i),
                  i + 1 < count || !(read || text_is(message, "nack", "data")));
}

/* A transfer that began before the last was drawn, as on the real clock, comes right after it. */
void trace_write_vcd(struct trace_writer *writer, const json_t *record)
{
    const json_t *messages = json_object_get(record, "messages");
    uint64_t time_ns = integer_of(record, "time_ns");
    size_t count = json_array_size(messages);

    if (text_is(record, "type", "missed"))
        fprintf(writer->out, "$comment missed %" PRIu64 " transfers $end\n",
                integer_of(record, "transfers"));
    if (count == 0)
        return;
    if (writer->drawn_ns == 0)
        fprintf(writer->out, "#%" PRIu64 "\n1%c\n1%c\n", time_ns / unit_ns(writer), SCL, SDA);
    writer->drawn_ns = time_ns > writer->drawn_ns ? time_ns : writer->drawn_ns;
    for (size_t i = 0; i < count; i++) {
        draw_message(writer, json_array_get(messages, i));
        draw_bit(writer, i + 1 < count);
    }
    draw_condition(writer, true);

    /* A reader shows a change only once a later time has come. */
    fprintf(writer->out, "#%" PRIu64 "\n", writer->drawn_ns / unit_ns(writer));
}
