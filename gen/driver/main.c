/* The `simloom` command: reads the command line, and is the one place that prints and exits. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command/options.h"
#include "driver/commands.h"

#define SET_HELP                                                                                   \
    "  --set K=V               change a setting, such as l1d.size=16KiB; `simloom show`\n"         \
    "                          lists them\n"
#define PORTABLE_HELP                                                                              \
    "  --portable              for hosts that lack AVX2 or forbid executable memory; slower\n"
#define REPORT_HELP                                                                                \
    "  -o FILE                 where to write; by default report.html in the first RESULT, or\n"   \
    "                          its name with .html if it is a file\n"                              \
    "  --plot STATISTIC        plot this one, such as l1d.miss_rate or cycles; can be repeated\n"  \
    "  --against KEY           the varied setting along the x axis; by default the first\n"        \
    "  --by KEY                the one with a line for each value; by default the next\n"
#define FOR_HELP                                                                                   \
    "  --for ...               run the rest as `simloom run` would, and link in translations of\n" \
    "                          its hot code; it comes last\n"

enum accepts {
    ACCEPTS_SET = 1,
    ACCEPTS_DESTINATION = 2,
    ACCEPTS_PORTABLE = 4,
    MAY_LACK_DESTINATION = 8,
    ACCEPTS_TRACE = 16,
    HAS_OWN_PROGRAM = 32,
    IS_SWEEP = 64,
    ACCEPTS_PLOTS = 128,
    ACCEPTS_FOR = 256,
};

static const struct command {
    const char *name, *usage, *purpose, *options;
    bool (*perform)(struct invocation *invocation); /* NULL if it reads its own options */
    size_t least, most;                             /* operands */
    unsigned accepts;
} commands[] = {
    {"run", " MACHINE [options] PROGRAM [ARG...]",
     "run an ELF program or a .s file, building the simulator if it is not cached", SET_HELP, NULL,
     0, 0, 0},
    {"replay", " MACHINE [options] TRACE", "drive the caches and predictors from a trace", SET_HELP,
     NULL, 0, 0, ACCEPTS_TRACE},
    {"sweep", " MACHINE --vary K=V1,V2,... [-j N] -o DIR [options] PROGRAM [ARG...]",
     "run every combination of settings, here or under Slurm, and write DIR/results.csv", "", NULL,
     0, 0, IS_SWEEP},
    {"report", " RESULT... [options] [-o FILE.html]",
     "show runs' --stats files and sweeps' directories, on one self-contained page", REPORT_HELP,
     command_report, 1, SIZE_MAX, ACCEPTS_DESTINATION | MAY_LACK_DESTINATION | ACCEPTS_PLOTS},
    {"bpc", " compress|decompress|info [options] IN [-o OUT]",
     "compress a branch trace, give it back, or describe it", "", NULL, 0, 0, HAS_OWN_PROGRAM},
    {"build", " MACHINE [--set K=V] [--portable] -o FILE [--for [options] PROGRAM [ARG...]]",
     "write a simulator that needs neither Simloom nor a compiler", SET_HELP PORTABLE_HELP FOR_HELP,
     command_build, 1, 1, ACCEPTS_SET | ACCEPTS_DESTINATION | ACCEPTS_PORTABLE | ACCEPTS_FOR},
    {"gen", " MACHINE [--set K=V] [--portable] -o DIR", "write the generated C",
     SET_HELP PORTABLE_HELP, command_gen, 1, 1,
     ACCEPTS_SET | ACCEPTS_DESTINATION | ACCEPTS_PORTABLE},
    {"cache", " [clear]", "show or clear the built simulators and the translations", "",
     command_cache, 0, 1, 0},
    {"check", " FILE...", "check descriptions", "", command_check, 1, SIZE_MAX, 0},
    {"list", "", "list the shipped descriptions", "", command_list, 0, 0, 0},
    {"show", " MACHINE [--set K=V]", "show a machine with every setting resolved", SET_HELP,
     command_show, 1, 1, ACCEPTS_SET},
    {"asm", " ISA FILE -o ELF", "assemble a program", SET_HELP, command_asm, 2, 2,
     ACCEPTS_SET | ACCEPTS_DESTINATION},
    {"disasm", " ISA ELF", "disassemble a program", SET_HELP, command_disasm, 2, 2, ACCEPTS_SET},
    {"explain", " ISA 0xWORD|MNEMONIC", "show an instruction's fields, operands and meaning",
     SET_HELP, command_explain, 2, 2, ACCEPTS_SET},
    {"reference", " ISA [-o FILE]", "write an ISA's reference page, in Markdown", SET_HELP,
     command_reference, 1, 1, ACCEPTS_SET | ACCEPTS_DESTINATION | MAY_LACK_DESTINATION},
};

static void exit_without_memory(void)
{
    fputs("simloom: there is not enough memory; free some, or give smaller files\n", stderr);
    exit(EXIT_FAILURE);
}

static void exit_run_without_memory(void)
{
    fputs("simloom: there is not enough memory to build the simulator\n", stderr);
    exit(SL_STATUS_ERROR);
}

static bool asks_for_help(const char *argument)
{
    return text_equal(argument, "--help") || text_equal(argument, "-h");
}

static void write_help(struct text *out)
{
    text_add(out,
             "Usage: simloom COMMAND ...\n\n"
             "Generates a simulator from descriptions of an instruction set, caches and branch\n"
             "predictors. MACHINE is a shipped name or the path of a .machine file. ISA is\n"
             "the name or the path of an instruction set or of a machine.\n\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        text_add(out, "  simloom %s%s\n      %s\n", commands[i].name, commands[i].usage,
                 commands[i].purpose);
    text_add(out,
             "\n`simloom COMMAND --help` gives a command's options, and `simloom --version` the\n"
             "version.\n");
}

static void write_command_help(struct text *out, const struct command *command)
{
    text_add(out, "Usage: simloom %s%s\n\nThis will %s.\n%s%s%s", command->name, command->usage,
             command->purpose, *command->options ? "\n" : "", command->options,
             command->perform                   ? ""
             : command->accepts & ACCEPTS_TRACE ? sl_replay_help
                                                : sl_options_help);
}

static bool report_usage(const struct invocation *invocation, const struct command *command,
                         const char *problem)
{
    return report_error(invocation->diagnostics, NOWHERE, "%s; usage: simloom %s%s", problem,
                        command->name, command->usage);
}

/* Takes the value of `NAME VALUE` or `NAME=VALUE`, and leaves *AT on the last argument read. */
static const char *option_value(char ***at, const char *name)
{
    if (!text_starts_with(**at, name))
        return NULL;
    const char *rest = **at + strlen(name);
    if (*rest)
        return *rest == '=' ? rest + 1 : NULL;
    return (*at)[1] ? *++*at : "";
}

static bool read_arguments(struct invocation *invocation, const struct command *command, char **at)
{
    struct arena *arena = invocation->arena;
    for (bool options = true; *at; at++) {
        const char *value;
        if (!options || **at != '-') {
            PUSH(arena, invocation->operands, *at);
        } else if (text_equal(*at, "--")) {
            options = false;
        } else if (command->accepts & ACCEPTS_PORTABLE && text_equal(*at, "--portable")) {
            invocation->portable = true;
        } else if (command->accepts & ACCEPTS_FOR && text_equal(*at, "--for")) {
            invocation->training = at + 1;
            break;
        } else if (command->accepts & ACCEPTS_DESTINATION && (value = option_value(&at, "-o"))) {
            invocation->destination = value;
        } else if (command->accepts & ACCEPTS_PLOTS && (value = option_value(&at, "--plot"))) {
            PUSH(arena, invocation->plots, value);
        } else if (command->accepts & ACCEPTS_PLOTS && (value = option_value(&at, "--against"))) {
            invocation->against = value;
        } else if (command->accepts & ACCEPTS_PLOTS && (value = option_value(&at, "--by"))) {
            invocation->by = value;
        } else if (command->accepts & ACCEPTS_SET && (value = option_value(&at, "--set"))) {
            if (*value == '=' || !strchr(value, '='))
                return report_usage(invocation, command,
                                    arena_format(arena, "--set takes KEY=VALUE, not '%s'", value));
            PUSH(arena, invocation->settings, value);
        } else {
            return report_usage(invocation, command,
                                arena_format(arena, "%s has no option %s", command->name, *at));
        }
    }
    if (invocation->operands.count < command->least)
        return report_usage(invocation, command, "an argument is missing");
    if (invocation->operands.count > command->most)
        return report_usage(invocation, command,
                            arena_format(arena, "'%s' is one argument too many",
                                         invocation->operands.items[command->most]));
    if (command->accepts & ACCEPTS_DESTINATION &&
        (invocation->destination ? !*invocation->destination
                                 : !(command->accepts & MAY_LACK_DESTINATION)))
        return report_usage(invocation, command, "-o must say where to write");
    return true;
}

static bool open_library(struct invocation *invocation)
{
    if (!installation_find(invocation->diagnostics, &invocation->installation))
        return false;
    invocation->library =
        library_open(invocation->diagnostics, invocation->installation.descriptions);
    return true;
}

static int run(struct invocation *invocation, const struct command *command, char **arguments)
{
    invocation->arena->exhausted = exit_run_without_memory;
    if (!*arguments || (**arguments == '-' && !asks_for_help(*arguments))) {
        report_usage(invocation, command, "the machine comes first");
        return SL_STATUS_ERROR;
    }
    if (!asks_for_help(*arguments) &&
        !(open_library(invocation) && command_run(invocation, *arguments, arguments + 1)))
        return SL_STATUS_ERROR;
    if (!invocation->output.length)
        write_command_help(&invocation->output, command);
    return EXIT_SUCCESS;
}

static int replay(struct invocation *invocation, const struct command *command, char **arguments)
{
    int status = EXIT_SUCCESS;
    if (!*arguments || (**arguments == '-' && !asks_for_help(*arguments))) {
        report_usage(invocation, command, "the machine comes first");
        return STATUS_USAGE;
    }
    if (!asks_for_help(*arguments))
        status = open_library(invocation) ? command_replay(invocation, *arguments, arguments + 1)
                                          : EXIT_FAILURE;
    if (status == EXIT_SUCCESS && !invocation->output.length)
        write_command_help(&invocation->output, command);
    return status;
}

static int perform(struct invocation *invocation, const struct command *command, char **arguments)
{
    if (command->accepts & HAS_OWN_PROGRAM)
        return command_bpc(invocation, arguments) ? EXIT_SUCCESS : EXIT_FAILURE;
    if (command->accepts & IS_SWEEP)
        return command_sweep(invocation, arguments);
    if (!command->perform)
        return (command->accepts & ACCEPTS_TRACE ? replay : run)(invocation, command, arguments);
    for (char **at = arguments; *at && !text_equal(*at, "--") && !text_equal(*at, "--for"); at++) {
        if (asks_for_help(*at)) {
            write_command_help(&invocation->output, command);
            return EXIT_SUCCESS;
        }
    }
    if (!read_arguments(invocation, command, arguments))
        return STATUS_USAGE;
    return open_library(invocation) && command->perform(invocation) ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int dispatch(struct invocation *invocation, char **arguments)
{
    const char *name = *arguments;
    if (!name) {
        write_help(&invocation->diagnostics->text);
        return STATUS_USAGE;
    }
    if (asks_for_help(name) || text_equal(name, "help")) {
        write_help(&invocation->output);
        return EXIT_SUCCESS;
    }
    if (text_equal(name, "--version")) {
        text_add(&invocation->output, "simloom %s\n", PACKAGE_VERSION);
        return EXIT_SUCCESS;
    }
    struct suggestion suggestion = {.wanted = name};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (text_equal(name, commands[i].name))
            return perform(invocation, &commands[i], arguments + 1);
        suggestion_offer(&suggestion, commands[i].name);
    }
    report_error(invocation->diagnostics, NOWHERE, "there is no command '%s'%s", name,
                 suggestion_text(invocation->arena, &suggestion, "; `simloom --help` lists them"));
    return STATUS_USAGE;
}

int main(int argc, char **argv)
{
    struct arena arena = {.exhausted = exit_without_memory};
    struct diagnostics diagnostics = diagnostics_start(&arena);
    struct invocation invocation = {
        .arena = &arena, .diagnostics = &diagnostics, .output = text_start(&arena)};
    int status = dispatch(&invocation, argv + (argc > 0));
    if (fputs(invocation.output.data, stdout) == EOF || fflush(stdout) != 0) {
        report_error(&diagnostics, NOWHERE, "cannot write the output: %s", strerror(errno));
        status = EXIT_FAILURE;
    }
    fputs(diagnostics.text.data, stderr);
    arena_release(&arena);
    return status;
}
