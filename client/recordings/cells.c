#include "client/recordings/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/text/quantity.h"

enum { MAX_CELL = 64 };

char cell_separator(const char *header)
{
    char best = ',';
    size_t most = 0;

    for (const char *separator = ",;\t|"; *separator; separator++) {
        size_t count = 0;

        for (const char *at = header; *at; at++)
            count += *at == *separator;
        if (count > most) {
            most = count;
            best = *separator;
        }
    }
    return best;
}

static char *closing_quote(char *text)
{
    while ((text = strchr(text, '"')) && text[1] == '"')
        text += 2;
    return text;
}

/* A lone quote is a letter, since Saleae's export does not escape it. */
char *cell_take(char **rest, char separator)
{
    const char *blanks = separator == '\t' ? " " : " \t";
    char *cell = *rest + strspn(*rest, blanks);
    char *closing = *cell == '"' ? closing_quote(cell + 1) : NULL;
    char *end = strchrnul(closing ? closing : cell, separator);

    *rest = *end ? end + 1 : NULL;
    if (closing) {
        end = cell;
        for (const char *in = cell + 1; in < closing; in += 1 + (*in == '"'))
            *end++ = *in;
    }
    while (end > cell + (closing != NULL) && isblank((unsigned char)end[-1]))
        end--;
    *end = '\0';
    return cell;
}

bool cell_time(const char *cell, int64_t *time_ns)
{
    bool has_minus_sign = strncmp(cell, "−", strlen("−")) == 0;
    char text[MAX_CELL];
    struct tm date = {0};
    char *end = NULL;

    if (snprintf(text, sizeof text, "%s%s", has_minus_sign ? "-" : "",
                 cell + (has_minus_sign ? strlen("−") : 0)) >= MAX_CELL)
        return false;
    if (strchr(text, ','))
        *strchr(text, ',') = '.';

    const char *seconds = strptime(text, "%Y-%m-%dT%H:%M:", &date);
    double value = strtod(seconds ? seconds : text, &end);
    double whole = seconds ? (double)timegm(&date) : 0;
    if (end == (seconds ? seconds : text) || (!seconds && *end) ||
        !(fabs(whole) + fabs(value) < 4e9))
        return false;
    *time_ns = (int64_t)whole * 1000000000 + llround(value * 1e9);
    return true;
}

/* Binary comes in groups: "0b  0100  1110". A spreadsheet may have made 68 into 68.0. */
static bool take_number(const char *text, size_t length, uint8_t *byte)
{
    bool is_binary = text[0] == '0' && tolower((unsigned char)text[1]) == 'b';
    char digits[MAX_CELL] = "";
    uint64_t value = 0;
    size_t count = 0;

    for (size_t i = 0; i < length && length < MAX_CELL; i++) {
        if (!is_binary || text[i] != ' ')
            digits[count++] = text[i];
    }

    char *point = strpbrk(digits, ".,");
    if (point && !point[1 + strspn(point + 1, "0")])
        *point = '\0';
    if (!parse_integer(digits, &value) || value > UINT8_MAX)
        return false;
    *byte = (uint8_t)value;
    return true;
}

/* A byte that cannot be printed is an escape, or a decimal number in single quotes. */
static bool take_letter(const char *cell, uint8_t *byte)
{
    static const char escapes[] = "0abtnvfr\\";
    size_t length = strlen(cell);
    const char *escape = length == 2 && *cell == '\\' ? strchr(escapes, cell[1]) : NULL;

    if (length == 4 && strncmp(cell, "\\x", 2) == 0)
        return take_number((char[]){'0', 'x', cell[2], cell[3]}, 4, byte);
    if (length > 2 && *cell == '\'' && cell[length - 1] == '\'' && strcmp(cell, "' '") != 0)
        return take_number(cell + 1, length - 2, byte);
    *byte = (uint8_t)(escape                       ? "\0\a\b\t\n\v\f\r\\"[escape - escapes]
                      : strcmp(cell, "COMMA") == 0 ? ','
                      : strcmp(cell, "' '") == 0   ? ' '
                      : length == 1                ? *cell
                                                   : 0);
    return escape || *byte;
}

bool cell_byte(const char *cell, struct cell_byte *byte)
{
    const char *both = strstr(cell, "(0x"); /* "N (0x4E)" */
    const char *number = both ? both + 1 : cell;

    *byte = (struct cell_byte){0};
    if (!*cell)
        return true;
    if (isdigit((unsigned char)*number) &&
        take_number(number, strcspn(number, both ? ")" : ""), &byte->value))
        byte->form = cell[1] ? AS_NUMBER : AS_DIGIT;
    else if (take_letter(cell, &byte->value))
        byte->form = AS_LETTER;
    return byte->form != NO_BYTE;
}
