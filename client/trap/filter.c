#include "client/trap/filter.h"

#include <errno.h>
#include <linux/filter.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "client/trap/calls.h"

/* Once we have taken a call, a signal must not restart it: its transfer would be made twice. */
#define FILTER_FLAGS                                                                               \
    (SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV |                   \
     SECCOMP_FILTER_FLAG_SPEC_ALLOW)

int filter_add_i2c_ioctls(scmp_filter_ctx filter, uint32_t action)
{
    /* I2C_RETRIES (0701h) to I2C_SMBUS (0720h). The kernel reads 32 bits of the request. */
    struct scmp_arg_cmp is_i2c = SCMP_A1(SCMP_CMP_MASKED_EQ, 0xffffffc0, I2C_SLAVE & ~0x3f);

    return seccomp_rule_add_array(filter, action, SCMP_SYS(ioctl), 1, &is_i2c);
}

static int add_rules(scmp_filter_ctx filter)
{
    int result = seccomp_attr_set(filter, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_ALLOW);

    for (const struct trapped_call *call = trapped_calls; result == 0 && call->answer; call++)
        result = call->number == SYS_ioctl
                     ? filter_add_i2c_ioctls(filter, SCMP_ACT_NOTIFY)
                     : seccomp_rule_add(filter, SCMP_ACT_NOTIFY, call->number, 0);
    return result;
}

/* libseccomp 2.5 cannot pass all of those flags, so it only compiles the program. */
static int load(scmp_filter_ctx filter, int scratch)
{
    struct sock_filter code[BPF_MAXINSNS];
    int result = add_rules(filter);

    if (result == 0)
        result = seccomp_export_bpf(filter, scratch);
    if (result < 0)
        return result;

    ssize_t size = pread(scratch, code, sizeof code, 0);
    struct sock_fprog program = {(unsigned short)((size_t)size / sizeof *code), code};
    if (size <= 0 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) < 0)
        return -errno;
    result = (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, FILTER_FLAGS, &program);
    return result < 0 ? -errno : result;
}

int filter_load(void)
{
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
    int scratch = memfd_create("filter", MFD_CLOEXEC);
    int result = scratch < 0 ? -errno : filter ? load(filter, scratch) : -ENOMEM;

    close(scratch);
    seccomp_release(filter);
    return result;
}
