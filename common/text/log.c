#include "common/text/log.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/text/printable.h"

static const char *program = "vi2c";

void log_set_program(const char *name)
{
    program = name;
}

void log_line(const char *format, ...)
{
    char line[8192];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "%s: %s\n", program, make_printable(line));
}

int wrong_call(const char *problem, const char *word)
{
    log_line("%s \"%s\"; see %s --help", problem, word, program);
    return EXIT_USAGE;
}
