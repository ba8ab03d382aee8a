/* What the capture has shown about each transducer on a line. Both protocols read and write it, so it outlasts a switch
 * from one to the other.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef SIMEAS_TRANSDUCER_H
#define SIMEAS_TRANSDUCER_H

#include "plugins/line/line.h"
#include "simeas/telegram.h"

/* What values depend on. */
typedef enum {
    SIMEAS_SET_METHOD, /* 1 to 6, as the manual counts them */
    SIMEAS_SET_U_RANGE,
    SIMEAS_SET_I_RANGE,
    SIMEAS_SET_F_NOMINAL,
    SIMEAS_SET_U_RATIO,
    SIMEAS_SET_I_RATIO,
    SIMEAS_SETTINGS,
} simeas_setting_t;

#define SIMEAS_BIT(setting) (1U << (setting))

typedef struct {
    double value;             /* 0 if not known */
    uint32_t packet;          /* that holds the value */
    uint32_t acknowledged_in; /* if that was a command */
    uint32_t unconfirmed_in;  /* a later command that may have changed it */
} simeas_learned_t;

typedef enum {
    SIMEAS_UNIDENTIFIED,
    SIMEAS_IDENTIFIED,
    SIMEAS_OTHER_MAKE,
} simeas_make_t;

typedef struct {
    simeas_learned_t learned[SIMEAS_SETTINGS];
    simeas_make_t make;
    bool decimal_address; /* firmware up to V02.00.03 */
} simeas_transducer_t;

/* A transducer's key is its two address characters read as hexadecimal, whatever its firmware makes of them. */
enum {
    SIMEAS_ADDRESSES = 0x100,
    SIMEAS_KEY_BROADCAST = SIMEAS_ADDRESSES, /* has the address style of the last firmware seen on the line */
    SIMEAS_KEY_CLASH,                        /* plus a 103 address that spells a decimal transducer's key */
};

/* As it is known at this frame, or just before it. Never NULL; the pointer lasts until something is learned. */
const simeas_transducer_t *simeas_transducer(const gw_frame_t *frame, unsigned key);
const simeas_transducer_t *simeas_transducer_before(const gw_frame_t *frame, unsigned key);

/* The number that two address characters mean to a transducer, and the key of the transducer at a 103 address. */
unsigned simeas_address(const simeas_transducer_t *transducer, unsigned characters);
unsigned simeas_key_of_iec103(const gw_frame_t *frame, unsigned address);

/* The value that a telegram gives a setting, or 0. */
double simeas_setting_in(const simeas_telegram_t *telegram, simeas_setting_t setting);

/* The rest is for the first pass only. */
void simeas_learn_command(const gw_frame_t *frame, unsigned key, const simeas_telegram_t *telegram);
/* Gives whether the reply acknowledges a change to the address that it comes from. */
bool simeas_learn_reply(const gw_frame_t *frame, unsigned key, const simeas_telegram_t *telegram);
/* After an unreadable telegram, an acknowledgement can no longer be tied to the last command. */
void simeas_forget_command(const gw_frame_t *frame);
void simeas_learn_method(const gw_frame_t *frame, unsigned key, unsigned method);
void simeas_learn_make(const gw_frame_t *frame, unsigned key, simeas_make_t make);

#endif
