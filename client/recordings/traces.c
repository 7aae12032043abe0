/* The traces that vi2c writes: text, JSONL and pcap. */
#include <byteswap.h>
#include <stdlib.h>

#include "client/recordings/assembler.h"
#include "client/recordings/formats.h"
#include "common/files/pcap.h"
#include "common/text/json_members.h"
#include "common/text/words.h"

#define LOAD_NOTE "a state was loaded during the trace, and that is not played"

static bool take_messages(const json_t *record, struct statement *statement)
{
    const json_t *message = NULL;
    const json_t *byte = NULL;

    recording_begin_transfer(statement);
    FOR_EACH (message, json_object_get(record, "messages")) {
        uint64_t address = integer_of(message, "address");

        if (!recording_add_message(statement, address > 0x7f ? 0x80 : (unsigned)address,
                                   truth_of(message, "read")))
            return false;
        FOR_EACH (byte, json_object_get(message, "bytes")) {
            json_int_t value = json_is_integer(byte) ? json_integer_value(byte) : -1;

            if (!recording_add_byte(statement,
                                    value < 0 || value > UINT8_MAX ? 0x100 : (unsigned)value))
                return false;
        }
        if (json_object_get(message, "nack"))
            statement->outcome = text_is(message, "nack", "data") ? DATA_NACKED : ADDRESS_NACKED;
    }
    for (enum outcome outcome = LOST; outcome <= BUSY; outcome++) {
        if (text_is(record, "error", outcome_names[outcome]))
            statement->outcome = outcome;
    }
    statement->verb = statement->transfer.count ? TRANSFER : NOTHING;
    return true;
}

/* Empty if the record is no statement. */
static void write_statement(const json_t *record, char line[MAX_LINE])
{
    static const char *const keys[] = {"type", "chip", "pin", "value"};
    char value[24];

    *line = '\0';
    if (text_is(record, "type", "set")) {
        words_append(line, MAX_LINE, "set");
        words_append(line, MAX_LINE, text_of(record, "chip"));
        words_append(line, MAX_LINE, text_of(record, "name"));
        snprintf(value, sizeof value, "%" JSON_INTEGER_FORMAT,
                 json_integer_value(json_object_get(record, "value")));
        if (json_is_integer(json_object_get(record, "value")))
            words_append(line, MAX_LINE, value);
    } else if (text_is(record, "type", "pin") || text_is(record, "type", "reset")) {
        for (size_t i = 0; i < 4 && *text_of(record, keys[i]); i++)
            words_append(line, MAX_LINE, text_of(record, keys[i]));
    }
}

static bool take_record(struct recording *recording, struct statement *statement)
{
    json_error_t error;
    json_t *record = json_loads(recording->line, 0, &error);

    if (!*text_of(record, "type")) {
        json_decref(record);
        return statement_refuse(statement, "this is no record of a trace%s%s", record ? "" : ": ",
                                record ? "" : error.text);
    }
    write_statement(record, recording->line);

    /* Other types are passed over, which must not happen to a transfer whose type is misspelt. */
    bool is_transfer = text_is(record, "type", "transfer") || json_object_get(record, "messages");
    bool fine = is_transfer ? take_messages(record, statement)
                            : statement_parse(recording->line, statement);
    statement->timed = json_is_integer(json_object_get(record, "time_ns"));
    statement->at_ns = integer_of(record, "time_ns");
    recording->missed += text_is(record, "type", "missed") ? integer_of(record, "transfers") : 0;
    if (text_is(record, "type", "load"))
        recording->note = LOAD_NOTE;
    json_decref(record);
    return fine;
}

static bool take_text(struct recording *recording, struct statement *statement)
{
    const char *note = strstr(recording->line, "  # missed ");

    recording->missed += note ? strtoul(note + strlen("  # missed "), NULL, 10) : 0;
    if (strstr(recording->line, "  # a saved state is loaded"))
        recording->note = LOAD_NOTE;
    return statement_parse(recording->line, statement);
}

static bool next_line(struct recording *recording, struct statement *statement)
{
    bool fine = recording_read_line(recording, statement);

    recording->place = recording->lines;
    if (!fine)
        return false;
    if (recording_is_remark(recording->line))
        return statement_parse(recording->line, statement);
    return (recording->is_json ? take_record : take_text)(recording, statement);
}

bool trace_open(struct recording *recording)
{
    recording->is_json = recording->line[strspn(recording->line, " \t")] == '{';
    recording->line_is_kept = true;
    recording->next = next_line;
    return true;
}

static uint32_t pcap_word(const struct recording *recording, uint32_t word)
{
    return recording->swapped ? bswap_32(word) : word;
}

static bool take_event(struct recording *recording, char *text, struct statement *statement)
{
    uint64_t at_ns = statement->at_ns;

    statement->verb = NOTHING;
    if (strncmp(text, "missed ", strlen("missed ")) == 0)
        recording->missed += strtoul(text + strlen("missed "), NULL, 10);
    if (strncmp(text, "set ", strlen("set ")) != 0)
        return true;

    bool fine = statement_parse(text, statement);
    statement->timed = true;
    statement->at_ns = at_ns;
    return fine;
}

/* pcap keeps no ACKs, so a NACK is no difference. */
static bool next_packet(struct recording *recording, struct statement *statement)
{
    uint8_t *packet = (uint8_t *)recording->line;
    uint32_t header[4];
    size_t got = fread(header, 1, sizeof header, recording->file);
    uint32_t size = got == sizeof header ? pcap_word(recording, header[2]) : 0;

    recording->place++;
    recording_begin_transfer(statement);
    if (got == 0)
        return statement_refuse(statement, "%s", "");
    if (size < PSEUDO_HEADER_SIZE || size >= MAX_LINE ||
        fread(packet, 1, size, recording->file) != size)
        return statement_refuse(statement, "the packet is cut short, or damaged");
    packet[size] = '\0';
    statement->lenient = statement->timed = true;
    statement->at_ns =
        pcap_word(recording, header[0]) * UINT64_C(1000000000) +
        pcap_word(recording, header[1]) * (recording->in_microseconds ? UINT64_C(1000) : 1);
    packet += PSEUDO_HEADER_SIZE;
    size -= PSEUDO_HEADER_SIZE;
    if (size == 0 || (*recording->line & IS_EVENT))
        return take_event(recording, (char *)packet, statement);

    bool fine = recording_add_message(statement, *packet >> 1, *packet & 1);
    for (uint32_t i = 1; fine && i < size; i++)
        fine = recording_add_byte(statement, packet[i]);
    return fine;
}

bool pcap_is_magic(uint32_t magic)
{
    return magic == PCAP_MICROSECOND_MAGIC || magic == PCAP_NANOSECOND_MAGIC ||
           bswap_32(magic) == PCAP_MICROSECOND_MAGIC || bswap_32(magic) == PCAP_NANOSECOND_MAGIC;
}

bool pcap_open(struct recording *recording, uint32_t magic, struct statement *statement)
{
    uint32_t rest[5];

    recording->next = next_packet;
    recording->swapped = magic != PCAP_MICROSECOND_MAGIC && magic != PCAP_NANOSECOND_MAGIC;
    recording->in_microseconds = pcap_word(recording, magic) == PCAP_MICROSECOND_MAGIC;
    return (fread(rest, sizeof rest, 1, recording->file) == 1 &&
            pcap_word(recording, rest[4]) == LINKTYPE_I2C_LINUX) ||
           statement_refuse(statement, "this pcap is not of I2C");
}
