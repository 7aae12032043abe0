#include "devices/described/scanner.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define NAME_BYTES LETTERS DIGITS "_"
#define BLANKS " \t"

bool scan_fail(struct scanner *scanner, const char *format, ...)
{
    char cause[2 * SCANNER_MAX_LINE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    board_fail(scanner->board, EINVAL, "%s:%u: %s", scanner->origin, scanner->line, cause);
    return false;
}

static const char *next(struct scanner *scanner)
{
    scanner->at += strspn(scanner->at, BLANKS);
    return scanner->at;
}

bool scan_expected(struct scanner *scanner, const char *what)
{
    if (scan_at_end(scanner))
        return scan_fail(scanner, "expected %s, but the line ends", what);
    if (scan_at_text(scanner))
        return scan_fail(scanner, "expected %s, not text in quotes", what);
    return scan_fail(scanner, "expected %s, not \"%.*s\"", what, (int)strcspn(scanner->at, BLANKS),
                     scanner->at);
}

/* Returns the character's length, or 0 if it is not UTF-8. */
static size_t decode(const char *text, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t first = (uint8_t)*text;
    size_t length = (size_t)__builtin_clz(~((unsigned)first << 24));

    *code = first & 0x7fU >> length;
    if (length == 0)
        return 1;
    if (length == 1 || length > 4)
        return 0;
    for (size_t i = 1; i < length; i++) {
        if (((uint8_t)text[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | ((uint8_t)text[i] & 0x3fU);
    }
    return *code < least[length] || *code > 0x10ffff || (*code >= 0xd800 && *code <= 0xdfff)
               ? 0
               : length;
}

/* Also those that break a line, or turn the direction of the text around them. */
static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code <= 0x9f) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

static bool is_escape(const char *text)
{
    return text[0] == '\\' && (text[1] == '"' || text[1] == '\\');
}

/* Finds where a line's comment starts, and checks each character before that. */
static bool measure_statement(struct scanner *scanner, const char *line, size_t *length)
{
    bool quoted = false;
    size_t used = 0;

    while (used < *length && (quoted || line[used] != '#')) {
        uint32_t code = 0;
        size_t size = decode(line + used, &code);

        if (size == 0)
            return scan_fail(scanner, "byte %02Xh is not UTF-8; save the file as UTF-8",
                             (uint8_t)line[used]);
        if (is_control(code) && (quoted || code != '\t'))
            return scan_fail(scanner, "U+%04X is a control character; take it out", (unsigned)code);
        if (!quoted && (code == 0x201c || code == 0x201d))
            return scan_fail(scanner, "text goes in straight quotes (\"), not curly ones");
        quoted ^= code == '"';
        used += quoted && is_escape(line + used) ? 2 : size;
    }
    *length = used;
    return !quoted || scan_fail(scanner, "the text has no closing quote");
}

bool scan_next_line(struct scanner *scanner)
{
    const char *line = scanner->rest;
    size_t length = strcspn(line, "\r\n");

    scanner->line++;
    scanner->rest += length + (strncmp(line + length, "\r\n", 2) == 0 ? 2 : line[length] != '\0');
    if (!measure_statement(scanner, line, &length))
        return false;
    if (length > SCANNER_MAX_LINE)
        return scan_fail(scanner, "a line has at most %d bytes before its comment",
                         SCANNER_MAX_LINE);
    memcpy(scanner->buffer, line, length);
    scanner->buffer[length] = '\0';
    scanner->at = scanner->buffer;
    return true;
}

bool scan_at_end(struct scanner *scanner)
{
    return *next(scanner) == '\0';
}

bool scan_at_text(struct scanner *scanner)
{
    return *next(scanner) == '"';
}

static bool take_word(struct scanner *scanner, const char *word, const char *word_bytes)
{
    char typed[16];
    size_t length = strspn(next(scanner), word_bytes);

    snprintf(typed, sizeof typed, "%.*s", (int)length, scanner->at);
    if (length >= sizeof typed || !name_equal(typed, word))
        return false;
    scanner->at += length;
    return true;
}

bool scan_word(struct scanner *scanner, const char *word)
{
    return take_word(scanner, word, NAME_BYTES "-");
}

bool scan_mark(struct scanner *scanner, char mark)
{
    bool found = *next(scanner) == mark;

    scanner->at += found;
    return found;
}

static int lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

/* A number of more than 32 bits comes out as some other such number. */
static bool parse_number(const char *word, size_t length, uint64_t *number)
{
    static const char digits[] = DIGITS "abcdef";
    const char *end = word + length;
    size_t base = 10;
    bool any = false;

    if (length > 1 && lower(end[-1]) == 'h') {
        base = 16;
        end--;
    } else if (length > 2 && word[0] == '0' && (lower(word[1]) == 'x' || lower(word[1]) == 'b')) {
        base = lower(word[1]) == 'x' ? 16 : 2;
        word += 2;
    }
    for (*number = 0; word < end; word++) {
        const char *digit = memchr(digits, lower(*word), base);

        if (!digit && !(any && *word == '_'))
            return false;
        if (digit && *number <= UINT32_MAX)
            *number = *number * base + (uint64_t)(digit - digits);
        any = true;
    }
    return any;
}

bool is_number(const char *word)
{
    return parse_number(word, strspn(word, NAME_BYTES), &(uint64_t){0});
}

bool scan_at_number(struct scanner *scanner)
{
    return is_number(next(scanner));
}

bool scan_number(struct scanner *scanner, const char *what, unsigned max, unsigned *number)
{
    const char *word = next(scanner);
    size_t length = strspn(word, NAME_BYTES);
    uint64_t value = 0;

    if (!parse_number(word, length, &value)) {
        scan_expected(scanner, what);
        BOARD_EXPLAIN(scanner->board, "; write a number as 0x1b, 1Bh, 0b11011 or 27");
        return false;
    }
    if (word[0] == '0' && value > 9 && strspn(word, DIGITS "_") == length)
        return scan_fail(scanner, "%.*s could be hex or binary; put 0x or 0b before it",
                         (int)length, word);
    if (value > max)
        return scan_fail(scanner,
                         max < 32 ? "%.*s is too much for %s; the most is %u"
                                  : "%.*s is too much for %s; the most is 0x%x",
                         (int)length, word, what, max);
    scanner->at += length;
    *number = (unsigned)value;
    return true;
}

bool scan_range(struct scanner *scanner, const char *what, unsigned max, unsigned *first,
                unsigned *last)
{
    if (!scan_number(scanner, what, max, first))
        return false;
    *last = *first;
    if ((scan_mark(scanner, '-') || scan_word(scanner, "to")) &&
        !scan_number(scanner, what, max, last))
        return false;
    return *first <= *last || scan_fail(scanner, "the range runs backwards; put its low end first");
}

/* Not strtod(): the host program's locale must not change what a point means. */
static bool take_digits(struct scanner *scanner, double *number, double *scale)
{
    size_t count = strspn(scanner->at, DIGITS);

    for (size_t i = 0; i < count; i++) {
        *number = *number * 10 + (*scanner->at++ - '0');
        *scale *= 10;
    }
    return count > 0;
}

static bool take_ratio(struct scanner *scanner, double *above, double *below)
{
    *above = 0;
    *below = 1;
    if (!take_digits(scanner, above, &(double){0}))
        return false;
    if (scan_mark(scanner, '.'))
        return take_digits(scanner, above, below);
    if (!scan_mark(scanner, '/'))
        return true;
    *below = 0;
    next(scanner);
    return take_digits(scanner, below, &(double){0}) && *below > 0;
}

bool scan_quantity(struct scanner *scanner, enum quantity quantity, const char *what, double min,
                   double max, double *value)
{
    static const struct {
        enum quantity quantity;
        const char *name;
        double times;
        double over;
    } units[] = {{IN_HERTZ, "Hz", 1, 1},         {IN_HERTZ, "kHz", 1e3, 1},
                 {IN_HERTZ, "MHz", 1e6, 1},      {IN_NANOSECONDS, "ns", 1, 1},
                 {IN_NANOSECONDS, "us", 1e3, 1}, {IN_NANOSECONDS, "\u00b5s", 1e3, 1},
                 {IN_NANOSECONDS, "ms", 1e6, 1}, {IN_NANOSECONDS, "\u03bcs", 1e3, 1},
                 {IN_NANOSECONDS, "s", 1e9, 1},  {IN_VOLTS, "V", 1, 1},
                 {IN_VOLTS, "mV", 1, 1e3}};
    const char *start = next(scanner);
    double above = 0;
    double below = 1;
    bool has_number = take_ratio(scanner, &above, &below);

    for (size_t i = 0; has_number && i < COUNT_OF(units); i++) {
        if (units[i].quantity != quantity ||
            !take_word(scanner, units[i].name, LETTERS "\u00b5\u03bc"))
            continue;
        *value = above * units[i].times / (below * units[i].over);
        return (*value >= min && *value <= max) ||
               scan_fail(scanner, "expected %s, not %.*s", what, (int)(scanner->at - start), start);
    }
    scanner->at = start;
    return scan_expected(scanner, what);
}

bool scan_name(struct scanner *scanner, const char *what, const char *marks, size_t max_length,
               char **name)
{
    const char *word = next(scanner);
    size_t length = strcspn(word, BLANKS "=\"[,");

    if (length == 0 || (strspn(word, DIGITS) && is_number(word) && !*marks))
        return scan_expected(scanner, what);
    for (size_t i = 0; i < length; i++) {
        if (!strchr(NAME_BYTES, word[i]) && (i == 0 || !strchr(marks, word[i])))
            return scan_fail(scanner, "\"%.*s\" cannot be %s; use letters, digits and _%s",
                             (int)length, word, what, marks);
    }
    if (length > max_length)
        return scan_fail(scanner, "\"%.*s\" is too long; %s has at most %zu characters",
                         (int)length, word, what, max_length);
    *name = memcpy(scanner->store, word, length);
    scanner->store += length + 1;
    scanner->at += length;
    return true;
}

bool scan_text(struct scanner *scanner, const char *what, size_t max_length, const char **text)
{
    size_t length = 0;

    if (!scan_mark(scanner, '"'))
        return scan_expected(scanner, "text in quotes");
    for (; *scanner->at && *scanner->at != '"'; scanner->at++) {
        scanner->at += is_escape(scanner->at);
        scanner->store[length++] = *scanner->at;
    }
    scan_mark(scanner, '"');
    if (length > max_length)
        return scan_fail(scanner, "%s has at most %zu bytes, and this has %zu", what, max_length,
                         length);
    *text = scanner->store;
    scanner->store += length + 1;
    return true;
}
