/* `register`, `memory`, `statistics`, `console` and `sim`. */
#include <string.h>

#include "command/switches.h"
#include "command/values.h"
#include "devices/console.h"
#include "engine/names.h"
#include "observe/keys.h"
#include "script/state.h"

#define LARGEST_STATUS 255

static bool find_register(const struct sl_command_call *call, size_t *number)
{
    const struct sl_isa *isa = call->watch->machine->model->isa;
    for (*number = 0; isa->gdb && *number < isa->gdb->register_count; ++*number)
        if (strcmp(isa->gdb->registers[*number].name, sl_argument(call, 0)) == 0)
            return true;
    return sl_fail(call->error, "%s has no register '%s'; `register names` lists them", isa->name,
                   sl_argument(call, 0));
}

static bool read_register(struct sl_command_call *call)
{
    const struct sl_gdb_target *gdb = call->watch->machine->model->isa->gdb;
    size_t number;
    return find_register(call, &number) &&
           sl_give(call, sl_tcl_unsigned(gdb->read(call->interpreter->cpu, number)));
}

static bool write_register(struct sl_command_call *call)
{
    const struct sl_gdb_target *gdb = call->watch->machine->model->isa->gdb;
    size_t number;
    uint64_t value;
    if (!find_register(call, &number) || !sl_tcl_number(call->arguments[1], &value, call->error))
        return false;
    gdb->write(call->interpreter->cpu, number,
               sl_low(value, sl_lesser(gdb->registers[number].bits, 64)));
    return true;
}

static bool list_registers(struct sl_command_call *call)
{
    const struct sl_gdb_target *gdb = call->watch->machine->model->isa->gdb;
    call->result = sl_tcl.Tcl_NewListObj(0, NULL);
    for (size_t i = 0; gdb && i < gdb->register_count; i++)
        sl_tcl.Tcl_ListObjAppendElement(NULL, call->result, sl_tcl_text(gdb->registers[i].name));
    return true;
}

static bool copy_memory(struct sl_command_call *call, uint64_t *value, bool writes)
{
    uint64_t address, size = call->watch->machine->model->isa->address_width / 8;
    return sl_tcl_number(call->arguments[0], &address, call->error) &&
           (call->count < 2 + writes ||
            sl_tcl_number(call->arguments[1 + writes], &size, call->error)) &&
           sl_interpreter_copy_number(call->interpreter, address, value, size, writes, call->error);
}

static bool read_memory(struct sl_command_call *call)
{
    uint64_t value = 0;
    return copy_memory(call, &value, false) && sl_give(call, sl_tcl_unsigned(value));
}

static bool write_memory(struct sl_command_call *call)
{
    uint64_t value;
    return sl_tcl_number(call->arguments[1], &value, call->error) &&
           copy_memory(call, &value, true);
}

static bool read_string(struct sl_command_call *call)
{
    uint64_t address;
    return sl_tcl_number(call->arguments[0], &address, call->error) &&
           (call->result =
                sl_interpreter_read_text(call->interpreter, address, SIZE_MAX, call->error));
}

static void take_key(void *context, const struct sl_key *key)
{
    struct sl_command_call *call = context;
    if (!call->count) {
        sl_tcl.Tcl_ListObjAppendElement(NULL, call->result, sl_tcl_text(key->name));
        sl_tcl.Tcl_ListObjAppendElement(NULL, call->result, sl_tcl_unsigned(key->value));
    } else if (strcmp(key->name, sl_argument(call, 0)) == 0) {
        call->result = sl_tcl_unsigned(key->value);
    }
}

static bool get_statistics(struct sl_command_call *call)
{
    call->result = call->count ? NULL : sl_tcl.Tcl_NewListObj(0, NULL);
    sl_keys_visit(call->watch->machine, take_key, call);
    return call->result ||
           sl_fail(call->error, "the run has no statistic '%s' so far; `statistics get` lists them",
                   sl_argument(call, 0));
}

static bool reset_statistics(struct sl_command_call *call)
{
    call->interpreter->host.reset(call->interpreter->host.context);
    return true;
}

static bool request(struct sl_command_call *call, void (*serve)(void *context, const char *text))
{
    struct sl_script_request *request =
        sl_buffer_append(&call->interpreter->requests, NULL, sizeof *request);
    if (!request)
        return sl_fail(call->error, "there is not enough memory; free some");
    *request = (struct sl_script_request){
        serve, sl_tcl_keep(call->count ? call->arguments[0] : sl_tcl_text(""))};
    return call->watch->holds = true;
}

static bool dump_statistics(struct sl_command_call *call)
{
    return request(call, call->interpreter->host.dump);
}

static bool write_console(struct sl_command_call *call)
{
    call->interpreter->host.pause(call->interpreter->host.context);
    fputs(sl_argument(call, 0), stderr);
    return true;
}

static bool switch_mode(struct sl_command_call *call)
{
    unsigned mode;
    if (!call->count)
        return sl_give(call, sl_tcl_text(sl_mode_names[call->watch->machine->mode]));
    if (!sl_parse_choice("sim mode", sl_argument(call, 0), sl_mode_names, SL_MODE_COUNT, &mode,
                         call->error))
        return false;
    const char *objection = sl_switches_objection(call->watch->machine, mode);
    return objection
               ? sl_fail(call->error, "%s is a timed mode, %s", sl_mode_names[mode], objection)
               : request(call, call->interpreter->host.switch_mode);
}

static bool take_checkpoint(struct sl_command_call *call)
{
    return request(call, call->interpreter->host.checkpoint);
}

static bool type(struct sl_command_call *call)
{
    struct sl_system *system = call->interpreter->cpu->machine->system;
    const char *text = sl_argument(call, 0);
    return !*text || (system && sl_console_type(system, text, strlen(text))) ||
           sl_fail(call->error, "only a complete machine has a console to type at; give a process "
                                "its text on standard input");
}

static bool stop(struct sl_command_call *call)
{
    uint64_t status = 0;
    if (call->count && !sl_tcl_number(call->arguments[0], &status, call->error))
        return false;
    if (status > LARGEST_STATUS)
        return sl_fail(call->error, "a status is from 0 to %d", LARGEST_STATUS);
    call->interpreter->stop = (struct sl_end){true, (int)status};
    return call->interpreter->leaves_prompt = call->watch->holds = true;
}

static bool count_cores(struct sl_command_call *call)
{
    return sl_give(call, sl_tcl_unsigned(call->watch->core_count));
}

static bool choose_core(struct sl_command_call *call)
{
    uint64_t core;
    if (!sl_tcl_number(call->arguments[0], &core, call->error))
        return false;
    if (core >= call->watch->core_count)
        return sl_fail(call->error, "the cores are numbered from 0 to %u",
                       call->watch->core_count - 1);
    sl_interpreter_focus(call->interpreter, call->watch->cores[core].cpu);
    return true;
}

const struct sl_command sl_machine_commands[] = {
    {"register", "read", "NAME", 1, 1, read_register},
    {"register", "write", "NAME VALUE", 2, 2, write_register},
    {"register", "names", "", 0, 0, list_registers},
    {"memory", "read", "ADDRESS ?SIZE?", 1, 2, read_memory},
    {"memory", "write", "ADDRESS VALUE ?SIZE?", 2, 3, write_memory},
    {"memory", "string", "ADDRESS", 1, 1, read_string},
    {"statistics", "get", "?KEY?", 0, 1, get_statistics},
    {"statistics", "reset", "", 0, 0, reset_statistics},
    {"statistics", "dump", "?LABEL?", 0, 1, dump_statistics},
    {"console", NULL, "TEXT", 1, 1, write_console},
    {"sim", "mode", "?MODE?", 0, 1, switch_mode},
    {"sim", "checkpoint", "FILE", 1, 1, take_checkpoint},
    {"sim", "type", "TEXT", 1, 1, type},
    {"sim", "stop", "?STATUS?", 0, 1, stop},
    {"sim", "cores", "", 0, 0, count_cores},
    {"sim", "core", "NUMBER", 1, 1, choose_core},
    {0},
};
