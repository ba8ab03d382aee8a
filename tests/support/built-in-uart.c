/* Preloaded into gridwire, this makes every terminal answer TIOCGSERIAL as a PC's 16550A does.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for syscall() */

#include <linux/serial.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

int
ioctl(int fd, unsigned long request, ...) /* NOLINT(readability-inconsistent-declaration-parameter-name) */
{
    va_list arguments;

    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (request == TIOCGSERIAL) {
        *(struct serial_struct *)argument = (struct serial_struct){ .type = PORT_16550A, .baud_base = 115200 };
        return 0;
    }
    return (int)syscall(SYS_ioctl, fd, request, argument);
}
