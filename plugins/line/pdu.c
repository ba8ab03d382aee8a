/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/line/pdu.h"

#include <epan/conversation_table.h>

#include "plugins/line/packet-gridwire.h"
#include "plugins/line/findings.h"

static int hf_idle = -1;
static int hf_command = -1;
static int hf_src = -1;
static int hf_dst = -1;
static int hf_station = -1;

static expert_field ei_station_limit = EI_INIT;

gw_frame_t *
gw_pdu_begin(packet_info *pinfo, gw_line_t *line, const char *protocol, uint32_t id)
{
    gw_frame_t *frame = wmem_new(pinfo->pool, gw_frame_t);
    gw_time_t time = gw_packet_time(pinfo);

    *frame = (gw_frame_t){ .pinfo = pinfo,
                           .packet = pinfo->num,
                           .line = line,
                           .channel = &line->channel,
                           .protocol = protocol,
                           .id = id,
                           .first_pass = !PINFO_FD_VISITED(pinfo),
                           .side = GW_SIDE_UNKNOWN,
                           .start = time,
                           .end = time,
                           .earliest_start = time,
                           .latest_end = time };
    return frame;
}

/* These repeat the columns for the sake of filters, so they are added only when one asks. */
static void
add_end(proto_tree *tree, tvbuff_t *tvb, int hf, const char *name)
{
    if (name && proto_registrar_get_nth(hf)->ref_type != HF_REF_TYPE_NONE) {
        proto_item_set_hidden(proto_tree_add_string(tree, hf, tvb, 0, 0, name));
    }
}

void
gw_frame_finish(gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb)
{
    frame->length = tvb_captured_length(tvb);
    frame->bytes = gw_tap_wanted() && frame->length > 0 ? tvb_get_ptr(tvb, 0, (int)frame->length) : NULL;
    if (frame->line->station_refused) {
        frame->line->station_refused = false;
        gw_fault_at(frame, tree, &ei_station_limit, tvb, 0, 0, "More than %u stations: this one's state is not kept",
                    GW_MAX_STATIONS);
    }
    gw_findings_finish(frame);
    if (!proto_field_is_referenced(tree, proto_gridwire)) {
        return;
    }
    if (frame->flags & GW_FRAME_COMMAND) {
        proto_item_set_hidden(proto_tree_add_item(tree, hf_command, tvb, 0, 0, ENC_NA));
    }
    add_end(tree, tvb, hf_src, frame->source);
    add_end(tree, tvb, hf_dst, frame->destination);
    add_end(tree, tvb, hf_station, frame->source);
    add_end(tree, tvb, hf_station, frame->destination);
    /* A filter on a station must keep the frame that shows it to be dead, which is a request to another. */
    add_end(tree, tvb, hf_station, frame->unanswered ? frame->unanswered->name : NULL);
    add_end(tree, tvb, hf_station, frame->station ? frame->station->name : NULL);
}

void
gw_show_idle(proto_tree *tree, tvbuff_t *tvb)
{
    proto_item_set_hidden(proto_tree_add_item(tree, hf_idle, tvb, 0, 0, ENC_NA));
}

static address
named(const char *name)
{
    return (address){ .type = AT_STRINGZ, .len = (int)strlen(name) + 1, .data = name };
}

void
gw_frame_to_columns(const gw_frame_t *frame)
{
    if (frame->line->serial_only && frame->source && frame->destination) {
        frame->pinfo->src = frame->pinfo->net_src = named(frame->source);
        frame->pinfo->dst = frame->pinfo->net_dst = named(frame->destination);
    }
}

void
gw_pdu_end(gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb)
{
    gw_frame_finish(frame, tree, tvb);
    if (gw_frame_is_idle(frame)) {
        gw_show_idle(tree, tvb);
    }
    gw_tap_queue(frame);
}

static const char *
conversation_filter_field(conv_item_t *item _U_, conv_filter_type_e type)
{
    switch (type) {
    case CONV_FT_SRC_ADDRESS:
        return "gridwire.src";
    case CONV_FT_DST_ADDRESS:
        return "gridwire.dst";
    case CONV_FT_ANY_ADDRESS:
        return "gridwire.station";
    default:
        return CONV_FILTER_INVALID;
    }
}

static const char *
endpoint_filter_field(endpoint_item_t *item _U_, conv_filter_type_e type)
{
    return conversation_filter_field(NULL, type);
}

static tap_packet_status
count_conversation(void *table, packet_info *pinfo, epan_dissect_t *edt _U_, const void *data, tap_flags_t flags)
{
    static ct_dissector_info_t info = { conversation_filter_field };

    ((conv_hash_t *)table)->flags = flags;
    for (const gw_frame_t *frame = data; frame; frame = frame->next) {
        if (frame->source && frame->destination) {
            address source = named(frame->source);
            address destination = named(frame->destination);

            add_conversation_table_data(table, &source, &destination, 0, 0, 1, (int)frame->length, &pinfo->rel_ts,
                                        &pinfo->abs_ts, &info, CONVERSATION_NONE);
        }
    }
    return TAP_PACKET_REDRAW;
}

static tap_packet_status
count_endpoints(void *table, packet_info *pinfo _U_, epan_dissect_t *edt _U_, const void *data, tap_flags_t flags)
{
    static et_dissector_info_t info = { endpoint_filter_field };

    ((conv_hash_t *)table)->flags = flags;
    for (const gw_frame_t *frame = data; frame; frame = frame->next) {
        if (frame->source && frame->destination) {
            address source = named(frame->source);
            address destination = named(frame->destination);

            add_endpoint_table_data(table, &source, 0, true, 1, (int)frame->length, &info, ENDPOINT_NONE);
            add_endpoint_table_data(table, &destination, 0, false, 1, (int)frame->length, &info, ENDPOINT_NONE);
        }
    }
    return TAP_PACKET_REDRAW;
}

void
proto_register_gridwire_pdu(void)
{
    static hf_register_info hf[] = {
        { &hf_idle,
          { "Idle", "gridwire.idle", FT_NONE, BASE_NONE, NULL, 0, "Only empty polls, their answers and tokens",
            HFILL } },
        { &hf_command,
          { "Command", "gridwire.command", FT_NONE, BASE_NONE, NULL, 0, "A device is told to do something", HFILL } },
        { &hf_src, { "Source station", "gridwire.src", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_dst, { "Destination station", "gridwire.dst", FT_STRING, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_station,
          { "Station", "gridwire.station", FT_STRING, BASE_NONE, NULL, 0,
            "Either end, and a station that this frame shows not to have replied", HFILL } },
    };
    static ei_register_info ei[] = {
        { &ei_station_limit, { "gridwire.station_limit", PI_UNDECODED, PI_WARN, "Too many stations", EXPFILL } },
    };

    proto_register_field_array(proto_gridwire, hf, G_N_ELEMENTS(hf));
    gw_faults_register(proto_gridwire, ei, G_N_ELEMENTS(ei));
    register_conversation_table(proto_gridwire, true, count_conversation, count_endpoints);
}

void
proto_reg_handoff_gridwire_pdu(void)
{
}
