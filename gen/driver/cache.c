/* `simloom cache`: shows or clears what Simloom keeps on disk. */
#include "driver/build_cache.h"
#include "driver/commands.h"
#include "support/cache_directory.h"
#include "support/quantity.h"

#define MEBIBYTE (1024.0 * 1024)

bool command_cache(struct invocation *invocation)
{
    static const char *const parts[][2] = {{SL_CACHE_BUILT, "simulators and their parts"},
                                           {SL_CACHE_TRANSLATED, "pages of guests' code"}};
    bool clears = invocation->operands.count;
    struct build_cache cache;
    if (clears && !text_equal(invocation->operands.items[0], "clear"))
        return report_error(invocation->diagnostics, NOWHERE,
                            "cache takes `clear` or nothing, not '%s'",
                            invocation->operands.items[0]);
    if (!build_cache_open(invocation->diagnostics, &cache))
        return false;

    bool succeeded = true;
    text_add(&invocation->output, "%s\n", cache.root);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const char *path = arena_format(invocation->arena, "%s/%s", cache.root, parts[i][0]);
        struct sl_cache_usage usage = sl_cache_trim(path, clears ? 0 : UINT64_MAX);
        text_add(&invocation->output, "  %-10s %7s files %8.1f MiB of %s  %s\n", parts[i][0],
                 sl_grouped(usage.files).text, (double)usage.bytes / MEBIBYTE,
                 sl_bytes(SL_CACHE_LIMIT).text, parts[i][1]);
        if (clears && usage.files)
            succeeded = report_error(invocation->diagnostics, NOWHERE,
                                     "cannot remove the files in %s; check who owns it", path);
    }
    return succeeded;
}
