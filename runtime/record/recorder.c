#include "record/recorder.h"

#include <stdlib.h>

#include "bpc/bpc.h"

bool sl_recorder_create(struct sl_machine *machine)
{
    if (machine->recorder)
        return true;
    struct sl_recorder *recorder =
        calloc(1, sizeof *recorder + SL_RECORDER_SLICE * sizeof *recorder->spare);
    if (!recorder)
        return false;
    recorder->cores = calloc(machine->model->cores, sizeof *recorder->cores);
    if (sl_mtr_start(&recorder->mtr, &machine->memory.frames, machine->model->record_shift) &&
        recorder->cores)
        machine->recorder = recorder;
    else
        sl_recorder_destroy(recorder);
    return machine->recorder;
}

void sl_recorder_destroy(struct sl_recorder *recorder)
{
    if (!recorder)
        return;
    sl_mtr_end(&recorder->mtr);
    sl_jump_log_end(&recorder->log);
    free(recorder->cores);
    free(recorder);
}

void sl_recorder_resume(struct sl_machine *machine)
{
    struct sl_recorder *recorder = machine->recorder;
    struct sl_cpu *cpu = recorder->running = machine->cpu;
    recorder->first_instruction = cpu->instructions;
    cpu->record.clock = recorder->mtr.clock;
    recorder->jumps = recorder->log.packer ? sl_packer_room(recorder->log.packer) : recorder->spare;
    cpu->record.next_jump = recorder->jumps;
}

void sl_recorder_pause(struct sl_machine *machine)
{
    struct sl_recorder *recorder = machine->recorder;
    struct sl_cpu *cpu = recorder->running;
    if (!cpu)
        return;
    struct sl_bpc_record *jumps = recorder->jumps;
    size_t count = cpu->record.next_jump - jumps;
    recorder->mtr.clock = cpu->record.clock;
    recorder->running = NULL;
    cpu->record.next_jump = NULL;
    for (size_t i = 0; machine->model->cores > 1 && i < count; i++) {
        jumps[i].core = cpu->index;
        jumps[i].layout = SL_BPC_NAMES_CORE;
    }
    if (recorder->listener.hear)
        recorder->listener.hear(recorder->listener.context, jumps, count,
                                recorder->first_instruction);
    if (machine->options->recording == SL_RECORDING_GAPS)
        sl_jumps_teach(machine, jumps, count);
    else if (machine->options->recording == SL_RECORDING_ALL)
        sl_jump_log_add(&recorder->log, jumps, count);
}

void sl_recorder_settle(struct sl_machine *machine)
{
    struct sl_recorder *recorder = machine->recorder;
    if (!recorder)
        return;
    sl_jump_log_cut(&recorder->log);
    if (machine->mode == SL_MODE_FAST)
        return;
    recorder->log.seen = recorder->log.count;
    sl_mtr_mark_seen(&recorder->mtr);
}

void sl_recorder_note_dma(struct sl_machine *machine, uint64_t address, uint64_t length, bool write)
{
    struct sl_recorder *recorder = machine->recorder;
    struct sl_mtr *mtr = &recorder->mtr;
    uint64_t *clock = recorder->running ? &recorder->running->record.clock : &mtr->clock;
    if (machine->options->recording == SL_RECORDING_JUMPS)
        return;
    for (uint64_t part; length; address += part, length -= part) {
        struct sl_mtr_page *page =
            sl_mtr_find(mtr, machine->model->cores, address, (struct sl_mtr_view){0});
        page = page ? page : sl_mtr_add(mtr, machine->model->cores, address);
        part = sl_part_in_page(address, length);
        if (page)
            sl_mtr_stamp(page, mtr->shift, address, part, write ? SL_FOR_STORE : SL_FOR_LOAD,
                         clock);
    }
}
