#include "devices/core/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void text_append(char *buffer, size_t size, const char *format, ...)
{
    size_t used = strlen(buffer);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

const char *text_separator(size_t index, size_t count)
{
    if (index == 0)
        return "";
    return index + 1 == count ? " or " : ", ";
}

/* Not tolower(): the host program's locale must not change which names match. */
static int fold(char c)
{
    if (c == '-' || c == ' ')
        return '_';
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static bool equals_span(const char *typed, const char *name, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (fold(typed[i]) != fold(name[i]))
            return false;
    }
    return typed[length] == '\0';
}

bool name_equal(const char *a, const char *b)
{
    return equals_span(a, b, strlen(b));
}

bool name_matches(const char *typed, const char *name, const char *aliases)
{
    if (name_equal(typed, name))
        return true;
    while (aliases && *aliases) {
        size_t length = strcspn(aliases, " ");

        if (equals_span(typed, aliases, length))
            return true;
        aliases += length + (aliases[length] == ' ');
    }
    return false;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool take_bit_number(const char **text, unsigned *bit)
{
    const char *first = *text;

    for (*bit = 0; is_digit(**text) && *text - first < 2; ++*text)
        *bit = *bit * 10 + (unsigned)(**text - '0');
    return *text != first;
}

bool name_split_slice(const char *typed, struct slice *slice)
{
    size_t length = strcspn(typed, "[");
    bool bracket = typed[length] == '[';

    while (!bracket && length > 0 && is_digit(typed[length - 1]))
        length--;
    if (length == 0 || length >= sizeof slice->name)
        return false;
    memcpy(slice->name, typed, length);
    slice->name[length] = '\0';

    const char *rest = typed + length + bracket;
    if (!take_bit_number(&rest, &slice->high))
        return false;
    slice->low = slice->high;
    if (*rest == ':') {
        rest++;
        if (!take_bit_number(&rest, &slice->low))
            return false;
    }
    return slice->low <= slice->high && strcmp(rest, bracket ? "]" : "") == 0;
}
