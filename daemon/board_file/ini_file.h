/* An INI file as a list of entries that know their lines. */
#ifndef DAEMON_BOARD_FILE_INI_FILE_H
#define DAEMON_BOARD_FILE_INI_FILE_H

#include <stdbool.h>
#include <stddef.h>

enum { INI_FILE_MAX_ENTRIES = 2048, INI_FILE_MAX_LINE = 190 };

/* A section's heading has its name in `key`. */
struct ini_entry {
    bool heading;
    unsigned line;
    char key[INI_FILE_MAX_LINE + 1];
    char value[INI_FILE_MAX_LINE + 1];
};

struct ini_file {
    struct ini_entry entries[INI_FILE_MAX_ENTRIES];
    size_t count;
};

/* The caller frees the result. NULL, after logging the file, line and remedy, if it is wrong. */
struct ini_file *ini_file_read(const char *path);

#endif
