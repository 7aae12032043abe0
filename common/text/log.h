/* Messages to the user, on standard error. */
#ifndef COMMON_TEXT_LOG_H
#define COMMON_TEXT_LOG_H

/* The exit status of a wrong call. */
enum { EXIT_USAGE = 2 };

/* The name that starts each line; "vi2c" until this is called. */
void log_set_program(const char *name);

/* One line, made safe for a terminal. */
__attribute__((format(printf, 1, 2))) void log_line(const char *format, ...);

/* Logs the problem and the word that has it, points to --help, and returns EXIT_USAGE. */
int wrong_call(const char *problem, const char *word);

/* Logs a line, and gives `status` for the caller to return. */
#define FAIL_WITH(status, ...) (log_line(__VA_ARGS__), (status))

#endif
