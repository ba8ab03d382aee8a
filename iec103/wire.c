/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "iec103/wire.h"

size_t
iec103_gid_length(const uint8_t *gdd, bool padded)
{
    size_t size = gdd[1];
    size_t number = gdd[2] & IEC103_GDD_NUMBER;

    if (gdd[0] != IEC103_GDD_BIT_STRING) {
        return size * number;
    }
    return padded ? (size + 7) / 8 * number : (size * number + 7) / 8;
}

bool
iec103_is_trip_report(const uint8_t *gdd, size_t length)
{
    enum {
        STRUCTURE = 23,
        MESSAGE = 18,
        MESSAGE_SIZE = 6,
        MEMBERS = 3
    };
    static const uint8_t kods[MEMBERS] = { 10, 9, 1 };
    size_t at = IEC103_GDD_SIZE + 1 + IEC103_GDD_SIZE + MESSAGE_SIZE;

    if (length < at || gdd[0] != STRUCTURE || gdd[1] > IEC103_MAX_TRIP_VALUES || gdd[2] != 1 || gdd[3] != gdd[1] ||
        gdd[4] != MESSAGE || gdd[5] != MESSAGE_SIZE || gdd[6] != 1) {
        return false;
    }
    for (unsigned member = 0; member < gdd[1] * (unsigned)MEMBERS; member++) {
        if (at + 1 + IEC103_GDD_SIZE > length || gdd[at] != kods[member % MEMBERS]) {
            return false;
        }
        at += 1 + IEC103_GDD_SIZE + iec103_gid_length(gdd + at + 1, false);
    }
    return at == length;
}

static size_t
generic_length(const uint8_t *asdu, size_t length, bool padded)
{
    const uint8_t *body = asdu + IEC103_HEADER;
    size_t available = length - IEC103_HEADER;
    bool directory = asdu[IEC103_AT_TYPE] == IEC103_GENERIC_DIRECTORY;
    size_t end = directory ? 4 : 2;        /* RII GIN NDE, or RII NGD */
    size_t before_gdd = directory ? 1 : 3; /* KOD, or GIN KOD */

    if (available < end) {
        return end;
    }
    for (unsigned sets = body[end - 1] & IEC103_GENERIC_COUNT; sets > 0; sets--) {
        end += before_gdd + IEC103_GDD_SIZE;
        if (end <= available) {
            if (sets == 1 && iec103_is_trip_report(body + end - IEC103_GDD_SIZE, available - end + IEC103_GDD_SIZE)) {
                return available;
            }
            end += iec103_gid_length(body + end - IEC103_GDD_SIZE, padded);
        }
    }
    return end;
}

bool
iec103_pads_bit_strings(const uint8_t *asdu, size_t length)
{
    size_t available = length - IEC103_HEADER;

    return generic_length(asdu, length, false) != available && generic_length(asdu, length, true) == available;
}

/* A body of `fixed` bytes, one of which counts the items that follow them. */
static int
counted_length(const uint8_t *asdu, size_t length, int fixed, size_t count_at, int item)
{
    return fixed + (IEC103_HEADER + count_at < length ? asdu[IEC103_HEADER + count_at] * item : 0);
}

int
iec103_body_length(const uint8_t *asdu, size_t length)
{
    static const uint8_t fixed[IEC103_FIRST_PRIVATE_TYPE] = {
        [IEC103_MESSAGE] = 6,         [IEC103_FAULT_MESSAGE] = 10, [IEC103_FAULT_MEASURAND] = 12,
        [IEC103_IDENTIFICATION] = 13, [IEC103_TIME_SYNC] = 7,      [IEC103_GI_START] = 1,
        [IEC103_GI_END] = 1,          [IEC103_COMMAND] = 2,        [IEC103_RECORD_ORDER] = 5,
        [IEC103_RECORD_ACK] = 5,      [IEC103_RECORD_READY] = 15,  [IEC103_CHANNEL_READY] = 17,
        [IEC103_TAGS_READY] = 4,      [IEC103_RECORD_END] = 5,
    };
    unsigned type = asdu[IEC103_AT_TYPE];
    int count = asdu[IEC103_AT_VSQ] & IEC103_VSQ_COUNT;

    switch (type) {
    case IEC103_MEASURANDS_I:
    case IEC103_MEASURANDS_II:
        return count * IEC103_MEA_SIZE;
    case IEC103_RECORD_LIST:
        /* Some relays send the usual VSQ with an empty list too. */
        return asdu[IEC103_AT_VSQ] == IEC103_SINGLE && length == IEC103_HEADER ? 0 : count * 10;
    case IEC103_GENERIC_DATA:
    case IEC103_GENERIC_DIRECTORY:
        return (int)generic_length(asdu, length, iec103_pads_bit_strings(asdu, length));
    case IEC103_GENERIC_COMMAND:
        return counted_length(asdu, length, 2, 1, 3);
    case IEC103_TAGS:
        return counted_length(asdu, length, 5, 2, 3);
    case IEC103_SAMPLES:
        return counted_length(asdu, length, 8, 5, 2);
    default:
        return type < IEC103_FIRST_PRIVATE_TYPE && fixed[type] != 0 ? fixed[type] : -1;
    }
}

bool
iec103_chinese_layout(const uint8_t *asdu, size_t length, iec103_chinese_layout_t *layout)
{
    static const iec103_chinese_layout_t layouts[] = {
        [IEC103_SINGLE_POINTS] = { "single points", .size = 1, .step = 1 },
        [IEC103_TIMED_SINGLE_POINTS] = { "single points with time", .size = 5, .step = 1 },
        [IEC103_DOUBLE_POINTS] = { "double points", .size = 1, .step = 1 },
        [IEC103_TIMED_DOUBLE_POINTS] = { "double points with time", .size = 5, .step = 1 },
        [IEC103_PACKED_POINTS] = { "packed single points", .size = 5, .step = 16 },
        [IEC103_MEASURAND_POINTS] = { "measurands", .size = IEC103_MEA_SIZE, .step = 1 },
    };
    unsigned type = asdu[IEC103_AT_TYPE];
    unsigned count = asdu[IEC103_AT_VSQ] & IEC103_VSQ_COUNT;

    if (type > IEC103_MEASURAND_POINTS || !layouts[type].name || count == 0) {
        return false;
    }
    *layout = layouts[type];
    layout->count = count;

    size_t unaddressed = IEC103_HEADER + count * layout->size + (type != IEC103_MEASURAND_POINTS);

    if (count == 1 || !(asdu[IEC103_AT_VSQ] & IEC103_SQ)) {
        return length == unaddressed && asdu[IEC103_AT_INF] + (count - 1) * layout->step <= UINT8_MAX;
    }
    /* Makers differ on whether FUN is repeated too, but not for type 44. */
    layout->address_size = type != IEC103_PACKED_POINTS && length == unaddressed + (count - 1) ? 1 : 2;
    return length == unaddressed + (size_t)(count - 1) * layout->address_size;
}

bool
iec103_switches_simeas(unsigned control, const uint8_t *asdu, size_t length)
{
    return iec103_function(control) == IEC103_RESET_FCB && length == IEC103_HEADER + 1 &&
           asdu[IEC103_AT_TYPE] == IEC103_TIME_SYNC && asdu[IEC103_AT_CAUSE] == 0 &&
           asdu[IEC103_AT_FUN] == IEC103_FUN_SIMEAS;
}
