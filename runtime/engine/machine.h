/* A running machine. It owns all simulated state, so several can live in one process. */
#ifndef SIMLOOM_ENGINE_MACHINE_H
#define SIMLOOM_ENGINE_MACHINE_H

#include <setjmp.h>
#include <signal.h>

#include "engine/tally.h"
#include "engine/turns.h"
#include "memory/memory.h"
#include "memory/space.h"
#include "simloom/jumps.h"
#include "simloom/model.h"
#include "support/error.h"

enum sl_engine {
    SL_ENGINE_TRANSLATED, /* the threaded engine, with native code where there is some */
    SL_ENGINE_THREADED,
    SL_ENGINE_REFERENCE,
    SL_ENGINE_COUNT,
};

enum sl_recording {
    SL_RECORDING_OFF,
    SL_RECORDING_JUMPS, /* for a trace, and never to warm the models */
    SL_RECORDING_GAPS,  /* between samples; jumps go straight to the predictors */
    SL_RECORDING_ALL,
};

struct sl_trap_record {
    bool raised;
    unsigned trap;
    uint64_t value;
    unsigned access; /* the enum sl_right that a page fault lacked, else 0 */
    bool no_memory;  /* the page could not be given a frame */
};

/* Takes a trap that is not to end the current instruction. */
struct sl_catcher {
    struct sl_trap_record *trap;
    jmp_buf place;
};

enum {
    SL_KILLED_STATUS = 128
};

struct sl_end {
    bool ended;
    int status; /* the exit code, or 128 + N for the host's signal N */
};

/* A signal or a trap that is about to end a program, on the machine's current core. */
struct sl_death {
    const char *signal;  /* NULL in a bare machine */
    const char *process; /* how to call it, or NULL for the one that the user started */
    uint64_t pc;
    const struct sl_trap_record *trap; /* or NULL */
    unsigned node;
};

/* What the guest asks of the simulator through simloom.h. */
struct sl_mark {
    unsigned request; /* an enum simloom_request, or 0 */
    uint64_t value;
    char label[64];
    unsigned node;
};

struct sl_machine_options {
    enum sl_mode mode;
    enum sl_engine engine;
    struct sl_translator *translator; /* of the translated engine */
    enum sl_recording recording;
    uint64_t seed;
    uint64_t memory_limit; /* in bytes */
    bool classifies, by_space;

    char *const *arguments;   /* the program, then its arguments; ends with NULL */
    const char *image;        /* the file to load in place of the program, or NULL */
    char *const *environment; /* K=V; ends with NULL */
    const char *sysroot;      /* or NULL */
    const char *confine;      /* the only directory that the guest may change, or NULL */

    const struct sl_system_options *system;

    /* While this is not 0 the machine does not run. A handler of the host's signals can set it,
     * which also ends any wait for the host. */
    const volatile sig_atomic_t *interrupted;

    /* How the machine tells the user of things. A warning has no last newline. */
    void *context;
    void (*warn)(void *context, const char *message);
    void (*dying)(void *context, const struct sl_death *death);
    void (*calling)(void *context); /* a system call may be about to use the terminal */
};

/* What the runtime knows about a core and generated code does not. */
struct sl_core {
    struct sl_cpu *cpu;
    struct sl_space *space;  /* that its STC and its jump cache belong to, or NULL */
    uint64_t shared_stalls;  /* its share of the shared caches' stall cycles: see counters.c */
    uint64_t carried_cycles; /* that its clock shows and no counter accounts for */
    uint64_t detailed;       /* instructions under the models, less all if they are on now */
    uint64_t time;           /* the machine's cycle at which its latest turn ended */
    struct {
        uint64_t instructions, branch, coherence;
    } marks;                 /* see counters.c */
    uint64_t last_elsewhere; /* what the other cores had retired at its latest turn */
    uint64_t stop_pc;
    uint64_t stop_ordinal;    /* of the instruction there, from 1: see stops.h */
    struct sl_tally baseline; /* when the statistics were last reset */
    struct sl_stc_entry once; /* for an access whose page gets no entry */
};

struct sl_machine {
    const struct sl_model *model;
    const struct sl_machine_options *options;
    enum sl_mode mode;
    struct sl_core *cores;
    struct sl_cpu *cpu; /* whose turn it is, or was last */
    void *cpus;
    size_t cpu_size;
    void *caches; /* these two are NULL until the first time in a mode that models them */
    struct sl_ledgers *ledgers;
    struct sl_timing *timing;     /* likewise, for the timed modes */
    struct sl_accounts *accounts; /* or NULL */
    struct sl_recorder *recorder; /* NULL unless it records, or was restored with a record */
    const struct sl_table_walk *known_walk; /* stands for the page tables while TLBs are warmed */
    const struct sl_estimates *estimates;   /* in the first node of a run that is sampled */

    struct sl_memory memory;
    struct sl_kernel *kernel; /* NULL unless it runs Linux processes */
    struct sl_system *system; /* NULL unless the machine is complete */
    struct sl_code_cache *code;
    const struct sl_handlers *handlers; /* that the code is for, or NULL */
    enum sl_handler_set handler_set;    /* which of the model's they are */
    struct sl_fusion_table *fusions;
    struct sl_trace *trace;
    struct sl_probe *probe; /* a debugger's, or NULL */
    struct sl_stops *stops; /* the first of its sets, or NULL */
    struct sl_watch *watch; /* for profiles and scripts, or NULL */
    struct sl_legs *legs;   /* NULL unless the threaded engine is to count them */

    struct sl_turns turns;
    uint64_t work_units;
    struct sl_mark mark; /* the machine does not run until it has been cleared */
    struct sl_end end;

    int64_t entry_budget;    /* what the handlers now running started with */
    int64_t until_look;      /* instructions before the translator is next shown where a core is */
    uint64_t system_call_pc; /* of the latest system call */
    struct sl_bpc_record stepped_jump; /* the latest, while there is a trace */
    struct sl_trap_record trap;
    jmp_buf on_trap;
    struct sl_catcher *catcher; /* or NULL */
};

/* A machine with no program yet. Returns NULL and fills ERROR on failure. OPTIONS must outlive it.
 */
struct sl_machine *sl_machine_create(const struct sl_model *model,
                                     const struct sl_machine_options *options,
                                     struct sl_error *error);
void sl_machine_destroy(struct sl_machine *machine);

/* One node alone, for system/cluster.h. */
struct sl_machine *sl_node_create(const struct sl_model *model,
                                  const struct sl_machine_options *options, struct sl_error *error);
void sl_node_destroy(struct sl_machine *machine);

/* Loads the program of the options. */
bool sl_machine_load(struct sl_machine *machine, struct sl_error *error);

/* The models keep their state while they are off. Returns false if memory is short. */
bool sl_machine_set_mode(struct sl_machine *machine, enum sl_mode mode);

/* Returns NULL if memory is short. */
struct sl_space *sl_machine_create_space(struct sl_machine *machine);

/* Lets time pass and turns change until machine->cpu is about to run an instruction. Returns false
 * if the run ends or is held up first. */
bool sl_machine_prepare(struct sl_machine *machine);

/* The same for any machine: gives the one of its nodes that is about to run, or else NULL. */
struct sl_machine *sl_machine_next(struct sl_machine *machine);

/* A machine that is not complete is its own only node. */
unsigned sl_machine_node_count(const struct sl_machine *machine);
struct sl_machine *sl_machine_node(const struct sl_machine *machine, unsigned node);

/* Retired on all nodes since the start. */
uint64_t sl_nodes_instructions(const struct sl_machine *machine);

/* Runs until exactly LIMIT instructions have retired since the start, the run ends, it is
 * interrupted, the guest leaves a mark, its watch holds it, or a core comes to one of `stops`.
 * Where it stops has no effect on what follows. */
void sl_machine_run(struct sl_machine *machine, uint64_t limit);

/* The two halves of that, for a prepared machine. The first runs at most COUNT instructions of the
 * current turn, and the second serves the trap or the system call that they ended with. */
void sl_machine_execute(struct sl_machine *machine, uint64_t count);
void sl_machine_serve(struct sl_machine *machine);

static inline bool sl_is_timed(enum sl_mode mode)
{
    return mode >= SL_MODE_INORDER;
}

/* Whether the cores take turns by their time: see turns.h. */
static inline bool sl_cores_are_in_step(const struct sl_machine *machine)
{
    return sl_is_timed(machine->mode) && machine->model->cores > 1;
}

/* Retired on all cores since the start. */
static inline uint64_t sl_machine_instructions(const struct sl_machine *machine)
{
    return machine->turns.retired_elsewhere + machine->cpu->instructions;
}

/* Ends the turn if it is due and the instruction that ended at END has just moved control back. */
static inline void sl_turn_check(struct sl_machine *machine, uint64_t end)
{
    const struct sl_cpu *cpu = machine->cpu;
    if (cpu->instructions >= machine->turns.due && cpu->pc < end && !cpu->in_slot)
        machine->turns.over = true;
}

static inline bool sl_turn_goes_on(const struct sl_machine *machine, uint64_t limit)
{
    const struct sl_cpu *cpu = machine->cpu;
    return cpu->instructions < limit && !(cpu->requests & ~SL_REQUEST_DECODE) &&
           !machine->turns.over;
}

/* No address of the machine's spaces reaches this. */
static inline uint64_t sl_memory_top(const struct sl_model *model)
{
    return model->abi ? model->abi->stack_top
                      : (model->board ? model->board->memory_base : 0) + model->memory_size;
}

static inline struct sl_core *sl_core_of(const struct sl_cpu *cpu)
{
    return &cpu->machine->cores[cpu->index];
}

static inline struct sl_space *sl_current_space(const struct sl_machine *machine)
{
    return sl_core_of(machine->cpu)->space;
}

#endif
