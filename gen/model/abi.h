/* A checked Linux process convention. */
#ifndef SIMLOOM_MODEL_ABI_H
#define SIMLOOM_MODEL_ABI_H

#include "model/isa.h"
#include "simloom/abi.h"

enum abi_hook {
    ABI_START,
    ABI_NUMBER,
    ABI_ARGUMENT,
    ABI_SUCCEED,
    ABI_FAIL,
    ABI_HOOK_COUNT,
};

struct abi {
    struct component *component;
    struct sl_abi data; /* without its hooks */
    struct function *hooks[ABI_HOOK_COUNT];
};

/* Without an ISA only the tables and layouts are checked, so the ABI may be incomplete. */
struct abi *abi_check(struct component *component, struct isa *isa);

#endif
