#include "client/script/statement.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/text/quantity.h"
#include "common/text/words.h"

const char *const outcome_names[] = {[ACKED] = "ack",
                                     [NACKED] = "nack",
                                     [ADDRESS_NACKED] = "nack address",
                                     [DATA_NACKED] = "nack data",
                                     [LOST] = "arbitration",
                                     [TIMED_OUT] = "timeout",
                                     [BUSY] = "busy",
                                     [ANY] = "any"};

bool statement_refuse(struct statement *statement, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(statement->problem, sizeof statement->problem, format, arguments);
    va_end(arguments);
    return false;
}

static bool is(const char *word, const char *wanted)
{
    return strcasecmp(word, wanted) == 0;
}

/* So that "17 ms" is as good as "17ms". */
static const char *join(struct statement *statement, char *const *words, size_t count)
{
    *statement->text = '\0';
    for (size_t i = 0; i < count; i++)
        words_append(statement->text, sizeof statement->text, words[i]);
    return statement->text;
}

/* 0x03, 0x03/0x0f for some bits, or xx for none. */
static bool parse_expected_byte(const char *word, uint8_t *byte, uint8_t *mask)
{
    unsigned long value = 0;
    unsigned long bits = is(word, "xx") ? 0 : UINT8_MAX;
    bool fine = bits == 0 ||
                (take_number(&word, UINT8_MAX, &value) &&
                 (!*word || (*word++ == '/' && take_number(&word, UINT8_MAX, &bits) && !*word)));

    *byte = (uint8_t)(value & bits);
    *mask = (uint8_t)bits;
    return fine;
}

static bool parse_transfer(struct statement *statement)
{
    const struct transfer *transfer = &statement->transfer;
    const char *said = join(statement, statement->expected,
                            statement->expected_count < 3 ? statement->expected_count : 0);
    size_t reads = 0;
    bool counted = false;

    statement->verb = TRANSFER;
    if (!transfer_parse(statement->words, statement->word_count, &statement->transfer,
                        statement->problem))
        return false;
    for (statement->outcome = ACKED; statement->outcome < OUTCOMES; statement->outcome++) {
        if (is(said, outcome_names[statement->outcome]))
            return true;
    }
    statement->outcome = ACKED;
    for (size_t i = 0; i < transfer->count; i++) {
        reads += transfer->messages[i].flags & VI2C_READ ? transfer->messages[i].length : 0;
        counted |= transfer->messages[i].flags & VI2C_COUNTED;
    }
    for (size_t i = 0; i < statement->expected_count && i < MAX_READ; i++) {
        if (!parse_expected_byte(statement->expected[i], &statement->bytes[i],
                                 &statement->masks[i]))
            return statement_refuse(
                statement,
                "\"%.64s\" cannot be expected; use bytes such as 0x03, 0x03/0x0f or xx, or "
                "nack, nack address, nack data, arbitration, timeout or busy%s",
                statement->expected[i], number_hint(statement->expected[i], (char[HINT_SIZE]){0}));
        statement->byte_count++;
    }
    return !statement->expected_count || counted || statement->expected_count == reads ||
           statement_refuse(statement, "the transfer reads %zu bytes, and %zu are expected", reads,
                            statement->expected_count);
}

static bool parse_value(const char *text, double *value)
{
    uint64_t whole = 0;
    bool negative = *text == '-';

    text += negative;
    if (parse_integer(text, &whole))
        *value = (double)whole;
    else if (!parse_hertz(text, value) && !parse_volts(text, value))
        return false;
    *value = negative ? -*value : *value;
    return true;
}

/* VALUE, VALUE +- AMOUNT, or VALUE +- P%. */
static bool parse_expected_value(struct statement *statement)
{
    char *text = statement->text;

    join(statement, statement->expected, statement->expected_count);

    char *margin = strstr(text, "+-") ? strstr(text, "+-") : strstr(text, "±");
    char *percent = margin ? strchr(margin, '%') : NULL;
    if (margin) {
        margin[-(margin > text && margin[-1] == ' ')] = '\0';
        margin += 2 + (margin[2] == ' ');
    }
    if (percent && !percent[1])
        percent[-(percent > margin && percent[-1] == ' ')] = '\0';
    if (!parse_value(text, &statement->value) ||
        (margin && !parse_value(margin, &statement->tolerance)))
        return statement_refuse(statement,
                                "a value must follow ->, such as 1, 0x1b, 3.3V or 27MHz +- 0.1%%");
    if (percent)
        statement->tolerance *= fabs(statement->value) / 100;
    return true;
}

static bool parse_needs(struct statement *statement)
{
    char *word = statement->word_count == 1 ? statement->words[0] : "";
    char *at = strrchr(word, '@');
    const char *number = at ? at + 1 : word;
    unsigned long address = 0;

    if (!take_number(&number, 0x7f, &address) || *number)
        return statement_refuse(statement,
                                "needs takes a 7-bit address, as in 0x44 or ml86640@0x44%s",
                                number_hint(word, (char[HINT_SIZE]){0}));
    snprintf(statement->text, sizeof statement->text, "%.*s", at ? (int)(at - word) : 0, word);
    statement->address = (unsigned)address;
    return true;
}

enum vi2c_edge edge_named(const char *word)
{
    return is(word, "rising")                       ? VI2C_RISING
           : is(word, "falling")                    ? VI2C_FALLING
           : is(word, "either") || is(word, "both") ? VI2C_EITHER_EDGE
                                                    : 0;
}

static bool parse_edge_wait(struct statement *statement)
{
    char **words = statement->words;
    size_t count = statement->word_count;

    statement->verb = WAIT_EDGE;
    return count == 3 ||
           (count > 4 && is(words[3], "within") &&
            parse_duration(join(statement, words + 4, count - 4), &statement->duration_ns) &&
            statement->duration_ns > 0) ||
           statement_refuse(statement, "write wait %s CHIP PIN, and perhaps within DURATION",
                            words[0]);
}

static bool parse_wait(struct statement *statement)
{
    if (statement->word_count > 0 && (statement->edges = edge_named(statement->words[0])))
        return parse_edge_wait(statement);
    if (statement->word_count == 2 && is(statement->words[0], "vsync")) {
        statement->verb = WAIT_VSYNC;
        return true;
    }
    return parse_duration(join(statement, statement->words, statement->word_count),
                          &statement->duration_ns) ||
           statement_refuse(statement, "wait takes a duration such as 17ms, vsync and a chip, or "
                                       "rising, falling or either and a chip and pin");
}

static bool parse_pin(struct statement *statement)
{
    if (statement->expected_count && statement->word_count == 2) {
        statement->verb = CHECK_PIN;
        return parse_expected_value(statement);
    }
    if (statement->expected_count || statement->word_count < 3)
        return statement_refuse(statement, "write pin CHIP PIN VALUE, or pin CHIP PIN -> VALUE");
    return join(statement, statement->words + 2, statement->word_count - 2) != NULL;
}

static bool parse_get(struct statement *statement)
{
    return statement->word_count == 2 ? parse_expected_value(statement)
                                      : statement_refuse(statement, "write get CHIP NAME -> VALUE");
}

static bool parse_set(struct statement *statement)
{
    uint64_t value = 0;

    if (statement->word_count != 3)
        return statement_refuse(statement, "write set CHIP NAME VALUE");
    if (!parse_integer(statement->words[2], &value) || value > UINT32_MAX)
        return statement_refuse(statement, SET_VALUE_PROBLEM, statement->words[2]);
    statement->value = (double)value;
    return true;
}

static bool parse_level(struct statement *statement)
{
    return statement->word_count == 2
               ? parse_expected_value(statement)
               : statement_refuse(statement, "write level CHIP PIN -> 0 or 1");
}

static bool parse_reset(struct statement *statement)
{
    return statement->word_count <= 1 || statement_refuse(statement, "write reset, or reset CHIP");
}

static bool parse_findings(struct statement *statement)
{
    const char *verb = statement->verb == FINDINGS ? "findings" : "conditions";

    if (statement->word_count > 0 || statement->expected_count == 0)
        return statement_refuse(statement, "write %s -> none, or %s -> ID...", verb, verb);
    if (statement->expected_count == 1 && is(statement->expected[0], "none"))
        statement->expected_count = 0;
    return true;
}

static bool parse_fault(struct statement *statement)
{
    size_t skipped = statement->word_count > 0 && is(statement->words[0], "add");

    if (is(join(statement, statement->words + skipped, statement->word_count - skipped), "clear"))
        statement->verb = CLEAR_FAULTS;
    return *statement->text || statement_refuse(statement, "write fault and what vi2c fault takes");
}

static const struct {
    const char *name;
    enum verb verb;
    bool (*parse)(struct statement *statement);
    bool checks;
} verbs[] = {{"needs", NEEDS, parse_needs},
             {"wait", WAIT, parse_wait},
             {"pin", SET_PIN, parse_pin, true},
             {"get", GET, parse_get, true},
             {"set", SET, parse_set},
             {"reset", RESET, parse_reset},
             {"findings", FINDINGS, parse_findings, true},
             {"fault", ADD_FAULT, parse_fault},
             {"conditions", CONDITIONS, parse_findings, true},
             {"level", CHECK_LEVEL, parse_level, true}};

/* In a name, "#12" is part of the name, and so is anything in double quotes. */
static size_t name_length(const char *name)
{
    size_t length = 0;

    for (size_t i = 0; name[i]; i++) {
        const char *closing =
            name[i] == '"' || (name[i] == '\'' && i == 0) ? strchr(name + i + 1, name[i]) : NULL;

        if (name[i] == '#' && (i == 0 || isspace((unsigned char)name[i - 1])) &&
            (!name[i + 1] || isspace((unsigned char)name[i + 1])))
            break;
        i = closing ? (size_t)(closing - name) : i;
        length = isspace((unsigned char)name[i]) ? length : i + 1;
    }
    return length;
}

/* All of the line is the name, up to a comment. Quotes around the whole of it come off. */
static bool parse_test(char *name, struct statement *statement)
{
    name += strspn(name, " \t");

    size_t length = name_length(name);
    if (length >= 2 && strchr("\"'", *name) && strchr(name + 1, *name) == name + length - 1) {
        name++;
        length -= 2;
    }
    statement->verb = TEST;
    snprintf(statement->text, sizeof statement->text, "%.*s", (int)length, name);
    return (length > 0 && length <= MAX_TEXT) ||
           statement_refuse(statement, "a test needs a name of 1 to %d bytes", MAX_TEXT);
}

/* Ends the word at its arrow, and returns what follows that. NULL if it has none. */
static char *cut_at_arrow(char *word, bool starts_line)
{
    const char *sign = strcmp(word, "→") == 0 ? "→" : "->";
    char *at = strstr(word, sign);

    if (!at || (starts_line && at == word))
        return NULL;
    *at = '\0';
    return at + strlen(sign);
}

static bool split(char *rest, char *first, struct statement *statement)
{
    size_t count = 0;
    size_t arrow = 0;

    for (char *word = first; word; word = words_take(&rest)) {
        char *after = arrow ? NULL : cut_at_arrow(word, count == 0);

        if (count + (after ? 2 : 1) > MAX_WORDS)
            return statement_refuse(statement, "the line has too many words");
        if (!after || *word)
            statement->all_words[count++] = word;
        if (after)
            arrow = count;
        if (after && *after)
            statement->all_words[count++] = after;
    }
    statement->words = statement->all_words;
    statement->word_count = arrow ? arrow : count;
    statement->expected = statement->words + statement->word_count;
    statement->expected_count = count - statement->word_count;
    return !arrow || statement->expected_count || statement_refuse(statement, "nothing follows ->");
}

/* A line of a trace starts with its time, in seconds. */
static bool take_time(const char *word, struct statement *statement)
{
    char seconds[64];

    snprintf(seconds, sizeof seconds, "%.40ss", word);
    statement->timed = isdigit((unsigned char)*word) && parse_duration(seconds, &statement->at_ns);
    return statement->timed;
}

bool statement_parse(char *line, struct statement *statement)
{
    char *first = words_take(&line);

    memset(statement, 0, offsetof(struct statement, transfer));
    statement->byte_count = 0;
    if (first && take_time(first, statement))
        first = words_take(&line);
    if (!first)
        return true;
    if (is(first, "test"))
        return parse_test(line, statement);
    if (!split(line, first, statement))
        return false;
    for (size_t i = 0; i < sizeof verbs / sizeof *verbs; i++) {
        if (!is(first, verbs[i].name))
            continue;
        statement->verb = verbs[i].verb;
        statement->words++;
        statement->word_count--;
        if (statement->expected_count && !verbs[i].checks)
            return statement_refuse(statement, "%s gives nothing to expect, so it takes no ->",
                                    verbs[i].name);

        bool fine = verbs[i].parse(statement);
        if (strlen(statement->text) > MAX_TEXT)
            return statement_refuse(statement, "what follows %s may have %d bytes", verbs[i].name,
                                    MAX_TEXT);
        return fine;
    }
    if (strchr("rRwW", *first) && (isdigit((unsigned char)first[1]) || first[1] == '?'))
        return parse_transfer(statement);
    return statement_refuse(
        statement,
        "\"%.64s\" begins no statement; use a transfer such as w1@0x44 0x01 r1, or test, "
        "needs, wait, pin, level, get, set, reset, findings, conditions or fault",
        first);
}
