/* The codes and lengths of IEC 60870-5-103 that the framer and the dissector share. Plain C.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_WIRE_H
#define IEC103_WIRE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The control field. */
enum {
    IEC103_RESERVED_BIT = 0x80,
    IEC103_PRM = 0x40,
    IEC103_FCB = 0x20,
    IEC103_FCV = 0x10,
    IEC103_ACD = 0x20,
    IEC103_DFC = 0x10,
    IEC103_FUNCTION = 0x0F,
};

/* Link functions, with the PRM bit. */
enum {
    IEC103_ACK = 0,
    IEC103_NACK = 1,
    IEC103_USER_DATA = 8,
    IEC103_NO_DATA = 9,
    IEC103_LINK_STATUS = 11,
    IEC103_NOT_WORKING = 14,
    IEC103_NOT_IMPLEMENTED = 15,
    IEC103_RESET_CU = IEC103_PRM | 0,
    IEC103_SEND = IEC103_PRM | 3,
    IEC103_SEND_NO_REPLY = IEC103_PRM | 4,
    IEC103_RESET_FCB = IEC103_PRM | 7,
    IEC103_REQUEST_STATUS = IEC103_PRM | 9,
    IEC103_POLL_CLASS_1 = IEC103_PRM | 10,
    IEC103_POLL_CLASS_2 = IEC103_PRM | 11,
};

static inline unsigned
iec103_function(unsigned control)
{
    return control & (IEC103_PRM | IEC103_FUNCTION);
}

/* Positions in an ASDU. */
enum {
    IEC103_AT_TYPE,
    IEC103_AT_VSQ,
    IEC103_AT_CAUSE,
    IEC103_AT_ADDRESS,
    IEC103_AT_FUN,
    IEC103_AT_INF,
    IEC103_HEADER,
};

enum {
    IEC103_MAX_ASDU = 253,
    IEC103_SQ = 0x80,
    IEC103_VSQ_COUNT = 0x7F,
    IEC103_SINGLE = 0x81, /* the usual VSQ */
    IEC103_EVERY_ADDRESS = 255,
    IEC103_MEA_SIZE = 2,
    IEC103_MEA_FULL_SCALE = 4096,
    IEC103_GENERIC_COUNT = 0x3F, /* of NGD and NDE */
    IEC103_GDD_SIZE = 3,
    IEC103_GDD_NUMBER = 0x7F,
    IEC103_GDD_BIT_STRING = 2,
};

/* Type identifications. */
enum {
    IEC103_MESSAGE = 1,
    IEC103_FAULT_MESSAGE = 2,
    IEC103_MEASURANDS_I = 3,
    IEC103_FAULT_MEASURAND = 4,
    IEC103_IDENTIFICATION = 5, /* body: COL, 8 characters of manufacturer, 4 bytes of software */
    IEC103_TIME_SYNC = 6,
    IEC103_GI_START = 7,
    IEC103_GI_END = 8,
    IEC103_MEASURANDS_II = 9,
    IEC103_GENERIC_DATA = 10,
    IEC103_GENERIC_DIRECTORY = 11,
    IEC103_COMMAND = 20,
    IEC103_GENERIC_COMMAND = 21,
    IEC103_RECORD_LIST = 23,
    IEC103_RECORD_ORDER = 24,
    IEC103_RECORD_ACK = 25,
    IEC103_RECORD_READY = 26,
    IEC103_CHANNEL_READY = 27,
    IEC103_TAGS_READY = 28,
    IEC103_TAGS = 29,
    IEC103_SAMPLES = 30,
    IEC103_RECORD_END = 31,
    IEC103_FIRST_PRIVATE_TYPE = 32,
    IEC103_SINGLE_POINTS = 40, /* these six are Chinese */
    IEC103_TIMED_SINGLE_POINTS = 41,
    IEC103_DOUBLE_POINTS = 42,
    IEC103_TIMED_DOUBLE_POINTS = 43,
    IEC103_PACKED_POINTS = 44,
    IEC103_MEASURAND_POINTS = 50,
    IEC103_COUNTER = 205,
};

static inline bool
iec103_is_time_tagged(unsigned type)
{
    return type == IEC103_MESSAGE || type == IEC103_FAULT_MESSAGE || type == IEC103_FAULT_MEASURAND ||
           type == IEC103_TIMED_SINGLE_POINTS || type == IEC103_TIMED_DOUBLE_POINTS;
}

/* Causes of transmission. */
enum {
    IEC103_COT_SPONTANEOUS = 1,
    IEC103_COT_CYCLIC = 2,
    IEC103_COT_RESTART = 5,
    IEC103_COT_POWER_ON = 6,
    IEC103_COT_TEST_MODE = 7,
    IEC103_COT_TIME_SYNC = 8,
    IEC103_COT_GI = 9,
    IEC103_COT_GI_END = 10,
    IEC103_COT_LOCAL = 11,
    IEC103_COT_REMOTE = 12,
    IEC103_COT_COMMAND = 20,
    IEC103_COT_COMMAND_REFUSED = 21,
    IEC103_COT_DISTURBANCE = 31,
    IEC103_COT_WRITE = 40,
    IEC103_COT_WRITE_REFUSED = 41,
    IEC103_COT_READ = 42,
    IEC103_COT_READ_REFUSED = 43,
    IEC103_COT_WRITE_CONFIRMED = 44,
    IEC103_FIRST_PRIVATE_CAUSE = 64,
};

enum {
    IEC103_FUN_SIMEAS = 134,
    IEC103_FUN_GENERIC = 254,
    IEC103_FUN_GLOBAL = 255,
    IEC103_INF_FIRST_MEASURANDS = 144,
    IEC103_INF_LAST_MEASURANDS = 148,
};

/* The length of the body that a standard ASDU's type and counts call for, or -1 for any other type. Where the ASDU ends
 * before one of its counts, this is the least it could be. `length` is at least IEC103_HEADER. */
int iec103_body_length(const uint8_t *asdu, size_t length);

/* Implementations differ on whether each bit string of a generic data set fills whole bytes. This says whether the
 * ASDU, of type 10 or 11, adds up only if they do. */
bool iec103_pads_bit_strings(const uint8_t *asdu, size_t length);

/* The bytes of data that the three bytes of a GDD announce. */
size_t iec103_gid_length(const uint8_t *gdd, bool padded);

/* Hongyi's relays send a structure whose size byte counts its values, and whose data runs to the end of the ASDU: that
 * count again, a time-tagged message, and for each value its description, its unit and itself, each after a KOD. This
 * says whether the `length` bytes from a GDD on are exactly that. */
bool iec103_is_trip_report(const uint8_t *gdd, size_t length);

#define IEC103_MAX_TRIP_VALUES 19

typedef struct {
    const char *name; /* "double points with time" */
    unsigned count;
    unsigned size;         /* of an element */
    unsigned address_size; /* before each element but the first: 2 for FUN and INF, 1 for INF, or 0 */
    unsigned step;         /* of INF, if it is not sent */
} iec103_chinese_layout_t;

/* Whether an ASDU from a relay has exactly the length of one of the Chinese types, and if so its layout. */
bool iec103_chinese_layout(const uint8_t *asdu, size_t length, iec103_chinese_layout_t *layout);

/* Whether these are the control field and the ASDU of Siemens, SIMEAS T, figure 14. */
bool iec103_switches_simeas(unsigned control, const uint8_t *asdu, size_t length);

#endif
