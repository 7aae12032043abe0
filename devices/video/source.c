#include "devices/video/source.h"

#include "devices/core/text.h"

static const char *const names[PATTERNS] = {"bars", "white", "black", "ramp", "zoneplate"};

const char *pattern_name(enum pattern pattern)
{
    return names[pattern];
}

enum pattern pattern_find(const char *name)
{
    enum pattern pattern = PATTERN_BARS;

    while (pattern < PATTERNS && !name_equal(name, names[pattern]))
        pattern++;
    return pattern;
}

void pattern_list(char *text, size_t size)
{
    for (size_t i = 0; i < PATTERNS; i++)
        text_append(text, size, "%s%s", text_separator(i, PATTERNS), names[i]);
}
