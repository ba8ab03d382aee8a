/* PROFIBUS DP: which service a frame belongs to, and the services too small for a file of their own.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "profibus/dp.h"

void proto_register_profibus_dp(void);
void proto_reg_handoff_profibus_dp(void);

static int proto_dp = -1;
static protocol_t *dp_protocol;

static int hf_dp_service = -1;
static int hf_dp_slave = -1;
static int hf_dp_ident = -1;
static int hf_dp_data = -1;
static int hf_dp_cause_in = -1;
static int hf_dp_control = -1;
static int hf_dp_control_clear = -1;
static int hf_dp_control_unfreeze = -1;
static int hf_dp_control_freeze = -1;
static int hf_dp_control_unsync = -1;
static int hf_dp_control_sync = -1;
static int hf_dp_control_groups = -1;
static int hf_dp_address_new = -1;
static int hf_dp_address_final = -1;
static int hf_dp_address_vendor_data = -1;

static int ett_dp = -1;
static int ett_dp_control = -1;

static expert_field ei_dp_too_short = EI_INIT;
static expert_field ei_dp_refused = EI_INIT;

static const value_string service_names[] = {
    { DP_DATA_EXCHANGE, "Data_Exchange" },
    { DP_SLAVE_DIAG, "Slave_Diag" },
    { DP_SET_PRM, "Set_Prm" },
    { DP_CHK_CFG, "Chk_Cfg" },
    { DP_GET_CFG, "Get_Cfg" },
    { DP_GLOBAL_CONTROL, "Global_Control" },
    { DP_RD_INP, "Rd_Inp" },
    { DP_RD_OUTP, "Rd_Outp" },
    { DP_SET_SLAVE_ADD, "Set_Slave_Add" },
    { DP_SET_EXT_PRM, "Set_Ext_Prm" },
    { DP_CLASS_1, "DP-V1 class 1" },
    { DP_CLASS_2, "DP-V1 class 2" },
    { 0, NULL },
};

enum {
    CONTROL_CLEAR = 0x02,
    CONTROL_UNFREEZE = 0x04,
    CONTROL_FREEZE = 0x08,
    CONTROL_UNSYNC = 0x10,
    CONTROL_SYNC = 0x20,
};

#define HEX_BYTES_SHOWN 8

const char *
dp_service_name(dp_service_t service)
{
    return val_to_str_const(service, service_names, "");
}

bool
dp_has_length(const dp_call_t *call, int needed)
{
    if (call->length >= needed) {
        return true;
    }
    dp_add_rest(call, hf_dp_data, 0);
    dp_explain(call, &ei_dp_too_short, 0, "%s has %d of the %d bytes that it needs", dp_service_name(call->service),
               call->length, needed);
    col_append_str(call->pinfo->cinfo, COL_INFO, "  [too short]");
    return false;
}

void
dp_add_ident(const dp_call_t *call, int offset)
{
    proto_tree_add_item(call->tree, hf_dp_ident, call->tvb, offset, 2, ENC_BIG_ENDIAN);
    col_append_fstr(call->pinfo->cinfo, COL_INFO, "  ident 0x%04X", tvb_get_ntohs(call->tvb, offset));
}

void
dp_add_rest(const dp_call_t *call, int hf, int offset)
{
    if (call->length > offset) {
        proto_tree_add_item(call->tree, hf, call->tvb, offset, call->length - offset, ENC_NA);
    }
}

void
dp_explain(const dp_call_t *call, expert_field *ei, uint32_t cause, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *text = wmem_strdup_vprintf(call->pinfo->pool, format, arguments);
    va_end(arguments);

    gw_fault_at(call->frame, call->tree, ei, call->tvb, 0, 0, "%s", text);
    if (cause != 0) {
        proto_item_set_generated(proto_tree_add_uint(call->tree, hf_dp_cause_in, call->tvb, 0, 0, cause));
    }
}

const char *
dp_hex(const dp_call_t *call, const uint8_t *bytes, unsigned length)
{
    wmem_strbuf_t *text = wmem_strbuf_new(call->pinfo->pool, "");

    for (unsigned i = 0; i < MIN(length, HEX_BYTES_SHOWN); i++) {
        wmem_strbuf_append_printf(text, i == 0 ? "%02X" : " %02X", bytes[i]);
    }
    if (length > HEX_BYTES_SHOWN) {
        wmem_strbuf_append_printf(text, " ... (%u bytes)", length);
    }
    return wmem_strbuf_get_str(text);
}

static const char *
describe_control(const dp_call_t *call, uint8_t command, uint8_t groups)
{
    wmem_strbuf_t *text = wmem_strbuf_new(call->pinfo->pool, command & CONTROL_CLEAR ? "Clear" : "Operate");

    /* With both bits of a pair set, the mode ends. */
    if (command & (CONTROL_SYNC | CONTROL_UNSYNC)) {
        wmem_strbuf_append(text, command & CONTROL_UNSYNC ? ", Unsync" : ", Sync");
    }
    if (command & (CONTROL_FREEZE | CONTROL_UNFREEZE)) {
        wmem_strbuf_append(text, command & CONTROL_UNFREEZE ? ", Unfreeze" : ", Freeze");
    }
    const char *separator = " for group ";
    for (unsigned group = 0; group < 8; group++) {
        if (groups & 1U << group) {
            wmem_strbuf_append_printf(text, "%s%u", separator, group + 1);
            separator = "+";
        }
    }
    return wmem_strbuf_get_str(text);
}

/* A master keeps broadcasting its mode, and may sync in every cycle: only a change is worth reporting. */
static bool
control_is_new(const dp_call_t *call, uint8_t command, uint8_t groups)
{
    typedef struct {
        uint8_t clear;
        uint8_t command;
        uint8_t groups;
    } control_t;
    static const control_t at_first;
    gw_timeline_t *masters = gw_line_state(call->frame->line, &hf_dp_control, FDL_ADDRESSES * sizeof(gw_timeline_t));
    gw_timeline_t *controls = &masters[call->message->initiator];

    if (call->frame->first_pass) {
        const control_t *last = gw_timeline_in_force(controls, call->frame->id);
        control_t control = last ? *last : at_first;

        control.clear = command & CONTROL_CLEAR;
        if (command & ~CONTROL_CLEAR) {
            control.command = command;
            control.groups = groups;
        }
        if (last || command != 0) {
            gw_timeline_set(controls, call->frame->id, &control, sizeof control);
        }
    }
    return gw_timeline_at(controls, call->frame->id) != NULL;
}

static void
dissect_global_control(const dp_call_t *call)
{
    static int *const bits[] = { &hf_dp_control_sync,     &hf_dp_control_unsync, &hf_dp_control_freeze,
                                 &hf_dp_control_unfreeze, &hf_dp_control_clear,  NULL };

    if (!dp_has_length(call, 2)) {
        return;
    }
    uint8_t command = tvb_get_uint8(call->tvb, 0);
    uint8_t groups = tvb_get_uint8(call->tvb, 1);
    proto_tree_add_bitmask(call->tree, call->tvb, 0, hf_dp_control, ett_dp_control, bits, ENC_BIG_ENDIAN);
    proto_tree_add_item(call->tree, hf_dp_control_groups, call->tvb, 1, 1, ENC_BIG_ENDIAN);
    dp_add_rest(call, hf_dp_data, 2);

    if (call->pinfo->cinfo) {
        col_append_fstr(call->pinfo->cinfo, COL_INFO, "  %s", describe_control(call, command, groups));
    }
    if (control_is_new(call, command, groups)) {
        gw_report_command(call->frame, "Global_Control from master %u: %s", call->message->initiator,
                          describe_control(call, command, groups));
    }
}

static void
dissect_set_address(const dp_call_t *call)
{
    if (!dp_has_length(call, 4)) {
        return;
    }
    uint8_t new_address = tvb_get_uint8(call->tvb, 0);
    const char *final = tvb_get_uint8(call->tvb, 3) ? ", for good" : "";

    proto_tree_add_item(call->tree, hf_dp_address_new, call->tvb, 0, 1, ENC_BIG_ENDIAN);
    col_append_fstr(call->pinfo->cinfo, COL_INFO, "  to %u%s", new_address, final);
    dp_add_ident(call, 1);
    proto_tree_add_item(call->tree, hf_dp_address_final, call->tvb, 3, 1, ENC_BIG_ENDIAN);
    dp_add_rest(call, hf_dp_address_vendor_data, 4);
    if (!call->message->repeated) {
        gw_report_command(call->frame, "Change address to %u%s", new_address, final);
    }
}

static dp_service_t
find_service(tvbuff_t *tvb, const fdl_message_t *message)
{
    unsigned sap = message->responder_sap;
    unsigned from = message->initiator_sap;

    if (sap == SAP_GLOBAL_CONTROL && from == SAP_MASTER && fdl_is_sdn(message->function) && message->is_request) {
        return DP_GLOBAL_CONTROL;
    }
    if (!fdl_is_srd(message->function) || !message->frame->station) {
        return DP_NO_SERVICE;
    }
    if (sap == FDL_DEFAULT_SAP && (from == FDL_DEFAULT_SAP || from == SAP_MASTER)) {
        return DP_DATA_EXCHANGE;
    }
    if (from == SAP_MASTER && sap != SAP_GLOBAL_CONTROL &&
        (sap == SAP_SET_EXT_PRM || (sap >= SAP_SET_SLAVE_ADD && sap <= SAP_CHK_CFG))) {
        return (dp_service_t)sap;
    }
    if (from == SAP_CLASS_1_ACYCLIC && (sap == SAP_CLASS_1_ACYCLIC || sap == SAP_ALARM)) {
        return DP_CLASS_1;
    }
    /* FMS and MPI use the low SAPs too. */
    if (from == SAP_CLASS_2_MASTER && sap <= SAP_RESOURCE_MANAGER &&
        (tvb_captured_length(tvb) == 0 || dp_is_acyclic_function(tvb_get_uint8(tvb, 0)))) {
        return DP_CLASS_2;
    }
    return DP_NO_SERVICE;
}

/* An S7 PDU, as PPI carries them: 32, a type, and further on two lengths that account for the rest. */
static bool
is_s7_pdu(tvbuff_t *tvb, int length)
{
    enum {
        S7_PROTOCOL = 0x32,
        S7_ACK = 2,
        S7_ACK_DATA = 3,
        S7_HEADER = 10,
        S7_ERROR = 2,
    };

    if (length <= S7_HEADER || tvb_get_uint8(tvb, 0) != S7_PROTOCOL || tvb_get_ntohs(tvb, 2) != 0) {
        return false;
    }
    uint8_t type = tvb_get_uint8(tvb, 1);
    int header = S7_HEADER + (type == S7_ACK || type == S7_ACK_DATA ? S7_ERROR : 0);
    return length == header + tvb_get_ntohs(tvb, 6) + tvb_get_ntohs(tvb, 8);
}

static bool
is_dp(dp_call_t *call)
{
    const fdl_message_t *message = call->message;
    dp_evidence_t *evidence = &call->now.evidence;

    if (call->service != DP_DATA_EXCHANGE) {
        *evidence = DP_PROVEN;
    } else if (call->length == 0 && !message->is_request && !message->paired) {
        return false;
    } else if (*evidence != DP_PROVEN && is_s7_pdu(call->tvb, call->length)) {
        *evidence = DP_FOREIGN;
    } else if (*evidence == DP_MAYBE && (call->length > 0 || message->function != FDL_SRD_LOW)) {
        /* Until then it is an empty poll of low priority, which is also how PPI fetches a reply. */
        *evidence = DP_LIKELY;
    }
    return *evidence >= DP_LIKELY;
}

static void
dissect_request(dp_call_t *call)
{
    switch (call->service) {
    case DP_DATA_EXCHANGE:
        dp_dissect_exchange(call);
        break;
    case DP_SET_PRM:
        dp_dissect_parameters(call);
        break;
    case DP_CHK_CFG:
        dp_dissect_configuration(call);
        break;
    case DP_GLOBAL_CONTROL:
        dissect_global_control(call);
        break;
    case DP_SET_SLAVE_ADD:
        dissect_set_address(call);
        break;
    case DP_CLASS_1:
    case DP_CLASS_2:
        dp_dissect_acyclic(call);
        break;
    case DP_SET_EXT_PRM:
        dp_add_rest(call, hf_dp_data, 0);
        break;
    default:
        col_append_str(call->pinfo->cinfo, COL_INFO, "?");
        dp_add_rest(call, hf_dp_data, 0);
        break;
    }
}

static void
dissect_reply(dp_call_t *call)
{
    if (call->service == DP_DATA_EXCHANGE) {
        dp_dissect_exchange(call);
    } else if (call->service == DP_CLASS_1 || call->service == DP_CLASS_2) {
        dp_dissect_acyclic(call);
    } else if (call->service == DP_SET_PRM || call->service == DP_CHK_CFG || call->service == DP_SET_SLAVE_ADD ||
               call->service == DP_SET_EXT_PRM) {
        /* Only a receipt: the verdict is in the next diagnosis. */
        col_append_str(call->pinfo->cinfo, COL_INFO, "  received");
        dp_add_rest(call, hf_dp_data, 0);
        if (call->service == DP_SET_PRM) {
            dp_slave_parameters_received(call);
        }
    } else if (call->length == 0) {
        col_append_str(call->pinfo->cinfo, COL_INFO, "  no data");
    } else if (call->service == DP_SLAVE_DIAG) {
        dp_dissect_diagnosis(call);
    } else if (call->service == DP_GET_CFG) {
        dp_dissect_configuration(call);
    } else {
        dp_dissect_read_back(call);
    }
}

static void
dissect_refusal(dp_call_t *call)
{
    const char *reason = call->message->result == FDL_UE ? "user error (UE)" : "no resource (RR)";

    dp_add_rest(call, hf_dp_data, 0);
    if (call->message->result == FDL_RS) {
        dp_slave_inactive(call);
        return;
    }
    col_append_fstr(call->pinfo->cinfo, COL_INFO, "  REFUSED: %s", reason);
    dp_explain(call, &ei_dp_refused, 0, "Slave %u refuses %s: %s", call->message->responder,
               dp_service_name(call->service), reason);
}

bool
profibus_dp_dissect(tvbuff_t *tvb, const fdl_message_t *message, proto_tree *tree)
{
    dp_call_t call = {
        .message = message,
        .frame = message->frame,
        .pinfo = message->frame->pinfo,
        .service = find_service(tvb, message),
        .tvb = tvb,
        .length = (int)tvb_captured_length(tvb),
        .root = tree,
    };

    if (call.service == DP_NO_SERVICE || !proto_is_protocol_enabled(dp_protocol)) {
        return false;
    }
    dp_slave_recall(&call);
    if (!is_dp(&call)) {
        dp_slave_keep(&call);
        return false;
    }

    call.tree = proto_item_add_subtree(proto_tree_add_item(tree, proto_dp, tvb, 0, call.length, ENC_NA), ett_dp);
    proto_item_set_generated(proto_tree_add_uint(call.tree, hf_dp_service, tvb, 0, 0, call.service));
    if (call.pinfo->cinfo) {
        col_append_str(call.pinfo->cinfo, COL_INFO, dp_service_name(call.service));
    }
    if (call.slave) {
        proto_item_set_generated(proto_tree_add_uint(call.tree, hf_dp_slave, tvb, 0, 0, message->responder));
    }

    if (message->is_request) {
        dp_slave_asked(&call);
        dissect_request(&call);
    } else if (fdl_is_refusal(message->result)) {
        dissect_refusal(&call);
    } else {
        dissect_reply(&call);
    }
    dp_slave_show(&call);
    dp_slave_keep(&call);
    return true;
}

void
proto_register_profibus_dp(void)
{
    static hf_register_info hf[] = {
        { &hf_dp_service,
          { "Service", "profibus.dp.service", FT_UINT8, BASE_DEC, VALS(service_names), 0, NULL, HFILL } },
        { &hf_dp_slave,
          { "Slave", "profibus.dp.slave", FT_UINT8, BASE_DEC, NULL, 0, "The slave that the frame goes to or comes from",
            HFILL } },
        { &hf_dp_ident,
          { "Ident number", "profibus.dp.ident", FT_UINT16, BASE_HEX, NULL, 0,
            "The device type: Ident_Number in its GSD file", HFILL } },
        { &hf_dp_data, { "Undecoded data", "profibus.dp.data", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_dp_cause_in, { "Cause in frame", "profibus.dp.cause_in", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_dp_control, { "Control command", "profibus.dp.control", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dp_control_sync,
          { "Sync", "profibus.dp.control.sync", FT_BOOLEAN, 8, NULL, CONTROL_SYNC,
            "Apply the outputs now, and hold them", HFILL } },
        { &hf_dp_control_unsync,
          { "Unsync", "profibus.dp.control.unsync", FT_BOOLEAN, 8, NULL, CONTROL_UNSYNC, NULL, HFILL } },
        { &hf_dp_control_freeze,
          { "Freeze", "profibus.dp.control.freeze", FT_BOOLEAN, 8, NULL, CONTROL_FREEZE,
            "Read the inputs now, and hold them", HFILL } },
        { &hf_dp_control_unfreeze,
          { "Unfreeze", "profibus.dp.control.unfreeze", FT_BOOLEAN, 8, NULL, CONTROL_UNFREEZE, NULL, HFILL } },
        { &hf_dp_control_clear,
          { "Clear", "profibus.dp.control.clear", FT_BOOLEAN, 8, NULL, CONTROL_CLEAR,
            "Put the outputs into their safe state", HFILL } },
        { &hf_dp_control_groups,
          { "Groups", "profibus.dp.control.groups", FT_UINT8, BASE_HEX, NULL, 0,
            "One bit for each group; 0 means all slaves", HFILL } },
        { &hf_dp_address_new, { "New address", "profibus.dp.address.new", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_dp_address_final,
          { "Forbid further changes", "profibus.dp.address.final", FT_BOOLEAN, BASE_NONE, TFS(&tfs_yes_no), 0, NULL,
            HFILL } },
        { &hf_dp_address_vendor_data,
          { "Vendor data", "profibus.dp.address.vendor_data", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
    };
    static int *ett[] = { &ett_dp, &ett_dp_control };
    static ei_register_info ei[] = {
        { &ei_dp_too_short, { "profibus.dp.too_short", PI_MALFORMED, PI_WARN, "Data unit too short", EXPFILL } },
        { &ei_dp_refused, { "profibus.dp.refused", PI_RESPONSE_CODE, PI_WARN, "Service refused", EXPFILL } },
    };

    proto_dp = proto_register_protocol("PROFIBUS DP", "PROFIBUS DP", "profibus.dp");
    proto_register_field_array(proto_dp, hf, array_length(hf));
    proto_register_subtree_array(ett, array_length(ett));
    gw_faults_register(proto_dp, ei, array_length(ei));

    dp_register_slave(proto_dp);
    dp_register_parameters(proto_dp);
    dp_register_configuration(proto_dp);
    dp_register_diagnosis(proto_dp);
    dp_register_exchange(proto_dp);
    dp_register_acyclic(proto_dp);
}

void
proto_reg_handoff_profibus_dp(void)
{
    dp_protocol = find_protocol_by_id(proto_dp);
}
