/* The ASCII telegrams of the SIMEAS T, and their parser. Plain C.
 * Siemens, Digital Transducer "SIMEAS T", Description of functions, 4.3.
 *
 *     STX  A1 A2  BK1 BK2  Z1 Z2 Z3  data ...  PS1 PS2 PS3  ETX
 *          address  code    length              checksum: the sum of A1 to the last data character, modulo 256
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef SIMEAS_TELEGRAM_H
#define SIMEAS_TELEGRAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SIMEAS_STX = 0x02,
    SIMEAS_ETX = 0x03,

    SIMEAS_AT_ADDRESS = 1,
    SIMEAS_AT_CODE = 3,
    SIMEAS_AT_SUBCODE = 4,
    SIMEAS_AT_LENGTH = 5,
    SIMEAS_AT_DATA = 8,
    SIMEAS_ADDRESS_WIDTH = 2,
    SIMEAS_LENGTH_WIDTH = 3,
    SIMEAS_CHECKSUM_WIDTH = 3,
    SIMEAS_TRAILER = SIMEAS_CHECKSUM_WIDTH + 1,
    SIMEAS_OVERHEAD = SIMEAS_AT_DATA + SIMEAS_TRAILER,
    SIMEAS_MAX_TELEGRAM = SIMEAS_OVERHEAD + 999,

    SIMEAS_OUTPUTS = 3,
    SIMEAS_MAX_FIELDS = 24,
    SIMEAS_NOT_A_NUMBER = -1,
};

/* What a field of the data holds. */
typedef enum {
    SIMEAS_METHOD,
    SIMEAS_U_GAIN,
    SIMEAS_I_GAIN,
    SIMEAS_F_NOMINAL,
    SIMEAS_U_PRIMARY,
    SIMEAS_U_SECONDARY,
    SIMEAS_I_PRIMARY,
    SIMEAS_I_SECONDARY,
    SIMEAS_BINARY_FUNCTION,
    SIMEAS_BINARY_VALUE,
    SIMEAS_FIRMWARE,
    SIMEAS_DATE,
    SIMEAS_REFERENCE,
    SIMEAS_DEFLECTION,
    SIMEAS_CORRECTION_U_L1,
    SIMEAS_CORRECTION_U_L2,
    SIMEAS_CORRECTION_U_L3,
    SIMEAS_CORRECTION_I_L1,
    SIMEAS_CORRECTION_I_L2,
    SIMEAS_CORRECTION_I_L3,
    SIMEAS_NEW_ADDRESS,
    SIMEAS_EXTENDED_MODE,
    SIMEAS_NOMINAL_U,
    SIMEAS_NOMINAL_I,
    SIMEAS_MODE,
    SIMEAS_VARIANT,
    SIMEAS_BAUD,
    SIMEAS_DELAY,
    SIMEAS_SKIPPED_POLLS,
    /* One of each for every analog output. */
    SIMEAS_QUANTITY,
    SIMEAS_MARKERS,
    SIMEAS_OFFSET,
    SIMEAS_NUMERATOR,
    SIMEAS_DENOMINATOR,
    SIMEAS_ZERO_CORRECTION,
    SIMEAS_GAIN_NUMERATOR,
    SIMEAS_GAIN_DENOMINATOR,
    SIMEAS_RANGE_MIN,
    SIMEAS_RANGE_MAX,
    SIMEAS_DISPLAY_RANGE,
    SIMEAS_PARAMETERS,
    /* R1 to R15 of table 6. */
    SIMEAS_RESULT = SIMEAS_PARAMETERS,
} simeas_item_t;

#define SIMEAS_FIRST_OUTPUT_ITEM SIMEAS_QUANTITY

/* `count` fields of one kind, for consecutive outputs or results. */
typedef struct {
    simeas_item_t item;
    uint8_t width; /* 0 ends a list */
    uint8_t count;
    uint8_t first;
} simeas_run_t;

typedef enum {
    SIMEAS_REPLY,
    SIMEAS_QUERY,
    SIMEAS_OPERATES,
    SIMEAS_SETS,
    SIMEAS_CALIBRATES,
} simeas_role_t;

typedef struct {
    const char *name;
    simeas_role_t role;
    char answer; /* the reply that a command asks for */
    const simeas_run_t *runs;
    const simeas_run_t *other_runs; /* a second layout of the same length, taken where it fits better */
    bool names_output;              /* BK2 is the output, from 0 */
    uint8_t short_length;           /* a second valid length, which leaves out the last fields */
} simeas_type_t;

typedef enum {
    SIMEAS_VALID,
    SIMEAS_BLANK,
    SIMEAS_NOT_NUMERIC,
    SIMEAS_OUT_OF_RANGE,
} simeas_status_t;

typedef struct {
    simeas_item_t item;
    unsigned index; /* of the output or result, from 0 */
    int offset;     /* in the telegram */
    int width;
    simeas_status_t status;
    int32_t value;
} simeas_field_t;

typedef struct {
    int32_t min;
    int32_t max;
} simeas_limits_t;

typedef struct {
    int address; /* the two characters read as hexadecimal, or SIMEAS_NOT_A_NUMBER */
    char code;
    const simeas_type_t *type; /* NULL if the code is unknown */
    int subcode;
    bool subcode_valid;
    int declared_length;
    unsigned data_length;
    unsigned field_count; /* 0 unless the lengths leave no doubt about where the fields are */
    simeas_field_t fields[SIMEAS_MAX_FIELDS];
} simeas_telegram_t;

/* NULL for a code that the manual does not have. */
const simeas_type_t *simeas_type(uint8_t code);
unsigned simeas_type_length(const simeas_type_t *type);
bool simeas_type_allows(const simeas_type_t *type, size_t data_length);
bool simeas_type_has(const simeas_type_t *type, simeas_item_t item);
/* Whether a telegram of this type may declare one length and have the other. */
bool simeas_lengths_agree(const simeas_type_t *type, int declared_length, size_t data_length);
simeas_limits_t simeas_limits(simeas_item_t item);

/* These take a whole telegram. What is not three digits gives SIMEAS_NOT_A_NUMBER. */
int simeas_declared_length(const uint8_t *bytes);
int simeas_sent_checksum(const uint8_t *bytes, size_t length);
int simeas_checksum(const uint8_t *bytes, size_t length);
void simeas_parse(simeas_telegram_t *telegram, const uint8_t *bytes, size_t length);

/* NULL unless the telegram has the field, and a valid number in it. */
const simeas_field_t *simeas_valid_field(const simeas_telegram_t *telegram, simeas_item_t item, unsigned index);

#endif
