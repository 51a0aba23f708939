#include "bpc/command/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/host_file.h"
#include "support/output_file.h"

#define TEMPORARY_NAME ".simloom-bpc.XXXXXX"

/* A signal's handler needs it. */
static char temporary_path[PATH_MAX + sizeof TEMPORARY_NAME];

static void remove_and_die(int number)
{
    unlink(temporary_path);
    signal(number, SIG_DFL);
    raise(number);
}

static bool fail_to_write(const struct output *output, struct sl_error *error)
{
    return sl_fail(error, "cannot write %s: %s; give -o a place that can be written and has room",
                   output->name, strerror(errno));
}

static FILE *open_temporary(const char *final_path, mode_t mode)
{
    static const int fatal[] = {SIGHUP, SIGINT, SIGTERM};
    const char *slash = strrchr(final_path, '/');
    snprintf(temporary_path, sizeof temporary_path, "%.*s" TEMPORARY_NAME,
             slash ? (int)(slash + 1 - final_path) : 0, final_path);
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        if (signal(fatal[i], remove_and_die) == SIG_IGN)
            signal(fatal[i], SIG_IGN);
    int descriptor = mkstemp(temporary_path);
    if (descriptor < 0)
        return NULL;
    fchmod(descriptor, mode);
    FILE *file = fdopen(descriptor, "w");
    if (!file) {
        close(descriptor);
        unlink(temporary_path);
    }
    return file;
}

bool output_open(struct output *output, const char *path, FILE *input, struct sl_error *error)
{
    bool piped = strcmp(path, "-") == 0;
    *output = (struct output){.name = piped ? "standard output" : path};
    struct stat status;
    bool exists = (piped ? fstat(STDOUT_FILENO, &status) : stat(path, &status)) == 0;
    if (exists && S_ISREG(status.st_mode) && sl_is_open_as(&status, fileno(input)))
        return sl_fail(error, "%s is the input too; give -o another file", output->name);
    if (!piped && !sl_output_check(path, error))
        return false;
    if (piped) {
        output->file = stdout;
    } else if (!exists) {
        mode_t mask = umask(0);
        umask(mask);
        snprintf(output->final_path, sizeof output->final_path, "%s", path);
        output->file = open_temporary(path, DEFFILEMODE & ~mask);
    } else if (!S_ISREG(status.st_mode) || sl_is_open_as(&status, STDOUT_FILENO)) {
        output->file = sl_output_open(path);
    } else if (realpath(path, output->final_path)) {
        output->file = open_temporary(output->final_path, status.st_mode & ACCESSPERMS);
    }
    return output->file || fail_to_write(output, error);
}

bool output_write(void *context, const void *bytes, size_t size, struct sl_error *error)
{
    const struct output *output = context;
    return fwrite(bytes, 1, size, output->file) == size || fail_to_write(output, error);
}

bool output_close(struct output *output, bool is_whole, struct sl_error *error)
{
    bool is_temporary = *output->final_path;
    if (fclose(output->file) != 0 && is_whole)
        is_whole = fail_to_write(output, error);
    if (is_whole && is_temporary && rename(temporary_path, output->final_path) != 0)
        is_whole = fail_to_write(output, error);
    if (!is_whole && is_temporary)
        unlink(temporary_path);
    return is_whole;
}
