/* Baud rates that termios has no name for, such as the 93,750 and 187,500 of PROFIBUS.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_LIVE_SPEED_H
#define CAPTURE_LIVE_SPEED_H

#include <stdbool.h>

/* Call it after tcsetattr(). False if the port cannot come within 3 % of the rate. */
bool speed_set_other(int fd, unsigned baud);

#endif
