#include "tests/support/bit_master.h"

#include <errno.h>

enum { POLL_NS = 1000 };

struct bit_master bit_master_on(struct vi2c_board *board)
{
    return (struct bit_master){
        board, {5000, 5000, 5000, 5000, 2500, 5000, 5000}, .sda = VI2C_RELEASED};
}

static int set(struct bit_master *master, uint64_t wait_ns, enum vi2c_drive scl, bool sda)
{
    enum vi2c_drive drive = !sda ? VI2C_LOW : master->pushes_sda ? VI2C_HIGH : VI2C_RELEASED;

    vi2c_board_step(master->board, wait_ns);
    master->sda = drive;
    return vi2c_board_set_wires(master->board, scl, drive);
}

static bool raise_clock(struct bit_master *master, bool bit)
{
    master->edges += 2 + (bit != (master->sda != VI2C_LOW));
    set(master, master->waits_ns[LOW] - master->waits_ns[SU_DAT], VI2C_LOW, bit);

    int levels = set(master, master->waits_ns[SU_DAT], VI2C_RELEASED, bit);
    while (!(levels & VI2C_SCL) && !master->ignores_stretch) {
        vi2c_board_step(master->board, POLL_NS);
        levels = vi2c_board_get_wires(master->board);
    }
    return levels & VI2C_SDA;
}

bool master_clock(struct bit_master *master, bool bit)
{
    bool level = raise_clock(master, bit);

    set(master, master->waits_ns[HIGH], VI2C_LOW, bit);
    return level;
}

void master_start(struct bit_master *master)
{
    if (master->in_transfer)
        raise_clock(master, true);
    set(master, master->waits_ns[master->in_transfer ? SU_STA : BUF], VI2C_RELEASED, false);
    set(master, master->waits_ns[HD_STA], VI2C_LOW, false);
    master->in_transfer = true;
}

void master_stop(struct bit_master *master)
{
    raise_clock(master, false);
    set(master, master->waits_ns[SU_STO], VI2C_RELEASED, true);
    master->in_transfer = false;
}

bool master_write(struct bit_master *master, unsigned byte)
{
    for (int bit = 7; bit >= 0; bit--)
        master_clock(master, byte >> bit & 1);
    return !master_clock(master, true);
}

uint8_t master_read(struct bit_master *master, bool ack)
{
    unsigned byte = 0;

    for (int bit = 0; bit < 8; bit++)
        byte = byte << 1 | master_clock(master, true);
    master_clock(master, !ack);
    return (uint8_t)byte;
}

static bool call(struct bit_master *master, unsigned address, bool read)
{
    master_start(master);
    return master_write(master, address << 1 | read);
}

int master_transfer(struct bit_master *master, unsigned address, const uint8_t *out,
                    size_t out_length, uint8_t *in, size_t in_length)
{
    int result = (out_length || !in_length) && !call(master, address, false) ? -ENXIO : 0;

    for (size_t i = 0; result == 0 && i < out_length; i++)
        result = master_write(master, out[i]) ? 0 : -EIO;
    if (result == 0 && in_length && !call(master, address, true))
        result = -ENXIO;
    for (size_t i = 0; result == 0 && i < in_length; i++)
        in[i] = master_read(master, i + 1 < in_length);
    master_stop(master);
    return result;
}
