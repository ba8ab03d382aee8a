/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "profibus/dp-identifier.h"

/* As a count of vendor bytes, this is taken to mean that none follow. */
#define VENDOR_BYTES_UNCHECKED 15

static unsigned
data_bytes(uint8_t byte, unsigned count_mask)
{
    return ((byte & count_mask) + 1) * (byte & DP_WORDS ? 2 : 1);
}

dp_identifier_t
dp_identifier_read(const uint8_t *bytes, size_t available)
{
    dp_identifier_t identifier = { .length = 1 };
    uint8_t first = bytes[0];

    if (first & DP_GENERAL_DIRECTION) {
        identifier.inputs = first & DP_GENERAL_INPUT ? data_bytes(first, DP_GENERAL_COUNT) : 0;
        identifier.outputs = first & DP_GENERAL_OUTPUT ? data_bytes(first, DP_GENERAL_COUNT) : 0;
        return identifier;
    }
    if ((first & DP_SPECIAL_OUTPUT) && identifier.length++ < available) {
        identifier.outputs = data_bytes(bytes[identifier.length - 1], DP_SPECIAL_COUNT);
    }
    if ((first & DP_SPECIAL_INPUT) && identifier.length++ < available) {
        identifier.inputs = data_bytes(bytes[identifier.length - 1], DP_SPECIAL_COUNT);
    }
    if ((first & DP_SPECIAL_VENDOR_COUNT) != VENDOR_BYTES_UNCHECKED) {
        identifier.vendor_length = first & DP_SPECIAL_VENDOR_COUNT;
    }
    identifier.length += identifier.vendor_length;
    return identifier;
}
