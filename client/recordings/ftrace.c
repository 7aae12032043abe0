/* Linux's I2C trace events (include/trace/events/i2c.h), from tracefs, trace-cmd or perf. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "client/recordings/assembler.h"
#include "client/recordings/formats.h"

enum kind { WRITE, READ, REPLY, RESULT, KINDS };

/* The kernel prints no more of a message. */
enum { SHOWN_BYTES = 64 };

/* As in linux/i2c.h and errno.h, on the machine that was traced. */
enum { TEN_BITS = 0x0010, IGNORES_NAK = 0x1000, NO_START = 0x4000 };
enum { LINUX_EIO = 5, LINUX_ENXIO = 6, LINUX_EAGAIN = 11, LINUX_EBUSY = 16 };
enum { LINUX_ETIMEDOUT = 110, LINUX_EREMOTEIO = 121 };

struct entry {
    enum kind kind;
    const char *name; /* where the event's name is in the line */
    long bus, number, address, flags, length, result;
    size_t count;
    uint8_t bytes[VI2C_MAX_LENGTH];
};

struct ftrace {
    long bus;       /* -1 until one is chosen or seen */
    long other_bus; /* -1 until one is seen */
    bool has_bus;
    long messages; /* as the kernel counts them */
    bool has_ten_bits;
    struct entry entry;
    size_t slots[VI2C_MAX_MESSAGES]; /* where each of the kernel's messages went */
    size_t known[VI2C_MAX_MESSAGES]; /* how many of a read's bytes were shown */
};

static const char *find_event(const char *line, enum kind *kind)
{
    static const char *const names[] = {"i2c_write:", "i2c_read:", "i2c_reply:", "i2c_result:"};

    for (*kind = 0; *kind < KINDS; ++*kind) {
        const char *name = strcasestr(line, names[*kind]);
        const char *rest = name ? name + strlen(names[*kind]) : "";

        if (strncasecmp(rest + strspn(rest, " \t"), "i2c-", 4) == 0)
            return name;
    }
    return NULL;
}

/* "[000] ... 17.001000: " marks a line of any event. */
bool ftrace_is_line(const char *line)
{
    const char *cpu = strstr(line, " [0");

    return strncmp(line, "# tracer: ", strlen("# tracer: ")) == 0 ||
           (cpu && strspn(cpu + 2, "0123456789") == 3 && cpu[5] == ']' && strstr(cpu, ": ") &&
            !memchr(line, '#', (size_t)(cpu - line))) ||
           find_event(line, &(enum kind){0});
}

static bool take_field(const char **text, const char *label, int base, long *value)
{
    const char *at = *text + strspn(*text, " \t");
    char *end = NULL;

    if (strncasecmp(at, label, strlen(label)) != 0)
        return false;
    at += strlen(label);
    *value = strtol(at, &end, base);
    *text = end;
    return end != at && (*value >= 0 || strcmp(label, "ret=") == 0);
}

static bool take_bytes(const char *text, struct entry *entry)
{
    text += strspn(text, " \t");
    if (*text++ != '[')
        return false;
    for (; isxdigit((unsigned char)text[0]) && isxdigit((unsigned char)text[1]) &&
           entry->count < (size_t)entry->length;
         text += 2 + strspn(text + 2, "-: "))
        entry->bytes[entry->count++] = (uint8_t)strtoul((char[]){text[0], text[1], 0}, NULL, 16);
    return *text == ']' && (entry->count == (size_t)entry->length || entry->count == SHOWN_BYTES);
}

static bool parse_entry(const char *text, struct entry *entry, struct statement *statement)
{
    bool fine = false;

    entry->count = 0;
    if (entry->kind == RESULT)
        fine = take_field(&text, "n=", 10, &entry->number) &&
               take_field(&text, "ret=", 10, &entry->result);
    else
        fine = take_field(&text, "#", 10, &entry->number) &&
               take_field(&text, "a=", 16, &entry->address) &&
               take_field(&text, "f=", 16, &entry->flags) &&
               take_field(&text, "l=", 10, &entry->length);
    if (fine && entry->kind != RESULT && entry->length > VI2C_MAX_LENGTH)
        return statement_refuse(statement, "a message may have 8192 bytes");
    return (fine && (entry->kind == RESULT || entry->kind == READ || take_bytes(text, entry))) ||
           statement_refuse(statement, "the event is cut short, or damaged; a whole one is like "
                                       "\"i2c_write: i2c-1 #0 a=044 f=0000 l=2 [09-55]\"");
}

/* False for a line that is wrong, or is not of our bus. */
static bool take_entry(struct recording *recording, struct statement *statement)
{
    struct ftrace *ftrace = recording->reader;
    struct entry *entry = &ftrace->entry;
    const char *line = recording->line;

    recording->has_gaps |= strstr(line, "[LOST ") || strstr(line, "EVENTS DROPPED]");
    if (!ftrace->has_bus && strstr(line, "smbus_result:"))
        recording->note = "smbus_* events are not played, only i2c_* events";
    entry->name = recording_is_remark(line) ? NULL : find_event(line, &entry->kind);
    if (!entry->name)
        return false;

    const char *text = strchr(entry->name, ':') + 1;
    if (!take_field(&text, "i2c-", 10, &entry->bus))
        return statement_refuse(statement, "the event has no bus number");
    ftrace->bus = ftrace->bus < 0 ? entry->bus : ftrace->bus;
    if (entry->bus == ftrace->bus) {
        recording->note = ftrace->has_bus ? recording->note : NULL;
        ftrace->has_bus = true;
        return parse_entry(text, entry, statement);
    }
    ftrace->other_bus = entry->bus;
    return !recording->bus &&
           statement_refuse(statement, "the trace has i2c-%ld and i2c-%ld; choose one with --bus N",
                            ftrace->bus, entry->bus);
}

/* It is the number before the event's name. With no point, it is a count and no time. */
static void take_time(const char *line, const char *name, struct statement *statement)
{
    const char *at = name - (name - line >= 4 && strncmp(name - 4, "i2c:", 4) == 0 ? 4 : 0);
    char *point = NULL;

    while (at > line && strchr(": \t", at[-1]))
        at--;
    while (at > line && strchr("0123456789.,", at[-1]))
        at--;

    uint64_t seconds = strtoull(at, &point, 10);
    statement->timed = point > at && (*point == '.' || *point == ',') && seconds < UINT32_MAX;
    statement->at_ns = statement->timed ? seconds * 1000000000 : 0;
    for (uint64_t unit = 100000000; statement->timed && isdigit((unsigned char)*++point);
         unit /= 10)
        statement->at_ns += unit * (uint64_t)(*point - '0');
}

static bool take_message(struct recording *recording, struct statement *statement)
{
    struct ftrace *ftrace = recording->reader;
    const struct entry *entry = &ftrace->entry;
    struct transfer *transfer = &statement->transfer;
    bool goes_on = (entry->flags & NO_START) && entry->kind == WRITE && transfer->count > 0 &&
                   !(transfer->messages[transfer->count - 1].flags & VI2C_READ);
    bool fine = true;

    if (entry->number == VI2C_MAX_MESSAGES)
        return statement_refuse(statement, "a transfer may have 42 messages");
    ftrace->has_ten_bits |= (entry->flags & TEN_BITS) || entry->address > 0x7f;
    statement->lenient |= (entry->flags & IGNORES_NAK) != 0;
    if (!goes_on)
        recording_add_message(statement, entry->address & 0x7f, entry->kind == READ);
    ftrace->slots[ftrace->messages++] = transfer->count - 1;
    ftrace->known[transfer->count - 1] = 0;
    if (entry->kind == READ)
        transfer->messages[transfer->count - 1].length = (uint16_t)entry->length;
    recording->is_cut |= entry->kind == WRITE && entry->count < (size_t)entry->length;
    for (size_t i = 0; fine && i < entry->count; i++)
        fine = recording_add_byte(statement, entry->bytes[i]);
    return fine;
}

/* A block read's length is known only from its reply. */
static void take_reply(struct ftrace *ftrace, struct statement *statement)
{
    const struct entry *entry = &ftrace->entry;
    size_t slot = ftrace->slots[entry->number];
    struct vi2c_message *message = &statement->transfer.messages[slot];

    if (!(message->flags & VI2C_READ))
        return;
    message->length = (uint16_t)entry->length;
    memcpy(message->data, entry->bytes, entry->count);
    ftrace->known[slot] = entry->count;
}

static enum outcome outcome_of(const struct entry *entry)
{
    switch (entry->result) {
    case -LINUX_EIO:
    case -LINUX_ENXIO:
    case -LINUX_EREMOTEIO:
        return NACKED;
    case -LINUX_EAGAIN:
        return LOST;
    case -LINUX_ETIMEDOUT:
        return TIMED_OUT;
    case -LINUX_EBUSY:
        return BUSY;
    default:
        return entry->result == entry->number ? ACKED : entry->result >= 0 ? NACKED : ANY;
    }
}

static bool finish(struct recording *recording, struct statement *statement)
{
    const struct ftrace *ftrace = recording->reader;

    for (size_t i = 0; statement->outcome == ACKED && i < statement->transfer.count; i++) {
        const struct vi2c_message *message = &statement->transfer.messages[i];

        for (size_t at = 0; (message->flags & VI2C_READ) && at < message->length; at++) {
            uint8_t mask = at < ftrace->known[i] ? UINT8_MAX : 0;

            statement->masks[statement->byte_count] = mask;
            statement->bytes[statement->byte_count++] = message->data[at] & mask;
        }
    }
    if (ftrace->has_ten_bits) {
        recording->note = "transfers to 10-bit addresses are not played";
        statement->verb = NOTHING;
    }
    return true;
}

/* Events of a transfer whose first message is not in the trace are passed over. */
static bool take_events(struct recording *recording, struct statement *statement, bool *has_result)
{
    struct ftrace *ftrace = recording->reader;
    const struct entry *entry = &ftrace->entry;

    while (!*has_result && !*statement->problem && recording_read_line(recording, statement)) {
        if (!take_entry(recording, statement))
            continue;
        if (entry->kind <= READ && entry->number == 0) {
            recording->line_is_kept = ftrace->messages > 0;
            if (recording->line_is_kept)
                break;
            recording->place = recording->lines;
            take_time(recording->line, entry->name, statement);
        }
        if (entry->kind <= READ && entry->number == ftrace->messages)
            take_message(recording, statement);
        else if (entry->kind == REPLY && entry->number < ftrace->messages)
            take_reply(ftrace, statement);
        *has_result = entry->kind == RESULT && ftrace->messages > 0;
    }
    if (*statement->problem)
        recording->place = recording->lines;
    return !*statement->problem;
}

static bool next_transfer(struct recording *recording, struct statement *statement)
{
    struct ftrace *ftrace = recording->reader;
    bool has_result = false;

    recording_begin_transfer(statement);
    ftrace->messages = 0;
    ftrace->has_ten_bits = recording->is_cut = false;
    if (!take_events(recording, statement, &has_result))
        return false;
    if (!ftrace->has_bus && ftrace->other_bus >= 0) {
        recording->place = recording->lines;
        return statement_refuse(statement, "the trace has no i2c-%ld, but it has i2c-%ld",
                                ftrace->bus, ftrace->other_bus);
    }
    statement->lenient |= !has_result;
    statement->outcome = has_result ? outcome_of(&ftrace->entry) : ACKED;
    return ftrace->messages > 0 && finish(recording, statement);
}

bool ftrace_open(struct recording *recording, struct statement *statement)
{
    struct ftrace *ftrace = recording_new_reader(recording, sizeof *ftrace, statement);
    const char *bus = recording->bus;

    if (!ftrace)
        return false;
    ftrace->bus = ftrace->other_bus = -1;
    recording->has_buses = recording->line_is_kept = true;
    recording->next = next_transfer;
    return !bus ||
           ((take_field(&bus, "i2c-", 10, &ftrace->bus) ||
             take_field(&bus, "", 10, &ftrace->bus)) &&
            !*bus) ||
           statement_refuse(statement, "--bus is the N of i2c-N, not \"%.64s\"", recording->bus);
}
