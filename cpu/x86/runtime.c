/* The ways into and out of translated code, and from it to the services. */
#include "cpu/region/optimiser.h"
#include "cpu/x86/emitter.h"

static const int8_t pinnable[] = { RBX, R12, R13, R14, RSI, RDI, R8, R9, R10, R11 };
static const int8_t callee_saved[] = { RBX, RBP, R12, R13, R14, R15 };

enum { VZEROUPPER = 0x77f8c5 };

/* Sets of registers. */
enum {
    CALLER_SAVED = 1 << RSI | 1 << RDI | 1 << R8 | 1 << R9 | 1 << R10 | 1 << R11,
    ALL_REGISTERS = 0xffff,
};

bool x86_host_is_suitable(void)
{
#ifdef __x86_64__
    /* Every processor with these has lzcnt and popcnt too. */
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
#else
    return false;
#endif
}

static void pin_registers(struct jit *jit)
{
    const uint8_t *hot = jit->cpu->front_end->hot_registers;
    memset(jit->runtime.pinned, NO_HOST_REGISTER, sizeof jit->runtime.pinned);
    for (unsigned i = 0; i < COUNT_OF(pinnable) && hot[i] != IR_ZERO; i++)
        jit->runtime.pinned[hot[i]] = pinnable[i];
}

static void move_pinned(const struct jit *jit, uint8_t **code, unsigned opcode, unsigned registers)
{
    for (unsigned slot = 0; slot < IR_SLOTS; slot++) {
        int reg = jit->runtime.pinned[slot];
        if (reg != NO_HOST_REGISTER && (registers >> reg & 1))
            asm_op(code, opcode | WIDE, reg, slot_in_memory(slot));
    }
}

/* Points rdi at the jit, and puts the counts away. */
static void prepare_for_c(const struct jit *jit, uint8_t **code)
{
    asm_load(code, RDI, CORE_FIELD(jit));
    if (!jit->cpu->config.core)
        return;
    asm_vex(code, VEX_STORE_VECTOR, COUNTS, 0, at(RDI, offsetof(struct jit, counted)));
    asm_bytes(code, VZEROUPPER, 3);
}

static void restore_counts(const struct jit *jit, uint8_t **code)
{
    if (!jit->cpu->config.core)
        return;
    asm_load(code, RDI, CORE_FIELD(jit));
    asm_vex(code, VEX_LOAD_VECTOR, COUNTS, 0, at(RDI, offsetof(struct jit, counted)));
}

/* At offset 0, where an empty entry leads. The target is in rdx, and the state in eax. */
static void emit_leaving(struct jit *jit, uint8_t **code)
{
    jit->runtime.no_entry = *code;
    asm_store(code, CORE_FIELD(pc), RDX);
    asm_load(code, RCX, CORE_FIELD(jit));
    asm_op(code, OP_STORE, RAX, at(RCX, offsetof(struct jit, left_state)));
    asm_load_constant(code, RCX, SITE_INDIRECT);

    jit->runtime.leave = *code;
    move_pinned(jit, code, OP_STORE, ALL_REGISTERS);
    prepare_for_c(jit, code);
    asm_load(code, RAX, in_register(RCX));
    asm_load(code, RDX, in_register(BUDGET));
    asm_pop(code, RCX);
    for (unsigned i = COUNT_OF(callee_saved); i--;)
        asm_pop(code, callee_saved[i]);
    asm_return(code);
}

/* An odd number of pushes after a call leaves the stack aligned, both here and in a service. */
static void emit_entering(struct jit *jit, uint8_t **code)
{
    uintptr_t entry = (uintptr_t)jit->buffer.executable + code_offset(&jit->buffer, *code);
    memcpy(&jit->runtime.enter, &entry, sizeof entry);
    for (unsigned i = 0; i < COUNT_OF(callee_saved); i++)
        asm_push(code, callee_saved[i]);
    asm_push(code, RAX);
    asm_op(code, OP_LEA | WIDE, CORE, at(RDI, CORE_BIAS));
    asm_load(code, RAX, in_register(RSI));
    asm_load(code, BUDGET, in_register(RDX));
    move_pinned(jit, code, OP_LOAD, ALL_REGISTERS);
    asm_vex(code, VEX_PXOR, COUNTS, COUNTS, in_register(COUNTS));
    asm_op(code, OP_INDIRECT, 4, in_register(RAX));
}

static void emit_service_call(struct jit *jit, uint8_t **code, enum service service)
{
    jit->runtime.services[service] = *code;
    asm_push(code, RDX);
    move_pinned(jit, code, OP_STORE, service_is_access(service) ? ALL_REGISTERS : CALLER_SAVED);
    prepare_for_c(jit, code);
    asm_load(code, RSI, in_register(RAX));
    asm_load(code, R8, in_register(BUDGET));
    asm_load_constant(code, RAX, (int64_t)(uintptr_t)jit_services[service]);
    asm_op(code, OP_INDIRECT, 2, in_register(RAX));

    asm_load(code, RCX, in_register(RAX));
    asm_load(code, BUDGET, in_register(RDX));
    restore_counts(jit, code);
    move_pinned(jit, code, OP_LOAD, CALLER_SAVED);
    asm_pop(code, RDX);
    asm_op(code, OP_TEST | WIDE, BUDGET, in_register(BUDGET));
    uint8_t *gave_up = asm_jump(code, CC_S, NULL);
    asm_return(code);

    asm_aim(gave_up, *code);
    asm_pop(code, RCX);
    asm_load_constant(code, RCX, SITE_GAVE_UP);
    asm_jump(code, CC_ALWAYS, jit->runtime.leave);
}

/* The region's entry is in rax. */
static void emit_region_call(struct jit *jit, uint8_t **code)
{
    jit->runtime.run_region = *code;
    move_pinned(jit, code, OP_STORE, ALL_REGISTERS);
    prepare_for_c(jit, code);
    asm_load(code, RSI, in_register(RAX));
    asm_load(code, RDX, in_register(BUDGET));
    asm_load_constant(code, RAX, (int64_t)(uintptr_t)optimiser_run);
    asm_op(code, OP_INDIRECT, 2, in_register(RAX));

    asm_load(code, BUDGET, in_register(RDX));
    restore_counts(jit, code);
    move_pinned(jit, code, OP_LOAD, ALL_REGISTERS);
    asm_op(code, OP_LOAD, RCX, in_register(RAX));
    asm_shift(code, SHIFT_SHR, WIDE, RAX, 32);
    asm_jump(code, CC_E, jit->runtime.leave);
    asm_alu(code, ALU_ADD, WIDE, RAX, CORE_FIELD(code_base));
    asm_op(code, OP_INDIRECT, 4, in_register(RAX));
}

void x86_emit_runtime(struct jit *jit)
{
    uint8_t **code = &jit->buffer.hot.at;
    pin_registers(jit);
    emit_leaving(jit, code);
    emit_entering(jit, code);
    emit_region_call(jit, code);
    for (unsigned service = 0; service < SERVICE_COUNT; service++)
        emit_service_call(jit, code, service);
    jit->runtime.serves_misses = miss_routines_serve(jit->cpu);
    if (jit->runtime.serves_misses)
        emit_miss_routines(jit, code);
    perf_map_add(jit->perf_map, jit->buffer.executable, code_offset(&jit->buffer, *code),
                 "x86_runtime");
}

void x86_patch(struct jit *jit, uint32_t patch, uint32_t target)
{
    asm_aim(jit->buffer.writable + patch, jit->buffer.writable + target);
}
