/* The life of a process, and the dispatch of its system calls. */
#include "process/process.h"

#include <inttypes.h>
#include <search.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "process/loader.h"
#include "process/state.h"

static int compare_text(const void *left, const void *right)
{
    return strcmp(left, right);
}

void sl_process_warn(struct sl_process *process, const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (!process->options->warn || tfind(message, &process->warnings, compare_text))
        return;
    char *copy = strdup(message);
    if (copy && !tsearch(copy, &process->warnings, compare_text))
        free(copy);
    process->options->warn(process->options->warn_context, message);
}

static bool find_sysroot(struct sl_process *process, struct sl_error *error)
{
    const char *given = process->options->sysroot;
    if (!given)
        return true;
    struct stat status;
    process->sysroot = realpath(given, NULL);
    bool found = process->sysroot && stat(process->sysroot, &status) == 0;
    if (!found || !S_ISDIR(status.st_mode)) {
        const char *cause = strerror(found ? ENOTDIR : errno);
        char example[SL_EXAMPLE_SIZE] = "";
        if (process->abi->debian_architecture)
            snprintf(example, sizeof example, ", as in --sysroot \"$(simloom-sysroot %s)\"",
                     process->abi->debian_architecture);
        return sl_fail(error,
                       "cannot use '%s' as the sysroot: %s; name a directory that holds the "
                       "guest's libraries%s",
                       given, cause, example);
    }
    if (sl_equal(process->sysroot, "/")) {
        free(process->sysroot);
        process->sysroot = NULL;
    }
    return true;
}

static bool prepare(struct sl_process *process, struct sl_error *error)
{
    if (sysconf(_SC_PAGESIZE) != (long)SL_PAGE_SIZE)
        return sl_fail(error, "this host's pages are not of 4 KiB; use a kernel whose pages are");
    size_t call_count = sl_guest_table(process, "syscall")->count;
    process->calls = calloc(call_count + 1, sizeof *process->calls);
    process->buffer = aligned_alloc(SL_PAGE_SIZE, SL_BUFFER_SIZE);
    if (!process->calls || !process->buffer)
        return sl_fail(error, "out of memory");

    process->creation_mask = umask(0);
    umask(process->creation_mask);
    sl_identity_start(process);
    sl_inodes_start(process);
    int result = sl_descriptors_start(process);
    if (result < 0)
        return sl_fail(error, "cannot give the guest its working directory and open files: %s",
                       strerror(-result));
    sl_space_survive_truncation();
    return find_sysroot(process, error);
}

struct sl_process *sl_process_create(const struct sl_abi *abi, struct sl_cpu *cpu,
                                     struct sl_space *space,
                                     const struct sl_process_options *options, uint64_t *entry,
                                     struct sl_error *error)
{
    struct sl_process *process = malloc(sizeof *process);
    if (!process) {
        sl_fail(error, "out of memory");
        return NULL;
    }
    *process = (struct sl_process){.abi = abi, .cpu = cpu, .space = space, .options = options};
    if (prepare(process, error) && sl_load_program(process, entry, error))
        return process;
    sl_process_destroy(process);
    return NULL;
}

void sl_process_destroy(struct sl_process *process)
{
    if (!process)
        return;
    sl_descriptors_end(process);
    sl_inodes_end(process);
    tdestroy(process->warnings, free);
    free(process->executable);
    free(process->sysroot);
    free(process->buffer);
    free(process->calls);
    free(process);
}

struct sl_process_end sl_process_end(const struct sl_process *process)
{
    return process->end;
}

static int64_t serve_exit(struct sl_process *process, const uint64_t *argument)
{
    process->end = (struct sl_process_end){.ended = true, .status = (uint8_t)argument[0]};
    return 0;
}

/* The C library tries a local socket before each look-up of a user, and needs no answer. */
static int64_t serve_socket(struct sl_process *process, const uint64_t *argument)
{
    bool local = sl_guest_is(process, "address_family", "AF_UNIX", (uint32_t)argument[0]);
    return local ? -EAFNOSUPPORT : -ENOSYS;
}

static int64_t serve_set_thread_area(struct sl_process *process, const uint64_t *argument)
{
    if (!process->abi->set_thread_pointer)
        return -ENOSYS;
    process->abi->set_thread_pointer(sl_hook_step(process), argument[0]);
    return process->hooks.step.missed ? -EFAULT : 0;
}

static const struct sl_call process_calls[] = {
    {"exit", serve_exit, 1},
    {"exit_group", serve_exit, 1},
    {"wait4", NULL, -ECHILD},
    {"waitid", NULL, -ECHILD},
    {"socket", serve_socket, 1},
    {"getpeername", NULL, -ENOTSOCK},
    {"getsockname", NULL, -ENOTSOCK},
    {"getsockopt", NULL, -ENOTSOCK},
    {"set_robust_list", NULL, 0},
    {"set_thread_area", serve_set_thread_area, 1},
    /* Libraries probe for these and do without them, so they are absent without a warning. */
    {"clone3", NULL, -ENOSYS},
    {"get_mempolicy", NULL, -ENOSYS},
    {"landlock_create_ruleset", NULL, -ENOSYS},
    {"membarrier", NULL, -ENOSYS},
    {"openat2", NULL, -ENOSYS},
    {"rseq", NULL, -ENOSYS},
    {0},
};

static int64_t serve_nothing(struct sl_process *process, const uint64_t *argument)
{
    (void)process;
    (void)argument;
    return -ENOSYS;
}

static const struct sl_call *find_call(const char *name)
{
    static const struct sl_call unsupported = {"", serve_nothing, 0};
    static const struct sl_call *const lists[] = {
        process_calls,      sl_transfer_calls, sl_file_calls,   sl_mapping_calls,
        sl_status_calls,    sl_clock_calls,    sl_signal_calls, sl_identity_calls,
        sl_directory_calls, sl_terminal_calls, sl_poll_calls,
    };
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        for (const struct sl_call *call = lists[i]; call->name; call++)
            if (sl_equal(call->name, name))
                return call;
    return &unsupported;
}

static const char *consequence(const char *name)
{
    if (sl_equal(name, "clone"))
        return ", so the guest cannot start threads or other programs; if it has an option to run "
               "without them, give that";
    static const char *const starters[] = {"fork", "vfork", "execve", "execveat"};
    for (size_t i = 0; i < sizeof starters / sizeof *starters; i++)
        if (sl_equal(name, starters[i]))
            return ", so the guest cannot start other programs";
    return "";
}

static int64_t serve(struct sl_process *process, uint64_t number)
{
    const struct sl_abi_table *table = sl_guest_table(process, "syscall");
    size_t index = 0;
    while (index < table->count && table->constants[index].value != number)
        index++;
    if (index == table->count) {
        if (*sl_guest_name(process, "succeeding_syscall", number))
            return 0;
        if (!*sl_guest_name(process, "absent_syscall", number))
            sl_process_warn(process, "system call %" PRIu64 " is unknown; it fails with ENOSYS",
                            number);
        return -ENOSYS;
    }

    const char *name = table->constants[index].name;
    struct sl_binding *binding = &process->calls[index];
    if (!binding->call) {
        binding->form = sl_form_find(name);
        binding->call = find_call(binding->form ? binding->form->general : name);
    }
    const struct sl_call *call = binding->call;
    if (!call->serve)
        return call->number;
    uint64_t arguments[SL_ARGUMENT_COUNT];
    if (sl_form_read_arguments(process, binding->form, call->number, arguments) < 0)
        return -EFAULT;
    process->form = binding->form;
    int64_t result = call->serve(process, arguments);
    process->form = NULL;
    if (result == -ENOSYS)
        sl_process_warn(process,
                        "system call %s (%" PRIu64 ") is not supported; it fails with ENOSYS%s",
                        name, number, consequence(name));
    return result;
}

static uint64_t guest_errno(const struct sl_process *process, int host)
{
    const char *name = strerrorname_np(host);
    uint64_t guest;
    if (name && sl_guest_find(process, "errno", name, &guest))
        return guest;
    return sl_guest_value(process, "errno", "EINVAL");
}

void sl_process_system_call(struct sl_process *process)
{
    sl_alarm_check(process);
    if (process->end.ended)
        return;
    uint64_t number = process->abi->number(sl_hook_step(process));
    int64_t result = process->hooks.step.missed ? -EFAULT : serve(process, number);
    sl_signals_deliver(process);
    if (process->end.ended)
        return;
    if (result < 0)
        process->abi->fail(sl_hook_step(process), guest_errno(process, (int)-result));
    else
        process->abi->succeed(sl_hook_step(process), (uint64_t)result & sl_word_mask(process));
}
