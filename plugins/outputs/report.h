/* The sections of the HTML report. Each collects from the tap in bounded memory, keeps to its share of the page, and
 * says what it left out.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_REPORT_H
#define GW_REPORT_H

#include "plugins/outputs/health.h"
#include "plugins/outputs/outputs.h"
#include "plugins/outputs/text.h"

/* In bytes. A section may overrun its share by one row or plot, and the page stays under 5,000,000. */
#define GW_STATIONS_SHARE 400000
#define GW_FAULTS_SHARE   600000
#define GW_EVENTS_SHARE   900000
#define GW_VALUES_SHARE   600000
#define GW_PLOTS_SHARE    1200000
#define GW_RECORDS_SHARE  900000

/* Significant digits. */
#define GW_REPORT_DIGITS 6

typedef struct {
    GString *html;
    bool several_lines; /* so a station's name is not enough */
} gw_page_t;

/* Pieces of the page: report-html.c. */
void gw_page_text(gw_page_t *page, const char *before, const char *text, const char *after);
void gw_page_cell(gw_page_t *page, const char *text);
void gw_page_count_cell(gw_page_t *page, uint64_t count, bool is_fault);
void gw_page_number_cell(gw_page_t *page, double value);
void gw_page_station(gw_page_t *page, const gw_health_t *station);
/* Starts a table. The headings have "|" between them, a ">" before each that stands over numbers,
 * and may have a second line in small print. */
void gw_page_table(gw_page_t *page, const char *headings);
void gw_page_end_table(gw_page_t *page);
/* Says that `count` of `what` were left out, unless that is 0. */
void gw_page_left_out(gw_page_t *page, uint64_t count, const char *what);

typedef struct gw_faults gw_faults_t;
gw_faults_t *gw_faults_new(void);
/* Takes the data of the tap "expert". An item waits for gw_faults_charge() to learn its station. */
void gw_faults_add(gw_faults_t *faults, const expert_info_t *item);
void gw_faults_charge(gw_faults_t *faults, gw_roster_t *roster, const gw_frame_t *first);
/* Warnings and errors. */
uint64_t gw_faults_count(gw_faults_t *faults);
void gw_faults_write(gw_faults_t *faults, gw_page_t *page);
void gw_faults_free(gw_faults_t *faults);

typedef enum {
    GW_ENTRY_EVENT,
    GW_ENTRY_COMMAND,
    GW_ENTRY_CHANGE,
    GW_ENTRY_KINDS,
} gw_entry_kind_t;

typedef struct gw_events gw_events_t;
gw_events_t *gw_events_new(void);
void gw_events_add(gw_events_t *events, gw_entry_kind_t kind, const gw_frame_t *frame, const gw_health_t *station,
                   const char *device_time, const char *text);
void gw_events_write(gw_events_t *events, gw_page_t *page);
void gw_events_free(gw_events_t *events);

typedef struct gw_quantities gw_quantities_t;
gw_quantities_t *gw_quantities_new(void);
/* Takes a value or a state. If `changes` is not NULL, a named state that has changed is entered there. */
void gw_quantities_add(gw_quantities_t *quantities, const gw_frame_t *frame, const gw_health_t *station,
                       const gw_finding_t *finding, gw_events_t *changes);
void gw_quantities_write(gw_quantities_t *quantities, gw_page_t *page);
void gw_quantities_free(gw_quantities_t *quantities);

typedef struct gw_records gw_records_t;
gw_records_t *gw_records_new(void);
void gw_records_add(gw_records_t *records, const gw_frame_t *frame, const gw_finding_t *finding);
void gw_records_write(gw_records_t *records, gw_page_t *page);
void gw_records_free(gw_records_t *records);

#endif
