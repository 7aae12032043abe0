#include "client/cli/guard.h"

#include <errno.h>
#include <linux/i2c-dev.h>
#include <seccomp.h>

static int load_filter(scmp_filter_ctx filter)
{
    /* I2C_RETRIES (0701h) to I2C_SMBUS (0720h). The kernel reads 32 bits of the request. */
    struct scmp_arg_cmp is_i2c = SCMP_A1(SCMP_CMP_MASKED_EQ, 0xffffffc0, I2C_SLAVE & ~0x3f);

    if (seccomp_arch_native() == SCMP_ARCH_X86_64)
        seccomp_arch_add(filter, SCMP_ARCH_X86);
    if (seccomp_arch_native() == SCMP_ARCH_AARCH64)
        seccomp_arch_add(filter, SCMP_ARCH_ARM);
    seccomp_attr_set(filter, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_ALLOW);
    seccomp_attr_set(filter, SCMP_FLTATR_CTL_SSB, 1); /* not a sandbox: no need to slow the CPU */
    seccomp_attr_set(filter, SCMP_FLTATR_API_SYSRAWRC, 1);

    int result =
        seccomp_rule_add_array(filter, SCMP_ACT_ERRNO(ENOTTY), SCMP_SYS(ioctl), 1, &is_i2c);
    return result < 0 ? result : seccomp_load(filter);
}

int guard_real_buses(void)
{
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
    int result = filter ? load_filter(filter) : -ENOMEM;

    seccomp_release(filter);
    return result;
}
