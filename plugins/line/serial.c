/* The life of a serial line: unknown at first, then recognised and cut, and recognised anew if it turns to noise.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/line/serial.h"

#include <epan/proto_data.h>

#include "plugins/line/frame-log.h"
#include "plugins/line/link.h"
#include "plugins/line/packet-gridwire.h"
#include "plugins/line/recogniser.h"

enum {
    MAX_RECOGNISERS = 4096, /* lines being recognised at a time; the oldest starts again */
    FIRST_REST = 32,        /* packets that a foreign stream is left alone for */
    REST_GROWTH = 4,
    DOUBT = 8, /* bytes of noise after which a recognised line may have changed its protocol */
};

struct gw_serial {
    int link;
    bool recognises;
    bool serial_only;
    gw_name_func *name;
    const void *name_user;
    gw_line_t *line;
    uint32_t claimed_in; /* packet */
    gw_timeline_t *completions;

    /* First pass only. */
    gw_cutter_t *cutter;
    gw_recogniser_t *recogniser;
    GList in_recognition;
    uint32_t resting;
    uint32_t last_rest;
    struct gw_serial *next_with_cutter;
};

static GQueue in_recognition;
static gw_serial_t *with_cutter;

gw_serial_t *
gw_serial_new(int link, bool serial_only, gw_name_func *name, const void *user)
{
    gw_serial_t *serial = wmem_new(wmem_file_scope(), gw_serial_t);

    *serial = (gw_serial_t){ .link = link,
                             .recognises = link == GW_RECOGNISE,
                             .serial_only = serial_only,
                             .name = name,
                             .name_user = user,
                             .in_recognition.data = serial };
    return serial;
}

static void
stop_recognition(gw_serial_t *serial)
{
    if (serial->recogniser) {
        gw_recogniser_free(serial->recogniser);
        serial->recogniser = NULL;
        g_queue_unlink(&in_recognition, &serial->in_recognition);
    }
}

void
gw_serials_reset(void)
{
    while (in_recognition.head) {
        stop_recognition(in_recognition.head->data);
    }
    for (; with_cutter; with_cutter = with_cutter->next_with_cutter) {
        gw_cutter_free(with_cutter->cutter);
    }
}

static gw_line_t *
line_of(gw_serial_t *serial, packet_info *pinfo)
{
    if (!serial->line) {
        serial->line = gw_line_new(serial->name(pinfo, serial->name_user), serial->serial_only);
        serial->completions = wmem_alloc0_array(wmem_file_scope(), gw_timeline_t, GW_SIDES);
    }
    return serial->line;
}

static gw_target_t
target_of(gw_serial_t *serial, packet_info *pinfo, uint16_t chunk_number)
{
    gw_line_t *line = line_of(serial, pinfo);

    return (gw_target_t){ pinfo->num, chunk_number, line, serial->completions };
}

/* Gives the link once the evidence is enough, else GW_RECOGNISE. */
static int
recognise(gw_serial_t *serial, const gw_piece_t *piece, const uint8_t *bytes, bool surely_serial)
{
    bool patient = surely_serial && !serial->cutter;

    if (serial->resting > 0 && !patient) {
        serial->resting--;
        return GW_RECOGNISE;
    }
    if (!serial->recogniser) {
        if (in_recognition.length == MAX_RECOGNISERS) {
            stop_recognition(in_recognition.head->data);
        }
        serial->recogniser = gw_recogniser_new();
        g_queue_push_tail_link(&in_recognition, &serial->in_recognition);
    }
    int link = gw_recogniser_feed(serial->recogniser, piece, bytes, patient ? GW_LIKELY : GW_CERTAIN, patient);
    if (link < 0 && !patient && gw_recogniser_is_lost(serial->recogniser)) {
        stop_recognition(serial);
        serial->last_rest =
            serial->last_rest ? REST_GROWTH * MIN(serial->last_rest, UINT32_MAX / REST_GROWTH) : FIRST_REST;
        serial->resting = serial->last_rest;
    }
    return link < 0 ? GW_RECOGNISE : link;
}

static void
claim(gw_serial_t *serial, int link, const gw_target_t *target)
{
    if (serial->cutter) {
        gw_cutter_free(serial->cutter);
    } else {
        serial->claimed_in = target->packet;
        serial->next_with_cutter = with_cutter;
        with_cutter = serial;
    }
    serial->link = link;
    serial->cutter = gw_cutter_new((unsigned)link);
    if (serial->recogniser) {
        gw_recogniser_replay(serial->recogniser, (unsigned)link, serial->cutter, target);
    }
}

/* A packet seldom holds more than one chunk, but it may. */
static uint16_t
next_chunk_number(packet_info *pinfo)
{
    unsigned number = GPOINTER_TO_UINT(p_get_proto_data(pinfo->pool, pinfo, proto_gridwire, 0));

    p_add_proto_data(pinfo->pool, pinfo, proto_gridwire, 0, GUINT_TO_POINTER(number + 1));
    if (number == 0 && !PINFO_FD_VISITED(pinfo)) {
        gw_log_begin_packet(pinfo->num);
    }
    return (uint16_t)number;
}

static void
cut(gw_serial_t *serial, int link, tvbuff_t *tvb, const gw_piece_t *piece, const gw_target_t *target)
{
    if (!serial->cutter || link != serial->link) {
        claim(serial, link, target);
    }
    gw_cutter_feed(serial->cutter, target, piece, piece->length ? tvb_get_ptr(tvb, 0, (int)piece->length) : NULL, true);
    if (tvb_reported_length(tvb) > piece->length) {
        gw_cutter_break(serial->cutter, target, piece->side);
    }
    if (gw_cutter_noise_run(serial->cutter) == 0) {
        stop_recognition(serial);
        serial->resting = serial->last_rest = 0;
    }
}

/* The link that the first pass gives this chunk to. */
static int
choose_link(gw_serial_t *serial, tvbuff_t *tvb, const gw_piece_t *piece, bool surely_serial)
{
    if (!serial->recognises || piece->length == 0 || (serial->cutter && gw_cutter_noise_run(serial->cutter) < DOUBT)) {
        return serial->link;
    }
    int link = recognise(serial, piece, tvb_get_ptr(tvb, 0, (int)piece->length), surely_serial);
    bool same_family = link != GW_RECOGNISE && serial->cutter && gw_link_companion((unsigned)link) == serial->link;
    return link == GW_RECOGNISE || same_family ? serial->link : link;
}

bool
gw_serial_is_claimed(const gw_serial_t *serial, uint32_t packet)
{
    return serial->claimed_in != 0 && serial->claimed_in <= packet;
}

bool
gw_serial_dissect(gw_serial_t *serial, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const gw_chunk_t *chunk)
{
    gw_piece_t piece = gw_piece(pinfo, chunk->side, tvb_captured_length(tvb), chunk->baud);
    bool first_pass = !PINFO_FD_VISITED(pinfo);

    piece.after_loss = chunk->after_loss;
    int link = first_pass ? choose_link(serial, tvb, &piece, chunk->surely_serial) : GW_RECOGNISE;
    if (link == GW_RECOGNISE && !chunk->shown_anyway && !gw_serial_is_claimed(serial, pinfo->num)) {
        return false;
    }
    gw_target_t target = target_of(serial, pinfo, next_chunk_number(pinfo));
    if (link != GW_RECOGNISE) {
        if (chunk->missed_other_side) {
            target.line->resumed_at = gw_log_next_id();
        }
        cut(serial, link, tvb, &piece, &target);
    }
    gw_show_chunk(tvb, pinfo, tree, &target, &piece, chunk->faults, gw_serial_is_claimed(serial, pinfo->num));
    return true;
}
