#include "daemon/board_file/dump_text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "devices/core/text.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define BLANKS " \t"

enum { ROW_CELLS = 16, CELL_WIDTH = 3, ROW_WIDTH = ROW_CELLS * CELL_WIDTH, BLOCK_SIZE = 256 };
enum { LINE_SIZE = 512, UNREAD = -1, CELLS_THAT_MAKE_A_ROW = 4 };

struct row {
    unsigned address;
    unsigned first; /* -r leaves the columns before this blank, and those from `end` */
    unsigned end;
    int cells[ROW_CELLS];
    const char *rest; /* the ASCII column, if any */
};

struct parser {
    struct dump *dump;
    unsigned block;      /* the address of its first byte */
    unsigned next;       /* the address after the last cell */
    bool in_table;       /* there has been a row since the last header */
    bool has_ascii;      /* and one of those had an ASCII column */
    unsigned stray_line; /* the first since the last row that is no part of a table */
    bool has_row;
    bool has_byte;
};

PRINTF_LIKE(2) static bool fail(struct parser *parser, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(parser->dump->problem, sizeof parser->dump->problem, format, arguments);
    va_end(arguments);
    return false;
}

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, BLANKS);
}

static const char *next_word(const char *word)
{
    return skip_blanks(word + strcspn(word, BLANKS));
}

/* Copies a line without its indentation, or a mail's quotation marks. Returns the next line. */
static const char *take_line(const char *text, char line[LINE_SIZE])
{
    text += strspn(text, BLANKS ">");

    size_t length = strcspn(text, "\n");
    *(char *)mempcpy(line, text, length < LINE_SIZE ? length : LINE_SIZE - 1) = '\0';
    return text + length + (text[length] != '\0');
}

static bool is_cell_of(const char *word, size_t digits)
{
    return strcspn(word, BLANKS) == digits &&
           (strspn(word, HEX_DIGITS) == digits || strspn(word, "Xx") == digits);
}

static bool is_cell(const char *word)
{
    return is_cell_of(word, 2);
}

static int cell_value(const char *word)
{
    return isxdigit((unsigned char)*word) ? (int)strtol(word, NULL, 16) : UNREAD;
}

/* What follows the colon of "a0:", or NULL. */
static const char *after_label(const char *line)
{
    size_t digits = strspn(line, HEX_DIGITS);

    return digits >= 2 && digits <= 4 && line[digits] == ':' && strchr(BLANKS, line[digits + 1])
               ? line + digits + 1
               : NULL;
}

static bool has_run_of_cells(const char *line)
{
    unsigned run = 0;

    for (const char *word = line; *word && run < CELLS_THAT_MAKE_A_ROW; word = next_word(word))
        run = is_cell(word) ? run + 1 : 0;
    return run == CELLS_THAT_MAKE_A_ROW;
}

/* It may follow "Continue? [Y/n]" on one line. */
static bool is_header(const char *line)
{
    int column = 0;

    for (const char *word = line; *word && column < ROW_CELLS; word = next_word(word))
        column = is_cell_of(word, 1) && cell_value(word) == column ? column + 1 : 0;
    return column == ROW_CELLS;
}

/* i2cdetect's rows have the same shape, and often come first in what is copied. */
static bool is_scan_row(const char *body, unsigned address)
{
    const char *word = skip_blanks(body);
    bool has_mark = false;

    for (; *word; word = next_word(word)) {
        if (strcspn(word, BLANKS) == 2 && (!strncmp(word, "--", 2) || !strncmp(word, "UU", 2)))
            has_mark = true;
        else if (!is_cell(word) || (unsigned)cell_value(word) / ROW_CELLS != address / ROW_CELLS)
            return false;
    }
    return has_mark || !*skip_blanks(body);
}

/* As i2cdump spaced it. Only so can a part of a row be placed, and told from its ASCII column. */
static bool read_columns(const char *body, struct row *row)
{
    size_t indent = strspn(body, " ");
    const char *at = body + indent - (indent > 0);

    if (indent % CELL_WIDTH != 1 || indent > ROW_WIDTH)
        return false;
    row->first = row->end = (unsigned)indent / CELL_WIDTH;
    for (; row->end < ROW_CELLS && *at == ' ' && is_cell(at + 1); at += CELL_WIDTH)
        row->cells[row->end++] = cell_value(at + 1);
    row->rest = skip_blanks(at);
    return row->end > row->first && (!*row->rest || row->rest - body > ROW_WIDTH + CELL_WIDTH);
}

static int ascii_of(int cell)
{
    return cell == UNREAD ? 'X' : cell;
}

/* A whole row, however a web page or an editor has spaced it. */
static bool read_words(struct parser *parser, const char *body, struct row *row)
{
    const char *word = skip_blanks(body);

    if (is_cell_of(word, 4))
        return fail(parser, "this is a dump of words; dump bytes, as in i2cdump -y BUS ADDRESS b");
    for (row->first = row->end = 0; row->end < ROW_CELLS && is_cell(word); word = next_word(word))
        row->cells[row->end++] = cell_value(word);
    row->rest = word;
    if (row->end < ROW_CELLS && *word)
        return fail(parser,
                    "after %u cells of the row's 16, \"%.*s\" is not two hex digits or XX; a part "
                    "of a row must keep i2cdump's spacing",
                    row->end, (int)(strcspn(word, BLANKS) < 20 ? strcspn(word, BLANKS) : 20), word);
    if (row->end < ROW_CELLS)
        return fail(parser,
                    "the row has %u cells of 16; a part of a row must keep i2cdump's spacing",
                    row->end);
    if (is_cell(word) && (word[0] != ascii_of(row->cells[0]) || word[1] != ascii_of(row->cells[1])))
        return fail(parser, "the row has more than 16 cells");
    return true;
}

static bool lacks_ascii(const struct row *row)
{
    for (unsigned column = row->first; !*row->rest && column < row->end; column++) {
        if (row->cells[column] != ' ')
            return true;
    }
    return false;
}

static bool check_place(struct parser *parser, const struct row *row)
{
    unsigned first = row->address + row->first;

    if (row->address % ROW_CELLS)
        return fail(parser, "a row cannot begin at %02Xh, which is no multiple of 16",
                    row->address);
    if (parser->dump->has_blocks && first == 0 && parser->next == BLOCK_SIZE) {
        parser->block += BLOCK_SIZE;
        parser->in_table = false;
    }
    if (parser->block + row->address >= DUMP_SPACE)
        return fail(parser, "the dump goes on past FFFFh");
    if (parser->in_table && parser->stray_line) {
        parser->dump->line = parser->stray_line;
        return fail(parser, "this line is among the dump's rows, and is not one; remove it");
    }
    if (parser->in_table && first != parser->next)
        return fail(parser,
                    "this row begins at %02Xh, and the one before it ends at %02Xh; copy the dump "
                    "again, or put XX for each cell that is missing",
                    first, parser->next - 1);
    if (parser->in_table && parser->has_ascii && row->end < ROW_CELLS && lacks_ascii(row))
        return fail(parser, "the row is cut short after %u cells; copy the dump again", row->end);
    return true;
}

static bool store_row(struct parser *parser, const struct row *row)
{
    struct dump *dump = parser->dump;

    for (unsigned column = row->first; column < row->end; column++) {
        unsigned address = parser->block + row->address + column;

        if (row->cells[column] == UNREAD)
            continue;
        if (dump->lines[address] && dump->bytes[address] != row->cells[column])
            return fail(parser, "%02Xh is %02Xh here, and %02Xh on line %u; keep one dump", address,
                        (unsigned)row->cells[column], dump->bytes[address], dump->lines[address]);
        dump->bytes[address] = (uint8_t)row->cells[column];
        dump->lines[address] = dump->line;
        parser->has_byte = true;
    }
    parser->has_ascii = *row->rest || (parser->in_table && parser->has_ascii);
    parser->next = row->address + row->end;
    parser->in_table = parser->has_row = true;
    parser->stray_line = 0;
    return true;
}

static bool parse_line(struct parser *parser, const char *line)
{
    const char *body = after_label(line);
    struct row row = {body ? (unsigned)strtoul(line, NULL, 16) : 0};

    if (body && !parser->in_table && is_scan_row(body, row.address))
        return true;
    if (body)
        return (read_columns(body, &row) || read_words(parser, body, &row)) &&
               check_place(parser, &row) && store_row(parser, &row);
    if (has_run_of_cells(line))
        return fail(parser, "these cells do not follow a row's address, such as \"10:\"; contents "
                            "are i2cdump's output, or raw bytes");
    if (is_header(line))
        parser->in_table = false;
    else if (*line && !parser->stray_line)
        parser->stray_line = parser->dump->line;
    return true;
}

bool dump_text_resembles(const char *text, bool surely)
{
    char line[LINE_SIZE];

    while (*text) {
        text = take_line(text, line);

        const char *body = after_label(line);
        if (is_header(line) || (body && has_run_of_cells(body)))
            return true;
        if (body && !surely && (is_cell(skip_blanks(body)) || is_cell_of(skip_blanks(body), 4)))
            return true;
    }
    return false;
}

bool dump_text_parse(const char *text, struct dump *dump)
{
    struct parser parser = {dump};
    char line[LINE_SIZE];

    while (*text) {
        text = take_line(text, line);
        dump->line++;
        if (!parse_line(&parser, line))
            return false;
    }
    dump->line = 0;
    if (!parser.has_row)
        return fail(&parser, "it has no row of i2cdump's, such as \"00: 12 34 ...\"");
    return parser.has_byte ||
           fail(&parser, "every cell is XX, so no chip answered; check i2cdump's bus and address");
}
