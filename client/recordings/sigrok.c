/*
 * The annotations of libsigrokdecode's I2C decoder. sigrok-cli prints "[FIRST-LAST ]i2c-1: Address
 * write: 44". PulseView exports "FIRST-LAST I²C: Address/data: Address write: 44", out of order.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "client/recordings/assembler.h"
#include "client/recordings/formats.h"

#define ROW "Address/data:"

enum { WINDOW = 65536 };

struct annotation {
    uint64_t sample;
    struct event event;
};

struct sigrok {
    struct assembler assembler;
    uint64_t given_sample;
    size_t count;
    struct annotation heap[WINDOW + 1]; /* the earliest is first */
};

static bool starts(const char *text, const char *words)
{
    return strncasecmp(text, words, strlen(words)) == 0;
}

static const char *printed_text(const char *line)
{
    const char *name = line + strspn(line, "0123456789- \t");
    const char *colon = strchr(name, ':');

    return colon && starts(name, "i2c-") ? colon + 1 : NULL;
}

static bool has_samples(const char *line)
{
    const char *first = line + strspn(line, " \t");
    const char *dash = first + strspn(first, "0123456789");

    return dash > first && *dash == '-' && isdigit((unsigned char)dash[1]) &&
           isblank((unsigned char)dash[1 + strspn(dash + 1, "0123456789")]);
}

/* The decoder's name comes in any encoding, and the user can change it or leave the row's out. */
static const char *exported_text(const char *line)
{
    const char *name = line + strspn(line, "0123456789- \t");
    const char *colon = has_samples(line) ? strchr(name, ':') : NULL;
    const char *row = colon ? strcasestr(name, ROW) : NULL;

    return row ? row + strlen(ROW) : colon && *name == 'I' && colon[-1] == 'C' ? colon + 1 : NULL;
}

bool sigrok_is_line(const char *line)
{
    return printed_text(line) || (has_samples(line) && strchr(line, ':'));
}

static uint16_t number_in(const char *text)
{
    const char *colon = strrchr(text, ':');
    char *end = NULL;
    unsigned long value = colon ? strtoul(colon + 1, &end, 16) : 0;

    return colon && end != colon + 1 && value <= UINT8_MAX ? (uint16_t)value : UINT16_MAX;
}

/* False for an annotation that says nothing new. */
static bool take_event(const struct recording *recording, const char *text, struct event *event)
{
    double at_ns =
        recording->sample_hz > 0 ? strtod(recording->line, NULL) * 1e9 / recording->sample_hz : -1;

    text += strspn(text, " \t\"");
    *event = (struct event){.place = recording->lines, .value = number_in(text)};
    event->timed = at_ns >= 0 && at_ns < 1e18;
    event->at_ns = event->timed ? (uint64_t)at_ns : 0;
    event->read = starts(text, "Address read");
    event->nacked = starts(text, "NACK");
    event->kind = starts(text, "Address")                  ? EVENT_ADDRESS
                  : starts(text, "Data") && text[4] != '/' ? EVENT_BYTE
                  : starts(text, "Start repeat")           ? EVENT_RESTART
                  : starts(text, "Stop")                   ? EVENT_STOP
                                                           : EVENT_NONE;

    /* With address_format=unshifted it has the R/W bit, which makes every chip's here over 7Fh. */
    if (event->kind == EVENT_ADDRESS && event->value > 0x7f)
        event->value >>= 1;
    return event->kind != EVENT_NONE || event->nacked;
}

static bool is_before(const struct annotation *a, const struct annotation *b)
{
    return a->sample != b->sample ? a->sample < b->sample : a->event.place < b->event.place;
}

static void push(struct sigrok *sigrok, struct annotation added)
{
    size_t at = sigrok->count++;

    for (; at > 0 && is_before(&added, &sigrok->heap[(at - 1) / 2]); at = (at - 1) / 2)
        sigrok->heap[at] = sigrok->heap[(at - 1) / 2];
    sigrok->heap[at] = added;
}

static struct event pop(struct sigrok *sigrok)
{
    struct annotation *heap = sigrok->heap;
    struct annotation first = heap[0];
    struct annotation last = heap[--sigrok->count];
    size_t at = 0;

    for (size_t child = 1; child < sigrok->count; at = child, child = 2 * at + 1) {
        child += child + 1 < sigrok->count && is_before(&heap[child + 1], &heap[child]);
        if (!is_before(&heap[child], &last))
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    sigrok->given_sample = first.sample;
    return first.event;
}

/* What sigrok-cli prints is in order, and may be live, so it is not held back. */
static bool next_event(void *source, struct recording *recording, struct event *event,
                       struct statement *statement)
{
    struct sigrok *sigrok = source;

    while (sigrok->count <= WINDOW && recording_read_line(recording, statement)) {
        const char *exported = exported_text(recording->line);
        const char *text = exported ? exported : printed_text(recording->line);

        if (!text || !take_event(recording, text, event))
            continue;
        if (!exported)
            return true;

        uint64_t sample = strtoull(recording->line, NULL, 10);
        if (sample < sigrok->given_sample) {
            recording->place = recording->lines;
            return statement_refuse(
                statement, "this is over %d annotations out of order; put it through sort -n",
                WINDOW);
        }
        if (!event->timed)
            recording->note = "annotations have no sample rate; give --samplerate for their timing";
        push(sigrok, (struct annotation){sample, *event});
    }
    if (*statement->problem || sigrok->count == 0)
        return false;
    *event = pop(sigrok);
    return true;
}

static bool next_transfer(struct recording *recording, struct statement *statement)
{
    return assemble(&((struct sigrok *)recording->reader)->assembler, recording, statement);
}

bool sigrok_open(struct recording *recording, struct statement *statement)
{
    struct sigrok *sigrok = recording_new_reader(recording, sizeof *sigrok, statement);

    if (!sigrok)
        return false;
    sigrok->assembler = (struct assembler){next_event, sigrok};
    recording->line_is_kept = true;
    recording->next = next_transfer;
    return true;
}
