/* PROFIBUS FDL: addresses, functions, pairing and retries. fdl.h draws the frames.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/line/link.h"
#include "plugins/line/piece.h"
#include "profibus/profibus.h"

#include <wsutil/utf8_entities.h>

void proto_register_profibus(void);
void proto_reg_handoff_profibus(void);

static int proto_profibus = -1;

static int hf_profibus_start = -1;
static int hf_profibus_length = -1;
static int hf_profibus_dst = -1;
static int hf_profibus_src = -1;
static int hf_profibus_addr = -1;
static int hf_profibus_dsap = -1;
static int hf_profibus_ssap = -1;
static int hf_profibus_dst_segment = -1;
static int hf_profibus_src_segment = -1;
static int hf_profibus_fc = -1;
static int hf_profibus_fc_clock_value = -1;
static int hf_profibus_fc_request = -1;
static int hf_profibus_fc_fcb = -1;
static int hf_profibus_fc_fcv = -1;
static int hf_profibus_fc_function = -1;
static int hf_profibus_fc_station_type = -1;
static int hf_profibus_fc_result = -1;
static int hf_profibus_data = -1;
static int hf_profibus_checksum = -1;
static int hf_profibus_end = -1;

static int ett_profibus = -1;
static int ett_profibus_fc = -1;

static expert_field ei_profibus_bad_extension = EI_INIT;
static expert_field ei_profibus_reserved_function = EI_INIT;
static expert_field ei_profibus_refused = EI_INIT;

static const value_string start_names[] = {
    { FDL_SD1, "SD1, no data" }, { FDL_SD2, "SD2, variable length" },     { FDL_SD3, "SD3, 8 data bytes" },
    { FDL_TOKEN, "SD4, token" }, { FDL_SC, "SC, short acknowledgement" }, { 0, NULL },
};

static const value_string function_names[] = {
    { FDL_TIME_EVENT, "Time event" },
    { FDL_SDA_LOW, "Send with acknowledgement (SDA low)" },
    { FDL_SDN_LOW, "Send without acknowledgement (SDN low)" },
    { FDL_SDA_HIGH, "Send with acknowledgement (SDA high)" },
    { FDL_SDN_HIGH, "Send without acknowledgement (SDN high)" },
    { FDL_SRD_MULTICAST, "Send and request, multicast reply (MSRD)" },
    { FDL_STATUS, "FDL status?" },
    { FDL_SRD_LOW, "Send and request (SRD low)" },
    { FDL_SRD_HIGH, "Send and request (SRD high)" },
    { FDL_IDENT, "Ident?" },
    { FDL_LSAP_STATUS, "LSAP status?" },
    { 0, NULL },
};

static const value_string result_names[] = {
    { FDL_OK, "Acknowledged (OK)" },
    { FDL_UE, "User error (UE)" },
    { FDL_RR, "No resource (RR)" },
    { FDL_RS, "Service not active (RS)" },
    { FDL_DL, "Data, low priority (DL)" },
    { FDL_NR, "No data (NR)" },
    { FDL_DH, "Data, high priority (DH)" },
    { FDL_RDL, "Data, low priority; no resource for the data sent (RDL)" },
    { FDL_RDH, "Data, high priority; no resource for the data sent (RDH)" },
    { 0, NULL },
};

static const value_string station_type_names[] = {
    { 0, "Slave" }, { 1, "Master, not ready" }, { 2, "Master, ready for the ring" }, { 3, "Master in the ring" },
    { 0, NULL },
};

static const true_false_string tfs_request_reply = { "Request", "Reply" };

typedef struct {
    gw_pairing_t pairing;
    uint32_t last_unread; /* id of the last frame that stands for a request which could not be read */
} bus_t;

typedef struct {
    bool heard;
    uint32_t first_heard; /* frame id */
    unsigned unanswered;
    struct {
        bool counted; /* its FCB means something */
        bool answered;
        uint8_t initiator;
        uint8_t control;
        uint8_t checksum;
        unsigned length;
        uint32_t id;
    } request;
} peer_t;

/* A frame with a function, that is SD1, SD2 or SD3. */
typedef struct {
    uint8_t destination;
    uint8_t source;
    uint8_t dsap;
    uint8_t ssap;
    uint8_t control;
    uint8_t checksum;
    bool readable; /* the address extensions are whole */
    int data_offset;
    int data_length;
    proto_item *control_item;
} header_t;

static void dissect_profibus(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree);

static gw_link_t profibus_link = { .framer = &profibus_framer, .dissect = dissect_profibus };
static unsigned reply_timeout;
static char address_texts[FDL_ADDRESSES][sizeof "all"];
static char station_names[FDL_ADDRESSES][sizeof "All stations"];

static peer_t *
peer_of(gw_station_t *station)
{
    return gw_station_state(station, &profibus_link, sizeof(peer_t));
}

/* Source and Destination name a packet's first frame, unless the carrier has addresses of its own. */
static bool
columns_show_ends(const gw_frame_t *frame)
{
    const char *info = col_get_text(frame->pinfo->cinfo, COL_INFO);

    return frame->line->serial_only && frame->end == gw_packet_time(frame->pinfo) && (!info || *info == '\0');
}

static void
show_ends(gw_frame_t *frame, unsigned source, unsigned destination)
{
    gw_frame_set_ends(frame, station_names[source], station_names[destination]);
    if (frame->pinfo->cinfo && !columns_show_ends(frame)) {
        col_append_fstr(frame->pinfo->cinfo, COL_INFO, "%s " UTF8_RIGHTWARDS_ARROW " %s  ", address_texts[source],
                        address_texts[destination]);
    }
}

static void
add_addresses(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, int offset, const uint8_t *body)
{
    unsigned destination = body[FDL_DA] & FDL_ADDRESS;
    unsigned source = body[FDL_SA] & FDL_ADDRESS;
    proto_item *item = proto_tree_add_uint(tree, hf_profibus_dst, tvb, offset + FDL_DA, 1, destination);

    if (destination == FDL_BROADCAST) {
        proto_item_append_text(item, " (broadcast)");
    }
    proto_tree_add_uint(tree, hf_profibus_src, tvb, offset + FDL_SA, 1, source);
    proto_item_set_hidden(proto_tree_add_uint(tree, hf_profibus_addr, tvb, offset + FDL_DA, 1, destination));
    proto_item_set_hidden(proto_tree_add_uint(tree, hf_profibus_addr, tvb, offset + FDL_SA, 1, source));
    show_ends(frame, source, destination);
}

/* Takes one address's extension bytes off the front of the data, and gives its SAP. */
static uint8_t
dissect_extension(tvbuff_t *tvb, proto_tree *tree, header_t *header, uint8_t address, int hf_segment, int hf_sap)
{
    uint8_t sap = FDL_DEFAULT_SAP;

    for (uint8_t byte = address; byte & FDL_EXTENDED; header->data_offset++, header->data_length--) {
        if (header->data_length == 0) {
            header->readable = false;
            break;
        }
        byte = tvb_get_uint8(tvb, header->data_offset);
        proto_tree_add_uint(tree, byte & FDL_SEGMENT ? hf_segment : hf_sap, tvb, header->data_offset, 1,
                            byte & FDL_EXTENSION_VALUE);
        if (!(byte & FDL_SEGMENT)) {
            sap = byte & FDL_EXTENSION_VALUE;
        }
    }
    return sap;
}

static header_t
dissect_header(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, int offset, const uint8_t *body, int length)
{
    static int *const request_bits[] = { &hf_profibus_fc_clock_value, &hf_profibus_fc_request,  &hf_profibus_fc_fcb,
                                         &hf_profibus_fc_fcv,         &hf_profibus_fc_function, NULL };
    static int *const reply_bits[] = { &hf_profibus_fc_request, &hf_profibus_fc_station_type, &hf_profibus_fc_result,
                                       NULL };
    header_t header = {
        .destination = body[FDL_DA] & FDL_ADDRESS,
        .source = body[FDL_SA] & FDL_ADDRESS,
        .control = body[FDL_FC],
        .checksum = body[length],
        .readable = true,
        .data_offset = offset + FDL_DATA,
        .data_length = length - FDL_DATA,
    };
    bool is_request = header.control & FDL_REQUEST;

    add_addresses(tvb, frame, tree, offset, body);
    header.control_item = proto_tree_add_uint(tree, hf_profibus_fc, tvb, offset + FDL_FC, 1, header.control);
    if (tree) {
        proto_tree *bits = proto_item_add_subtree(header.control_item, ett_profibus_fc);
        for (int *const *hf = is_request ? request_bits : reply_bits; *hf; hf++) {
            if (proto_field_is_referenced(bits, **hf)) {
                proto_tree_add_item(bits, **hf, tvb, offset + FDL_FC, 1, ENC_BIG_ENDIAN);
            }
        }
    }
    if (!fdl_control_defined(header.control)) {
        gw_fault(frame, header.control_item, &ei_profibus_reserved_function, "Frame control 0x%02X is reserved",
                 header.control);
    }

    header.dsap = dissect_extension(tvb, tree, &header, body[FDL_DA], hf_profibus_dst_segment, hf_profibus_dsap);
    header.ssap = dissect_extension(tvb, tree, &header, body[FDL_SA], hf_profibus_src_segment, hf_profibus_ssap);
    /* A bare acknowledgement that merely echoes the request's addresses loses nothing. */
    header.readable = header.readable || (!is_request && length == FDL_DATA);
    if (!header.readable) {
        gw_fault_at(frame, tree, &ei_profibus_bad_extension, tvb, offset, length, NULL);
    }
    return header;
}

/* What a reply needs of its request, as pairing keeps it. */
static uint32_t
pack_request(const fdl_message_t *request)
{
    return (uint32_t)request->initiator << 24 | (uint32_t)request->initiator_sap << 16 |
           (uint32_t)request->responder_sap << 8 | request->function;
}

static void
unpack_request(fdl_message_t *reply, uint32_t context)
{
    reply->initiator = (uint8_t)(context >> 24);
    reply->initiator_sap = (uint8_t)(context >> 16);
    reply->responder_sap = (uint8_t)(context >> 8);
    reply->function = (uint8_t)context;
}

/* The same FCB twice is a retry. But a capture that missed one request shows that too, so after a reply it takes the
 * same contents, and no sign of a missed frame. */
static bool
track_request(const bus_t *bus, peer_t *peer, const header_t *header, const gw_frame_t *frame)
{
    bool same_count = (header->control & FDL_FCV) && peer->request.counted &&
                      peer->request.initiator == header->source &&
                      ((peer->request.control ^ header->control) & FDL_FCB) == 0;
    bool same_contents =
        peer->request.checksum == header->checksum && peer->request.length == (unsigned)header->data_length;
    bool none_missed = MAX(bus->last_unread, frame->line->resumed_at) <= peer->request.id;
    bool retry = same_count && none_missed && (same_contents || !peer->request.answered);

    peer->request.counted = header->control & (FDL_FCB | FDL_FCV);
    peer->request.answered = false;
    peer->request.initiator = header->source;
    peer->request.control = header->control;
    peer->request.checksum = header->checksum;
    peer->request.length = (unsigned)header->data_length;
    peer->request.id = frame->id;
    return retry;
}

static void
count_unanswered(const gw_frame_t *frame)
{
    if (frame->first_pass && frame->unanswered) {
        peer_of(frame->unanswered)->unanswered++;
    }
}

static fdl_message_t
pair_request(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, bus_t *bus, const header_t *header)
{
    fdl_message_t message = {
        .frame = frame,
        .is_request = true,
        .initiator = header->source,
        .responder = header->destination,
        .initiator_sap = header->ssap,
        .responder_sap = header->dsap,
        .function = header->control & FDL_FUNCTION,
    };
    unsigned flags = 0;

    if (header->destination != FDL_BROADCAST) {
        frame->station = gw_station(frame, "Station", header->destination);
    }
    peer_t *peer = frame->station ? peer_of(frame->station) : NULL;
    if (!peer || !fdl_wants_reply(message.function)) {
        flags = GW_PAIR_NO_REPLY;
    } else if (message.function == FDL_STATUS) {
        flags = GW_PAIR_MAY_IGNORE;
    } else if (frame->first_pass && track_request(bus, peer, header, frame)) {
        flags = GW_PAIR_REPEAT;
    }
    message.repeated =
        gw_pair_request(&bus->pairing, &profibus_link.pairing, frame, tree, tvb, pack_request(&message), flags);
    count_unanswered(frame);

    if (peer) {
        message.unanswered = peer->unanswered;
        /* A master polls every free address in turn. That does not make them stations. */
        if (message.function == FDL_STATUS && !(peer->heard && peer->first_heard < frame->id)) {
            frame->station = NULL;
        }
    }
    return message;
}

/* `header` is NULL for SC. */
static fdl_message_t
pair_reply(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, bus_t *bus, const header_t *header)
{
    fdl_message_t message = {
        .frame = frame,
        .initiator_sap = FDL_DEFAULT_SAP,
        .responder_sap = FDL_DEFAULT_SAP,
        .function = FDL_SRD_HIGH,
        .result = header ? header->control & FDL_FUNCTION : FDL_NR,
    };

    if (header) {
        frame->station = gw_station(frame, "Station", header->source);
        if (!frame->station) {
            return message;
        }
    }
    gw_reply_t reply = gw_pair_reply(&bus->pairing, &profibus_link.pairing, frame, tree, tvb);
    message.paired = reply.paired && frame->station;
    if (message.paired) {
        unpack_request(&message, reply.context);
        message.responder = (uint8_t)frame->station->address;
    }
    if (header) {
        message.responder = header->source;
        /* The reply to MSRD goes to everyone. */
        if (!message.paired || header->destination != FDL_BROADCAST) {
            message.initiator = header->destination;
        }
        /* Only a reply without a data unit leaves its SAPs unsaid. */
        if (header->data_length > 0 || header->dsap != FDL_DEFAULT_SAP || header->ssap != FDL_DEFAULT_SAP) {
            message.initiator_sap = header->dsap;
            message.responder_sap = header->ssap;
        }
    }

    if (frame->first_pass && !message.paired) {
        bus->last_unread = frame->id;
    }
    if (frame->first_pass && frame->station) {
        peer_t *peer = peer_of(frame->station);
        peer->first_heard = peer->heard ? peer->first_heard : frame->id;
        peer->heard = true;
        peer->unanswered = 0;
        peer->request.answered = true;
    }
    /* The poll that found this station went to an empty address, as far as anyone knew. So it is counted here. */
    if (message.paired && message.function == FDL_STATUS && peer_of(frame->station)->first_heard == frame->id) {
        frame->flags |= GW_FRAME_REQUEST;
    }
    return message;
}

/* A frame that no higher layer claims. */
static void
show_plain(tvbuff_t *tvb, proto_tree *tree, const header_t *header, const fdl_message_t *message)
{
    gw_frame_t *frame = message->frame;
    column_info *columns = frame->pinfo->cinfo;
    const char *result = val_to_str_const(message->result, result_names, "Reserved reply");
    bool refusal = !message->is_request && fdl_is_refusal(message->result);

    if (message->is_request) {
        col_append_str(columns, COL_INFO,
                       header->control & FDL_CLOCK_VALUE && message->function == FDL_TIME_EVENT
                           ? "Clock value"
                           : val_to_str_const(message->function, function_names, "Reserved request"));
    } else if (message->function == FDL_STATUS && message->result == FDL_OK) {
        col_append_fstr(columns, COL_INFO, "FDL status: %s",
                        val_to_str_const((header->control & FDL_STATION_TYPE) >> 4, station_type_names, ""));
    } else {
        col_append_str(columns, COL_INFO, result);
    }
    if (header->dsap != FDL_DEFAULT_SAP) {
        col_append_fstr(columns, COL_INFO, "  to SAP %u", header->dsap);
    }
    if (refusal) {
        gw_fault(frame, header->control_item, &ei_profibus_refused, "Station %u refuses the request: %s",
                 header->source, result);
    }

    if (header->data_length > 0) {
        proto_tree_add_item(tree, hf_profibus_data, tvb, header->data_offset, header->data_length, ENC_NA);
        col_append_fstr(columns, COL_INFO, "  %d byte%s", header->data_length, plurality(header->data_length, "", "s"));
    } else if (!refusal && (message->function == FDL_STATUS || fdl_is_srd(message->function))) {
        frame->flags |= GW_FRAME_IDLE;
    }
}

static void
dissect_short_acknowledgement(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, proto_tree *fdl_tree, bus_t *bus)
{
    fdl_message_t message = pair_reply(tvb, frame, fdl_tree, bus, NULL);

    if (message.paired) {
        proto_item_set_generated(proto_tree_add_uint(fdl_tree, hf_profibus_addr, tvb, 0, 0, message.initiator));
        proto_item_set_generated(proto_tree_add_uint(fdl_tree, hf_profibus_addr, tvb, 0, 0, message.responder));
        show_ends(frame, message.responder, message.initiator);
        if (profibus_dp_dissect(tvb_new_subset_length(tvb, 1, 0), &message, tree)) {
            return;
        }
    }
    col_append_str(frame->pinfo->cinfo, COL_INFO, "Short acknowledgement");
}

static void
dissect_token(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *fdl_tree, bus_t *bus, const uint8_t *body)
{
    add_addresses(tvb, frame, fdl_tree, 1, body);
    col_append_str(frame->pinfo->cinfo, COL_INFO, "Token");
    gw_pair_close(&bus->pairing, &profibus_link.pairing, frame, fdl_tree);
    count_unanswered(frame);
    frame->flags |= GW_FRAME_IDLE;
}

static void
add_trailer(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *fdl_tree, int offset, const uint8_t *body, int length)
{
    uint8_t computed = frame->flags & GW_FRAME_DAMAGED ? gw_byte_sum(body, (size_t)length) : body[length];

    gw_link_add_checksum(&profibus_link, frame, fdl_tree, hf_profibus_checksum, tvb, offset + length, 1, body[length],
                         computed);
    proto_tree_add_uint(fdl_tree, hf_profibus_end, tvb, offset + length + 1, 1, body[length + 1]);
}

static void
dissect_checked(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, proto_tree *fdl_tree, bus_t *bus,
                const uint8_t *bytes)
{
    int offset = (int)fdl_body_offset(bytes[0]);
    int length = (int)tvb_captured_length(tvb) - offset - GW_FT12_TRAILER;
    const uint8_t *body = bytes + offset;

    if (bytes[0] == FDL_SD2) {
        proto_tree_add_uint(fdl_tree, hf_profibus_length, tvb, 1, 1, bytes[1]);
    }
    if (frame->flags & GW_FRAME_DAMAGED) {
        if (frame->first_pass && !bus->pairing.open.waiting) {
            bus->last_unread = frame->id;
        }
        add_trailer(tvb, frame, fdl_tree, offset, body, length);
        gw_pair_damaged(&bus->pairing, frame);
        col_append_str(frame->pinfo->cinfo, COL_INFO, "Damaged frame");
        return;
    }

    header_t header = dissect_header(tvb, frame, fdl_tree, offset, body, length);
    add_trailer(tvb, frame, fdl_tree, offset, body, length);
    fdl_message_t message = header.control & FDL_REQUEST ? pair_request(tvb, frame, fdl_tree, bus, &header)
                                                         : pair_reply(tvb, frame, fdl_tree, bus, &header);
    if (!message.is_request && fdl_is_refusal(message.result)) {
        frame->flags |= GW_FRAME_NEGATIVE;
    }
    bool may_be_dp = header.readable && message.function != FDL_STATUS && fdl_control_defined(header.control);
    if (!may_be_dp ||
        !profibus_dp_dissect(tvb_new_subset_length(tvb, header.data_offset, header.data_length), &message, tree)) {
        show_plain(tvb, fdl_tree, &header, &message);
    }
    if (message.is_request && message.function == FDL_STATUS && frame->station) {
        profibus_dp_status_poll(tvb, &message, fdl_tree);
    }
}

static void
dissect_profibus(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree)
{
    const uint8_t *bytes = tvb_get_ptr(tvb, 0, (int)tvb_captured_length(tvb));
    bus_t *bus = gw_channel_state(frame, &profibus_link, sizeof(bus_t));
    proto_item *item = proto_tree_add_item(tree, proto_profibus, tvb, 0, -1, ENC_NA);
    proto_tree *fdl_tree = proto_item_add_subtree(item, ett_profibus);

    proto_tree_add_uint(fdl_tree, hf_profibus_start, tvb, 0, 1, bytes[0]);
    if (bytes[0] == FDL_SC) {
        dissect_short_acknowledgement(tvb, frame, tree, fdl_tree, bus);
    } else if (bytes[0] == FDL_TOKEN) {
        dissect_token(tvb, frame, fdl_tree, bus, bytes + 1);
    } else {
        dissect_checked(tvb, frame, tree, fdl_tree, bus, bytes);
    }
    if (frame->flags & GW_FRAME_REPEAT) {
        col_append_str(frame->pinfo->cinfo, COL_INFO, "  [Retry]");
    } else if (frame->unanswered) {
        col_append_fstr(frame->pinfo->cinfo, COL_INFO, "  [No reply from %u]", frame->unanswered->address);
    }
    /* Hiding idle frames must not hide a fault. */
    if (frame->unanswered || (frame->flags & GW_FRAME_REPEAT)) {
        frame->flags &= ~(unsigned)GW_FRAME_IDLE;
    }
}

void
proto_register_profibus(void)
{
    static hf_register_info hf[] = {
        { &hf_profibus_start,
          { "Start delimiter", "profibus.start", FT_UINT8, BASE_HEX, VALS(start_names), 0, NULL, HFILL } },
        { &hf_profibus_length,
          { "Length", "profibus.length", FT_UINT8, BASE_DEC, NULL, 0,
            "Bytes from the destination address to the end of the data", HFILL } },
        { &hf_profibus_dst, { "Destination", "profibus.dst", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_profibus_src, { "Source", "profibus.src", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_profibus_addr,
          { "Source or destination", "profibus.addr", FT_UINT8, BASE_DEC, NULL, 0,
            "A short acknowledgement takes both from its request", HFILL } },
        { &hf_profibus_dsap, { "Destination SAP", "profibus.dsap", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_profibus_ssap, { "Source SAP", "profibus.ssap", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_profibus_dst_segment,
          { "Destination segment", "profibus.dst_segment", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_profibus_src_segment,
          { "Source segment", "profibus.src_segment", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_profibus_fc, { "Frame control", "profibus.fc", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_profibus_fc_clock_value,
          { "Clock value", "profibus.fc.clock_value", FT_BOOLEAN, 8, TFS(&tfs_yes_no), FDL_CLOCK_VALUE, NULL, HFILL } },
        { &hf_profibus_fc_request,
          { "Frame type", "profibus.fc.request", FT_BOOLEAN, 8, TFS(&tfs_request_reply), FDL_REQUEST, NULL, HFILL } },
        { &hf_profibus_fc_fcb,
          { "Frame count bit (FCB)", "profibus.fc.fcb", FT_UINT8, BASE_DEC, NULL, FDL_FCB, NULL, HFILL } },
        { &hf_profibus_fc_fcv,
          { "Frame count valid (FCV)", "profibus.fc.fcv", FT_BOOLEAN, 8, TFS(&tfs_yes_no), FDL_FCV, NULL, HFILL } },
        { &hf_profibus_fc_function,
          { "Function", "profibus.fc.function", FT_UINT8, BASE_DEC, VALS(function_names), FDL_FUNCTION, NULL, HFILL } },
        { &hf_profibus_fc_station_type,
          { "Station type", "profibus.fc.station_type", FT_UINT8, BASE_DEC, VALS(station_type_names), FDL_STATION_TYPE,
            NULL, HFILL } },
        { &hf_profibus_fc_result,
          { "Result", "profibus.fc.result", FT_UINT8, BASE_DEC, VALS(result_names), FDL_FUNCTION, NULL, HFILL } },
        { &hf_profibus_data,
          { "Data", "profibus.data", FT_BYTES, BASE_NONE, NULL, 0, "A data unit that is not DP", HFILL } },
        { &hf_profibus_checksum,
          { "Frame check sequence", "profibus.checksum", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_profibus_end, { "End delimiter", "profibus.end", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
    };
    static int *ett[] = { &ett_profibus, &ett_profibus_fc };
    static ei_register_info ei[] = {
        { &ei_profibus_bad_extension,
          { "profibus.bad_extension", PI_MALFORMED, PI_WARN,
            "An address announces an extension byte that the frame does not have", EXPFILL } },
        { &ei_profibus_reserved_function,
          { "profibus.reserved_function", PI_PROTOCOL, PI_WARN, "Reserved frame control", EXPFILL } },
        { &ei_profibus_refused, { "profibus.refused", PI_RESPONSE_CODE, PI_WARN, "Request refused", EXPFILL } },
    };

    proto_profibus = proto_register_protocol("PROFIBUS FDL", "PROFIBUS", "profibus");
    proto_register_field_array(proto_profibus, hf, array_length(hf));
    proto_register_subtree_array(ett, array_length(ett));
    gw_faults_register(proto_profibus, ei, array_length(ei));

    module_t *preferences = gw_link_register(&profibus_link, proto_profibus);
    prefs_register_uint_preference(preferences, "timeout", "Reply timeout (ms)",
                                   "A slower reply is marked as late; 0 turns that off. The slot time that a master "
                                   "really allows is not on the wire.",
                                   10, &reply_timeout);
    profibus_link.pairing.timeout = &reply_timeout;

    for (unsigned address = 0; address < FDL_BROADCAST; address++) {
        g_snprintf(address_texts[address], sizeof address_texts[address], "%u", address);
        g_snprintf(station_names[address], sizeof station_names[address], "Station %u", address);
    }
    g_strlcpy(address_texts[FDL_BROADCAST], "all", sizeof address_texts[FDL_BROADCAST]);
    g_strlcpy(station_names[FDL_BROADCAST], "All stations", sizeof station_names[FDL_BROADCAST]);
}

void
proto_reg_handoff_profibus(void)
{
    /* The serial line attaches every link protocol to the carriers. */
}
