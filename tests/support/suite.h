/* Each test program defines add_tests(), and links the main() that runs them. */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>
#include <stdint.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* Runs a test once for each row of a table, which it sees as table[_i]. */
#define add_table_test(tests, test, table) tcase_add_loop_test(tests, test, 0, LENGTH(table))

/* Sanitizers and qemu are slow, so under them the long searches try one case in THINNING. */
#define add_seeded_test(tests, test, seeds)                                                        \
    tcase_add_loop_test(tests, test, 0, (LENGTH(seeds) + THINNING - 1) / THINNING)

/* A pointer and a length, for a list of bytes. */
#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})

void add_tests(TCase *tests);

#endif
