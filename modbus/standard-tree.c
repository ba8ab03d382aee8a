/* Wireshark's Modbus dissector pairs for itself: it numbers a reply's registers from the last like request in an
 * earlier packet of the conversation, and keeps one result for each packet and slave. That goes wrong with several
 * frames in a packet and with several lines that have no addresses. It also keeps every request for good, and searches
 * them all for a reply that has none.
 *
 * So it is shown each PDU as a first sight, in a conversation of its own that holds nothing but the request that
 * belongs to it, and what it stored is taken back afterwards.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "modbus/standard-tree.h"

#include <epan/conversation.h>
#include <epan/exceptions.h>
#include <epan/proto_data.h>

#include <epan/dissectors/packet-mbtcp.h>

static dissector_handle_t modbus_handle;
static int proto_modbus;

static conversation_element_t private_key[] = {
    { .type = CE_STRING, .str_val = "gridwire Modbus RTU" },
    { .type = CE_CONVERSATION_TYPE, .conversation_type_val = CONVERSATION_NONE },
};
static conversation_t *private_conversation;

static void
forget_conversation(void)
{
    private_conversation = NULL;
}

void
modbus_standard_tree_hand_off(int parent_proto)
{
    modbus_handle = find_dissector_add_dependency("modbus", parent_proto);
    proto_modbus = proto_get_id_by_filter_name("modbus");
    register_cleanup_routine(forget_conversation);
}

/* Returns false if the dissector ran out of bytes. */
static bool
call_at_first_sight(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, int packet_type, uint32_t packet)
{
    /* With no transaction and no unit, the packet's result is filed under key 0. */
    modbus_data_t data = { .packet_type = packet_type };
    frame_data *const real_record = pinfo->fd;
    const uint32_t real_packet = pinfo->num;
    conversation_element_t *const real_key = pinfo->conv_elements;
    const bool real_use_endpoints = pinfo->use_conv_addr_port_endpoints;
    frame_data *record = wmem_memdup(pinfo->pool, real_record, sizeof *real_record);
    volatile bool complete = true;

    record->visited = false;
    record->pfd = NULL;
    pinfo->fd = record;
    pinfo->num = packet;
    pinfo->conv_elements = private_key;
    pinfo->use_conv_addr_port_endpoints = false;
    TRY
    {
        call_dissector_with_data(modbus_handle, tvb, pinfo, tree, &data);
    }
    CATCH_BOUNDS_ERRORS
    {
        complete = false;
    }
    FINALLY
    {
        wmem_free(wmem_file_scope(), p_get_proto_data(wmem_file_scope(), pinfo, proto_modbus, 0));
        gw_free_packet_data(record);
        pinfo->fd = real_record;
        pinfo->num = real_packet;
        pinfo->conv_elements = real_key;
        pinfo->use_conv_addr_port_endpoints = real_use_endpoints;
    }
    ENDTRY;
    return complete;
}

/* The dissector takes only the function and the range from a request. The call leaves no trace in the packet. */
static void
replay_request(const modbus_message_t *reply, const gw_frame_t *frame, uint32_t request_packet)
{
    enum {
        LONGEST_HEAD = 10
    };
    packet_info request = *frame->pinfo;
    uint8_t *pdu = wmem_alloc0(request.pool, LONGEST_HEAD);

    pdu[0] = reply->pdu[0] & ~MODBUS_EXCEPTION;
    pdu[1] = (uint8_t)(reply->range.first >> 8);
    pdu[2] = (uint8_t)reply->range.first;
    pdu[3] = (uint8_t)(reply->range.count >> 8);
    pdu[4] = (uint8_t)reply->range.count;
    request.cinfo = NULL;
    request.layers = wmem_list_new(request.pool);
    request.proto_layers = NULL;
    if (frame->flags & GW_FRAME_TIMED) {
        nstime_t response_time = gw_nstime(frame->response_time);
        nstime_delta(&request.abs_ts, &frame->pinfo->abs_ts, &response_time);
    }
    call_at_first_sight(tvb_new_child_real_data(reply->tvb, pdu, LONGEST_HEAD, LONGEST_HEAD), &request, NULL,
                        QUERY_PACKET, request_packet);
    /* Dissectors below it may have added to the lists that the real packet frees. */
    frame->pinfo->frame_end_routines = request.frame_end_routines;
    frame->pinfo->proto_data = request.proto_data;
    frame->pinfo->data_src = request.data_src;
}

static void
forget_requests(void)
{
    const modbus_conversation *state = conversation_get_proto_data(private_conversation, proto_modbus);

    while (state != NULL && wmem_list_count(state->modbus_request_frame_data) > 0) {
        wmem_free(wmem_file_scope(), wmem_stack_pop(state->modbus_request_frame_data));
    }
}

bool
modbus_standard_tree(const modbus_message_t *message, const gw_frame_t *frame, proto_tree *tree,
                     uint32_t request_packet)
{
    uint32_t packet = frame->pinfo->num;
    int packet_type = message->is_reply ? RESPONSE_PACKET : QUERY_PACKET;

    if (private_conversation == NULL) {
        private_conversation = conversation_new_full(0, private_key);
    }
    forget_requests();
    if (message->is_reply && modbus_is_read(message->pdu[0]) && !message->has_range) {
        /* As a reply, its registers would be numbered from 0. */
        packet_type = CANNOT_CLASSIFY;
    } else if (message->pdu[0] == MODBUS_WRITE_REGISTER && !message->has_range) {
        /* Some versions number this reply too from its request. As a request it has the same fields. */
        packet_type = QUERY_PACKET;
    } else if (request_packet != 0 && proto_field_is_referenced(tree, proto_modbus)) {
        replay_request(message, frame, request_packet);
        packet = MAX(packet, request_packet + 1);
    }
    return call_at_first_sight(message->tvb, frame->pinfo, tree, packet_type, packet);
}
