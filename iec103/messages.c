/* The ASDUs with one element: events, fault values, identification, time, interrogation, commands and counters.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <math.h>

#include "iec103/elements.h"
#include "iec103/names.h"
#include "iec103/procedures.h"

enum {
    MANUFACTURER_SIZE = 8,
    SOFTWARE_SIZE = 4,
    INF_FAULT_LOCATION = 73,
    DCO_STATE = 0x03,
    COUNTER_VALUE = 0x0FFFFFFF,
    COUNTER_SIGN = 0x10000000,
};

static int hf_iec103_col = -1;
static int hf_iec103_manufacturer = -1;
static int hf_iec103_software = -1;
static int hf_iec103_software_text = -1;
static int hf_iec103_scn = -1;
static int hf_iec103_dco = -1;
static int hf_iec103_counter = -1;
static int hf_iec103_counter_raw = -1;
static int hf_iec103_counter_sign = -1;

static expert_field ei_iec103_trip = EI_INIT;
static expert_field ei_iec103_refused = EI_INIT;
static expert_field ei_iec103_restart = EI_INIT;

static const value_string col_names[] = {
    { 2, "Without generic services" },
    { 3, "With generic services" },
    { 0, NULL },
};

static const value_string cause_remarks[] = {
    { IEC103_COT_TEST_MODE, " (test mode)" },
    { IEC103_COT_GI, " (interrogation)" },
    { IEC103_COT_LOCAL, " (local operation)" },
    { IEC103_COT_REMOTE, " (remote operation)" },
    { 0, NULL },
};

/* What FUN and INF are called: by a point list, else by the standard, else by their numbers. */
static const char *
point_name(iec103_reader_t *reader)
{
    const iec103_asdu_t *asdu = &reader->asdu;
    const char *name = NULL;

    iec103_offer(reader);
    if (reader->claim.name) {
        return reader->claim.name;
    }
    if (asdu->type == IEC103_COUNTER) {
        name = iec103_counter_name(asdu->fun, asdu->inf);
    } else if (iec103_is_standard_fun(asdu, asdu->fun)) {
        name = iec103_protection_inf_name(asdu->inf);
    }
    return name ? name : wmem_strdup_printf(reader->pinfo->pool, "FUN %u INF %u", asdu->fun, asdu->inf);
}

static const char *
state_text(iec103_reader_t *reader, unsigned state)
{
    iec103_offer(reader);
    return reader->claim.state ? reader->claim.state : iec103_dpi_text(state);
}

static void
set_state(iec103_reader_t *reader, unsigned state)
{
    bool defined = state == IEC103_OFF || state == IEC103_ON;

    iec103_set_element(reader, IEC103_STATE, 1, state, defined ? GW_QUALITY_GOOD : GW_QUALITY_INVALID);
}

static const char *
time_text(const iec103_reader_t *reader, const iec103_time_t *time)
{
    return iec103_time_text(reader->pinfo->pool, time);
}

static void
acknowledge_command(iec103_reader_t *reader, const iec103_tagged_t *message)
{
    bool refused = reader->asdu.cause == IEC103_COT_COMMAND_REFUSED;
    const char *verdict = refused ? "refused" : "accepted";

    iec103_answer_procedure(reader, IEC103_GENERAL_COMMAND, message->sin);
    iec103_info(reader, "  Command %s: %s %s  %s (RII %u)", verdict, point_name(reader),
                state_text(reader, message->dpi), time_text(reader, &message->time), message->sin);
    if (refused && iec103_is_news(reader)) {
        reader->frame->flags |= GW_FRAME_NEGATIVE;
        gw_fault(reader->frame, reader->item, &ei_iec103_refused, "%s refused the command %s %s (RII %u)",
                 reader->frame->station->name, point_name(reader), state_text(reader, message->dpi), message->sin);
    }
    if (iec103_wants_report(reader)) {
        gw_report_event(reader->frame, time_text(reader, &message->time), "Command %s: %s %s", verdict,
                        iec103_qualify(reader, point_name(reader)), state_text(reader, message->dpi));
    }
}

static const char *
message_remarks(const iec103_reader_t *reader, const iec103_tagged_t *message)
{
    const char *cause = val_to_str_const(reader->asdu.cause, cause_remarks, "");

    /* In an interrogation, RET and FAN belong to no fault. */
    if (reader->asdu.type == IEC103_MESSAGE || reader->asdu.cause == IEC103_COT_GI) {
        return cause;
    }
    return wmem_strdup_printf(reader->pinfo->pool, " (fault %u)%s", message->fan, cause);
}

void
iec103_dissect_message(iec103_reader_t *reader)
{
    const iec103_asdu_t *asdu = &reader->asdu;
    iec103_tagged_t message = iec103_add_tagged(reader, asdu->type);
    bool interrogated = asdu->cause == IEC103_COT_GI;

    set_state(reader, message.dpi);
    if (asdu->cause == IEC103_COT_COMMAND || asdu->cause == IEC103_COT_COMMAND_REFUSED) {
        acknowledge_command(reader, &message);
        return;
    }
    if (interrogated) {
        iec103_continue_interrogation(reader, message.sin, false);
    } else if (message.dpi == IEC103_ON && iec103_is_trip(asdu->inf) && iec103_is_news(reader) &&
               iec103_is_standard_fun(asdu, asdu->fun)) {
        gw_fault(reader->frame, reader->item, &ei_iec103_trip, "%s: %s%s", reader->frame->station->name,
                 point_name(reader), message_remarks(reader, &message));
    }
    iec103_info(reader, "  %s %s  %s%s", point_name(reader), state_text(reader, message.dpi),
                time_text(reader, &message.time), message_remarks(reader, &message));

    if (iec103_wants_report(reader)) {
        const char *name = iec103_qualify(reader, point_name(reader));
        const char *state = state_text(reader, message.dpi);

        if (!reader->decoded) {
            gw_report_state(reader->frame, name, message.dpi, state, reader->element.quality);
        }
        if (!interrogated) {
            gw_report_event(reader->frame, time_text(reader, &message.time), "%s %s%s", name, state,
                            message_remarks(reader, &message));
        }
    }
}

void
iec103_dissect_fault_measurand(iec103_reader_t *reader)
{
    const iec103_asdu_t *asdu = &reader->asdu;
    iec103_tagged_t fault = iec103_add_tagged(reader, asdu->type);
    bool valid = isfinite(fault.scl);
    const char *unit = asdu->inf == INF_FAULT_LOCATION && iec103_is_standard_fun(asdu, asdu->fun) ? "ohm" : NULL;

    iec103_set_element(reader, IEC103_NUMBER, 4, fault.scl, valid ? GW_QUALITY_GOOD : GW_QUALITY_INVALID);
    if (!iec103_wants_info(reader) && !iec103_wants_report(reader)) {
        return;
    }

    const char *value = "invalid";

    if (valid) {
        value = wmem_strdup_printf(reader->pinfo->pool, "%s%g%s%s", reader->decoded ? "raw " : "", fault.scl,
                                   unit ? " " : "", unit ? unit : "");
    }
    iec103_info(reader, "  %s %s  %s%s", point_name(reader), value, time_text(reader, &fault.time),
                message_remarks(reader, &fault));
    if (iec103_wants_report(reader)) {
        const char *name = iec103_qualify(reader, point_name(reader));

        if (!reader->decoded) {
            gw_report_value(reader->frame, name, valid ? fault.scl : NAN, unit, reader->element.quality);
        }
        gw_report_event(reader->frame, time_text(reader, &fault.time), "%s %s%s", name, value,
                        message_remarks(reader, &fault));
    }
}

static const char *
add_manufacturer(iec103_reader_t *reader)
{
    if (!iec103_has(reader, MANUFACTURER_SIZE)) {
        return "";
    }

    wmem_allocator_t *pool = reader->pinfo->pool;
    char *name =
        g_strchomp((char *)tvb_get_string_enc(pool, reader->tvb, reader->offset, MANUFACTURER_SIZE, ENC_ASCII));

    proto_tree_add_string(reader->tree, hf_iec103_manufacturer, reader->tvb, reader->offset, MANUFACTURER_SIZE, name);
    reader->offset += MANUFACTURER_SIZE;
    return iec103_printable(pool, name);
}

/* Four bytes for the manufacturer's own use: as text if they are text. */
static const char *
add_software(iec103_reader_t *reader)
{
    int offset = reader->offset;
    bool is_text = true;

    iec103_add_bytes(reader, hf_iec103_software, SOFTWARE_SIZE);
    if (reader->cut) {
        return "";
    }
    for (int i = 0; i < SOFTWARE_SIZE; i++) {
        is_text = is_text && g_ascii_isprint(reader->bytes[offset + i]);
    }
    if (!is_text) {
        return tvb_bytes_to_str(reader->pinfo->pool, reader->tvb, offset, SOFTWARE_SIZE);
    }

    const char *text = wmem_strndup(reader->pinfo->pool, (const char *)reader->bytes + offset, SOFTWARE_SIZE);

    proto_tree_add_string(reader->tree, hf_iec103_software_text, reader->tvb, offset, SOFTWARE_SIZE, text);
    return text;
}

void
iec103_dissect_identification(iec103_reader_t *reader)
{
    unsigned cause = reader->asdu.cause;

    iec103_add_uint(reader, hf_iec103_col, 1);

    const char *manufacturer = add_manufacturer(reader);
    const char *software = add_software(reader);

    /* Before the devices see it, since they may know better. */
    if (iec103_may_learn(reader)) {
        gw_station_identify(reader->frame->station, "%s %s", manufacturer, software);
    }
    iec103_info(reader, "  Identification: %s %s (%s)", manufacturer, software,
                val_to_str_const(cause, iec103_monitor_causes, "Unknown cause"));
    if ((cause == IEC103_COT_RESTART || cause == IEC103_COT_POWER_ON) && iec103_is_news(reader)) {
        const char *what = cause == IEC103_COT_RESTART ? "Restarted" : "Powered on";

        gw_fault(reader->frame, reader->item, &ei_iec103_restart, "%s: %s", reader->frame->station->name, what);
        gw_report_event(reader->frame, NULL, "%s", what);
    }
}

void
iec103_dissect_time_sync(iec103_reader_t *reader)
{
    iec103_time_t time = iec103_add_time(reader, IEC103_CP56);

    iec103_info(reader, "  %s %s", reader->asdu.from_master ? "Set clock to" : "Clock set", time_text(reader, &time));
}

void
iec103_dissect_interrogation(iec103_reader_t *reader)
{
    unsigned scn = iec103_add_uint(reader, hf_iec103_scn, 1);

    if (reader->asdu.type == IEC103_GI_START) {
        iec103_start_procedure(reader, IEC103_INTERROGATION, scn);
        iec103_info(reader, "  General interrogation (scan %u)", scn);
    } else {
        iec103_continue_interrogation(reader, scn, true);
        iec103_info(reader, "  End of general interrogation (scan %u)", scn);
    }
}

void
iec103_dissect_command(iec103_reader_t *reader)
{
    unsigned state = iec103_add_uint(reader, hf_iec103_dco, 1) & DCO_STATE;
    unsigned rii = iec103_add_rii(reader);

    set_state(reader, state);
    iec103_start_procedure(reader, IEC103_GENERAL_COMMAND, rii);
    iec103_info(reader, "  Command: %s %s (RII %u)", point_name(reader), state_text(reader, state), rii);
    if (iec103_is_news(reader) && iec103_offer(reader)) {
        gw_report_command(reader->frame, "%s %s", iec103_qualify(reader, point_name(reader)),
                          state_text(reader, state));
    }
}

/* Siemens, SICAM P, IEC 60870-5-103 manual. It does not say how a negative count is coded, so that has no value. */
void
iec103_dissect_counter(iec103_reader_t *reader)
{
    int offset = reader->offset;
    uint32_t raw = iec103_add_uint(reader, hf_iec103_counter_raw, 4);
    uint32_t count = raw & COUNTER_VALUE;
    bool valid = !(raw & COUNTER_SIGN);

    proto_item_append_text(reader->item, ", Siemens counter");
    proto_tree_add_boolean(reader->tree, hf_iec103_counter_sign, reader->tvb, offset, 4, raw);
    if (valid) {
        proto_tree_add_uint(reader->tree, hf_iec103_counter, reader->tvb, offset, 4, raw);
    }

    iec103_time_t time = iec103_add_time(reader, IEC103_CP32);

    iec103_set_element(reader, IEC103_NUMBER, 4, count, valid ? GW_QUALITY_GOOD : GW_QUALITY_INVALID);
    iec103_info(reader, valid ? "  %s  %u counts  %s" : "  %s  negative, raw 0x%08x  %s", point_name(reader),
                valid ? count : raw, time_text(reader, &time));
    if (iec103_wants_report(reader) && !reader->decoded) {
        gw_report_value(reader->frame, iec103_qualify(reader, point_name(reader)), valid ? (double)count : NAN, NULL,
                        valid ? GW_QUALITY_UNSCALED : GW_QUALITY_INVALID);
    }
}

void
iec103_register_messages(int proto)
{
    static hf_register_info fields[] = {
        IEC103_FIELD(hf_iec103_col, "Compatibility level (COL)", "col", FT_UINT8, BASE_DEC, VALS(col_names), 0, NULL),
        IEC103_FIELD(hf_iec103_manufacturer, "Manufacturer", "manufacturer", FT_STRING, BASE_NONE, NULL, 0,
                     "Without its trailing blanks"),
        IEC103_FIELD(hf_iec103_software, "Software identification", "software", FT_BYTES, BASE_NONE, NULL, 0, NULL),
        IEC103_FIELD(hf_iec103_software_text, "Software identification as text", "software.text", FT_STRING, BASE_NONE,
                     NULL, 0, NULL),
        IEC103_FIELD(hf_iec103_scn, "Scan number (SCN)", "scn", FT_UINT8, BASE_DEC, NULL, 0, NULL),
        IEC103_FIELD(hf_iec103_dco, "Command (DCO)", "dco", FT_UINT8, BASE_DEC, VALS(iec103_dpi_names), DCO_STATE,
                     NULL),
        IEC103_FIELD(hf_iec103_counter_raw, "Counter word", "counter.raw", FT_UINT32, BASE_HEX, NULL, 0, NULL),
        IEC103_FIELD(hf_iec103_counter_sign, "Negative", "counter.negative", FT_BOOLEAN, 32, TFS(&tfs_yes_no),
                     COUNTER_SIGN, NULL),
        IEC103_FIELD(hf_iec103_counter, "Count", "counter", FT_UINT32, BASE_DEC, NULL, COUNTER_VALUE,
                     "Assumes Siemens's use of type 205, where 60000 counts are an hour at full scale"),
    };
    static ei_register_info expert_items[] = {
        IEC103_EXPERT(ei_iec103_trip, "trip", PI_SEQUENCE, PI_NOTE, "The protection tripped"),
        IEC103_EXPERT(ei_iec103_refused, "command.refused", PI_RESPONSE_CODE, PI_WARN, "Command refused"),
        IEC103_EXPERT(ei_iec103_restart, "restart", PI_SEQUENCE, PI_NOTE, "The relay has started"),
    };

    proto_register_field_array(proto, fields, array_length(fields));
    gw_faults_register(proto, expert_items, array_length(expert_items));
}
