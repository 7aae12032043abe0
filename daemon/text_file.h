/* Reading a text file as people save it. */
#ifndef DAEMON_TEXT_FILE_H
#define DAEMON_TEXT_FILE_H

enum { TEXT_FILE_MAX_BYTES = 1024 * 1024 };

/*
 * Returns the text, which the caller frees: UTF-16 and UTF-32 turned to UTF-8, every line end a
 * line feed, no byte-order mark, and no-break spaces made plain. Otherwise NULL, with `*problem`.
 */
char *text_file_read(const char *path, const char **problem);

#endif
