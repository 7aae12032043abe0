/* Finds a recording's format, and reads its lines. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "client/recordings/formats.h"
#include "client/recordings/wide_text.h"
#include "common/files/text_file.h"

/* A title, a shell's prompt, or a tool's chatter. */
enum { MAX_LINES_BEFORE = 100 };

static const struct {
    bool (*knows)(const char *line);
    bool (*open)(struct recording *recording, struct statement *statement);
} captures[] = {{sigrok_is_line, sigrok_open},
                {ftrace_is_line, ftrace_open},
                {saleae_is_header, saleae_open},
                {vcd_is_line, vcd_open}};

static bool refuse_line(struct recording *recording, struct statement *statement, const char *why)
{
    recording->place = ++recording->lines;
    return statement_refuse(statement, "%s", why);
}

bool recording_read_line(struct recording *recording, struct statement *statement)
{
    size_t size = 0;
    int letter = 0;

    *statement->problem = '\0';
    if (recording->line_is_kept) {
        recording->line_is_kept = false;
        return true;
    }
    while ((letter = getc_unlocked(recording->file)) != EOF && letter != '\n' && letter != '\r') {
        if (size == MAX_LINE || letter == '\0')
            return refuse_line(recording, statement,
                               "this is not a trace: a line is not text, or over 16 MiB");
        recording->line[size++] = (char)letter;
    }
    if (letter == '\r' && (letter = getc_unlocked(recording->file)) != '\n')
        ungetc(letter, recording->file);
    if (ferror_unlocked(recording->file))
        return refuse_line(recording, statement,
                           errno == EILSEQ
                               ? "this is not a text file, or it is cut short; save it as UTF-8"
                               : strerror(errno));
    recording->line[size] = '\0';
    text_tidy(recording->line);
    recording->lines += size > 0 || letter != EOF;
    return size > 0 || letter != EOF;
}

bool recording_is_remark(const char *line)
{
    line += strspn(line, " \t");
    return !*line || *line == '#';
}

void *recording_new_reader(struct recording *recording, size_t size, struct statement *statement)
{
    recording->reader = calloc(1, size);
    if (!recording->reader)
        statement_refuse(statement, "out of memory");
    return recording->reader;
}

static bool begins_trace(const char *line, struct statement *statement)
{
    char *copy = strdup(line);
    bool fine = copy ? line[strspn(line, " \t")] == '{' || statement_parse(copy, statement)
                     : statement_refuse(statement, "out of memory");

    free(copy);
    return fine;
}

/* A file that turns out to be no capture is taken for a trace whose first line is wrong. */
static bool open_text(struct recording *recording, struct statement *statement)
{
    char problem[PROBLEM_SIZE] = "";
    unsigned long first = 0;

    for (int passed = 0; passed <= MAX_LINES_BEFORE && recording_read_line(recording, statement);) {
        bool is_remark = recording_is_remark(recording->line);

        if (is_remark && strncmp(recording->line, "# tracer: ", strlen("# tracer: ")) != 0)
            continue;
        for (size_t i = 0; i < sizeof captures / sizeof *captures; i++) {
            if (captures[i].knows(recording->line))
                return captures[i].open(recording, statement);
        }
        if (passed++ > 0)
            continue;
        if (begins_trace(recording->line, statement))
            return trace_open(recording);
        first = recording->lines;
        memcpy(problem, statement->problem, sizeof problem);
    }
    if (!first)
        return !*statement->problem && trace_open(recording);
    recording->place = first;
    return statement_refuse(statement, "%s; vi2c replay --help lists the other formats", problem);
}

/* For the first four bytes of a file that another tool must convert. Otherwise NULL. */
static const char *conversion_for(const char *start)
{
    if (memcmp(start, "\n\r\r\n", 4) == 0)
        return "a pcapng needs converting first: editcap -F nsecpcap FILE - | vi2c replay -";
    if (memcmp(start, "\x1f\x8b", 2) == 0)
        return "a compressed file needs unpacking first: zcat FILE | vi2c replay -";
    if (memcmp(start, "\x17\x08\x44t", 4) == 0)
        return "a trace.dat needs converting first: trace-cmd report -t FILE | vi2c replay -";
    return NULL;
}

bool recording_open(struct recording *recording, FILE *file, struct statement *statement)
{
    char start[4] = "";
    size_t size = fread(start, 1, sizeof start, file);
    const char *encoding = size == sizeof start ? text_wide_encoding(start, size) : NULL;
    uint32_t magic = 0;

    memcpy(&magic, start, sizeof magic);
    recording->file = file;
    if (ferror(file))
        return statement_refuse(statement, "%s", strerror(errno));
    if (pcap_is_magic(magic))
        return pcap_open(recording, magic, statement);
    if (conversion_for(start))
        return statement_refuse(statement, "%s", conversion_for(start));

    /* glibc takes back as many as it is given. */
    while (size > 0)
        ungetc((unsigned char)start[--size], file);
    if (memcmp(start, "PK\3\4", 4) == 0)
        return session_open(recording, statement);
    if (encoding && !(recording->file = wide_text_open(file, encoding)))
        return statement_refuse(statement, "cannot read %s: %s", encoding, strerror(errno));
    return open_text(recording, statement);
}

void recording_close(struct recording *recording)
{
    if (recording->close_reader)
        recording->close_reader(recording->reader);
    free(recording->reader);
    if (recording->file)
        fclose(recording->file);
}
