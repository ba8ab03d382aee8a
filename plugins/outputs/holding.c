/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/outputs/holding.h"

#include "plugins/text/text.h"

/* A reply that has not come after so many frames, of all lines together, is given up. */
#define PATIENCE 4096
#define MAX_HELD 64

typedef struct {
    gw_frame_t frame;
    uint64_t since;
    bool in_doubt;     /* its reply may have been lost, so the next may be another's */
    bool overtaken;    /* by another request, so that a repeat is no longer its own */
    GPtrArray *memory; /* of its findings and their texts */
} held_t;

typedef enum {
    CONFIRMED,
    UNCONFIRMED,
    REFUSED,
} outcome_t;

static void *
keep(GPtrArray *memory, void *block)
{
    g_ptr_array_add(memory, block);
    return block;
}

static gw_finding_t *
link_copy(gw_frame_t *frame, const gw_finding_t *finding, GPtrArray *memory)
{
    gw_finding_t *copy = keep(memory, g_memdup2(finding, sizeof *finding));

    copy->next = NULL;
    *(frame->findings != NULL ? &frame->last_finding->next : &frame->findings) = copy;
    frame->last_finding = copy;
    return copy;
}

static void
hold_finding(held_t *held, const gw_finding_t *finding)
{
    gw_finding_t *copy = link_copy(&held->frame, finding, held->memory);
    gw_origin_t *origin = keep(held->memory, g_memdup2(finding->origin, sizeof *origin));
    const char **texts[] = {
        &copy->name, &copy->label, &copy->address, &copy->unit, &copy->text, &origin->device_time
    };

    copy->origin = origin;
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        *texts[i] = keep(held->memory, g_strdup(*texts[i]));
    }
}

static void
mark_unconfirmed(held_t *held)
{
    for (gw_finding_t *finding = held->frame.findings; finding != NULL; finding = finding->next) {
        if (finding->kind == GW_FINDING_COMMAND) {
            finding->text = keep(held->memory, g_strconcat(finding->text, " (not confirmed)", NULL));
        } else if (finding->quality == GW_QUALITY_GOOD) {
            finding->quality = GW_QUALITY_ASSUMED;
        }
    }
}

static void
let_go(gw_holding_t *holding, held_t *held, outcome_t outcome)
{
    g_queue_remove(&holding->held, held);
    if (outcome == UNCONFIRMED) {
        mark_unconfirmed(held);
    }
    if (outcome != REFUSED) {
        holding->take(holding->user, &held->frame);
    }
    g_ptr_array_unref(held->memory);
    g_free(held);
}

void
gw_holding_release(gw_holding_t *holding)
{
    while (holding->held.head != NULL) {
        let_go(holding, holding->held.head->data, UNCONFIRMED);
    }
}

static held_t *
held_for(const gw_holding_t *holding, const gw_station_t *station, const gw_channel_t *channel)
{
    for (const GList *each = holding->held.head; each != NULL; each = each->next) {
        held_t *held = each->data;

        if (held->frame.station == station && held->frame.channel == channel) {
            return held;
        }
    }
    return NULL;
}

static bool
has(const gw_frame_t *frame, gw_finding_kind_t kind)
{
    for (const gw_finding_t *finding = frame->findings; finding != NULL; finding = finding->next) {
        if (finding->kind == kind) {
            return true;
        }
    }
    return false;
}

static void
hold(gw_holding_t *holding, const gw_frame_t *frame)
{
    held_t *held = g_new(held_t, 1);
    GPtrArray *memory = g_ptr_array_new_with_free_func(g_free);
    gw_frame_t rest = *frame;

    *held = (held_t){ .frame = { .packet = frame->packet,
                                 .line = frame->line,
                                 .channel = frame->channel,
                                 .protocol = frame->protocol,
                                 .start = frame->start,
                                 .end = frame->end,
                                 .flags = GW_FRAME_REMARK,
                                 .station = frame->station },
                      .since = holding->frames,
                      .memory = g_ptr_array_new_with_free_func(g_free) };
    rest.findings = NULL;
    for (const gw_finding_t *finding = frame->findings; finding != NULL; finding = finding->next) {
        if (finding->kind == GW_FINDING_COMMAND || finding->kind == GW_FINDING_VALUE ||
            finding->kind == GW_FINDING_STATE) {
            hold_finding(held, finding);
        } else {
            link_copy(&rest, finding, memory);
        }
    }
    g_queue_push_tail(&holding->held, held);
    holding->take(holding->user, &rest);
    g_ptr_array_unref(memory);
}

/* Puts the commands in front of the reason for refusing them. */
static void
refuse(gw_holding_t *holding, held_t *held, const gw_frame_t *frame)
{
    GString *commands = g_string_new(NULL);
    gw_frame_t told = *frame;

    for (const gw_finding_t *finding = held->frame.findings; finding != NULL; finding = finding->next) {
        gw_append_part(commands, "; ", finding->kind == GW_FINDING_COMMAND ? finding->text : NULL);
    }
    told.findings = NULL;
    for (const gw_finding_t *finding = frame->findings; finding != NULL; finding = finding->next) {
        gw_finding_t *copy = link_copy(&told, finding, held->memory);

        if (finding->kind == GW_FINDING_REFUSAL && commands->len > 0) {
            copy->text = keep(held->memory, g_strjoin(": ", commands->str, finding->text, NULL));
        }
    }
    holding->take(holding->user, &told);
    let_go(holding, held, REFUSED);
    g_string_free(commands, TRUE);
}

static void
give_up_waiting(gw_holding_t *holding, const gw_frame_t *frame)
{
    held_t *oldest = holding->held.head->data;

    if (holding->frames - oldest->since > PATIENCE || holding->held.length >= MAX_HELD) {
        let_go(holding, oldest, UNCONFIRMED);
    }
    if (frame->unanswered != NULL && !(frame->flags & GW_FRAME_REPEAT)) {
        held_t *unanswered = held_for(holding, frame->unanswered, frame->channel);

        if (unanswered != NULL) {
            let_go(holding, unanswered, UNCONFIRMED);
        }
    }
}

static bool
may_hide_a_reply(const gw_frame_t *frame)
{
    for (const gw_finding_t *finding = frame->findings; finding != NULL; finding = finding->next) {
        if (frame->flags & GW_FRAME_NONE && finding->kind == GW_FINDING_FAULT && finding->fault->severity >= PI_WARN) {
            return true;
        }
    }
    return (frame->flags & (GW_FRAME_NOISE | GW_FRAME_DAMAGED | GW_FRAME_REQUEST)) != 0;
}

static void
weigh_doubts(gw_holding_t *holding, const gw_frame_t *frame)
{
    bool is_repeat = (frame->flags & (GW_FRAME_REQUEST | GW_FRAME_REPEAT)) == (GW_FRAME_REQUEST | GW_FRAME_REPEAT);

    for (GList *each = may_hide_a_reply(frame) ? holding->held.head : NULL; each != NULL; each = each->next) {
        held_t *held = each->data;

        if (held->frame.line == frame->line &&
            (frame->flags & GW_FRAME_NONE || held->frame.channel == frame->channel)) {
            held->in_doubt = !is_repeat || held->frame.station != frame->station || held->overtaken;
            held->overtaken |= (frame->flags & GW_FRAME_REQUEST) && held->in_doubt;
        }
    }
}

void
gw_holding_pass(gw_holding_t *holding, const gw_frame_t *frame)
{
    /* Nobody answers a broadcast. */
    bool provisional = frame->station != NULL && has(frame, GW_FINDING_PROVISIONAL);
    held_t *held = NULL;

    holding->frames++;
    if (holding->held.head != NULL) {
        give_up_waiting(holding, frame);
        weigh_doubts(holding, frame);
        held = held_for(holding, frame->station, frame->channel);
    }
    if (held != NULL && has(frame, GW_FINDING_REFUSAL)) {
        refuse(holding, held, frame);
        return;
    }
    provisional &= held == NULL || !(frame->flags & GW_FRAME_REPEAT);
    if (held != NULL && (provisional || (frame->flags & (GW_FRAME_REPLY | GW_FRAME_DAMAGED)) == GW_FRAME_REPLY)) {
        let_go(holding, held,
               provisional || held->in_doubt || !(frame->flags & GW_FRAME_PAIRED) ? UNCONFIRMED : CONFIRMED);
    }
    if (provisional) {
        hold(holding, frame);
    } else {
        holding->take(holding->user, frame);
    }
}
