/* vi2c replay. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "client/cli/cli.h"
#include "client/cli/output.h"
#include "client/recordings/hearing.h"
#include "client/script/target.h"
#include "common/clock.h"
#include "common/text/json_members.h"
#include "common/text/printable.h"
#include "common/text/quantity.h"

/* Later than this, a time is by the calendar, as in a pcap from a real adapter. */
#define YEAR_NS (UINT64_C(365) * 86400 * 1000000000)

enum { ADDRESSES = 128 };

struct replay {
    const char *path;
    struct recording recording;
    struct target target;
    struct statement statement;
    struct hearing hearing;
    bool prints;

    /* From the board's status, which is fetched again only when something may have changed it. */
    bool surveyed;
    bool is_ours[ADDRESSES];
    uint8_t eeprom_at[ADDRESSES]; /* its first address, or 0 */
    uint64_t now_ns;

    bool shows_progress;
    uint64_t progress_ns; /* on the wall: when it is next shown */
    bool progress_shown;

    bool aligned;
    uint64_t offset_ns; /* board time, less the recording's; it may have wrapped */
    unsigned long transfers;
    unsigned long reached; /* those of them that went to one of our chips */
    unsigned long cut;     /* those of these whose end the recording lacks */
    unsigned long differences;
    unsigned long strangers[ADDRESSES];
    bool pointed[ADDRESSES]; /* by its first address: the recording has set an EEPROM's counter */
    unsigned long probes;    /* reads of one byte from one that it had not */
};

/* Takes the expected bytes of a read out, or moves past them. Returns where the next read's are. */
static size_t pass_read(struct statement *statement, const struct vi2c_message *read, size_t at,
                        bool remove)
{
    size_t left = statement->byte_count - at;
    size_t length =
        read->length + (left && (read->flags & VI2C_COUNTED) ? statement->bytes[at] : 0);

    length = length < left ? length : left;
    if (!remove)
        return at + length;
    memmove(statement->bytes + at, statement->bytes + at + length, left - length);
    memmove(statement->masks + at, statement->masks + at + length, left - length);
    statement->byte_count -= length;
    return at;
}

static bool survey(struct replay *replay)
{
    json_t *status = target_status(&replay->target);
    const json_t *chip = NULL;

    memset(replay->is_ours, 0, sizeof replay->is_ours);
    memset(replay->eeprom_at, 0, sizeof replay->eeprom_at);
    FOR_EACH (chip, json_object_get(status, "chips")) {
        uint64_t first = integer_of(chip, "address");

        for (uint64_t at = first; at < ADDRESSES && status_chip_answers_at(chip, (unsigned)at);
             at++) {
            replay->is_ours[at] = true;
            if (integer_of(chip, "size") && !replay->eeprom_at[at])
                replay->eeprom_at[at] = (uint8_t)first;
        }
    }
    replay->now_ns = integer_of(status, "time_ns");
    replay->surveyed = status != NULL;
    json_decref(status);
    return replay->surveyed;
}

/* Anything else that is printed wipes it first. */
static void wipe_progress(struct replay *replay)
{
    if (replay->progress_shown)
        fputs("\r\033[K", stderr);
    replay->progress_shown = false;
}

static void show_progress(struct replay *replay)
{
    enum { EVERY_NS = 250000000 };

    if (!replay->shows_progress || monotonic_ns() < replay->progress_ns)
        return;
    if (replay->progress_ns) {
        wipe_progress(replay);
        fprintf(stderr, "%lu transfers played, %lu differed", replay->transfers,
                replay->differences);
        replay->progress_shown = true;
    }
    replay->progress_ns = monotonic_ns() + EVERY_NS;
}

/*
 * A real EEPROM's address counter powers up anywhere. So of a probe that comes before any address,
 * only the ACK can be compared.
 */
static void mask_probes(struct replay *replay)
{
    struct statement *statement = &replay->statement;

    for (size_t i = 0, at = 0; i < statement->transfer.count; i++) {
        const struct vi2c_message *message = &statement->transfer.messages[i];
        unsigned eeprom = message->address < ADDRESSES ? replay->eeprom_at[message->address] : 0;
        bool *pointed = eeprom ? &replay->pointed[eeprom] : NULL;

        if (!(message->flags & VI2C_READ)) {
            if (pointed && message->length > 0)
                *pointed = true;
            continue;
        }
        if (pointed && !*pointed && message->length == 1 && at < statement->byte_count) {
            statement->bytes[at] = statement->masks[at] = 0;
            replay->probes++;
        }
        at = pass_read(statement, message, at, false);
    }
}

/*
 * A real board has other chips, which answered there and would not here. This takes their messages
 * out of the transfer, and returns whether any is for a chip of ours.
 */
static bool keep_our_part(struct replay *replay)
{
    struct statement *statement = &replay->statement;
    struct transfer *transfer = &statement->transfer;
    bool counted[ADDRESSES] = {0};
    bool has_ours = false;
    size_t kept = 0;

    for (size_t i = 0, at = 0; i < transfer->count; i++) {
        struct vi2c_message message = transfer->messages[i];
        bool is_last = i + 1 == transfer->count;
        bool is_ours = message.address < ADDRESSES && replay->is_ours[message.address];
        bool is_stranger = !is_ours && !statement->lenient && message.address < ADDRESSES &&
                           !(is_last && statement->outcome == ADDRESS_NACKED);

        has_ours |= is_ours;
        if (message.flags & VI2C_READ)
            at = pass_read(statement, &message, at, is_stranger);
        if (!is_stranger) {
            transfer->messages[kept++] = message;
            continue;
        }
        replay->strangers[message.address] += !counted[message.address];
        counted[message.address] = true;
        if (is_last && (statement->outcome == NACKED || statement->outcome == DATA_NACKED))
            statement->outcome = ACKED;
    }
    transfer->count = kept;
    mask_probes(replay);
    return has_ours;
}

/* A fresh board keeps the recording's own times, and so its place in the field. */
static void align(struct replay *replay, uint64_t now_ns, uint64_t at_ns)
{
    if (!replay->aligned && (!replay->target.manual || now_ns > at_ns || at_ns > YEAR_NS))
        replay->offset_ns = now_ns - at_ns;
    replay->aligned = true;
}

static int keep_time(struct replay *replay, bool by_transfer)
{
    uint64_t at_ns = replay->statement.at_ns;

    align(replay, replay->now_ns, at_ns);

    int64_t ahead_ns = (int64_t)(at_ns + replay->offset_ns - replay->now_ns);
    if (ahead_ns > 0 && by_transfer)
        target_schedule(&replay->target, at_ns + replay->offset_ns);
    return ahead_ns > 0 && !by_transfer ? target_wait(&replay->target, (uint64_t)ahead_ns) : 0;
}

static void print_answer(const struct statement *statement)
{
    if (statement->outcome != ACKED) {
        printf(" -> %s", outcome_names[statement->outcome]);
        return;
    }
    for (size_t i = 0; i < statement->byte_count; i++) {
        uint8_t mask = statement->masks[i];

        fputs(i ? " " : " -> ", stdout);
        if (mask == 0)
            fputs("xx", stdout);
        else
            printf(mask == UINT8_MAX ? "0x%02x" : "0x%02x/0x%02x", statement->bytes[i], mask);
    }
}

static void print_transfer(const struct statement *statement)
{
    if (statement->timed)
        printf("%4" PRIu64 ".%09" PRIu64 "  ", statement->at_ns / 1000000000,
               statement->at_ns % 1000000000);
    for (size_t i = 0; i < statement->transfer.count; i++) {
        const struct vi2c_message *message = &statement->transfer.messages[i];
        bool read = message->flags & VI2C_READ;

        fputs(i ? " " : "", stdout);
        if (message->flags & VI2C_COUNTED)
            printf("r?@0x%02x", message->address);
        else
            printf("%c%u@0x%02x", read ? 'r' : 'w', message->length, message->address);
        for (size_t at = 0; !read && at < message->length; at++)
            printf(" 0x%02x", message->data[at]);
    }
    print_answer(statement);
    putchar('\n');
}

/* With --print, all else is a comment, so that the output is a script. */
static const char *margin(const struct replay *replay)
{
    return replay->prints ? "# " : "";
}

static void tell_difference(struct replay *replay, const struct verdict *verdict)
{
    char line[3 * TEXT_SIZE];

    if (verdict->kind != FAILED)
        return;
    replay->differences++;
    wipe_progress(replay);
    snprintf(line, sizeof line, "%s%.1024s:%lu: recorded %s, got %s", margin(replay), replay->path,
             replay->recording.place, verdict->expected, verdict->got);
    puts(make_printable(line));
}

static int play(struct replay *replay)
{
    struct statement *statement = &replay->statement;
    struct verdict verdict;

    if (statement->verb <= NEEDS && !statement->timed)
        return EXIT_SUCCESS;
    if (replay->prints && statement->verb == TRANSFER)
        print_transfer(statement);

    /* On the manual clock, a run of transfers takes one request each. */
    bool is_transfer = statement->verb == TRANSFER;
    bool is_plain =
        is_transfer && replay->target.manual && statement->at_ns + replay->offset_ns < YEAR_NS;
    bool reached = (is_plain && replay->surveyed) || survey(replay);
    bool has_ours = is_transfer && keep_our_part(replay);

    replay->surveyed = is_plain;
    if (!reached || (statement->timed && keep_time(replay, is_plain) < 0)) {
        wipe_progress(replay);
        return FAIL_WITH(EXIT_FAILURE, "%s", vi2c_client_error(replay->target.client));
    }
    if (statement->verb <= NEEDS || (statement->verb == TRANSFER && statement->transfer.count == 0))
        return EXIT_SUCCESS;

    replay->transfers += statement->verb == TRANSFER;
    target_run(&replay->target, statement, &verdict);
    replay->reached += has_ours && !(statement->lenient && verdict.nacked);
    replay->cut += has_ours && replay->recording.is_cut;
    if (verdict.kind == BROKEN) {
        wipe_progress(replay);
        return FAIL_WITH(EXIT_FAILURE, "%s", verdict.got);
    }
    tell_difference(replay, &verdict);
    show_progress(replay);
    return EXIT_SUCCESS;
}

/* The chips have answered by the time that a transfer is known, so it is only judged. */
static void judge_heard(struct replay *replay)
{
    struct statement *statement = &replay->statement;
    struct verdict verdict = {PASSED};

    if (replay->prints)
        print_transfer(statement);
    replay->reached += keep_our_part(replay);
    if (statement->transfer.count == 0)
        return;
    replay->transfers++;
    judge_transfer(statement, replay->hearing.assembler.our_outcome, &verdict);
    tell_difference(replay, &verdict);
    show_progress(replay);
}

static int play_waveform(struct replay *replay)
{
    struct hearing *hearing = &replay->hearing;
    uint64_t first_ns = hearing_begin(hearing, &replay->recording, &replay->statement);

    if (!survey(replay))
        return FAIL_WITH(EXIT_FAILURE, "%s", vi2c_client_error(replay->target.client));
    if (replay->target.real)
        replay->recording.note = "the board is on the real clock, so the waveform's timing was "
                                 "neither kept nor checked; use --clock manual";
    align(replay, replay->now_ns, first_ns);
    hearing->client = replay->target.client;
    hearing->offset_ns = replay->offset_ns;
    while (hearing_next(hearing, &replay->recording, &replay->statement))
        judge_heard(replay);
    hearing_end(hearing);
    return EXIT_SUCCESS;
}

static int sum_up(struct replay *replay, bool strict)
{
    const struct recording *recording = &replay->recording;
    bool lacks = recording->missed || recording->has_gaps || replay->cut;

    printf("%s%lu transfers played, %lu differed\n", margin(replay), replay->transfers,
           replay->differences);
    fflush(stdout);
    for (unsigned address = 0; address < ADDRESSES; address++) {
        if (replay->strangers[address])
            log_line("left out %lu transfers to 0x%02x, where this board has no chip",
                     replay->strangers[address], address);
    }
    if (replay->probes)
        log_line(
            "compared only the ACK of %lu one-byte read%s of an EEPROM that had not been sent an "
            "address, since its counter could be anywhere",
            replay->probes, replay->probes == 1 ? "" : "s");
    if (recording->missed)
        log_line("the trace had missed %" PRIu64 " transfers, so the replay is not whole",
                 recording->missed);
    if (recording->has_gaps)
        log_line("the kernel had lost events, so the replay is not whole; raise buffer_size_kb");
    if (replay->cut)
        log_line("ftrace shows only 64 bytes of a write, so %lu transfers are not whole",
                 replay->cut);
    if (recording->note)
        log_line("%s", recording->note);

    int findings = take_findings(replay->target.client, &replay->target.serial, true);
    if (replay->reached == 0)
        return FAIL_WITH(EXIT_FAILURE,
                         "%s has no transfer that reached a chip on this board, so nothing was "
                         "checked; --board FILE sets the chips' addresses",
                         replay->path);
    return replay->differences || lacks || findings < 0 ? EXIT_FAILURE
           : strict && findings                         ? EXIT_FINDINGS
                                                        : EXIT_SUCCESS;
}

static int play_all(struct replay *replay, bool strict)
{
    struct recording *recording = &replay->recording;
    struct statement *statement = &replay->statement;

    target_begin_case(&replay->target);

    int status = recording->next ? EXIT_SUCCESS : play_waveform(replay);
    while (status == EXIT_SUCCESS && recording->next && recording->next(recording, statement))
        status = play(replay);
    wipe_progress(replay);
    if (status == EXIT_SUCCESS && *statement->problem)
        return FAIL_WITH(EXIT_FAILURE, "%s:%lu: %s; %lu transfers before it were played",
                         replay->path, replay->recording.place, statement->problem,
                         replay->transfers);
    return status == EXIT_SUCCESS ? sum_up(replay, strict) : status;
}

/* In `--samplerate 4 MHz`, the unit is a word beside FILE. */
static int take_words(const struct invocation *call, struct replay *replay)
{
    const char *rate = call->options[OPTION_SAMPLERATE];
    double *hz = &replay->recording.sample_hz;
    char joined[128];

    replay->path = call->word_count == 1 ? call->words[0] : NULL;
    for (int i = 0; rate && !replay->path && i < 2; i++) {
        snprintf(joined, sizeof joined, "%.60s %.60s", rate, call->words[i]);
        if (parse_hertz(joined, hz)) {
            rate = joined;
            replay->path = call->words[!i];
        }
    }
    if (!replay->path)
        return FAIL_WITH(EXIT_USAGE, "usage: vi2c replay FILE [OPTIONS]");
    if (rate && (!parse_hertz(rate, hz) || *hz <= 0))
        return FAIL_WITH(EXIT_USAGE, "--samplerate is a frequency such as 4MHz, not \"%s\"", rate);
    return EXIT_SUCCESS;
}

static int refuse_file(const struct replay *replay)
{
    const char *problem = replay->statement.problem;

    if (replay->recording.place)
        return FAIL_WITH(EXIT_FAILURE, "%s:%lu: %s", replay->path, replay->recording.place,
                         problem);
    return FAIL_WITH(EXIT_FAILURE, "%s: %s", replay->path,
                     name_file_in(problem, replay->path, (char[ADVICE_SIZE]){0}));
}

static int open_file(const struct invocation *call, struct replay *replay)
{
    struct recording *recording = &replay->recording;
    FILE *file = is_dash(replay->path) ? stdin : fopen(replay->path, "rbe");

    recording->scl = call->options[OPTION_SCL];
    recording->sda = call->options[OPTION_SDA];
    recording->bus = call->options[OPTION_BUS];
    if (!file)
        return FAIL_WITH(EXIT_FAILURE, "%s: %s", replay->path, strerror(errno));
    if (!recording_open(recording, file, &replay->statement))
        return refuse_file(replay);
    if ((recording->scl || recording->sda) && !recording->next_sample)
        return FAIL_WITH(EXIT_USAGE,
                         "--scl and --sda are for a waveform, and %s is decoded already",
                         replay->path);
    if (recording->bus && !recording->has_buses)
        return FAIL_WITH(EXIT_USAGE, "--bus is for ftrace and Logic 2's table, and %s is neither",
                         replay->path);
    return EXIT_SUCCESS;
}

static int open_and_play(const struct invocation *call, struct replay *replay)
{
    int status = take_words(call, replay);

    if (status != EXIT_SUCCESS || (status = open_file(call, replay)) != EXIT_SUCCESS)
        return status;
    replay->prints = call->options[OPTION_PRINT];
    replay->shows_progress = isatty(STDERR_FILENO) && !(replay->prints && isatty(STDOUT_FILENO));
    status = target_open(&replay->target, (struct target_choice){NULL, call->options[OPTION_BOARD],
                                                                 call->options[OPTION_SOCKET]});
    if (status == EXIT_SUCCESS)
        status = play_all(replay, call->options[OPTION_STRICT]);
    target_close(&replay->target);
    return status;
}

int command_replay(struct invocation *call)
{
    struct replay *replay = calloc(1, sizeof *replay);

    if (!replay)
        return FAIL_WITH(EXIT_FAILURE, "out of memory");

    int status = open_and_play(call, replay);
    recording_close(&replay->recording);
    free(replay);
    return status;
}
