/* Cuts the templates of simloom/splice.h from an x86-64 object file, and writes them as C data. */
#ifndef SIMLOOM_DRIVER_TEMPLATES_H
#define SIMLOOM_DRIVER_TEMPLATES_H

#include "emit/emit.h"

/* OBJECT has the bytes that SOURCE compiled to. A function that refers to anything unforeseen gets
 * no template, so its op runs its ordinary handler. Gives false if the object is of no use at all.
 */
bool templates_cut(const struct emitted_file *source, struct text object, struct text *out);

#endif
