/* The slow paths that translated code calls, each of which runs the interpreter's own code. */
#ifndef TACTUS_CPU_JIT_SERVICES_H
#define TACTUS_CPU_JIT_SERVICES_H

#include "cpu/ir/ir.h"

struct jit;

enum service {
    SERVICE_FETCH,    /* the site's instruction enters lines that are not known to be resident */
    SERVICE_ACCESS,   /* a is an address; gives what to add to it for the host's */
    SERVICE_CALL,     /* gives the helper's value */
    SERVICE_OPERANDS, /* of a multiplication or division */
    SERVICE_FLOAT,    /* gives the result */
    SERVICE_PREDICT,  /* b is an indirect jump's target; gives 1 for a misprediction */
    /* Quicker forms, which seldom need to read their site. */
    SERVICE_LINE,  /* SERVICE_FETCH of one line: a is its physical address, b its resident bit */
    SERVICE_LOAD,  /* SERVICE_ACCESS for an IR_LOAD that need not be aligned */
    SERVICE_STORE, /* the same for any access that writes */
    SERVICE_COUNT,
};

static inline enum service service_for_access(const struct ir_op *op)
{
    return op->aligned ? SERVICE_ACCESS : op->opcode == IR_LOAD ? SERVICE_LOAD : SERVICE_STORE;
}

static inline bool service_is_access(enum service service)
{
    return service == SERVICE_ACCESS || service == SERVICE_LOAD || service == SERVICE_STORE;
}

/* With a negative budget, the code leaves by SITE_GAVE_UP. */
struct service_result {
    uint64_t value;
    int64_t budget;
};

typedef struct service_result service_function(struct jit *jit, uint64_t a, uint64_t b,
                                               uint32_t site, int64_t budget);

extern service_function *const jit_services[SERVICE_COUNT];

#endif
