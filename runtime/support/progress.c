#include "support/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define REDRAW_SECONDS 0.2
#define ERASE_TO_END "\033[K"
#define SAVE_CURSOR "\0337"
#define RESTORE_CURSOR "\0338"
#define WRAP_OFF "\033[?7l"
#define WRAP_ON "\033[?7h"

double sl_host_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

struct sl_progress sl_progress_start(bool wanted)
{
    const char *terminal = getenv("TERM");
    bool capable = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    return (struct sl_progress){.enabled = wanted && capable, .start = sl_host_seconds()};
}

bool sl_progress_due(const struct sl_progress *progress, double delay)
{
    if (!progress->enabled)
        return false;
    double now = sl_host_seconds();
    return now - progress->start >= delay && now - progress->shown >= REDRAW_SECONDS;
}

/* The line is drawn after the cursor, which then goes back, so that a guest's unfinished line of
 * output is not overwritten. */
void sl_progress_show(struct sl_progress *progress, const char *format, ...)
{
    char line[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, SAVE_CURSOR WRAP_OFF "%s" ERASE_TO_END WRAP_ON RESTORE_CURSOR, line);
    progress->visible = true;
    progress->shown = sl_host_seconds();
}

void sl_progress_clear(struct sl_progress *progress)
{
    if (progress->visible)
        fputs(ERASE_TO_END, stderr);
    progress->visible = false;
}
