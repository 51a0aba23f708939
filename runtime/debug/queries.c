/* The packets that ask what the stub and the program are, and gdb's `monitor` command. */
#include <inttypes.h>
#include <stdlib.h>

#include "debug/packets.h"

enum {
    LONGEST_COMMAND = 64
};

static const struct sl_machine *machine_of(const struct sl_stub *stub)
{
    return stub->target.sensor.machine;
}

static bool negotiate(struct sl_stub *stub)
{
    stub->names_process = strstr(stub->at, "multiprocess+");
    stub->knows_exec = strstr(stub->at, "exec-events+");
    stub->knows_no_threads = strstr(stub->at, "no-resumed+");
    stub->knows_reasons = strstr(stub->at, "swbreak+") && strstr(stub->at, "hwbreak+");
    return sl_reply(
        stub,
        "PacketSize=%x;QStartNoAckMode+;QPassSignals+;multiprocess+;swbreak+;hwbreak+;"
        "vContSupported+;no-resumed+;ReverseStep+;ReverseContinue+;"
        "qXfer:features:read+;qXfer:threads:read+%s",
        SL_PACKET_SIZE,
        machine_of(stub)->kernel ? ";qXfer:auxv:read+;qXfer:exec-file:read+;exec-events+" : "");
}

static bool stop_acknowledging(struct sl_stub *stub)
{
    stub->connection.acknowledges = false;
    return sl_reply(stub, "OK");
}

/* Simloom started the program, so gdb kills it on quitting. */
static bool say_not_attached(struct sl_stub *stub)
{
    return sl_reply(stub, "0");
}

static bool name_current_thread(struct sl_stub *stub)
{
    return *stub->at || (sl_reply(stub, "QC") && sl_reply_thread(stub, stub->target.stop.thread));
}

/* A guest or a description can put any bytes in a name. */
static void write_xml_text(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&\"", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc(*text >= ' ' && *text <= '~' ? *text : '?', out);
    }
}

static void write_feature(FILE *out, const struct sl_gdb_target *gdb, const char *feature)
{
    fputs("<feature name=\"", out);
    write_xml_text(out, feature);
    fputs("\">\n", out);
    for (size_t i = 0; i < gdb->register_count; i++) {
        const struct sl_gdb_register *entry = &gdb->registers[i];
        if (!sl_equal(entry->feature, feature))
            continue;
        fputs("<reg name=\"", out);
        write_xml_text(out, entry->name);
        fprintf(out, "\" bitsize=\"%u\" type=\"%s\" regnum=\"%zu\"/>\n", entry->bits, entry->type,
                i);
    }
    fputs("</feature>\n", out);
}

static void write_description(struct sl_stub *stub, FILE *out)
{
    const struct sl_model *model = machine_of(stub)->model;
    const struct sl_gdb_target *gdb = model->isa->gdb;
    fputs("<?xml version=\"1.0\"?>\n<!DOCTYPE target SYSTEM \"gdb-target.dtd\">\n"
          "<target version=\"1.0\">\n<architecture>",
          out);
    write_xml_text(out, gdb->architecture);
    fprintf(out, "</architecture>\n%s", model->abi ? "<osabi>GNU/Linux</osabi>\n" : "");
    for (size_t i = 0; i < gdb->register_count; i++) {
        size_t first = 0;
        while (!sl_equal(gdb->registers[first].feature, gdb->registers[i].feature))
            first++;
        if (first == i)
            write_feature(out, gdb, gdb->registers[i].feature);
    }
    fputs("</target>\n", out);
}

static void write_threads(struct sl_stub *stub, FILE *out)
{
    fputs("<?xml version=\"1.0\"?>\n<threads>\n", out);
    const struct sl_member *member;
    for (size_t i = 0; (member = sl_crew_at(&stub->target.threads, i)); i++) {
        const struct sl_task *task = sl_debugged_task(machine_of(stub), member->id);
        fputs("<thread id=\"", out);
        if (stub->names_process)
            fprintf(out, "p%x.", SL_FIRST_ID);
        fprintf(out, "%x\" name=\"", member->id);
        write_xml_text(out, member->name);
        fputs("\">", out);
        if (task && !sl_target_is_in_past(&stub->target)) {
            if (task->state == SL_TASK_RUNNING)
                fprintf(out, "on cpu%u", task->core);
            else if (task->state == SL_TASK_READY)
                fputs("ready", out);
            else
                fprintf(out, "in %s", sl_guest_name(task->process, "syscall", task->call.number));
        }
        fputs("</thread>\n", out);
    }
    fputs("</threads>\n", out);
}

static void write_auxiliary_vector(struct sl_stub *stub, FILE *out)
{
    const struct sl_process *process = sl_debugged_process(machine_of(stub));
    const struct sl_address_space *memory = process ? process->memory : NULL;
    uint8_t byte;
    for (uint64_t i = 0; memory && i < memory->auxiliary_size &&
                         sl_space_peek(memory->space, memory->auxiliary_vector + i, &byte, 1);
         i++)
        fputc(byte, out);
}

/* qXfer : object : read : annex : offset , length. The annex of exec-file is the id of a process,
 * and there is only one. */
static bool transfer(struct sl_stub *stub)
{
    static const struct {
        const char *prefix, *annex;
        void (*write)(struct sl_stub *stub, FILE *out);
    } objects[] = {
        {"features:read:", "target.xml", write_description},
        {"threads:read:", "", write_threads},
        {"auxv:read:", "", write_auxiliary_vector},
        {"exec-file:read:", "", sl_write_program},
    };
    size_t chosen = 0, size;
    while (!sl_take_text(stub, objects[chosen].prefix))
        if (++chosen == sizeof objects / sizeof *objects)
            return true;
    uint64_t offset, length;
    if (objects[chosen].write == sl_write_program)
        stub->at += strcspn(stub->at, ":");
    if (!sl_take_text(stub, objects[chosen].annex) || !sl_take_text(stub, ":") ||
        !sl_take_number(stub, &offset) || !sl_take_text(stub, ",") ||
        !sl_take_number(stub, &length))
        return sl_reply(stub, "E00");
    char *text = sl_capture(stub, objects[chosen].write, &size);
    if (!text)
        return false;
    offset = sl_lesser(offset, size);
    length = sl_lesser(sl_lesser(length, size - offset), SL_PACKET_SIZE / 2 - 1);
    sl_reply(stub, offset + length < size ? "m" : "l");
    memcpy(stub->reply + stub->reply_size, text + offset, length);
    stub->reply_size += length;
    free(text);
    return true;
}

static void write_instructions(struct sl_stub *stub, FILE *out)
{
    const struct sl_target *target = &stub->target;
    fprintf(out, "%" PRIu64 " instructions have retired\n",
            sl_machine_instructions(machine_of(stub)));
    if (sl_target_is_in_past(target))
        fprintf(out, "the program is shown %" PRIu64 " of its instructions before that\n",
                target->history.present - target->position);
}

static void write_history(struct sl_stub *stub, FILE *out)
{
    const struct sl_target *target = &stub->target;
    fprintf(out, "the history has %" PRIu64 " instructions before here and %" PRIu64 " after\n",
            target->position - sl_history_oldest(&target->history),
            target->history.present - target->position);
}

static void write_statistics(struct sl_stub *stub, FILE *out)
{
    if (sl_target_is_in_past(&stub->target))
        fputs("These are the statistics of the present; the past has none.\n", out);
    stub->target.host.report(stub->target.host.context, out);
}

static void write_help(struct sl_stub *stub, FILE *out)
{
    (void)stub;
    fputs("monitor instructions   how many have retired on all cores\n"
          "monitor statistics     the report, as it stands now\n"
          "monitor history        how far the program can go back and forwards\n",
          out);
}

static bool monitor(struct sl_stub *stub)
{
    char command[LONGEST_COMMAND + 1] = "";
    if (!sl_take_bytes(stub, (uint8_t *)command, sl_lesser(strlen(stub->at) / 2, LONGEST_COMMAND)))
        return false;
    size_t size;
    char *text = sl_capture(stub,
                            sl_equal(command, "instructions") ? write_instructions
                            : sl_equal(command, "statistics") ? write_statistics
                            : sl_equal(command, "history")    ? write_history
                                                              : write_help,
                            &size);
    if (!text)
        return false;
    for (size_t done = 0, part; done < size; done += part) {
        part = sl_lesser(size - done, SL_PACKET_SIZE / 4);
        sl_reply(stub, "O");
        sl_reply_hex(stub, text + done, part);
        sl_reply_send(stub);
    }
    free(text);
    return sl_reply(stub, "OK");
}

const struct sl_packet sl_query_packets[] = {
    {"qSupported", negotiate},
    {"QStartNoAckMode", stop_acknowledging},
    {"qAttached", say_not_attached},
    {"qC", name_current_thread},
    {"qXfer:", transfer},
    {"qRcmd,", monitor},
    {0},
};
