/* Learns settings from replies and acknowledged commands, and pins them to frames.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "simeas/transducer.h"

#include "plugins/line/timeline.h"

#define LAST_DECIMAL_FIRMWARE 20003 /* V02.00.03 (4.3) */

/* The settings that one telegram speaks of. */
typedef struct {
    unsigned mask;
    double value[SIMEAS_SETTINGS];
    uint32_t packet;
} change_t;

typedef struct {
    wmem_map_t *timelines; /* key to a timeline of simeas_transducer_t */
    /* The command that waits for its acknowledgement. */
    bool waiting;
    bool decoded; /* if not, `change` says only which settings it is about */
    uint32_t id;
    unsigned key;
    int new_key;
    change_t change;
} line_state_t;

static const simeas_transducer_t unknown_transducer;

/* The field that each setting depends on. */
static const simeas_item_t setting_items[SIMEAS_SETTINGS] = {
    SIMEAS_METHOD, SIMEAS_U_GAIN, SIMEAS_I_GAIN, SIMEAS_F_NOMINAL, SIMEAS_U_PRIMARY, SIMEAS_I_PRIMARY,
};

static line_state_t *
line_state(const gw_frame_t *frame)
{
    return gw_channel_state(frame, &unknown_transducer, sizeof(line_state_t));
}

static gw_timeline_t *
find_timeline(const line_state_t *line, unsigned key)
{
    return line->timelines != NULL ? wmem_map_lookup(line->timelines, GUINT_TO_POINTER(key)) : NULL;
}

static const simeas_transducer_t *
in_force(const gw_frame_t *frame, unsigned key, uint32_t id)
{
    const gw_timeline_t *timeline = find_timeline(line_state(frame), key);
    const simeas_transducer_t *transducer = timeline != NULL ? gw_timeline_in_force(timeline, id) : NULL;

    return transducer != NULL ? transducer : &unknown_transducer;
}

const simeas_transducer_t *
simeas_transducer(const gw_frame_t *frame, unsigned key)
{
    return in_force(frame, key, frame->id);
}

const simeas_transducer_t *
simeas_transducer_before(const gw_frame_t *frame, unsigned key)
{
    return frame->id > 0 ? in_force(frame, key, frame->id - 1) : &unknown_transducer;
}

/* The entry to change from this frame on. It costs memory, so ask only for a real change. */
static simeas_transducer_t *
amend(const gw_frame_t *frame, unsigned key)
{
    line_state_t *line = line_state(frame);
    simeas_transducer_t known = *simeas_transducer(frame, key);
    gw_timeline_t *timeline = find_timeline(line, key);

    if (timeline == NULL) {
        if (line->timelines == NULL) {
            line->timelines = wmem_map_new(wmem_file_scope(), g_direct_hash, g_direct_equal);
        }
        timeline = wmem_new0(wmem_file_scope(), gw_timeline_t);
        wmem_map_insert(line->timelines, GUINT_TO_POINTER(key), timeline);
    }
    simeas_transducer_t *entry = gw_timeline_add(timeline, frame->id, sizeof *entry);
    *entry = known;
    return entry;
}

unsigned
simeas_address(const simeas_transducer_t *transducer, unsigned characters)
{
    unsigned tens = characters >> 4;
    unsigned ones = characters & 0xF;

    return transducer->decimal_address && tens <= 9 && ones <= 9 ? tens * 10 + ones : characters;
}

unsigned
simeas_key_of_iec103(const gw_frame_t *frame, unsigned address)
{
    unsigned decimal_key = (address / 10) << 4 | address % 10;

    if (address <= 99 && simeas_transducer(frame, decimal_key)->decimal_address) {
        return decimal_key;
    }
    return simeas_address(simeas_transducer(frame, address), address) == address ? address : SIMEAS_KEY_CLASH + address;
}

static double
ratio(const simeas_telegram_t *telegram, double primary, simeas_item_t secondary_item)
{
    const simeas_field_t *secondary = simeas_valid_field(telegram, secondary_item, 0);

    return secondary != NULL && secondary->value != 0 ? primary / secondary->value : 0;
}

double
simeas_setting_in(const simeas_telegram_t *telegram, simeas_setting_t setting)
{
    /* The codes stand for gains of 2, 5 and 10, so the widest range comes first (table 5). */
    static const double volts[] = { 450, 180, 90 };
    static const double amperes[] = { 10, 4, 2 };
    static const double hertz[] = { 50.0 / 3, 50, 60 };
    const simeas_field_t *field = simeas_valid_field(telegram, setting_items[setting], 0);

    if (field == NULL) {
        return 0;
    }
    switch (setting) {
    case SIMEAS_SET_METHOD:
        return field->value + 1;
    case SIMEAS_SET_U_RANGE:
        return volts[field->value];
    case SIMEAS_SET_I_RANGE:
        return amperes[field->value];
    case SIMEAS_SET_F_NOMINAL:
        return hertz[field->value];
    case SIMEAS_SET_U_RATIO:
        return ratio(telegram, field->value * 1000.0, SIMEAS_U_SECONDARY);
    default:
        return ratio(telegram, field->value, SIMEAS_I_SECONDARY);
    }
}

/* A field that makes no sense still counts: what was known before no longer holds. */
static change_t
change_in(const gw_frame_t *frame, const simeas_telegram_t *telegram)
{
    change_t change = { .packet = frame->pinfo->num };

    for (simeas_setting_t setting = 0; setting < SIMEAS_SETTINGS; setting++) {
        if (simeas_type_has(telegram->type, setting_items[setting])) {
            change.mask |= SIMEAS_BIT(setting);
            change.value[setting] = simeas_setting_in(telegram, setting);
        }
    }
    return change;
}

static void
apply(const gw_frame_t *frame, unsigned key, const change_t *change, uint32_t acknowledged_in)
{
    for (simeas_setting_t setting = 0; setting < SIMEAS_SETTINGS; setting++) {
        const simeas_learned_t *known = &simeas_transducer(frame, key)->learned[setting];
        double value = change->value[setting];

        if ((change->mask & SIMEAS_BIT(setting)) && (known->value != value || known->unconfirmed_in != 0)) {
            amend(frame, key)->learned[setting] = (simeas_learned_t){ value, change->packet, acknowledged_in, 0 };
        }
    }
}

static void
cast_doubt(const gw_frame_t *frame, unsigned key, const change_t *change)
{
    for (simeas_setting_t setting = 0; setting < SIMEAS_SETTINGS; setting++) {
        const simeas_learned_t *known = &simeas_transducer(frame, key)->learned[setting];

        if ((change->mask & SIMEAS_BIT(setting)) && known->value != change->value[setting] &&
            known->unconfirmed_in == 0) {
            amend(frame, key)->learned[setting].unconfirmed_in = change->packet;
        }
    }
}

void
simeas_forget_command(const gw_frame_t *frame)
{
    line_state_t *line = line_state(frame);

    /* Whoever was addressed and has not answered may have obeyed all the same. */
    if (line->waiting && line->key != SIMEAS_KEY_BROADCAST) {
        cast_doubt(frame, line->key, &line->change);
    } else if (line->waiting && line->change.mask != 0) {
        for (unsigned key = 0; key < SIMEAS_ADDRESSES; key++) {
            if (simeas_transducer(frame, key)->make == SIMEAS_IDENTIFIED) {
                cast_doubt(frame, key, &line->change);
            }
        }
    }
    line->waiting = false;
}

void
simeas_learn_command(const gw_frame_t *frame, unsigned key, const simeas_telegram_t *telegram)
{
    line_state_t *line = line_state(frame);

    simeas_forget_command(frame);
    if (telegram->type->role == SIMEAS_SETS) {
        const simeas_field_t *new_address = simeas_valid_field(telegram, SIMEAS_NEW_ADDRESS, 0);

        line->waiting = true;
        line->decoded = telegram->field_count != 0;
        line->id = frame->id;
        line->key = key;
        line->new_key = new_address != NULL ? new_address->value : SIMEAS_NOT_A_NUMBER;
        line->change = change_in(frame, telegram);
    }
}

static void
move(const gw_frame_t *frame, unsigned from, unsigned to)
{
    simeas_transducer_t moved = *simeas_transducer(frame, from);

    if (from != to) {
        *amend(frame, to) = moved;
        *amend(frame, from) = unknown_transducer;
    }
}

/* The only transducer heard on the line, which a broadcast must then have reached; otherwise `fallback`. */
static unsigned
sole_transducer(const gw_frame_t *frame, unsigned fallback)
{
    unsigned found = fallback;
    unsigned count = 0;

    for (unsigned key = 0; key < SIMEAS_ADDRESSES; key++) {
        if (simeas_transducer_before(frame, key)->make == SIMEAS_IDENTIFIED) {
            found = key;
            count++;
        }
    }
    return count == 1 ? found : fallback;
}

/* The manual does not say whether 'N' is acknowledged from the old address or the new one. */
static bool
conclude_command(const gw_frame_t *frame, unsigned key, bool accepted)
{
    line_state_t *line = line_state(frame);
    bool broadcast = line->key == SIMEAS_KEY_BROADCAST;
    bool from_new_address = accepted && line->new_key == (int)key;

    /* Bytes that the capture lost may have held another command. */
    if (frame->line->resumed_at > line->id) {
        simeas_forget_command(frame);
    }
    if (!line->waiting || !(broadcast || key == line->key || from_new_address)) {
        return false;
    }
    if (from_new_address) {
        move(frame, broadcast ? sole_transducer(frame, key) : line->key, key);
    } else if (accepted && line->new_key != SIMEAS_NOT_A_NUMBER) {
        move(frame, key, (unsigned)line->new_key);
    } else if (accepted && line->decoded) {
        apply(frame, key, &line->change, frame->pinfo->num);
    } else if (accepted) {
        cast_doubt(frame, key, &line->change);
    }
    /* More transducers may acknowledge a broadcast. */
    line->waiting = broadcast && accepted && line->change.mask != 0;
    return from_new_address;
}

static void
learn_address_style(const gw_frame_t *frame, unsigned key, bool decimal)
{
    if (simeas_transducer(frame, key)->decimal_address != decimal) {
        amend(frame, key)->decimal_address = decimal;
    }
}

bool
simeas_learn_reply(const gw_frame_t *frame, unsigned key, const simeas_telegram_t *telegram)
{
    simeas_learn_make(frame, key, SIMEAS_IDENTIFIED);
    if (telegram->code == 'a' || telegram->code == 'b') {
        return conclude_command(frame, key, telegram->code == 'a');
    }
    if ((telegram->code == 'c' || telegram->code == 'f') && telegram->field_count != 0) {
        const simeas_field_t *firmware = simeas_valid_field(telegram, SIMEAS_FIRMWARE, 0);
        change_t change = change_in(frame, telegram);

        apply(frame, key, &change, 0);
        if (firmware != NULL) {
            learn_address_style(frame, key, firmware->value <= LAST_DECIMAL_FIRMWARE);
            learn_address_style(frame, SIMEAS_KEY_BROADCAST, firmware->value <= LAST_DECIMAL_FIRMWARE);
        }
    }
    return false;
}

void
simeas_learn_method(const gw_frame_t *frame, unsigned key, unsigned method)
{
    change_t change = { SIMEAS_BIT(SIMEAS_SET_METHOD), { [SIMEAS_SET_METHOD] = method }, frame->pinfo->num };

    apply(frame, key, &change, 0);
}

void
simeas_learn_make(const gw_frame_t *frame, unsigned key, simeas_make_t make)
{
    if (simeas_transducer(frame, key)->make != make) {
        amend(frame, key)->make = make;
    }
}
