/* A file of its own, because Linux's termios2 cannot be declared next to <termios.h>.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/live/speed.h"

#include <sys/ioctl.h>

#if defined(__linux__)
#include <asm/termbits.h>
#include <linux/serial.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#define USB_SERIAL_MAJOR 188

bool
speed_set_other(int fd, unsigned baud)
{
#ifdef TCGETS2
    struct termios2 modes;
    const unsigned long get = TCGETS2, set = TCSETS2;
#else
    struct termios modes; /* on PowerPC and Alpha it has the speed fields itself */
    const unsigned long get = TCGETS, set = TCSETS;
#endif

    if (ioctl(fd, get, &modes) != 0) {
        return false;
    }
    modes.c_cflag = (modes.c_cflag & ~(tcflag_t)(CBAUD | CIBAUD)) | BOTHER;
    modes.c_ispeed = modes.c_ospeed = baud;
    if (ioctl(fd, set, &modes) != 0 || ioctl(fd, get, &modes) != 0) {
        return false;
    }
    return speed_is_near(modes.c_ospeed, baud);
}

/* The 8250 and its successors divide their clock by a whole number. USB drivers may claim to be one of them. */
unsigned
speed_of_divider(int fd, unsigned baud)
{
    struct serial_struct uart = { 0 };
    struct stat status;

    if (ioctl(fd, TIOCGSERIAL, &uart) != 0 || uart.type < PORT_8250 || uart.type > PORT_16750 || uart.baud_base <= 0 ||
        fstat(fd, &status) != 0 || major(status.st_rdev) == USB_SERIAL_MAJOR) {
        return baud;
    }
    unsigned base = (unsigned)uart.baud_base;
    unsigned divisor = (base + baud / 2) / baud;

    return divisor > 0 ? base / divisor : base;
}

#elif defined(__APPLE__)
#include <IOKit/serial/ioss.h>

bool
speed_set_other(int fd, unsigned baud)
{
    speed_t speed = baud;
    return ioctl(fd, IOSSIOSPEED, &speed) == 0;
}

#else
#include <termios.h>

/* On the BSDs a speed_t is the rate itself. */
bool
speed_set_other(int fd, unsigned baud)
{
    struct termios modes;
    return tcgetattr(fd, &modes) == 0 && cfsetspeed(&modes, baud) == 0 && tcsetattr(fd, TCSANOW, &modes) == 0;
}
#endif

#if !defined(__linux__)
unsigned
speed_of_divider(int fd, unsigned baud)
{
    (void)fd;
    return baud;
}
#endif
