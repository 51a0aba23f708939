/* results.csv and summary.csv. They are RFC 4180 in UTF-8, and no text in them is a formula, a
 * number or a date to a spreadsheet. */
#ifndef SIMLOOM_SWEEP_TABLES_H
#define SIMLOOM_SWEEP_TABLES_H

#include "sweep/results.h"

/* Stores MANIFEST unless it is NULL, reads RESULTS and writes the tables. No other sweep comes in
 * between, so the files agree. */
bool tables_publish(struct diagnostics *diagnostics, const char *directory, const char *manifest,
                    struct results *results);

#endif
