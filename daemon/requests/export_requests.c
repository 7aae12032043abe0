/* A chip's settings as code. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/text/printable.h"
#include "daemon/board/set_up.h"
#include "daemon/requests/call.h"
#include "devices/core/registers.h"

enum language { IN_C, IN_SH, IN_SCRIPT, LANGUAGES };

static const char *const language_names[LANGUAGES] = {"c", "sh", "script"};

struct page {
    FILE *file;
    enum language language;
    const struct chip *chip;
};

/* Names are users' text. The full stop keeps a backslash from joining the next line to it. */
static void comment(const struct page *page, char *text)
{
    fprintf(page->file, "%s %s.\n", page->language == IN_C ? "//" : "#", make_printable(text));
}

static bool is_in_register(const struct field *field, unsigned slot)
{
    for (unsigned part = 0; part < field_part_count(field); part++) {
        if (field->parts[part].reg == slot)
            return true;
    }
    return false;
}

static void name_changes(const struct page *page, const struct set_up *plan, unsigned slot)
{
    const struct model *model = page->chip->model;
    uint8_t fresh[REGISTER_SPACE];
    char text[400] = "";

    for (unsigned i = 0; i < REGISTER_SPACE; i++)
        fresh[i] = page->chip->map[i].reset;
    for (const struct field *field = model->fields.rows;
         field && field < model->fields.rows + model->fields.count; field++) {
        unsigned value = field_extract(field, plan->values);

        if (!is_in_register(field, slot) || field->one_clears || field->self_clears ||
            (value == field_extract(field, fresh) && !model->undefined_at_power_on))
            continue;
        text_append(text, sizeof text, "%s%s = %u", *text ? ", " : "", field->name, value);
        if (field_meaning(field, value))
            text_append(text, sizeof text, " (%s)", field_meaning(field, value));
    }
    if (*text) {
        fputs("  ", page->file);
        comment(page, text);
    } else {
        fputc('\n', page->file);
    }
}

static void begin_write(const struct page *page, const struct chip *chip, unsigned size)
{
    fprintf(page->file, "%sw%u@0x%02x ", page->language == IN_SH ? "i2ctransfer -y \"$bus\" " : "",
            size, chip->address);
}

/* An array has room for only one chip's bytes, so in C this is a comment. */
static void open_segment(const struct page *page, const struct chip *behind)
{
    const struct chip *mux = chip_mux(behind);
    char text[200] = "";

    if (page->language == IN_C) {
        text_append(text, sizeof text, "Send 0x%02x to 0x%02x first. ", 1U << behind->segment,
                    mux->address);
    } else {
        begin_write(page, mux, 1);
        fprintf(page->file, "0x%02x  ", 1U << behind->segment);
    }
    text_append(text, sizeof text, "That opens segment %u of %s", behind->segment, mux->name);
    comment(page, text);
}

/* From the master outwards. */
static void open_muxes(const struct page *page)
{
    for (const struct chip *reached = NULL; reached != page->chip;) {
        const struct chip *next = page->chip;

        while (next->mux && chip_mux(next) != reached)
            next = chip_mux(next);
        if (reached)
            open_segment(page, next);
        reached = next;
    }
}

static void print_write(const struct page *page, unsigned slot, uint8_t value)
{
    unsigned size = model_subaddress_size(page->chip->model);
    unsigned subaddress = register_subaddress(page->chip->model, slot);

    if (page->language == IN_C)
        fputs("    {", page->file);
    else
        begin_write(page, page->chip, size + 1);
    while (size-- > 0)
        fprintf(page->file, "0x%02x%s ", subaddress >> 8 * size & 0xff,
                page->language == IN_C ? "," : "");
    fprintf(page->file, "0x%02x%s", value, page->language == IN_C ? "}," : "");
}

static void print_array_head(const struct page *page)
{
    const char *name = page->chip->name;

    fprintf(page->file, "static const unsigned char %s", isalpha((uint8_t)*name) ? "" : "chip_");
    for (; *name; name++)
        fputc(isalnum((uint8_t)*name) ? tolower((uint8_t)*name) : '_', page->file);
    fprintf(page->file, "_set_up[][%u] = {\n", model_subaddress_size(page->chip->model) + 1);
}

static void print_plan(const struct page *page, const struct set_up *plan)
{
    /* Over two fields of any standard, as for a script's `wait vsync` on silicon. */
    static const char *const waits[LANGUAGES] = {"// These take effect at the next vertical sync.",
                                                 "sleep 0.045  # For the V-latch.",
                                                 "wait 45ms  # For the V-latch."};
    const struct chip *chip = page->chip;
    char text[400] = "";

    text_append(text, sizeof text, "The %s at 0x%02x%s", chip->model->part, chip->address,
                plan->count == 0 ? " is as a reset leaves it"
                                 : ": send each of these in turn, after a reset");
    comment(page, text);
    if (plan->count == 0)
        return;
    for (unsigned i = 0; i < plan->warning_count; i++) {
        snprintf(text, sizeof text, "Warning, %s: %s", plan->warnings[i].id,
                 plan->warnings[i].message);
        comment(page, text);
    }
    if (page->language == IN_SH)
        fputs("set -e\nbus=${1:-1}\n", page->file);
    open_muxes(page);
    if (page->language == IN_C)
        print_array_head(page);
    for (unsigned i = 0; i < plan->count; i++) {
        print_write(page, plan->slots[i], plan->values[plan->slots[i]]);
        name_changes(page, plan, plan->slots[i]);
    }
    if (page->language == IN_C)
        fputs("};\n", page->file);
    if (plan->waits)
        fprintf(page->file, "%s\n", waits[page->language]);
}

int handle_export(struct call *call)
{
    struct page page = {.chip = board_chip(call->board, call->words[0])};
    struct set_up plan;
    char *text = NULL;
    size_t size = 0;

    if (!page.chip)
        return -ENOENT;
    while (page.language < LANGUAGES && !name_equal(call->words[1], language_names[page.language]))
        page.language++;
    if (page.language == LANGUAGES)
        return board_fail(call->board, EINVAL,
                          "settings are exported as c, sh or script, not \"%.64s\"",
                          call->words[1]);
    if (page.chip->storage)
        return board_fail(call->board, ENOTSUP,
                          "%s is an EEPROM, which has no settings; vi2c regs shows its contents",
                          page.chip->name);
    if (set_up_plan(page.chip, &plan) && (page.file = open_memstream(&text, &size))) {
        print_plan(&page, &plan);
        fclose(page.file);
    }

    int result = reply_json(call, text ? json_pack("{ss}", "text", text) : NULL);
    free(text);
    return result;
}
