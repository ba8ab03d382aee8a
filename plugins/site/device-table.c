/* The device table as Wireshark keeps and shows it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/site/rows.h"

#include <epan/uat.h>
#include <epan/uat-int.h>
#include <wsutil/report_message.h>

void proto_register_gridwire_devices(void);
void proto_reg_handoff_gridwire_devices(void);

static uat_t *table;
static bool applied; /* since Wireshark last emptied the table */
static gw_row_text_t *records;
static unsigned record_count;

static void
apply_records(void)
{
    char *errors = gw_rows_set(records, record_count);

    /* Last, as the GUI goes on dissecting while it shows a message; and not again for each -o. */
    if (errors && !applied) {
        report_failure("%s", errors);
    }
    g_free(errors);
    applied = true;
}

static void
reset_table(void)
{
    g_free(gw_rows_set(NULL, 0));
    applied = false;
}

UAT_CSTRING_CB_DEF(record, protocol, gw_row_text_t)
UAT_CSTRING_CB_DEF(record, address, gw_row_text_t)
UAT_CSTRING_CB_DEF(record, device, gw_row_text_t)
UAT_CSTRING_CB_DEF(record, settings, gw_row_text_t)

static void *
copy_record(void *destination, const void *source, size_t size _U_)
{
    const gw_row_text_t *record = source;

    *(gw_row_text_t *)destination = (gw_row_text_t){ g_strdup(record->protocol),
                                                     g_strdup(record->address),
                                                     g_strdup(record->device),
                                                     g_strdup(record->settings),
                                                     NULL,
                                                     NULL };
    return destination;
}

static void
free_record(void *data)
{
    gw_row_text_t *record = data;

    g_free(record->protocol);
    g_free(record->address);
    g_free(record->device);
    g_free(record->settings);
}

static bool
is_reading_saved_table(void)
{
    char *file = applied ? NULL : gw_uat_file_name(table);
    bool saved = file != NULL;

    g_free(file);
    return saved;
}

static gw_uat_bool
check_record(void *record, char **error)
{
    /* Wireshark drops a saved table for one refused row, such as a list on a drive that is not there today. So that
     * the other rows still work, apply_records() does the complaining then. */
    if (is_reading_saved_table()) {
        return true;
    }
    *error = gw_site_row_check(record);
    return *error == NULL;
}

void
proto_register_gridwire_devices(void)
{
    static value_string bus_names[GW_MAX_BUSES + 1];
    static uat_field_t fields[] = {
        /* A menu in the dialog, but checked by check_record(), whose message lists the choices. */
        { .name = "protocol",
          .title = "Protocol",
          .mode = PT_TXTMOD_ENUM,
          .cb = { uat_fld_chk_str, record_protocol_set_cb, record_protocol_tostr_cb },
          .fld_data = bus_names,
          .desc = "The protocol that the device speaks" },
        UAT_FLD_CSTRING(record, address, "Address", "The device's address (for RK512, the data block), or * for any"),
        UAT_FLD_CSTRING(record, device, "Device", "The name of a built-in device, or the path of a point list"),
        UAT_FLD_CSTRING(record, settings, "Settings", "For a built-in device: name=value, with spaces between them"),
        UAT_END_FIELDS,
    };

    for (unsigned i = 0; i < gw_bus_count(); i++) {
        bus_names[i] = (value_string){ i, gw_bus_at(i)->name };
    }
    table = uat_new("Devices", sizeof(gw_row_text_t), "gridwire_devices", true, &records, &record_count,
                    UAT_AFFECTS_DISSECTION | UAT_AFFECTS_FIELDS, NULL, copy_record, check_record, free_record,
                    apply_records, reset_table, fields);

    prefs_register_uat_preference(prefs_find_module("gridwire"), "devices", "Devices",
                                  "Which device or point list is at an address, and its settings", table);
}

void
proto_reg_handoff_gridwire_devices(void)
{
}
