/* Set_Prm.
 *
 *     status  watchdog factors (2)  min Tsdr  ident (2)  groups  user parameters
 *
 * A DP-V1 slave takes the first three user bytes as status bytes. To a DP-V0 slave they may be vendor data, and the
 * frame does not say which applies.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "profibus/dp.h"

enum {
    AT_STATUS,
    AT_FACTOR_1,
    AT_FACTOR_2,
    AT_MIN_TSDR,
    AT_IDENT,
    AT_GROUPS = 6,
    AT_USER_DATA,
    V1_STATUS_BYTES = 3,
};

enum {
    STATUS_LOCK = 0x80,
    STATUS_UNLOCK = 0x40,
    STATUS_WATCHDOG = 0x08,
    V1_ENABLED = 0x80,
    V1_FAIL_SAFE = 0x40,
    V1_BASE_1_MS = 0x04,
};

static int hf_dp_prm_status = -1;
static int hf_dp_prm_lock = -1;
static int hf_dp_prm_unlock = -1;
static int hf_dp_prm_sync = -1;
static int hf_dp_prm_freeze = -1;
static int hf_dp_prm_watchdog_on = -1;
static int hf_dp_prm_factor_1 = -1;
static int hf_dp_prm_factor_2 = -1;
static int hf_dp_watchdog = -1;
static int hf_dp_prm_min_tsdr = -1;
static int hf_dp_prm_groups = -1;
static int hf_dp_prm_user_data = -1;
static int hf_dp_prm_v1_status_1 = -1;
static int hf_dp_prm_v1_enabled = -1;
static int hf_dp_prm_fail_safe = -1;
static int hf_dp_prm_publisher = -1;
static int hf_dp_prm_base_1_ms = -1;
static int hf_dp_prm_v1_status_2 = -1;
static int hf_dp_prm_pull_plug_alarm = -1;
static int hf_dp_prm_process_alarm = -1;
static int hf_dp_prm_diagnostic_alarm = -1;
static int hf_dp_prm_vendor_alarm = -1;
static int hf_dp_prm_status_alarm = -1;
static int hf_dp_prm_update_alarm = -1;
static int hf_dp_prm_relaxed_check = -1;
static int hf_dp_prm_v1_status_3 = -1;
static int hf_dp_prm_command = -1;
static int hf_dp_prm_isochronous = -1;
static int hf_dp_prm_structured = -1;
static int hf_dp_prm_open_alarms = -1;

static int ett_dp_prm_status = -1;
static int ett_dp_prm_user_data = -1;
static int ett_dp_prm_v1_status = -1;

static const unit_name_string units_ms = { " ms", NULL };
static const unit_name_string units_bit_times = { " bit time", " bit times" };

static const value_string open_alarm_counts[] = {
    { 0, "1" }, { 1, "2" }, { 2, "4" }, { 3, "8" }, { 4, "12" }, { 5, "16" }, { 6, "24" }, { 7, "32" }, { 0, NULL },
};

static void
dissect_user_data(const dp_call_t *call, uint8_t first, bool dpv1)
{
    static int *const status_1[] = { &hf_dp_prm_v1_enabled, &hf_dp_prm_fail_safe, &hf_dp_prm_publisher,
                                     &hf_dp_prm_base_1_ms, NULL };
    static int *const status_2[] = { &hf_dp_prm_pull_plug_alarm,  &hf_dp_prm_process_alarm,
                                     &hf_dp_prm_diagnostic_alarm, &hf_dp_prm_vendor_alarm,
                                     &hf_dp_prm_status_alarm,     &hf_dp_prm_update_alarm,
                                     &hf_dp_prm_relaxed_check,    NULL };
    static int *const status_3[] = { &hf_dp_prm_command, &hf_dp_prm_isochronous, &hf_dp_prm_structured,
                                     &hf_dp_prm_open_alarms, NULL };
    int length = call->length - AT_USER_DATA;
    proto_item *item = proto_tree_add_item(call->tree, hf_dp_prm_user_data, call->tvb, AT_USER_DATA, length, ENC_NA);

    if (!(first & (V1_ENABLED | V1_FAIL_SAFE | V1_BASE_1_MS))) {
        return;
    }
    proto_tree *tree = proto_item_add_subtree(item, ett_dp_prm_user_data);
    item = proto_tree_add_bitmask(tree, call->tvb, AT_USER_DATA, hf_dp_prm_v1_status_1, ett_dp_prm_v1_status, status_1,
                                  ENC_BIG_ENDIAN);
    if (!dpv1) {
        proto_item_append_text(item, " (assumed: may be vendor data)");
    } else {
        proto_tree_add_bitmask(tree, call->tvb, AT_USER_DATA + 1, hf_dp_prm_v1_status_2, ett_dp_prm_v1_status, status_2,
                               ENC_BIG_ENDIAN);
        proto_tree_add_bitmask(tree, call->tvb, AT_USER_DATA + 2, hf_dp_prm_v1_status_3, ett_dp_prm_v1_status, status_3,
                               ENC_BIG_ENDIAN);
        col_append_str(call->pinfo->cinfo, COL_INFO, "  DP-V1");
    }
}

void
dp_dissect_parameters(dp_call_t *call)
{
    static int *const status_bits[] = { &hf_dp_prm_lock,   &hf_dp_prm_unlock,      &hf_dp_prm_sync,
                                        &hf_dp_prm_freeze, &hf_dp_prm_watchdog_on, NULL };
    tvbuff_t *tvb = call->tvb;
    proto_tree *tree = call->tree;

    if (!dp_has_length(call, AT_USER_DATA)) {
        return;
    }
    uint8_t status = tvb_get_uint8(tvb, AT_STATUS);
    uint8_t first = call->length > AT_USER_DATA ? tvb_get_uint8(tvb, AT_USER_DATA) : 0;
    bool dpv1 = (first & V1_ENABLED) && call->length >= AT_USER_DATA + V1_STATUS_BYTES;
    uint32_t watchdog =
        tvb_get_uint8(tvb, AT_FACTOR_1) * tvb_get_uint8(tvb, AT_FACTOR_2) * (first & V1_BASE_1_MS ? 1U : 10U);

    if (!dp_slave_is_taken(call)) {
        dp_parameters_t *parameters = &call->now.parameters;

        parameters->packet = call->pinfo->num;
        parameters->watchdog = status & STATUS_WATCHDOG ? watchdog : 0;
        parameters->ident = tvb_get_ntohs(tvb, AT_IDENT);
        parameters->master = call->message->initiator;
        parameters->unlock = status & STATUS_UNLOCK;
        parameters->dpv1 = dpv1;
        parameters->fail_safe = first & V1_FAIL_SAFE;
    }

    proto_tree_add_bitmask(tree, tvb, AT_STATUS, hf_dp_prm_status, ett_dp_prm_status, status_bits, ENC_BIG_ENDIAN);
    proto_tree_add_item(tree, hf_dp_prm_factor_1, tvb, AT_FACTOR_1, 1, ENC_BIG_ENDIAN);
    proto_tree_add_item(tree, hf_dp_prm_factor_2, tvb, AT_FACTOR_2, 1, ENC_BIG_ENDIAN);
    if (status & STATUS_WATCHDOG) {
        proto_item *item = proto_tree_add_uint(tree, hf_dp_watchdog, tvb, AT_FACTOR_1, 2, watchdog);
        proto_item_set_generated(item);
        if ((first & V1_BASE_1_MS) && !dpv1) {
            proto_item_append_text(item, " (1 ms base assumed)");
        }
    }
    proto_tree_add_item(tree, hf_dp_prm_min_tsdr, tvb, AT_MIN_TSDR, 1, ENC_BIG_ENDIAN);
    dp_add_ident(call, AT_IDENT);
    proto_tree_add_item(tree, hf_dp_prm_groups, tvb, AT_GROUPS, 1, ENC_BIG_ENDIAN);

    if (status & STATUS_UNLOCK) {
        col_append_str(call->pinfo->cinfo, COL_INFO, "  unlock");
    } else if (status & STATUS_WATCHDOG) {
        col_append_fstr(call->pinfo->cinfo, COL_INFO, "  watchdog %u ms", watchdog);
    } else {
        col_append_str(call->pinfo->cinfo, COL_INFO, "  watchdog off");
    }
    if (call->length > AT_USER_DATA) {
        dissect_user_data(call, first, dpv1);
    }
}

void
dp_register_parameters(int proto)
{
    static hf_register_info hf[] = {
        { &hf_dp_prm_status, { "Station status", "profibus.dp.prm.status", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dp_prm_lock,
          { "Lock", "profibus.dp.prm.lock", FT_BOOLEAN, 8, NULL, STATUS_LOCK, "Bind the slave to this master",
            HFILL } },
        { &hf_dp_prm_unlock,
          { "Unlock", "profibus.dp.prm.unlock", FT_BOOLEAN, 8, NULL, STATUS_UNLOCK, "Release the slave", HFILL } },
        { &hf_dp_prm_sync, { "Sync wanted", "profibus.dp.prm.sync", FT_BOOLEAN, 8, NULL, 0x20, NULL, HFILL } },
        { &hf_dp_prm_freeze, { "Freeze wanted", "profibus.dp.prm.freeze", FT_BOOLEAN, 8, NULL, 0x10, NULL, HFILL } },
        { &hf_dp_prm_watchdog_on,
          { "Watchdog on", "profibus.dp.prm.watchdog_on", FT_BOOLEAN, 8, NULL, STATUS_WATCHDOG, NULL, HFILL } },
        { &hf_dp_prm_factor_1,
          { "Watchdog factor 1", "profibus.dp.prm.watchdog_factor_1", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_dp_prm_factor_2,
          { "Watchdog factor 2", "profibus.dp.prm.watchdog_factor_2", FT_UINT8, BASE_DEC, NULL, 0, NULL, HFILL } },
        { &hf_dp_watchdog,
          { "Watchdog", "profibus.dp.watchdog", FT_UINT32, BASE_DEC | BASE_UNIT_STRING, &units_ms, 0,
            "Both factors times 10 ms, or times 1 ms if the first user byte says so; absent if the watchdog is off",
            HFILL } },
        { &hf_dp_prm_min_tsdr,
          { "Earliest reply (min Tsdr)", "profibus.dp.prm.min_tsdr", FT_UINT8, BASE_DEC | BASE_UNIT_STRING,
            &units_bit_times, 0, "0 keeps the present value", HFILL } },
        { &hf_dp_prm_groups,
          { "Groups", "profibus.dp.prm.groups", FT_UINT8, BASE_HEX, NULL, 0,
            "One bit for each group of Global_Control that the slave belongs to", HFILL } },
        { &hf_dp_prm_user_data,
          { "User parameters", "profibus.dp.prm.user_data", FT_BYTES, BASE_NONE, NULL, 0, NULL, HFILL } },
        { &hf_dp_prm_v1_status_1,
          { "DP-V1 status 1", "profibus.dp.prm.v1_status_1", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dp_prm_v1_enabled,
          { "DP-V1 on", "profibus.dp.prm.v1_enabled", FT_BOOLEAN, 8, NULL, V1_ENABLED, NULL, HFILL } },
        { &hf_dp_prm_fail_safe,
          { "Fail-safe", "profibus.dp.prm.fail_safe", FT_BOOLEAN, 8, NULL, V1_FAIL_SAFE, NULL, HFILL } },
        { &hf_dp_prm_publisher, { "Publisher", "profibus.dp.prm.publisher", FT_BOOLEAN, 8, NULL, 0x20, NULL, HFILL } },
        { &hf_dp_prm_base_1_ms,
          { "Watchdog base 1 ms", "profibus.dp.prm.base_1_ms", FT_BOOLEAN, 8, NULL, V1_BASE_1_MS, NULL, HFILL } },
        { &hf_dp_prm_v1_status_2,
          { "DP-V1 status 2", "profibus.dp.prm.v1_status_2", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dp_prm_pull_plug_alarm,
          { "Pull and plug alarms", "profibus.dp.prm.pull_plug_alarm", FT_BOOLEAN, 8, NULL, 0x80, NULL, HFILL } },
        { &hf_dp_prm_process_alarm,
          { "Process alarms", "profibus.dp.prm.process_alarm", FT_BOOLEAN, 8, NULL, 0x40, NULL, HFILL } },
        { &hf_dp_prm_diagnostic_alarm,
          { "Diagnostic alarms", "profibus.dp.prm.diagnostic_alarm", FT_BOOLEAN, 8, NULL, 0x20, NULL, HFILL } },
        { &hf_dp_prm_vendor_alarm,
          { "Vendor alarms", "profibus.dp.prm.vendor_alarm", FT_BOOLEAN, 8, NULL, 0x10, NULL, HFILL } },
        { &hf_dp_prm_status_alarm,
          { "Status alarms", "profibus.dp.prm.status_alarm", FT_BOOLEAN, 8, NULL, 0x08, NULL, HFILL } },
        { &hf_dp_prm_update_alarm,
          { "Update alarms", "profibus.dp.prm.update_alarm", FT_BOOLEAN, 8, NULL, 0x04, NULL, HFILL } },
        { &hf_dp_prm_relaxed_check,
          { "Relaxed configuration check", "profibus.dp.prm.relaxed_check", FT_BOOLEAN, 8, NULL, 0x01, NULL, HFILL } },
        { &hf_dp_prm_v1_status_3,
          { "DP-V1 status 3", "profibus.dp.prm.v1_status_3", FT_UINT8, BASE_HEX, NULL, 0, NULL, HFILL } },
        { &hf_dp_prm_command,
          { "Parameter command", "profibus.dp.prm.command", FT_BOOLEAN, 8, NULL, 0x80, "For redundancy", HFILL } },
        { &hf_dp_prm_isochronous,
          { "Isochronous", "profibus.dp.prm.isochronous", FT_BOOLEAN, 8, NULL, 0x10, NULL, HFILL } },
        { &hf_dp_prm_structured,
          { "Structured parameters", "profibus.dp.prm.structured", FT_BOOLEAN, 8, NULL, 0x08, NULL, HFILL } },
        { &hf_dp_prm_open_alarms,
          { "Open alarms", "profibus.dp.prm.open_alarms", FT_UINT8, BASE_DEC, VALS(open_alarm_counts), 0x07, NULL,
            HFILL } },
    };
    static int *ett[] = { &ett_dp_prm_status, &ett_dp_prm_user_data, &ett_dp_prm_v1_status };

    proto_register_field_array(proto, hf, array_length(hf));
    proto_register_subtree_array(ett, array_length(ett));
}
