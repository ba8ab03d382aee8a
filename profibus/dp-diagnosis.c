/* The reply to Slave_Diag.
 *
 *     status (3)  master  ident (2)  blocks
 *
 *     block, by its first two bits   00 length      device: vendor bytes, or DP-V1's type, slot, specifier, data
 *                                    01 length      identifier: a bit for each module
 *                                    10 module      channel: direction and number, width and error
 *                                    11 revision
 *
 * Blocks may follow although Ext_Diag is 0, as they do on a Siemens ET 200S.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "profibus/dp.h"

#include <wsutil/crc32.h>

enum {
    AT_MASTER = 3,
    AT_IDENT,
    AT_BLOCKS = 6,
};

enum {
    BLOCK_DEVICE,
    BLOCK_IDENTIFIER,
    BLOCK_CHANNEL,
    BLOCK_REVISION,
};

enum {
    BLOCK_TYPE_SHIFT = 6,
    LOW_SIX_BITS = 0x3F,
    CHANNEL_LENGTH = 3,
    CHANNEL_ERROR = 0x1F,
};

enum {
    V1_AT_TYPE = 1,
    V1_AT_SLOT,
    V1_AT_SPECIFIER,
    V1_AT_DATA,
};

enum {
    V1_IS_STATUS = 0x80,
    V1_TYPE = 0x7F,
    V1_LAST_STANDARD_ALARM = 6,
    V1_STATUS_MESSAGE = V1_IS_STATUS | 1,
    V1_MODULE_STATUS = V1_IS_STATUS | 2,
    V1_APPEARANCE = 0x03,
};

static int hf_dp_diag_status_1 = -1;
static int hf_dp_diag_master_lock = -1;
static int hf_dp_diag_prm_fault = -1;
static int hf_dp_diag_invalid_response = -1;
static int hf_dp_diag_not_supported = -1;
static int hf_dp_diag_ext_diag = -1;
static int hf_dp_diag_cfg_fault = -1;
static int hf_dp_diag_not_ready = -1;
static int hf_dp_diag_non_existent = -1;
static int hf_dp_diag_status_2 = -1;
static int hf_dp_diag_deactivated = -1;
static int hf_dp_diag_sync_mode = -1;
static int hf_dp_diag_freeze_mode = -1;
static int hf_dp_diag_watchdog_on = -1;
static int hf_dp_diag_static = -1;
static int hf_dp_diag_prm_request = -1;
static int hf_dp_diag_status_3 = -1;
static int hf_dp_diag_overflow = -1;
static int hf_dp_diag_master = -1;
static int hf_dp_diag_flagged_in = -1;
static int hf_dp_diag_block = -1;
static int hf_dp_diag_block_length = -1;
static int hf_dp_diag_device_data = -1;
static int hf_dp_diag_bitmap = -1;
static int hf_dp_diag_module = -1;
static int hf_dp_diag_channel_module = -1;
static int hf_dp_diag_channel_direction = -1;
static int hf_dp_diag_channel_number = -1;
static int hf_dp_diag_channel_width = -1;
static int hf_dp_diag_channel_error = -1;
static int hf_dp_diag_revision = -1;
static int hf_dp_diag_alarm_type = -1;
static int hf_dp_diag_status_type = -1;
static int hf_dp_diag_slot = -1;
static int hf_dp_diag_v1_data = -1;
static int hf_dp_diag_module_status = -1;
static int hf_dp_specifier = -1;
static int hf_dp_specifier_sequence = -1;
static int hf_dp_specifier_extra_ack = -1;
static int hf_dp_specifier_appearance = -1;

static int ett_dp_diag_status = -1;
static int ett_dp_diag_block = -1;
static int ett_dp_specifier = -1;

static expert_field ei_dp_diag_bad_block = EI_INIT;
static expert_field ei_dp_diag_fault = EI_INIT;
static expert_field ei_dp_diag_notice = EI_INIT;
static expert_field ei_dp_diag_holding = EI_INIT;

static const value_string block_names[] = {
    { BLOCK_DEVICE, "Device" },
    { BLOCK_IDENTIFIER, "Identifier" },
    { BLOCK_CHANNEL, "Channel" },
    { BLOCK_REVISION, "Revision" },
    { 0, NULL },
};

static const value_string master_names[] = { { DP_NO_MASTER, "None" }, { 0, NULL } };

static const value_string channel_directions[] = {
    { 0, "Reserved" }, { 1, "Input" }, { 2, "Output" }, { 3, "Input and output" }, { 0, NULL },
};

static const value_string channel_widths[] = {
    { 1, "Bit" }, { 2, "Two bits" }, { 3, "Four bits" }, { 4, "Byte" }, { 5, "Word" }, { 6, "Two words" }, { 0, NULL },
};

static const range_string channel_errors[] = {
    { 1, 1, "Short circuit" },
    { 2, 2, "Undervoltage" },
    { 3, 3, "Overvoltage" },
    { 4, 4, "Overload" },
    { 5, 5, "Overtemperature" },
    { 6, 6, "Wire break" },
    { 7, 7, "Above upper limit" },
    { 8, 8, "Below lower limit" },
    { 9, 9, "Error" },
    { 16, 31, "Vendor error" },
    { 0, 0, NULL },
};

const range_string dp_alarm_types[] = {
    { 1, 1, "Diagnostic alarm" }, { 2, 2, "Process alarm" }, { 3, 3, "Pull alarm" },      { 4, 4, "Plug alarm" },
    { 5, 5, "Status alarm" },     { 6, 6, "Update alarm" },  { 32, 126, "Vendor alarm" }, { 0, 0, NULL },
};

static const range_string status_types[] = {
    { 1, 1, "Status message" },
    { 2, 2, "Module status" },
    { 3, 3, "DXB link status" },
    { 30, 30, "Parameter command acknowledgement" },
    { 31, 31, "Redundancy state" },
    { 32, 126, "Vendor status" },
    { 0, 0, NULL },
};

static const value_string appearances[] = {
    { 0, "Not said" }, { 1, "Coming" }, { 2, "Gone, slot OK" }, { 3, "Gone, other faults remain" }, { 0, NULL },
};

static const value_string module_states[] = {
    { 1, "Module fault" },
    { 2, "Wrong module" },
    { 3, "Module missing" },
    { 0, NULL },
};

/* What the blocks say, in a line. */
typedef struct {
    dp_call_t *call;
    wmem_strbuf_t *text;
    unsigned count;
} summary_t;

#define FINDINGS_IN_SUMMARY 4

static void summarise(summary_t *summary, const char *format, ...) G_GNUC_PRINTF(2, 3);

static void
summarise(summary_t *summary, const char *format, ...)
{
    va_list arguments;

    if (summary->count++ >= FINDINGS_IN_SUMMARY) {
        return;
    }
    wmem_strbuf_append(summary->text, summary->count > 1 ? "; " : "");
    va_start(arguments, format);
    wmem_strbuf_append_vprintf(summary->text, format, arguments);
    va_end(arguments);
}

static bool
any_set(const uint8_t *bytes, int length)
{
    for (int i = 0; i < length; i++) {
        if (bytes[i] != 0) {
            return true;
        }
    }
    return false;
}

void
dp_add_specifier(proto_tree *tree, tvbuff_t *tvb, int offset)
{
    static int *const bits[] = { &hf_dp_specifier_sequence, &hf_dp_specifier_extra_ack, &hf_dp_specifier_appearance,
                                 NULL };

    proto_tree_add_bitmask_with_flags(tree, tvb, offset, hf_dp_specifier, ett_dp_specifier, bits, ENC_BIG_ENDIAN,
                                      BMT_NO_APPEND);
}

/* Nothing in a device block says that it is DP-V1's. Slaves send its status blocks even when DP-V1 is off. */
static bool
looks_like_v1(const dp_parameters_t *parameters, uint8_t type)
{
    if (parameters->dpv1) {
        return try_rval_to_str(type & V1_TYPE, type & V1_IS_STATUS ? status_types : dp_alarm_types) != NULL;
    }
    return type == V1_STATUS_MESSAGE || type == V1_MODULE_STATUS ||
           (parameters->packet == 0 && type != 0 && type <= V1_LAST_STANDARD_ALARM);
}

static void
dissect_module_status(summary_t *summary, proto_tree *tree, tvbuff_t *block, const char *doubt)
{
    enum {
        SLOTS_PER_BYTE = 4,
    };
    int slots = tvb_captured_length_remaining(block, V1_AT_DATA) * SLOTS_PER_BYTE;

    for (int slot = 0; slot < slots; slot++) {
        int offset = V1_AT_DATA + slot / SLOTS_PER_BYTE;
        unsigned state = tvb_get_uint8(block, offset) >> (slot % SLOTS_PER_BYTE * 2) & 3U;

        if (state != 0) {
            const char *name = val_to_str_const(state, module_states, "");
            proto_tree_add_uint_format(tree, hf_dp_diag_module_status, block, offset, 1, state, "Slot %d: %s", slot + 1,
                                       name);
            summarise(summary, "Slot %d: %s%s", slot + 1, name, doubt);
        }
    }
}

static void
dissect_device_block(summary_t *summary, proto_tree *tree, tvbuff_t *block, int length)
{
    const dp_call_t *call = summary->call;
    const uint8_t *bytes = tvb_get_ptr(block, 0, length);

    if (length == 1) {
        return;
    }
    proto_tree_add_item(tree, hf_dp_diag_device_data, block, 1, length - 1, ENC_NA);
    if (length < V1_AT_DATA || !looks_like_v1(&call->now.parameters, bytes[V1_AT_TYPE])) {
        if (any_set(bytes + 1, length - 1)) {
            summarise(summary, "Device bytes %s", dp_hex(call, bytes + 1, (unsigned)length - 1));
        }
        return;
    }

    uint8_t type = bytes[V1_AT_TYPE];
    unsigned appearance = bytes[V1_AT_SPECIFIER] & V1_APPEARANCE;
    const char *doubt = call->now.parameters.dpv1 ? "" : " (DP-V1 format assumed)";
    proto_item *item = proto_tree_add_item(tree, type & V1_IS_STATUS ? hf_dp_diag_status_type : hf_dp_diag_alarm_type,
                                           block, V1_AT_TYPE, 1, ENC_BIG_ENDIAN);
    proto_item_append_text(item, "%s", doubt);
    proto_tree_add_item(tree, hf_dp_diag_slot, block, V1_AT_SLOT, 1, ENC_BIG_ENDIAN);
    dp_add_specifier(tree, block, V1_AT_SPECIFIER);
    if (length > V1_AT_DATA) {
        proto_tree_add_item(tree, hf_dp_diag_v1_data, block, V1_AT_DATA, length - V1_AT_DATA, ENC_NA);
    }

    if (type == V1_MODULE_STATUS) {
        dissect_module_status(summary, tree, block, doubt);
    } else {
        summarise(summary, "Slot %u: %s%s%s%s", bytes[V1_AT_SLOT],
                  rval_to_str_const(type & V1_TYPE, type & V1_IS_STATUS ? status_types : dp_alarm_types, ""),
                  appearance ? ", " : "", appearance ? val_to_str_const(appearance, appearances, "") : "", doubt);
    }
}

static void
dissect_identifier_block(summary_t *summary, proto_tree *tree, tvbuff_t *block, int length)
{
    if (length > 1) {
        proto_tree_add_item(tree, hf_dp_diag_bitmap, block, 1, length - 1, ENC_NA);
    }
    for (int module = 0; module < (length - 1) * 8; module++) {
        if (tvb_get_uint8(block, 1 + module / 8) & 1U << module % 8) {
            proto_tree_add_uint(tree, hf_dp_diag_module, block, 1 + module / 8, 1, (uint32_t)module);
            summarise(summary, "Module %d has a diagnosis", module);
        }
    }
}

static void
dissect_channel_block(summary_t *summary, proto_tree *tree, tvbuff_t *block)
{
    const uint8_t *bytes = tvb_get_ptr(block, 0, CHANNEL_LENGTH);
    unsigned error = bytes[2] & CHANNEL_ERROR;

    proto_tree_add_item(tree, hf_dp_diag_channel_module, block, 0, 1, ENC_BIG_ENDIAN);
    proto_tree_add_item(tree, hf_dp_diag_channel_direction, block, 1, 1, ENC_BIG_ENDIAN);
    proto_tree_add_item(tree, hf_dp_diag_channel_number, block, 1, 1, ENC_BIG_ENDIAN);
    proto_tree_add_item(tree, hf_dp_diag_channel_width, block, 2, 1, ENC_BIG_ENDIAN);
    proto_tree_add_item(tree, hf_dp_diag_channel_error, block, 2, 1, ENC_BIG_ENDIAN);
    summarise(summary, "Module %u channel %u: %s (%u)", bytes[0] & LOW_SIX_BITS, bytes[1] & LOW_SIX_BITS,
              rval_to_str_const(error, channel_errors, "Reserved error"), error);
}

/* Returns its length, or 0 if it cannot be read. */
static int
dissect_block(summary_t *summary, int offset)
{
    const dp_call_t *call = summary->call;
    uint8_t header = tvb_get_uint8(call->tvb, offset);
    unsigned type = header >> BLOCK_TYPE_SHIFT;
    int length = type == BLOCK_CHANNEL ? CHANNEL_LENGTH : type == BLOCK_REVISION ? 1 : header & LOW_SIX_BITS;
    int left = call->length - offset;

    if (length == 0 || length > left) {
        /* Some slaves fill a diagnosis of fixed size with zeros. */
        if (any_set(tvb_get_ptr(call->tvb, offset, left), left)) {
            gw_fault_at(call->frame, call->tree, &ei_dp_diag_bad_block, call->tvb, offset, left,
                        "Diagnosis block 0x%02X declares %d bytes, and %d are left", header, length, left);
        }
        return 0;
    }
    tvbuff_t *block = tvb_new_subset_length(call->tvb, offset, length);
    proto_item *item = proto_tree_add_uint(call->tree, hf_dp_diag_block, block, 0, length, type);
    proto_tree *tree = proto_item_add_subtree(item, ett_dp_diag_block);

    if (type == BLOCK_CHANNEL) {
        dissect_channel_block(summary, tree, block);
    } else if (type == BLOCK_REVISION) {
        proto_tree_add_item(tree, hf_dp_diag_revision, block, 0, 1, ENC_BIG_ENDIAN);
    } else {
        proto_tree_add_item(tree, hf_dp_diag_block_length, block, 0, 1, ENC_BIG_ENDIAN);
        (type == BLOCK_DEVICE ? dissect_device_block : dissect_identifier_block)(summary, tree, block, length);
    }
    return length;
}

static void
dissect_blocks(dp_call_t *call, bool is_fault)
{
    summary_t summary = { .call = call, .text = wmem_strbuf_new(call->pinfo->pool, "") };

    for (int offset = AT_BLOCKS, length = 1; offset < call->length && length != 0; offset += length) {
        length = dissect_block(&summary, offset);
    }
    if (summary.count > FINDINGS_IN_SUMMARY) {
        wmem_strbuf_append_printf(summary.text, "; and %u more", summary.count - FINDINGS_IN_SUMMARY);
    } else if (summary.count == 0 && is_fault) {
        summarise(&summary, "No details");
    }

    const char *text = wmem_strbuf_get_str(summary.text);
    const char *kind = is_fault ? "fault" : "status";
    call->now.extended_hash = 0;
    if (summary.count != 0) {
        /* Never 0, and different for a fault and for the same bytes as a mere status. */
        uint32_t crc =
            crc32_ccitt(tvb_get_ptr(call->tvb, 0, call->length) + AT_BLOCKS, (unsigned)(call->length - AT_BLOCKS));
        call->now.extended_hash = crc << 2 | (is_fault ? 2U : 1U);
        dp_explain(call, is_fault ? &ei_dp_diag_fault : &ei_dp_diag_notice, 0, "Slave %u reports a %s: %s",
                   call->message->responder, kind, text);
        col_append_fstr(call->pinfo->cinfo, COL_INFO, "  %s%s", is_fault ? "FAULT: " : "", text);
    }
    if (call->now.extended_hash != call->before->extended_hash && summary.count != 0) {
        gw_report_event(call->frame, NULL, "Diagnosis, %s: %s", kind, text);
    } else if (call->now.extended_hash != call->before->extended_hash) {
        gw_report_event(call->frame, NULL, "Diagnosis cleared");
    }
}

void
dp_dissect_diagnosis(dp_call_t *call)
{
    static int *const status_1[] = { &hf_dp_diag_master_lock,   &hf_dp_diag_prm_fault,    &hf_dp_diag_invalid_response,
                                     &hf_dp_diag_not_supported, &hf_dp_diag_ext_diag,     &hf_dp_diag_cfg_fault,
                                     &hf_dp_diag_not_ready,     &hf_dp_diag_non_existent, NULL };
    static int *const status_2[] = { &hf_dp_diag_deactivated,
                                     &hf_dp_diag_sync_mode,
                                     &hf_dp_diag_freeze_mode,
                                     &hf_dp_diag_watchdog_on,
                                     &hf_dp_diag_static,
                                     &hf_dp_diag_prm_request,
                                     NULL };
    static int *const status_3[] = { &hf_dp_diag_overflow, NULL };
    tvbuff_t *tvb = call->tvb;
    proto_tree *tree = call->tree;

    if (!dp_has_length(call, AT_BLOCKS)) {
        return;
    }
    dp_diagnosis_t diagnosis = {
        .status = tvb_get_ntohs(tvb, 0),
        .master = tvb_get_uint8(tvb, AT_MASTER),
        .ident = tvb_get_ntohs(tvb, AT_IDENT),
    };
    proto_tree_add_bitmask(tree, tvb, 0, hf_dp_diag_status_1, ett_dp_diag_status, status_1, ENC_BIG_ENDIAN);
    proto_tree_add_bitmask(tree, tvb, 1, hf_dp_diag_status_2, ett_dp_diag_status, status_2, ENC_BIG_ENDIAN);
    proto_tree_add_bitmask(tree, tvb, 2, hf_dp_diag_status_3, ett_dp_diag_status, status_3, ENC_BIG_ENDIAN);
    proto_tree_add_item(tree, hf_dp_diag_master, tvb, AT_MASTER, 1, ENC_BIG_ENDIAN);
    dp_add_ident(call, AT_IDENT);
    dp_slave_diagnosed(call, &diagnosis);

    if (diagnosis.status & DP_DIAG_STATIC) {
        dp_explain(call, &ei_dp_diag_holding, 0,
                   "Slave %u has no valid data yet: the master will ask for its diagnosis until it has",
                   call->message->responder);
        col_append_str(call->pinfo->cinfo, COL_INFO, "  static diagnosis");
    }
    dissect_blocks(call, diagnosis.status & DP_DIAG_EXTENDED);
    if (call->now.flagged_packet != 0 && !dp_slave_is_taken(call)) {
        proto_item_set_generated(proto_tree_add_uint(tree, hf_dp_diag_flagged_in, tvb, 0, 0, call->now.flagged_packet));
        call->now.flagged_packet = 0;
    }
}

void
dp_register_diagnosis(int proto)
{
    static hf_register_info hf[] = {
        { &hf_dp_diag_status_1, { "Status 1", "profibus.dp.diag.status_1", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dp_diag_master_lock,
          { "Locked by another master", "profibus.dp.diag.master_lock", FT_BOOLEAN, 8, NULL, DP_DIAG_LOCKED >> 8, NULL,
            HFILL } },
        { &hf_dp_diag_prm_fault,
          { "Parameter fault", "profibus.dp.diag.prm_fault", FT_BOOLEAN, 8, NULL, DP_DIAG_PRM_FAULT >> 8, NULL,
            HFILL } },
        { &hf_dp_diag_invalid_response,
          { "Invalid response", "profibus.dp.diag.invalid_response", FT_BOOLEAN, 8, NULL, 0x20, NULL, HFILL } },
        { &hf_dp_diag_not_supported,
          { "Not supported", "profibus.dp.diag.not_supported", FT_BOOLEAN, 8, NULL, DP_DIAG_NOT_SUPPORTED >> 8, NULL,
            HFILL } },
        { &hf_dp_diag_ext_diag,
          { "Extended diagnosis", "profibus.dp.diag.ext_diag", FT_BOOLEAN, 8, NULL, DP_DIAG_EXTENDED >> 8,
            "The blocks report a fault rather than a status", HFILL } },
        { &hf_dp_diag_cfg_fault,
          { "Configuration fault", "profibus.dp.diag.cfg_fault", FT_BOOLEAN, 8, NULL, DP_DIAG_CFG_FAULT >> 8, NULL,
            HFILL } },
        { &hf_dp_diag_not_ready,
          { "Not ready", "profibus.dp.diag.not_ready", FT_BOOLEAN, 8, NULL, DP_DIAG_NOT_READY >> 8, NULL, HFILL } },
        { &hf_dp_diag_non_existent,
          { "Non-existent", "profibus.dp.diag.non_existent", FT_BOOLEAN, 8, NULL, 0x01, NULL, HFILL } },
        { &hf_dp_diag_status_2, { "Status 2", "profibus.dp.diag.status_2", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dp_diag_deactivated,
          { "Deactivated", "profibus.dp.diag.deactivated", FT_BOOLEAN, 8, NULL, 0x80, NULL, HFILL } },
        { &hf_dp_diag_sync_mode,
          { "Sync mode", "profibus.dp.diag.sync_mode", FT_BOOLEAN, 8, NULL, 0x20, NULL, HFILL } },
        { &hf_dp_diag_freeze_mode,
          { "Freeze mode", "profibus.dp.diag.freeze_mode", FT_BOOLEAN, 8, NULL, 0x10, NULL, HFILL } },
        { &hf_dp_diag_watchdog_on,
          { "Watchdog on", "profibus.dp.diag.watchdog_on", FT_BOOLEAN, 8, NULL, 0x08, NULL, HFILL } },
        { &hf_dp_diag_static,
          { "Static diagnosis", "profibus.dp.diag.static", FT_BOOLEAN, 8, NULL, DP_DIAG_STATIC, NULL, HFILL } },
        { &hf_dp_diag_prm_request,
          { "Parameters wanted", "profibus.dp.diag.prm_request", FT_BOOLEAN, 8, NULL, DP_DIAG_PRM_REQUEST, NULL,
            HFILL } },
        { &hf_dp_diag_status_3, { "Status 3", "profibus.dp.diag.status_3", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dp_diag_overflow,
          { "Diagnosis overflow", "profibus.dp.diag.overflow", FT_BOOLEAN, 8, NULL, 0x80, NULL, HFILL } },
        { &hf_dp_diag_master,
          { "Master", "profibus.dp.diag.master", FT_UINT8, BASE_DEC | BASE_SPECIAL_VALS, VALS(master_names), 0,
            "The master that parameterised the slave", HFILL } },
        { &hf_dp_diag_flagged_in,
          { "Announced in frame", "profibus.dp.diag.announced_in", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_dp_diag_block,
          { "Block", "profibus.dp.diag.block", FT_UINT8, BASE_DEC, VALS(block_names), 0, NULL, HFILL } },
        { &hf_dp_diag_block_length,
          { "Length", "profibus.dp.diag.block_length", FT_UINT8, BASE_DEC, NULL, LOW_SIX_BITS, NULL, HFILL } },
        { &hf_dp_diag_device_data,
          { "Device bytes", "profibus.dp.diag.device_data", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_dp_diag_bitmap, { "Module bits", "profibus.dp.diag.bitmap", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_dp_diag_module,
          { "Module with a diagnosis", "profibus.dp.diag.module", FT_UINT16, BASE_DEC, NULL, 0,
            "The position of its identifier in the configuration, from 0", HFILL } },
        { &hf_dp_diag_channel_module,
          { "Module", "profibus.dp.diag.channel.module", FT_UINT8, BASE_DEC, NULL, LOW_SIX_BITS, NULL, HFILL } },
        { &hf_dp_diag_channel_direction,
          { "Direction", "profibus.dp.diag.channel.direction", FT_UINT8, BASE_DEC, VALS(channel_directions), 0xC0, NULL,
            HFILL } },
        { &hf_dp_diag_channel_number,
          { "Channel", "profibus.dp.diag.channel.number", FT_UINT8, BASE_DEC, NULL, LOW_SIX_BITS, NULL, HFILL } },
        { &hf_dp_diag_channel_width,
          { "Width", "profibus.dp.diag.channel.width", FT_UINT8, BASE_DEC, VALS(channel_widths), 0xE0, NULL, HFILL } },
        { &hf_dp_diag_channel_error,
          { "Error", "profibus.dp.diag.channel.error", FT_UINT8, BASE_DEC | BASE_RANGE_STRING, RVALS(channel_errors),
            CHANNEL_ERROR, NULL, HFILL } },
        { &hf_dp_diag_revision,
          { "Revision", "profibus.dp.diag.revision", FT_UINT8, BASE_DEC, NULL, LOW_SIX_BITS, NULL, HFILL } },
        { &hf_dp_diag_alarm_type,
          { "Alarm type", "profibus.dp.diag.alarm_type", FT_UINT8, BASE_DEC | BASE_RANGE_STRING, RVALS(dp_alarm_types),
            V1_TYPE, "Assumed unless a captured Set_Prm turned DP-V1 on", HFILL } },
        { &hf_dp_diag_status_type,
          { "Status type", "profibus.dp.diag.status_type", FT_UINT8, BASE_DEC | BASE_RANGE_STRING, RVALS(status_types),
            V1_TYPE, "Assumed unless a captured Set_Prm turned DP-V1 on", HFILL } },
        { &hf_dp_diag_slot, { "Slot", "profibus.dp.diag.slot", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_dp_diag_v1_data,
          { "Alarm or status data", "profibus.dp.diag.v1_data", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_dp_diag_module_status,
          { "Module status", "profibus.dp.diag.module_status", FT_UINT8, BASE_DEC, VALS(module_states), 0,
            "Only for slots that are not OK. The first slot is assumed to be slot 1", HFILL } },
        { &hf_dp_specifier, { "Specifier", "profibus.dp.specifier", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dp_specifier_sequence,
          { "Sequence number", "profibus.dp.specifier.sequence", FT_UINT8, BASE_DEC, NULL, 0xF8, NULL, HFILL } },
        { &hf_dp_specifier_extra_ack,
          { "Extra acknowledgement needed", "profibus.dp.specifier.extra_ack", FT_BOOLEAN, 8, NULL, 0x04, NULL,
            HFILL } },
        { &hf_dp_specifier_appearance,
          { "Appearance", "profibus.dp.specifier.appearance", FT_UINT8, BASE_DEC, VALS(appearances), V1_APPEARANCE,
            NULL, HFILL } },
    };
    static int *ett[] = { &ett_dp_diag_status, &ett_dp_diag_block, &ett_dp_specifier };
    static ei_register_info ei[] = {
        { &ei_dp_diag_bad_block,
          { "profibus.dp.diag.bad_block", PI_MALFORMED, PI_WARN, "Unreadable diagnosis block", EXPFILL } },
        { &ei_dp_diag_fault,
          { "profibus.dp.diag.fault", PI_RESPONSE_CODE, PI_WARN, "The slave reports a fault", EXPFILL } },
        { &ei_dp_diag_notice,
          { "profibus.dp.diag.notice", PI_RESPONSE_CODE, PI_NOTE, "The slave reports a status", EXPFILL } },
        { &ei_dp_diag_holding,
          { "profibus.dp.diag.holding", PI_SEQUENCE, PI_NOTE, "The slave has no valid data yet", EXPFILL } },
    };

    proto_register_field_array(proto, hf, array_length(hf));
    proto_register_subtree_array(ett, array_length(ett));
    gw_faults_register(proto, ei, array_length(ei));
}
