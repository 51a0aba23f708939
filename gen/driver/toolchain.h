/* The host's C compiler, and the commands that make a simulator with it. */
#ifndef SIMLOOM_DRIVER_TOOLCHAIN_H
#define SIMLOOM_DRIVER_TOOLCHAIN_H

#include "driver/installation.h"

#define MAX_HEADER_BYTES (1 << 20)

struct toolchain {
    struct arena *arena;
    const struct installation *installation;
    string_list compiler, flags;
    const char *template_flags, *translation_flags;
    const char *model_flags; /* for a file with no handlers, which alone can bear sanitizers */
    /* These change whenever the compiler, Simloom itself or linking could give another result. */
    const char *compile_identity, *generator_identity, *link_identity;
};

/* A PORTABLE simulator runs on every processor of the host's architecture. */
bool toolchain_find(struct diagnostics *diagnostics, const struct installation *installation,
                    bool portable, struct toolchain *toolchain);

string_list toolchain_compile(const struct toolchain *toolchain, const char *source,
                              const char *object, const char *more_flags);

/* The arguments with which the compiler makes a.out, a library, of a translation on its input. */
string_list toolchain_translate(const struct toolchain *toolchain);

string_list toolchain_link(const struct toolchain *toolchain, string_list objects,
                           const char *program, bool replays);

#endif
