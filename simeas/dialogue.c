/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "simeas/dialogue.h"

/* The shortest command that changes a setting, and its acknowledgement. Noise may lack a character of each. */
#define SHORTEST_CHANGE (2 * SIMEAS_OVERHEAD + 1 - 2)

/* The command that waits for its answer. */
typedef struct {
    const simeas_type_t *type; /* NULL if there is none */
    unsigned key;
    bool decoded; /* if not, `change` says only which settings it is about */
    bool answered;
    unsigned answered_by;
    int new_key;
    simeas_change_t change;
} command_t;

typedef struct {
    command_t command;
    unsigned unreadable; /* bytes since the last sound telegram that no reply accounts for */
    unsigned reply_due;  /* bytes */
    bool switching;      /* the transducer has left IEC 103, and no telegram has been read since */
    bool in_ascii;       /* the last sound frame was a telegram, or that switch */
    uint32_t switch_id;
} dialogue_t;

static const char state_key;

static dialogue_t *
dialogue_of(const gw_frame_t *frame)
{
    return gw_channel_state(frame, &state_key, sizeof(dialogue_t));
}

/* Whoever was addressed and has not answered may have obeyed all the same. */
static void
drop_command(dialogue_t *dialogue, const gw_frame_t *frame)
{
    const command_t *command = &dialogue->command;

    if (command->type != NULL && command->change.mask != 0) {
        simeas_doubt_change(frame, command->key, &command->change);
    }
    if (command->type != NULL && command->new_key != SIMEAS_NOT_A_NUMBER) {
        simeas_change_t newcomer = { .mask = SIMEAS_BIT(SIMEAS_SETTINGS) - 1, .packet = command->change.packet };

        simeas_doubt_change(frame, (unsigned)command->new_key, &newcomer);
    }
    dialogue->command.type = NULL;
}

static void
follow_losses(dialogue_t *dialogue, const gw_frame_t *frame)
{
    uint32_t *followed = gw_line_state(frame->line, &state_key, sizeof *followed);

    if (*followed != frame->line->resumed_at) {
        *followed = frame->line->resumed_at;
        drop_command(dialogue, frame);
        simeas_doubt_all(frame, SIMEAS_KEY_BROADCAST, dialogue->in_ascii ? SIMEAS_GAP_IN_ASCII : SIMEAS_GAP_IN_IEC103);
    }
}

static void
count_unreadable(dialogue_t *dialogue, const gw_frame_t *frame, unsigned bytes)
{
    unsigned explained = MIN(bytes, dialogue->reply_due);

    dialogue->reply_due -= explained;
    dialogue->unreadable = MIN(dialogue->unreadable + bytes - explained, SIMEAS_MAX_TELEGRAM);
    /* A stray byte or two cannot have been a telegram. */
    if (bytes >= SIMEAS_OVERHEAD - 1) {
        drop_command(dialogue, frame);
    }
}

/* For a sound telegram. A reply has had its command, which is no change that went by unseen. */
static dialogue_t *
catch_up(const gw_frame_t *frame, bool is_reply)
{
    dialogue_t *dialogue = dialogue_of(frame);

    dialogue->in_ascii = true;
    follow_losses(dialogue, frame);
    count_unreadable(dialogue, frame, frame->kind);
    if (dialogue->unreadable >= SHORTEST_CHANGE + (is_reply ? SIMEAS_OVERHEAD : 0)) {
        simeas_doubt_all(frame, SIMEAS_KEY_BROADCAST, SIMEAS_GAP_IN_ASCII);
    }
    dialogue->unreadable = dialogue->reply_due = 0;
    dialogue->switching = false;
    return dialogue;
}

void
simeas_follow_unreadable(const gw_frame_t *frame, size_t length)
{
    count_unreadable(dialogue_of(frame), frame, frame->kind + (unsigned)length);
}

void
simeas_follow_command(const gw_frame_t *frame, unsigned key, const simeas_telegram_t *telegram)
{
    dialogue_t *dialogue = catch_up(frame, false);
    const simeas_type_t *type = telegram->type;

    drop_command(dialogue, frame);
    if (type == NULL) {
        return;
    }
    dialogue->reply_due = SIMEAS_OVERHEAD + simeas_type_length(simeas_type((uint8_t)type->answer));
    if (type->role != SIMEAS_QUERY) {
        const simeas_field_t *new_address = simeas_valid_field(telegram, SIMEAS_NEW_ADDRESS, 0);

        dialogue->command = (command_t){
            .type = type,
            .key = key,
            .decoded = telegram->field_count != 0,
            .new_key = new_address != NULL ? new_address->value : SIMEAS_NOT_A_NUMBER,
            .change = simeas_change_in(frame, telegram),
        };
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
conclude_command(command_t *command, const gw_frame_t *frame, unsigned key, bool accepted)
{
    bool broadcast = command->key == SIMEAS_KEY_BROADCAST;
    bool from_new_address = accepted && command->new_key == (int)key;

    if (command->type == NULL || !(broadcast || key == command->key || from_new_address)) {
        if (accepted) {
            simeas_doubt_all(frame, key, SIMEAS_UNSEEN_COMMAND);
        }
        return false;
    }
    if (from_new_address) {
        simeas_move(frame, broadcast ? sole_transducer(frame, key) : command->key, key);
    } else if (accepted && command->new_key != SIMEAS_NOT_A_NUMBER) {
        simeas_move(frame, key, (unsigned)command->new_key);
    } else if (accepted && command->decoded) {
        simeas_apply(frame, key, &command->change, frame->packet);
    } else if (accepted) {
        simeas_doubt_change(frame, key, &command->change);
    }
    /* More transducers may acknowledge a broadcast, but one that has acknowledged it before answers something else. */
    if (!broadcast || !accepted || command->new_key != SIMEAS_NOT_A_NUMBER) {
        command->type = NULL;
    } else if (command->answered && command->answered_by == key) {
        simeas_doubt_all(frame, key, SIMEAS_UNSEEN_COMMAND);
    }
    command->answered = true;
    command->answered_by = key;
    return from_new_address;
}

bool
simeas_follow_reply(const gw_frame_t *frame, unsigned key, const simeas_telegram_t *telegram)
{
    dialogue_t *dialogue = catch_up(frame, true);

    simeas_learn_make(frame, key, SIMEAS_IDENTIFIED);
    if (telegram->code == 'a' || telegram->code == 'b') {
        return conclude_command(&dialogue->command, frame, key, telegram->code == 'a');
    }
    /* This answers a later command than the one that waits. */
    if (dialogue->command.key == key || dialogue->command.key == SIMEAS_KEY_BROADCAST) {
        drop_command(dialogue, frame);
    }
    if ((telegram->code == 'c' || telegram->code == 'f') && telegram->field_count != 0) {
        const simeas_field_t *firmware = simeas_valid_field(telegram, SIMEAS_FIRMWARE, 0);
        simeas_change_t change = simeas_change_in(frame, telegram);

        simeas_apply(frame, key, &change, 0);
        if (firmware != NULL) {
            simeas_learn_firmware(frame, key, firmware->value);
            simeas_learn_firmware(frame, SIMEAS_KEY_BROADCAST, firmware->value);
        }
    }
    return false;
}

void
simeas_follow_switch(const gw_frame_t *frame)
{
    dialogue_t *dialogue = dialogue_of(frame);

    dialogue->switching = dialogue->in_ascii = true;
    dialogue->switch_id = frame->id;
}

void
simeas_follow_measurands(const gw_frame_t *frame)
{
    dialogue_t *dialogue = dialogue_of(frame);

    follow_losses(dialogue, frame);
    drop_command(dialogue, frame);
    /* The ASCII protocol has no parity bit, so a tap that is set for IEC 103 may hear only noise of it. */
    if (dialogue->unreadable >= SHORTEST_CHANGE ||
        (dialogue->switching && frame->line->disturbed_at > dialogue->switch_id)) {
        simeas_doubt_all(frame, SIMEAS_KEY_BROADCAST, SIMEAS_GAP_IN_ASCII);
    }
    dialogue->unreadable = dialogue->reply_due = 0;
    dialogue->switching = dialogue->in_ascii = false;
}
