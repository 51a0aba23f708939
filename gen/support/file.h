/* Whole files and directories. On failure these leave the reason in errno. */
#ifndef SIMLOOM_SUPPORT_FILE_H
#define SIMLOOM_SUPPORT_FILE_H

#include "support/text.h"

/* Appends the file's bytes to CONTENTS. More than LIMIT of them is EFBIG. */
bool file_read(const char *path, size_t limit, struct text *contents);

/* Adds the paths of the files under DIRECTORY, at any depth, in the order of their names. */
void file_list(struct arena *arena, const char *directory, string_list *paths);

const char *file_base_name(const char *path);

/* In either case. EXTENSION has its dot. */
bool file_has_extension(const char *path, const char *extension);

/* NAME as seen from the directory that holds PATH. */
const char *file_beside(struct arena *arena, const char *path, const char *name);

#endif
