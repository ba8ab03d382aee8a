/* Modbus RTU, after "Modbus over Serial Line" V1.02.
 *
 *     address  function  data (0..252 bytes)  CRC low  CRC high
 *              \--------- the PDU ---------/
 *
 * The frame, its pairing and the Info column are made here. The PDU's tree is Wireshark's own.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "modbus/standard-tree.h"

#include "modbus/framer.h"
#include "plugins/line/link.h"

void proto_register_modbus_rtu(void);
void proto_reg_handoff_modbus_rtu(void);

/* Without the timeout preference, a copy of a request is taken for a repeat, not for its reply, after a silence of
 * both this time and this many times the line's usual one. Masters commonly wait 500 ms or more. */
#define MIN_MASTER_TIMEOUT (400 * GW_MILLISECOND)
#define OVERDUE_FACTOR     4

/* DEIF, multi-line serial interface manual 4189340028J, 4.3: the reply to function 16 has "NBYTES*2" as its count. */
#define DEIF_COUNT_FACTOR 4

/* What pairing keeps of a request: its function, an address, and a count or a value. */
#define REQUEST_HEAD 5

static int proto_modbus_rtu = -1;
static int hf_modbus_rtu_address = -1;
static int hf_modbus_rtu_is_response = -1;
static int hf_modbus_rtu_data = -1;
static int hf_modbus_rtu_checksum = -1;
static int ett_modbus_rtu = -1;
static expert_field ei_modbus_rtu_exception = EI_INIT;
static expert_field ei_modbus_rtu_no_request = EI_INIT;
static expert_field ei_modbus_rtu_wrong_reply = EI_INIT;
static expert_field ei_modbus_rtu_deif_count = EI_INIT;
static expert_field ei_modbus_rtu_bad_length = EI_INIT;
static expert_field ei_modbus_rtu_echo = EI_INIT;

static unsigned timeout_ms;

static void dissect_modbus_rtu(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree);

static gw_link_t rtu_link = { .framer = &modbus_rtu_framer, .dissect = dissect_modbus_rtu };

typedef struct {
    gw_pairing_t pairing;
    gw_timeline_t roles; /* of the frames for which the clock overruled the framer */
    /* For the first pass: */
    modbus_dialogue_t dialogue;
    gw_time_t previous_end;
    gw_time_t request_latest_end;
    gw_time_t pause_before_request;
    gw_time_t slowest_reply;
} line_state_t;

static bool
is_overdue(const line_state_t *state, const gw_frame_t *frame)
{
    gw_time_t silence = gw_silence_before(frame, state->request_latest_end);
    gw_time_t usual = state->slowest_reply > 0 ? state->slowest_reply : state->pause_before_request;

    if (timeout_ms > 0) {
        return silence > timeout_ms * GW_MILLISECOND;
    }
    /* With nothing to compare it to, a long silence counts only on the side that is usually the master's. */
    return (usual > 0 || frame->side == GW_SIDE_A) && silence > MIN_MASTER_TIMEOUT && silence / OVERDUE_FACTOR > usual;
}

/* The framer has no clock, so the dialogue is followed again with one. */
static void
follow_dialogue(line_state_t *state, const gw_frame_t *frame, const uint8_t *bytes, size_t length)
{
    modbus_rtu_frame_t rtu = modbus_rtu_frame(bytes, length, frame->side, frame->kind);
    modbus_role_t role = modbus_dialogue_role(&state->dialogue, &rtu, is_overdue(state, frame));
    gw_time_t pause = state->previous_end != 0 ? gw_span(state->previous_end, frame->start) : GW_UNKNOWN_SPAN;

    modbus_dialogue_advance(&state->dialogue, &rtu, role);
    if (role != (modbus_role_t)(frame->kind & MODBUS_KIND_ROLE)) {
        *(uint8_t *)gw_timeline_add(&state->roles, frame->id, sizeof(uint8_t)) = (uint8_t)role;
    }
    if (role == MODBUS_ROLE_REQUEST) {
        state->pause_before_request = pause;
    } else if (role == MODBUS_ROLE_ANSWER && !rtu.fits_request) {
        state->slowest_reply = MAX(state->slowest_reply, pause);
    }
    if (state->dialogue.just_asked) {
        state->request_latest_end = frame->latest_end;
    }
    state->previous_end = frame->end;
}

static modbus_role_t
role_of(const line_state_t *state, const gw_frame_t *frame)
{
    const uint8_t *overruled = gw_timeline_at(&state->roles, frame->id);

    return overruled != NULL ? *overruled : frame->kind & MODBUS_KIND_ROLE;
}

static void
pair_request(line_state_t *state, modbus_message_t *message, gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb)
{
    const uint8_t *pdu = message->pdu;
    unsigned flags =
        (message->is_repeat ? GW_PAIR_REPEAT : 0) | (modbus_rtu_wants_reply(pdu - 1) ? 0 : GW_PAIR_NO_REPLY);

    message->range = modbus_request_range(pdu, message->length);
    message->has_range = true;
    uint32_t context = message->range.first != 0 || message->range.count != 0 ? tvb_get_ntohl(message->tvb, 1) : 0;
    gw_pair_request(&state->pairing, &rtu_link.pairing, frame, tree, tvb, context, flags);

    bool writes_several =
        pdu[0] == MODBUS_WRITE_COILS || pdu[0] == MODBUS_WRITE_REGISTERS || pdu[0] == MODBUS_READ_WRITE;
    modbus_payload_t payload = modbus_payload(message);
    if (writes_several && payload.range.count == 0) {
        gw_fault_at(frame, tree, &ei_modbus_rtu_bad_length, message->tvb, (int)payload.offset - 3, 3,
                    "Write of %u %s carries %u bytes", modbus_word(pdu + payload.offset - 3),
                    payload.bits ? "coils" : "registers", pdu[payload.offset - 1]);
    }
}

static bool
reply_fits_request(const modbus_message_t *reply, const uint8_t *request, gw_frame_t *frame, proto_tree *tree)
{
    const uint8_t *pdu = reply->pdu;
    modbus_range_t asked = reply->range;

    if (modbus_is_read(pdu[0])) {
        size_t size = modbus_read_size(pdu[0], asked.count);
        if (pdu[1] != size) {
            gw_fault_at(frame, tree, &ei_modbus_rtu_wrong_reply, reply->tvb, 1, 1,
                        "Reply has %u bytes of data, but the request asked for %u", pdu[1], (unsigned)size);
        }
        return pdu[1] == size;
    }

    if ((pdu[0] & MODBUS_EXCEPTION) || asked.count == 0 || memcmp(pdu, request, REQUEST_HEAD) == 0) {
        return true;
    }
    unsigned first = modbus_word(pdu + 1);
    unsigned second = modbus_word(pdu + 3);
    if (pdu[0] == MODBUS_WRITE_REGISTERS && first == asked.first && second == DEIF_COUNT_FACTOR * asked.count) {
        gw_fault_at(frame, tree, &ei_modbus_rtu_deif_count, reply->tvb, 3, 2,
                    "Reply counts %u for %u registers, as DEIF multi-line units do", second, asked.count);
        return true;
    }
    gw_fault_at(frame, tree, &ei_modbus_rtu_wrong_reply, reply->tvb, 1, 4,
                "Reply confirms %s %u at address %u, but the request had %u at address %u",
                pdu[0] == MODBUS_WRITE_COILS || pdu[0] == MODBUS_WRITE_REGISTERS ? "count" : "value", second, first,
                modbus_word(request + 3), asked.first);
    return false;
}

/* Returns the packet of the request, or 0. */
static uint32_t
pair_reply(line_state_t *state, modbus_message_t *message, gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb,
           modbus_role_t role)
{
    /* The reply to a read does not name its registers, so it could be the reply to a request that was lost. */
    bool doubtful =
        role == MODBUS_ROLE_ANSWER && (frame->kind & MODBUS_KIND_AFTER_LOSS) && modbus_is_read(message->pdu[0]);
    gw_reply_t reply = { 0 };

    if (doubtful) {
        gw_pair_damaged(&state->pairing, frame);
    } else if (role == MODBUS_ROLE_ANSWER) {
        reply = gw_pair_reply(&state->pairing, &rtu_link.pairing, frame, tree, tvb);
    }
    if (!reply.paired) {
        frame->flags |= GW_FRAME_REPLY;
        gw_fault_at(frame, tree, &ei_modbus_rtu_no_request, tvb, 0, 2,
                    doubtful ? "The request for this reply from %u may be among the damaged bytes"
                             : "No request for this reply from %u was captured",
                    message->address);
        return 0;
    }
    const uint8_t request[REQUEST_HEAD] = { message->pdu[0] & ~MODBUS_EXCEPTION, (uint8_t)(reply.context >> 24),
                                            (uint8_t)(reply.context >> 16), (uint8_t)(reply.context >> 8),
                                            (uint8_t)reply.context };
    message->range = modbus_request_range(request, sizeof request);
    message->has_range = reply_fits_request(message, request, frame, tree);
    return reply.request_packet;
}

static void
add_checksum(gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb, const uint8_t *bytes, size_t length)
{
    size_t offset = length - MODBUS_RTU_CRC;
    uint16_t sent = tvb_get_letohs(tvb, (int)offset);

    gw_link_add_checksum(&rtu_link, frame, tree, hf_modbus_rtu_checksum, tvb, (int)offset, MODBUS_RTU_CRC, sent,
                         frame->flags & GW_FRAME_DAMAGED ? modbus_rtu_crc(bytes, offset) : sent);
}

static void
add_data(proto_tree *tree, const modbus_message_t *message, size_t offset)
{
    proto_tree_add_item(tree, hf_modbus_rtu_data, message->tvb, (int)offset, (int)(message->length - offset), ENC_NA);
}

static void
dissect_pdu(const modbus_message_t *message, gw_frame_t *frame, proto_tree *tree, proto_item *rtu_item,
            uint32_t request_packet)
{
    packet_info *pinfo = frame->pinfo;
    const char *station = frame->station != NULL ? frame->station->name : "Slave";

    gw_frame_set_ends(frame, message->is_reply ? station : "Master", message->is_reply ? "Master" : station);
    if (pinfo->cinfo != NULL) {
        col_append_fstr(pinfo->cinfo, COL_INFO, "%s  %s%s", station, modbus_describe(pinfo->pool, message),
                        message->is_repeat ? " (repeat)" : "");
    }
    if (message->pdu[0] & MODBUS_EXCEPTION) {
        gw_fault(frame, rtu_item, &ei_modbus_rtu_exception, "%s: %s", station, modbus_describe(pinfo->pool, message));
    }
    if (!modbus_standard_tree(message, frame, tree, request_packet) && !(message->pdu[0] & MODBUS_EXCEPTION)) {
        gw_fault(frame, rtu_item, &ei_modbus_rtu_bad_length,
                 "The data of function %u ends before the lengths inside it say", message->pdu[0] & ~MODBUS_EXCEPTION);
    }
    if (!modbus_dissect_registers(message, frame, tree) && pinfo->cinfo != NULL) {
        col_append_str(pinfo->cinfo, COL_INFO, modbus_describe_values(pinfo->pool, message));
    }
    modbus_report(message, frame);
}

static void
dissect_modbus_rtu(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree)
{
    packet_info *pinfo = frame->pinfo;
    line_state_t *state = gw_channel_state(frame, &rtu_link, sizeof *state);
    size_t length = tvb_reported_length(tvb);
    const uint8_t *bytes = tvb_get_ptr(tvb, 0, (int)length);
    modbus_message_t message = {
        .tvb = tvb_new_subset_length(tvb, 1, (int)length - MODBUS_RTU_OVERHEAD),
        .pdu = bytes + 1,
        .length = length - MODBUS_RTU_OVERHEAD,
        .address = bytes[0],
    };
    proto_item *item = proto_tree_add_item(tree, proto_modbus_rtu, tvb, 0, (int)length, ENC_NA);
    proto_tree *rtu_tree = proto_item_add_subtree(item, ett_modbus_rtu);
    proto_item *address = proto_tree_add_item(rtu_tree, hf_modbus_rtu_address, tvb, 0, 1, ENC_NA);

    if (frame->flags & GW_FRAME_DAMAGED) {
        if (frame->first_pass) {
            modbus_dialogue_damaged(&state->dialogue);
        }
        gw_pair_damaged(&state->pairing, frame);
        col_append_fstr(pinfo->cinfo, COL_INFO, "Damaged frame of %u bytes", (unsigned)length);
        add_data(rtu_tree, &message, 0);
        add_checksum(frame, rtu_tree, tvb, bytes, length);
        return;
    }
    if (frame->first_pass) {
        follow_dialogue(state, frame, bytes, length);
    }
    modbus_role_t role = role_of(state, frame);
    if (role == MODBUS_ROLE_ECHO) {
        frame->flags |= GW_FRAME_IDLE;
        col_append_str(pinfo->cinfo, COL_INFO, "Echo of the request");
        gw_fault(frame, item, &ei_modbus_rtu_echo, NULL);
        add_data(rtu_tree, &message, 0);
        add_checksum(frame, rtu_tree, tvb, bytes, length);
        return;
    }

    if (message.address == MODBUS_BROADCAST) {
        proto_item_append_text(address, " (broadcast)");
        frame->station = gw_station(frame, "Broadcast", GW_NO_ADDRESS);
    } else {
        frame->station = gw_station(frame, "Slave", message.address);
    }
    message.is_reply = role == MODBUS_ROLE_ANSWER || role == MODBUS_ROLE_STRAY;
    message.is_repeat = role == MODBUS_ROLE_REPEAT;
    proto_item_set_generated(proto_tree_add_boolean(rtu_tree, hf_modbus_rtu_is_response, tvb, 0, 0, message.is_reply));

    uint32_t request_packet = 0;
    if (message.is_reply) {
        request_packet = pair_reply(state, &message, frame, rtu_tree, tvb, role);
    } else {
        pair_request(state, &message, frame, rtu_tree, tvb);
    }
    if (modbus_is_read(message.pdu[0]) && !message.has_range) {
        add_data(rtu_tree, &message, 2);
    }
    add_checksum(frame, rtu_tree, tvb, bytes, length);
    dissect_pdu(&message, frame, tree, item, request_packet);
}

void
proto_register_modbus_rtu(void)
{
    static hf_register_info hf[] = {
        { &hf_modbus_rtu_address, { "Slave address", "modbus_rtu.address", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_modbus_rtu_is_response,
          { "Is a reply", "modbus_rtu.is_response", FT_BOOLEAN, BASE_NONE, TFS(&tfs_yes_no), 0,
            "Told from the frame's length, its direction and the frames before it", HFILL } },
        { &hf_modbus_rtu_data,
          { "Data", "modbus_rtu.data", FT_BYTES, BASE_NONE, NULL, 0,
            "Not decoded: damaged, an echo, or read from an address that the capture does not show", HFILL } },
        { &hf_modbus_rtu_checksum, { "CRC", "modbus_rtu.checksum", FT_UINT16, BASE_HEX, NULL, 0, NULL, HFILL } },
    };
    static int *ett[] = { &ett_modbus_rtu };
    static ei_register_info ei[] = {
        { &ei_modbus_rtu_exception,
          { "modbus_rtu.exception", PI_RESPONSE_CODE, PI_WARN, "The slave refused the request", EXPFILL } },
        { &ei_modbus_rtu_no_request,
          { "modbus_rtu.no_request", PI_SEQUENCE, PI_NOTE, "Reply without a request", EXPFILL } },
        { &ei_modbus_rtu_wrong_reply,
          { "modbus_rtu.wrong_reply", PI_PROTOCOL, PI_WARN, "The reply does not fit its request", EXPFILL } },
        { &ei_modbus_rtu_deif_count,
          { "modbus_rtu.deif_count", PI_PROTOCOL, PI_NOTE, "The reply counts four times the registers written",
            EXPFILL } },
        { &ei_modbus_rtu_bad_length,
          { "modbus_rtu.bad_length", PI_PROTOCOL, PI_WARN, "The lengths in the PDU contradict each other", EXPFILL } },
        { &ei_modbus_rtu_echo,
          { "modbus_rtu.echo", PI_SEQUENCE, PI_CHAT, "The adapter received the request that it sent", EXPFILL } },
    };

    proto_modbus_rtu = proto_register_protocol("Modbus RTU serial line", "Modbus-RTU", "modbus_rtu");
    proto_register_field_array(proto_modbus_rtu, hf, array_length(hf));
    proto_register_subtree_array(ett, array_length(ett));
    gw_faults_register(proto_modbus_rtu, ei, array_length(ei));

    module_t *module = gw_link_register(&rtu_link, proto_modbus_rtu);
    rtu_link.pairing.timeout = &timeout_ms;
    prefs_register_uint_preference(module, "timeout", "Master's timeout (ms)",
                                   "A slower reply is reported as late. On a line without direction, a copy of a write "
                                   "after this time is a repeat and not the reply. 0 if it is not known.",
                                   10, &timeout_ms);
}

void
proto_reg_handoff_modbus_rtu(void)
{
    modbus_standard_tree_hand_off(proto_modbus_rtu);
}
