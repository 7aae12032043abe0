/* What a driver's author copies from a datasheet must be accepted: its defaults, and its pins. */
#include <stdio.h>
#include <string.h>

#include "tests/support/board.h"
#include "tests/support/reset_values.h"

/* A run of registers with no gap in the map. */
static const struct {
    unsigned address;
    uint8_t first, last;
    uint8_t defaults[0x41]; /* from 00h */
} maps[] = {
    {AN5394, 0x00, 0x19, {AN5394_RESET}},   {ML86640, 0x00, 0x3f, {ML86640_RESET}},
    {MSM7650, 0x00, 0x00, {MSM7650_RESET}}, {MSM7650, 0x01, 0x01, {MSM7650_RESET}},
    {LC74950, 0x00, 0x40, {LC74950_RESET}}, {TC90A58, 0x00, 0x09, {TC90A58_RESET}},
    {TC90A58, 0x0c, 0x14, {TC90A58_RESET}}, {TC90A58, 0x17, 0x1c, {TC90A58_RESET}},
    {TC90A58, 0x2a, 0x2a, {TC90A58_RESET}},
};

START_TEST(the_defaults_raise_nothing_singly_or_in_a_burst)
{
    uint8_t burst[1 + sizeof maps->defaults] = {maps[_i].first};
    size_t count = maps[_i].last + 1U - maps[_i].first;

    for (unsigned reg = maps[_i].first; reg <= maps[_i].last; reg++)
        SEND(maps[_i].address, (uint8_t)reg, maps[_i].defaults[reg]);
    step(1000 * MS);
    ck_assert_str_eq(finding_ids(), "");

    renew_board();
    memcpy(burst + 1, maps[_i].defaults + maps[_i].first, count);
    send_bytes(maps[_i].address, burst, 1 + count);
    if (maps[_i].address == ML86640)
        SEND(ML86640, 0x10, 0xd1); /* the pairs of 00h 00h must not count as captions */
    step(1000 * MS);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

/* As the pin tables spell them, with the two ends of each bus. */
// clang-format off
static const struct {
    const char *chip;
    const char *modelled, *others;
} pin_tables[] = {
    {"an5394",
     "RGB SW,YM input,Ys input,Neck in,R-in,G-in,B-in,OSD-B in,OSD-G in,OSD-R in,Analog VCC2,IK,Blooming DC in,"
     "RGB out-VCC1,RGB out-VCC2,Analog VCC1,APL det.,Black peak det.,White peak det.,Yin,R−Y in,B− Y in,"
     "Chroma γ cont.,ABL/ACL,CLP in,VCC 5V,DI in,BLK in,HP in,HP_IN,VP in",
     "VP + 6H,SCL,SDA,GND 5 V,Analog GND1,Analog GND2,RGB out-GND1,RGB out-GND2,B output,B-S/H,G output,G-S/H,"
     "R output,R-S/H,Spot killer in,B-CLP,G-CLP,R-CLP"},
    {"ml86640",
     "AVDD,DVDD,TEST,CLK,RESET,FIELD,HSYNC_L,VSYNC_L",
     "AGND,DGND,XVREF,FS,CVBS,R0,R7,G0,G7,B0,B7,N.C.,SCL,SDA,REGOUT"},
    {"msm7650",
     "VDD5,VDD3,AVDD,VSYNC_L,HSYNC_L,BLANK_L,CLKX1,X,TEST1,TEST2,TEST3,TEST4,RESET_L,ADRS,MS,INTERLACE,MODE0,MODE2,"
     "OLC,OLR,OLG,OLB",
     "GND,AGND,CLKX2,CLKX2O,X_L,CT0,CT8,NC,VREF,FS,COMP,YA,CA,CVBSO,TOUT1,TOUT2,YD0,YD7,CD0,CD7,SCL,SDA"},
    {"lc74950",
     "DVDD15,DVDD33,ADC0AVDD33,ADC1AVDD33A,ADC2AVDD33A,AVDD15_OSC,AVDD33_PLL,YGIN0,YGIN1,CBIN0,CBIN1,CRIN0,CRIN1,"
     "CLKIN,COAST,HSIN,VSIN,I2CSEL,PDWN,RESET,SCANEN,SCANMOD,TEST,DEOUT,HSOUT,VSOUT",
     "DVSS,ADC0AVSS33,ADC1AVSS33,ADC2AVSS33,AVSS33_PLL,AVSS_OSC,ATB,CHRGPMP,SVO,VRB0,VRB2,VRT0,VRT2,YGOUT0,YGOUT7,"
     "CBOUT0,CBOUT7,CROUT0,CROUT7,CLKOUT1,CLKOUT2,SCL,SDA"},
    {"tc90a58",
     "AVDD,PVDD,DVDD,DVDDA,DVDDP,AIN_Y,AIN_I,AIN_Q,CKSEL0,CKSEL3,CLAMP,EXTCLK,HDIN,VDIN,HREF,RESN,TES0,TES1,TES2,"
     "HDOUT,VDOUT",
     "AVSS,PVSS,DVSS,DVSSA,DVSSP,APCLK,CKOUT,BFIL,LFIL,BIAS,RREF,DACOUT,VB1,VRB_Y,VRM_I,VRT_Q,ROUT0,"
     "ROUT7,GOUT0,GOUT7,BOUT0,BOUT7,SCL,SDA"},
};
// clang-format on

static void expect_pins(const char *chip, const char *names, const char *refusal)
{
    while (*names) {
        int length = (int)strcspn(names, ",");
        char name[32];
        double value = 0;

        snprintf(name, sizeof name, "%.*s", length, names);
        bool found = vi2c_board_get_pin(board, chip, name, &value) == 0;
        ck_assert_msg(refusal ? !found && strstr(vi2c_board_error(board), refusal) : found,
                      "%s: %s", name, vi2c_board_error(board));
        names += length + (names[length] == ',');
    }
}

START_TEST(each_pin_is_accepted_or_said_not_to_be_modelled)
{
    expect_pins(pin_tables[_i].chip, pin_tables[_i].modelled, NULL);
    expect_pins(pin_tables[_i].chip, pin_tables[_i].others, "is not modelled");
    expect_pins(pin_tables[_i].chip, "VOLUME,-", "has no pin");
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_table_test(tests, the_defaults_raise_nothing_singly_or_in_a_burst, maps);
    add_table_test(tests, each_pin_is_accepted_or_said_not_to_be_modelled, pin_tables);
}
