/*
 * Set-ups for the test's board, in a line. Steps are separated by ';':
 *
 *     w ADDRESS BYTE...   write (hexadecimal)       pin CHIP PIN VALUE   -1 is auto
 *     r ADDRESS BYTE...   write, then read a byte   wait NS              speed HZ
 *     format CHIP WORD...                           input CHIP OTHER
 *     mux                 adds one at 70h, with a chip at 4Fh on its segment 0
 */
#ifndef TESTS_SUPPORT_SCRIPT_H
#define TESTS_SUPPORT_SCRIPT_H

#include "tests/support/board.h"

/* The AN5394FB's control tables' standard settings. */
#define AN_ALL                                                                                     \
    "w 42 00 40 40 80 40 40 40 40 00 00 00 a8 ff ff ff 88 88 88 88 00 20 00 00 40 40 00 00;"

void play(const char *script);

#endif
