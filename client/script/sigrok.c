/* What libsigrokdecode's I2C decoder prints: "[FIRST-LAST ]i2c-1: Address write: 44", and so on. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "client/script/recording.h"

#define DECODER "i2c-"

static const char *annotation(const char *line)
{
    const char *name = line + strspn(line, "0123456789- \t");
    const char *colon = strchr(name, ':');

    return colon && strncasecmp(name, DECODER, strlen(DECODER)) == 0
               ? colon + 1 + strspn(colon + 1, " \t")
               : NULL;
}

bool sigrok_is_line(const char *line)
{
    return annotation(line) != NULL;
}

static bool starts(const char *text, const char *words)
{
    return strncasecmp(text, words, strlen(words)) == 0;
}

static unsigned number_in(const char *text)
{
    const char *colon = strchr(text, ':');
    char *end = NULL;
    unsigned long value = colon ? strtoul(colon + 1, &end, 16) : 0;

    return colon && end != colon + 1 && value <= UINT8_MAX ? (unsigned)value : UINT16_MAX;
}

/* A master's NACK of the last byte that it reads is no refusal. */
static void take_nack(struct statement *statement)
{
    const struct vi2c_message *message =
        &statement->transfer.messages[statement->transfer.count - 1];

    if (message->length == 0)
        statement->outcome = ADDRESS_NACKED;
    else if (!(message->flags & VI2C_READ))
        statement->outcome = DATA_NACKED;
}

/* With address_format=unshifted it has the R/W bit, which makes every chip's here over 7Fh. */
static bool take_address(struct recording *recording, const char *text, struct statement *statement)
{
    unsigned address = number_in(text);

    if (statement->transfer.count == 0) {
        double at_ns = strtod(recording->line, NULL) * 1e9 /
                       (recording->sample_hz > 0 ? recording->sample_hz : 1);

        recording->place = recording->lines;
        statement->timed = recording->sample_hz > 0 && at_ns >= 0 && at_ns < 1e18;
        statement->at_ns = statement->timed ? (uint64_t)at_ns : 0;
    }
    return recording_add_message(statement, address > 0x7f ? address >> 1 : address,
                                 starts(text, "Address read"));
}

/* A transfer ends at a STOP, or at an address that follows a NACK or no repeated START. */
bool sigrok_next(struct recording *recording, struct statement *statement)
{
    bool repeated = false;
    bool fine = true;

    recording_begin_transfer(statement);
    while (fine && recording_read_line(recording, statement)) {
        const char *text = annotation(recording->line);
        bool open = statement->transfer.count > 0;

        if (!text)
            continue;
        if (open && starts(text, "Stop"))
            return true;
        if (starts(text, "Address")) {
            recording->line_is_kept = open && (!repeated || statement->outcome != ACKED);
            if (recording->line_is_kept)
                return true;
            fine = take_address(recording, text, statement);
            repeated = false;
        } else if (open && statement->outcome == ACKED && starts(text, "Data")) {
            fine = recording_add_byte(statement, number_in(text));
        } else if (open && statement->outcome == ACKED && starts(text, "NACK")) {
            take_nack(statement);
        }
        repeated |= starts(text, "Start repeat");
    }
    if (*statement->problem)
        recording->place = recording->lines;
    return !*statement->problem && statement->transfer.count > 0;
}
