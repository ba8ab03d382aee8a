/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/line/packet-gridwire.h"

#include <epan/exceptions.h>
#include <epan/show_exception.h>

#include "plugins/line/frame-log.h"
#include "plugins/line/link.h"
#include "plugins/line/pdu.h"
#include "plugins/line/serial.h"
#include "plugins/line/findings.h"

/* Wireshark allows a packet 500 layers, and a chunk may hold thousands of frames. */
#define MAX_LISTED_LAYERS 32
/* More frames from earlier packets than this would crowd the packet's own out of the Info column. */
#define MAX_EARLIER_IN_INFO 3

int proto_gridwire = -1;

static int hf_line = -1;
static int hf_side = -1;
static int hf_unrecognised = -1;
static int hf_noise = -1;
static int hf_pending = -1;
static int hf_reassembled_in = -1;
static int hf_reassembled = -1;
static int hf_piece = -1;

static int ett_gridwire = -1;
static int ett_reassembled = -1;

static expert_field ei_noise = EI_INIT;
static expert_field ei_bytes_missing = EI_INIT;
static expert_field ei_line_error = EI_INIT;

static const value_string side_names[] = {
    { GW_SIDE_A, "Sent" },
    { GW_SIDE_B, "Received" },
    { 0, NULL },
};

static dissector_handle_t frame_dissectors[GW_MAX_LINKS];

typedef struct {
    const gw_link_t *link;
    gw_frame_t *frame;
} call_t;

/* One chunk while it is being shown. */
typedef struct {
    tvbuff_t *tvb;
    packet_info *pinfo;
    proto_tree *root;
    proto_tree *tree; /* the line's own */
    const gw_target_t *target;
    const gw_piece_t *piece;
    unsigned faults;
    bool claimed;
    bool has_info;
    bool eventful;    /* there is more to it than idle frames */
    uint32_t covered; /* bytes of the chunk that have been shown */
    gw_frame_t *first_frame;
    gw_frame_t *last_frame;
    gw_frame_t *own_frame; /* the first with bytes in this chunk */
} view_t;

/* Starts the next part of the Info column, behind a fence that keeps Wireshark's dissectors from erasing the rest. */
static void
begin_info(view_t *view)
{
    if (view->has_info) {
        col_append_str(view->pinfo->cinfo, COL_INFO, " | ");
        col_set_fence(view->pinfo->cinfo, COL_INFO);
    }
    view->has_info = true;
}

static void
show_faults(view_t *view)
{
    static const value_string names[] = {
        { GW_FAULT_PARITY, "Parity error: check the parity setting" },
        { GW_FAULT_FRAMING, "Framing error: check the baud rate" },
        { GW_FAULT_CHARACTER, "Parity or framing error: check the baud rate and parity" },
        { GW_FAULT_BREAK, "Break on the line" },
        { GW_FAULT_OVERRUN, "Overrun: the receiver lost bytes" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        if (view->faults & names[i].value) {
            proto_tree_add_expert_format(view->tree, view->pinfo, &ei_line_error, view->tvb, 0, 0, "%s",
                                         names[i].strptr);
            begin_info(view);
            col_append_str(view->pinfo->cinfo, COL_INFO, names[i].strptr);
        }
    }
}

static tvbuff_t *
show_joined(view_t *view, const gw_log_entry_t *entry, const gw_joined_t *joined)
{
    tvbuff_t *tvb = tvb_new_child_real_data(view->tvb, gw_joined_bytes(joined), entry->length, entry->length);
    proto_tree *tree = NULL;

    add_new_data_source(view->pinfo, tvb, entry->what == GW_LOGGED_NOISE ? "Noise" : "Reassembled frame");
    if (entry->what != GW_LOGGED_NOISE) {
        proto_item *item = proto_tree_add_item(view->tree, hf_reassembled, tvb, 0, entry->length, ENC_NA);

        proto_item_set_generated(item);
        tree = proto_item_add_subtree(item, ett_reassembled);
    }
    for (unsigned i = 0; i < joined->packet_count; i++) {
        proto_item_set_generated(proto_tree_add_uint(tree, hf_piece, tvb, 0, 0, joined->packets[i]));
        if (joined->packets[i] != view->pinfo->num) {
            gw_depend_on_packet(view->pinfo, joined->packets[i]);
        }
    }
    return tvb;
}

static void
show_noise(view_t *view, tvbuff_t *tvb)
{
    unsigned length = tvb_captured_length(tvb);
    proto_item *item = proto_tree_add_item(view->tree, hf_noise, tvb, 0, (int)length, ENC_NA);

    expert_add_info_format(view->pinfo, item, &ei_noise, "Skipped %u byte%s that belong%s to no frame", length,
                           plurality(length, "", "s"), plurality(length, "s", ""));
    begin_info(view);
    col_append_fstr(view->pinfo->cinfo, COL_INFO, "Noise (%u byte%s)", length, plurality(length, "", "s"));
}

static gw_frame_t *
new_frame(view_t *view, uint32_t id, const gw_log_entry_t *entry, const gw_joined_t *joined)
{
    gw_frame_t *frame = gw_pdu_begin(view->pinfo, view->target->line, gw_link_at(entry->link)->name, id);

    frame->kind = entry->kind;
    frame->baud = view->piece->baud;
    frame->flags = entry->what == GW_LOGGED_DAMAGED ? GW_FRAME_DAMAGED : 0;
    if (joined) {
        frame->side = (gw_side_t)joined->side;
        frame->start = joined->start;
        frame->end = joined->end;
        frame->earliest_start = joined->earliest_start;
        frame->latest_end = joined->latest_end;
        frame->longest_pause = joined->longest_pause;
    } else {
        uint32_t end = entry->where + entry->length;

        frame->side = view->piece->side;
        /* Between this frame and later bytes of the chunk there may have been any silence. */
        frame->earliest_start = end == view->piece->length ? gw_piece_earliest(view->piece, entry->length) : 0;
        frame->latest_end = gw_piece_latest(view->piece, end);
    }
    *(view->last_frame ? &view->last_frame->next : &view->first_frame) = frame;
    view->last_frame = frame;
    if (!view->own_frame && (!joined || joined->chunk_end > 0)) {
        view->own_frame = frame;
    }
    return frame;
}

static int
dissect_frame(tvbuff_t *tvb, packet_info *pinfo _U_, proto_tree *tree, void *data)
{
    const call_t *call = data;

    call->link->dissect(tvb, call->frame, tree);
    return (int)tvb_captured_length(tvb);
}

/* Wireshark lists the protocol in frame.protocols when it is called through a handle; once in a row is enough. */
static void
call_link(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, call_t *call, dissector_handle_t handle)
{
    wmem_list_t *layers = pinfo->layers;

    while (wmem_list_count(layers) > MAX_LISTED_LAYERS) {
        wmem_list_remove_frame(layers, wmem_list_tail(layers));
    }
    if (wmem_list_count(layers) > 0 &&
        GPOINTER_TO_INT(wmem_list_frame_data(wmem_list_tail(layers))) == call->link->proto) {
        dissect_frame(tvb, pinfo, tree, call);
    } else {
        call_dissector_only(handle, tvb, pinfo, tree, call);
    }
}

static void
show_frame(view_t *view, tvbuff_t *tvb, gw_frame_t *frame, unsigned link_index)
{
    packet_info *pinfo = view->pinfo;
    const char *outer_protocol = pinfo->current_proto;
    call_t call = { gw_link_at(link_index), frame };

    begin_info(view);
    pinfo->current_proto = proto_get_protocol_short_name(call.link->protocol);
    /* A handshake after a block must not undo the name that the block's higher layers gave the packet. */
    if (frame == view->first_frame || frame->protocol != view->first_frame->protocol) {
        col_set_str(pinfo->cinfo, COL_PROTOCOL, pinfo->current_proto);
    }
    TRY
    {
        call_link(tvb, pinfo, view->root, &call, frame_dissectors[link_index]);
    }
    CATCH_NONFATAL_ERRORS
    {
        /* One bad frame must not hide the next. */
        show_exception(tvb, pinfo, view->root, EXCEPT_CODE, GET_MESSAGE);
    }
    ENDTRY;
    pinfo->current_proto = outer_protocol;
    gw_frame_finish(frame, view->tree, tvb);
    view->eventful |= !gw_frame_is_idle(frame);
}

static void
show_entry(view_t *view, uint32_t id, const gw_log_entry_t *entry)
{
    const gw_joined_t *joined = gw_log_joined(entry);

    view->eventful |= entry->what != GW_LOGGED_FRAME;
    if (entry->what == GW_LOGGED_LOSS) {
        proto_tree_add_expert(view->tree, view->pinfo, &ei_bytes_missing, view->tvb, 0, 0);
        begin_info(view);
        col_append_str(view->pinfo->cinfo, COL_INFO, "Bytes missing from the capture");
        return;
    }
    tvbuff_t *tvb =
        joined ? show_joined(view, entry, joined) : tvb_new_subset_length(view->tvb, (int)entry->where, entry->length);
    view->covered = MAX(view->covered, joined ? joined->chunk_end : entry->where + entry->length);
    if (entry->what == GW_LOGGED_NOISE) {
        show_noise(view, tvb);
    } else {
        show_frame(view, tvb, new_frame(view, id, entry, joined), entry->link);
    }
}

static bool
is_of_chunk(const view_t *view, const gw_log_entry_t *entry)
{
    return entry->chunk == view->target->chunk && entry->what != GW_LOGGED_DROPPED;
}

/* The packet that settles a line's protocol begins with all that came before it. */
static unsigned
count_earlier(const view_t *view, uint32_t id)
{
    const gw_log_entry_t *entry;
    unsigned count = 0;

    for (; (entry = gw_log_entry(id, view->pinfo->num)); id++) {
        if (is_of_chunk(view, entry)) {
            if (!entry->joined || gw_log_joined(entry)->chunk_end > 0) {
                break;
            }
            count++;
        }
    }
    return count;
}

static void
show_entries(view_t *view)
{
    column_info *columns = view->pinfo->cinfo;
    uint32_t id = gw_log_first_id(view->pinfo->num);
    unsigned earlier = col_get_writable(columns, COL_INFO) ? count_earlier(view, id) : 0;
    unsigned unlisted = earlier > MAX_EARLIER_IN_INFO ? earlier : 0;
    const gw_log_entry_t *entry;

    if (unlisted > 0) {
        begin_info(view);
        col_append_fstr(columns, COL_INFO, "[%u earlier frames]", unlisted);
        col_set_writable(columns, COL_INFO, false);
    }
    for (; (entry = gw_log_entry(id, view->pinfo->num)); id++) {
        if (is_of_chunk(view, entry)) {
            show_entry(view, id, entry);
            if (unlisted > 0 && --unlisted == 0) {
                col_set_writable(columns, COL_INFO, true);
            }
        }
    }
}

/* The bytes at the end of the chunk that a later packet shows. */
static void
show_rest(view_t *view)
{
    const gw_timeline_t *completions = &view->target->completions[view->piece->side];
    uint32_t next = gw_timeline_rank(completions, view->pinfo->num + 1);
    int length = (int)(view->piece->length - view->covered);

    proto_tree_add_item(view->tree, view->claimed ? hf_pending : hf_unrecognised, view->tvb, (int)view->covered, length,
                        ENC_NA);
    if (next < completions->count && *(const uint32_t *)gw_timeline_value(completions, next) <= view->pinfo->num) {
        proto_item_set_generated(
            proto_tree_add_uint(view->tree, hf_reassembled_in, view->tvb, 0, 0, gw_timeline_key(completions, next)));
    }
    if (!view->has_info) {
        col_append_fstr(view->pinfo->cinfo, COL_INFO,
                        view->claimed ? "[%d byte%s of a frame]" : "[%d byte%s, protocol not recognised so far]",
                        length, plurality(length, "", "s"));
    }
}

static int
show_chunk(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    view_t *view = data;
    const gw_piece_t *piece = view->piece;
    proto_item *item = proto_tree_add_item(tree, proto_gridwire, tvb, 0, (int)piece->length, ENC_NA);

    view->tree = proto_item_add_subtree(item, ett_gridwire);
    if (view->target->chunk == 0) {
        col_set_str(pinfo->cinfo, COL_PROTOCOL, "Serial");
        col_clear(pinfo->cinfo, COL_INFO);
    }
    if (proto_field_is_referenced(tree, proto_gridwire)) {
        proto_item_set_generated(proto_tree_add_string(view->tree, hf_line, tvb, 0, 0, view->target->line->name));
        if (piece->side != GW_SIDE_UNKNOWN) {
            proto_item_set_generated(proto_tree_add_uint(view->tree, hf_side, tvb, 0, 0, piece->side));
        }
    }
    show_entries(view);
    if (view->covered < piece->length) {
        show_rest(view);
    }
    if (view->faults) {
        show_faults(view);
    }
    if (view->first_frame) {
        if (!view->eventful && !view->faults) {
            gw_show_idle(view->tree, tvb);
        }
        gw_frame_to_columns(view->own_frame ? view->own_frame : view->first_frame);
        gw_tap_queue(view->first_frame);
    }
    return (int)piece->length;
}

void
gw_show_chunk(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const gw_target_t *target, const gw_piece_t *piece,
              unsigned faults, bool claimed)
{
    view_t view = { .tvb = tvb,
                    .pinfo = pinfo,
                    .root = tree,
                    .target = target,
                    .piece = piece,
                    .faults = faults,
                    .claimed = claimed,
                    .has_info = target->chunk > 0 };

    show_chunk(tvb, pinfo, tree, &view);
}

static void
forget_capture(void)
{
    gw_serials_reset();
    gw_log_reset();
    gw_lines_reset();
}

void
proto_register_gridwire(void)
{
    static hf_register_info hf[] = {
        { &hf_line, { "Line", "gridwire.line", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_side,
          { "Direction", "gridwire.direction", FT_UINT8, BASE_DEC, VALS(side_names), 0,
            "As seen by the TCP client, the USB host or the capturing device", HFILL } },
        { &hf_unrecognised,
          { "Bytes of an unknown protocol", "gridwire.unrecognised", FT_BYTES, BASE_NONE, NULL, 0,
            "The preference gridwire.protocol, or Decode As, names a protocol that is not recognised", HFILL } },
        { &hf_noise, { "Noise", "gridwire.noise", FT_BYTES, BASE_NONE, NULL, 0, "Bytes of no frame", HFILL } },
        { &hf_pending,
          { "Part of an unfinished frame", "gridwire.pending", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_reassembled_in,
          { "Decoded in", "gridwire.reassembled_in", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_reassembled,
          { "Reassembled frame", "gridwire.reassembled", FT_BYTES, BASE_NONE, NULL, 0,
            "A frame with bytes from earlier packets", HFILL } },
        { &hf_piece, { "Piece in", "gridwire.piece", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },
    };
    static ei_register_info ei[] = {
        { &ei_noise, { "gridwire.skipped", PI_PROTOCOL, PI_WARN, "Bytes that belong to no frame", EXPFILL } },
        { &ei_bytes_missing,
          { "gridwire.bytes_missing", PI_SEQUENCE, PI_WARN, "The capture lacks bytes of this line", EXPFILL } },
        { &ei_line_error, { "gridwire.line_error", PI_PROTOCOL, PI_WARN, "Error reported by the port", EXPFILL } },
    };
    static int *ett[] = { &ett_gridwire, &ett_reassembled };

    proto_gridwire = proto_register_protocol("gridwire serial line", "gridwire", "gridwire");
    proto_register_field_array(proto_gridwire, hf, G_N_ELEMENTS(hf));
    proto_register_subtree_array(ett, G_N_ELEMENTS(ett));
    gw_faults_register(proto_gridwire, ei, G_N_ELEMENTS(ei));
    prefs_register_protocol(proto_gridwire, NULL);
    register_cleanup_routine(forget_capture);
    gw_tap_register();
}

void
proto_reg_handoff_gridwire(void)
{
    for (unsigned i = 0; i < gw_link_count(); i++) {
        frame_dissectors[i] = create_dissector_handle(dissect_frame, gw_link_at(i)->proto);
    }
}
