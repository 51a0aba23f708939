/* execve. The new program is loaded beside the old one, so any failure leaves the old one whole. */
#include <elf.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memory/access.h"
#include "process/image.h"
#include "process/loader.h"
#include "process/paths.h"
#include "process/state.h"

/* As in execve(2). */
enum {
    LONGEST_STRING = 32 * SL_PAGE_SIZE,
    FIRST_LINE_SIZE = 256,
    MOST_INTERPRETERS = 5, /* the first, and four more for those that are scripts */
    ADDED_PER_SCRIPT = 2,  /* the interpreter and its one argument */
};

struct request {
    struct sl_process *process;
    char name[PATH_MAX + SL_LINK_SIZE];
    char **arguments, **environment;
    bool name_closes; /* it is that of a descriptor which closes on exec */
    char lines[MOST_INTERPRETERS][FIRST_LINE_SIZE + 1];

    /* Pointers to the strings, and the strings. Both together take no more than this. */
    size_t pointers_used, bytes_used;
    char *pointers[SL_ARGUMENT_ROOM / sizeof(uint32_t)];
    char bytes[SL_ARGUMENT_ROOM + LONGEST_STRING];
};

static int read_strings(struct request *request, uint64_t address, char ***list)
{
    struct sl_process *process = request->process;
    unsigned size = process->abi->word_size;
    *list = &request->pointers[request->pointers_used];
    for (uint64_t string = 0;; address += size) {
        if (address && sl_guest_load(process, address, size, &string) < 0)
            return -EFAULT;
        if (request->bytes_used + (request->pointers_used + 2) * size > SL_ARGUMENT_ROOM)
            return -E2BIG;
        char *text = string ? request->bytes + request->bytes_used : NULL;
        request->pointers[request->pointers_used++] = text;
        if (!text)
            return 0;
        int result = sl_guest_read_string(process, string, text, LONGEST_STRING);
        if (result < 0)
            return result == -EFAULT ? result : -E2BIG;
        request->bytes_used += strlen(text) + 1;
    }
}

/* Gives a host descriptor for reading the program that HANDLE names, which it closes. */
static int open_executable(int handle)
{
    if (handle < 0)
        return handle;
    char link[SL_LINK_SIZE];
    struct stat status;
    int result = (int)sl_result(fstat(handle, &status));
    if (result == 0 && !S_ISREG(status.st_mode))
        result = S_ISLNK(status.st_mode) ? -ELOOP : -EACCES;
    if (result == 0)
        result = (int)sl_result(faccessat(AT_FDCWD, sl_host_link(handle, link), X_OK, AT_EACCESS));
    if (result == 0)
        result = (int)sl_result(open(link, O_RDONLY | O_CLOEXEC));
    close(handle);
    return result;
}

/* Puts the interpreter of a script's first LINE before its arguments, and gives its path, or "" if
 * that is missing or may have been cut short. */
static const char *add_interpreter(struct request *request, char *line, const char *script)
{
    static const char blanks[] = " \t";
    char *end = line + strcspn(line, "\n");
    while (end > line && strchr(blanks, end[-1]))
        end--;
    *end = '\0';
    char *path = line + strlen("#!") + strspn(line + strlen("#!"), blanks);
    char *rest = path + strcspn(path, blanks), *option = rest + strspn(rest, blanks);
    bool has_option = *option;
    if (rest == line + FIRST_LINE_SIZE)
        return "";
    *rest = '\0';
    request->arguments[0] = (char *)script;
    if (has_option)
        *--request->arguments = option;
    return *--request->arguments = path;
}

static void start_afresh(struct sl_process *process, const char *name)
{
    struct sl_task *task = sl_current(process);
    task->id = process->id;
    sl_task_name(task, name);
    for (size_t number = 0; number < process->descriptors->count; number++)
        if (process->descriptors->slots[number].close_on_exec)
            sl_descriptor_close(process, number);
    sl_actions_drop_handlers(process);
    task->signals.stack = (struct sl_signal_stack){0};
    sl_timers_delete_named(process);
    process->exit_signal = sl_signal_number(process, "SIGCHLD");
    task->call = (struct sl_call_state){0};
}

static int replace(struct request *request, struct sl_image *image)
{
    struct sl_process *process = request->process;
    struct sl_machine *machine = process->kernel->machine;
    struct sl_address_space *old = process->memory;
    struct sl_program program = {request->name, request->arguments, request->environment};
    struct sl_error error;
    if (sl_descriptors_unshare(process) < 0 || sl_actions_unshare(process) < 0)
        return -ENOMEM;
    uint64_t entry;
    int result = sl_load_program(process, image, &program, &entry, &error);
    struct sl_address_space *new = process->memory;
    process->memory = old;
    if (result < 0) {
        sl_address_space_release(new);
        sl_process_warn(process, "%s cannot start a program: %s", process->name, error.message);
        return result;
    }
    sl_process_leave_memory(process, sl_current(process));
    process->memory = new;
    sl_address_space_release(old);
    sl_core_use_space(sl_core_of(machine->cpu), new->space);
    start_afresh(process, request->name);
    sl_start_program(process, entry);
    return SL_NO_RESULT;
}

/* A file that is no ELF at all is no surprise: a shell takes ENOEXEC to mean a script. */
static int run_binary(struct request *request, int file, const char *name, const char *start)
{
    struct sl_process *process = request->process;
    char link[SL_LINK_SIZE];
    struct sl_image image;
    struct sl_error error;
    if (strncmp(start, ELFMAG, SELFMAG) != 0)
        return -ENOEXEC;
    if (!sl_image_open(process, sl_host_link(file, link), name, &image, &error)) {
        sl_process_warn(process, "%s cannot start a program: %s", process->name, error.message);
        return -ENOEXEC;
    }
    int result = replace(request, &image);
    sl_image_close(&image);
    return result;
}

/* Takes over HANDLE, which may be a negated errno. */
static int run(struct request *request, int handle, const char *name, unsigned depth)
{
    struct sl_process *process = request->process;
    int file = open_executable(handle), result;
    if (file < 0)
        return file;
    char line[FIRST_LINE_SIZE + 1] = "";
    if (pread(file, line, FIRST_LINE_SIZE, 0) < 0) {
        result = -errno;
    } else if (strncmp(line, "#!", strlen("#!")) != 0) {
        result = run_binary(request, file, name, line);
    } else if (depth == MOST_INTERPRETERS) {
        result = -ELOOP;
    } else {
        const char *path =
            add_interpreter(request, memcpy(request->lines[depth], line, sizeof line), name);
        uint64_t here = sl_path_working_directory(process);
        if (!*path || request->name_closes)
            result = *path ? -ENOENT : -ENOEXEC;
        else
            result = run(request, sl_path_open_named(process, here, path, SL_PATH_READS), path,
                         depth + 1);
    }
    close(file);
    return result;
}

static int execute(struct request *request, const uint64_t *argument)
{
    struct sl_process *process = request->process;
    int32_t directory = (int32_t)argument[0];
    char path[PATH_MAX];
    int result;
    request->pointers_used = MOST_INTERPRETERS * ADDED_PER_SCRIPT + 1;
    request->bytes_used = 0;
    if ((result = sl_guest_read_string(process, argument[1], path, sizeof path)) < 0 ||
        (result = read_strings(request, argument[2], &request->arguments)) < 0 ||
        (result = read_strings(request, argument[3], &request->environment)) < 0)
        return result;
    if (!request->arguments[0])
        *--request->arguments = "";
    bool is_plain = *path == '/' || directory == (int32_t)sl_path_working_directory(process);
    const struct sl_descriptor *base = is_plain ? NULL : sl_descriptor(process, argument[0]);
    request->name_closes = base && base->close_on_exec;
    if (is_plain)
        snprintf(request->name, sizeof request->name, "%s", path);
    else
        snprintf(request->name, sizeof request->name, "/dev/fd/%d%s%s", directory, *path ? "/" : "",
                 path);
    int flags = sl_path_flags(process, argument[4], 0);
    if (flags < 0)
        return flags;
    return run(request, sl_path_open_named(process, argument[0], path, flags | SL_PATH_READS),
               request->name, 0);
}

static int64_t serve_execveat(struct sl_process *process, const uint64_t *argument)
{
    struct request *request = malloc(sizeof *request);
    if (!request)
        return -ENOMEM;
    request->process = process;
    int result = execute(request, argument);
    free(request);
    return result;
}

const struct sl_call sl_exec_calls[] = {
    {"execveat", serve_execveat, 5},
    {0},
};
