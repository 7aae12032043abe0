#include "client/trap/filter.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "client/i2cdev/call.h"
#include "proto/gpio_file.h"

/* From Linux 5.19. An older kernel refuses it, and the trap is then not used. */
#ifndef SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV
#define SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV (1UL << 5)
#endif

/* Once we have taken a call, a signal must not restart it: its transfer would be made twice. */
#define FILTER_FLAGS                                                                               \
    (SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV |                   \
     SECCOMP_FILTER_FLAG_SPEC_ALLOW)

/* For the calls whose `argument`, in the bits of `mask`, is `value`. The kernel reads 32 bits. */
static int add_some(scmp_filter_ctx filter, uint32_t action, int number, unsigned argument,
                    uint32_t mask, uint32_t value)
{
    struct scmp_arg_cmp test = SCMP_CMP(argument, SCMP_CMP_MASKED_EQ, mask, value);

    return seccomp_rule_add_array(filter, action, number, 1, &test);
}

/* I2C_RETRIES (0701h) to I2C_SMBUS (0720h). */
int filter_add_device_ioctls(scmp_filter_ctx filter, uint32_t action, bool gpio)
{
    int result = add_some(filter, action, SCMP_SYS(ioctl), 1, ~0x3fU, I2C_SLAVE & ~0x3f);

    return result || !gpio
               ? result
               : add_some(filter, action, SCMP_SYS(ioctl), 1, GPIO_IOCTL_MASK, GPIO_IOCTL_TYPE);
}

static int add_call(scmp_filter_ctx filter, int number, const struct call_form *form)
{
    int result = 0;

    if (form->answer == answer_mmap)
        return add_some(filter, SCMP_ACT_NOTIFY, number, 3, MAP_ANONYMOUS, 0);
    if (form->answer == answer_ioctl) {
        result = filter_add_device_ioctls(filter, SCMP_ACT_NOTIFY, true);
        return result ? result : add_some(filter, SCMP_ACT_NOTIFY, number, 1, ~0U, FIONREAD);
    }
    if (form->answer != answer_fcntl)
        return seccomp_rule_add(filter, SCMP_ACT_NOTIFY, number, 0);
    for (const struct fcntl_command *command = fcntl_commands; !result && command->number;
         command++)
        result = add_some(filter, SCMP_ACT_NOTIFY, number, 1, ~0U, (uint32_t)command->number);
    return result;
}

static int add_rules(scmp_filter_ctx filter)
{
    int result = seccomp_attr_set(filter, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_ALLOW);

    for (int number = 0; result == 0 && number < call_number_limit; number++)
        result = call_form_of(number) ? add_call(filter, number, call_form_of(number)) : 0;
    return result ? result : seccomp_rule_add(filter, SCMP_ACT_NOTIFY, SYS_getdents64, 0);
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
