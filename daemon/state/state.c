#include "daemon/state/state.h"

#include <stdlib.h>
#include <zlib.h>

#include "common/files/text_file.h"
#include "common/text/json_members.h"
#include "common/text/printable.h"
#include "daemon/state/codec.h"

#define FORMAT "vi2c state"

enum { VERSION = 1, CHECKSUM_SIZE = 9 };

/* Far more than any board has. Parsed, a file of nothing but short values would take gigabytes. */
enum { MAX_COMMAS = 100000 };

static int add_to_checksum(const char *bytes, size_t size, void *context)
{
    *(uLong *)context = crc32_z(*(uLong *)context, (const Bytef *)bytes, size);
    return 0;
}

/* Of the values and not of their layout, so a file outlasts an editor's line ends and indents. */
static void make_checksum(const json_t *root, char text[CHECKSUM_SIZE])
{
    uLong crc = 0;

    json_dump_callback(root, add_to_checksum, &crc, JSON_COMPACT | JSON_SORT_KEYS);
    snprintf(text, CHECKSUM_SIZE, "%08x", (unsigned)crc);
}

char *state_save(struct live_board *live, char omitted[STATE_OMITTED_SIZE])
{
    struct codec codec = {.saving = true, .omitted = omitted};
    struct vi2c_board *copy = live_board_copy(live);
    json_t *root = json_pack("{ss si}", "format", FORMAT, "version", VERSION);
    char checksum[CHECKSUM_SIZE];
    char *text = NULL;

    *omitted = '\0';
    if (copy && root) {
        walk_board(&codec, root, copy);
        make_checksum(root, checksum);
        codec_text(&codec, MEMBER(root, "checksum"), checksum);

        char *dump = *codec.problem ? NULL : json_dumps(root, JSON_INDENT(2));
        if (!dump || asprintf(&text, "%s\n", dump) < 0)
            text = NULL;
        free(dump);
    }
    json_decref(root);
    board_free_with_clips(copy);
    return text;
}

static bool has_too_many_values(const char *text)
{
    size_t commas = 0;

    for (; commas <= MAX_COMMAS && (text = strchr(text, ',')); text++)
        commas++;
    return commas > MAX_COMMAS;
}

static char *read_text(struct codec *codec, int fd, const struct leash *leash)
{
    struct reader *reader = calloc(1, sizeof *reader);
    char *bytes = malloc(STATE_MAX_BYTES + 1);
    const char *problem = "out of memory";
    size_t size = 0;

    if (reader && bytes) {
        reader->leash = *leash;
        reader->fd = fd;
        size = reader_remaining(reader) > STATE_MAX_BYTES
                   ? SIZE_MAX
                   : reader_take(reader, bytes, STATE_MAX_BYTES + 1);
        problem = reader->error            ? strerror(reader->error)
                  : size > STATE_MAX_BYTES ? "it is over the limit of 48 MiB"
                                           : NULL;
    }
    free(reader);
    if (problem)
        free(bytes);

    char *text = problem ? NULL : text_decode(bytes, size, &problem);
    if (text && !has_too_many_values(text))
        return text;
    codec_fail(codec, "%s", text ? "it is not a vi2c state file: it has too many values" : problem);
    free(text);
    return NULL;
}

static void check_envelope(struct codec *codec, json_t *root)
{
    char stated[CHECKSUM_SIZE + 1];
    char checksum[CHECKSUM_SIZE];

    if (!text_is(root, "format", FORMAT))
        codec_fail(codec, "it is not a vi2c state file");
    else if (number_of(root, "version") > VERSION)
        codec_fail(codec, "it is of version %g, and this vi2c reads version %d; use a newer vi2c",
                   number_of(root, "version"), VERSION);
    snprintf(stated, sizeof stated, "%s", text_of(root, "checksum"));
    json_object_del(root, "checksum");
    make_checksum(root, checksum);
    if (integer_of(root, "version") != VERSION ||
        (strcmp(stated, "none") != 0 && strcmp(stated, checksum) != 0))
        codec_fail(codec,
                   "it is damaged: its checksum is wrong. If you edited it, set that to \"none\"");
}

/* A transfer that is under way keeps its place on the bus. The copy gets the old clips. */
static void install(struct live_board *live, struct vi2c_board *copy)
{
    struct vi2c_board *board = live->board;

    live_board_lock(live);
    if (board->pass_edges)
        board_catch_up(board);
    live->epoch_ns += board->time_ns - copy->time_ns;
    for (unsigned i = 0; i < board->chip_count; i++) {
        struct chip old = board->chips[i];
        struct chip *chip = &board->chips[i];

        *chip = copy->chips[i];
        chip->findings = old.findings;
        chip->observer = old.observer;
        chip->message_bytes = old.message_bytes;
        chip->address_byte = old.address_byte;
        chip->visits = old.visits + 1;
        memset(chip->raised, 0xff, sizeof chip->raised);
        copy->chips[i] = old;
    }
    for (unsigned i = 0; i < copy->faults.count; i++)
        copy->faults.list[i].visits = board->chips[copy->faults.list[i].chip].visits;
    copy->findings.serial = board->findings.serial;
    for (size_t i = 0; i < copy->findings.count; i++)
        copy->findings.entries[i].shown.serial = ++copy->findings.serial;

    board->findings = copy->findings;
    board->faults = copy->faults;
    board->faults.stretched_ns = 0;
    board->chained = copy->chained;
    board->time_ns = copy->time_ns;
    board->bus.speed_hz = copy->bus.speed_hz;
    board->bus.wire_remainder = copy->bus.wire_remainder;
    board->bus.address = copy->bus.address;
    board->bus.probe = copy->bus.probe;
    board->bus.probe_run = copy->bus.probe_run;
    segments_survey(board);
    live->fresh_starts++;
    live->changes++;
    OBSERVE(board->chips->observer, board->time_ns, NULL, STATE_LOADED,
            .value = (double)board->findings.transfer);
    live_board_unlock(live);
}

bool state_load(struct live_board *live, int fd, const struct leash *leash,
                char problem[STATE_PROBLEM_SIZE], char *omitted)
{
    struct codec codec = {.omitted = omitted};
    json_error_t error;
    char *text = read_text(&codec, fd, leash);
    json_t *root = text ? json_loads(text, JSON_REJECT_DUPLICATES, &error) : NULL;
    struct vi2c_board *copy = root ? live_board_copy(live) : NULL;

    if (omitted)
        *omitted = '\0';
    if (text && !root)
        codec_fail(&codec, "it is damaged, or no state file: line %d: %s", error.line, error.text);
    free(text);
    if (!copy)
        codec_fail(&codec, "out of memory");
    check_envelope(&codec, root);
    if (copy && !*codec.problem)
        walk_board(&codec, root, copy);
    if (copy && !*codec.problem)
        install(live, copy);
    json_decref(root);
    board_free_with_clips(copy);
    memcpy(problem, make_printable(codec.problem), STATE_PROBLEM_SIZE);
    return !*problem;
}
