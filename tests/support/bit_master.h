/* An I2C master that moves the wires itself, with each interval as it is told. */
#ifndef TESTS_SUPPORT_BIT_MASTER_H
#define TESTS_SUPPORT_BIT_MASTER_H

#include "devices/vi2c_board.h"

enum { LOW, HIGH, HD_STA, SU_STA, SU_DAT, SU_STO, BUF, WAITS };

struct bit_master {
    struct vi2c_board *board;
    uint64_t waits_ns[WAITS];
    bool ignores_stretch;
    bool pushes_sda; /* it drives SDA high, and never lets go */

    enum vi2c_drive sda;
    bool in_transfer;
    uint64_t edges;
};

/* Slow enough for every chip. */
struct bit_master bit_master_on(struct vi2c_board *board);

/* One clock from SCL low to SCL low. Returns SDA as it was while SCL was high. */
bool master_clock(struct bit_master *master, bool bit);

void master_start(struct bit_master *master);
void master_stop(struct bit_master *master);
bool master_write(struct bit_master *master, unsigned byte);
uint8_t master_read(struct bit_master *master, bool ack);

/* As vi2c_board_transfer(), for NACKs. */
int master_transfer(struct bit_master *master, unsigned address, const uint8_t *out,
                    size_t out_length, uint8_t *in, size_t in_length);

#endif
