/*
 * Saleae's two CSV files. The analyzer's export has a row for each data byte, and no START or STOP.
 * Logic 2's table has a row for each start, address, data byte and stop.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "client/recordings/assembler.h"
#include "client/recordings/cells.h"
#include "client/recordings/formats.h"

enum column { TIME, PACKET, ADDRESS, DATA, DIRECTION, ACK, TYPE, NAME, COLUMNS };
enum type { EXPORTED, START_ROW, ADDRESS_ROW, DATA_ROW, STOP_ROW };

/* Rows are read so far ahead, to learn what no one row shows. */
enum { BATCH = 4096 };

/* Longer than a byte takes on a bus of 10 kHz. */
enum { PAUSE_NS = 1000000 };

struct row {
    int64_t time_ns;
    unsigned long place;
    long packet; /* -1 if it has none */
    enum type type;
    struct cell_byte address;
    struct cell_byte data;
    bool read;
    bool nacked;
};

struct header {
    char separator;
    int width;
    int at[COLUMNS]; /* counted from 1; 0 if there is none */
};

struct saleae {
    struct assembler assembler;
    struct header header;
    char analyzer[128];

    bool in_letters;
    bool eight_bits;
    bool has_packets; /* Logic 2 may give every row packet 0 */
    int64_t byte_ns;  /* the least time between two bytes of a message */
    int64_t origin_ns;

    struct row before;
    struct event events[3]; /* of one row, last first */
    size_t event_count;
    size_t row_count;
    size_t next_row;
    struct row rows[BATCH];
};

/* The word's place, from 1, among lower-case words with no spaces or marks. Otherwise 0. */
static int find_word(const char *cell, const char *const *words)
{
    char plain[16] = "";

    for (size_t size = 0; *cell && size + 1 < sizeof plain; cell++) {
        if (isalnum((unsigned char)*cell))
            plain[size++] = (char)tolower((unsigned char)*cell);
    }
    for (int i = 0; words[i]; i++) {
        if (strcmp(plain, words[i]) == 0)
            return i + 1;
    }
    return 0;
}

#define FIND_WORD(cell, ...) find_word(cell, (const char *const[]){__VA_ARGS__, NULL})

static bool parse_header(const char *line, struct header *header)
{
    static const char *const names[COLUMNS][4] = {
        {"times", "starttime", "time"}, {"packetid"},      {"address"}, {"data"},
        {"readwrite", "read"},          {"acknak", "ack"}, {"type"},    {"name"}};
    char copy[1024];

    snprintf(copy, sizeof copy, "%.1023s", line);
    *header = (struct header){.separator = cell_separator(copy)};
    for (char *rest = copy; rest;) {
        const char *cell = cell_take(&rest, header->separator);

        header->width++;
        for (enum column column = 0; column < COLUMNS; column++) {
            if (!header->at[column] && find_word(cell, names[column]))
                header->at[column] = header->width;
        }
    }
    return header->at[TIME] && (header->at[ADDRESS] || header->at[PACKET] || header->at[TYPE]);
}

bool saleae_is_header(const char *line)
{
    return parse_header(line, &(struct header){0});
}

static bool split_row(const struct header *header, char *line, const char *cells[COLUMNS],
                      struct statement *statement)
{
    for (enum column column = 0; column < COLUMNS; column++)
        cells[column] = "";
    for (int at = 1; line; at++) {
        const char *cell = cell_take(&line, header->separator);

        if (at > header->width && *cell)
            return statement_refuse(statement, "the row has more cells than the header's %d",
                                    header->width);
        for (enum column column = 0; column < COLUMNS; column++)
            cells[column] = header->at[column] == at ? cell : cells[column];
    }
    return true;
}

static bool refuse_cell(struct statement *statement, const char *cell, const char *wanted)
{
    return statement_refuse(statement, "\"%.64s\" is not %s", cell, wanted);
}

static bool parse_row(const char *cells[COLUMNS], struct row *row, struct statement *statement)
{
    bool has_address = row->type == EXPORTED || row->type == ADDRESS_ROW;
    int direction = FIND_WORD(cells[DIRECTION], "read", "true", "1", "write", "false", "0");
    bool needs_ack = row->type == EXPORTED || (row->type == DATA_ROW && !*cells[NAME]);
    int ack = FIND_WORD(cells[ACK], "nak", "nack", "false", "0", "ack", "true", "1",
                        "missingacknak", needs_ack ? NULL : "");

    row->read = direction <= 3;
    row->nacked = ack <= 4;
    row->packet = isdigit((unsigned char)*cells[PACKET]) ? strtol(cells[PACKET], NULL, 10) : -1;
    if (!cell_time(cells[TIME], &row->time_ns))
        return refuse_cell(statement, cells[TIME], "a time in seconds");
    if (!cell_byte(cells[ADDRESS], &row->address) || (has_address && !row->address.form))
        return refuse_cell(statement, cells[ADDRESS], "an address, such as 0x44 or 68");
    if (!cell_byte(cells[DATA], &row->data) || (row->type == DATA_ROW && !row->data.form))
        return refuse_cell(statement, cells[DATA], "a byte, such as 0x3A or 58");
    if (has_address && !direction)
        return refuse_cell(statement, cells[DIRECTION], "Read or Write, or true or false");
    return ack || refuse_cell(statement, cells[ACK], "ACK or NAK, or true or false");
}

/* A table has the rows of every analyzer. Ours is the one that --bus names, or the only I2C one. */
static bool is_ours(struct recording *recording, const char *name, enum type type,
                    struct statement *statement)
{
    struct saleae *saleae = recording->reader;
    char *analyzer = saleae->analyzer;

    if (recording->bus)
        return strcasecmp(name, recording->bus) == 0;
    if (!*analyzer && (type == START_ROW || type == ADDRESS_ROW))
        snprintf(analyzer, sizeof saleae->analyzer, "%.127s", name);
    if (strncasecmp(name, analyzer, sizeof saleae->analyzer - 1) == 0)
        return true;
    return type == ADDRESS_ROW &&
           statement_refuse(statement,
                            "the table has the buses \"%s\" and \"%.127s\"; choose one with --bus",
                            analyzer, name);
}

/* False for a line that is wrong, or is none of ours. */
static bool take_row(struct recording *recording, struct row *row, struct statement *statement)
{
    const struct header *header = &((struct saleae *)recording->reader)->header;
    const char *cells[COLUMNS];

    /* A spreadsheet's #VALUE! is no comment. */
    if (strncmp(recording->line, "# ", 2) == 0 ||
        !split_row(header, recording->line, cells, statement) ||
        (!*cells[TIME] && !*cells[ADDRESS] && !*cells[DATA] && !*cells[TYPE]) ||
        FIND_WORD(cells[ADDRESS], "address"))
        return false;
    *row = (struct row){.place = recording->lines};
    if (header->at[TYPE]) {
        row->type = (enum type)FIND_WORD(cells[TYPE], "start", "address", "data", "stop");
        if (!is_ours(recording, cells[NAME], row->type, statement))
            return false;
        if (row->type == EXPORTED)
            return refuse_cell(statement, cells[TYPE], "start, address, data or stop");
    }
    return parse_row(cells, row, statement);
}

static bool may_continue(const struct row *before, const struct row *row)
{
    return before->data.form && row->data.form && !before->nacked && before->read == row->read &&
           before->address.value == row->address.value && before->packet == row->packet;
}

static void learn(struct saleae *saleae, const struct row *before, const struct row *row)
{
    int64_t gap_ns = row->time_ns - before->time_ns;

    saleae->in_letters |= row->address.form == AS_LETTER || row->data.form == AS_LETTER;
    saleae->eight_bits |= row->address.value > 0x7f;
    saleae->has_packets |= row->packet > 0;
    if (may_continue(before, row) && gap_ns > 0 && gap_ns < saleae->byte_ns)
        saleae->byte_ns = gap_ns;
    if (!before->place && row->time_ns < 0)
        saleae->origin_ns = row->time_ns;
}

static bool read_rows(struct recording *recording, struct statement *statement)
{
    struct saleae *saleae = recording->reader;

    saleae->row_count = saleae->next_row = 0;
    while (saleae->row_count < BATCH && recording_read_line(recording, statement)) {
        struct row *row = &saleae->rows[saleae->row_count];

        if (take_row(recording, row, statement))
            learn(saleae, saleae->row_count++ ? row - 1 : &saleae->before, row);
        if (*statement->problem) {
            recording->place = recording->lines;
            return false;
        }
    }
    return !*statement->problem && saleae->row_count > 0;
}

static uint16_t value_of(const struct saleae *saleae, struct cell_byte byte)
{
    return (uint16_t)(byte.value + (byte.form == AS_DIGIT && saleae->in_letters ? '0' : 0));
}

/* With an address between them, two bytes are more than twice as far apart as without. */
static bool continues(struct recording *recording, const struct row *row)
{
    const struct saleae *saleae = recording->reader;
    int64_t gap_ns = row->time_ns - saleae->before.time_ns;

    if (!may_continue(&saleae->before, row))
        return false;
    if (row->read || (saleae->has_packets && row->packet >= 0))
        return true;
    if (gap_ns <= 2 * saleae->byte_ns && gap_ns <= PAUSE_NS)
        return true;
    recording->note = "the rows have no packet numbers, so a pause was taken to end a write";
    return false;
}

static void queue_events(struct recording *recording, const struct row *row)
{
    struct saleae *saleae = recording->reader;
    const struct row *before = &saleae->before;
    int64_t at_ns = (before->type == START_ROW ? before : row)->time_ns - saleae->origin_ns;
    struct event event = {at_ns > 0 ? (uint64_t)at_ns : 0, row->place, .read = row->read,
                          .timed = true, .nacked = row->nacked};
    bool begins = row->type == EXPORTED ? !continues(recording, row) : row->type == ADDRESS_ROW;

    if (row->data.form) {
        event.kind = EVENT_BYTE;
        event.value = value_of(saleae, row->data);
        saleae->events[saleae->event_count++] = event;
        event.nacked = false;
    }
    if (begins) {
        event.kind = EVENT_ADDRESS;
        event.value = (uint16_t)(value_of(saleae, row->address) >> saleae->eight_bits);
        saleae->events[saleae->event_count++] = event;
    }

    /* The export does not tell a repeated START from a STOP and a START. */
    bool reads_back = row->type == EXPORTED && row->read && !before->read &&
                      (before->address.value ^ row->address.value) >> saleae->eight_bits == 0 &&
                      row->time_ns - before->time_ns <= PAUSE_NS;
    if (reads_back || row->type == START_ROW || row->type == STOP_ROW)
        saleae->events[saleae->event_count++] =
            (struct event){.kind = row->type == STOP_ROW ? EVENT_STOP : EVENT_RESTART};
    saleae->before = *row;
}

static bool next_event(void *source, struct recording *recording, struct event *event,
                       struct statement *statement)
{
    struct saleae *saleae = source;

    while (saleae->event_count == 0) {
        if (saleae->next_row == saleae->row_count && !read_rows(recording, statement))
            return false;
        queue_events(recording, &saleae->rows[saleae->next_row++]);
    }
    *event = saleae->events[--saleae->event_count];
    return true;
}

static bool next_transfer(struct recording *recording, struct statement *statement)
{
    return assemble(&((struct saleae *)recording->reader)->assembler, recording, statement);
}

bool saleae_open(struct recording *recording, struct statement *statement)
{
    struct saleae *saleae = recording_new_reader(recording, sizeof *saleae, statement);

    if (!saleae)
        return false;

    const int *at = saleae->header.at;
    parse_header(recording->line, &saleae->header);
    saleae->assembler = (struct assembler){next_event, saleae};
    saleae->byte_ns = PAUSE_NS;
    recording->has_buses = at[NAME];
    recording->next = next_transfer;
    recording->place = recording->lines;
    return (at[ADDRESS] && at[DIRECTION] && at[ACK] && (at[DATA] || at[TYPE])) ||
           statement_refuse(statement, "Saleae's CSV of I2C has columns for the address, the "
                                       "data, read or write, and the ACK; this one lacks some");
}
