#include "client/avr/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/files/whole_file.h"
#include "common/text/log.h"

static void fail(struct serial *serial, const char *stream)
{
    if (!serial->failed)
        log_line("standard %s: %s", stream, strerror(errno));
    serial->failed = true;
}

bool serial_open(struct serial *serial)
{
    serial->input_open = fcntl(STDIN_FILENO, F_GETFD) >= 0;
    serial->output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (serial->output < 0 || !freopen("/dev/null", "w", stdout))
        fail(serial, "output");
    return !serial->failed;
}

void serial_flush(struct serial *serial)
{
    if (serial->sent_count && !write_all(serial->output, serial->sent, serial->sent_count))
        fail(serial, "output");
    serial->sent_count = 0;
}

static void on_byte(avr_irq_t *irq, uint32_t byte, void *context)
{
    struct serial *serial = context;

    (void)irq;
    if (serial->sent_count == sizeof serial->sent)
        serial_flush(serial);
    serial->sent[serial->sent_count++] = (uint8_t)byte;
}

/* simavr clears UDRE with TXEN, and never sets it again. */
static void on_control(avr_irq_t *irq, uint32_t value, void *context)
{
    avr_uart_t *uart = context;

    (void)irq;
    (void)value;
    if (!uart->tx_cnt && !avr_regbit_get(uart->io.avr, uart->udrc.raised))
        avr_raise_interrupt(uart->io.avr, &uart->udrc);
}

void serial_attach(struct serial *serial, const struct part *part)
{
    for (avr_uart_t *uart = NULL; (uart = part_next_unit(part, "uart", uart));) {
        uart->flags = 0; /* neither sleep when it is polled, nor print */
        avr_irq_register_notify(
            avr_iomem_getirq(part->avr, uart->txen.reg, NULL, AVR_IOMEM_IRQ_ALL), on_control, uart);
        if (!serial->uart || uart->name < serial->uart->name)
            serial->uart = uart;
    }
    if (serial->uart)
        avr_irq_register_notify(serial->uart->io.irq + UART_IRQ_OUTPUT, on_byte, serial);
}

static bool read_more(struct serial *serial)
{
    if (!serial->input_open || poll(&(struct pollfd){STDIN_FILENO, POLLIN}, 1, 0) <= 0)
        return false;

    ssize_t count = read(STDIN_FILENO, serial->received, sizeof serial->received);
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return false;
    if (count < 0 && errno != EBADF) /* nohup leaves it open for writing only */
        fail(serial, "input");
    serial->input_open = count > 0;
    serial->received_count = count > 0 ? (size_t)count : 0;
    serial->fed = 0;
    return count > 0;
}

void serial_feed(struct serial *serial)
{
    avr_uart_t *uart = serial->uart;

    while (uart && avr_regbit_get(uart->io.avr, uart->rxen) &&
           !uart->io.irq[UART_IRQ_OUT_XOFF].value &&
           (serial->fed < serial->received_count || read_more(serial)))
        avr_raise_irq(uart->io.irq + UART_IRQ_INPUT, serial->received[serial->fed++]);
}
