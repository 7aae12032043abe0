/* A wrong description is refused with its line and the cause. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/board.h"

struct refusal {
    const char *text;
    const char *message; /* how it begins, from the line's number on */
};

// clang-format off
static const struct refusal whole[] = {
    {"", "1: a chip's description must begin with the line \"vi2c-chip 1\""},
    {"# a\n[bus]\n", "2: a chip's description must begin"},
    {"vi2c-chip 0", "1: a chip's description must begin"},
    {"vi2c-chip 2\nnew words", "1: this is version 2, and this vi2c reads up to 1; upgrade vi2c"},
    {"vi2c-chip 1\r\n\r\n", "2: the chip has no name; add a line"},
    {"vi2c-chip 1\nname Bus", "2: the bus's own findings go by that name"},
    {"vi2c-chip 1\nname a.b", "2: \"a.b\" cannot be a chip's name; use letters, digits and _-"},
    {"vi2c-chip 1\nname a", "2: the chip has no address"},
    {"vi2c-chip 1\naddress 0x07", "2: no chip can have address 0x07"},
    {"vi2c-chip 1\naddress 0x78", "2: no chip can have address 0x78"},
    {"vi2c-chip 1\naddress 0x89", "2: no chip can have address 0x89"},
    {"vi2c-chip 1\nname a\naddress 0x88", "3: the chip has no registers"},
    {"vi2c-chip 1\nname a\naddress 8\nfield F 0", "4: a field needs a register above it"},
    {"vi2c-chip 1\nname a\naddress any\npin A strap bit 0\nregister 0=0", "4: a chip with \"address any\" has no straps"},
    {"vi2c-chip 1\nname a\naddress 0x70\npin A strap bit 3\nregister 0=0", "4: A would give address 0x78"},
};

/* Each follows four good lines, of which the last is "register 0 R = 0x80". */
static const struct refusal endings[] = {
    {"regster 1 = 0", "5: expected name, part, address, speed, subaddress, increment, unknown, write-only, latch, pin, register, field or value, not \"regster\""},
    {"name b", "5: line 2 has name already; keep one"},
    {"write-only yes", "5: expected the end of the line, not \"yes\""},
    {"speed 400", "5: expected a speed from 1kHz to 10MHz, not \"400\""},
    {"speed 11 MHz", "5: expected a speed from 1kHz to 10MHz, not 11 MHz"},
    {"speed 1/0kHz", "5: expected a speed"},
    {"subaddress 24-bit", "5: expected 8-bit, 16-bit or none"},
    {"increment", "5: expected yes, no, \"if bit 7\" or \"unless bit 7\", but the line ends"},
    {"unknown 0xff", "5: expected nack or ignored"},
    {"subaddress 16-bit\nincrement if bit 7", "6: only an 8-bit subaddress can have a bit"},
    {"subaddress 8-bit ignore 0x80\nincrement if bit 7", "6: line 5 says to ignore that bit"},
    {"subaddress none\nincrement yes", "6: a chip with no subaddress has nothing to increment"},
    {"subaddress none\nregister 1 = 0", "6: a chip with no subaddress has only register 0x00"},
    {"increment if bit 7\nregister 0x7f-0x80 = 0", "6: register 0x80 is out of reach"},
    {"register 0x100 = 0", "5: 0x100 does not fit in 8 bits; add the line \"subaddress 16-bit\""},
    {"register 0x10000 = 0", "5: 0x10000 is too much for a subaddress; the most is 0xffff"},
    {"register 1 = 0x100", "5: 0x100 is too much for a reset value"},
    {"register 1 = 18446744073709551617", "5: 18446744073709551617 is too much"},
    {"register 1 = 00010000", "5: 00010000 could be hex or binary; put 0x or 0b before it"},
    {"register 1A = 0", "5: expected a subaddress, not \"1A\"; write a number as 0x1b"},
    {"register 1 0x12", "5: expected a register's name, or =, not \"0x12\""},
    {"register 1 FFh", "5: FFh reads as a number"},
    {"register 1 S", "5: expected = and the reset value"},
    {"register 1 r = 0", "5: line 4 has a register called r already"},
    {"register 3-5 = 0\nregister 1-3 = 0", "6: line 5 has register 0x03 already"},
    {"register 5-3 = 0", "5: the range runs backwards"},
    {"register 1 = 0 ro", "5: expected read-only, reserved or spare, not \"ro\""},
    {"register 1 = 0 reserved spare 1", "5: expected read-only, or the end of the line"},
    {"field F 8", "5: 8 is too much for a bit; the most is 7"},
    {"field F 0:3", "5: the high bit comes first; write 3:0"},
    {"field F [3:0", "5: expected ], but the line ends"},
    {"field 3:0", "5: expected a field's name"},
    {"field F 0x01 0x02", "5: give each part its register and bits"},
    {"field F 9[1]", "5: F is in register 0x09, which has no line"},
    {"register 1-2 = 0\nfield F 0", "6: line 5 has several registers; say which, as in 0x01[7:0]"},
    {"field F 3:0\nfield G 5:3", "6: G and F (line 5) both have bit 3 of 0x00"},
    {"field F 0[1:0] 0[1]", "5: F and F (line 5) both have bit 1 of 0x00"},
    {"field F 0\nfield f 1", "6: line 5 has a field called f already"},
    {"field F 0 alias H\nfield G 1 alias K, h", "6: line 5 has a field called h already"},
    {"field F 0 alias G alias H", "5: alias is there twice"},
    {"field F 0 rw", "5: expected read-only, read-clear, write-1-clear"},
    {"field F 0 \"a\" \"b\"", "5: expected read-only, read-clear, write-1-clear"},
    {"field F 0 read-only self-clear", "5: a field takes only one of"},
    {"field F 7 self-clear", "5: F clears itself, so line 4 must reset it to 0"},
    {"field F 7 self-clear after 1ms", "5: F clears itself"},
    {"field F 0 self-clear after 5", "5: expected a time from 1ns to 3600s"},
    {"field F 0[0] 0[1] self-clear after 5us", "5: a field that clears after a time must be in one part"},
    {"register 1 = 0 read-only\nfield F 0 write-1-clear", "6: F needs writes, and line 5 makes"},
    {"register 1 = 0 spare 3\nfield F 1", "6: F has bits that line 5 calls spare"},
    {"write-only\nfield F 0 read-clear", "6: F clears on a read, and line 5 says write-only"},
    {"field F 1:0 allow 1-4", "5: 4 is too much for a value of this field; the most is 3"},
    {"field F 1:0 allow 1 allow 3", "5: allow is there twice"},
    {"field F 1:0\nvalue 4 \"a\"", "6: 4 is too much for a value of this field"},
    {"field F 1:0 allow 1-2\nvalue 0 \"a\"", "6: F allows only 1 to 2"},
    {"field F 1:0 allow 1-2\nvalue 3 \"a\"", "6: F allows only 1 to 2"},
    {"field F 1:0\nvalue 1 \"a\"\nvalue 0-2 \"b\"", "7: value 1 of F has a meaning already"},
    {"field F 0\nvalue 0 off", "6: expected text in quotes, not \"off\""},
    {"field F 0\nregister 1 = 0\nvalue 0 \"a\"", "7: a value needs a field above it"},
    {"field F 0 latched", "5: F is latched, so add a line such as \"pin VS sync 50Hz\""},
    {"latch all", "5: a latch needs a line such as"},
    {"latch all while F = 1\npin V sync 50Hz", "5: there is no field called F"},
    {"latch all while F = 2\npin V sync 50Hz\nfield F 0", "5: F holds only 0 to 1"},
    {"pin V sync 1Hz", "5: expected a rate from 2Hz to 1000Hz, not 1Hz"},
    {"pin V sync 50Hz\npin W sync 50Hz", "6: line 5 has a sync pin already"},
    {"pin A input", "5: expected reset, strap, supply, sync or tie-low"},
    {"pin A reset high", "5: expected alias or one description in quotes, not \"high\""},
    {"pin A strap bit 5", "5: address 0x20 has A's bit set"},
    {"pin A strap bit 0\npin B strap bit 0", "6: another pin sets address bit 0 already"},
    {"pin A_0 reset\npin B reset alias a0", "6: line 5 has a pin called a0 already"},
    {"pin Address reset", "5: a pin cannot be called Address"},
    {"pin V supply 3.3V", "5: expected a range, as in"},
    {"pin V supply 5V from 3V to 3.6V", "5: the supply's usual voltage must be within its range"},
    {"field F 0 \"a", "5: the text has no closing quote"},
    {"field F 0 \u201ca\u201d", "5: text goes in straight quotes"},
    {"field F\u00e9 0", "5: \"F\u00e9\" cannot be a field's name"},
    {"field F 0 \"\x1b[2J\"", "5: U+001B is a control character"},
    {"field F 0 \"\t\"", "5: U+0009 is a control character"},
    {"field F 0 \"\x7f\"", "5: U+007F is a control character"},
    {"field F 0 \"\xc2\x9b\"", "5: U+009B is a control character"},
    {"field F 0 \"\xe2\x80\xa8\"", "5: U+2028 is a control character"},
    {"field F 0 \"\xb5s\"", "5: byte B5h is not UTF-8; save the file as UTF-8"},
    {"field F 0 \"\xc0\xaf\"", "5: byte C0h is not UTF-8"},
    {"field F 0 \"\xed\xa0\x80\"", "5: byte EDh is not UTF-8"},
    {"field F 0 \"\xf4\x90\x80\x80\"", "5: byte F4h is not UTF-8"},
    {"field F 0 \"\xff\"", "5: byte FFh is not UTF-8"},
    {"field F 0 \"\xe2\x82", "5: byte E2h is not UTF-8"},
};
// clang-format on

static void expect_refusal(const char *text, const char *message)
{
    char wanted[300];
    int length = snprintf(wanted, sizeof wanted, "description:%s", message);

    ck_assert_int_eq(vi2c_board_describe(board, text), -EINVAL);
    ck_assert_msg(strncmp(vi2c_board_error(board), wanted, (size_t)length) == 0, "%s",
                  vi2c_board_error(board));
    ck_assert_int_eq(vi2c_board_add_chip(board, "a", "a", 0x20), -ENOENT);
}

START_TEST(a_wrong_beginning_is_refused)
{
    expect_refusal(whole[_i].text, whole[_i].message);
}
END_TEST

START_TEST(a_wrong_line_is_refused)
{
    char text[300];

    snprintf(text, sizeof text, "vi2c-chip 1\nname a\naddress 0x20\nregister 0 R = 0x80\n%s",
             endings[_i].text);
    expect_refusal(text, endings[_i].message);
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_table_test(tests, a_wrong_beginning_is_refused, whole);
    add_table_test(tests, a_wrong_line_is_refused, endings);
}
