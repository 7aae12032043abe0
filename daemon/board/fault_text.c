#include "daemon/board/fault_text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/quantity.h"
#include "common/text/words.h"
#include "devices/core/registers.h"

struct parser {
    struct vi2c_board *board;
    char *rest;
    const char *word; /* empty at the end */
};

static const char *advance(struct parser *parser)
{
    const char *taken = parser->word;
    const char *next = words_take(&parser->rest);

    parser->word = next ? next : "";
    return taken;
}

static bool skip(struct parser *parser, const char *word)
{
    return name_equal(parser->word, word) && advance(parser);
}

static int expected(const struct parser *parser, const char *what)
{
    return board_fail(parser->board, EINVAL, "the fault needs %s%s%.64s%s", what,
                      *parser->word ? ", not \"" : "", parser->word, *parser->word ? "\"" : "");
}

static int take_integer(struct parser *parser, uint64_t *value, const char *what)
{
    return parse_integer(parser->word, value) && advance(parser) ? 0 : expected(parser, what);
}

/* The unit may be a word of its own. */
static int take_duration(struct parser *parser, uint64_t *duration_ns)
{
    struct parser before = *parser;
    char joined[64];

    if (parse_duration(advance(parser), duration_ns))
        return 0;
    snprintf(joined, sizeof joined, "%.30s %.30s", before.word, advance(parser));
    return parse_duration(joined, duration_ns) ? 0 : expected(&before, "a duration such as 30ms");
}

static int take_kind(struct parser *parser, struct vi2c_fault *fault)
{
    while ((unsigned)fault->kind < FAULT_KINDS && !skip(parser, fault_kind_names[fault->kind]))
        fault->kind++;
    switch ((unsigned)fault->kind) {
    case VI2C_FAULT_NACK_BYTE:
        return take_integer(parser, &fault->amount, "the byte's number, such as 2");
    case VI2C_FAULT_FLIP:
        return take_integer(parser, &fault->amount, "a mask of bits, such as 0x80");
    case VI2C_FAULT_STRETCH:
        return take_duration(parser, &fault->amount);
    case FAULT_KINDS:
        expected(parser, "a kind");
        for (unsigned kind = 0; kind < FAULT_KINDS; kind++)
            BOARD_EXPLAIN(parser->board, "%s%s",
                          kind ? text_separator(kind, FAULT_KINDS) : "; use ",
                          fault_kind_names[kind]);
        return -EINVAL;
    default:
        return 0;
    }
}

static int take_rate(struct parser *parser, double *rate)
{
    struct parser before = *parser;
    char *end = NULL;

    *rate = strtod(advance(parser), &end);
    if (strcmp(end, "%") == 0 || (!*end && skip(parser, "%")))
        *rate /= 100;
    else if (*end)
        *rate = 0;
    return *rate > 0 && *rate <= 1 ? 0 : expected(&before, "a rate such as 10% or 0.1");
}

/* With a rate it has no end, unless one is given. */
static int take_schedule(struct parser *parser, struct vi2c_fault *fault)
{
    bool counted = false;
    int result = 0;

    while (result == 0 && *parser->word) {
        if (skip(parser, "rate")) {
            result = take_rate(parser, &fault->rate);
        } else if (skip(parser, "seed")) {
            result = take_integer(parser, &fault->seed, "a whole number for its seed");
        } else if (name_matches(parser->word, "once", "always")) {
            fault->times = name_equal(advance(parser), "once");
            counted = true;
        } else if (skip(parser, "times")) {
            counted = parse_integer(parser->word, &fault->times) && fault->times > 0;
            result = counted && advance(parser) ? 0 : expected(parser, "a count from 1");
        } else {
            result = expected(parser, "a register, once, times N, always, rate P% or seed N");
        }
    }
    if (!counted)
        fault->times = fault->rate == 0;
    return result;
}

int fault_text_add(struct vi2c_board *board, const char *text)
{
    char copy[FAULT_TEXT_SIZE];
    struct parser parser = {board, copy, ""};
    struct vi2c_fault fault = {0};
    uint64_t subaddress = 0;

    if (snprintf(copy, sizeof copy, "%s", text) >= FAULT_TEXT_SIZE)
        return board_fail(board, EINVAL, "a fault may have %d bytes", FAULT_TEXT_SIZE - 1);
    advance(&parser);
    if (take_kind(&parser, &fault) < 0)
        return -EINVAL;
    if (!*parser.word)
        return expected(&parser, "a chip");
    fault.chip = advance(&parser);

    const struct chip *chip = board_find_chip(board, fault.chip);
    fault.at_register = parse_integer(parser.word, &subaddress);
    fault.subaddress = (uint8_t)subaddress;
    fault.subaddress_high = (uint8_t)(subaddress >> 8);
    if (fault.at_register && chip && fault_subaddress(&fault, chip) != subaddress)
        return board_fail(board, EINVAL, "the %s has no register %" PRIX64 "h", chip->model->part,
                          subaddress);
    if (fault.at_register)
        advance(&parser);
    return take_schedule(&parser, &fault) < 0 ? -EINVAL : vi2c_board_add_fault(board, &fault);
}

const char *fault_text_describe(const struct vi2c_board *board, const struct fault *fault,
                                char text[FAULT_TEXT_SIZE])
{
    const struct vi2c_fault *plan = &fault->plan;
    char number[NUMBER_TEXT_SIZE];

    snprintf(text, FAULT_TEXT_SIZE, "%s", fault_kind_names[plan->kind]);
    if (plan->kind == VI2C_FAULT_NACK_BYTE)
        text_append(text, FAULT_TEXT_SIZE, " %" PRIu64, plan->amount);
    else if (plan->kind == VI2C_FAULT_FLIP)
        text_append(text, FAULT_TEXT_SIZE, " 0x%02" PRIx64, plan->amount);
    else if (plan->kind == VI2C_FAULT_STRETCH)
        text_append(text, FAULT_TEXT_SIZE, " %sms",
                    format_number((double)plan->amount / 1e6, number));
    words_append(text, FAULT_TEXT_SIZE, board->chips[fault->chip].name);
    if (plan->at_register)
        text_append(text, FAULT_TEXT_SIZE, " 0x%0*x",
                    subaddress_digits(board->chips[fault->chip].model),
                    fault_subaddress(plan, &board->chips[fault->chip]));
    if (plan->times > 1)
        text_append(text, FAULT_TEXT_SIZE, " times %" PRIu64, plan->times);
    else if (plan->times == 1 || plan->rate == 0)
        text_append(text, FAULT_TEXT_SIZE, plan->times ? " once" : " always");
    if (plan->rate > 0)
        text_append(text, FAULT_TEXT_SIZE, " rate %.15g%% seed %" PRIu64, plan->rate * 100,
                    plan->seed);
    return text;
}
