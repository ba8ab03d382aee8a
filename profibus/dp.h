/* What the files of PROFIBUS DP (IEC 61158-6-3) share.
 *
 * Every pass starts a frame from what was known of its slave before it, and works out the same `now` from the frame.
 * The first pass then keeps `now` if it differs. So nothing is stored while a slave just exchanges data.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef PROFIBUS_DP_H
#define PROFIBUS_DP_H

#include "plugins/line/timeline.h"
#include "plugins/line/findings.h"
#include "profibus/profibus.h"

/* The values of profibus.dp.service: the slave's SAP, where the service has one of its own. */
typedef enum {
    DP_DATA_EXCHANGE = 0,
    DP_CLASS_2 = SAP_RESOURCE_MANAGER,
    DP_CLASS_1 = SAP_CLASS_1_ACYCLIC,
    DP_SET_EXT_PRM = SAP_SET_EXT_PRM,
    DP_SET_SLAVE_ADD = SAP_SET_SLAVE_ADD,
    DP_RD_INP = SAP_RD_INP,
    DP_RD_OUTP = SAP_RD_OUTP,
    DP_GLOBAL_CONTROL = SAP_GLOBAL_CONTROL,
    DP_GET_CFG = SAP_GET_CFG,
    DP_SLAVE_DIAG = SAP_SLAVE_DIAG,
    DP_SET_PRM = SAP_SET_PRM,
    DP_CHK_CFG = SAP_CHK_CFG,
    DP_NO_SERVICE,
} dp_service_t;

/* The values of profibus.dp.state. */
typedef enum {
    DP_STATE_UNKNOWN,
    DP_WAITING_FOR_PARAMETERS,
    DP_WAITING_FOR_CONFIGURATION,
    DP_IN_DATA_EXCHANGE,
    DP_LOST,
} dp_state_t;

/* DP shares the default SAP with other protocols, such as Siemens PPI. */
typedef enum {
    DP_MAYBE,
    DP_FOREIGN,
    DP_LIKELY, /* it exchanges data on the default SAP */
    DP_PROVEN, /* it uses DP's own SAPs */
} dp_evidence_t;

/* What takes a slave out of data exchange, or keeps it out. */
typedef enum {
    DP_NO_UPSET,
    DP_UPSET_PAUSE,
    DP_UPSET_OUTPUT_LENGTH,
    DP_UPSET_PARAMETERS,
    DP_UPSET_CONFIGURATION,
    DP_UPSET_UNLOCKED,
} dp_upset_t;

#define DP_NO_MASTER 0xFF

/* Whole identifiers, and the sizes that they add up to. */
typedef struct {
    unsigned inputs;
    unsigned outputs;
    unsigned length;
    uint8_t bytes[];
} dp_modules_t;

typedef struct {
    const dp_modules_t *modules; /* NULL if not seen or not readable */
    uint32_t packet;
} dp_configuration_t;

typedef struct {
    uint32_t packet;   /* 0 if no Set_Prm was seen */
    uint32_t watchdog; /* ms; 0 if it is off */
    uint16_t ident;
    uint8_t master;
    bool unlock;
    bool dpv1;
    bool fail_safe;
} dp_parameters_t;

typedef struct {
    dp_state_t state;
    dp_evidence_t evidence;
    uint8_t master;     /* that it is locked by */
    bool master_active; /* and which has been seen to exchange data with it */
    uint8_t rival;      /* another master that has tried to take it */
    bool has_ident;
    uint16_t ident;          /* as the slave gives it */
    uint16_t faults;         /* of the last diagnosis */
    uint32_t extended_hash;  /* of the last extended diagnosis */
    uint32_t flagged_packet; /* that announced a diagnosis which has not been fetched yet */
    dp_parameters_t parameters;
    dp_configuration_t checked; /* Chk_Cfg */
    dp_configuration_t actual;  /* Get_Cfg */
    struct {
        dp_upset_t kind;
        bool over; /* forgotten if the slave turns out to be still in data exchange */
        uint32_t packet;
        gw_time_t amount; /* the pause, or the number of bytes */
    } upset;
} dp_knowledge_t;

typedef struct {
    gw_timeline_t knowledge; /* of dp_knowledge_t */
    gw_timeline_t lapses;    /* pauses and missing replies, at the request that follows them */
    gw_timeline_t cycle_times;
    /* For the first pass. */
    uint32_t last_id;
    gw_time_t last_contact;
    gw_time_t last_cycle;
} dp_slave_t;

/* One frame on its way through DP. */
typedef struct {
    const fdl_message_t *message;
    gw_frame_t *frame;
    packet_info *pinfo;
    dp_service_t service;
    tvbuff_t *tvb;
    int length;
    proto_tree *root; /* where a device's tree goes */
    proto_tree *tree;
    dp_slave_t *slave; /* NULL for a broadcast */
    const dp_knowledge_t *before;
    dp_knowledge_t now;
} dp_call_t;

/* The first two bytes of a diagnosis, read as one big-endian word. */
enum {
    DP_DIAG_LOCKED = 0x8000,
    DP_DIAG_PRM_FAULT = 0x4000,
    DP_DIAG_NOT_SUPPORTED = 0x1000,
    DP_DIAG_EXTENDED = 0x0800,
    DP_DIAG_CFG_FAULT = 0x0400,
    DP_DIAG_NOT_READY = 0x0200,
    DP_DIAG_STATIC = 0x0002,
    DP_DIAG_PRM_REQUEST = 0x0001,
};

typedef struct {
    unsigned status;
    uint8_t master;
    uint16_t ident;
} dp_diagnosis_t;

/* packet-profibus-dp.c */
const char *dp_service_name(dp_service_t service);
/* Whether the data unit has this many bytes. If not, it is shown undecoded, with an expert item. */
bool dp_has_length(const dp_call_t *call, int needed);
void dp_add_ident(const dp_call_t *call, int offset);
/* Adds the rest of the data unit, if there is any. */
void dp_add_rest(const dp_call_t *call, int hf, int offset);
/* An expert item, with a link to the packet that caused it unless that is 0. */
void dp_explain(const dp_call_t *call, expert_field *ei, uint32_t cause, const char *format, ...) G_GNUC_PRINTF(4, 5);
/* Up to 8 bytes in hex, for a line of text. */
const char *dp_hex(const dp_call_t *call, const uint8_t *bytes, unsigned length);

/* dp-slave.c */
void dp_slave_recall(dp_call_t *call);
void dp_slave_asked(dp_call_t *call);
/* Whether another master than this frame's holds the slave. */
bool dp_slave_is_taken(const dp_call_t *call);
/* The configuration that cyclic data follows, or NULL. */
const dp_configuration_t *dp_slave_configuration(const dp_knowledge_t *knowledge);
void dp_slave_upset(dp_call_t *call, dp_upset_t kind, uint32_t packet, gw_time_t amount);
void dp_slave_parameters_received(dp_call_t *call);
void dp_slave_diagnosed(dp_call_t *call, const dp_diagnosis_t *diagnosis);
void dp_slave_explain_configuration(const dp_call_t *call);
void dp_slave_exchanged(dp_call_t *call);
void dp_slave_inactive(dp_call_t *call);
void dp_slave_show(dp_call_t *call);
void dp_slave_keep(const dp_call_t *call);

/* The services. */
void dp_dissect_parameters(dp_call_t *call);
void dp_dissect_configuration(dp_call_t *call);
void dp_dissect_diagnosis(dp_call_t *call);
void dp_dissect_exchange(dp_call_t *call);
void dp_dissect_read_back(dp_call_t *call);
void dp_dissect_acyclic(dp_call_t *call);
bool dp_is_acyclic_function(uint8_t function);
/* An alarm's specifier, in a diagnosis and in its acknowledgement. */
void dp_add_specifier(proto_tree *tree, tvbuff_t *tvb, int offset);
extern const range_string dp_alarm_types[];

void dp_register_slave(int proto);
void dp_register_parameters(int proto);
void dp_register_configuration(int proto);
void dp_register_diagnosis(int proto);
void dp_register_exchange(int proto);
void dp_register_acyclic(int proto);

#endif
