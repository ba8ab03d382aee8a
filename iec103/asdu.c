/* The ASDU's header, and the way of its body: to a standard type's function, the table of private types, the devices.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "iec103/asdu.h"

#include "iec103/bus-points.h"
#include "iec103/chinese.h"
#include "iec103/clock.h"
#include "iec103/disturbance.h"
#include "iec103/export.h"
#include "iec103/generic.h"
#include "iec103/gid.h"
#include "iec103/measurands.h"
#include "iec103/messages.h"
#include "iec103/names.h"
#include "iec103/procedures.h"
#include "iec103/relay.h"
#include "iec103/signals.h"

enum {
    COUNTER_LENGTH = 8
};

static int hf_iec103_asdu = -1;
static int hf_iec103_type = -1;
static int hf_iec103_vsq = -1;
static int hf_iec103_sq = -1;
static int hf_iec103_count = -1;
static int hf_iec103_monitor_cot = -1;
static int hf_iec103_control_cot = -1;
static int hf_iec103_common_address = -1;
static int hf_iec103_fun = -1;
static int hf_iec103_inf = -1;
static int hf_iec103_data = -1;
static int hf_iec103_extra = -1;
static int hf_iec103_repeated = -1;

static int ett_iec103_asdu = -1;
static int ett_iec103_vsq = -1;

static expert_field ei_iec103_bad_length = EI_INIT;
static expert_field ei_iec103_wrong_direction = EI_INIT;
static expert_field ei_iec103_reserved_type = EI_INIT;

static dissector_table_t private_types;

enum {
    FROM_RELAY = 1 << 0,
    FROM_MASTER = 1 << 1,
};

/* Each function offers its ASDU to the devices. */
static const struct {
    void (*dissect)(iec103_reader_t *reader);
    unsigned senders;
} standard_types[IEC103_FIRST_PRIVATE_TYPE] = {
    [IEC103_MESSAGE] = { iec103_dissect_message, FROM_RELAY },
    [IEC103_FAULT_MESSAGE] = { iec103_dissect_message, FROM_RELAY },
    [IEC103_MEASURANDS_I] = { iec103_dissect_measurands, FROM_RELAY },
    [IEC103_FAULT_MEASURAND] = { iec103_dissect_fault_measurand, FROM_RELAY },
    [IEC103_IDENTIFICATION] = { iec103_dissect_identification, FROM_RELAY },
    [IEC103_TIME_SYNC] = { iec103_dissect_time_sync, FROM_RELAY | FROM_MASTER },
    [IEC103_GI_START] = { iec103_dissect_interrogation, FROM_MASTER },
    [IEC103_GI_END] = { iec103_dissect_interrogation, FROM_RELAY },
    [IEC103_MEASURANDS_II] = { iec103_dissect_measurands, FROM_RELAY },
    [IEC103_GENERIC_DATA] = { iec103_dissect_generic_data, FROM_RELAY | FROM_MASTER },
    [IEC103_GENERIC_DIRECTORY] = { iec103_dissect_generic_data, FROM_RELAY },
    [IEC103_COMMAND] = { iec103_dissect_command, FROM_MASTER },
    [IEC103_GENERIC_COMMAND] = { iec103_dissect_generic_command, FROM_MASTER },
    [IEC103_RECORD_LIST] = { iec103_dissect_disturbance, FROM_RELAY },
    [IEC103_RECORD_ORDER] = { iec103_dissect_disturbance, FROM_MASTER },
    [IEC103_RECORD_ACK] = { iec103_dissect_disturbance, FROM_MASTER },
    [IEC103_RECORD_READY] = { iec103_dissect_disturbance, FROM_RELAY },
    [IEC103_CHANNEL_READY] = { iec103_dissect_disturbance, FROM_RELAY },
    [IEC103_TAGS_READY] = { iec103_dissect_disturbance, FROM_RELAY },
    [IEC103_TAGS] = { iec103_dissect_disturbance, FROM_RELAY },
    [IEC103_SAMPLES] = { iec103_dissect_disturbance, FROM_RELAY },
    [IEC103_RECORD_END] = { iec103_dissect_disturbance, FROM_RELAY },
};

static const char *
type_name(unsigned type)
{
    return val_to_str_const(type, iec103_type_names, type >= IEC103_FIRST_PRIVATE_TYPE ? "Private" : "Reserved");
}

static const char *
inf_name(const iec103_asdu_t *asdu)
{
    if (asdu->type == IEC103_IDENTIFICATION) {
        return iec103_identification_inf_name(asdu->inf);
    }
    if (asdu->type == IEC103_COUNTER) {
        return iec103_counter_name(asdu->fun, asdu->inf);
    }
    if (asdu->fun == IEC103_FUN_GENERIC) {
        return iec103_generic_inf_name(asdu->inf, asdu->from_master);
    }
    if (asdu->type < IEC103_FIRST_PRIVATE_TYPE && iec103_is_standard_fun(asdu->frame->line, asdu->address, asdu->fun)) {
        return iec103_protection_inf_name(asdu->inf);
    }
    return NULL;
}

static void
format_type(char *label, uint32_t type)
{
    snprintf(label, ITEM_LABEL_LENGTH, "%s (%u)", type_name(type), type);
}

static void
add_header(const iec103_reader_t *reader)
{
    const iec103_asdu_t *asdu = &reader->asdu;
    proto_tree *tree = reader->tree;
    tvbuff_t *tvb = reader->tvb;

    iec103_show_uint(tree, hf_iec103_type, tvb, IEC103_AT_TYPE, 1, asdu->type);

    proto_item *item = iec103_show_uint(tree, hf_iec103_vsq, tvb, IEC103_AT_VSQ, 1, asdu->vsq);
    proto_tree *vsq = proto_item_add_subtree(item, ett_iec103_vsq);
    const char *name = reader->line ? inf_name(asdu) : NULL;

    iec103_show_flag(vsq, hf_iec103_sq, tvb, IEC103_AT_VSQ, 1, asdu->vsq);
    iec103_show_uint(vsq, hf_iec103_count, tvb, IEC103_AT_VSQ, 1, asdu->vsq);
    iec103_show_uint(tree, asdu->from_master ? hf_iec103_control_cot : hf_iec103_monitor_cot, tvb, IEC103_AT_CAUSE, 1,
                     asdu->cause);
    iec103_show_uint(tree, hf_iec103_common_address, tvb, IEC103_AT_ADDRESS, 1, asdu->address);
    iec103_show_uint(tree, hf_iec103_fun, tvb, IEC103_AT_FUN, 1, asdu->fun);
    if (name) {
        proto_tree_add_uint_format_value(tree, hf_iec103_inf, tvb, IEC103_AT_INF, 1, asdu->inf, "%s (%u)", name,
                                         asdu->inf);
    } else {
        iec103_show_uint(tree, hf_iec103_inf, tvb, IEC103_AT_INF, 1, asdu->inf);
    }
    if (asdu->repeated) {
        proto_item_set_generated(proto_tree_add_boolean(tree, hf_iec103_repeated, tvb, 0, 0, true));
    }
}

/* Gives whether the ASDU has one of the layouts that are built in. */
static bool
dissect_known_private(iec103_reader_t *reader)
{
    const iec103_asdu_t *asdu = &reader->asdu;
    int length = reader->end - IEC103_HEADER;

    if (asdu->from_master) {
        return false;
    }
    if (asdu->type == IEC103_COUNTER && length == COUNTER_LENGTH && (asdu->vsq & IEC103_VSQ_COUNT) == 1) {
        iec103_dissect_counter(reader);
        return true;
    }
    if (!iec103_dissect_chinese(reader)) {
        return false;
    }
    /* Their layout is only assumed, so the bytes remain a field. */
    proto_tree_add_item(reader->tree, hf_iec103_data, reader->tvb, IEC103_HEADER, length, ENC_NA);
    return true;
}

static void
dissect_private(iec103_reader_t *reader)
{
    iec103_asdu_t *asdu = &reader->asdu;
    int length = reader->end - IEC103_HEADER;
    bool reserved = asdu->type < IEC103_FIRST_PRIVATE_TYPE && !standard_types[asdu->type].dissect;
    const char *kind = reserved ? "Reserved" : "Private";

    asdu->complete = true;
    if (asdu->type >= IEC103_FIRST_PRIVATE_TYPE && asdu->vsq != IEC103_SINGLE &&
        length == (asdu->vsq & IEC103_VSQ_COUNT) * IEC103_MEA_SIZE) {
        iec103_find_measurands(reader);
    }
    if (gw_tap_wanted()) {
        gw_origin_t origin = iec103_origin(reader);

        gw_report_origin(reader->frame, &origin);
    }

    bool known = gw_try_table(private_types, asdu->type, reader->tvb, reader->pinfo, reader->top, asdu) != 0;

    if (!known && dissect_known_private(reader)) {
        return;
    }
    iec103_add_bytes(reader, hf_iec103_data, length);
    iec103_offer(reader, NULL);
    if (known) {
        return;
    }
    if (reserved) {
        gw_fault(reader->frame, reader->item, &ei_iec103_reserved_type,
                 "Type %u is reserved for the standard, which does not define it", asdu->type);
    }
    iec103_info(reader, "  %s ASDU %u  COT %u  FUN %u INF %u  %d byte%s", kind, asdu->type, asdu->cause, asdu->fun,
                asdu->inf, length, plurality(length, "", "s"));
    if (iec103_wants_report(reader) && !reader->decoded) {
        gw_report_undecoded(reader->frame, (unsigned)length, "%s ASDU type %u", kind, asdu->type);
    }
}

static void
dissect_standard(iec103_reader_t *reader, int expected)
{
    iec103_asdu_t *asdu = &reader->asdu;
    int length = reader->end - IEC103_HEADER;
    bool right_sender = standard_types[asdu->type].senders & (asdu->from_master ? FROM_MASTER : FROM_RELAY);

    asdu->complete = length == expected && right_sender;
    standard_types[asdu->type].dissect(reader);
    if (asdu->complete) {
        return;
    }
    iec103_summarize(reader, "  %s", type_name(asdu->type));
    if (length != expected) {
        reader->cut = false;
        iec103_add_bytes(reader, hf_iec103_extra, reader->end - reader->offset);
        gw_fault(reader->frame, reader->item, &ei_iec103_bad_length, "ASDU %u has a body of %d byte%s, but needs %d",
                 asdu->type, length, plurality(length, "", "s"), expected);
        iec103_summarize(reader, "  [wrong length]");
    }
    if (!right_sender) {
        gw_fault(reader->frame, reader->item, &ei_iec103_wrong_direction, "Only %s sends ASDU %u",
                 asdu->from_master ? "a relay" : "the master", asdu->type);
        iec103_summarize(reader, "  [wrong direction]");
    }
}

static void
dissect_body(iec103_reader_t *reader, unsigned control)
{
    int expected = iec103_body_length(reader->bytes, (size_t)reader->end);

    if (iec103_switches_simeas(control, reader->bytes, (size_t)reader->end)) {
        iec103_add_bytes(reader, hf_iec103_data, 1);
        iec103_summarize(reader, "  Switch SIMEAS T to its ASCII protocol");
        iec103_offer(reader, NULL);
    } else if (expected < 0 ||
               (reader->end != IEC103_HEADER + expected && reader->asdu.cause >= IEC103_FIRST_PRIVATE_CAUSE)) {
        dissect_private(reader);
    } else {
        dissect_standard(reader, expected);
    }
}

bool
iec103_dissect_asdu(tvbuff_t *tvb, gw_frame_t *frame, const iec103_display_t *display, unsigned control, bool repeated)
{
    int length = (int)tvb_captured_length(tvb);
    const uint8_t *bytes = tvb_get_ptr(tvb, 0, length);
    proto_item *item = iec103_show_uint(display->tree, hf_iec103_asdu, tvb, 0, length, bytes[IEC103_AT_TYPE]);
    iec103_reader_t reader = {
        .frame = frame,
        .pinfo = frame->pinfo,
        .tvb = tvb,
        .bytes = bytes,
        .top = display->top,
        .line = display->line,
        .tree = proto_item_add_subtree(item, ett_iec103_asdu),
        .item = item,
        .end = length,
    };

    if (length < IEC103_HEADER) {
        iec103_add_bytes(&reader, hf_iec103_extra, length);
        gw_fault(frame, item, &ei_iec103_bad_length, "ASDU of %d byte%s, but its header alone needs %d", length,
                 plurality(length, "", "s"), IEC103_HEADER);
        iec103_summarize(&reader, "  ASDU  [wrong length]");
        return false;
    }
    reader.offset = IEC103_HEADER;
    reader.asdu = (iec103_asdu_t){
        .frame = frame,
        .type = bytes[IEC103_AT_TYPE],
        .vsq = bytes[IEC103_AT_VSQ],
        .cause = bytes[IEC103_AT_CAUSE],
        .address = bytes[IEC103_AT_ADDRESS],
        .fun = bytes[IEC103_AT_FUN],
        .inf = bytes[IEC103_AT_INF],
        .from_master = control & IEC103_PRM,
        .repeated = repeated,
        .claim = &reader.claim,
    };
    if (reader.tree) {
        add_header(&reader);
    }
    if (iec103_is_further_unit(&reader)) {
        iec103_summarize(&reader, " unit %u", reader.asdu.address);
        reader.summarized = false;
    }
    dissect_body(&reader, control);
    if (reader.line && !reader.summarized) {
        proto_item_append_text(reader.line, "  ASDU %u (%s)", reader.asdu.type, type_name(reader.asdu.type));
    }
    return reader.claim.unsupported;
}

static void
register_header(int proto)
{
    static const true_false_string tfs_sq = { "One element", "A list of elements" };
    static hf_register_info fields[] = {
        IEC103_FIELD(hf_iec103_asdu, "ASDU", "asdu", FT_UINT8, BASE_CUSTOM, CF_FUNC(format_type), 0, NULL),
        IEC103_FIELD(hf_iec103_type, "Type (TYP)", "asdu.type", FT_UINT8, BASE_DEC | BASE_SPECIAL_VALS,
                     VALS(iec103_type_names), 0, NULL),
        IEC103_FIELD(hf_iec103_vsq, "Variable structure qualifier (VSQ)", "asdu.vsq", FT_UINT8, BASE_HEX, NULL, 0,
                     NULL),
        IEC103_FIELD(hf_iec103_sq, "Structure (SQ)", "asdu.sq", FT_BOOLEAN, 8, TFS(&tfs_sq), IEC103_SQ, NULL),
        IEC103_FIELD(hf_iec103_count, "Elements", "asdu.count", FT_UINT8, BASE_DEC, NULL, IEC103_VSQ_COUNT, NULL),
        IEC103_FIELD(hf_iec103_monitor_cot, "Cause of transmission (COT)", "asdu.cot", FT_UINT8,
                     BASE_DEC | BASE_SPECIAL_VALS, VALS(iec103_monitor_causes), 0,
                     "Its meaning depends on the direction"),
        IEC103_FIELD(hf_iec103_control_cot, "Cause of transmission (COT)", "asdu.cot", FT_UINT8,
                     BASE_DEC | BASE_SPECIAL_VALS, VALS(iec103_control_causes), 0,
                     "Its meaning depends on the direction"),
        IEC103_FIELD(hf_iec103_common_address, "Common address", "asdu.address", FT_UINT8, BASE_DEC, NULL, 0, NULL),
        IEC103_FIELD(hf_iec103_fun, "Function type (FUN)", "asdu.fun", FT_UINT8, BASE_DEC | BASE_SPECIAL_VALS,
                     VALS(iec103_fun_names), 0, NULL),
        IEC103_FIELD(hf_iec103_inf, "Information number (INF)", "asdu.inf", FT_UINT8, BASE_DEC, NULL, 0,
                     "Its meaning depends on FUN"),
        IEC103_FIELD(hf_iec103_data, "Body", "asdu.data", FT_BYTES, BASE_NONE, NULL, 0,
                     "Of an ASDU that the standard does not define"),
        IEC103_FIELD(hf_iec103_extra, "Bytes left over", "asdu.extra", FT_BYTES, BASE_NONE, NULL, 0, NULL),
        IEC103_FIELD(hf_iec103_repeated, "Sent before", "asdu.repeated", FT_BOOLEAN, BASE_NONE, NULL, 0,
                     "The link repeats this ASDU, so it is not counted again"),
    };
    static int *subtrees[] = { &ett_iec103_asdu, &ett_iec103_vsq };
    static ei_register_info expert_items[] = {
        IEC103_EXPERT(ei_iec103_bad_length, "bad_length", PI_PROTOCOL, PI_WARN, "ASDU of the wrong length"),
        IEC103_EXPERT(ei_iec103_wrong_direction, "wrong_direction", PI_PROTOCOL, PI_WARN,
                      "ASDU in the wrong direction"),
        IEC103_EXPERT(ei_iec103_reserved_type, "reserved_type", PI_UNDECODED, PI_NOTE, "Reserved type of ASDU"),
    };

    proto_register_field_array(proto, fields, array_length(fields));
    proto_register_subtree_array(subtrees, array_length(subtrees));
    gw_faults_register(proto, expert_items, array_length(expert_items));
    gw_fault_advise(&ei_iec103_bad_length,
                    "The checksum is right, so the sender built it this way: a vendor's own layout, or IEC 101. Check "
                    "the device's manual, and iec103.link_address_size.");
    gw_fault_advise(&ei_iec103_wrong_direction,
                    "A vendor uses this type in its own way, or the line carries IEC 101. Check the device's manual.");
    private_types =
        register_dissector_table(IEC103_PRIVATE_TABLE, "IEC 103 private ASDU type", proto, FT_UINT8, BASE_DEC);
}

void
iec103_register_asdus(int proto, module_t *preferences)
{
    register_header(proto);
    iec103_register_elements(proto);
    iec103_register_signals(proto);
    iec103_register_clock(proto);
    iec103_register_messages(proto);
    iec103_register_measurands(proto);
    iec103_register_chinese(proto);
    iec103_register_procedures(proto);
    iec103_register_generic(proto);
    iec103_register_gid(proto);
    iec103_register_disturbance(proto);
    iec103_register_export(proto);
    iec103_register_relay(preferences);
    iec103_register_points();
}
