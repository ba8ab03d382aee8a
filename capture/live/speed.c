/* A file of its own, because Linux's termios2 cannot be declared next to <termios.h>.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/live/speed.h"

#include <sys/ioctl.h>

#if defined(__linux__)
#include <asm/termbits.h>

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
    return modes.c_ospeed > baud * 0.97 && modes.c_ospeed < baud * 1.03;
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
