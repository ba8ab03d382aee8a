/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/line/cutter.h"

#include "plugins/line/frame-log.h"
#include "plugins/line/link.h"
#include "plugins/line/scanner.h"

typedef struct {
    gw_piece_t piece;
    uint64_t position; /* of its first byte */
} held_t;

struct gw_cutter {
    gw_scanner_t *scanner;
    unsigned links[2];
    GArray *held[GW_SIDES]; /* the pieces that the scanner still has bytes of */
    uint64_t fed[GW_SIDES];
    gw_time_t last_stamp;
    size_t noise_run;
    const gw_target_t *target;
    const held_t *present; /* the target's own piece, while it is being fed */
};

static uint64_t
end_of(const held_t *held)
{
    return held->position + held->piece.length;
}

static void
note_completion(const gw_target_t *target, gw_side_t side, uint32_t first_packet)
{
    uint32_t *earliest = gw_timeline_add(&target->completions[side], target->packet, sizeof *earliest);

    if (*earliest == 0 || first_packet < *earliest) {
        *earliest = first_packet;
    }
}

static void
join(const gw_cutter_t *cutter, gw_log_entry_t *entry, const gw_found_t *found)
{
    const held_t *first = &g_array_index(cutter->held[found->side], held_t, 0);
    uint64_t end = found->position + found->length;

    while (end_of(first) <= found->position) {
        first++;
    }
    const held_t *last = first;
    while (end_of(last) < end) {
        last++;
    }
    gw_joined_t *joined = gw_log_join(entry, (unsigned)(last - first + 1));
    memcpy(gw_joined_bytes(joined), found->bytes, found->length);
    joined->side = (uint8_t)found->side;
    joined->chunk_end = last == cutter->present ? (uint32_t)(end - last->position) : 0;
    joined->start = first->piece.stamp;
    joined->end = last->piece.stamp;
    joined->latest_end = gw_piece_latest(&last->piece, (uint32_t)(end - last->position));
    if (end >= end_of(first)) {
        joined->earliest_start = gw_piece_earliest(&first->piece, (uint32_t)(end_of(first) - found->position));
    }
    for (const held_t *held = first; held <= last; held++) {
        joined->packets[held - first] = held->piece.packet;
        if (held > first && end >= end_of(held) && held[-1].piece.stamp) {
            gw_time_t pause = gw_piece_earliest(&held->piece, held->piece.length) -
                              gw_piece_latest(&held[-1].piece, held[-1].piece.length);

            joined->longest_pause = MAX(joined->longest_pause, pause);
        }
    }
    note_completion(cutter->target, found->side, first->piece.packet);
}

/* The scanner reports a long run of noise slice by slice. */
static bool
extend_noise(const gw_target_t *target, uint32_t offset, size_t length)
{
    gw_log_entry_t *last = gw_log_entry(gw_log_next_id() - 1, target->packet);

    if (!last || last->what != GW_LOGGED_NOISE || last->chunk != target->chunk || last->joined ||
        last->where + last->length != offset || last->length + length > UINT16_MAX) {
        return false;
    }
    last->length += (uint16_t)length;
    return true;
}

static void
log_found(void *user, const gw_found_t *found)
{
    gw_cutter_t *cutter = user;
    const held_t *present = cutter->present;
    bool inside = present && present->piece.side == found->side && found->position >= present->position;
    uint32_t offset = inside ? (uint32_t)(found->position - present->position) : 0;
    gw_logged_t what = found->verdict == GW_CUT_DAMAGED ? GW_LOGGED_DAMAGED : GW_LOGGED_FRAME;

    if (found->verdict == GW_CUT_GOOD) {
        cutter->noise_run = 0;
    } else if (found->verdict == GW_CUT_NOISE) {
        what = GW_LOGGED_NOISE;
        cutter->noise_run += found->length;
        if (inside && extend_noise(cutter->target, offset, found->length)) {
            return;
        }
    }
    gw_log_entry_t *entry = gw_log_add(cutter->target->packet);
    *entry = (gw_log_entry_t){ .where = offset,
                               .length = (uint16_t)found->length,
                               .chunk = cutter->target->chunk,
                               .what = (uint8_t)what,
                               .link = (uint8_t)cutter->links[found->by_companion],
                               .kind = found->kind };
    if (!inside) {
        join(cutter, entry, found);
    }
}

gw_cutter_t *
gw_cutter_new(unsigned link)
{
    gw_cutter_t *cutter = g_new0(gw_cutter_t, 1);
    int companion = gw_link_companion(link);

    cutter->links[0] = link;
    cutter->links[1] = companion < 0 ? link : (unsigned)companion;
    cutter->scanner =
        gw_scanner_new(gw_link_at(link)->framer, companion < 0 ? NULL : gw_link_at(cutter->links[1])->framer, false,
                       log_found, cutter);
    for (unsigned side = 0; side < GW_SIDES; side++) {
        cutter->held[side] = g_array_new(false, false, sizeof(held_t));
    }
    return cutter;
}

void
gw_cutter_free(gw_cutter_t *cutter)
{
    if (!cutter) {
        return;
    }
    for (unsigned side = 0; side < GW_SIDES; side++) {
        g_array_unref(cutter->held[side]);
    }
    gw_scanner_free(cutter->scanner);
    g_free(cutter);
}

static void
release_pieces(const gw_cutter_t *cutter, gw_side_t side)
{
    GArray *held = cutter->held[side];
    uint64_t position = gw_scanner_position(cutter->scanner, side);
    unsigned done = 0;

    while (done < held->len && end_of(&g_array_index(held, held_t, done)) <= position) {
        done++;
    }
    if (done > 0) {
        g_array_remove_range(held, 0, done);
    }
}

void
gw_cutter_break(gw_cutter_t *cutter, const gw_target_t *target, gw_side_t side)
{
    cutter->target = target;
    gw_scanner_break(cutter->scanner, side);
    target->line->resumed_at = gw_log_next_id();
    *gw_log_add(target->packet) = (gw_log_entry_t){ .what = GW_LOGGED_LOSS, .chunk = target->chunk };
    cutter->target = NULL;
}

void
gw_cutter_feed(gw_cutter_t *cutter, const gw_target_t *target, const gw_piece_t *piece, const uint8_t *bytes,
               bool present)
{
    GArray *held = cutter->held[piece->side];
    held_t next = { *piece, cutter->fed[piece->side] };
    gw_time_t silence = cutter->last_stamp ? gw_span(cutter->last_stamp, piece->stamp) : 0;

    if (piece->after_loss) {
        gw_cutter_break(cutter, target, piece->side);
    }
    if (piece->length == 0) {
        return;
    }
    release_pieces(cutter, piece->side);
    g_array_append_val(held, next);
    cutter->fed[piece->side] += piece->length;
    cutter->last_stamp = piece->stamp;
    cutter->target = target;
    cutter->present = present ? &g_array_index(held, held_t, held->len - 1) : NULL;
    gw_scanner_feed(cutter->scanner, piece->side, bytes, piece->length, MAX(silence, 0));
    cutter->present = NULL;
    cutter->target = NULL;
}

size_t
gw_cutter_noise_run(const gw_cutter_t *cutter)
{
    return cutter->noise_run;
}
