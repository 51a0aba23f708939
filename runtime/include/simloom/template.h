/* The source of the templates of splice.h, for x86-64. Include it before the semantics, whose
 * operands it turns into holes, and define the mode as for handler.h.
 *
 * A hole is an undefined symbol, whose name tells the build what belongs there. Holes appear only
 * in assembly and as the targets of tail calls, so the compiler assumes nothing about their values.
 *  */
#ifndef SIMLOOM_TEMPLATE_H
#define SIMLOOM_TEMPLATE_H

#include "simloom/jumps.h"
#include "simloom/leg.h"
#include "simloom/op.h"
#include "simloom/step.h"

sl_handler sl_hole_next, sl_hole_link, sl_hole_handler;
SL_COLD sl_handler sl_hole_leave, sl_hole_link_aside;

#define SL_HOLE "sl_hole_field_%c[bit]_%c[width]_%c[sign]_%c[scale]"
#define SL_HOLE_OF(first_bit, bits, is_signed, factor)                                             \
    [bit] "i"(first_bit), [width] "i"(bits), [sign] "i"(is_signed), [scale] "i"(factor)

/* WIDTH bits of the op from BIT up, by the shortest instruction that holds them. */
#define SL_FIELD(bit, width, is_signed, scale)                                                     \
    ({                                                                                             \
        uint64_t field_;                                                                           \
        if ((width) <= 16 && !(is_signed))                                                         \
            __asm__("movl $" SL_HOLE ", %k0" : "=r"(field_) : SL_HOLE_OF(bit, width, 0, scale));   \
        else if ((width) <= 32 && (is_signed))                                                     \
            __asm__("movq $" SL_HOLE ", %0" : "=r"(field_) : SL_HOLE_OF(bit, width, 1, scale));    \
        else                                                                                       \
            __asm__("movabsq $" SL_HOLE ", %0"                                                     \
                    : "=r"(field_)                                                                 \
                    : SL_HOLE_OF(bit, width, is_signed, scale));                                   \
        field_;                                                                                    \
    })

/* The target is worked out only if it is needed, and in the register that passes it on. */
#undef SL_JUMP_IF
#define SL_JUMP_IF(condition, target)                                                              \
    if (SL_LIKELY(condition)) {                                                                    \
        __asm__("movabsq $sl_hole_pc_0_64, %0" : "=d"(step->pc));                                  \
        sl_jump(step, target);                                                                     \
    }

#undef SL_PC_BITS
#define SL_PC_BITS(pc, first, width)                                                               \
    ({                                                                                             \
        uint64_t bits_ = sl_low((pc) >> (first), width);                                           \
        if ((width) < 32)                                                                          \
            __asm__("movl $sl_hole_pc_%c1_%c2, %k0" : "=r"(bits_) : "i"(first), "i"(width));       \
        bits_;                                                                                     \
    })

#define SL_BIT_OF(name)                                                                            \
    (8 * (offsetof(struct sl_op, operands) + offsetof(__typeof__(*operands), name)))
#define SL_WIDTH_OF(name) (8 * sizeof operands->name)
#define SL_IS_SIGNED(name) ((__typeof__(operands->name))-1 < 0)

#undef SL_OPERAND
#define SL_OPERAND(name) SL_FIELD(SL_BIT_OF(name), SL_WIDTH_OF(name), SL_IS_SIGNED(name), 1)

#undef SL_PLUS_OPERAND
#define SL_PLUS_OPERAND(value, name)                                                               \
    ({                                                                                             \
        uint64_t sum_ = value;                                                                     \
        __asm__("addq $" SL_HOLE ", %0"                                                            \
                : "+r"(sum_)                                                                       \
                : SL_HOLE_OF(SL_BIT_OF(name), SL_WIDTH_OF(name), 1, 1)                             \
                : "cc");                                                                           \
        sum_;                                                                                      \
    })

/* A register of 8 bytes is at a constant offset from the CPU, and may go straight to the FPU. */
#define SL_REGISTER_HOLE SL_HOLE "+%c[base](%[cpu])"
#define SL_REGISTER_HOLE_OF(file, name)                                                            \
    SL_HOLE_OF(SL_BIT_OF(name), SL_WIDTH_OF(name), 0, sizeof *state->file),                        \
        [base] "i"(sizeof(struct sl_cpu) + offsetof(__typeof__(*state), file)),                    \
        [cpu] "r"(step->cpu)

#undef SL_GET_REGISTER
#define SL_GET_REGISTER(file, name)                                                                \
    ({                                                                                             \
        uint64_t word_ = 0;                                                                        \
        if (sizeof *state->file == 8)                                                              \
            __asm__("movq " SL_REGISTER_HOLE ", %0"                                                \
                    : "=rx"(word_)                                                                 \
                    : SL_REGISTER_HOLE_OF(file, name), "m"(state->file));                          \
        else if (sizeof *state->file == 4)                                                         \
            __asm__("movl " SL_REGISTER_HOLE ", %k0"                                               \
                    : "=r"(word_)                                                                  \
                    : SL_REGISTER_HOLE_OF(file, name), "m"(state->file));                          \
        sizeof *state->file &(4 | 8) ? word_ : state->file[SL_OPERAND(name)];                      \
    })

#undef SL_SET_REGISTER
#define SL_SET_REGISTER(file, name, value)                                                         \
    ({                                                                                             \
        __typeof__(*state->file) written_ = value;                                                 \
        if (sizeof written_ == 8)                                                                  \
            __asm__("movq %1, " SL_REGISTER_HOLE                                                   \
                    : "+m"(state->file)                                                            \
                    : "rx"((uint64_t)written_), SL_REGISTER_HOLE_OF(file, name));                  \
        else if (sizeof written_ == 4)                                                             \
            __asm__("movl %1, " SL_REGISTER_HOLE                                                   \
                    : "+m"(state->file)                                                            \
                    : "r"((uint32_t)written_), SL_REGISTER_HOLE_OF(file, name));                   \
        else                                                                                       \
            state->file[SL_OPERAND(name)] = written_;                                              \
    })

#undef SL_GET_PAIR
#define SL_GET_PAIR(file, name)                                                                    \
    ({                                                                                             \
        uint64_t pair_;                                                                            \
        __asm__("movq " SL_REGISTER_HOLE ", %0"                                                    \
                : "=x"(pair_)                                                                      \
                : SL_REGISTER_HOLE_OF(file, name), "m"(state->file));                              \
        pair_;                                                                                     \
    })

#undef SL_SET_PAIR
#define SL_SET_PAIR(file, name, value)                                                             \
    __asm__("movq %1, " SL_REGISTER_HOLE                                                           \
            : "+m"(state->file)                                                                    \
            : "rx"((uint64_t)(value)), SL_REGISTER_HOLE_OF(file, name))

#define SL_ADDRESS(hole)                                                                           \
    ({                                                                                             \
        uint64_t address_;                                                                         \
        __asm__("movabsq $" #hole ", %0" : "=r"(address_));                                        \
        address_;                                                                                  \
    })

#define SL_SITE_BIT(slots, name)                                                                   \
    (8 * (((slots)-1) * sizeof(struct sl_op) + offsetof(struct sl_site, name)))
#define SL_SITE(slots, name)                                                                       \
    SL_FIELD(SL_SITE_BIT(slots, name), 8 * sizeof((struct sl_site *)0)->name, 0, 1)

/* Between templates no op is passed, since each knows its own. */
#define SL_EXIT(handler, op, target)                                                               \
    SL_TAIL_CALL handler((const struct sl_op *)(op), cpu, target, SL_ANYTHING(), budget, clock)
#define SL_NEXT() SL_EXIT(sl_hole_next, SL_ANYTHING(), SL_ANYTHING())
#define SL_DIVERT(handler) SL_EXIT(handler, SL_ADDRESS(sl_hole_op), SL_ANYTHING())

/* Charges the budget and leaves the block for DESTINATION. The
 * subtraction is made to wait for the entry's offset, so that nothing comes between it and its
 * test. */
#define SL_TRANSFER(slots, traits, destination)                                                    \
    do {                                                                                           \
        uint64_t target_ = destination;                                                            \
        uint64_t at_ = (traits)&SL_INDIRECT                                                        \
                           ? sl_opaque(SL_JUMP_INDEX(cpu, target_) * sizeof *cpu->jumps)           \
                           : 0;                                                                    \
        bool stops_;                                                                               \
        __asm__("subq $" SL_HOLE ", %0"                                                            \
                : "+r"(budget), "=@ccs"(stops_)                                                    \
                : SL_HOLE_OF(SL_SITE_BIT(slots, retired), 8, 0, 1), "ri"(at_));                    \
        if (!stops_ && !((traits)&SL_INDIRECT))                                                    \
            SL_EXIT(sl_hole_link, SL_ANYTHING(), target_);                                         \
        if (!stops_ && SL_AT(&cpu->jumps->pc, at_) == target_) {                                   \
            const struct sl_op *next_ = SL_AT(&cpu->jumps->op, at_);                               \
            SL_EXIT(next_->handler, next_, SL_ANYTHING());                                         \
        }                                                                                          \
        SL_EXIT(sl_hole_leave, SL_ANYTHING(), target_);                                            \
    } while (0)

/* Defines the template of an operation whose quick step can be abandoned without harm. A taken
 * jump is called likely so that it comes first, and the code ends by going on to the next op. */
#define SL_TEMPLATE(name, traits)                                                                  \
    SL_COLD SL_HANDLER(transfer);                                                                  \
    SL_COLD SL_HANDLER(careful_##name);                                                            \
    SL_HANDLER(template_##name)                                                                    \
    {                                                                                              \
        enum {                                                                                     \
            slots = SL_OP_SLOTS(sizeof(struct operands_##name), traits)                            \
        };                                                                                         \
        struct sl_step step = SL_QUICK_STEP(cpu, clock);                                           \
        step.pc = SL_SITE(slots, pc);                                                              \
        step.next_pc = step.pc + SL_SITE(slots, length);                                           \
        execute_##name(&step, NULL);                                                               \
        if (step.missed) {                                                                         \
            SL_DIVERT(SL_MODE(careful_##name));                                                    \
        }                                                                                          \
        clock = step.clock;                                                                        \
        if ((traits)&SL_JUMPS && step.taken) {                                                     \
            if (SL_NOTE_JUMP(cpu, traits, SL_SITE(slots, linkage), step.pc, step.next_pc, true,    \
                             step.target, budget - SL_SITE(slots, retired))) {                     \
                SL_TAIL_CALL SL_MODE(transfer)((const struct sl_op *)SL_ADDRESS(sl_hole_op), cpu,  \
                                               step.target, slots, budget, clock);                 \
            }                                                                                      \
            if (!((traits)&SL_DELAYED))                                                            \
                SL_TRANSFER(slots, traits, step.target);                                           \
        } else if ((traits)&SL_JUMPS) {                                                            \
            SL_NOTE_JUMP(cpu, traits, SL_SITE(slots, linkage), step.pc, step.next_pc, false, 0,    \
                         budget - SL_SITE(slots, retired));                                        \
        }                                                                                          \
        if ((traits)&SL_ANNULS && SL_LIKELY(step.annulled))                                        \
            SL_TRANSFER(slots, SL_INDIRECT, sl_past_slot(&step));                                  \
        if ((traits)&SL_DELAYED && !step.taken)                                                    \
            SL_EXIT(sl_hole_link_aside, SL_ANYTHING(), SL_ANYTHING());                             \
        if ((traits)&SL_DELAYED)                                                                   \
            cpu->slot_target = step.target;                                                        \
        SL_NEXT();                                                                                 \
    }

#define SL_FETCH_TEMPLATE(name, further_lines)                                                     \
    SL_HANDLER(template_##name)                                                                    \
    {                                                                                              \
        enum {                                                                                     \
            bit = 8 * offsetof(struct sl_op, operands)                                             \
        };                                                                                         \
        uint64_t tag = SL_FIELD(bit, 64, 0, 1), stamps;                                            \
        bool missed;                                                                               \
        __asm__("cmpq %[tag], " SL_HOLE "+%c[tags](%[cpu])\n\t"                                    \
                "movq " SL_HOLE "+%c[stamps](%[cpu]), %0"                                          \
                : "=r"(stamps), "=@ccne"(missed)                                                   \
                : SL_HOLE_OF(bit + SL_FETCH_SHIFT, __builtin_ctz(SL_LINE_ENTRIES), 0,              \
                             sizeof(struct sl_fetch_entry)),                                       \
                  [tags] "i"(offsetof(struct sl_cpu, fetch_lines[0].tag)),                         \
                  [stamps] "i"(offsetof(struct sl_cpu, fetch_lines[0].stamps)),                    \
                  [tag] "r"(SL_FETCH_TAG(cpu, tag)), [cpu] "r"(cpu), "m"(cpu->fetch_lines));       \
        cpu->fetches += SL_RECORDS ? 0 : (further_lines);                                          \
        if (missed) {                                                                              \
            SL_EXIT(SL_MODE(fetch_and_resume), SL_ADDRESS(sl_hole_next), tag);                     \
        }                                                                                          \
        SL_STAMP_FETCH(cpu, stamps, clock);                                                        \
        SL_NEXT();                                                                                 \
    }

#define SL_EXIT_TEMPLATE(name, destination, traits)                                                \
    SL_HANDLER(template_##name)                                                                    \
    {                                                                                              \
        SL_TRANSFER(SL_OP_SLOTS(0, SL_USES_PC), traits, destination);                              \
    }

/* Defines the templates of the engine's own ops, and the two that serve all ops. */
#define SL_ENGINE_TEMPLATES()                                                                      \
    SL_COLD SL_HANDLER(fetch_and_resume);                                                          \
    SL_FETCH_TEMPLATE(fetch, 0)                                                                    \
    SL_FETCH_TEMPLATE(fetch_more, 1)                                                               \
    SL_EXIT_TEMPLATE(continue, SL_SITE(SL_OP_SLOTS(0, SL_USES_PC), pc), 0)                         \
    SL_EXIT_TEMPLATE(delayed, cpu->slot_target, 0)                                                 \
    SL_EXIT_TEMPLATE(delayed_indirect, cpu->slot_target, SL_INDIRECT)                              \
    SL_EXIT_TEMPLATE(far, SL_SITE(SL_OP_SLOTS(0, SL_USES_PC), pc), SL_INDIRECT)                    \
    SL_COLD SL_HANDLER(link_and_resume);                                                           \
    SL_HANDLER(template_leg)                                                                       \
    {                                                                                              \
        struct sl_leg *leg = (void *)SL_FIELD(8 * offsetof(struct sl_leg_op, leg), 64, 0, 1);      \
        if (sl_leg_needs_link(cpu, leg)) {                                                         \
            SL_TAIL_CALL SL_MODE(link_and_resume)(                                                 \
                (const struct sl_op *)SL_ADDRESS(sl_hole_next), cpu, (uintptr_t)leg,               \
                SL_FIELD(8 * offsetof(struct sl_leg_op, earlier), 8, 0, 1), budget, clock);        \
        }                                                                                          \
        sl_leg_count(cpu, leg);                                                                    \
        SL_NEXT();                                                                                 \
    }                                                                                              \
    SL_HANDLER(divert_template)                                                                    \
    {                                                                                              \
        SL_DIVERT(sl_hole_handler);                                                                \
    }                                                                                              \
    SL_HANDLER(leave);                                                                             \
    SL_HANDLER(leave_template)                                                                     \
    {                                                                                              \
        cpu->pc = target;                                                                          \
        SL_DIVERT(SL_MODE(leave));                                                                 \
    }

#endif
