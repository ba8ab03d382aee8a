/* What the bytes of one RK512 telegram say by themselves. Plain C.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef RK512_TELEGRAM_H
#define RK512_TELEGRAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    RK512_FIRST = 0x00, /* byte 1 */
    RK512_FOLLOWING = 0xFF,

    RK512_SEND = 'A', /* byte 3 */
    RK512_SEND_DX = 'O',
    RK512_FETCH = 'E',

    RK512_DATA_BLOCK = 'D', /* byte 4 */
    RK512_EXTENDED_BLOCK = 'X',

    RK512_NO_FLAG = 0xFF, /* bytes 9 and 10 */

    RK512_SHORT_HEADER = 4,
    RK512_COMMAND_HEADER = 10,
    RK512_MAX_DATA = 128, /* in one telegram */
};

/* Bytes 3 to 10 of a job's first telegram. */
typedef struct {
    uint8_t command;
    uint8_t type;
    uint8_t block; /* for other types than data blocks, these two are an offset */
    uint8_t word;
    uint16_t count;
    uint8_t flag_byte;
    uint8_t cpu_and_flag_bit;
} rk512_header_t;

/* The values of siemens_rk512.telegram. */
typedef enum {
    RK512_COMMAND = 1,
    RK512_FOLLOW_UP,
    RK512_REPLY,
} rk512_kind_t;

typedef struct {
    rk512_kind_t kind;
    bool complete; /* it has its whole header; otherwise nothing below is set */
    bool following;
    uint8_t error;
    rk512_header_t header; /* of a follow-up, only the command and type */
    unsigned data_offset;
    unsigned data_length;
} rk512_telegram_t;

typedef enum {
    RK512_UNLIKE,
    RK512_POSSIBLE, /* on a line that is known to carry RK512 */
    RK512_EVIDENT,
} rk512_likeness_t;

rk512_likeness_t rk512_likeness(const uint8_t *bytes, size_t length);
rk512_telegram_t rk512_parse(const uint8_t *bytes, size_t length);

bool rk512_is_command(uint8_t letter);
/* Bytes in one unit of the count: 2 or 1, or 0 for an unknown type. */
unsigned rk512_unit(uint8_t type);

static inline bool
rk512_addresses_block(const rk512_header_t *header)
{
    return header->type == RK512_DATA_BLOCK || header->type == RK512_EXTENDED_BLOCK;
}

/* 0 if the unit is not known. */
static inline unsigned
rk512_job_length(const rk512_header_t *header)
{
    return header->count * rk512_unit(header->type);
}

#endif
