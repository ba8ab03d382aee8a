/* IEC 103 frames of relay 1, for scripts that test the line beneath them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef RELAY_FRAMES_H
#define RELAY_FRAMES_H

/* The event, a general trip, is enough for recognition. */
#define POLL_0    "105a015b16"
#define POLL_1    "107a017b16"
#define NO_DATA   "1009010a16"
#define EVENT     "680e0e68 0801 018101018044 02 f47e140a 00 e316"
#define EXCHANGES "> " POLL_0 "; < " EVENT "; > " POLL_1 "; < " NO_DATA ";"
#define STARTS    "0x10|0x68|0x10|0x10"

#endif
