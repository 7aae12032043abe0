/* The order of a description's lines, and those that are about the whole chip. */
#include "devices/described/description.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "devices/described/draft.h"

static bool read_name(struct draft *draft)
{
    char *name = NULL;

    if (!scan_name(&draft->scanner, "a chip's name", "-", MAX_CHIP_NAME, &name))
        return false;
    for (char *letter = name; *letter; letter++) {
        if (*letter >= 'A' && *letter <= 'Z')
            *letter = (char)(*letter - 'A' + 'a');
    }
    draft->model->name = name;
    return strcmp(name, "bus") != 0 ||
           scan_fail(&draft->scanner, "the bus's own findings go by that name; choose another");
}

static bool read_part(struct draft *draft)
{
    char *part = NULL;

    if (!scan_name(&draft->scanner, "a part number", "-./+", MAX_NAME, &part))
        return false;
    draft->model->part = part;
    return true;
}

static bool read_address(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    unsigned typed = 0;

    if (scan_word(scanner, "any"))
        return true;
    if (!scan_number(scanner, "an address", UINT8_MAX, &typed))
        return false;

    unsigned address = typed > 0x7f && typed % 2 == 0 ? typed / 2 : typed;
    draft->model->base_address = (uint8_t)address;
    return (address >= 0x08 && address <= 0x77) ||
           scan_fail(scanner, "no chip can have address 0x%02x; use one from 0x08 to 0x77, or any",
                     typed);
}

static bool read_speed(struct draft *draft)
{
    double speed_hz = 0;

    if (!scan_quantity(&draft->scanner, IN_HERTZ, "a speed from 1kHz to 10MHz", 1e3, 10e6,
                       &speed_hz))
        return false;
    draft->model->max_speed_hz = (uint32_t)speed_hz;
    return true;
}

static bool read_subaddress(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    unsigned ignored = 0;

    if (scan_word(scanner, "16-bit"))
        draft->model->subaddress = TWO_BYTE_SUBADDRESS;
    else if (scan_word(scanner, "none"))
        draft->model->subaddress = NO_SUBADDRESS;
    else if (!scan_word(scanner, "8-bit"))
        return scan_expected(scanner, "8-bit, 16-bit or none");
    else if (scan_word(scanner, "ignore") && !scan_number(scanner, "a mask", UINT8_MAX, &ignored))
        return false;
    draft->behaviour->ignored_bits = (uint8_t)ignored;
    return true;
}

static bool read_increment(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    struct increment *increment = &draft->behaviour->increment;
    unsigned bit = 0;

    increment->never = scan_word(scanner, "no");
    if (increment->never || scan_word(scanner, "yes"))
        return true;

    bool when_set = scan_word(scanner, "if");
    if (!(when_set || scan_word(scanner, "unless")) || !scan_word(scanner, "bit"))
        return scan_expected(scanner, "yes, no, \"if bit 7\" or \"unless bit 7\"");
    if (!scan_number(scanner, "a bit", 7, &bit))
        return false;
    increment->mask = (uint8_t)(1U << bit);
    increment->match = when_set ? increment->mask : 0;
    return true;
}

static bool read_unknown(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    unsigned value = draft->model->unknown_reads_as;

    draft->behaviour->nacks_unknown = scan_word(scanner, "nack");
    if (!draft->behaviour->nacks_unknown && !scan_word(scanner, "ignored"))
        return scan_expected(scanner, "nack or ignored");
    if (scan_word(scanner, "reads") && !scan_number(scanner, "a byte", UINT8_MAX, &value))
        return false;
    draft->model->unknown_reads_as = (uint8_t)value;
    return true;
}

static bool read_write_only(struct draft *draft)
{
    draft->behaviour->write_only = true;
    return true;
}

static bool read_latch(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    struct latch *latch = &draft->behaviour->latch;

    draft->model->latches_all = scan_word(scanner, "all");
    if (!draft->model->latches_all && !scan_word(scanner, "fields"))
        return scan_expected(scanner, "all or fields");
    latch->switched = scan_word(scanner, "while");
    if (!latch->switched)
        return true;
    if (!scan_name(scanner, "a field's name", "", MAX_NAME, &draft->latch_switch))
        return false;
    return scan_mark(scanner, '=') ? scan_number(scanner, "a value", UINT32_MAX, &latch->value)
                                   : scan_expected(scanner, "= and a value");
}

static const struct {
    const char *word;
    bool (*read)(struct draft *draft);
} statements[] = {
    [ONCE_NAME] = {"name", read_name},
    [ONCE_PART] = {"part", read_part},
    [ONCE_ADDRESS] = {"address", read_address},
    [ONCE_SPEED] = {"speed", read_speed},
    [ONCE_SUBADDRESS] = {"subaddress", read_subaddress},
    [ONCE_INCREMENT] = {"increment", read_increment},
    [ONCE_UNKNOWN] = {"unknown", read_unknown},
    [ONCE_WRITE_ONLY] = {"write-only", read_write_only},
    [ONCE_LATCH] = {"latch", read_latch},
    [ONCE_COUNT] = {"pin", read_pin},
    {"register", read_register},
    {"field", read_field},
    {"value", read_value},
};

static bool read_statement(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    char words[200] = "";

    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        if (!scan_word(scanner, statements[i].word))
            continue;
        if (i < ONCE_COUNT && draft->lines[i])
            return scan_fail(scanner, "line %u has %s already; keep one", draft->lines[i],
                             statements[i].word);
        if (i < ONCE_COUNT) {
            draft->lines[i] = scanner->line;
            scan_mark(scanner, '='); /* as a board file has */
        }
        return statements[i].read(draft);
    }
    for (size_t i = 0; i < COUNT_OF(statements); i++)
        text_append(words, sizeof words, "%s%s", text_separator(i, COUNT_OF(statements)),
                    statements[i].word);
    return scan_expected(scanner, words);
}

static bool lacks_heading(struct scanner *scanner)
{
    return scan_fail(scanner, "a chip's description must begin with the line \"%s %d\"",
                     DESCRIPTION_HEADING, DESCRIPTION_VERSION);
}

static bool read_heading(struct scanner *scanner)
{
    unsigned version = 0;

    if (!scan_word(scanner, DESCRIPTION_HEADING))
        return lacks_heading(scanner);
    if (!scan_number(scanner, "a version", UINT32_MAX, &version))
        return false;
    if (version > DESCRIPTION_VERSION)
        return scan_fail(scanner, "this is version %u, and this vi2c reads up to %d; upgrade vi2c",
                         version, DESCRIPTION_VERSION);
    return version > 0 || lacks_heading(scanner);
}

static bool read_lines(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    bool begun = false;

    do {
        if (!scan_next_line(scanner))
            return false;
        if (scan_at_end(scanner))
            continue;
        if (!(begun ? read_statement(draft) : read_heading(scanner)))
            return false;
        if (!scan_at_end(scanner))
            return scan_expected(scanner, "the end of the line");
        begun = true;
    } while (*scanner->rest);
    return begun || lacks_heading(scanner);
}

int description_parse(struct vi2c_board *board, const char *origin, const char *text,
                      const struct model **model)
{
    static const char byte_order_mark[] = "\ufeff";
    struct tables *tables = board_allocate(board, sizeof *tables + strlen(text) + 1);
    struct draft *draft = tables ? calloc(1, sizeof *draft) : NULL;

    if (!draft)
        return board_fail(board, ENOMEM, "out of memory");
    if (strncmp(text, byte_order_mark, strlen(byte_order_mark)) == 0)
        text += strlen(byte_order_mark);
    draft->scanner = (struct scanner){board, origin, text, .store = (char *)(tables + 1)};
    draft->tables = tables;
    draft->behaviour = &tables->described.behaviour;
    draft->model = &tables->described.model;
    *draft->model = (struct model){.max_speed_hz = 100000,
                                   .unknown_reads_as = 0xff,
                                   .registers.rows = tables->registers,
                                   .fields.rows = tables->fields,
                                   .pins.rows = tables->pins};

    bool good = read_lines(draft) && draft_finish(draft);
    int error = draft->out_of_memory ? ENOMEM : EINVAL;
    free(draft);
    *model = good ? &tables->described.model : NULL;
    return good ? 0 : -error;
}

int vi2c_board_describe(struct vi2c_board *board, const char *description)
{
    const struct model *model = NULL;
    int result = description_parse(board, "description", description, &model);

    if (result < 0)
        return result;

    struct own_model *own = board_allocate(board, sizeof *own);
    if (!own)
        return -ENOMEM;
    *own = (struct own_model){model, board->own_models};
    board->own_models = own;
    return 0;
}
