/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/line/recogniser.h"

#include "plugins/line/link.h"
#include "plugins/line/scanner.h"

enum {
    PATIENCE = 600, /* bytes: the rest of a frame that the capture cut, and a whole one */
    STEP = 256,     /* bytes between two looks at the scores */
    LOWEST = -300,  /* evidence against a protocol is outlived by a few good frames */
};

typedef struct {
    gw_scanner_t *scanner;
    gw_recogniser_t *owner;
    int score;
    int best; /* the highest that it has been */
} candidate_t;

struct gw_recogniser {
    candidate_t candidates[GW_MAX_LINKS];
    GArray *pieces;
    GByteArray *bytes;
    gw_time_t last_stamp;
    size_t since_good_frame;
    bool trimmed;
};

static void
score_found(void *user, const gw_found_t *found)
{
    candidate_t *candidate = user;

    if (found->verdict == GW_CUT_NOISE) {
        if (candidate->score > 0) {
            candidate->score = MAX(candidate->score - (int)found->length, 0);
        }
        return;
    }
    if (found->verdict == GW_CUT_GOOD) {
        candidate->owner->since_good_frame = 0;
    }
    candidate->score =
        CLAMP(candidate->score + (found->in_step ? found->weight : found->weight / 2), LOWEST, STEP * GW_CERTAIN);
    candidate->best = MAX(candidate->best, candidate->score);
}

gw_recogniser_t *
gw_recogniser_new(void)
{
    gw_recogniser_t *recogniser = g_new0(gw_recogniser_t, 1);

    for (unsigned i = 0; i < gw_link_count(); i++) {
        candidate_t *candidate = &recogniser->candidates[i];

        if (proto_is_protocol_enabled(gw_link_at(i)->protocol)) {
            candidate->owner = recogniser;
            candidate->scanner = gw_scanner_new(gw_link_at(i)->framer, NULL, true, score_found, candidate);
        }
    }
    recogniser->pieces = g_array_new(false, false, sizeof(gw_piece_t));
    recogniser->bytes = g_byte_array_new();
    return recogniser;
}

void
gw_recogniser_free(gw_recogniser_t *recogniser)
{
    if (!recogniser) {
        return;
    }
    for (unsigned i = 0; i < GW_MAX_LINKS; i++) {
        gw_scanner_free(recogniser->candidates[i].scanner);
    }
    g_array_unref(recogniser->pieces);
    g_byte_array_unref(recogniser->bytes);
    g_free(recogniser);
}

/* Past the limit the older half goes, so that trimming is rare. */
static void
keep(gw_recogniser_t *recogniser, const gw_piece_t *piece, const uint8_t *bytes)
{
    gw_piece_t kept = *piece;
    unsigned pieces = 0;
    unsigned dropped = 0;

    kept.length = MIN(piece->length, GW_MAX_BACKLOG);
    if (recogniser->bytes->len + kept.length > GW_MAX_BACKLOG) {
        while (dropped < recogniser->bytes->len &&
               recogniser->bytes->len - dropped + kept.length > GW_MAX_BACKLOG / 2) {
            dropped += g_array_index(recogniser->pieces, gw_piece_t, pieces++).length;
        }
        g_array_remove_range(recogniser->pieces, 0, pieces);
        g_byte_array_remove_range(recogniser->bytes, 0, dropped);
    }
    recogniser->trimmed |= dropped > 0 || kept.length < piece->length;
    g_array_append_val(recogniser->pieces, kept);
    g_byte_array_append(recogniser->bytes, bytes + piece->length - kept.length, kept.length);
}

static int
winner(const gw_recogniser_t *recogniser, int needed)
{
    int link = -1;

    for (unsigned i = 0; i < gw_link_count(); i++) {
        if (recogniser->candidates[i].best >= needed) {
            link = (int)i;
            needed = recogniser->candidates[i].best + 1;
        }
    }
    return link;
}

int
gw_recogniser_feed(gw_recogniser_t *recogniser, const gw_piece_t *piece, const uint8_t *bytes, int needed, bool patient)
{
    gw_time_t silence = recogniser->last_stamp ? MAX(gw_span(recogniser->last_stamp, piece->stamp), 0) : 0;

    if (piece->length == 0) {
        return -1;
    }
    recogniser->last_stamp = piece->stamp;
    for (size_t done = 0; done < piece->length; done += STEP) {
        size_t step = MIN(piece->length - done, STEP);

        recogniser->since_good_frame += step;
        for (unsigned i = 0; i < gw_link_count(); i++) {
            gw_scanner_t *scanner = recogniser->candidates[i].scanner;

            if (scanner && piece->after_loss && done == 0) {
                gw_scanner_break(scanner, piece->side);
            }
            if (scanner) {
                gw_scanner_feed(scanner, piece->side, bytes + done, step, done == 0 ? silence : 0);
            }
        }
        int link = winner(recogniser, needed);
        if (link >= 0 || (!patient && gw_recogniser_is_lost(recogniser))) {
            return link;
        }
    }
    keep(recogniser, piece, bytes);
    return -1;
}

bool
gw_recogniser_is_lost(const gw_recogniser_t *recogniser)
{
    return recogniser->since_good_frame > PATIENCE;
}

typedef struct {
    uint64_t position[GW_SIDES];
    bool found[GW_SIDES];
} first_frames_t;

static void
note_first_frame(void *user, const gw_found_t *found)
{
    first_frames_t *first = user;

    if (found->verdict != GW_CUT_NOISE) {
        first->found[found->side] = true;
    } else if (!first->found[found->side]) {
        first->position[found->side] = found->position + found->length;
    }
}

/* Trimming may have cut a frame in two. Its rest is no fault of the line, so it must not be shown as noise. */
static first_frames_t
find_first_frames(const gw_recogniser_t *recogniser, unsigned link)
{
    first_frames_t first = { 0 };
    gw_scanner_t *scanner = gw_scanner_new(gw_link_at(link)->framer, NULL, false, note_first_frame, &first);
    const uint8_t *bytes = recogniser->bytes->data;

    for (unsigned i = 0; i < recogniser->pieces->len; i++) {
        const gw_piece_t *piece = &g_array_index(recogniser->pieces, gw_piece_t, i);

        gw_scanner_feed(scanner, piece->side, bytes, piece->length, 0);
        bytes += piece->length;
    }
    gw_scanner_free(scanner);
    return first;
}

void
gw_recogniser_replay(const gw_recogniser_t *recogniser, unsigned link, gw_cutter_t *cutter, const gw_target_t *target)
{
    first_frames_t first = recogniser->trimmed ? find_first_frames(recogniser, link) : (first_frames_t){ 0 };
    const uint8_t *bytes = recogniser->bytes->data;

    for (unsigned i = 0; i < recogniser->pieces->len; i++) {
        gw_piece_t piece = g_array_index(recogniser->pieces, gw_piece_t, i);
        uint32_t skipped = (uint32_t)MIN(first.position[piece.side], piece.length);

        first.position[piece.side] -= skipped;
        piece.length -= skipped;
        gw_cutter_feed(cutter, target, &piece, bytes + skipped, false);
        bytes += skipped + piece.length;
    }
}
