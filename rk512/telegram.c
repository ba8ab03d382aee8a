/* What the bytes of one RK512 telegram say by themselves. Plain C.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "rk512/telegram.h"

bool
rk512_is_command(uint8_t letter)
{
    return letter == RK512_SEND || letter == RK512_SEND_DX || letter == RK512_FETCH;
}

unsigned
rk512_unit(uint8_t type)
{
    switch (type) {
    case RK512_DATA_BLOCK:
    case RK512_EXTENDED_BLOCK:
    case 'T':
    case 'Z':
        return 2;
    case 'A':
    case 'E':
    case 'M':
        return 1;
    default:
        return 0;
    }
}

static bool
is_identifier(uint8_t byte)
{
    return byte == RK512_FIRST || byte == RK512_FOLLOWING;
}

static bool
is_letter(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z';
}

rk512_likeness_t
rk512_likeness(const uint8_t *bytes, size_t length)
{
    if (length < RK512_SHORT_HEADER) {
        bool cut_short = length > 0 && is_identifier(bytes[0]) && (length < 2 || bytes[1] == 0);
        return cut_short ? RK512_POSSIBLE : RK512_UNLIKE;
    }

    unsigned wrong = !is_identifier(bytes[0]) + (bytes[1] != 0);
    if (bytes[2] == 0) {
        if (wrong == 0) {
            return length == RK512_SHORT_HEADER ? RK512_EVIDENT : RK512_POSSIBLE;
        }
        return wrong == 1 && length == RK512_SHORT_HEADER ? RK512_POSSIBLE : RK512_UNLIKE;
    }

    /* With one byte of four wrong, it takes two letters or the usual FF FF to tell a command from other data. */
    bool letters = wrong == 0 && is_letter(bytes[2]) && is_letter(bytes[3]);
    bool no_flag = length >= RK512_COMMAND_HEADER && bytes[8] == RK512_NO_FLAG && bytes[9] == RK512_NO_FLAG;
    wrong += !rk512_is_command(bytes[2]) + (rk512_unit(bytes[3]) == 0);
    if (wrong == 0 || (wrong == 1 && (letters || no_flag))) {
        return RK512_EVIDENT;
    }
    return wrong == 1 || letters ? RK512_POSSIBLE : RK512_UNLIKE;
}

rk512_telegram_t
rk512_parse(const uint8_t *bytes, size_t length)
{
    rk512_telegram_t telegram = { .kind = RK512_REPLY };
    bool following = length > 0 && bytes[0] == RK512_FOLLOWING;

    if (length > 2 && bytes[2] != 0) {
        telegram.kind = following ? RK512_FOLLOW_UP : RK512_COMMAND;
    }
    telegram.data_offset = telegram.kind == RK512_COMMAND ? RK512_COMMAND_HEADER : RK512_SHORT_HEADER;
    if (length < telegram.data_offset) {
        return telegram;
    }

    telegram.complete = true;
    telegram.following = following;
    telegram.data_length = (unsigned)length - telegram.data_offset;
    if (telegram.kind == RK512_REPLY) {
        telegram.error = bytes[3];
    } else if (telegram.kind == RK512_FOLLOW_UP) {
        telegram.header = (rk512_header_t){ .command = bytes[2], .type = bytes[3] };
    } else {
        telegram.header = (rk512_header_t){
            bytes[2], bytes[3], bytes[4], bytes[5], (uint16_t)(bytes[6] << 8 | bytes[7]), bytes[8], bytes[9],
        };
    }
    return telegram;
}
