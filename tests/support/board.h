/* A default board for each test, and short ways to drive it. Each asserts that its call worked. */
#ifndef TESTS_SUPPORT_BOARD_H
#define TESTS_SUPPORT_BOARD_H

#include "devices/vi2c_board.h"
#include "tests/support/suite.h"

enum { AN5394 = 0x42, ML86640 = 0x44, MSM7650 = 0x46, LC74950 = 0x4c, TC90A58 = 0x4d };

#define US UINT64_C(1000)
#define MS UINT64_C(1000000)

extern struct vi2c_board *board;

void use_default_board(TCase *tests);
void renew_board(void);

#define SEND(address, ...) send_bytes(address, BYTES(__VA_ARGS__))
void send_bytes(unsigned address, const uint8_t *bytes, size_t length);

/* One burst from `subaddress` must give these bytes. */
#define EXPECT_READ(address, subaddress, ...) expect_read(address, subaddress, BYTES(__VA_ARGS__))
void expect_read(unsigned address, uint8_t subaddress, const uint8_t *bytes, size_t length);

/* The registers in effect from `first` on must be these bytes. */
#define EXPECT_ACTIVE(chip, first, ...) expect_active(chip, first, BYTES(__VA_ARGS__))
void expect_active(const char *chip, unsigned first, const uint8_t *bytes, size_t length);

uint8_t read_next(unsigned address);
bool answers(unsigned address);
long get(const char *chip, const char *name);
double measure(const char *chip, const char *name);
void set_pin(const char *chip, const char *pin, double value);
void step(uint64_t duration_ns);
void step_to(uint64_t time_ns);

/* Steps to the chip's next vertical sync, and returns the time. */
uint64_t step_vsync(const char *chip);

/* A field must hold `before` until 1 ns before `time_ns`, and `after` from then on. */
void expect_change_at(const char *chip, const char *name, uint64_t time_ns, long before,
                      long after);

/* The ids of all findings, separated by spaces. */
const char *finding_ids(void);

#endif
