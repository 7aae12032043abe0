/* Carrying a statement out, and judging what came of it. */
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <strings.h>

#include "client/script/target.h"
#include "common/text/json_members.h"
#include "common/text/log.h"
#include "common/text/quantity.h"

/* On the real clock: longer than a field of any standard. */
#define FIELD_AND_MORE_NS 45000000

enum { MAX_BYTES_SHOWN = 64, MAX_NAMES_SHOWN = 135 };

__attribute__((format(printf, 2, 3))) static void add(char text[TEXT_SIZE], const char *format, ...)
{
    size_t used = strlen(text);
    va_list arguments;

    va_start(arguments, format);
    if (used > 0 && used + 1 < TEXT_SIZE)
        text[used++] = ' ';
    vsnprintf(text + used, TEXT_SIZE - used, format, arguments);
    va_end(arguments);
}

static void judge_call(const struct target *target, int result, struct verdict *verdict)
{
    if (result >= 0)
        return;
    verdict->kind = result == -ENODEV || result == -ETIMEDOUT ? BROKEN : FAILED;
    add(verdict->expected, "it to be done");
    add(verdict->got, "%s", vi2c_client_error(target->client));
}

/* Adapters do not agree on which errno is which NACK. */
static enum outcome outcome_of(const struct target *target, int result)
{
    switch (-result) {
    case 0:
        return ACKED;
    case ENXIO:
        return target->client ? ADDRESS_NACKED : NACKED;
    case EIO:
        return target->client ? DATA_NACKED : NACKED;
    case EREMOTEIO:
        return NACKED;
    case EAGAIN:
        return LOST;
    case ETIMEDOUT:
        return TIMED_OUT;
    case EBUSY:
        return BUSY;
    default:
        return OUTCOMES;
    }
}

static bool is_nack(enum outcome outcome)
{
    return outcome >= NACKED && outcome <= DATA_NACKED;
}

static bool agree(enum outcome wanted, enum outcome got)
{
    return wanted == got || (wanted == ANY && got != OUTCOMES) ||
           (is_nack(wanted) && is_nack(got) && (wanted == NACKED || got == NACKED));
}

static void show_expected(const struct statement *statement, size_t from, char text[TEXT_SIZE])
{
    if (statement->byte_count == 0)
        add(text, "%s", outcome_names[statement->outcome]);
    if (from > 0)
        add(text, "from byte %zu:", from + 1);
    for (size_t i = from; i < statement->byte_count && i < from + MAX_BYTES_SHOWN; i++) {
        uint8_t mask = statement->masks[i];

        if (mask == 0)
            add(text, "xx");
        else
            add(text, mask == UINT8_MAX ? "0x%02x" : "0x%02x/0x%02x", statement->bytes[i], mask);
    }
}

static void judge_bytes(const struct statement *statement, struct verdict *verdict)
{
    static uint8_t got[MAX_READ];
    const struct transfer *transfer = &statement->transfer;
    size_t count = 0;
    size_t same = 0;

    for (size_t i = 0; i < transfer->count; i++) {
        if (transfer->messages[i].flags & VI2C_READ) {
            memcpy(got + count, transfer->messages[i].data, transfer->messages[i].length);
            count += transfer->messages[i].length;
        }
    }
    while (same < count && same < statement->byte_count &&
           (got[same] & statement->masks[same]) == statement->bytes[same])
        same++;
    if (same == count && same == statement->byte_count)
        return;

    size_t from = same < MAX_BYTES_SHOWN ? 0 : same;
    verdict->kind = FAILED;
    show_expected(statement, from, verdict->expected);
    for (size_t i = from; i < count && i < from + MAX_BYTES_SHOWN; i++)
        add(verdict->got, "0x%02x", got[i]);
}

void judge_transfer(const struct statement *statement, enum outcome outcome,
                    struct verdict *verdict)
{
    verdict->nacked = is_nack(outcome);
    if (!agree(statement->outcome, outcome) && !(statement->lenient && is_nack(outcome))) {
        verdict->kind = FAILED;
        show_expected(statement, 0, verdict->expected);
        add(verdict->got, "%s", outcome == OUTCOMES ? "an error" : outcome_names[outcome]);
    } else if (outcome == ACKED && statement->byte_count > 0) {
        judge_bytes(statement, verdict);
    }
}

static void run_transfer(const struct target *target, struct statement *statement,
                         struct verdict *verdict)
{
    struct transfer *transfer = &statement->transfer;
    int result = target->client
                     ? vi2c_client_transfer(target->client, transfer->messages, transfer->count)
                     : device_transfer(&target->device, transfer);

    if (result == -EOPNOTSUPP || result == -EADDRINUSE) {
        verdict->kind = SKIPPED;
        add(verdict->got, result == -EADDRINUSE ? "a kernel driver has the chip"
                                                : "the adapter cannot make one of its transfers");
        return;
    }
    judge_transfer(statement, outcome_of(target, result), verdict);
    if (verdict->kind != FAILED || result >= 0)
        return;
    verdict->kind = result == -ENODEV ? BROKEN : FAILED;
    add(verdict->got, "(%s)",
        target->client ? vi2c_client_error(target->client) : strerror(-result));
    if (verdict->nacked && *transfer->hint)
        add(verdict->got, "(%s)", transfer->hint);
}

static bool is_among(const char *words, const char *name)
{
    for (size_t length = 0; *words; words += length + (words[length] == ' ')) {
        length = strcspn(words, " ");
        if (length == strlen(name) && strncasecmp(words, name, length) == 0)
            return true;
    }
    return false;
}

/* The model's own name, if `name` is another for it. */
static const char *model_meant(const json_t *status, const char *name)
{
    const json_t *model = NULL;

    FOR_EACH (model, json_object_get(status, "models")) {
        if (is_among(text_of(model, "aliases"), name))
            return text_of(model, "chip");
    }
    return name;
}

static bool is_called(const json_t *chip, const char *name)
{
    return !*name || !strcasecmp(text_of(chip, "name"), name) ||
           !strcasecmp(text_of(chip, "chip"), name) || !strcasecmp(text_of(chip, "part"), name);
}

bool status_chip_answers_at(const json_t *chip, unsigned address)
{
    return address == integer_of(chip, "address") ||
           (address > integer_of(chip, "address") && address <= integer_of(chip, "last_address"));
}

/* An empty name stands for any. */
static bool status_has_chip(const json_t *status, const char *name, unsigned address)
{
    const json_t *chip = NULL;

    FOR_EACH (chip, json_object_get(status, "chips")) {
        if (status_chip_answers_at(chip, address) &&
            (is_called(chip, name) || is_called(chip, model_meant(status, name))))
            return true;
    }
    return false;
}

static bool is_known(const json_t *list, const char *name, char names[TEXT_SIZE])
{
    const json_t *chip = NULL;
    bool known = false;
    size_t left_out = 0;

    FOR_EACH (chip, list) {
        const char *own = text_of(chip, json_object_get(chip, "name") ? "name" : "chip");

        known |= is_called(chip, name) || is_among(text_of(chip, "aliases"), name);
        if (left_out || strlen(names) + strlen(own) > MAX_NAMES_SHOWN)
            left_out++;
        else
            add(names, "%s", own);
    }
    if (left_out)
        add(names, "and %zu more", left_out);
    return known;
}

bool target_understands(const struct target *target, struct statement *needs)
{
    json_t *status = target_status(target);
    unsigned meant = address_meant(needs->words[0]);
    char models[TEXT_SIZE] = "";
    char chips[TEXT_SIZE] = "";
    bool is_model = is_known(json_object_get(status, "models"), needs->text, models);
    bool is_chip = is_known(json_object_get(status, "chips"), needs->text, chips);

    *needs->problem = '\0';
    if (status && !is_model && !is_chip)
        statement_refuse(needs,
                         "\"%.64s\" is neither a model (%.150s) nor a chip on this board (%.200s)",
                         needs->text, models, chips);
    else if (meant && status_has_chip(status, needs->text, meant) &&
             !status_has_chip(status, needs->text, needs->address))
        statement_refuse(needs, DECIMAL_HINT, meant, needs->address, meant);
    json_decref(status);
    return !*needs->problem;
}

static void choose_for_suite(struct target *target, const json_t *status,
                             const struct statement *needs, struct verdict *verdict)
{
    const json_t *chip = NULL;
    const json_t *chosen = NULL;
    const json_t *rival = NULL;
    const json_t *cut_off = NULL;

    FOR_EACH (chip, json_object_get(status, "chips")) {
        bool fits = is_called(chip, needs->text) && !json_is_false(json_object_get(chip, "video"));

        if (!status_chip_answers_at(chip, needs->address))
            continue;
        if (json_is_false(json_object_get(chip, "in_reach")))
            cut_off = fits && !cut_off ? chip : cut_off;
        else if (fits && !chosen)
            chosen = chip;
        else
            rival = chip;
    }
    if (chosen && rival)
        add(verdict->got, "%s and %s both answer at 0x%02x", text_of(chosen, "name"),
            text_of(rival, "name"), needs->address);
    else if (chosen)
        snprintf(target->needed, sizeof target->needed, "%s", text_of(chosen, "name"));
    else if (cut_off)
        add(verdict->got, "%s is on %s, out of reach", text_of(cut_off, "name"),
            text_of(cut_off, "bus"));
    else
        add(verdict->got, "the %s at 0x%02x is not the built-in model", needs->text,
            needs->address);
    verdict->kind = *verdict->got ? SKIPPED : PASSED;
}

static void check_presence(struct target *target, const struct statement *statement,
                           struct verdict *verdict)
{
    json_t *status = target->client ? target_status(target) : NULL;
    int result = target->client ? 0 : device_probe(&target->device, statement->address);

    if (target->client && !status) {
        judge_call(target, -ENODEV, verdict);
    } else if (result == -EADDRINUSE) {
        verdict->kind = SKIPPED;
        add(verdict->got, "a kernel driver has 0x%02x", statement->address);
    } else if (result < 0 && !is_nack(outcome_of(target, result))) {
        verdict->kind = FAILED;
        add(verdict->expected, "an ACK or a NACK");
        add(verdict->got, "%s", strerror(-result));
    } else if (result < 0 ||
               (status && !status_has_chip(status, statement->text, statement->address))) {
        verdict->kind = SKIPPED;
        add(verdict->got, "there is no %s at 0x%02x", *statement->text ? statement->text : "chip",
            statement->address);
    } else if (status && target->in_suite) {
        choose_for_suite(target, status, statement, verdict);
    }
    json_decref(status);
}

static int get_level(struct vi2c_client *client, const char *chip, const char *pin, double *value)
{
    int level = vi2c_client_get_level(client, chip, pin);

    *value = level;
    return level;
}

static void check_value(const struct target *target, const struct statement *statement,
                        struct verdict *verdict)
{
    char number[NUMBER_TEXT_SIZE];
    double value = 0;
    int result = (statement->verb == GET         ? vi2c_client_get
                  : statement->verb == CHECK_PIN ? vi2c_client_get_pin
                                                 : get_level)(target->client, statement->words[0],
                                                              statement->words[1], &value);

    /* What `vi2c get` prints has six places, and must pass. */
    judge_call(target, result, verdict);
    if (result < 0 || fabs(value - statement->value) <= statement->tolerance + 1e-6)
        return;
    verdict->kind = FAILED;
    for (size_t i = 0; i < statement->expected_count; i++)
        add(verdict->expected, "%s", statement->expected[i]);
    add(verdict->got, "%s", format_number(value, number));
}

static bool is_expected(const struct statement *statement, const char *id)
{
    for (size_t i = 0; i < statement->expected_count; i++) {
        if (strcasecmp(statement->expected[i], id) == 0)
            return true;
    }
    return false;
}

/* A script that names why a chip has no signal need not name `no-signal` too. */
static bool follows_from_expected(const struct statement *statement, const char *id)
{
    size_t model_length = strcspn(id, ".");

    if (strcmp(id + model_length, ".no-signal") != 0 || is_expected(statement, id))
        return false;
    for (size_t i = 0; i < statement->expected_count; i++) {
        if (strncasecmp(statement->expected[i], id, model_length + 1) == 0)
            return true;
    }
    return false;
}

static bool is_asked_for(const struct target *target, enum verb verb, const json_t *finding)
{
    return verb == CONDITIONS ? text_is(finding, "kind", "condition")
                              : (json_int_t)integer_of(finding, "serial") > target->serial;
}

/* `findings` does not see it, which surprises a script that checks on a driver. */
static void warn_of_condition(struct target *target, const json_t *finding)
{
    if (!target->warned && text_is(finding, "kind", "condition")) {
        log_line("warning: the condition %s stands from before the case, so `findings` passes over "
                 "it; `conditions -> none` would fail",
                 text_of(finding, "id"));
        target->warned = true;
    }
}

static void check_findings(struct target *target, const struct statement *statement,
                           struct verdict *verdict)
{
    const char *json = NULL;
    int result = vi2c_client_list_findings(target->client, &json);
    json_t *findings = result < 0 ? NULL : json_loads(json, 0, NULL);
    json_t *ids = json_object();
    const json_t *finding = NULL;
    bool unexpected = false;

    FOR_EACH (finding, findings) {
        const char *id = text_of(finding, "id");
        bool counts = is_asked_for(target, statement->verb, finding);

        if (!counts && statement->expected_count == 0)
            warn_of_condition(target, finding);
        if (!counts || json_object_get(ids, id) || follows_from_expected(statement, id))
            continue;
        json_object_set_new(ids, id, json_true());
        add(verdict->got, "%s", id);
        unexpected |= !is_expected(statement, id);
    }
    if (result == 0 && (unexpected || json_object_size(ids) != statement->expected_count)) {
        verdict->kind = FAILED;
        for (size_t i = 0; i < statement->expected_count; i++)
            add(verdict->expected, "%s", statement->expected[i]);
        if (!*verdict->expected || !*verdict->got)
            add(*verdict->got ? verdict->expected : verdict->got, "none");
    }
    judge_call(target, result, verdict);
    json_decref(ids);
    json_decref(findings);
}

static int act(struct target *target, const struct statement *statement)
{
    struct vi2c_client *client = target->client;
    char *const *words = statement->words;
    const char *unused = NULL;
    int result = 0;

    switch (statement->verb) {
    case WAIT:
        return target_wait(target, statement->duration_ns);
    case WAIT_VSYNC:
        if (target->manual)
            return vi2c_client_step_vsync(client, words[1]);
        result = vi2c_client_list_pins(client, words[1], &unused);
        return result < 0 ? result : target_wait(target, FIELD_AND_MORE_NS);
    case WAIT_EDGE:
        return vi2c_client_wait_edge(client, words[1], words[2], statement->edges,
                                     statement->duration_ns, NULL);
    case SET_PIN:
        target_remember_pins(target, words[0]);
        return vi2c_client_set_pin(client, words[0], words[1], statement->text);
    case SET:
        return vi2c_client_set(client, words[0], words[1], (uint32_t)statement->value);
    case RESET:
        return vi2c_client_reset(client, statement->word_count ? words[0] : NULL);
    case ADD_FAULT:
        result = vi2c_client_add_fault(client, statement->text);
        if (result > 0)
            json_array_append_new(target->faults, json_integer(result));
        return result;
    case CLEAR_FAULTS:
        return vi2c_client_clear_fault(client, 0);
    default:
        return 0;
    }
}

/* Each script of the suite is about one chip. */
static void name_needed_chip(struct target *target, struct statement *statement)
{
    enum verb verb = statement->verb;
    size_t place = verb == WAIT_VSYNC || verb == WAIT_EDGE;

    if (verb >= WAIT_VSYNC && verb <= RESET && place < statement->word_count)
        statement->words[place] = target->needed;
}

void target_run(struct target *target, struct statement *statement, struct verdict *verdict)
{
    verdict->kind = PASSED;
    *verdict->expected = *verdict->got = '\0';
    if (*target->needed)
        name_needed_chip(target, statement);
    if (statement->verb == TRANSFER)
        run_transfer(target, statement, verdict);
    else if (statement->verb == NEEDS)
        check_presence(target, statement, verdict);
    else if (statement->verb == GET || statement->verb == CHECK_PIN ||
             statement->verb == CHECK_LEVEL)
        check_value(target, statement, verdict);
    else if (statement->verb == FINDINGS || statement->verb == CONDITIONS)
        check_findings(target, statement, verdict);
    else
        judge_call(target, act(target, statement), verdict);
}
