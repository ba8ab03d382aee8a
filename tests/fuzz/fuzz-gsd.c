/* The GSD parser, and the search for modules in whatever it makes of the input.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "profibus/gsd/reading.h"

static unsigned
append(uint8_t *bytes, unsigned length, unsigned room, const uint8_t *more, unsigned count)
{
    if (count == 0 || length + count > room) {
        return length;
    }
    memcpy(bytes + length, more, count);
    return length + count;
}

static void
read_startup(const gsd_t *file, const gsd_startup_t *startup)
{
    const gsd_t *twice[] = { file, file };

    gsd_reading_free(gsd_reading_new(twice, G_N_ELEMENTS(twice), startup));
}

/* A start-up with the file's own modules reaches far more of the search than random bytes would. */
static void
start_up(const gsd_t *file, const uint8_t *data, size_t size)
{
    uint8_t user_data[GSD_MAX_USER_DATA];
    uint8_t identifiers[GSD_MAX_CONFIGURATION];
    unsigned user_length = append(user_data, 0, sizeof user_data, file->part.preset, file->part.length);
    unsigned length = 0;

    for (const gsd_module_t *module = file->modules; module; module = module->next) {
        length = append(identifiers, length, sizeof identifiers, module->identifiers, module->identifiers_length);
        user_length = append(user_data, user_length, sizeof user_data, module->part.preset, module->part.length);
        user_length = append(user_data, user_length, sizeof user_data, module->safety.preset, module->safety.length);
    }
    unsigned tail = (unsigned)MIN(size, 16);
    read_startup(file, &(gsd_startup_t){ user_data, user_length, true, true, length ? identifiers : NULL, length });
    read_startup(file, &(gsd_startup_t){ user_data, user_length, false, false, NULL, 0 });
    read_startup(file, &(gsd_startup_t){ data + size - tail, tail, false, false, length ? identifiers : NULL, length });
    read_startup(file, &(gsd_startup_t){ NULL, 0, false, false, data + size - tail, tail });
    for (const gsd_condition_t *met = file->conditions; (met = gsd_next_condition(met, GSD_ANY_BLOCK, data, tail));) {
        g_assert(g_utf8_validate(met->text, -1, NULL));
        met = met->next;
    }
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    gsd_t *file = gsd_parse(data, size, "fuzz.gsd");

    if (!file->refused) {
        g_assert(g_utf8_validate(file->names[GSD_MODEL], -1, NULL));
        start_up(file, data, size);
    }
    gsd_free(file);
    return 0;
}
