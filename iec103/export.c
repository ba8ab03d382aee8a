/* Export Objects has no call for the end of the capture, so a record whose transfer is cut off there would be lost.
 * Its files are therefore listed early, marked as incomplete, and rewritten as it grows.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "iec103/export.h"

#include <string.h>

#include <epan/export_object.h>

#include "iec103/assemble.h"
#include "iec103/comtrade.h"

/* Between the ends of its channels, a record is rewritten once per frame for every this many values in it. */
#define VALUES_PER_FRAME 8192U

struct iec103_export {
    unsigned listing;           /* the one that the rest belongs to */
    uint32_t id;                /* of the frame seen last */
    uint32_t unwritten;         /* frames with data since the files were written */
    uint32_t values;            /* in the files */
    uint32_t early_writes;      /* made for the end of a part */
    export_object_entry_t *cfg; /* the list owns these */
    export_object_entry_t *dat;
};

typedef struct {
    struct iec103_export *export;
    gw_record_t record;
    const char *host;
} update_t;

static int export_tap = -1;

/* Counts the times that the list has been emptied. */
static unsigned listing;

void
iec103_export(const iec103_reader_t *reader, iec103_transfer_t *transfer, iec103_progress_t progress)
{
    /* COMTRADE has no way to leave out the sampling rate. */
    if (!transfer || !have_tap_listener(export_tap) || !iec103_is_news(reader) ||
        transfer->announcement.interval == 0) {
        return;
    }
    if (!transfer->export) {
        transfer->export = wmem_new0(wmem_file_scope(), struct iec103_export);
    }

    struct iec103_export *export = transfer->export;
    uint32_t id = reader->frame->id;

    if (export->listing != listing || id <= export->id) {
        /* The capture is being read again, for a new list. */
        *export = (struct iec103_export){ .listing = listing };
    }
    export->id = id;
    if (progress == IEC103_MORE_DATA) {
        if (++export->unwritten * VALUES_PER_FRAME < export->values) {
            return;
        }
    } else if (progress == IEC103_PART_ENDED &&
               (export->unwritten == 0 || export->early_writes++ > transfer->announcement.channels)) {
        return;
    }

    const gw_record_t *record = iec103_assemble_record(reader->pinfo->pool, transfer, id);

    export->unwritten = 0;
    export->values = record->sample_count * (record->analog_count + record->digital_count);
    if (record->sample_count > 0) {
        update_t *update = wmem_new(reader->pinfo->pool, update_t);

        *update = (update_t){ export, *record,
                              wmem_strdup_printf(reader->pinfo->pool, "%s on %s", transfer->name,
                                                 reader->frame->line->name) };
        update->record.station = transfer->unique_name;
        tap_queue_packet(export_tap, reader->pinfo, update);
    }
}

static void
fill_entry(export_object_entry_t *entry, const packet_info *pinfo, const gw_record_t *record, const char *extension,
           GString *contents)
{
    g_free(entry->filename);
    g_free(entry->content_type);
    g_free(entry->payload_data);
    entry->pkt_num = pinfo->num;
    entry->filename = gw_comtrade_file_name(record, extension);
    entry->content_type =
        record->defect ? g_strdup_printf("COMTRADE, incomplete: %s", record->defect) : g_strdup("COMTRADE");
    entry->payload_len = contents->len;
    entry->payload_data = (uint8_t *)g_string_free(contents, false);
}

static tap_packet_status
update_entries(void *tap_data, packet_info *pinfo, epan_dissect_t *dissection, const void *data, tap_flags_t flags)
{
    export_object_list_t *list = tap_data;
    const update_t *update = data;
    struct iec103_export *export = update->export;
    bool is_new = !export->cfg;

    (void)dissection;
    (void)flags;
    if (is_new) {
        export->cfg = g_new0(export_object_entry_t, 1);
        export->dat = g_new0(export_object_entry_t, 1);
        export->cfg->hostname = g_strdup(update->host);
        export->dat->hostname = g_strdup(export->cfg->hostname);
    }
    fill_entry(export->cfg, pinfo, &update->record, "cfg", gw_comtrade_configuration(&update->record));
    fill_entry(export->dat, pinfo, &update->record, "dat", gw_comtrade_data(&update->record));
    if (is_new) {
        list->add_entry(list->gui_data, export->cfg);
        list->add_entry(list->gui_data, export->dat);
    }
    return TAP_PACKET_REDRAW;
}

static void
forget_entries(void)
{
    listing++;
}

void
iec103_register_export(int proto)
{
    export_tap = register_export_object(proto, update_entries, forget_entries);
}
