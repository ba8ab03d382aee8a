/* DEIF multi-line generator controllers: MTR-1, MGP-1, MGC-1 and MPC-1.
 *
 * Over RK512 the unit SENDs its whole telegram and FETCHes its set-points. Over Modbus a master reads up to ten words
 * of the same telegram at a time, and writes the set-points.
 *
 * DEIF, Serial Interface, all multi-line types (4189340028J), chapters 2, 4 and 6 to 9.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "devices/deif/changes.h"
#include "plugins/line/timeline.h"
#include "rk512/packet-rk512.h"

#include <wsutil/str_util.h>

void proto_register_deif(void);
void proto_reg_handoff_deif(void);

/* 7.2 */
#define WATCHDOG_SECONDS 15
/* Far beyond any transformer: a larger exponent is something else, read by mistake. */
#define LARGEST_EXPONENT 9

static int proto_deif = -1;

static int hf_deif_base = -1;
static int hf_deif_lost = -1;

static int ett_deif = -1;

static expert_field ei_deif_bad_length = EI_INIT;
static expert_field ei_deif_unknown_unit = EI_INIT;
static expert_field ei_deif_bad_value = EI_INIT;
static expert_field ei_deif_watchdog = EI_INIT;
static expert_field ei_deif_counter_gap = EI_INIT;

static const gw_point_t *const tables[DEIF_TABLES] = {
    [DEIF_30X] = deif_30x_points,
    [DEIF_MPC1_SEND] = deif_mpc1_points,
    [DEIF_MGC1_SETPOINTS] = deif_mgc1_setpoints,
    [DEIF_MPC1_SETPOINTS] = deif_mpc1_setpoints,
};
static gw_layout_t *layouts[DEIF_TABLES];

/* What took more than one telegram to notice. */
typedef struct {
    uint32_t starved_ms; /* if not 0, the watchdog has run out */
    bool counter_jumped;
    uint16_t counter_before;
} lapse_t;

typedef struct {
    gw_timeline_t units;
    gw_timeline_t lapses;

    /* Only for the first pass. */
    gw_time_t served[2]; /* when each watchdog bit was last 0, or the control command was first seen */
    bool starved;
    bool counting;
    uint16_t counter;
} history_t;

/* One call of dissect_deif(). */
typedef struct {
    gw_frame_t *frame;
    packet_info *pinfo;
    const gw_data_t *data;
    proto_item *root;
    proto_tree *tree;
    deif_part_t part;
    deif_unit_t unit;
} view_t;

static void
watch_watchdog(history_t *history, const view_t *view, lapse_t *lapse)
{
    static const uint16_t bits[] = { DEIF_WATCHDOG_2, DEIF_WATCHDOG_3 };
    const deif_part_t *part = &view->part;
    gw_time_t silence = gw_silence_before(view->frame, MIN(history->served[0], history->served[1]));

    if (silence > WATCHDOG_SECONDS * GW_SECOND && !history->starved) {
        lapse->starved_ms = (uint32_t)MIN(silence / GW_MILLISECOND, UINT32_MAX);
        history->starved = true;
    }
    if (part->content != DEIF_MGC1_SETPOINTS || !deif_covers(part, DEIF_MGC1_AT_CONTROL)) {
        return;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(bits); i++) {
        if (!(deif_word(part, DEIF_MGC1_AT_CONTROL) & bits[i]) || history->served[i] == 0) {
            history->served[i] = view->frame->latest_end;
        }
    }
    history->starved &=
        gw_silence_before(view->frame, MIN(history->served[0], history->served[1])) > WATCHDOG_SECONDS * GW_SECOND;
}

static void
watch_counter(history_t *history, const view_t *view, lapse_t *lapse)
{
    const rk512_job_t *job = view->data->detail;
    uint16_t counter = deif_word(&view->part, DEIF_MPC1_AT_COUNTER);

    if (history->counting && counter != (uint16_t)(history->counter + 1) && !view->data->repeated &&
        !job->block->replaces) {
        lapse->counter_jumped = true;
        lapse->counter_before = history->counter;
    }
    history->counting = true;
    history->counter = counter;
}

static void
note_lapses(history_t *history, const view_t *view)
{
    lapse_t lapse = { 0 };

    watch_watchdog(history, view, &lapse);
    if (view->part.content == DEIF_MPC1_SEND) {
        watch_counter(history, view, &lapse);
    }
    if (lapse.starved_ms || lapse.counter_jumped) {
        *(lapse_t *)gw_timeline_add(&history->lapses, view->frame->id, sizeof lapse) = lapse;
    }
}

static void
add_counter_gap(const view_t *view, unsigned before)
{
    unsigned now = deif_word(&view->part, DEIF_MPC1_AT_COUNTER);
    unsigned lost = (uint16_t)(now - before - 1);
    const char *meaning = now == before ? "it has not moved" : "the unit may have restarted";

    if (lost <= INT16_MAX) {
        proto_item_set_generated(
            proto_tree_add_uint(view->tree, hf_deif_lost, view->part.tvb, DEIF_MPC1_AT_COUNTER, 2, lost));
        meaning = wmem_strdup_printf(view->pinfo->pool, "%u telegram%s missing", lost, plurality(lost, " is", "s are"));
    }
    gw_fault(view->frame, view->root, &ei_deif_counter_gap, "Telegram counter %u after %u: %s", now, before, meaning);
    col_append_fstr(view->pinfo->cinfo, COL_INFO, " [counter %u after %u]", now, before);
}

static void
add_lapse(const view_t *view, const lapse_t *lapse)
{
    if (lapse->starved_ms) {
        unsigned seconds = lapse->starved_ms / 1000;
        unsigned tenths = lapse->starved_ms / 100 % 10;

        gw_fault(view->frame, view->root, &ei_deif_watchdog,
                 "Watchdog not served for %u.%u s: control bits 2 and 3 must be 0 at least every %d s", seconds, tenths,
                 WATCHDOG_SECONDS);
        col_append_str(view->pinfo->cinfo, COL_INFO, " [watchdog not served]");
        gw_report_event(view->frame, NULL, "Watchdog not served for %u.%u s", seconds, tenths);
    }
    if (lapse->counter_jumped && view->part.content == DEIF_MPC1_SEND) {
        add_counter_gap(view, lapse->counter_before);
    }
}

static void
set_exponents(const view_t *view, gw_factor_t *factors)
{
    static const double powers[LARGEST_EXPONENT + 1] = { 1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9 };

    for (unsigned i = 0; i < DEIF_EXPONENTS; i++) {
        int exponent = (int)view->unit.exponents[i];

        if (view->unit.exponents_known >> i & 1 && abs(exponent) <= LARGEST_EXPONENT) {
            factors[i].gain = exponent < 0 ? 1 / powers[-exponent] : powers[exponent];
            continue;
        }
        factors[i].quality = GW_QUALITY_UNSCALED;
        if (deif_covers(&view->part, DEIF_AT_EXPONENTS + i / 2 * 2)) {
            gw_fault(view->frame, view->root, &ei_deif_bad_value,
                     "Exponent %d is beyond -%d to %d, so its values stay raw", exponent, LARGEST_EXPONENT,
                     LARGEST_EXPONENT);
        }
    }
}

static void
check_cos(const view_t *view, uint32_t at, gw_factor_t *factor)
{
    int hundredths = deif_covers(&view->part, at) ? (int16_t)deif_word(&view->part, at) : 0;

    if (abs(hundredths) > 100) {
        factor->quality = GW_QUALITY_INVALID;
        gw_fault(view->frame, view->root, &ei_deif_bad_value, "Cos phi is %d hundredths, beyond 1", hundredths);
    }
}

static void
set_power_setpoint(const view_t *view, gw_factor_t *factor)
{
    bool has_mode = view->part.content == DEIF_MPC1_SETPOINTS;
    uint32_t at = has_mode ? DEIF_MPC1_AT_POWER : DEIF_MGC1_AT_POWER;
    uint16_t word = deif_covers(&view->part, at) ? deif_word(&view->part, at) : 0;

    if (has_mode ? word >> DEIF_POWER_MODE_SHIFT == DEIF_POWER_UNDEFINED : word > INT16_MAX) {
        factor->quality = GW_QUALITY_INVALID;
        gw_fault(view->frame, view->root, &ei_deif_bad_value, "Power set-point 0x%04x is %s", word,
                 has_mode ? "neither an F, a D nor a C value" : "negative");
    } else if (has_mode) {
        *factor = (gw_factor_t){ .gain = 0, .shift = 1000.0 * deif_power_setpoint(word) };
    }
}

static void
add_signals_to_info(const view_t *view)
{
    for (const gw_point_t *point = deif_mpc1_setpoints; view->pinfo->cinfo && point->field; point++) {
        if (point->values && !point->mask && deif_word(&view->part, point->at) == DEIF_SIGNAL_SET) {
            col_append_fstr(view->pinfo->cinfo, COL_INFO, "  %s", point->name);
        }
    }
}

static void
add_table(const view_t *view)
{
    const deif_part_t *part = &view->part;
    gw_factor_t factors[DEIF_FACTORS];

    for (unsigned i = 0; i < DEIF_FACTORS; i++) {
        factors[i] = (gw_factor_t){ .quality = part->assumed ? GW_QUALITY_ASSUMED : GW_QUALITY_GOOD, .gain = 1 };
    }
    gw_factor_t *cos_factor = &factors[DEIF_FACTOR_COS - 1];
    switch (part->content) {
    case DEIF_30X:
        set_exponents(view, factors);
        check_cos(view, DEIF_AT_COS, cos_factor);
        break;
    case DEIF_MPC1_SEND:
        check_cos(view, DEIF_MPC1_AT_COS, cos_factor);
        check_cos(view, DEIF_MPC1_AT_MAINS_COS, &factors[DEIF_FACTOR_MAINS_COS - 1]);
        break;
    case DEIF_MGC1_SETPOINTS:
        set_power_setpoint(view, &factors[DEIF_FACTOR_POWER_SETPOINT - 1]);
        check_cos(view, DEIF_MGC1_AT_COS_SETPOINT, cos_factor);
        break;
    default:
        set_power_setpoint(view, &factors[DEIF_FACTOR_POWER_SETPOINT - 1]);
        check_cos(view, DEIF_MPC1_AT_COS_SETPOINT, cos_factor);
        add_signals_to_info(view);
        break;
    }
    gw_layout_dissect(layouts[part->content], view->frame, view->tree, part->tvb, part->start, factors);
}

static void
add_heading(const view_t *view)
{
    static const char *const versions[] = { "telegram 300", "telegram 301", "telegram 302" };
    const deif_part_t *part = &view->part;
    const char *title = part->content == DEIF_MGC1_SETPOINTS   ? "MGC-1 set-points"
                        : part->content == DEIF_MPC1_SETPOINTS ? "MPC-1 set-points"
                        : view->unit.id == DEIF_MPC1           ? "MPC-1"
                        : view->unit.id != 0                   ? versions[view->unit.id - DEIF_300]
                                                               : "telegram not identified yet";

    proto_item_append_text(view->root, ", %s", title);
    if (part->content == DEIF_MGC1_SETPOINTS || part->content == DEIF_MPC1_SETPOINTS) {
        col_append_str(view->pinfo->cinfo, COL_INFO, "  Set-points:");
    }
    if (part->content != DEIF_30X || view->data->bus != &modbus_bus) {
        return;
    }
    proto_item *item = proto_tree_add_uint(view->tree, hf_deif_base, part->tvb, 0, 0, view->unit.base);
    proto_item_set_generated(item);
    if (part->assumed) {
        proto_item_append_text(item, " (assumed until the unit identifier is read)");
    }
    if (view->unit.exponents_known != (1U << DEIF_EXPONENTS) - 1 && part->start < DEIF_AT_EXPONENTS) {
        col_append_str(view->pinfo->cinfo, COL_INFO, "  (exponents not read yet)");
    }
}

static void
add_mismatch(const view_t *view)
{
    tvbuff_t *tvb = view->part.tvb;
    unsigned words = tvb_captured_length(tvb) / 2;
    unsigned first = tvb_get_ntohs(tvb, 0);

    if (view->part.content == DEIF_WRONG_ID) {
        gw_fault(view->frame, view->root, &ei_deif_unknown_unit,
                 "No known unit identifier where one is due; the data starts with %u", first);
    } else if (view->data->written) {
        gw_fault(view->frame, view->root, &ei_deif_bad_length, "Telegram %u has %u words, not %u", first, words,
                 deif_telegram_length(first) / 2);
    } else {
        gw_fault(view->frame, view->root, &ei_deif_bad_length,
                 "A FETCH of %u words is neither the MGC-1's %d nor the MPC-1's %d", words, DEIF_MGC1_FETCH_LENGTH / 2,
                 DEIF_MPC1_FETCH_LENGTH / 2);
    }
    col_append_str(view->pinfo->cinfo, COL_INFO, " [not a known DEIF telegram]");
}

static void
identify_station(gw_station_t *station, unsigned id)
{
    if (id == DEIF_MPC1) {
        gw_station_identify(station, "DEIF MPC-1");
    } else if (id != 0) {
        gw_station_identify(station, "DEIF multi-line, telegram %u", id);
    }
}

static bool
dissect_deif(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, const gw_data_t *data, const gw_settings_t *settings)
{
    /* Every pass works from what was known before this frame, and so comes to the same result. */
    history_t *history = gw_station_state(frame->station, &proto_deif, sizeof *history);
    const deif_unit_t *known = gw_timeline_in_force(&history->units, frame->id - 1);
    view_t view = { .frame = frame, .pinfo = frame->pinfo, .data = data, .unit = known ? *known : (deif_unit_t){ 0 } };
    unsigned id_before = view.unit.id;

    view.part = deif_locate(tvb, data, settings, &view.unit);
    if (view.part.content == DEIF_NOT_MINE) {
        return false;
    }
    col_set_str(view.pinfo->cinfo, COL_PROTOCOL, "DEIF");
    view.root = proto_tree_add_item(tree, proto_deif, view.part.tvb, 0, -1, ENC_NA);
    view.tree = proto_item_add_subtree(view.root, ett_deif);
    if (view.part.content < DEIF_TABLES) {
        add_heading(&view);
        add_table(&view);
        deif_report_changes(frame, &view.part, tables[view.part.content], &view.unit);
        /* Modbus lists a write that nobody has taken for a command. Set-points that stay the same need no entry. */
        if (data->bus == &modbus_bus && data->written && !data->repeated &&
            tvb_captured_length(view.part.tvb) == tvb_captured_length(tvb)) {
            frame->flags |= GW_FRAME_COMMAND;
        }
    } else {
        add_mismatch(&view);
    }

    if (frame->first_pass) {
        gw_timeline_set(&history->units, frame->id, &view.unit, sizeof view.unit);
        note_lapses(history, &view);
        if (view.unit.id != id_before) {
            identify_station(frame->station, view.unit.id);
        }
    }
    const lapse_t *lapse = gw_timeline_at(&history->lapses, frame->id);
    if (lapse) {
        add_lapse(&view, lapse);
    }
    return true;
}

void
proto_register_deif(void)
{
    static hf_register_info hf[] = {
        { &hf_deif_base,
          { "Address base", "deif.base", FT_UINT8, BASE_DEC, NULL, 0,
            "The Modbus register that holds the unit identifier", HFILL } },
        { &hf_deif_lost,
          { "Missing telegrams", "deif.counter.missing", FT_UINT16, BASE_DEC, NULL, 0,
            "Between this telegram and the one before, by their counters", HFILL } },
    };
    static int *ett[] = { &ett_deif };
    static ei_register_info ei[] = {
        { &ei_deif_alarm, { "deif.alarm", PI_RESPONSE_CODE, PI_WARN, "An alarm is active", EXPFILL } },
        { &ei_deif_bad_length,
          { "deif.bad_length", PI_PROTOCOL, PI_WARN, "The length does not fit the telegram", EXPFILL } },
        { &ei_deif_unknown_unit, { "deif.unknown_unit", PI_PROTOCOL, PI_WARN, "Unknown unit identifier", EXPFILL } },
        { &ei_deif_bad_value, { "deif.bad_value", PI_PROTOCOL, PI_WARN, "A word has no meaning", EXPFILL } },
        { &ei_deif_watchdog, { "deif.watchdog", PI_SEQUENCE, PI_WARN, "Watchdog not served", EXPFILL } },
        { &ei_deif_counter_gap, { "deif.counter_gap", PI_SEQUENCE, PI_WARN, "Gap in the telegram counter", EXPFILL } },
    };
    static const enum_val_t bases[] = {
        { "1", "Register 1 (software 1.49 and later)", 1 },
        { "0", "Register 0 (earlier software)", 0 },
        { NULL, NULL, 0 },
    };
    static const char *const base_choices[] = { "0", "1", NULL };
    static const gw_setting_t settings[] = { [DEIF_SETTING_BASE] = { .name = "base", .choices = base_choices }, { 0 } };
    static const gw_device_t device = {
        .name = "deif",
        .proto = &proto_deif,
        .buses = { &rk512_bus, &modbus_bus },
        .settings = settings,
        .dissect = dissect_deif,
    };

    proto_deif = proto_register_protocol("DEIF multi-line", "DEIF", "deif");
    proto_register_field_array(proto_deif, hf, G_N_ELEMENTS(hf));
    proto_register_subtree_array(ett, G_N_ELEMENTS(ett));
    gw_faults_register(proto_deif, ei, G_N_ELEMENTS(ei));
    for (unsigned i = 0; i < DEIF_TABLES; i++) {
        layouts[i] = gw_layout_new(proto_deif, "deif", tables[i]);
    }
    prefs_register_enum_preference(prefs_register_protocol(proto_deif, NULL), "base", "Modbus address base",
                                   "Where the unit identifier is assumed to be until a read shows it",
                                   &deif_default_base, bases, false);
    gw_device_register(&device);
}

void
proto_reg_handoff_deif(void)
{
}
