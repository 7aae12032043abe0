/* sigrok's .sr: a zip of `metadata`, and of samples in logic-1 or in logic-1-1, logic-1-2, ... */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "client/recordings/archive.h"
#include "client/recordings/channels.h"
#include "client/recordings/formats.h"
#include "common/files/text_file.h"
#include "common/text/quantity.h"

enum { MAX_METADATA = 64 << 10, MAX_UNIT = 128, BLOCK_SAMPLES = 4096, NAME_SIZE = 128 };

struct session {
    struct archive archive;
    struct channels channels;
    char stem[NAME_SIZE];
    size_t unit; /* bytes to a sample */

    uint64_t chunks; /* 0 if the samples are in one member, named as the stem */
    uint64_t chunks_opened;
    zip_file_t *member;
    uint64_t member_left; /* of the size that the zip's index gives */

    uint64_t passed; /* samples before the block */
    size_t count;
    size_t at;
    unsigned levels;
    bool has_ended;
    uint8_t block[BLOCK_SAMPLES * MAX_UNIT];
};

static void close_session(void *reader)
{
    struct session *session = reader;

    if (session->member)
        zip_fclose(session->member);
    archive_close(&session->archive);
}

static char *trim(char *text)
{
    char *end = text + strlen(text);

    while (end > text && strchr(" \t", end[-1]))
        *--end = '\0';
    return text + strspn(text, " \t");
}

static void take_key(struct recording *recording, const char *key, const char *value)
{
    struct session *session = recording->reader;
    uint64_t number = 0;
    double hz = 0;

    if (strcmp(key, "capturefile") == 0)
        snprintf(session->stem, sizeof session->stem, "%s", value);
    if (strcmp(key, "unitsize") == 0)
        session->unit = parse_integer(value, &number) && number <= MAX_UNIT ? (size_t)number : 0;
    if (strcmp(key, "samplerate") == 0 && recording->sample_hz <= 0 && parse_hertz(value, &hz))
        recording->sample_hz = hz;
    if (strncmp(key, "probe", strlen("probe")) == 0 &&
        parse_integer(key + strlen("probe"), &number) && number > 0 && number <= UINT16_MAX) {
        channels_list(&session->channels, value);
        channels_offer(&session->channels, recording, value, value,
                       &(struct channel){.bit = (unsigned)number - 1});
    }
}

/* Only the first device that has logic channels is read. */
static bool read_metadata(struct recording *recording, struct statement *statement)
{
    struct session *session = recording->reader;
    zip_file_t *file = zip_fopen(session->archive.zip, "metadata", 0);
    char *rest = recording->line;

    if (!file && zip_name_locate(session->archive.zip, "meta.json", 0) >= 0)
        return statement_refuse(statement, "a .sal is in Saleae's own format; in Logic 2, export "
                                           "the I2C analyzer's table as CSV");
    if (!file)
        return statement_refuse(statement, "this zip is no sigrok session: metadata: %s",
                                zip_strerror(session->archive.zip));

    zip_int64_t size = zip_fread(file, rest, MAX_METADATA + 1);
    if (size < 0)
        archive_refuse(statement, zip_file_strerror(file));
    zip_fclose(file);
    if (size < 0 || size > MAX_METADATA)
        return size > 0 && statement_refuse(statement, "the metadata is over the limit of 64 KiB");
    rest[size] = '\0';
    text_tidy(rest);
    for (char *line = NULL; (line = strsep(&rest, "\n")) && !(*line == '[' && *session->stem);) {
        char *key = strsep(&line, "=");

        if (line)
            take_key(recording, trim(key), trim(line));
    }
    return true;
}

static bool check_metadata(const struct recording *recording, struct statement *statement)
{
    const struct session *session = recording->reader;
    const struct channel *picked = session->channels.picked;

    if (!channels_found(&session->channels, recording, statement))
        return false;
    if (picked[0].bit / 8 >= session->unit || picked[1].bit / 8 >= session->unit)
        return statement_refuse(statement, "unitsize must be 1 to %d, and hold SCL and SDA",
                                MAX_UNIT);
    return recording->sample_hz >= 1 ||
           statement_refuse(statement, "the session has no sample rate; give --samplerate");
}

/* By the index alone, so that a zip that unpacks to too much is refused at once. */
static bool count_chunks(struct session *session, struct statement *statement)
{
    size_t length = strlen(session->stem);
    uint64_t total = 0;
    zip_stat_t member;

    for (zip_uint64_t i = 0; zip_stat_index(session->archive.zip, i, 0, &member) == 0; i++) {
        if (strncmp(member.name, session->stem, length) != 0 ||
            (member.name[length] && member.name[length] != '-'))
            continue;
        if (member.size > MAX_UNPACKED - total)
            return statement_refuse(statement, "the samples unpack to over the limit of 4 GiB");
        total += member.size;
        session->chunks += member.name[length] == '-';
    }
    return total > 0 || statement_refuse(statement, "the session has no samples");
}

/* False, with no problem, after the last. */
static bool open_chunk(struct session *session, struct statement *statement)
{
    char name[NAME_SIZE + 24];
    zip_stat_t member;

    if (session->chunks_opened > 0 && session->chunks_opened >= session->chunks)
        return false;
    snprintf(name, sizeof name, "%s-%" PRIu64, session->stem, ++session->chunks_opened);
    if (session->chunks == 0)
        name[strlen(session->stem)] = '\0';
    if (zip_stat(session->archive.zip, name, 0, &member) < 0 ||
        !(session->member = zip_fopen(session->archive.zip, name, 0)))
        return statement_refuse(statement, "%s: %s", name, zip_strerror(session->archive.zip));
    session->member_left = member.size;
    return true;
}

/* A sample may begin in one chunk and end in the next. */
static bool read_block(struct session *session, struct statement *statement)
{
    size_t room = BLOCK_SAMPLES * session->unit;
    size_t size = 0;

    while (size < room && (session->member || open_chunk(session, statement))) {
        zip_int64_t got = zip_fread(session->member, session->block + size, room - size);

        if (got < 0)
            return archive_refuse(statement, zip_file_strerror(session->member));
        if ((uint64_t)got > session->member_left)
            return archive_refuse(statement, "a member unpacks to more than its stated size");
        session->member_left -= (uint64_t)got;
        size += (size_t)got;
        if (got == 0) {
            zip_fclose(session->member);
            session->member = NULL;
        }
    }
    session->passed += session->count;
    session->count = size / session->unit;
    session->at = 0;
    return !*statement->problem && session->count > 0;
}

static unsigned levels_at(const struct session *session, size_t at)
{
    const uint8_t *sample = session->block + at * session->unit;
    unsigned scl = session->channels.picked[0].bit;
    unsigned sda = session->channels.picked[1].bit;

    return (sample[scl / 8] >> scl % 8 & 1 ? VI2C_SCL : 0) |
           (sample[sda / 8] >> sda % 8 & 1 ? VI2C_SDA : 0);
}

/* Most blocks are of an idle bus, in which no channel moves. */
static bool find_change(struct session *session)
{
    size_t end = session->count;

    if (session->at == 0 && end > 1 &&
        memcmp(session->block, session->block + session->unit, (end - 1) * session->unit) == 0)
        end = 1;
    for (size_t at = session->at; at < end; at++) {
        if (levels_at(session, at) != session->levels) {
            session->levels = levels_at(session, at);
            session->at = at + 1;
            return true;
        }
    }
    return false;
}

static bool next_sample(struct recording *recording, struct sample *sample,
                        struct statement *statement)
{
    struct session *session = recording->reader;

    if (session->has_ended)
        return false;
    while (!session->has_ended && !find_change(session))
        session->has_ended = !read_block(session, statement);

    uint64_t number = session->passed + session->at;
    number -= number > 0;
    recording->place = (unsigned long)number;
    sample->time_ns = (uint64_t)llround((double)number * 1e9 / recording->sample_hz);
    sample->levels = (uint8_t)session->levels;
    return !*statement->problem;
}

bool session_open(struct recording *recording, struct statement *statement)
{
    struct session *session = recording_new_reader(recording, sizeof *session, statement);

    if (!session)
        return false;
    session->levels = UINT8_MAX; /* so that the first sample is a change */
    recording->close_reader = close_session;
    recording->next_sample = next_sample;
    return archive_open(&session->archive, recording->file, statement) &&
           read_metadata(recording, statement) && check_metadata(recording, statement) &&
           count_chunks(session, statement);
}
