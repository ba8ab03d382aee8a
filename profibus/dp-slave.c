/* Each slave's state, and why it does not reach, or stay in, data exchange.
 *
 *     waiting for parameters --Set_Prm--> waiting for configuration --Chk_Cfg, Slave_Diag--> in data exchange
 *
 * A slave acknowledges Set_Prm and Chk_Cfg whether or not it likes them, and leaves data exchange without a word. So
 * a cause is noted when it goes by, and named when a diagnosis or a refusal shows its effect.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "profibus/dp-identifier.h"
#include "profibus/dp.h"

/* One missing reply may be the capture's fault, or be made good by a retry. */
#define UNANSWERED_UNTIL_LOST 2

#define DIAG_FAULTS (DP_DIAG_PRM_FAULT | DP_DIAG_CFG_FAULT | DP_DIAG_NOT_SUPPORTED)

static int hf_dp_state = -1;
static int hf_dp_previous_state = -1;
static int hf_dp_get_cfg_in = -1;

static expert_field ei_dp_parameter_fault = EI_INIT;
static expert_field ei_dp_configuration_fault = EI_INIT;
static expert_field ei_dp_unsupported = EI_INIT;
static expert_field ei_dp_watchdog_expired = EI_INIT;
static expert_field ei_dp_not_active = EI_INIT;
static expert_field ei_dp_locked = EI_INIT;
static expert_field ei_dp_other_master = EI_INIT;
static expert_field ei_dp_left_exchange = EI_INIT;
static expert_field ei_dp_lost = EI_INIT;

static const value_string state_names[] = {
    { DP_WAITING_FOR_PARAMETERS, "Waiting for parameters" },
    { DP_WAITING_FOR_CONFIGURATION, "Waiting for configuration" },
    { DP_IN_DATA_EXCHANGE, "In data exchange" },
    { DP_LOST, "Lost" },
    { 0, NULL },
};

static const dp_knowledge_t nothing_known = { .master = DP_NO_MASTER, .rival = DP_NO_MASTER };

/* What only the first pass can see before a request. */
typedef struct {
    gw_time_t pause;     /* if longer than the watchdog */
    unsigned unanswered; /* if enough to call the slave lost */
} lapse_t;

void
dp_slave_recall(dp_call_t *call)
{
    gw_frame_t *frame = call->frame;

    call->slave = frame->station ? gw_station_state(frame->station, &nothing_known, sizeof(dp_slave_t)) : NULL;
    call->before = call->slave && frame->id > 0 ? gw_timeline_in_force(&call->slave->knowledge, frame->id - 1) : NULL;
    if (!call->before) {
        call->before = &nothing_known;
    }
    memcpy(&call->now, call->before, sizeof call->now);

    /* No time can be measured across bytes that the capture lost. */
    if (call->slave && frame->first_pass && frame->line->resumed_at > call->slave->last_id) {
        call->slave->last_contact = 0;
        call->slave->last_cycle = 0;
    }
}

void
dp_slave_keep(const dp_call_t *call)
{
    if (!call->slave || !call->frame->first_pass) {
        return;
    }
    call->slave->last_id = call->frame->id;
    if (call->service != DP_NO_SERVICE && call->message->initiator == call->now.parameters.master) {
        call->slave->last_contact = call->frame->latest_end;
    }
    if (call->now.state != DP_IN_DATA_EXCHANGE && call->now.state != DP_STATE_UNKNOWN) {
        call->slave->last_cycle = 0;
    }
    gw_timeline_set(&call->slave->knowledge, call->frame->id, &call->now, sizeof call->now);
}

bool
dp_slave_is_taken(const dp_call_t *call)
{
    return call->now.master != DP_NO_MASTER && call->now.master != call->message->initiator;
}

const dp_configuration_t *
dp_slave_configuration(const dp_knowledge_t *knowledge)
{
    if (knowledge->checked.modules && knowledge->upset.kind != DP_UPSET_CONFIGURATION) {
        return &knowledge->checked;
    }
    return knowledge->actual.modules ? &knowledge->actual : NULL;
}

void
dp_slave_upset(dp_call_t *call, dp_upset_t kind, uint32_t packet, gw_time_t amount)
{
    call->now.upset.kind = kind;
    call->now.upset.over = kind != DP_UPSET_OUTPUT_LENGTH;
    call->now.upset.packet = packet;
    call->now.upset.amount = amount;
}

static void
set_master(dp_knowledge_t *knowledge, uint8_t master)
{
    if (knowledge->master == master) {
        return;
    }
    knowledge->master = master;
    knowledge->master_active = false;
    knowledge->rival = DP_NO_MASTER;
    /* Whatever another master had sent is void. */
    if (master != DP_NO_MASTER && knowledge->parameters.packet != 0 && knowledge->parameters.master != master) {
        knowledge->parameters = nothing_known.parameters;
        knowledge->checked = nothing_known.checked;
    }
}

static void
release(dp_knowledge_t *knowledge)
{
    knowledge->state = DP_WAITING_FOR_PARAMETERS;
    set_master(knowledge, DP_NO_MASTER);
}

static double
milliseconds(gw_time_t span)
{
    return (double)span / (double)GW_MILLISECOND;
}

/* The end of a sentence about a slave that is out of data exchange, or NULL if nothing seen explains it. */
static const char *
describe_upset(const dp_call_t *call)
{
    const dp_knowledge_t *now = &call->now;

    switch (now->upset.kind) {
    case DP_UPSET_PAUSE:
        return wmem_strdup_printf(call->pinfo->pool, "its watchdog of %u ms ran out in a pause of at least %.1f ms",
                                  now->parameters.watchdog, milliseconds(now->upset.amount));
    case DP_UPSET_OUTPUT_LENGTH:
        return wmem_strdup_printf(call->pinfo->pool, "it was sent outputs of the wrong length, %d byte%s",
                                  (int)now->upset.amount, plurality(now->upset.amount, "", "s"));
    case DP_UPSET_PARAMETERS:
        return "it rejected its parameters";
    case DP_UPSET_CONFIGURATION:
        return "it rejected its configuration";
    case DP_UPSET_UNLOCKED:
        return "its master unlocked it";
    default:
        return NULL;
    }
}

static void
note_lapse(const dp_call_t *call)
{
    const dp_knowledge_t *now = &call->now;
    lapse_t lapse = { 0 };

    if ((now->state == DP_IN_DATA_EXCHANGE || now->state == DP_WAITING_FOR_CONFIGURATION) &&
        call->service != DP_NO_SERVICE && now->parameters.watchdog != 0 &&
        now->parameters.master == call->message->initiator) {
        gw_time_t pause = gw_silence_before(call->frame, call->slave->last_contact);
        lapse.pause = pause > now->parameters.watchdog * GW_MILLISECOND ? pause : 0;
    }
    if (now->state != DP_LOST && call->message->unanswered >= UNANSWERED_UNTIL_LOST) {
        lapse.unanswered = call->message->unanswered;
    }
    if (lapse.pause != 0 || lapse.unanswered != 0) {
        *(lapse_t *)gw_timeline_add(&call->slave->lapses, call->frame->id, sizeof lapse) = lapse;
    }
}

void
dp_slave_asked(dp_call_t *call)
{
    unsigned slave = call->message->responder;

    if (!call->slave) {
        return;
    }
    if (call->frame->first_pass) {
        note_lapse(call);
    }
    const lapse_t *lapse = gw_timeline_at(&call->slave->lapses, call->frame->id);
    if (lapse && lapse->pause != 0) {
        dp_explain(call, &ei_dp_watchdog_expired, call->now.parameters.packet,
                   "Slave %u got no request for at least %.1f ms, longer than its watchdog of %u ms", slave,
                   milliseconds(lapse->pause), call->now.parameters.watchdog);
        gw_report_event(call->frame, NULL, "No request for at least %.1f ms, longer than the watchdog of %u ms",
                        milliseconds(lapse->pause), call->now.parameters.watchdog);
        col_append_str(call->pinfo->cinfo, COL_INFO, "  WATCHDOG EXPIRED");
        dp_slave_upset(call, DP_UPSET_PAUSE, call->pinfo->num, lapse->pause);
    }
    if (lapse && lapse->unanswered != 0) {
        dp_explain(call, &ei_dp_lost, 0, "Slave %u is lost: no reply to %u requests in a row", slave,
                   lapse->unanswered);
        call->now.state = DP_LOST;
    }
    if (dp_slave_is_taken(call) &&
        (call->service == DP_SET_PRM || call->service == DP_CHK_CFG || call->service == DP_DATA_EXCHANGE)) {
        call->now.rival = call->message->initiator;
    }
}

void
dp_slave_parameters_received(dp_call_t *call)
{
    dp_knowledge_t *now = &call->now;

    if (dp_slave_is_taken(call) || now->parameters.packet == 0) {
        return;
    }
    if (now->parameters.unlock) {
        release(now);
        dp_slave_upset(call, DP_UPSET_UNLOCKED, now->parameters.packet, 0);
        return;
    }
    set_master(now, call->message->initiator);
    dp_slave_upset(call, DP_NO_UPSET, 0, 0);
    now->faults = 0;
    /* A slave in data exchange takes new parameters without leaving it. */
    if (now->state != DP_IN_DATA_EXCHANGE) {
        now->state = DP_WAITING_FOR_CONFIGURATION;
    }
}

void
dp_slave_exchanged(dp_call_t *call)
{
    dp_knowledge_t *now = &call->now;

    now->state = DP_IN_DATA_EXCHANGE;
    if (call->message->initiator != FDL_BROADCAST) {
        set_master(now, call->message->initiator);
        now->master_active = true;
    }
    if (now->upset.kind == DP_UPSET_CONFIGURATION) {
        /* The Chk_Cfg that it did accept is not in the capture. */
        now->checked = nothing_known.checked;
    }
    if (now->upset.kind != DP_NO_UPSET && now->upset.over) {
        dp_slave_upset(call, DP_NO_UPSET, 0, 0);
    }
}

/* `wanted`: whether this frame's master is known to want the slave for itself. */
static void
explain_lock(const dp_call_t *call, bool wanted)
{
    const dp_knowledge_t *now = &call->now;
    unsigned slave = call->message->responder;
    uint32_t cause = now->parameters.master == now->master ? now->parameters.packet : 0;

    if (!dp_slave_is_taken(call)) {
        dp_explain(call, &ei_dp_locked, 0, "Slave %u is locked by another master", slave);
        col_append_str(call->pinfo->cinfo, COL_INFO, "  LOCKED by another master");
    } else if (wanted || now->rival == call->message->initiator || !now->master_active) {
        dp_explain(call, &ei_dp_locked, cause, "Slave %u is locked by master %u, so master %u cannot take it", slave,
                   now->master, call->message->initiator);
        col_append_fstr(call->pinfo->cinfo, COL_INFO, "  LOCKED by master %u", now->master);
    } else {
        /* An engineering tool may look at a running slave. */
        dp_explain(call, &ei_dp_other_master, cause, "Slave %u is locked by master %u; master %u only reads it", slave,
                   now->master, call->message->initiator);
    }
}

static bool
idents_differ(const dp_knowledge_t *knowledge)
{
    return knowledge->has_ident && knowledge->parameters.packet != 0 && knowledge->parameters.ident != knowledge->ident;
}

static const char *
describe_idents(const dp_call_t *call)
{
    return wmem_strdup_printf(call->pinfo->pool, "Set_Prm has ident 0x%04X, but the slave is 0x%04X",
                              call->now.parameters.ident, call->now.ident);
}

static void
explain_parameters(const dp_call_t *call)
{
    const dp_parameters_t *sent = &call->now.parameters;
    const char *detail = "the Set_Prm is not in the capture";

    if (idents_differ(&call->now)) {
        detail = describe_idents(call);
    } else if (sent->packet != 0) {
        detail = wmem_strdup_printf(call->pinfo->pool, "ident 0x%04X is right, so it rejects another value in Set_Prm",
                                    sent->ident);
    }
    dp_explain(call, &ei_dp_parameter_fault, sent->packet, "Parameter fault at slave %u: %s", call->message->responder,
               detail);
    if (!(call->before->faults & DP_DIAG_PRM_FAULT)) {
        gw_report_event(call->frame, NULL, "Parameter fault: %s", detail);
    }
}

/* The identifier at an offset, as text and by its length, which is 0 at the end. */
static const char *
module_text(const dp_call_t *call, const dp_modules_t *modules, unsigned offset, unsigned *length)
{
    *length =
        offset < modules->length ? dp_identifier_read(modules->bytes + offset, modules->length - offset).length : 0;
    return *length != 0 ? dp_hex(call, modules->bytes + offset, *length) : "absent";
}

static const char *
compare_configurations(const dp_call_t *call, const dp_modules_t *checked, const dp_modules_t *actual)
{
    unsigned length = 0;
    unsigned actual_length = 0;

    for (unsigned module = 0, offset = 0; offset < MAX(checked->length, actual->length); module++, offset += length) {
        const char *wanted = module_text(call, checked, offset, &length);
        const char *present = module_text(call, actual, offset, &actual_length);

        if (length != actual_length || memcmp(checked->bytes + offset, actual->bytes + offset, length) != 0) {
            return wmem_strdup_printf(
                call->pinfo->pool,
                "module %u is %s in Chk_Cfg but %s in Get_Cfg; bytes in/out are %u/%u in Chk_Cfg, %u/%u in Get_Cfg",
                module, wanted, present, checked->inputs, checked->outputs, actual->inputs, actual->outputs);
        }
    }
    return "Chk_Cfg equals Get_Cfg, so the modules may not fit the parameters";
}

void
dp_slave_explain_configuration(const dp_call_t *call)
{
    const dp_configuration_t *checked = &call->now.checked;
    const dp_configuration_t *actual = &call->now.actual;
    const char *detail = checked->packet != 0 ? "the Chk_Cfg is malformed" : "the Chk_Cfg is not in the capture";

    if (checked->modules && actual->modules) {
        detail = compare_configurations(call, checked->modules, actual->modules);
    } else if (checked->modules) {
        detail = wmem_strdup_printf(call->pinfo->pool, "it rejects Chk_Cfg %s; bytes in/out are %u/%u",
                                    dp_hex(call, checked->modules->bytes, checked->modules->length),
                                    checked->modules->inputs, checked->modules->outputs);
    }
    dp_explain(call, &ei_dp_configuration_fault, checked->packet, "Configuration fault at slave %u: %s",
               call->message->responder, detail);
    if (actual->modules && call->service != DP_GET_CFG) {
        proto_item_set_generated(proto_tree_add_uint(call->tree, hf_dp_get_cfg_in, call->tvb, 0, 0, actual->packet));
    }
    if (!(call->before->faults & DP_DIAG_CFG_FAULT)) {
        gw_report_event(call->frame, NULL, "Configuration fault: %s", detail);
    }
}

static void
explain_faults(dp_call_t *call)
{
    const dp_knowledge_t *now = &call->now;

    if (now->faults & DP_DIAG_CFG_FAULT) {
        col_append_str(call->pinfo->cinfo, COL_INFO, "  CONFIGURATION FAULT");
        dp_slave_explain_configuration(call);
        dp_slave_upset(call, DP_UPSET_CONFIGURATION, now->checked.packet, 0);
    }
    if (now->faults & DP_DIAG_PRM_FAULT) {
        col_append_str(call->pinfo->cinfo, COL_INFO, "  PARAMETER FAULT");
        explain_parameters(call);
    }
    if (now->faults & DP_DIAG_NOT_SUPPORTED) {
        col_append_str(call->pinfo->cinfo, COL_INFO, "  NOT SUPPORTED");
        dp_explain(call, &ei_dp_unsupported, now->parameters.packet,
                   "Slave %u does not support a function that was asked of it, such as sync or freeze",
                   call->message->responder);
    }
    if (!(now->faults & DP_DIAG_CFG_FAULT) && now->state == DP_WAITING_FOR_PARAMETERS) {
        dp_slave_upset(call, DP_UPSET_PARAMETERS, now->parameters.packet, 0);
    }
}

/* A slave that asks for parameters again without reporting a fault. */
static void
explain_relapse(dp_call_t *call)
{
    const dp_knowledge_t *now = &call->now;
    const char *reason = describe_upset(call);
    bool starting = call->before->state == DP_WAITING_FOR_CONFIGURATION;

    if (starting && idents_differ(now)) {
        explain_parameters(call);
        dp_slave_upset(call, DP_UPSET_PARAMETERS, now->parameters.packet, 0);
    } else if (call->before->state == DP_IN_DATA_EXCHANGE || (starting && reason)) {
        dp_explain(call, &ei_dp_left_exchange, now->upset.packet, "Slave %u %s: %s", call->message->responder,
                   starting ? "has dropped its parameters" : "has left data exchange",
                   reason ? reason : "it asks for parameters, as after a restart");
    }
}

static dp_state_t
state_in_diagnosis(dp_state_t before, const dp_diagnosis_t *diagnosis)
{
    bool parameterised = before == DP_WAITING_FOR_CONFIGURATION || before == DP_IN_DATA_EXCHANGE;

    if ((diagnosis->status & (DP_DIAG_PRM_REQUEST | DP_DIAG_PRM_FAULT | DP_DIAG_CFG_FAULT)) ||
        (diagnosis->master == DP_NO_MASTER && !parameterised)) {
        return DP_WAITING_FOR_PARAMETERS;
    }
    return diagnosis->status & DP_DIAG_NOT_READY ? DP_WAITING_FOR_CONFIGURATION : DP_IN_DATA_EXCHANGE;
}

void
dp_slave_diagnosed(dp_call_t *call, const dp_diagnosis_t *diagnosis)
{
    dp_knowledge_t *now = &call->now;
    gw_station_t *station = call->frame->station;

    if (call->frame->first_pass && (!station->identity || (now->has_ident && now->ident != diagnosis->ident))) {
        gw_station_identify(station, "DP slave, ident 0x%04X", diagnosis->ident);
    }
    now->has_ident = true;
    now->ident = diagnosis->ident;
    now->faults = diagnosis->status & DIAG_FAULTS;
    now->state = state_in_diagnosis(now->state, diagnosis);
    /* A slave that is waiting for parameters takes them from anyone, whoever its master was. */
    set_master(now, now->state == DP_WAITING_FOR_PARAMETERS || diagnosis->master >= FDL_BROADCAST ? DP_NO_MASTER
                                                                                                  : diagnosis->master);

    if (now->faults != 0) {
        explain_faults(call);
    } else if (now->state == DP_WAITING_FOR_PARAMETERS) {
        explain_relapse(call);
    } else if (now->upset.kind == DP_UPSET_CONFIGURATION || now->upset.kind == DP_UPSET_PARAMETERS) {
        dp_slave_upset(call, DP_NO_UPSET, 0, 0);
    }
    if ((diagnosis->status & DP_DIAG_LOCKED) || dp_slave_is_taken(call)) {
        explain_lock(call, diagnosis->status & DP_DIAG_LOCKED);
    }
}

void
dp_slave_inactive(dp_call_t *call)
{
    dp_knowledge_t *now = &call->now;
    bool exchange = call->service == DP_DATA_EXCHANGE;
    bool needs_lock = exchange || call->service == DP_SET_PRM || call->service == DP_CHK_CFG;
    const char *reason = needs_lock || now->state != DP_IN_DATA_EXCHANGE ? describe_upset(call) : NULL;
    uint32_t cause = reason ? now->upset.packet : 0;

    col_append_str(call->pinfo->cinfo, COL_INFO, "  SERVICE NOT ACTIVE");
    if (needs_lock && dp_slave_is_taken(call)) {
        explain_lock(call, true);
        reason = "another master holds it";
        cause = 0;
    } else if (!reason && now->state == DP_WAITING_FOR_PARAMETERS) {
        reason = "it is waiting for parameters";
    } else if (!reason && now->state == DP_WAITING_FOR_CONFIGURATION && idents_differ(now)) {
        reason = describe_idents(call);
        cause = now->parameters.packet;
    } else if (!reason && now->state == DP_WAITING_FOR_CONFIGURATION) {
        reason = "it has not accepted a configuration yet";
    } else if (exchange) {
        reason = reason ? reason : "it is not in data exchange; the next diagnosis may say why";
        release(now);
    } else if (!reason) {
        reason = "it does not offer that service now";
    }
    dp_explain(call, &ei_dp_not_active, cause, "Slave %u answers %s with \"service not active\": %s",
               call->message->responder, dp_service_name(call->service), reason);
}

void
dp_slave_show(dp_call_t *call)
{
    dp_state_t before = call->before->state;

    /* It is back, but has not said in which state. */
    if (call->now.state == DP_LOST && !call->message->is_request) {
        call->now.state = DP_STATE_UNKNOWN;
    }
    dp_state_t state = call->now.state;
    if (!call->slave || state == DP_STATE_UNKNOWN) {
        return;
    }
    proto_item_set_generated(proto_tree_add_uint(call->tree, hf_dp_state, call->tvb, 0, 0, state));
    if (state == before && call->service != DP_SLAVE_DIAG) {
        return;
    }
    const char *name = val_to_str_const(state, state_names, "");
    if (state != before || !call->message->is_request) {
        col_append_fstr(call->pinfo->cinfo, COL_INFO, "  [%s]", name);
    }
    if (state == before) {
        return;
    }

    const char *reason = state == DP_WAITING_FOR_PARAMETERS ? describe_upset(call) : NULL;
    if (before != DP_STATE_UNKNOWN) {
        proto_item_set_generated(proto_tree_add_uint(call->tree, hf_dp_previous_state, call->tvb, 0, 0, before));
    }
    gw_report_state(call->frame, "profibus.dp.state", state, name, GW_QUALITY_GOOD);
    gw_report_event(call->frame, NULL, "%s%s%s", name, reason ? ": " : "", reason ? reason : "");
    call->frame->flags &= ~(unsigned)GW_FRAME_IDLE;
}

void
profibus_dp_status_poll(tvbuff_t *tvb, const fdl_message_t *message, proto_tree *tree)
{
    dp_call_t call = { .message = message,
                       .frame = message->frame,
                       .pinfo = message->frame->pinfo,
                       .service = DP_NO_SERVICE,
                       .tvb = tvb,
                       .tree = tree };

    dp_slave_recall(&call);
    if (call.now.evidence >= DP_LIKELY) {
        dp_slave_asked(&call);
    }
    if (call.now.state != call.before->state) {
        dp_slave_show(&call);
        dp_slave_keep(&call);
    }
}

void
dp_register_slave(int proto)
{
    static hf_register_info hf[] = {
        { &hf_dp_state,
          { "Slave state", "profibus.dp.state", FT_UINT8, BASE_DEC, VALS(state_names), 0,
            "After this frame, as far as the capture shows", HFILL } },
        { &hf_dp_previous_state,
          { "Previous slave state", "profibus.dp.previous_state", FT_UINT8, BASE_DEC, VALS(state_names), 0,
            "Only in a frame that changes the state", HFILL } },
        { &hf_dp_get_cfg_in,
          { "Actual configuration in frame", "profibus.dp.get_cfg_in", FT_FRAMENUM, BASE_NONE, NULL, 0, NULL, HFILL } },
    };
    static ei_register_info ei[] = {
        { &ei_dp_parameter_fault,
          { "profibus.dp.parameter_fault", PI_RESPONSE_CODE, PI_WARN, "Parameter fault", EXPFILL } },
        { &ei_dp_configuration_fault,
          { "profibus.dp.configuration_fault", PI_RESPONSE_CODE, PI_WARN, "Configuration fault", EXPFILL } },
        { &ei_dp_unsupported,
          { "profibus.dp.unsupported", PI_RESPONSE_CODE, PI_WARN, "Function not supported", EXPFILL } },
        { &ei_dp_watchdog_expired,
          { "profibus.dp.watchdog_expired", PI_SEQUENCE, PI_WARN, "Pause longer than the watchdog", EXPFILL } },
        { &ei_dp_not_active, { "profibus.dp.not_active", PI_RESPONSE_CODE, PI_WARN, "Service not active", EXPFILL } },
        { &ei_dp_locked, { "profibus.dp.locked", PI_RESPONSE_CODE, PI_WARN, "Locked by another master", EXPFILL } },
        { &ei_dp_other_master,
          { "profibus.dp.other_master", PI_SEQUENCE, PI_NOTE, "Read by a master that does not hold it", EXPFILL } },
        { &ei_dp_left_exchange,
          { "profibus.dp.left_exchange", PI_SEQUENCE, PI_WARN, "The slave has left data exchange", EXPFILL } },
        { &ei_dp_lost, { "profibus.dp.lost", PI_SEQUENCE, PI_WARN, "Slave lost", EXPFILL } },
    };

    proto_register_field_array(proto, hf, array_length(hf));
    gw_faults_register(proto, ei, array_length(ei));
}
