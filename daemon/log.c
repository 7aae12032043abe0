#include "daemon/log.h"

#include <stdarg.h>
#include <stdio.h>

#include "proto/printable.h"

void log_line(const char *format, ...)
{
    char line[8192];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "vi2cd: %s\n", make_printable(line));
}
