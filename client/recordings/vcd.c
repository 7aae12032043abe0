/* A value change dump (IEEE 1364, section 18), a word at a time. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "client/recordings/channels.h"
#include "client/recordings/formats.h"
#include "common/text/quantity.h"

#define BLANKS " \t\f\v"

enum { PATH_SIZE = 1024, TEXT_SIZE = 512, MAX_VECTOR = 1024, FS_PER_NS = 1000000 };

struct vcd {
    char *rest; /* of the line */
    struct channels channels;
    char path[PATH_SIZE + TEXT_SIZE + 32];
    size_t ends[PATH_SIZE]; /* of the path, for each depth of scope */
    size_t depth;
    uint64_t unit_fs;

    uint64_t stamp;
    unsigned long place; /* of the stamp */
    uint8_t levels;
    uint8_t given_levels;
    bool has_levels;
    bool has_given;
    bool has_ended;
};

bool vcd_is_line(const char *line)
{
    static const char *const keywords[] = {"$date",  "$version", "$timescale",     "$comment",
                                           "$scope", "$var",     "$enddefinitions"};

    line += strspn(line, BLANKS);
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) {
        if (strncasecmp(line, keywords[i], strlen(keywords[i])) == 0)
            return true;
    }
    return false;
}

/* It lasts until the next call. NULL at the end, or with a problem. */
static char *next_word(struct recording *recording, struct statement *statement)
{
    struct vcd *vcd = recording->reader;
    char *word = NULL;

    while (!vcd->rest || !(word = strtok_r(NULL, BLANKS, &vcd->rest))) {
        vcd->rest = recording_read_line(recording, statement) ? recording->line : NULL;
        if (!vcd->rest)
            return NULL;
        recording->place = recording->lines;
    }
    return word;
}

/* Joins the words up to $end, for as many as fit. */
static bool take_text(struct recording *recording, char text[TEXT_SIZE],
                      struct statement *statement)
{
    size_t used = 0;

    *text = '\0';
    for (const char *word = NULL; (word = next_word(recording, statement));) {
        if (strcasecmp(word, "$end") == 0)
            return true;
        if (used < TEXT_SIZE)
            used += (size_t)snprintf(text + used, TEXT_SIZE - used, "%s%s", used ? " " : "", word);
    }
    return !*statement->problem && statement_refuse(statement, "the VCD is cut short of an $end");
}

static bool take_timescale(struct vcd *vcd, const char *text, struct statement *statement)
{
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    char *unit = NULL;
    double fs = strtod(text, &unit);

    unit += strspn(unit, " ");
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (strcasecmp(unit, units[i]) == 0 && fs >= 1 && fs <= 1e18) {
            vcd->unit_fs = (uint64_t)(fs + 0.5);
            return true;
        }
        fs *= 1000;
    }
    return statement_refuse(statement, "\"%.64s\" is not a timescale, such as 10 ns", text);
}

/* sigrok says "Acquisition with 2/8 channels at 4 MHz", and vi2c "missed 3 transfers". */
static void take_comment(struct recording *recording, const char *text)
{
    const char *rate = strstr(text, " channels at ");
    double hz = 0;

    if (rate && recording->sample_hz <= 0 && parse_hertz(rate + strlen(" channels at "), &hz))
        recording->sample_hz = hz;
    if (strncmp(text, "missed ", strlen("missed ")) == 0)
        recording->missed += strtoul(text + strlen("missed "), NULL, 10);
    if (strncmp(text, "set ", strlen("set ")) == 0 && strstr(text, " 0x"))
        recording->note = "a value was set during the trace, and a VCD file does not play that";
}

static bool enter_scope(struct vcd *vcd, const char *text, struct statement *statement)
{
    const char *name = strchr(text, ' ') ? strchr(text, ' ') + 1 : text;
    size_t end = vcd->ends[vcd->depth];

    if (end + strlen(name) + 1 >= PATH_SIZE)
        return statement_refuse(statement, "the names of nested scopes may have %d bytes",
                                PATH_SIZE - 2);
    vcd->ends[++vcd->depth] = (size_t)(stpcpy(stpcpy(vcd->path + end, name), ".") - vcd->path);
    return true;
}

/* A vector's bits are found only as --scl and --sda name them: bus[3]. */
static void offer_bits(struct recording *recording, char *name, unsigned long width,
                       struct channel *channel)
{
    struct vcd *vcd = recording->reader;
    char *range = strrchr(name, '[') && strchr(strrchr(name, '['), ':') ? strrchr(name, '[') : NULL;
    int64_t left = range ? (int32_t)strtol(range + 1, NULL, 10) : (int64_t)width - 1;
    int64_t right = range ? (int32_t)strtol(strchr(range, ':') + 1, NULL, 10) : 0;
    char *end = range ? range : name + strlen(name);

    for (; (recording->scl || recording->sda) && channel->bit < width && channel->bit < MAX_VECTOR;
         channel->bit++) {
        snprintf(end, 24, "[%lld]",
                 (long long)(left >= right ? right + channel->bit : right - channel->bit));
        channels_offer(&vcd->channels, recording, vcd->path, end, channel);
    }
}

/* TYPE WIDTH CODE NAME [RANGE]. sigrok lets a name have spaces. */
static bool take_variable(struct recording *recording, char *text, struct statement *statement)
{
    struct vcd *vcd = recording->reader;
    const char *type = strtok_r(NULL, " ", &text);
    const char *size = strtok_r(NULL, " ", &text);
    const char *code = strtok_r(NULL, " ", &text);
    char *name = vcd->path + vcd->ends[vcd->depth];
    struct channel channel = {0};

    if (!code || !*text || strlen(code) >= CODE_SIZE)
        return statement_refuse(statement,
                                "a $var has a type, a width, a code of up to %d "
                                "bytes, and a name",
                                CODE_SIZE - 1);
    if (strcasestr(type, "real") || strcasecmp(type, "string") == 0)
        return true;
    memcpy(channel.code, code, strlen(code));
    for (char *out = name; (*out = *text); text++)
        out += *text != ' ' || text[1] != '[';
    channels_list(&vcd->channels, vcd->depth > 1 ? vcd->path : name);

    unsigned long width = strtoul(size, NULL, 10);
    if (width == 1)
        channels_offer(&vcd->channels, recording, vcd->path, name, &channel);
    else
        offer_bits(recording, name, width, &channel);
    return true;
}

static bool take_definition(struct recording *recording, const char *keyword,
                            struct statement *statement)
{
    struct vcd *vcd = recording->reader;
    char text[TEXT_SIZE];

    if (*keyword != '$')
        return statement_refuse(statement, "\"%s\" comes before $enddefinitions", keyword);
    if (!take_text(recording, text, statement))
        return false;
    if (strcasecmp(keyword, "$timescale") == 0)
        return take_timescale(vcd, text, statement);
    if (strcasecmp(keyword, "$scope") == 0)
        return enter_scope(vcd, text, statement);
    if (strcasecmp(keyword, "$var") == 0)
        return take_variable(recording, text, statement);
    if (strcasecmp(keyword, "$comment") == 0)
        take_comment(recording, text);
    vcd->depth -= strcasecmp(keyword, "$upscope") == 0 && vcd->depth > 0;
    return true;
}

/* A wire that nothing drives is pulled up. One that is unknown stays as it was. */
static void set_level(struct vcd *vcd, int wire, char value)
{
    uint8_t mask = wire ? VI2C_SDA : VI2C_SCL;

    vcd->has_levels = true;
    if (strchr("1zZhH", value))
        vcd->levels |= mask;
    else if (strchr("0lL", value))
        vcd->levels &= (uint8_t)~mask;
}

/* A vector's value is padded on the left: with 0 before a 1, and otherwise with its first digit. */
static char digit_of(const char *digits, unsigned bit)
{
    size_t count = strlen(digits);

    return (char)(bit < count ? digits[count - 1 - bit] : *digits == '1' ? '0' : *digits);
}

static bool take_change(struct recording *recording, const char *word, struct statement *statement)
{
    struct vcd *vcd = recording->reader;
    const struct channel *picked = vcd->channels.picked;
    bool is_scalar = strchr("01xXzZhHlLuUwW-", *word);
    char values[2] = {*word, *word};

    if (!word[1] ? !strchr("sS", *word) : !is_scalar && !strchr("bBrRsS", *word))
        return statement_refuse(statement, "\"%.64s\" is not a time or a change of value", word);
    for (int i = 0; i < 2 && tolower((unsigned char)*word) == 'b'; i++)
        values[i] = digit_of(word + 1, picked[i].bit);

    const char *code = is_scalar ? word + 1 : next_word(recording, statement);
    if (!code)
        return !*statement->problem && statement_refuse(statement, "the VCD is cut short");
    for (int i = 0; i < 2; i++) {
        if (strcmp(code, picked[i].code) == 0)
            set_level(vcd, i, values[i]);
    }
    return true;
}

/* The values between $dumpvars or the like and its $end are ordinary changes. */
static bool take_command(struct recording *recording, const char *word, struct statement *statement)
{
    char text[TEXT_SIZE];

    if (strncasecmp(word, "$dump", strlen("$dump")) == 0 || strcasecmp(word, "$end") == 0)
        return true;
    if (!take_text(recording, text, statement))
        return false;
    take_comment(recording, text);
    return true;
}

static bool parse_stamp(const struct vcd *vcd, const char *word, uint64_t *stamp,
                        struct statement *statement)
{
    char *end = NULL;

    errno = 0;
    *stamp = strtoull(word + 1, &end, 10);
    if (!isdigit((unsigned char)word[1]) ||
        (*end && (*end != '.' || end[1 + strspn(end + 1, "0")])))
        return statement_refuse(statement, "\"%.64s\" is not a time", word);
    if (errno || (double)*stamp * (double)vcd->unit_fs / FS_PER_NS > 4e18)
        return statement_refuse(statement, "the time %.64s is too far off", word);
    return *stamp >= vcd->stamp || statement_refuse(statement, "time goes back, to %.64s", word);
}

static bool give(struct recording *recording, struct sample *sample)
{
    struct vcd *vcd = recording->reader;
    uint64_t part_fs = vcd->unit_fs % FS_PER_NS;

    sample->time_ns = vcd->stamp * (vcd->unit_fs / FS_PER_NS) + vcd->stamp / FS_PER_NS * part_fs +
                      vcd->stamp % FS_PER_NS * part_fs / FS_PER_NS;
    sample->levels = vcd->given_levels = vcd->levels;
    recording->place = vcd->place;
    vcd->has_given = true;
    return true;
}

/* All the changes under one time are one sample. */
static bool next_sample(struct recording *recording, struct sample *sample,
                        struct statement *statement)
{
    struct vcd *vcd = recording->reader;
    uint64_t stamp = 0;

    for (const char *word = NULL; !vcd->has_ended && (word = next_word(recording, statement));) {
        recording->place = recording->lines;
        if (*word != '#') {
            if (!(*word == '$' ? take_command : take_change)(recording, word, statement))
                return false;
            continue;
        }
        if (!parse_stamp(vcd, word, &stamp, statement))
            return false;

        bool is_due = stamp > vcd->stamp && vcd->has_levels &&
                      (!vcd->has_given || vcd->levels != vcd->given_levels) &&
                      give(recording, sample);
        vcd->stamp = stamp;
        vcd->place = recording->lines;
        if (is_due)
            return true;
    }
    if (vcd->has_ended || *statement->problem)
        return false;
    vcd->has_ended = true;
    return give(recording, sample);
}

bool vcd_open(struct recording *recording, struct statement *statement)
{
    struct vcd *vcd = recording_new_reader(recording, sizeof *vcd, statement);
    char keyword[32] = "";

    if (!vcd)
        return false;
    vcd->levels = VI2C_SCL | VI2C_SDA;
    recording->line_is_kept = true;
    recording->next_sample = next_sample;
    while (strcasecmp(keyword, "$enddefinitions") != 0) {
        const char *word = next_word(recording, statement);

        if (!word)
            return !*statement->problem &&
                   statement_refuse(statement, "the VCD is cut short of $enddefinitions");
        snprintf(keyword, sizeof keyword, "%.31s", word);
        if (!take_definition(recording, keyword, statement))
            return false;
    }
    recording->place = 0;
    if (!vcd->unit_fs)
        return statement_refuse(statement, "the VCD has no $timescale, so its times are unknown");
    if (recording->sample_hz <= 0)
        recording->sample_hz = 1e15 / (double)vcd->unit_fs;
    return channels_found(&vcd->channels, recording, statement);
}
