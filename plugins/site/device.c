/* The device table: what the user says is at an address.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/site/device.h"

#include <epan/uat.h>
#include <epan/uat-int.h>
#include <wsutil/report_message.h>

#include "plugins/points/points.h"
#include "plugins/site/settings.h"

void proto_register_gridwire_devices(void);
void proto_reg_handoff_gridwire_devices(void);

#define ADDRESSES   256
#define ANY_ADDRESS ADDRESSES

/* A row as it was typed. */
typedef struct {
    char *protocol;
    char *address;
    char *device;
    char *settings;
} record_t;

/* A row as it is used. */
typedef struct entry {
    gw_bus_t bus;
    unsigned address;
    const gw_device_t *device; /* NULL for a point list */
    gw_settings_t settings;
    unsigned list;      /* its position among the sources of points */
    struct entry *next; /* at the same address */
} entry_t;

static const value_string bus_names[] = {
    { GW_BUS_IEC103, "iec103" },     { GW_BUS_SIMEAS, "simeas" }, { GW_BUS_RK512, "rk512" },
    { GW_BUS_PROFIBUS, "profibus" }, { GW_BUS_MODBUS, "modbus" }, { 0, NULL },
};

static const struct {
    const char *address_name;
    unsigned highest_address;
    const char *usual_device; /* what an empty name means */
} buses[GW_BUSES] = {
    [GW_BUS_IEC103] = { "common address", 255, "relay" }, [GW_BUS_SIMEAS] = { "device address", 255, "simeas" },
    [GW_BUS_RK512] = { "data block number", 255, NULL },  [GW_BUS_PROFIBUS] = { "slave address", 126, NULL },
    [GW_BUS_MODBUS] = { "slave address", 255, NULL },
};

static wmem_list_t *devices;
static uat_t *table;
static bool applied; /* since Wireshark last emptied the table */
static record_t *records;
static unsigned record_count;
static entry_t *entries[GW_BUSES][ADDRESSES + 1];

void
gw_device_register(const gw_device_t *device)
{
    if (!devices) {
        devices = wmem_list_new(wmem_epan_scope());
    }
    wmem_list_append(devices, (void *)device);
}

/* Steps through the built-in devices of a bus. `position` starts as NULL. */
static const gw_device_t *
next_device(gw_bus_t bus, wmem_list_frame_t **position)
{
    while (devices && (*position = *position ? wmem_list_frame_next(*position) : wmem_list_head(devices))) {
        const gw_device_t *device = wmem_list_frame_data(*position);

        if (device->buses & 1U << bus) {
            return device;
        }
    }
    return NULL;
}

/* Reading a row. Each function gives NULL, or a message for g_free(). */

static char *
parse_bus(const char *text, entry_t *entry)
{
    GString *message = g_string_new(NULL);

    g_string_printf(message, "Unknown protocol \"%s\". The protocols are: ", text);
    for (const value_string *name = bus_names; name->strptr; name++) {
        if (g_ascii_strcasecmp(name->strptr, text) == 0) {
            entry->bus = (gw_bus_t)name->value;
            return g_string_free(message, TRUE);
        }
        g_string_append_printf(message, "%s%s", name == bus_names ? "" : ", ", name->strptr);
    }
    return g_string_free(message, FALSE);
}

static char *
parse_address(const char *text, entry_t *entry)
{
    bool hex = g_ascii_strncasecmp(text, "0x", 2) == 0;
    unsigned highest = buses[entry->bus].highest_address;
    guint64 address = ANY_ADDRESS;

    if (strcmp(text, "*") != 0 &&
        !g_ascii_string_to_unsigned(hex ? text + 2 : text, hex ? 16 : 10, 0, highest, &address, NULL)) {
        return g_strdup_printf("Bad address \"%s\". For %s it is a %s from 0 to %u, or * for any", text,
                               bus_names[entry->bus].strptr, buses[entry->bus].address_name, highest);
    }
    entry->address = (unsigned)address;
    return NULL;
}

static char *
parse_device(const char *text, const char *settings, entry_t *entry)
{
    const char *name = *text || !buses[entry->bus].usual_device ? text : buses[entry->bus].usual_device;
    wmem_list_frame_t *position = NULL;

    while ((entry->device = next_device(entry->bus, &position))) {
        if (g_ascii_strcasecmp(entry->device->name, name) == 0) {
            return gw_settings_parse(entry->device, settings, &entry->settings);
        }
    }

    if (entry->bus != GW_BUS_SIMEAS && (strpbrk(text, "./\\") || g_file_test(text, G_FILE_TEST_IS_REGULAR))) {
        return *settings ? g_strdup("A point list has no settings") : NULL;
    }

    GString *message = g_string_new(NULL);
    const char *separator = "";

    g_string_printf(message, "Unknown device \"%s\". The devices for %s are: ", text, bus_names[entry->bus].strptr);
    for (const gw_device_t *device; (device = next_device(entry->bus, &position)); separator = ", ") {
        g_string_append_printf(message, "%s%s", separator, device->name);
    }
    if (entry->bus != GW_BUS_SIMEAS) {
        g_string_append_printf(message, "%sor the path of a point list", separator);
    }
    return g_string_free(message, FALSE);
}

static char *
tidy_copy(const char *text)
{
    return g_strstrip(g_utf8_make_valid(text ? text : "", -1));
}

static char *
parse_record(const record_t *record, entry_t *entry)
{
    char *protocol = tidy_copy(record->protocol);
    char *address = tidy_copy(record->address);
    char *device = tidy_copy(record->device);
    char *settings = tidy_copy(record->settings);
    char *error = parse_bus(protocol, entry);

    if (!error) {
        error = parse_address(address, entry);
    }
    if (!error) {
        error = parse_device(device, settings, entry);
    }
    g_free(protocol);
    g_free(address);
    g_free(device);
    g_free(settings);
    return error;
}

/* The table in use */

static void
clear_entries(void)
{
    for (unsigned bus = 0; bus < GW_BUSES; bus++) {
        for (unsigned address = 0; address <= ANY_ADDRESS; address++) {
            while (entries[bus][address]) {
                entry_t *entry = entries[bus][address];

                entries[bus][address] = entry->next;
                g_free(entry);
            }
        }
    }
}

/* A later row for the same device and address replaces the earlier one, so that -o overrides the saved table. */
static void
add_entry(const entry_t *entry)
{
    entry_t **link = &entries[entry->bus][entry->address];

    while (*link && ((*link)->device != entry->device || (*link)->list != entry->list)) {
        link = &(*link)->next;
    }
    if (*link) {
        (*link)->settings = entry->settings;
    } else {
        *link = g_memdup2(entry, sizeof *entry);
    }
}

static gw_source_t
source_of(const record_t *record, gw_bus_t bus)
{
    return (gw_source_t){ .bus = bus, .path = g_strstrip(g_strdup(record->device)) };
}

static void
clear_source(void *source)
{
    g_free(((gw_source_t *)source)->path);
}

/* Rows that name the same list share it. */
static unsigned
add_source(GArray *sources, gw_source_t source)
{
    for (unsigned i = 0; i < sources->len; i++) {
        const gw_source_t *known = &g_array_index(sources, gw_source_t, i);

        if (known->bus == source.bus && strcmp(known->path, source.path) == 0) {
            clear_source(&source);
            return i;
        }
    }
    g_array_append_val(sources, source);
    return sources->len - 1;
}

static void
apply_records(void)
{
    GArray *sources = g_array_new(FALSE, FALSE, sizeof(gw_source_t));
    GString *errors = g_string_new(NULL);

    g_array_set_clear_func(sources, clear_source);
    clear_entries();
    for (unsigned i = 0; i < record_count; i++) {
        entry_t entry = { 0 };
        char *error = parse_record(&records[i], &entry);

        if (error) {
            g_string_append_printf(errors, "%sRow %u of the gridwire device table is not used. %s",
                                   errors->len ? "\n" : "", i + 1, error);
            g_free(error);
            continue;
        }
        if (!entry.device) {
            entry.list = add_source(sources, source_of(&records[i], entry.bus));
        }
        add_entry(&entry);
    }
    gw_points_load((const gw_source_t *)sources->data, sources->len);
    g_array_unref(sources);

    /* Last, as the GUI goes on dissecting while it shows a message; and not again for each -o. */
    if (errors->len && !applied) {
        report_failure("%s", errors->str);
    }
    g_string_free(errors, TRUE);
    applied = true;
}

static void
reset_table(void)
{
    clear_entries();
    gw_points_load(NULL, 0);
    applied = false;
}

static const entry_t *
exact_entries(gw_bus_t bus, unsigned address)
{
    return address < ADDRESSES ? entries[bus][address] : NULL;
}

static const gw_settings_t *
settings_among(const entry_t *entry, const gw_device_t *device)
{
    while (entry && entry->device != device) {
        entry = entry->next;
    }
    return entry ? &entry->settings : NULL;
}

const gw_settings_t *
gw_device_settings(const gw_device_t *device, gw_bus_t bus, unsigned address)
{
    /* A SIMEAS T changes between these two protocols and stays the same device. */
    gw_bus_t other = bus == GW_BUS_IEC103 ? GW_BUS_SIMEAS : bus == GW_BUS_SIMEAS ? GW_BUS_IEC103 : bus;
    const entry_t *exact = exact_entries(bus, address);
    const gw_settings_t *settings = settings_among(exact, device);

    if (!settings) {
        settings = settings_among(exact_entries(other, address), device);
    }
    if (!settings && !exact) {
        settings = settings_among(entries[bus][ANY_ADDRESS], device);
    }
    if (!settings && !exact) {
        settings = settings_among(entries[other][ANY_ADDRESS], device);
    }
    return settings;
}

/* Takes back the values and states that were reported after `last`, which is NULL for all of them. */
static void
withdraw_readings(gw_frame_t *frame, gw_finding_t *last)
{
    gw_finding_t **link = last ? &last->next : &frame->findings;

    while (*link) {
        if ((*link)->kind == GW_FINDING_VALUE || (*link)->kind == GW_FINDING_STATE) {
            *link = (*link)->next;
        } else {
            last = *link;
            link = &last->next;
        }
    }
    frame->last_finding = last;
}

bool
gw_devices_dissect(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, const gw_data_t *data)
{
    const entry_t *exact = exact_entries(data->bus, data->address);
    const entry_t *first = exact ? exact : entries[data->bus][ANY_ADDRESS];
    gw_finding_t *last_finding = frame->last_finding;
    bool named = false;
    bool decoded = false;

    for (const entry_t *entry = first; entry; entry = entry->next) {
        named |= entry->device != NULL;
        if (entry->device && entry->device->dissect) {
            decoded |= entry->device->dissect(tvb, frame, tree, data, &entry->settings);
        }
    }
    if (!named) {
        wmem_list_frame_t *position = NULL;

        for (const gw_device_t *device; (device = next_device(data->bus, &position));) {
            if (device->dissect) {
                decoded |= device->dissect(tvb, frame, tree, data, NULL);
            }
        }
    }
    /* Last, so that the user's name for a 103 event prevails. */
    for (const entry_t *entry = first; entry; entry = entry->next) {
        if (!entry->device) {
            decoded |= gw_points_dissect(entry->list, tvb, frame, tree, data);
        }
    }
    if (data->repeated) {
        withdraw_readings(frame, last_finding);
    }
    return decoded;
}

bool
gw_devices_named(gw_bus_t bus, unsigned address)
{
    return exact_entries(bus, address) || entries[bus][ANY_ADDRESS];
}

/* The user's table */

UAT_CSTRING_CB_DEF(record, protocol, record_t)
UAT_CSTRING_CB_DEF(record, address, record_t)
UAT_CSTRING_CB_DEF(record, device, record_t)
UAT_CSTRING_CB_DEF(record, settings, record_t)

static void *
copy_record(void *destination, const void *source, size_t size _U_)
{
    const record_t *record = source;

    *(record_t *)destination = (record_t){ g_strdup(record->protocol), g_strdup(record->address),
                                           g_strdup(record->device), g_strdup(record->settings) };
    return destination;
}

static void
free_record(void *data)
{
    record_t *record = data;

    g_free(record->protocol);
    g_free(record->address);
    g_free(record->device);
    g_free(record->settings);
}

static bool
is_reading_saved_table(void)
{
    char *file = applied ? NULL : uat_get_actual_filename(table, false);
    bool saved = file != NULL;

    g_free(file);
    return saved;
}

static gw_uat_bool
check_record(void *record, char **error)
{
    entry_t entry = { 0 };

    /* Wireshark drops a saved table for one refused row, such as a list on a drive that is not there today. So that
     * the other rows still work, apply_records() does the complaining then. */
    if (is_reading_saved_table()) {
        return true;
    }
    *error = parse_record(record, &entry);
    if (!*error && !entry.device) {
        gw_source_t source = source_of(record, entry.bus);

        *error = gw_points_check(&source);
        clear_source(&source);
    }
    return *error == NULL;
}

void
proto_register_gridwire_devices(void)
{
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

    table = uat_new("Devices", sizeof(record_t), "gridwire_devices", true, &records, &record_count,
                    UAT_AFFECTS_DISSECTION | UAT_AFFECTS_FIELDS, NULL, copy_record, check_record, free_record,
                    apply_records, reset_table, fields);

    prefs_register_uat_preference(prefs_find_module("gridwire"), "devices", "Devices",
                                  "Which device or point list is at an address, and its settings", table);
}

void
proto_reg_handoff_gridwire_devices(void)
{
}
