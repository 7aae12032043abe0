/*
 * inih splits keys from values. It says nothing of line numbers or empty sections, cuts long names
 * short and takes an indented line to continue the last, so its reader here deals with those.
 */
#include "daemon/board_file/ini_file.h"

#include <ini.h>
#include <stdlib.h>
#include <string.h>

#include "common/files/text_file.h"
#include "common/text/log.h"
#include "common/text/printable.h"

#define BLANKS " \t\f"

struct parser {
    struct ini_file *file;
    char *rest;
    unsigned line;
    const char *problem;
};

static char *trim(char *text)
{
    text += strspn(text, BLANKS);
    for (char *end = text + strlen(text); end > text && strchr(BLANKS, end[-1]);)
        *--end = '\0';
    return text;
}

/* A comment starts a line or follows a blank, outside quotes. */
static char *strip_comment(char *line)
{
    bool quoted = false;

    for (char *at = line; *at; at++) {
        quoted ^= *at == '"';
        if (*at == '\t')
            *at = ' ';
        if (!quoted && strchr("#;", *at) && (at == line || strchr(BLANKS "]", at[-1]))) {
            *at = '\0';
            break;
        }
    }
    return trim(line);
}

static void add_entry(struct parser *parser, bool heading, const char *key, const char *value)
{
    if (parser->file->count == INI_FILE_MAX_ENTRIES) {
        parser->problem = "the file is over the limit of 2048 sections and keys";
        return;
    }

    struct ini_entry *entry = &parser->file->entries[parser->file->count++];
    size_t length = strlen(value);
    if (length >= 2 && strchr("\"'", value[0]) && value[length - 1] == value[0]) {
        value++;
        length -= 2;
    }
    *entry = (struct ini_entry){.heading = heading, .line = parser->line};
    snprintf(entry->key, sizeof entry->key, "%s", key);
    snprintf(entry->value, sizeof entry->value, "%.*s", (int)length, value);
}

static void add_heading(struct parser *parser, char *line)
{
    char *last = line + strlen(line) - 1;

    if (*last != ']') {
        parser->problem = "a heading must be [name], alone on its line";
        return;
    }
    *last = '\0';
    add_entry(parser, true, trim(line + 1), "");
}

/* Gives inih one line for each line of the file, so that its line numbers are the file's. */
static char *next_line(char *buffer, int size, void *context)
{
    struct parser *parser = context;

    if (!parser->rest || parser->problem)
        return NULL;
    parser->line++;

    char *line = strip_comment(strsep(&parser->rest, "\n"));
    *buffer = '\0';
    if (strlen(line) > INI_FILE_MAX_LINE)
        parser->problem = "the line is over the limit of 190 bytes, comments aside";
    else if (!printable(line))
        parser->problem =
            "the line has a control character or is not UTF-8; save the file as UTF-8";
    else if (*line == '[')
        add_heading(parser, line);
    else
        snprintf(buffer, (size_t)size, "%s", line);
    return buffer;
}

static int take_pair(void *context, const char *section, const char *key, const char *value)
{
    (void)section;
    add_entry(context, false, key, value);
    return 1;
}

struct ini_file *ini_file_read(const char *path)
{
    const char *problem = NULL;
    char *text = text_file_read(path, &problem);
    struct parser parser = {.file = text ? calloc(1, sizeof *parser.file) : NULL, .rest = text};

    if (!parser.file) {
        log_line("%s: %s", path, problem ? problem : "out of memory");
        free(text);
        return NULL;
    }

    int bad_line = ini_parse_stream(next_line, &parser, take_pair, &parser);
    free(text);
    if (bad_line != 0) {
        parser.line = (unsigned)bad_line;
        parser.problem = "write key = value, a [heading], or a comment that starts with # or ;";
    }
    if (!parser.problem)
        return parser.file;
    log_line("%s:%u: %s", path, parser.line, parser.problem);
    free(parser.file);
    return NULL;
}
