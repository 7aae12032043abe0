#include "client/launch/guard.h"

#include <errno.h>
#include <linux/i2c-dev.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "client/trap/filter.h"

static int load_filter(scmp_filter_ctx filter, bool native, bool gpio)
{
    if (seccomp_arch_native() == SCMP_ARCH_X86_64)
        seccomp_arch_add(filter, SCMP_ARCH_X86);
    else if (seccomp_arch_native() == SCMP_ARCH_AARCH64)
        seccomp_arch_add(filter, SCMP_ARCH_ARM);
    else if (!native)
        return 0; /* this processor has no foreign calls */
    if (!native)
        seccomp_arch_remove(filter, SCMP_ARCH_NATIVE);
    seccomp_attr_set(filter, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_ALLOW);
    seccomp_attr_set(filter, SCMP_FLTATR_CTL_SSB, 1); /* not a sandbox: no need to slow the CPU */
    seccomp_attr_set(filter, SCMP_FLTATR_API_SYSRAWRC, 1);

    int result = filter_add_device_ioctls(filter, SCMP_ACT_ERRNO(ENOTTY), gpio);
    return result < 0 ? result : seccomp_load(filter);
}

int guard_hardware(bool native, bool gpio)
{
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
    int result = filter ? load_filter(filter, native, gpio) : -ENOMEM;

    seccomp_release(filter);
    return result;
}

/* Left alone, the kernel would say EBADF. */
bool guard_is_up(void)
{
    return syscall(SYS_ioctl, -1, I2C_SLAVE, 0) < 0 && errno == ENOTTY;
}
