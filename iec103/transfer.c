/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "iec103/transfer.h"

#include <string.h>

#include "iec103/comtrade.h"

enum {
    SDV_FULL_SCALE = 32768,
    MAX_SAMPLES = UINT16_MAX,
};

/* One common address behind a link address. */
typedef struct {
    const char *unique_name; /* NULL until its first transfer */
    wmem_tree_t *transfers;  /* by the id of the first frame */
    wmem_tree_t *listed;     /* the latest time given for each FAN; for the first pass only */
} unit_t;

static uint32_t capture_values;
static wmem_array_t *all_transfers;
static wmem_map_t *file_stems; /* those that a unit has taken */

static unit_t *
find_unit(const iec103_reader_t *reader, bool create)
{
    static const char key;
    wmem_tree_t **units = gw_station_state(reader->frame->station, &key, sizeof(wmem_tree_t *));
    unit_t *unit = *units ? wmem_tree_lookup32(*units, reader->asdu.address) : NULL;

    if (!unit && create) {
        if (!*units) {
            *units = wmem_tree_new(wmem_file_scope());
        }
        unit = wmem_new(wmem_file_scope(), unit_t);
        *unit = (unit_t){ NULL, wmem_tree_new(wmem_file_scope()), wmem_tree_new(wmem_file_scope()) };
        wmem_tree_insert32(*units, reader->asdu.address, unit);
    }
    return unit;
}

void
iec103_list_record(const iec103_reader_t *reader, unsigned fan, const iec103_time_t *time)
{
    wmem_tree_t *listed = find_unit(reader, true)->listed;
    iec103_time_t *kept = wmem_tree_lookup32(listed, fan);

    if (kept) {
        *kept = *time;
    } else {
        wmem_tree_insert32(listed, fan, wmem_memdup(wmem_file_scope(), time, sizeof *time));
    }
}

iec103_transfer_t *
iec103_transfer_before(const iec103_reader_t *reader, uint32_t id)
{
    const unit_t *unit = find_unit(reader, false);

    return unit && id > 0 ? wmem_tree_lookup32_le(unit->transfers, id - 1) : NULL;
}

static bool
take_name(const char *name)
{
    char *stem = gw_comtrade_file_stem(name);
    bool is_free = stem[0] != '\0' && !wmem_map_contains(file_stems, stem);

    if (is_free) {
        wmem_map_insert(file_stems, wmem_strdup(wmem_file_scope(), stem), NULL);
    }
    g_free(stem);
    return is_free;
}

/* The line is named if the user has named it, or if another line has a station of this name. */
static const char *
make_unique(const char *name, const gw_line_t *line)
{
    wmem_allocator_t *scope = wmem_file_scope();

    if (strcmp(line->name, line->own_name) == 0 && take_name(name)) {
        return name;
    }

    const char *unique = wmem_strdup_printf(scope, "%s %s", line->name, name);

    if (!take_name(unique)) {
        unique = wmem_strdup_printf(scope, "%s %u", unique, wmem_array_get_count(all_transfers) + 1);
        take_name(unique);
    }
    return unique;
}

wmem_array_t *
iec103_transfers(void)
{
    return all_transfers;
}

void
iec103_begin_transfer(const iec103_reader_t *reader, unsigned fan, const iec103_announcement_t *announcement)
{
    wmem_allocator_t *scope = wmem_file_scope();
    unit_t *unit = find_unit(reader, true);
    const char *name = wmem_strdup(scope, iec103_qualify(reader, reader->frame->station->name));
    const iec103_time_t *listed = wmem_tree_lookup32(unit->listed, fan);
    iec103_transfer_t *transfer = wmem_new(scope, iec103_transfer_t);

    if (!unit->unique_name) {
        unit->unique_name = make_unique(name, reader->frame->line);
    }
    *transfer = (iec103_transfer_t){
        .station = reader->frame->station,
        .name = name,
        .unique_name = unit->unique_name,
        .address = reader->asdu.address,
        .fan = fan,
        .first_id = reader->frame->id,
        .first_packet = reader->frame->packet,
        .announced = announcement != NULL,
        .announcement = announcement ? *announcement : (iec103_announcement_t){ .samples = MAX_SAMPLES },
        .listed = listed ? *listed : (iec103_time_t){ 0 },
        .identity = wmem_strdup(scope, reader->frame->station->identity ? reader->frame->station->identity : ""),
        .channels = wmem_array_new(scope, sizeof(iec103_channel_t)),
        .runs = wmem_array_new(scope, sizeof(iec103_run_t)),
        .tags = wmem_array_new(scope, sizeof(iec103_tag_t)),
        .points = wmem_tree_new(scope),
    };
    wmem_tree_insert32(unit->transfers, transfer->first_id, transfer);
    wmem_array_append_one(all_transfers, transfer);
}

/* Grows the record to at least `rows` samples, and by some channels, if the limits allow. */
static bool
make_room(iec103_transfer_t *transfer, uint32_t id, uint32_t rows, uint32_t more_columns)
{
    uint32_t columns = transfer->columns + more_columns;

    rows = MAX(rows, transfer->rows);

    uint32_t growth = rows * columns - transfer->rows * transfer->columns;

    if (transfer->limited.happened || columns > IEC103_MAX_RECORD_CHANNELS ||
        rows * columns > IEC103_MAX_RECORD_VALUES || growth > IEC103_MAX_CAPTURE_VALUES - capture_values) {
        iec103_happen(&transfer->limited, id);
        return false;
    }
    capture_values += growth;
    transfer->rows = rows;
    transfer->columns = columns;
    return true;
}

const iec103_channel_t *
iec103_channel_at(const iec103_transfer_t *transfer, uint32_t id, unsigned acc)
{
    for (unsigned i = wmem_array_get_count(transfer->channels); i > 0; i--) {
        const iec103_channel_t *channel = wmem_array_index(transfer->channels, i - 1);

        if (channel->acc == acc && channel->id <= id) {
            return channel;
        }
    }
    return NULL;
}

void
iec103_add_channel(iec103_transfer_t *transfer, uint32_t id, unsigned acc, const iec103_factors_t *factors)
{
    const iec103_channel_t *earlier = iec103_channel_at(transfer, id, acc);
    iec103_channel_t channel = { .id = id, .acc = acc };

    /* RFA is the related value over the secondary value. Some programs take it for the inverse. */
    if (isfinite(factors->reference) && factors->reference != 0) {
        channel.scale = 1 / (SDV_FULL_SCALE * factors->reference);
    }
    if (isfinite(factors->primary) && isfinite(factors->secondary) && factors->primary > 0 && factors->secondary > 0) {
        channel.primary = factors->primary;
        channel.secondary = factors->secondary;
    }

    bool unchanged = earlier && earlier->scale == channel.scale && earlier->primary == channel.primary &&
                     earlier->secondary == channel.secondary;

    if (!unchanged && make_room(transfer, id, 0, 1)) {
        wmem_array_append_one(transfer->channels, channel);
    }
}

void
iec103_add_run(iec103_transfer_t *transfer, uint32_t id, unsigned acc, unsigned first, const uint8_t *bytes,
               unsigned count)
{
    unsigned samples = transfer->announcement.samples;

    if (first >= samples || count == 0) {
        return;
    }
    count = MIN(count, samples - first);
    if (!iec103_channel_at(transfer, id, acc)) {
        iec103_add_channel(transfer, id, acc, &(iec103_factors_t){ 0 });
    }
    if (!make_room(transfer, id, first + count, 0)) {
        return;
    }

    int16_t *values = wmem_alloc_array(wmem_file_scope(), int16_t, count);
    const iec103_channel_t *channels = wmem_array_get_raw(transfer->channels);
    iec103_run_t run = {
        .id = id,
        .channel = (uint32_t)(iec103_channel_at(transfer, id, acc) - channels),
        .first = (uint16_t)first,
        .count = (uint16_t)count,
        .samples = values,
    };

    for (size_t i = 0; i < count; i++) {
        values[i] = (int16_t)(bytes[2 * i] | bytes[2 * i + 1] << 8);
    }
    wmem_array_append_one(transfer->runs, run);
}

void
iec103_add_tag(iec103_transfer_t *transfer, uint32_t id, unsigned point, unsigned sample, bool on)
{
    bool known = wmem_tree_lookup32(transfer->points, point) != NULL;
    iec103_tag_t tag = { id, wmem_array_get_count(transfer->tags), (uint16_t)point, (uint16_t)sample, on };

    if (sample < transfer->announcement.samples && make_room(transfer, id, sample + 1, known ? 0 : 1)) {
        wmem_tree_insert32(transfer->points, point, transfer);
        wmem_array_append_one(transfer->tags, tag);
    }
}

static void
begin_capture(void)
{
    capture_values = 0;
    all_transfers = wmem_array_new(wmem_file_scope(), sizeof(iec103_transfer_t *));
    file_stems = wmem_map_new(wmem_file_scope(), g_str_hash, g_str_equal);
}

static void
end_capture(void)
{
    all_transfers = NULL;
}

void
iec103_register_transfers(void)
{
    register_init_routine(begin_capture);
    register_cleanup_routine(end_capture);
}
