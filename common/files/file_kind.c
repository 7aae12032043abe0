#include "common/files/file_kind.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "common/files/text_file.h"

#define SOURCE_EXTENSIONS                                                                          \
    "c h cc cpp cxx hpp ino s asm v sv vhd vhdl go rs zig py sh bash js mjs ts pl rb lua "         \
    "tcl java cs dts dtsi mk cmake ld a hex uf2"
#define BUILD_FILES "Makefile GNUmakefile Kbuild CMakeLists.txt meson.build"
#define DOCUMENT_EXTENSIONS "md rst pdf html yml yaml toml tar tgz gz bz2 xz zst zip sr"

static bool is_one_of(const char *word, size_t length, const char *list)
{
    for (size_t size = 0; *list; list += size + (list[size] == ' ')) {
        size = strcspn(list, " ");
        if (size == length && strncasecmp(word, list, size) == 0)
            return true;
    }
    return false;
}

bool file_has_extension(const char *path, const char *extensions)
{
    const char *dot = strrchr(path, '.');

    return dot && is_one_of(dot + 1, strlen(dot + 1), extensions);
}

static enum file_kind kind_by_signature(const char *bytes, size_t size)
{
    static const struct {
        const char *start;
        enum file_kind kind;
    } signatures[] = {{"\177ELF", FILE_PROGRAM},        {"#!/", FILE_PROGRAM},
                      {"#! /", FILE_PROGRAM},           {"\x89PNG", FILE_PICTURE},
                      {"\xff\xd8\xff", FILE_PICTURE},   {"YUV4MPEG2", FILE_PICTURE},
                      {"\x4d\x3c\xb2\xa1", FILE_TRACE}, {"$version vi2c", FILE_TRACE},
                      {"{\"type\":", FILE_TRACE}};

    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++) {
        size_t length = strlen(signatures[i].start);

        if (size >= length && memcmp(bytes, signatures[i].start, length) == 0)
            return signatures[i].kind;
    }
    return FILE_OTHER;
}

static bool is_statement(const char *line)
{
    size_t length = strcspn(line, " \t,");

    return is_one_of(line, length, "needs wait pin level get reset findings conditions fault") ||
           (strchr("rRwW", *line) && memchr(line, '@', length));
}

/* Each line of a text trace starts with its time. With other statements added, it is a script. */
static enum file_kind kind_by_lines(char *text)
{
    enum file_kind kind = FILE_OTHER;
    bool has_case = false;

    if (text[strspn(text, " \t\n")] == '{' && strstr(text, "\"vi2c state\""))
        return FILE_STATE;
    for (char *line = NULL; (line = strsep(&text, "\n"));) {
        line += strspn(line, " \t");
        if (strchr("#;", *line))
            continue;
        if (*line == '[' && line[1] != ']' && line[strcspn(line, "],{")] == ']' &&
            kind == FILE_OTHER)
            return FILE_BOARD;
        if (is_statement(line))
            return FILE_SCRIPT;
        if (is_one_of(line, strcspn(line, " \t"), "test"))
            has_case = true;
        else if (isdigit((unsigned char)*line) && line[strspn(line, "0123456789")] == '.')
            kind = FILE_TRACE;
        else
            break;
    }
    return has_case && kind == FILE_TRACE ? FILE_SCRIPT : kind;
}

/* Samples can pass for UTF-16, but are then full of control characters. */
static bool is_plain_text(const char *text)
{
    const char *at = text;

    while (*at && (!iscntrl((unsigned char)*at) || strchr("\t\n\f\033", *at)))
        at++;
    return !*at && strncmp(text, "<?xml", strlen("<?xml")) != 0;
}

/* Some file systems call every file executable, so that counts only for text of no other kind. */
static enum file_kind kind_by_name(const char *path, bool is_text)
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;

    if (is_one_of(name, strlen(name), BUILD_FILES))
        return FILE_PROGRAM;
    if (file_has_extension(path, DOCUMENT_EXTENSIONS))
        return FILE_DOCUMENT;
    if (file_has_extension(path, "i2c"))
        return FILE_SCRIPT;
    if (file_has_extension(path, "ini"))
        return FILE_BOARD;
    return file_has_extension(path, SOURCE_EXTENSIONS) || (is_text && access(path, X_OK) == 0)
               ? FILE_PROGRAM
               : FILE_OTHER;
}

enum file_kind file_kind_of(const char *path)
{
    FILE *file = fopen(path, "rbe");
    char *bytes = file ? malloc(TEXT_FILE_MAX_BYTES + 1) : NULL;

    if (!bytes) {
        if (file)
            fclose(file);
        return kind_by_name(path, true);
    }

    size_t size = fread(bytes, 1, TEXT_FILE_MAX_BYTES, file);
    enum file_kind kind = kind_by_signature(bytes, size);
    char *text = text_decode(bytes, size, &(const char *){NULL});
    bool is_text = text && is_plain_text(text);
    fclose(file);
    if (kind == FILE_OTHER && text)
        kind = kind_by_lines(text);
    if (kind == FILE_OTHER && size > 0)
        kind = kind_by_name(path, is_text);
    free(text);
    return kind;
}

const char *file_kind_name(enum file_kind kind)
{
    static const char *const names[] = {
        [FILE_OTHER] = "a file",       [FILE_TRACE] = "a trace",
        [FILE_PICTURE] = "a picture",  [FILE_STATE] = "a state file",
        [FILE_PROGRAM] = "a program",  [FILE_SCRIPT] = "a script",
        [FILE_BOARD] = "a board file", [FILE_DOCUMENT] = "a document or an archive"};

    return names[kind];
}
