/* The NTG-3000 over UDP (section 2): one datagram of inputs in each cycle, from a port that the manual does not name.
 * The only sequence mark is a bit that toggles, so losses are found from that bit and the cycle time together.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "ntg/ntg.h"

#include <math.h>

#include <epan/conversation.h>
#include <epan/to_str.h>

#include "plugins/carriers/network.h"
#include "plugins/line/pdu.h"
#include "plugins/line/timeline.h"

enum {
    CONVINCING_RUN = 4, /* consistent datagrams, for a flow to any other address than the manual's */
    SMOOTHING = 16,     /* intervals over which the cycle time is averaged */
    JITTER_MARGIN = 6,  /* mean deviations that an interval may exceed the cycle by */
    GAPS_TO_RELEARN = 3,
    BUNCHING = 5, /* datagrams this many times closer than the shortest cycle were stamped together */
};

#define NO_INTERVAL UINT32_MAX

/* Kept only for a datagram that is out of the ordinary. */
typedef struct {
    float cycle; /* in microseconds, if there was a gap */
    ntg_status_t before;
    bool status_changed;
    bool alive_unchanged;
} remark_t;

typedef struct {
    address source;
    uint32_t source_port;
    gw_line_t *line;     /* NULL until recognised */
    uint32_t claimed_in; /* packet */
    gw_timeline_t intervals;
    gw_timeline_t remarks;

    /* First pass only. */
    unsigned weighed;
    unsigned run;
    uint8_t last_cb; /* of the recognition's run, with the alive bit */
    bool has_status;
    bool has_alive;
    bool alive;
    ntg_status_t status;
    gw_time_t time;
    double cycle;
    double jitter;
    double bunch_pause; /* the longest recent interval that followed a bunch; 0 before the first */
    bool in_bunch;
    unsigned samples;
    unsigned gaps;
} flow_t;

int proto_ntg = -1;

static int hf_interval = -1;
static int ett_ntg = -1;
static expert_field ei_alive_unchanged = EI_INIT;
static expert_field ei_gap = EI_INIT;

static dissector_handle_t recognised_dissector;

/* A conversation has two directions, and each might hold a transducer. */
static flow_t *
find_flow(packet_info *pinfo, conversation_t *conversation)
{
    flow_t *flows = conversation_get_proto_data(conversation, proto_ntg);

    if (!flows) {
        flows = wmem_alloc0_array(wmem_file_scope(), flow_t, 2);
        copy_address_wmem(wmem_file_scope(), &flows->source, &pinfo->src);
        flows->source_port = pinfo->srcport;
        conversation_add_proto_data(conversation, proto_ntg, flows);
    }
    return flows + !(flows->source_port == pinfo->srcport && addresses_equal(&flows->source, &pinfo->src));
}

/* Gives the cycle time if the interval is a gap in it, else 0. An odd number lost leaves the bit unchanged and takes
 * two cycles or more; an even number takes three. A coarse clock, or a network card that hands over several datagrams
 * at once, makes bunches, and the usual pause between those is no gap. */
static double
judge_interval(flow_t *flow, double interval, bool alive_unchanged, unsigned length)
{
    double shortest_cycle = length == NTG_MODE_1_LENGTH ? 100 : 500; /* section 7.2 */
    double cycle = MAX(flow->cycle, shortest_cycle);
    bool bunched = interval < shortest_cycle / BUNCHING;
    bool ends_bunch = flow->in_bunch && !bunched;
    bool first_pause = ends_bunch && flow->bunch_pause == 0;
    bool is_gap = flow->samples > 0 && !first_pause &&
                  interval > (alive_unchanged ? 1.5 : 2.5) * MAX(cycle, flow->bunch_pause) &&
                  interval > cycle + JITTER_MARGIN * flow->jitter;

    flow->in_bunch = bunched && (flow->in_bunch || !alive_unchanged); /* a duplicate makes no bunch */
    if (!bunched) {
        flow->gaps = is_gap ? flow->gaps + 1 : 0;
        flow->bunch_pause -= flow->bunch_pause / SMOOTHING;
    }
    if (flow->gaps == GAPS_TO_RELEARN) {
        /* The sampling time has been set anew. */
        flow->samples = flow->gaps = 0;
        is_gap = false;
    }
    if (!is_gap && ends_bunch) {
        flow->bunch_pause = MAX(flow->bunch_pause, interval);
    }
    if (!is_gap && !alive_unchanged) {
        if (flow->samples == 1 && !bunched && interval < flow->cycle / 2) {
            /* The first interval had a gap in it. */
            flow->samples = 0;
        }
        flow->samples = MIN(flow->samples + 1, SMOOTHING);
        flow->cycle += (interval - flow->cycle) / flow->samples;
        flow->jitter += (fabs(interval - flow->cycle) - flow->jitter) / flow->samples;
    }
    return is_gap ? cycle : 0;
}

static void
follow(flow_t *flow, tvbuff_t *tvb, const gw_frame_t *frame)
{
    unsigned length = tvb_reported_length(tvb);
    gw_time_t span = flow->time ? gw_span(flow->time, frame->start) : GW_UNKNOWN_SPAN;
    uint32_t interval = span < 0 ? NO_INTERVAL : (uint32_t)MIN(span / GW_MICROSECOND, NO_INTERVAL);
    bool readable = ntg_is_input_length(length) && tvb_captured_length(tvb) > NTG_EB_OFFSET;

    *(uint32_t *)gw_timeline_add(&flow->intervals, frame->id, sizeof interval) = interval;
    gw_timeline_truncate(&flow->remarks, frame->id);
    flow->time = frame->start;
    if (readable) {
        ntg_status_t status = ntg_status_of(tvb);
        bool alive = tvb_get_uint8(tvb, NTG_CB_OFFSET) & NTG_CB_ALIVE;
        remark_t remark = { .before = flow->has_status ? flow->status : (ntg_status_t){ status.cb, 0 },
                            .alive_unchanged = flow->has_alive && alive == flow->alive };

        remark.status_changed = status.cb != remark.before.cb || status.eb != remark.before.eb;
        if (status.cb != remark.before.cb) {
            flow->samples = 0;
        } else if (span >= 0) {
            remark.cycle = (float)judge_interval(flow, (double)span / GW_MICROSECOND, remark.alive_unchanged, length);
        }
        if (remark.status_changed || remark.alive_unchanged || remark.cycle > 0) {
            *(remark_t *)gw_timeline_add(&flow->remarks, frame->id, sizeof remark) = remark;
        }
        flow->status = status;
        flow->alive = alive;
        flow->has_status = true;
    }
    flow->has_alive = readable;
}

static void
show_sequence(const flow_t *flow, tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree)
{
    const uint32_t *interval = gw_timeline_at(&flow->intervals, frame->id);
    const remark_t *remark = gw_timeline_at(&flow->remarks, frame->id);
    packet_info *pinfo = frame->pinfo;

    if (interval && *interval != NO_INTERVAL) {
        nstime_t time = gw_nstime(*interval * GW_MICROSECOND);

        proto_item_set_generated(proto_tree_add_time(tree, hf_interval, tvb, 0, 0, &time));
    }
    if (!remark || !interval) {
        return;
    }
    if (remark->status_changed) {
        ntg_status_changed(tvb, frame, tree, remark->before);
    }
    if (remark->alive_unchanged) {
        gw_fault_at(frame, tree, &ei_alive_unchanged, tvb, NTG_CB_OFFSET, 1, NULL);
        col_append_str(pinfo->cinfo, COL_INFO, "  [Alive bit unchanged]");
    }
    if (remark->cycle > 0) {
        gw_fault_at(frame, tree, &ei_gap, tvb, 0, 0, "Gap of %.6g ms in a cycle of %.3g ms: about %.0f lost",
                    *interval / 1000.0, remark->cycle / 1000.0, *interval / (double)remark->cycle - 1);
        col_append_str(pinfo->cinfo, COL_INFO, "  [Gap]");
    }
}

static int
dissect_datagram(tvbuff_t *tvb, packet_info *pinfo, proto_tree *root, void *data)
{
    flow_t *flow = data;

    if (!flow->line) {
        flow->line = gw_line_new(gw_flow_name(pinfo, &pinfo->src, pinfo->srcport), false);
    }
    gw_frame_t *frame = gw_pdu_begin(pinfo, flow->line, "ntg", pinfo->num);
    proto_tree *tree = proto_item_add_subtree(proto_tree_add_item(root, proto_ntg, tvb, 0, -1, ENC_NA), ett_ntg);

    col_set_str(pinfo->cinfo, COL_PROTOCOL, "NTG-3000");
    col_set_str(pinfo->cinfo, COL_INFO, "NTG-3000");
    frame->station = gw_station(frame, "NTG-3000", GW_NO_ADDRESS);
    frame->cycle = 1;
    if (frame->first_pass) {
        follow(flow, tvb, frame);
    }
    ntg_inputs_dissect(tvb, frame, tree, 0);
    show_sequence(flow, tvb, frame, tree);
    gw_pdu_end(frame, tree, tvb);
    return (int)tvb_reported_length(tvb);
}

static int
dissect_by_port(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    if (pinfo->flags.in_error_pkt || tvb_reported_length(tvb) == 0) {
        return 0;
    }
    return dissect_datagram(tvb, pinfo, tree, find_flow(pinfo, find_or_create_conversation(pinfo)));
}

static int
dissect_recognised(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    flow_t *flow = find_flow(pinfo, find_or_create_conversation(pinfo));

    if (pinfo->flags.in_error_pkt || !flow->claimed_in || tvb_reported_length(tvb) == 0) {
        return 0;
    }
    return dissect_datagram(tvb, pinfo, tree, flow);
}

static bool
goes_to_fixed_target(const packet_info *pinfo)
{
    static const uint8_t target[] = { 192, 168, 1, 100 };

    return pinfo->dst.type == AT_IPv4 && memcmp(pinfo->dst.data, target, sizeof target) == 0;
}

/* Gives whether this datagram, of a mode's length, claims the whole flow with its faulty ones. Mode 1 has just six bits
 * to check, so even to the manual's address it takes a second datagram. That may be faulty if it is the flow's second.
 */
static bool
weigh_datagram(flow_t *flow, tvbuff_t *tvb, bool plausible, bool to_target)
{
    uint8_t cb = tvb_get_uint8(tvb, NTG_CB_OFFSET);
    unsigned changed = cb ^ flow->last_cb;
    unsigned needed = tvb_reported_length(tvb) == NTG_MODE_1_LENGTH ? 2 : 1;

    if (++flow->weighed == 2 && to_target && flow->run == 1 && !(changed & ~(NTG_CB_ALIVE | NTG_CB_RESERVED))) {
        return true;
    }
    if (!plausible) {
        /* It is passed over, so the next one has nothing to be compared with. */
        flow->run = 0;
        flow->has_alive = false;
        flow->time = 0;
        return false;
    }
    flow->run = changed == NTG_CB_ALIVE ? flow->run + 1 : 1;
    flow->last_cb = cb;
    return flow->run >= (to_target ? needed : CONVINCING_RUN);
}

/* A plausible datagram to the manual's address is decoded at once. */
static gw_bool
dissect_heuristic(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    if (!ntg_is_input_length(tvb_reported_length(tvb)) || tvb_captured_length(tvb) <= NTG_EB_OFFSET ||
        pinfo->flags.in_error_pkt) {
        return false;
    }
    bool plausible = ntg_inputs_are_plausible(tvb);
    bool to_target = goes_to_fixed_target(pinfo);
    if (!plausible && !to_target) {
        return false;
    }
    conversation_t *conversation = find_or_create_conversation(pinfo);
    if (gw_flow_is_taken(pinfo, conversation)) {
        return false;
    }
    flow_t *flow = find_flow(pinfo, conversation);
    if (!PINFO_FD_VISITED(pinfo) && weigh_datagram(flow, tvb, plausible, to_target)) {
        flow->claimed_in = pinfo->num;
        conversation_set_dissector_from_frame_number(conversation, pinfo->num + 1, recognised_dissector);
    }
    return ((plausible && to_target) || flow->claimed_in == pinfo->num) && dissect_datagram(tvb, pinfo, tree, flow) > 0;
}

void
proto_register_ntg(void)
{
    static hf_register_info hf[] = {
        { &hf_interval,
          { "Time since the last datagram", "ntg.interval", FT_RELATIVE_TIME, BASE_NONE, NULL, 0, NULL, HFILL } },
    };
    static ei_register_info ei[] = {
        { &ei_alive_unchanged,
          { "ntg.alive_unchanged", PI_SEQUENCE, PI_WARN,
            "Alive bit unchanged: an odd number of datagrams was lost, or this is a duplicate", EXPFILL } },
        { &ei_gap, { "ntg.gap", PI_SEQUENCE, PI_WARN, "Gap in the cycle", EXPFILL } },
    };
    static int *ett[] = { &ett_ntg };

    proto_ntg = proto_register_protocol("HSP NTG-3000 transducer", "NTG-3000", "ntg");
    proto_register_field_array(proto_ntg, hf, G_N_ELEMENTS(hf));
    proto_register_subtree_array(ett, G_N_ELEMENTS(ett));
    gw_faults_register(proto_ntg, ei, G_N_ELEMENTS(ei));
    ntg_inputs_register(prefs_register_protocol(proto_ntg, NULL));
    register_dissector("ntg", dissect_by_port, proto_ntg);
}

void
proto_reg_handoff_ntg(void)
{
    recognised_dissector = create_dissector_handle(dissect_recognised, proto_ntg);
    dissector_add_for_decode_as_with_preference("udp.port", find_dissector("ntg"));
    heur_dissector_add("udp", dissect_heuristic, "NTG-3000 over UDP", "ntg_udp", proto_ntg, HEURISTIC_ENABLE);
}
