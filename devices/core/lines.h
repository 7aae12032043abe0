/* A pin as a line: a level that changes at board times. Nothing ticks; it is all worked out. */
#ifndef DEVICES_CORE_LINES_H
#define DEVICES_CORE_LINES_H

#include "devices/core/lookup.h"
#include "devices/core/outage.h"

struct line {
    struct chip *chip;
    uint8_t pin;
    uint8_t bit_mask; /* for one pin of a group; otherwise 0 */
};

enum { LINE_NAME_SIZE = 32 };

enum line_rule { RULE_OUTPUT_DRIVEN, RULE_NO_EDGE, LINE_RULE_COUNT };
extern const struct rule line_rules[LINE_RULE_COUNT];

/* What a line will do if nobody touches the board: a wave, and another after each V-latch. */
struct course {
    struct leg {
        uint64_t from_ns;
        struct wave wave;
    } legs[1 + MAX_CHAIN];
    int count;
};

/* How many lines a pin has: none if it is no logic pin, and several for a group. */
unsigned pin_line_count(const struct pin *pin);

/* Appends the names of a chip's lines, with commas. */
void lines_list(const struct chip *chip, char *text, size_t size);

/* As "RESET" or "MODE2". Returns `text`. */
const char *line_name(struct line line, char text[LINE_NAME_SIZE]);

/* -ENOENT, with the lines that there are in the board's error. The chip is caught up. */
int line_find(struct vi2c_board *board, const char *chip, const char *pin, struct line *line);

/* From the chip's present time on. `undriven` is the level while nothing drives the line. */
void line_course(struct line line, bool undriven, struct course *course);

/* The same for VI2C_SCL or VI2C_SDA. */
void wire_course(const struct vi2c_board *board, unsigned wire, struct course *course);

bool line_equal(struct line one, struct line other);

/* Whether the board can move it: an output, or a sync that a source may send. */
bool line_is_output(struct line line);

/* Why a line has no edges. */
void line_explain(struct line line, struct outage *why);

/* A host's output stage on a line. A zeroed one has let go. */
struct line_driver {
    enum drive { LET_GO, DRIVE_LOW, DRIVE_HIGH } drive;
    double idle; /* the pin's value before, which letting go brings back */
};

void line_drive(struct vi2c_board *board, struct line line, struct line_driver *driver,
                enum drive drive);

const struct leg *course_leg_at(const struct course *course, uint64_t time_ns);
bool course_level(const struct course *course, uint64_t time_ns);

/* The first of those `edges` after `after_ns`, or TIME_NEVER. */
uint64_t course_next_edge_ns(const struct course *course, uint64_t after_ns, enum vi2c_edge edges);

/* Sets the board's error to why there is no such edge to wait for, and returns -error. */
int line_refuse_wait(struct vi2c_board *board, struct line line, int error);

#endif
