/* A value change dump (IEEE 1364, section 18): GPIO lines, SCL and SDA. A transfer by bytes is
 * drawn at the bus's speed. */
#include <inttypes.h>

#include "common/text/json_members.h"
#include "daemon/trace/formats.h"
#include "devices/core/time/timing.h"

enum { SCL = 'c', SDA = 'd', UNITS_PER_PERIOD = 10, GPIO_UNIT_NS = 100, EDGE_UNIT_NS = 10 };

/* In twentieths of a period. Fast mode's tLOW is a little over half of it. */
enum { STEPS_PER_PERIOD = 20, SDA_MOVES = 5, SCL_RISES = 11 };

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
    return earlier(unit, writer->has_edges ? EDGE_UNIT_NS : writer->wiring ? GPIO_UNIT_NS : unit);
}

static bool has_wire(const struct trace_writer *writer, uint64_t offset)
{
    return writer->wiring && offset < writer->wiring->count &&
           writer->wiring->wires[offset].kind == TO_PIN;
}

static void declare_line(FILE *out, unsigned offset, const char *name)
{
    fprintf(out, "$var wire 1 g%u ", offset);
    for (; *name; name++)
        fputc(*name == ' ' || *name == '$' ? '_' : *name, out);
    fputs(" $end\n", out);
}

static void declare(struct trace_writer *writer)
{
    uint64_t unit = unit_ns(writer);

    if (writer->declared)
        return;
    writer->declared = true;
    fprintf(writer->out,
            "$version vi2c " VI2C_VERSION " $end\n$timescale %" PRIu64 " %s $end\n"
            "$scope module i2c $end\n$var wire 1 %c SCL $end\n$var wire 1 %c SDA $end\n",
            unit < 1000 ? unit : unit / 1000, unit < 1000 ? "ns" : "us", SCL, SDA);
    for (unsigned offset = 0; offset < MAX_GPIO_LINES; offset++) {
        if (has_wire(writer, offset))
            declare_line(writer->out, offset, writer->wiring->wires[offset].name);
    }
    fputs("$upscope $end\n$enddefinitions $end\n", writer->out);
}

void trace_begin_vcd(struct trace_writer *writer)
{
    if (!writer->waits)
        declare(writer);
}

/* Time never goes back. The bus is idle when the dump begins. */
static void move_to(struct trace_writer *writer, uint64_t stamp)
{
    writer->stamp = stamp > writer->stamp ? stamp : writer->stamp;
    fprintf(writer->out, "#%" PRIu64 "\n", writer->stamp);
    if (!writer->begun)
        fprintf(writer->out, "1%c\n1%c\n", SCL, SDA);
    writer->begun = true;
}

/* A pulse that is shorter than the unit is drawn as long as the unit. */
static void draw_line(struct trace_writer *writer, const json_t *record)
{
    uint64_t offset = integer_of(record, "line");
    uint64_t stamp = integer_of(record, "time_ns") / unit_ns(writer);

    writer->drawn_records++;
    if (!text_is(record, "type", "line") || !has_wire(writer, offset))
        return;
    if (integer_of(record, "left_out"))
        fprintf(writer->out, "$comment %" PRIu64 " edges of g%" PRIu64 " are left out $end\n",
                integer_of(record, "left_out"), offset);
    move_to(writer, stamp > writer->free_stamps[offset] ? stamp : writer->free_stamps[offset]);
    fprintf(writer->out, "%dg%" PRIu64 "\n", integer_of(record, "level") != 0, offset);
    writer->free_stamps[offset] = writer->stamp + 1;
}

/*
 * A transfer by bytes is drawn a little longer than it took. Edges after it keep their spacing, up
 * to a period, until they are back on time. One at the dump's first moment would not show.
 */
static void draw_edge(struct trace_writer *writer, const json_t *record)
{
    bool is_sda = truth_of(record, "sda");
    uint64_t *free_stamp = &writer->free_stamps[MAX_GPIO_LINES + is_sda];
    uint64_t time_ns = integer_of(record, "time_ns");
    uint64_t stamp = time_ns / unit_ns(writer);
    uint64_t spaced =
        writer->edge_stamp +
        earlier(time_ns - earlier(writer->edge_ns, time_ns), period_ns(writer)) / unit_ns(writer);

    if (!writer->begun) {
        move_to(writer, stamp ? stamp - 1 : 0);
        spaced = writer->stamp + 1;
    }
    stamp = stamp > spaced ? stamp : spaced;
    move_to(writer, stamp > *free_stamp ? stamp : *free_stamp);
    fprintf(writer->out, "%d%c\n", integer_of(record, "level") != 0, is_sda ? SDA : SCL);
    *free_stamp = writer->stamp + 1;
    writer->edge_stamp = stamp;
    writer->edge_ns = time_ns;
    writer->has_drawn_edge = true;
}

/* So many steps into the bit that is being drawn. */
static void set(struct trace_writer *writer, unsigned steps, char wire, bool level)
{
    uint64_t time_ns = writer->drawn_ns + steps * period_ns(writer) / STEPS_PER_PERIOD;

    for (const json_t *next = NULL; (next = json_array_get(writer->group, writer->drawn_records)) &&
                                    integer_of(next, "time_ns") <= time_ns;)
        draw_line(writer, next);
    move_to(writer, time_ns / unit_ns(writer));
    fprintf(writer->out, "%d%c\n", level, wire);
}

static void draw_bit(struct trace_writer *writer, bool level)
{
    set(writer, 0, SCL, false);
    set(writer, SDA_MOVES, SDA, level);
    set(writer, SCL_RISES, SCL, true);
    writer->drawn_ns += period_ns(writer);
}

/* SDA moves while SCL is high: down for a START, and up for a STOP. */
static void draw_condition(struct trace_writer *writer, bool level)
{
    set(writer, SDA_MOVES, SDA, level);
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
static void draw_transfer(struct trace_writer *writer, const json_t *record)
{
    const json_t *messages = json_object_get(record, "messages");
    uint64_t time_ns = integer_of(record, "time_ns");
    size_t count = json_array_size(messages);

    if (!writer->begun)
        move_to(writer, time_ns / unit_ns(writer));
    time_ns = time_ns / unit_ns(writer) < writer->stamp ? writer->stamp * unit_ns(writer) : time_ns;
    writer->drawn_ns = time_ns > writer->drawn_ns ? time_ns : writer->drawn_ns;
    for (size_t i = 0; i < count; i++) {
        draw_message(writer, json_array_get(messages, i));
        draw_bit(writer, i + 1 < count);
    }
    draw_condition(writer, true);
    move_to(writer, writer->drawn_ns / unit_ns(writer));
    writer->edge_stamp = writer->stamp;
    writer->edge_ns = integer_of(record, "time_ns");
}

/* A chip's name must not end the comment. */
static void comment_on_set(const struct trace_writer *writer, const json_t *record)
{
    char text[SET_STATEMENT_SIZE];

    trace_set_statement(record, text);
    for (char *dollar = text; (dollar = strchr(dollar, '$'));)
        *dollar = '_';
    fprintf(writer->out, "$comment %s $end\n", text);
}

/* A transfer draws the edges that came during it, so they may have been drawn already. */
void trace_write_vcd(struct trace_writer *writer, const json_t *record)
{
    if (record != json_array_get(writer->group, writer->drawn_records))
        return;
    if (text_is(record, "type", "edge") || text_is(record, "type", "line") ||
        text_is(record, "type", "missed") || text_is(record, "type", "transfer")) {
        writer->has_edges |= !writer->declared && text_is(record, "type", "edge");
        declare(writer);
    }
    if (text_is(record, "type", "edge"))
        draw_edge(writer, record);
    if (text_is(record, "type", "missed"))
        fprintf(writer->out, "$comment missed %" PRIu64 " transfers $end\n",
                integer_of(record, "transfers"));
    if (text_is(record, "type", "set"))
        comment_on_set(writer, record);
    draw_line(writer, record);
    if (json_array_size(json_object_get(record, "messages")) > 0 && !truth_of(record, "wires"))
        draw_transfer(writer, record);
}

/* A reader shows a change only once a later time has come. */
void trace_end_vcd(struct trace_writer *writer)
{
    declare(writer);
    if ((writer->wiring || writer->has_drawn_edge) && writer->begun)
        move_to(writer, writer->stamp + 1);
}
