/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "profibus/gsd/part.h"

#include <string.h>

/* The bits that a parameter takes in each of its bytes. */
static uint8_t
mask_of(const gsd_parameter_t *parameter)
{
    return (uint8_t)(((1U << MIN(parameter->bits, 8)) - 1) << parameter->first_bit);
}

static bool
touches(const gsd_entry_t *entry, const uint8_t *bits)
{
    uint8_t found = 0;

    for (unsigned i = 0; i < entry->length; i++) {
        found |= bits[entry->offset + i];
    }
    return found & mask_of(entry->parameter);
}

static bool
has_one_value(const gsd_parameter_t *parameter)
{
    const gsd_range_t *allowed = parameter->allowed;

    return allowed && !allowed->next && allowed->lowest == allowed->highest;
}

static void
put_parameter(gsd_part_t *part, const gsd_entry_t *entry, uint8_t *taken, uint8_t *shared)
{
    uint8_t mask = mask_of(entry->parameter);
    uint64_t value = (uint64_t)entry->parameter->preset << entry->parameter->first_bit;

    for (unsigned at = entry->offset + entry->length; at-- > entry->offset; value >>= 8) {
        part->preset[at] = (uint8_t)((part->preset[at] & ~mask) | (value & mask));
        part->fixed[at] &= (uint8_t)~mask;
        shared[at] |= taken[at] & mask;
        taken[at] |= mask;
    }
}

void
gsd_part_lay_out(gsd_t *file, gsd_part_t *part, const gsd_entry_t *entries, size_t count)
{
    uint8_t taken[GSD_MAX_USER_DATA] = { 0 };
    uint8_t shared[GSD_MAX_USER_DATA] = { 0 };
    gsd_field_t **end = &part->fields;

    for (size_t i = 0; i < count; i++) {
        part->length = MAX(part->length, entries[i].offset + entries[i].length);
    }
    part->preset = gsd_allocate(file, 2 * (size_t)part->length);
    part->fixed = part->preset + part->length;
    for (size_t i = 0; i < count; i++) {
        if (entries[i].parameter) {
            put_parameter(part, &entries[i], taken, shared);
        } else {
            memcpy(part->preset + entries[i].offset, entries[i].bytes, entries[i].length);
            memset(part->fixed + entries[i].offset, UINT8_MAX, entries[i].length);
        }
    }
    for (size_t i = 0; i < count; i++) {
        const gsd_entry_t *entry = &entries[i];
        bool is_shared = entry->parameter && touches(entry, shared);

        /* Siemens makes headings for its editor from parameters with one value, laid over others. */
        if (entry->parameter && !(is_shared && has_one_value(entry->parameter))) {
            *end = gsd_allocate(file, sizeof **end);
            **end = (gsd_field_t){ .parameter = entry->parameter, .offset = entry->offset, .shared = is_shared };
            end = &(*end)->next;
        }
    }
}
